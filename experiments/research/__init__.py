"""Experiments on the paper: studies of its strategies, and the survey of its open questions."""

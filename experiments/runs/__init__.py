"""Attacks at scale: a plan of tasks, their execution, and the summary of what they found."""

"""Surveys: the paper's open questions, put to the game solver (docs/paper/open-questions.md)."""

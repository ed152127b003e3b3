"""Faults planted in the paper's strategies, and how soon a search detects them."""

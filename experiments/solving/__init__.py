"""Exhaustive answers about one map."""

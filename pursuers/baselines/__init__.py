"""Pursuers to compare with. Both start at the leftmost vertex, and `chaser` plays among obstacles too."""

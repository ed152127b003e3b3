"""Pursuers to compare with. Both play any simple polygon, and start at its leftmost vertex."""

"""Coordinates as text: CSV and its relatives, and plain columns."""

from arena.readers.table.rows import read_table

__all__ = ["read_table"]

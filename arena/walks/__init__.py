"""The families that the paper leaves open, and witnesses of membership (docs/paper/open-questions.md)."""

from arena.walks.finding import find_witness
from arena.walks.witness import OPEN_FAMILIES, Witness, witness_fault

__all__ = ["OPEN_FAMILIES", "Witness", "find_witness", "witness_fault"]

"""A second opinion on a game, before it counts (docs/claims.md)."""

from experiments.confirm.audit import Audit, Derived, audit_game
from experiments.confirm.finding import Judgement, confirm_finding

__all__ = ["Audit", "Derived", "Judgement", "audit_game", "confirm_finding"]

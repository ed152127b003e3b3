"""A second opinion on a game, before it counts (docs/internals/referee.md)."""

from experiments.confirm.audit import Audit, Derived, audit_game
from experiments.confirm.finding import Judgement, confirm_finding
from experiments.confirm.ruling import Ruling, rule_on

__all__ = ["Audit", "Derived", "Judgement", "Ruling", "audit_game", "confirm_finding", "rule_on"]

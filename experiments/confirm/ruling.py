"""All that the referee has to say about one trace, whether it ends with a broken claim or not."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from arena.trace import Trace
from experiments.confirm.audit import audit_game
from experiments.confirm.finding import confirm_finding
from experiments.replay import broken_claim


class Ruling(NamedTuple):
    """The verdict of `outrook replay`.

    Attributes:
        status: "broken" (a claim does break), "clean" (a legal game in which none is found to end it),
            "inconclusive" (he outlasts the round limit), "unchecked" (a legal game, but the claim that it is
            said to break could not be checked), "tie" (a legal game whose break is within rounding), or
            "rejected" (the trace is wrong).
        reason: one line that says exactly what was checked.
        replayed: whether she was played again for it, and made the recorded moves.
    """

    status: Literal["broken", "clean", "inconclusive", "unchecked", "tie", "rejected"]
    reason: str
    replayed: bool


def rule_on(trace: Trace, pursuer: Any = None, *, run_files: bool | None = None) -> Ruling:
    """`confirm_finding` for a trace that breaks a claim, and `audit_game` for any other."""
    if broken_claim(trace) is not None:
        found = confirm_finding(trace, pursuer, run_files=run_files)
        return Ruling(
            "broken" if found else "tie" if found.tie else "unchecked" if found.unchecked else "rejected",
            found.reason,
            found.replayed,
        )
    audit = audit_game(trace, pursuer, run_files=run_files)
    if not audit.legal:
        return Ruling("rejected", audit.reason, False)
    return Ruling(
        "broken" if audit.missed else "inconclusive" if audit.outlasted else "clean",
        audit.reason,
        audit.replayed,
    )

"""Deciding a run's maps beforehand, for the players and the results that rest on a certificate."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from arena.errors import InputError
from arena.system.text import counted
from experiments.results.progress import Progress, stage
from experiments.results.summary import Optimum
from experiments.runs.plan import Match, Plan

if TYPE_CHECKING:
    from arena.proof.certificate import Certificate

_NAMES_SHOWN = 5


def _hers_is_needed(match: Match) -> bool:
    return hasattr(match.strategy, "certificate")  # asking for her class would load the solver in every run


def _certificate(match: Match) -> Certificate:
    from arena.decision.certificate_cache import proved

    find = getattr(match.strategy, "certificate", proved)
    return find(match.polygon(), match.rules)


def _is_needed(plan: Plan, match: Match) -> bool:
    return plan.optimum or "solved" in plan.evaders or _hers_is_needed(match)


def with_proofs(plan: Plan, progress: Progress) -> Plan:
    """Decide each map once, so that workers only read the result. Drops those that `solved` cannot win."""
    needed = [match for match in plan.matches if _is_needed(plan, match)]
    if not needed:
        return plan
    if plan.evolution is not None:
        raise InputError(
            "a search over polygons cannot use a solved player, who needs each map decided first"
        )
    lost = []
    what = needed[0].polygon().name if len(needed) == 1 else counted(len(needed), "map")
    with stage(progress, f"Deciding {what}", len(needed)):
        for done, match in enumerate(needed, 1):
            if _certificate(match).upper is None and _hers_is_needed(match):
                lost.append(match)
            progress.update(done, 0, 0)
    if len(lost) in (0, len(plan.matches)):  # with no game left, she herself says why
        return plan
    names = ", ".join(match.polygon().name for match in lost[:_NAMES_SHOWN]) + ", ..." * (
        len(lost) > _NAMES_SHOWN
    )
    note = f"No win is proved for the solved pursuer in {counted(len(lost), 'game')}, left unplayed: {names}."
    progress.say(note)
    dropped = set(map(id, lost))
    return replace(plan, matches=[match for match in plan.matches if id(match) not in dropped], notes=(note,))


def optimum_of(plan: Plan) -> Optimum | None:
    """What the best pursuer can promise in the map of a `search`, if the run has decided it."""
    match = plan.matches[0]
    if plan.command != "search" or not _is_needed(plan, match):
        return None
    from experiments.results.statements import statement

    proof = _certificate(match)
    return Optimum(proof.verdict, proof.lower, proof.upper, statement(proof))

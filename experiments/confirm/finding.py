"""Whether a game that ends with a broken claim counts as a finding."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from arena.referee import Verdict, confirm, grazes_the_rules
from arena.trace import Trace
from experiments.confirm.plain import Unchecked
from experiments.confirm.replayed import ReplayedGame
from experiments.replay import broken_claim
from pursuers.claims import NO_CRASH
from pursuers.evidence import UNSURE, YES


@dataclass(frozen=True)
class Judgement(Verdict):
    """A verdict whose `reason` says exactly what was checked.

    Attributes:
        unchecked: the game is legal, but the claim could be neither confirmed nor refuted.
        replayed: she was played again for it, and made the recorded moves.
        tie: the game is legal, and whether the claim breaks hangs on less than the tolerance.
    """

    unchecked: bool = False
    replayed: bool = False
    tie: bool = False


class _Tie(Exception):
    """The claim is neither clearly broken nor clearly kept."""


def confirm_finding(trace: Trace, pursuer: Any = None, *, run_files: bool | None = None) -> Judgement:
    """Whether a trace is a legal game, and the claim that it ends with really breaks in its last round.

    A trace that breaks no claim is confirmed as a legal game only; `audit_game` looks for breaks in it.

    Args:
        pursuer: the `Strategy`, class or FILE.py:Class that played. A built-in pursuer need not be given.
        run_files: True runs the plug-in's file that the trace names. Otherwise a plug-in who is not given is
            judged from the recorded paths, as far as they go. With False, so is a built-in pursuer who would
            now play otherwise.
    """
    legal, claim = confirm(trace), broken_claim(trace)
    if not legal and claim == "legal-move" and grazes_the_rules(trace):
        return Judgement(False, f"round {trace.rounds}: legal-move is within the tolerance", tie=True)
    if not legal or claim in (None, "legal-move"):
        return Judgement(legal.confirmed, legal.reason, legal.round)
    assert claim is not None
    replayed_game = ReplayedGame(trace, pursuer, run_files)
    if replayed_game.departure is not None and run_files is not False:
        why = f"played again, {replayed_game.absence}: she is not deterministic, or has been changed"
        return Judgement(False, why, replayed_game.departure)
    replayed = replayed_game.replay is not None
    try:
        if claim == "captures":
            found, reason = _loops(replayed_game)
        elif claim == "deadline":
            found, reason = True, "that is the deadline"
        elif claim == "no-crash":
            found, reason = _crashes(replayed_game)
        else:
            found, reason = _breaks(replayed_game, claim)
    except Unchecked as why:
        return Judgement(False, f"{legal.reason}; {claim} was not checked, as {why}", None, True, replayed)
    except _Tie as why:
        return Judgement(False, f"round {trace.rounds}: {why}", trace.rounds, replayed=replayed, tie=True)
    if not found:
        return Judgement(False, f"round {trace.rounds}: {reason}", trace.rounds, replayed=replayed)
    if not replayed:
        reason += f" from the recorded paths, though {replayed_game.absence}"
    return Judgement(True, f"{legal.reason}; {reason}", replayed=replayed)


def _loops(replayed_game: ReplayedGame) -> tuple[bool, str]:
    trace = replayed_game.trace
    if trace.outcome != "evades":
        return False, "only a game that repeats can break captures"
    start, memories = (trace.violation or {})["loop_start"], replayed_game.replayed().states["memory"]
    # A plug-in's record holds a number for her saved attributes, which is the same only if every byte is.
    if memories[start].tobytes() != memories[-1].tobytes():
        return False, f"the positions repeat those of round {start}, but her memory does not"
    twice = [*range(1, trace.rounds + 1), *range(start + 1, trace.rounds + 1)]
    if replayed_game.plain is not None and not replayed_game.plain.follows(twice):
        return False, "her saved attributes repeat, but a plain object of her class leaves the loop"
    return True, f"played again, she has exactly the memory that she had in round {start}"


def _crashes(replayed_game: ReplayedGame) -> tuple[bool, str]:
    if replayed_game.replayed().states[-1]["claim"] != NO_CRASH:
        return False, "played again, she does not crash"
    if replayed_game.plain is None or replayed_game.plain.plugin.compiled:
        return True, "played again, she gives no move in that round"
    crash = replayed_game.plain.crash()
    if crash is None or crash[0] != replayed_game.trace.rounds:
        return False, "a plain object of her class does not crash there"
    return True, f"played again on a plain object, she crashes in that round with {crash[1].summary}"


def _breaks(replayed_game: ReplayedGame, claim: str) -> tuple[bool, str]:
    if replayed_game.strategy is None:
        raise Unchecked(replayed_game.absence)
    if claim not in replayed_game.own_claims:
        return False, f"{replayed_game.strategy.name} makes no claim {claim!r}"
    truths = replayed_game.breaks(claim)
    how = (
        "when worked out independently"
        if replayed_game.plain is None
        else "when run on a plain object of her class"
    )
    if truths[-1] == UNSURE:
        raise _Tie(f"{claim} is within the tolerance {how}")
    if truths[-1] != YES:
        return False, f"{claim} holds {how}"
    if (first := int(truths.argmax())) < replayed_game.trace.rounds:
        if replayed_game.replay is None or replayed_game.compiled_breaks(claim)[:-1].any():
            return False, f"{claim} has already broken in round {first} {how}"
        return (
            True,
            f"{claim} breaks in that round {how}, and first in round {first}, where the game missed it",
        )
    return True, f"{claim} first breaks in that round {how}"

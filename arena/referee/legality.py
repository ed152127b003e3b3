"""The slow, independent referee: a finding counts only when it is confirmed here (docs/internals/referee.md).

Search exploits rounding, so every question has three answers (`Sight`). What is merely GRAZING never
refutes a trace, and never proves a move illegal.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arena.polygon import Polygon
from arena.referee.exact import Sight, Walls, within
from arena.rules import STEP
from arena.trace import Trace

__all__ = ["Sight", "Sighting", "Verdict", "confirm", "sight", "sightings", "sights"]


@dataclass(frozen=True)
class Verdict:
    """What the referee makes of a trace. It is true when the trace is confirmed.

    Attributes:
        reason: one line: what was confirmed, or the earliest thing that is wrong.
        round: the round of that fault, or None when the trace is confirmed.
    """

    confirmed: bool
    reason: str
    round: int | None = None

    def __bool__(self) -> bool:
        return self.confirmed


class Sighting(NamedTuple):
    """The sight between the players at the two moments of a round."""

    after_his_move: Sight
    after_her_move: Sight


def sight(polygon: Polygon, a: Sequence[float], b: Sequence[float]) -> Sight:
    """Whether the segment from `a` to `b`, in the input's coordinates, lies in the polygon."""
    return sights(polygon, [a - polygon.origin], [b - polygon.origin])[0]


def sights(polygon: Polygon, starts: ArrayLike, ends: ArrayLike) -> list[Sight]:
    """`sight` for many segments, given as two (m, 2) arrays relative to `polygon.origin`."""
    return _walls(polygon).sights(np.asarray(starts, np.float64), np.asarray(ends, np.float64))


def sightings(trace: Trace) -> list[Sighting]:
    """Item r is her sight of him, range included, at both moments of round r. Item 0 is the start, twice."""
    hers, his = _moments(trace)
    seen = sights(trace.polygon, hers, his)
    if trace.rules.sight_range is not None:
        seen = list(map(min, seen, _reaches(hers, his, trace.rules.sight_range)))
    return list(map(Sighting, seen[:1] + seen[1::2], seen[::2]))


def confirm(trace: Trace) -> Verdict:
    """Check that a trace is a legal game that ends as it says.

    This settles `legal-move` and a capture. For `evades` it sees the positions repeat, but not her memory.
    For any other claim it confirms the game that leads there, and leaves the claim itself to its checker.
    """
    claim = trace.violation["claim"] if trace.violation else None
    faults = [*_record_faults(trace)]
    # If she crashed before choosing a start, nobody has a position to check.
    if not (claim == "no-crash" and trace.rounds == 0):
        faults += [*_move_faults(trace, claim), *_capture_faults(trace, claim)]
    if faults:
        round_, reason = min(faults, key=lambda fault: fault[0])
        return Verdict(False, f"round {round_}: {reason}", round_)
    if claim == "legal-move":
        ending = f"her {_illegality(trace.pursuer_path, trace.rounds, STEP)}"
    elif trace.outcome == "evades":
        ending = "the positions repeat without a capture"
    else:
        ending = "he is captured" if trace.outcome == "captured" else "he is not captured"
    return Verdict(True, f"legal play up to round {trace.rounds}, where {ending}")


_Faults = Iterator[tuple[int, str]]


def grazes_the_rules(trace: Trace) -> bool:
    """Whether the last move, which the trace calls illegal, is too near the limit to be judged either way.

    The rest of the game must be legal.
    """
    start, end = trace.pursuer_path[-2:][:1], trace.pursuer_path[-1:]
    grade = min(*sights(trace.polygon, start, end), *_reaches(start, end, STEP))
    faults = [*_record_faults(trace), *_move_faults(trace, None), *_capture_faults(trace, "legal-move")]
    return grade is Sight.GRAZING and not faults


@lru_cache(maxsize=8)
def _walls(polygon: Polygon) -> Walls:
    return Walls(*polygon.local_rings)


def _moments(trace: Trace) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Her and his positions at the start, then after each single move: round r is items 2r - 1 and 2r."""
    return np.repeat(trace.pursuer_path, 2, axis=0)[:-1], np.repeat(trace.evader_path, 2, axis=0)[1:]


def _reaches(starts: NDArray[np.float64], ends: NDArray[np.float64], limit: float) -> list[Sight]:
    return [within(a, b, limit) for a, b in zip(starts.tolist(), ends.tolist(), strict=True)]


def _record_faults(trace: Trace) -> _Faults:
    """Ways in which the outcome, the violation and the loop disagree with each other."""
    end, violation = trace.rounds, trace.violation or {}
    if trace.outcome == "violation":
        if violation["round"] != end:
            yield end, f"the game ends here, but its violation is dated round {violation['round']}"
    elif violation and (trace.outcome, violation["claim"]) != ("evades", "captures"):
        yield end, f"the outcome {trace.outcome} does not go with a violation of {violation['claim']!r}"
    if trace.outcome == "evades":
        start = violation.get("loop_start")
        if start is None or start >= end:
            yield end, "the outcome is evades, but the violation gives no earlier round as loop_start"
        elif any((path[start] != path[end]).any() for path in (trace.pursuer_path, trace.evader_path)):
            yield end, f"the positions do not repeat those of round {start}"


def _move_faults(trace: Trace, claim: str | None) -> _Faults:
    accused = claim == "legal-move"
    # He picks his start after hers, so he has none if hers is illegal.
    if not (accused and trace.rounds == 0):
        for round_ in _illegal_rounds(trace.polygon, trace.evader_path, trace.rules.evader_speed)[:1]:
            yield round_, f"his {_illegality(trace.evader_path, round_, trace.rules.evader_speed)}"
    hers = _illegal_rounds(trace.polygon, trace.pursuer_path, STEP)
    if hers and not (accused and hers[0] == trace.rounds):
        yield hers[0], f"her {_illegality(trace.pursuer_path, hers[0], STEP)}"
    if accused and trace.rounds not in hers:
        yield trace.rounds, "her last move is said to be illegal, but it is legal or within the tolerance"


def _illegal_rounds(polygon: Polygon, path: NDArray[np.float64], speed: float) -> list[int]:
    """The rounds in which a player is clearly at fault. The start counts as a move of no length."""
    before = np.concatenate([path[:1], path[:-1]])
    moves = zip(sights(polygon, before, path), _reaches(before, path, speed), strict=True)
    return [round_ for round_, grades in enumerate(moves) if Sight.OUTSIDE in grades]


def _illegality(path: NDArray[np.float64], round_: int, speed: float) -> str:
    """What is wrong with a move that is known to be illegal."""
    if round_ == 0:
        return "start is outside the polygon"
    a, b = path[round_ - 1 : round_ + 1].tolist()
    if not all(map(math.isfinite, b)):
        return "move is not to a finite point"
    if within(a, b, speed) is Sight.OUTSIDE:
        return f"move has length {math.dist(a, b):.12g}, more than {speed:g}"
    return "move leaves the polygon"


def _capture_faults(trace: Trace, claim: str | None) -> _Faults:
    hers, his = _moments(trace)
    if claim == "legal-move":  # an illegal move captures nobody
        hers, his = hers[:-1], his[:-1]
    captures = _reaches(hers, his, trace.rules.capture_reach)
    close = [moment for moment, reach in enumerate(captures) if reach is not Sight.OUTSIDE]
    for moment, seen in zip(close, sights(trace.polygon, hers[close], his[close]), strict=True):
        captures[moment] = min(captures[moment], seen)
    if trace.outcome == "captured":
        if captures[-1] is Sight.OUTSIDE:
            yield trace.rounds, "the outcome is captured, but he is out of her reach or out of her sight"
        ended_on_his_move = trace.rounds > 0 and (hers[-1] == hers[-2]).all()
        captures = captures[: -2 if ended_on_his_move else -1]
    elif trace.outcome == "violation" and claim not in ("legal-move", "no-crash"):
        captures = captures[:-1]  # the move that captures him can break a claim as well
    if Sight.INSIDE in captures:
        moment = captures.index(Sight.INSIDE)
        when = "at the start" if moment == 0 else "after his move" if moment % 2 else "after her move"
        yield (moment + 1) // 2, f"he is captured {when}, which the trace does not record"

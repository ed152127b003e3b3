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
import shapely
from numpy.typing import ArrayLike, NDArray

from arena.polygon import Polygon
from arena.referee.exact import Sight, Walls, all_within
from arena.referee.vision import graded, views
from arena.rules import STEP, Rules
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
    his = _moments(trace)[2]
    seen = [max(robots) for robots in zip(*_views(trace, np.arange(len(his))), strict=True)]
    return list(map(Sighting, seen[:1] + seen[1::2], seen[::2]))


def confirm(trace: Trace) -> Verdict:
    """Check that a trace is a legal game that ends as it says.

    This settles `legal-move`, `deadline` and a capture. For `evades` it sees the positions repeat, but not
    her memory. For any other claim it confirms the game that leads there, and leaves the claim itself to its
    checker.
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
        ending = _her_faults(trace)[trace.rounds]
    elif trace.outcome == "evades":
        ending = "the positions repeat without a capture"
    else:
        ending = f"he is {'' if trace.outcome == 'captured' else 'not '}{_ended(trace)}"
    return Verdict(True, f"legal play up to round {trace.rounds}, where {ending}")


def _ended(trace: Trace) -> str:
    return "seen" if trace.rules.goal == "detect" else "captured"


_Faults = Iterator[tuple[int, str]]


def grazes_the_rules(trace: Trace) -> bool:
    """Whether the last move, which the trace calls illegal, is too near the limit to be judged either way.

    The rest of the game must be legal.
    """
    faults = [*_record_faults(trace), *_move_faults(trace, None), *_capture_faults(trace, "legal-move")]
    return not faults and min(moves[-1].grade for moves in _her_moves(trace)) is Sight.GRAZING


@lru_cache(maxsize=8)
def _walls(polygon: Polygon) -> Walls:
    return Walls(*polygon.local_rings)


def _moments(trace: Trace) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
    """Each robot's positions and headings, and his positions, at the start and then after each single move.

    Round r is items 2r - 1 and 2r.
    """
    poses = np.repeat(trace.poses, 2, axis=1)[:, :-1]
    return poses[..., :2], poses[..., 2], np.repeat(trace.evader_path, 2, axis=0)[1:]


def _views(trace: Trace, moments: NDArray[np.int64]) -> list[list[Sight]]:
    """Whether each robot sees him at each of these moments."""
    (paths, headings, his), walls = _moments(trace), _walls(trace.polygon)
    poses = zip(paths[:, moments], headings[:, moments], strict=True)
    return [views(walls, trace.rules, path, heading, his[moments]) for path, heading in poses]


def _record_faults(trace: Trace) -> _Faults:
    """Ways in which the outcome, the violation and the loop disagree with each other."""
    end, violation = trace.rounds, trace.violation or {}
    if trace.outcome == "violation":
        if violation["round"] != end:
            yield end, f"the game ends here, but its violation is dated round {violation['round']}"
    elif violation and (trace.outcome, violation["claim"]) != ("evades", "captures"):
        yield end, f"the outcome {trace.outcome} does not go with a violation of {violation['claim']!r}"
    if violation.get("claim") == "deadline" and end != trace.rules.deadline:
        yield end, "the deadline is said to be missed, but this is not its round"
    if trace.outcome == "evades":
        start = violation.get("loop_start")
        if start is None or start >= end:
            yield end, "the outcome is evades, but the violation gives no earlier round as loop_start"
        elif any((path[start] != path[end]).any() for path in (trace.pursuer_path, trace.evader_path)):
            yield end, f"the positions do not repeat those of round {start}"


class _Move(NamedTuple):
    """One player's move, graded by its worst side. `fault` says what that is."""

    grade: Sight
    fault: str


def _move_faults(trace: Trace, claim: str | None) -> _Faults:
    accused, rules = claim == "legal-move", trace.rules
    # He picks his start after hers, so he has none if hers is illegal.
    if not (accused and trace.rounds == 0):
        for round_, move in enumerate(
            _moves(trace, trace.evader_path, rules.evader_speed, rules.evader_radius)
        ):
            if move.grade is Sight.OUTSIDE:
                yield round_, f"his {move.fault}"
                break
        if rules.evader_radius and not _in_largest_part(
            trace.polygon, rules.evader_radius, trace.evader_path[0]
        ):
            yield 0, "his start is not in the largest part of the floor that his body fits in"
    hers = _her_faults(trace)
    if hers and not (accused and min(hers) == trace.rounds):
        yield min(hers.items())
    if accused and trace.rounds not in hers:
        yield trace.rounds, "her last move is said to be illegal, but it is legal or within the tolerance"


def _her_moves(trace: Trace) -> Iterator[list[_Move]]:
    """The moves of each robot."""
    for robot, path in enumerate(trace.team_paths):
        moves = _moves(trace, path, STEP, trace.rules.body_radius)
        if trace.headings is not None and (rate := trace.rules.turn_rate):
            for round_, turn in enumerate(np.diff(trace.headings[robot]).tolist(), 1):
                turn = abs(math.remainder(turn, math.tau))
                fault = f"turn is {math.degrees(turn):.12g} degrees, more than {math.degrees(rate):.6g}"
                moves[round_] = min(
                    moves[round_], _Move(graded(turn - rate), fault), key=lambda move: move.grade
                )
        yield moves


def _her_faults(trace: Trace) -> dict[int, str]:
    """What is clearly wrong with her moves, by round."""
    return {
        round_: f"robot {robot}'s {move.fault}" if len(trace.partner_paths) else f"her {move.fault}"
        for robot, moves in enumerate(_her_moves(trace), 1)
        for round_, move in enumerate(moves)
        if move.grade is Sight.OUTSIDE
    }


def _moves(trace: Trace, path: NDArray[np.float64], speed: float, radius: float) -> list[_Move]:
    """The start counts as a move of no length."""
    before, walls = np.concatenate([path[:1], path[:-1]]), _walls(trace.polygon)
    segments, order = np.unique(np.column_stack([before, path]), axis=0, return_inverse=True)
    starts, ends = segments[:, :2], segments[:, 2:]
    inside, clear = np.array(walls.sights(starts, ends)), np.full(len(segments), Sight.INSIDE)
    if radius:
        clear[inside > 0] = walls.clearances(starts[inside > 0], ends[inside > 0], radius)
    moves = []
    for a, b, *grades in zip(
        starts.tolist(), ends.tolist(), all_within(starts, ends, speed), inside, clear, strict=True
    ):
        worst = min(grades)
        faults = (
            f"move has length {math.dist(a, b):.12g}, more than {speed:g}",
            "move leaves the polygon",
            "move takes the body into a wall",
        )
        fault = faults[grades.index(worst)] if all(map(math.isfinite, b)) else "move is not to a finite point"
        moves.append(_Move(Sight(worst), fault))
    first, *rest = (moves[index] for index in order.ravel())
    in_a_wall = first.fault.endswith("wall")
    return [
        first._replace(fault="start has the body in a wall" if in_a_wall else "start is outside the polygon"),
        *rest,
    ]


@lru_cache(maxsize=8)
def largest_part(polygon: Polygon, radius: float) -> NDArray[np.object_]:
    """The largest part of the floor that a body fits in, with any that tie for it.

    Parts are told apart in floats, so a gap within a thousandth of the body's width may count as open.
    """
    parts = shapely.get_parts(polygon.local_shape.buffer(1e-6 - radius, quad_segs=16))
    areas = shapely.area(parts)
    return np.asarray(parts[areas >= areas.max(initial=0) * (1 - 1e-6)])


def _in_largest_part(polygon: Polygon, radius: float, start: NDArray[np.float64]) -> bool:
    return bool(shapely.dwithin(largest_part(polygon, radius), shapely.Point(start), radius / 30).any())


def illegal_move(polygon: Polygon, rules: Rules, poses: NDArray[np.float64]) -> str | None:
    """What is clearly wrong with the first illegal move of a team, given as `Trace.poses`, if any is."""
    first, *others = poses[..., :2]
    team = Trace(
        polygon,
        "team",
        pursuer_path=first,
        evader_path=first,
        rules=rules,
        partner_paths=others,
        headings=poses[..., 2],
    )
    return min(
        (f"in round {round_}, {fault}" for round_, fault in sorted(_her_faults(team).items())[:1]),
        default=None,
    )


def _capture_faults(trace: Trace, claim: str | None) -> _Faults:
    (paths, headings, his), rules = _moments(trace), trace.rules
    count = len(his) - (claim == "legal-move")  # an illegal move captures nobody
    captures = [Sight.OUTSIDE] * count
    for path, heading in zip(paths, headings, strict=True):
        near = [Sight.INSIDE] * count
        if rules.goal == "capture":
            near = all_within(path[:count], his[:count], rules.capture_radius)
        close = np.flatnonzero(near)
        seen = views(_walls(trace.polygon), rules, path[close], heading[close], his[close])
        for moment, sight_ in zip(close.tolist(), seen, strict=True):
            captures[moment] = max(captures[moment], min(near[moment], sight_))
    if trace.outcome == "captured":
        if captures[-1] is Sight.OUTSIDE:
            yield trace.rounds, "the outcome is captured, but he is out of her reach or out of her sight"
        ended_on_his_move = trace.rounds > 0 and all(
            (poses[:, -1] == poses[:, -2]).all() for poses in (paths, headings)
        )
        captures = captures[: -2 if ended_on_his_move else -1]
    elif trace.outcome == "violation" and claim not in ("legal-move", "no-crash", "deadline"):
        captures = captures[:-1]  # the move that captures him can break a claim as well
    if Sight.INSIDE in captures:
        moment = captures.index(Sight.INSIDE)
        when = "at the start" if moment == 0 else "after his move" if moment % 2 else "after her move"
        yield (moment + 1) // 2, f"he is {_ended(trace)} {when}, which the trace does not record"

"""Second checks of the paper's claims, for the last round of a trace."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import shapely

from arena.referee import Sight, sights
from arena.rules import STEP, TOLERANCE
from arena.trace import Trace
from envs.game import Game
from pursuers.evidence import UNSURE, SecondChecks, Truths, surely
from pursuers.paper.scallop.claims import BENEATH
from pursuers.paper.strategy import PaperBinding
from pursuers.protocol import Mode

# A break must outlive an independent calculation by this much.
_CLEAR = TOLERANCE / 2


def second_checks(trace: Trace, game: Game, states: np.ndarray) -> SecondChecks:
    """The checks of the paper's claims. They judge the last round only, and are unsure of the others."""
    if not isinstance(game.binding, PaperBinding):
        return {}

    def judge(claim: str) -> Truths:
        recheck = _RECHECKS.get(f"{game.strategy.family} {claim}") or _RECHECKS.get(claim)
        truths = np.full(trace.rounds + 1, UNSURE, np.int8)
        if claim == (trace.violation or {}).get("claim"):
            counted = game.record["tally"]["broken"] >> game.claim_index(claim) & 1
            truths[-1] = surely(counted and (recheck is None or recheck(_Scene(trace, game, states))))
        return truths

    return {claim.name: partial(judge, claim.name) for claim in game.strategy.claims}


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _along(vector: complex, axis: complex) -> float:
    return (vector * axis.conjugate()).real


class _Scene:
    """The last round of a trace: she went from `p0` to `p1` after he went from `e0` to `e1`."""

    def __init__(self, trace: Trace, game: Game, states: np.ndarray) -> None:
        assert isinstance(game.binding, PaperBinding)
        assert game.binding.sweep is not None
        self.trace, self.sweep, self.memories = trace, game.binding.sweep, states["memory"]
        self.hers, self.his = (path @ np.array([1, 1j]) for path in (trace.pursuer_path, trace.evader_path))
        (self.p0, self.p1), (self.e0, self.e1) = self.hers[-2:].tolist(), self.his[-2:].tolist()
        monotone = self.sweep.axis is not None
        self.right = complex((self.sweep.spokes[0] if monotone else self.memories[-1])["right"])
        self.offset = min(trace.capture_radius, STEP) / 2
        self.shape = shapely.Polygon(trace.polygon.local)

    def sight(self, a: complex, b: complex) -> Sight:
        return sights(self.trace.polygon, [_xy(a)], [_xy(b)])[0]

    def reach(self, origin: complex, heading: complex, limit: float) -> float:
        """How far a ray stays in the polygon."""
        if self.sight(origin, origin + limit * heading) is not Sight.OUTSIDE:
            return limit
        low, high = 0.0, limit
        while high - low > TOLERANCE:
            middle = (low + high) / 2
            outside = self.sight(origin, origin + middle * heading) is Sight.OUTSIDE
            low, high = (low, middle) if outside else (middle, high)
        return low

    def x(self, point: complex) -> float:
        return _along(point - self.p0, self.right)

    def height(self, point: complex) -> float:
        """Above the rook frontier, toward him."""
        up = self.right * 1j
        return _along(point - self.p0, up if _along(self.e0 - self.p0, up) > 0 else -up)

    def sweep_line(self, point: complex) -> complex:
        if self.sweep.axis is not None:
            return self.right * 1j
        return (point - self.sweep.center) / abs(point - self.sweep.center)

    def owes_rook_move(self) -> bool:
        """She began in rook position, and he made no escape move."""
        if abs(self.x(self.e0)) > self.offset + TOLERANCE or self.sight(self.p0, self.e0) is Sight.OUTSIDE:
            return False
        if self.sweep.axis is None:  # in a scallop she answers every gambit in another mode
            return bool(self.memories[-1]["mode"] == Mode.ROOK)
        hidden = self.sight(self.p0, self.e1) is Sight.OUTSIDE and self.height(self.e1) >= 0
        needed = self.x(self.e0) + STEP if hidden else self.x(self.e1)
        room = self.reach(self.p0, self.right, max(needed, 0.0))
        if room >= needed - 4 * TOLERANCE:
            return True
        # In a chute, the polygon goes on beyond the frontier's end on his side of it.
        beyond, up = self.p0 + (room + 1e-7) * self.right, self.trace.polygon.diameter * self.right * 1j
        section = self.shape.intersection(shapely.LineString([_xy(beyond - up), _xy(beyond + up)]))
        return section.is_empty or self.height(complex(*section.centroid.coords[0])) < 0

    def ends_in_rook_position(self, slack: float) -> bool:
        near = abs(self.x(self.e1) - self.x(self.p1)) <= self.offset + slack
        return near and self.sight(self.p1, self.e1) is Sight.INSIDE


def _territory(scene: _Scene) -> bool:
    """Cut the polygon at the guarded frontier: he must be in a piece without the end of the sweep."""
    memory = scene.memories[-1]
    checkpoint = complex(memory["checkpoint"])
    left = -scene.right if scene.sweep.axis is not None else complex(memory["guard_up"]) * 1j
    size = scene.trace.polygon.diameter
    gate = scene.reach(checkpoint, left, size)
    if gate > 1e-6:
        ends = checkpoint - 1e-7 * left, checkpoint + (gate + 1e-7) * left
    else:
        line = size * scene.sweep_line(checkpoint)
        ends = checkpoint - line, checkpoint + line
    cut = shapely.LineString([_xy(end) for end in ends]).buffer(TOLERANCE / 4, cap_style="flat")
    pieces = shapely.get_parts(scene.shape.difference(cut))
    last = scene.sweep.spokes[len(scene.sweep.spokes) // 2 - 1]["floor"]
    his, open_ = (shapely.distance(pieces, shapely.Point(_xy(point))).argmin() for point in (scene.e1, last))
    return bool(his != open_) or abs(checkpoint - last) <= TOLERANCE


def _checkpoint_forward(scene: _Scene) -> bool:
    earlier, later = scene.memories["checkpoint"][-2:].tolist()
    if _along(later - earlier, scene.sweep_line(earlier) * -1j) < -_CLEAR:
        return True
    climbed = scene.sweep.axis is not None and abs(scene.height(scene.p1)) > _CLEAR
    return bool(climbed and scene.memories[-1]["mode"] == Mode.SEARCH and abs(later - scene.p1) > _CLEAR)


def _frame_forward(scene: _Scene) -> bool:
    earlier, later = scene.memories["guard_up"][-2:].tolist()
    return _along(later, earlier * -1j) < -_CLEAR


def _monotone_frontier(scene: _Scene) -> bool:
    near = scene.height(scene.e1) <= scene.offset * np.sqrt(3) + TOLERANCE
    caught = abs(scene.e1 - scene.p1) <= scene.trace.capture_radius + _CLEAR
    return bool(
        near and scene.owes_rook_move() and not (caught and scene.sight(scene.p1, scene.e1) is Sight.INSIDE)
    )


def _scallop_frontier(scene: _Scene) -> bool:
    rook = np.flatnonzero(scene.memories["mode"][:-1] == Mode.ROOK)
    if len(rook) == 0:
        return False
    origin, memory = scene.hers[rook[-1]], scene.memories[rook[-1]]
    was, now = (_along(point - origin, memory["up"] * memory["side"]) for point in (scene.e0, scene.e1))
    if not now < -_CLEAR or was < -2 * TOLERANCE:
        return False
    crossing = scene.e0 + (scene.e1 - scene.e0) * max(was, 0) / (max(was, 0) - now)
    return scene.sight(origin, crossing) is not Sight.OUTSIDE


def _advance(owed: float) -> Callable[[_Scene], bool]:
    return lambda scene: scene.owes_rook_move() and scene.height(scene.p1) < owed * 2 * scene.offset - _CLEAR


def _search_pace(scene: _Scene) -> bool:
    stops = (scene.trace.polygon.local @ np.array([1, 1j]) - scene.p1) * scene.right.conjugate()
    excused = np.abs(stops.real).min() <= _CLEAR or scene.ends_in_rook_position(_CLEAR)
    return abs(scene.p1 - scene.p0) < STEP - _CLEAR and not excused


def _scallop_search_pace(scene: _Scene) -> bool:
    step, line = scene.p1 - scene.p0, scene.sweep_line(scene.p1)
    off_spokes = ((scene.p1 - scene.sweep.center) * scene.sweep.spokes["up"].conjugate()).imag
    descends = abs(_along(step, line * 1j)) <= TOLERANCE and _along(step, line) < 0
    excused = np.abs(off_spokes).min() <= TOLERANCE or descends
    return abs(step) < STEP - _CLEAR and not excused and scene.sight(scene.p1, scene.e1) is not Sight.INSIDE


def _unguarded(scene: _Scene) -> bool:
    """From just beneath her, the leftward ray ends on the upper chain or behind the checkpoint."""
    checkpoint, up = complex(scene.memories["checkpoint"][-2]), complex(scene.memories["guard_up"][-1])
    line, size = scene.sweep_line(scene.p0), scene.trace.polygon.diameter
    if scene.reach(scene.p0, -line, size) < BENEATH:
        return False
    start = scene.p0 - BENEATH * line
    end = start + scene.reach(start, up * 1j, size) * up * 1j
    if _along(end - checkpoint, scene.sweep_line(checkpoint) * 1j) > BENEATH:
        return True
    line = scene.sweep_line(end)
    return scene.reach(end, line, size) < scene.reach(end, -line, size)


def _doubles_back(scene: _Scene) -> bool:
    moved, advance = scene.x(scene.p1), scene.height(scene.p1)
    if not scene.owes_rook_move():
        return moved < -_CLEAR
    earlier = scene.p0 - scene.hers[max(0, len(scene.hers) - 3)]
    level = max(abs(advance), abs(_along(earlier, scene.right * 1j))) <= 2 * TOLERANCE
    return advance < -_CLEAR or (level and abs(moved) > _CLEAR and _along(earlier, scene.right) * moved < 0)


def _rook_position(scene: _Scene) -> bool:
    if not scene.owes_rook_move() or scene.ends_in_rook_position(_CLEAR):
        return False
    if scene.sweep.axis is not None or scene.sight(scene.p1, scene.e1) is Sight.OUTSIDE:
        return True
    toward_him = scene.right if scene.x(scene.e1) > 0 else -scene.right
    return scene.reach(scene.p1, toward_him, scene.offset) >= scene.offset


def _retraces(scene: _Scene) -> bool:
    """Her last move runs back over some of her path before it."""
    path = shapely.LineString(scene.trace.pursuer_path[[0, *range(len(scene.hers) - 1)]])
    step = scene.p1 - scene.p0
    shortest = np.abs(np.diff(scene.hers))
    point = scene.p0 + step / abs(step) * shortest[shortest > TOLERANCE][-2:].min()
    return bool(path.distance(shapely.Point(_xy(point))) <= 2 * TOLERANCE)


def _third_visit(scene: _Scene) -> bool:
    there = np.abs(scene.hers - scene.p1) <= 2 * TOLERANCE
    return int(there[0]) + int((there[1:] & ~there[:-1]).sum()) > 2


_RECHECKS: dict[str, Callable[[_Scene], bool]] = {
    "territory": _territory,
    "checkpoint-forward": _checkpoint_forward,
    "frame-forward": _frame_forward,
    "monotone frontier": _monotone_frontier,
    "scallop frontier": _scallop_frontier,
    "stays-left": lambda scene: scene.x(scene.e1) < scene.x(scene.p1) - _CLEAR,
    "seen-passing": lambda scene: scene.x(scene.e1) < 0 and scene.sight(scene.p0, scene.e1) is Sight.OUTSIDE,
    "monotone search-pace": _search_pace,
    "scallop search-pace": _scallop_search_pace,
    "guards-checkpoint": _unguarded,
    "rook-position": _rook_position,
    "hidden-advance": _advance(np.sqrt(3) / 2),
    "visible-advance": _advance(7 / 22),
    "no-revisit": _doubles_back,
    "no-retrace": _retraces,
    "visits": _third_visit,
}

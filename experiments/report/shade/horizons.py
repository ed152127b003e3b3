"""How far each robot sees in each direction, so that thousands of places can be looked at from one pose.

The game's own test follows a line through every cell on its way. Doing that for each square in each round
of a long corridor would take longer than the search.
"""

import math

import numpy as np
from numpy.typing import NDArray

from arena.geometry.arrays import Points
from arena.geometry.points import cross, dot, scaled
from arena.geometry.sight import NOWHERE, edge_row
from arena.geometry.visibility import View, cone_row, look
from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.jit import Record, kernel, location, new_record, row_reader, shared, struct

# The directions between two angles, and the line of the wall that they end on.
_SECTOR = struct([("low", "f8"), ("high", "f8"), ("start", "c16"), ("heading", "c16")])
# A robot's sectors are these rows. Their angles rise, by at most one turn in all.
_ROBOT = struct([("eye", "c16"), ("first", "i8"), ("end", "i8")])
_HORIZON = struct([("robots", "i8"), ("count", "i8"), ("sectors", "i8"), ("radius", "f8"), ("limit", "f8")])
_sector, _robot = row_reader(_SECTOR), row_reader(_ROBOT)

# A point is taken for a body this small, so that one on a wall is seen along that wall.
_SPECK = 1e-7


class Horizon:
    """What a team sees from the pose that was scanned last. `record` is for `sighted`."""

    def __init__(self, polygon: Polygon, rules: Rules, robots: int) -> None:
        self._view, self._half = View(polygon.mesh), (rules.field_of_view or math.tau) / 2
        self._view.record["reach"] = rules.sight_range or 0
        self._robots, self._sectors = (
            np.zeros(robots, _ROBOT),
            np.empty((robots, len(self._view.lit) + 2), _SECTOR),
        )
        self.record = new_record(
            _HORIZON,
            robots=location(self._robots),
            count=robots,
            sectors=location(self._sectors),
            radius=max(rules.evader_radius, _SPECK),
            limit=rules.sight_limit,
        )

    def scan(self, eyes: Points, cells: NDArray[np.int64], headings: NDArray[np.float64]) -> None:
        """A robot whose cell is NOWHERE sees nothing."""
        _scan(self.record, self._view.record, eyes, cells, headings, self._half)

    def sees(self, points: Points) -> NDArray[np.bool_]:
        """Whether any part of his body would be in view at each point."""
        seen = np.empty(len(points), np.bool_)
        _sight_all(self.record, points, seen)
        return seen


@kernel
def _scan(
    horizon: Record,
    view: Record,
    eyes: Points,
    cells: NDArray[np.int64],
    headings: NDArray[np.float64],
    half: float,
) -> None:
    row = 0
    for number in range(horizon.count):
        robot, high, turns = _robot(horizon.robots, number), -math.pi, 0.0
        robot.eye, robot.first, view.lit_count = eyes[number], row, 0
        if cells[number] != NOWHERE:
            look(view, robot.eye, cells[number], 0j, 0j)
        for index in range(view.lit_count):
            cone = cone_row(view.lit, index)
            if cone.right == 0:  # the wall that she stands on
                continue
            low = math.atan2(cone.right.imag, cone.right.real) + turns
            if low < high - 1e-6:
                low, turns = low + math.tau, turns + math.tau
            high = low + math.atan2(cross(cone.right, cone.left), dot(cone.right, cone.left))
            wall = edge_row(view.mesh.edges, cone.edge)
            ahead = headings[number] + math.tau * math.ceil((low - half - headings[number]) / math.tau)
            while ahead - half < high and row < (number + 1) * (view.room + 2):
                sector = _sector(horizon.sectors, row)
                sector.low, sector.high = max(low, ahead - half), min(high, ahead + half)
                sector.start, sector.heading = wall.start, wall.heading
                row, ahead = row + 1, ahead + math.tau
        robot.end = row


@kernel
def _meets_body(horizon: Record, robot: Record, gap: complex, bearing: float, spread: float) -> bool:
    """Whether a ray within `spread` of a bearing reaches the body at `gap`. It tries one per sector."""
    first, end, away = robot.first, robot.end, math.sqrt(dot(gap, gap))
    while first < end:
        middle = (first + end) // 2
        if _sector(horizon.sectors, middle).high < bearing - spread:
            first = middle + 1
        else:
            end = middle
    while first < robot.end and _sector(horizon.sectors, first).low <= bearing + spread:
        sector, ray, reach = _sector(horizon.sectors, first), gap, away - horizon.radius
        off = min(max(bearing, sector.low), sector.high) - bearing
        if off:
            cos, sin = math.cos(off), math.sin(off)
            ray, reach = (
                gap * complex(cos, sin),
                away * cos - math.sqrt(max(0.0, horizon.radius**2 - (away * sin) ** 2)),
            )
        met = robot.eye + scaled(ray, reach / away)
        if reach <= horizon.limit and cross(sector.heading, met - sector.start) >= -_SPECK:
            return True
        first += 1
    return False


@shared
def sighted(horizon: Record, point: complex) -> bool:
    """Whether any robot would see part of his body at a point."""
    for number in range(horizon.count):
        robot = _robot(horizon.robots, number)
        gap = point - robot.eye
        if robot.first == robot.end or dot(gap, gap) > (horizon.limit + horizon.radius) ** 2:
            continue
        if dot(gap, gap) <= horizon.radius**2:
            return True
        spread = math.asin(horizon.radius / math.sqrt(dot(gap, gap)))
        bearing = math.atan2(gap.imag, gap.real) - math.tau
        while bearing - spread <= _sector(horizon.sectors, robot.end - 1).high:
            within = bearing + spread >= _sector(horizon.sectors, robot.first).low
            if within and _meets_body(horizon, robot, gap, bearing, spread):
                return True
            bearing += math.tau
    return False


@kernel
def _sight_all(horizon: Record, points: Points, seen: NDArray[np.bool_]) -> None:
    for index in range(len(points)):
        seen[index] = sighted(horizon, points[index])

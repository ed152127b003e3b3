"""One robot's waypoints in a map, and the pose for each round that they become."""

from __future__ import annotations

import cmath
import math
from decimal import Decimal
from typing import NamedTuple

from arena.errors import InputError
from arena.geometry.points import turned, wrapped
from arena.polygon import Polygon
from arena.rules import TOLERANCE, Rules
from pursuers.routes.reading import Waypoint
from pursuers.routes.ways import Ways

# Over all robots: a lap of each tour, and the whole of each timetable.
MAX_POSES = 500_000


class Stop(NamedTuple):
    """A `Waypoint` in local coordinates and rounds."""

    row: int
    point: complex
    heading: float
    time: float


class Track:
    """A robot's poses so far, from round 0.

    Attributes:
        points: where she is after each round.
        orders: the heading that she asks for in each round, or NaN to turn toward her way of travel.
        heading: the heading that this leaves her with.
        again: the round that follows the last. If it is None, she stands.
    """

    def __init__(self, polygon: Polygon, rules: Rules, waypoints: list[Waypoint], room: int) -> None:
        self.polygon, self.rules, self.room = polygon, rules, room
        self.ways, self.turn_rate = Ways(polygon, rules.body_radius), rules.turn_rate or math.inf
        self.stops = [self._stop(waypoint) for waypoint in waypoints]
        self.points, self.orders = [self.stops[0].point], [math.nan]
        self.first_heading = self.heading = 0.0
        self.again: int | None = None

    def _stop(self, waypoint: Waypoint) -> Stop:
        polygon, scale = self.polygon, Decimal(self.polygon.scale or 1.0)
        row, x, y, heading, seconds = waypoint
        point = complex(x * scale - Decimal(polygon.origin[0]), y * scale - Decimal(polygon.origin[1]))
        if (spot := self.ways.standing(point)) is None:
            fault = f"is in a wall, or outside {polygon.name}"
            if polygon.mesh.cell_of(point) >= 0:
                fault = f"is so near a wall that her body is in it ({self.rules.phrase('body_radius')})"
            raise InputError(f"row {row}: the waypoint ({float(x):.12g}, {float(y):.12g}) {fault}")
        time = seconds / self.rules.round
        whole = math.isfinite(time) and abs(time - round(time)) < 1e-6
        return Stop(row, spot, wrapped(heading), round(time) if whole else time)

    def path(self, start: complex, stop: Stop) -> list[complex]:
        if (path := self.ways.path(start, stop.point)) is None:
            here, there = (self.rules.units.place(self.polygon.to_input(end)) for end in (start, stop.point))
            raise InputError(
                f"row {stop.row}: every way from {here} to {there} has a door or gap that is too narrow "
                f"for her ({self.rules.phrase('body_radius')})"
            )
        return path

    def check_room(self, rounds: float, stop: Stop, hint: str = "") -> None:
        """Refuse so many more rounds, if the table cannot hold them."""
        if len(self.points) + rounds > self.room:
            raise InputError(
                f"row {stop.row}: the routes take more than the limit of {MAX_POSES:,} rounds "
                f"for all robots together{hint}"
            )

    def face(self, ahead: list[complex]) -> None:
        """Choose her first heading: her first row's, or along the first of these moves, or any row's."""
        start = self.stops[0]
        ways = (cmath.phase(end - start.point) for end in ahead if abs(end - start.point) > TOLERANCE)
        choices = (start.heading, next(ways, math.nan), *(stop.heading for stop in self.stops), 0.0)
        self.first_heading = self.heading = next(filter(math.isfinite, choices))

    def unguided(self, point: complex) -> float:
        """Her heading after a move in which she asks for none."""
        way = point - self.points[-1]
        return (
            turned(self.heading, cmath.phase(way), self.turn_rate) if abs(way) > TOLERANCE else self.heading
        )

    def go(self, point: complex, heading: float = math.nan) -> None:
        """Add a round, in which she turns as far toward `heading` as she can."""
        free = math.isnan(heading)
        self.heading = self.unguided(point) if free else turned(self.heading, heading, self.turn_rate)
        self.points.append(point)
        self.orders.append(math.nan if free else self.heading)

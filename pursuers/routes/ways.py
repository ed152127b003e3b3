"""Where her body can go, and in what moves. Points are complex, in local coordinates."""

from __future__ import annotations

import heapq
import math
from itertools import pairwise

import numpy as np
import shapely

from arena.floor import Point, floor_of, wall_grid
from arena.geometry.bodies import glide
from arena.polygon import Polygon
from arena.rules import STEP, TOLERANCE

# A move may be this long. The rest of the tolerance is left for rounding in the game.
LONGEST = STEP + 0.9 * TOLERANCE
# A waypoint no deeper than this in a wall is on it, but for the file's rounding.
_GRAZE = 0.002
# She looks this many bends ahead for a short cut, and tries this many lengths of a move past a bend.
_BENDS_AHEAD, _LENGTHS = 32, 8


class Ways:
    """A map as one robot's body meets it."""

    def __init__(self, polygon: Polygon, radius: float) -> None:
        self.polygon, self.radius = polygon, radius

    def clear(self, a: complex, b: complex) -> bool:
        """`Floor.clear`, without the rounding of the input's coordinates."""
        blocked = self.radius and glide(wall_grid(self.polygon).record, a, b, self.radius)[1]
        return not blocked and self.polygon.mesh.sees(a, b)

    def standing(self, point: complex) -> complex | None:
        """Where she stands for a waypoint, or None if it is in a wall."""
        if self.clear(point, point):
            return point
        spot = self.polygon.mesh.snapped(point, _GRAZE)
        for _ in range(3):  # in a corner, one wall after the other
            if self.clear(spot, spot):
                return spot if abs(spot - point) <= _GRAZE else None
            line = shapely.shortest_line(
                self.polygon.local_shape.boundary, shapely.Point(spot.real, spot.imag)
            )
            foot = complex(*line.coords[0])
            if foot == spot:
                break
            spot = foot + (spot - foot) * self.radius / abs(spot - foot)
        return None

    def path(self, a: complex, b: complex) -> list[complex] | None:
        """The shortest way, with both ends, or None if her body does not get through."""
        if self.clear(a, b):
            return [a, b]
        polygon, ends = self.polygon, (self.polygon.to_input(a), self.polygon.to_input(b))
        if not self.radius:
            return self._checked(a, b, polygon.shortest_path(*ends))
        floor = floor_of(polygon, self.radius)
        tight = self._checked(a, b, floor.shortest_path(*ends, tight=True))
        return tight or self._checked(a, b, floor.shortest_path(*ends))

    def _checked(self, a: complex, b: complex, found: list[Point] | None) -> list[complex] | None:
        if found is None:
            return None
        path = [a, *map(self.polygon.to_local, found[1:-1]), b]
        return path if all(self.clear(*leg) for leg in pairwise(path)) else None

    def moves(self, path: list[complex]) -> list[complex]:
        """Where each round ends, as she follows a path at full speed.

        A move is straight, so at a bend she goes on past it, to the point that leaves the shortest way.
        """
        rest = [*np.cumsum(np.abs(np.diff(path))[::-1])[::-1].tolist(), 0.0]
        here, ahead, last, ends = path[0], 1, len(path) - 1, list[complex]()
        while ahead < last:
            if not (gap := abs(path[ahead] - here)):
                ahead += 1
                continue
            forward = (path[ahead] - here) / gap
            if (whole := math.ceil(gap - TOLERANCE / 2) - 1) > 0:
                ends += [here + forward * count for count in range(1, whole + 1)]
                here, gap = ends[-1], gap - whole
            options = [(rest[ahead], ahead + 1, path[ahead])]
            for reach in (
                *np.linspace(gap, STEP, _LENGTHS + 1)[1:].tolist(),
                min(STEP, abs(path[-1] - here)),
            ):
                if self.clear(here, spot := here + forward * reach):
                    bends = range(min(last, ahead + _BENDS_AHEAD), ahead, -1)
                    if bend := next((bend for bend in bends if self.clear(spot, path[bend])), None):
                        options.append((abs(path[bend] - spot) + rest[bend], bend, spot))
            _, ahead, here = min(options, key=lambda option: option[0])
            ends.append(here)
        return ends + line(here, path[-1], math.ceil(abs(path[-1] - here) / LONGEST))


def line(a: complex, b: complex, rounds: int) -> list[complex]:
    """Where each of some equal moves from `a` to `b` ends."""
    return [a + (b - a) * (count / rounds) for count in range(1, rounds)] + [b] * (rounds > 0)


def slowed(start: complex, ends: list[complex], rounds: int) -> list[complex]:
    """The same moves, with the longest cut into parts until they take so many rounds."""
    legs = list(pairwise([start, *ends]))
    parts, longest = [1] * len(legs), sorted((-abs(b - a), index) for index, (a, b) in enumerate(legs))
    for _ in range(rounds - len(legs)):
        size, index = longest[0]
        parts[index] += 1
        heapq.heapreplace(longest, (size * (parts[index] - 1) / parts[index], index))
    return [end for leg, count in zip(legs, parts, strict=True) for end in line(*leg, count)]


def length_of(path: list[complex]) -> float:
    return sum(abs(b - a) for a, b in pairwise(path))


def point_along(path: list[complex], share: float) -> complex:
    """The point that is a share of the way along a path."""
    left = share * length_of(path)
    for a, b in pairwise(path):
        if left < abs(b - a):
            return a + (b - a) * (left / abs(b - a))
        left -= abs(b - a)
    return path[-1]

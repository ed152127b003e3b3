"""All that a plug-in's code is given. Points are (x, y) tuples in the input's coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.jit import location
from pursuers.plugins.relay import sees_at

Point = tuple[float, float]


class Map:
    """The `polygon` that her constructor gets. It knows the rules, and nothing of any game.

    Attributes:
        vertices: the outer ring, as an (n, 2) read-only array, counter-clockwise.
        holes: a tuple of such an array for each obstacle, clockwise.
        capture_radius, evader_speed, sight_range: as in `Rules`.
    """

    __slots__ = (
        "_address",
        "_origin",
        "_polygon",
        "capture_radius",
        "evader_speed",
        "holes",
        "sight_range",
        "vertices",
    )

    def __init__(self, polygon: Polygon, rules: Rules) -> None:
        self.vertices, self.holes = _own_copy(polygon.vertices), tuple(map(_own_copy, polygon.holes))
        self.capture_radius, self.evader_speed = rules.capture_radius, rules.evader_speed
        self.sight_range = rules.sight_range
        # A polygon of her own, since the game's keeps the tables of its latest look, which may be from him.
        self._polygon = Polygon(polygon.vertices, polygon.name, holes=polygon.holes)
        self._polygon.mesh, self._origin = polygon.mesh, complex(*polygon.origin)
        self._address = location(polygon.mesh.record)

    def __deepcopy__(self, memo: object) -> Map:
        return self

    def sees(self, a: Sequence[float], b: Sequence[float]) -> bool:
        """Whether the segment from `a` to `b` lies in the polygon, boundary included, however long it is."""
        start, end = complex(a[0], a[1]) - self._origin, complex(b[0], b[1]) - self._origin
        return sees_at(self._address, start, end, self._polygon.rounding)

    def shortest_path(self, a: Sequence[float], b: Sequence[float]) -> list[Point]:
        """The shortest way from `a` to `b`: `a`, each corner at which it bends, and `b`."""
        return self._polygon.shortest_path(a, b)

    def visible_region(self, point: Sequence[float], within: float | None = None) -> shapely.Polygon:
        """What she would see from a point, out to `within`, which is by default her sight range."""
        return self._polygon.visible_region(point, self.sight_range if within is None else within)


def _own_copy(ring: NDArray[np.float64]) -> NDArray[np.float64]:
    ring = ring.copy()
    ring.flags.writeable = False
    return ring


class Seen(NamedTuple):
    """What she knows when it is her turn. A position that she did not see is None."""

    position: Point
    evader: Point | None  # after his move
    evader_before: Point | None  # after her previous move


class Played(NamedTuple):
    """The truth about a round, for her claims. He moved first, and then she did."""

    pursuer_before: Point
    evader_before: Point
    pursuer: Point
    evader: Point
    number: int
    seen_before: bool  # whether they were in sight before his move
    seen_between: bool  # after his move
    seen_after: bool  # after hers
    captured: bool

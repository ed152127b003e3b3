"""All that a plug-in's code is given. Points are (x, y) tuples in the input's coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from arena.jit import location
from arena.polygon import Polygon
from pursuers.plugins.relay import sees_at

Point = tuple[float, float]


class Map:
    """The `polygon` that her constructor gets. It knows nothing of any game.

    Attributes:
        vertices: (n, 2) read-only array, counter-clockwise.
    """

    __slots__ = ("_address", "_mesh", "_origin", "capture_radius", "vertices")

    def __init__(self, polygon: Polygon, capture_radius: float) -> None:
        self.vertices = polygon.vertices.copy()
        self.vertices.flags.writeable = False
        self.capture_radius = capture_radius
        self._mesh, self._origin = polygon.mesh, complex(*polygon.origin)
        self._address = location(self._mesh.record)

    def __deepcopy__(self, memo: object) -> Map:
        return self

    def sees(self, a: Sequence[float], b: Sequence[float]) -> bool:
        """Whether the segment from `a` to `b` lies in the polygon, boundary included."""
        return sees_at(self._address, complex(a[0], a[1]) - self._origin, complex(b[0], b[1]) - self._origin)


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

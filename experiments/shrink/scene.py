"""A counterexample as the shrinker edits it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.geometry.arrays import Points, as_pairs, as_points, following
from arena.polygon import Polygon
from arena.trace import Trace

# A number that needs more decimals than this is as hard to read as any other.
MAX_DECIMALS = 4


@dataclass(frozen=True, eq=False)
class Candidate:
    """A polygon and both paths, as complex numbers in the input's coordinates.

    Attributes:
        center: a scallop's sweep centre.
        ring, holes: the outer wall, and the obstacles.
        hers: her path in the game that this scene was made from. It only guides changes.
    """

    ring: Points
    center: complex | None
    his: Points
    hers: Points
    holes: tuple[Points, ...] = ()

    @classmethod
    def of(cls, trace: Trace) -> Candidate:
        polygon = trace.polygon
        center = None if polygon.center is None else complex(*polygon.center)
        his, hers = (as_points(path + polygon.origin) for path in (trace.evader_path, trace.pursuer_path))
        if trace.rounds:
            hers[-1] = hers[-2]  # her last move may be illegal, and lead anywhere
        return cls(as_points(polygon.vertices), center, his, hers, tuple(map(as_points, polygon.holes)))

    @property
    def rings(self) -> tuple[Points, ...]:
        return self.ring, *self.holes

    @property
    def vertex_count(self) -> int:
        return sum(map(len, self.rings))

    def with_rings(self, rings: Iterable[Points]) -> Candidate:
        ring, *holes = rings
        return replace(self, ring=ring, holes=tuple(holes))

    def with_ring(self, index: int, ring: Points) -> Candidate:
        """The scene with one of `rings` changed. An obstacle that a new outer wall leaves outside goes."""
        if index or not self.holes:
            return self.with_rings((*self.rings[:index], ring, *self.rings[index + 1 :]))
        room = shapely.Polygon(as_pairs(ring))
        inside = [hole for hole in self.holes if shapely.intersects_xy(room, as_pairs(hole)).any()]
        return self.with_rings((ring, *inside))

    def has_map_of(self, other: Candidate) -> bool:
        return self.ring is other.ring and self.holes is other.holes and self.center == other.center

    @property
    def focus(self) -> complex:
        """Where the claim breaks."""
        return complex(self.his[-1] + self.hers[-1]) / 2

    def polygon(self, name: str) -> Polygon:
        center = None if self.center is None else (self.center.real + 0.0, self.center.imag + 0.0)
        ring, *holes = (as_pairs(ring) + 0.0 for ring in self.rings)  # adding 0 turns -0.0 into 0.0
        return Polygon(ring, name, center, holes)

    def mapped(self, change: Callable[[Points], Points]) -> Candidate:
        """The scene with every point changed in the same way."""
        center = None if self.center is None else complex(change(np.array([self.center]))[0])
        holes = tuple(map(change, self.holes))
        return Candidate(change(self.ring), center, change(self.his), change(self.hers), holes)

    def clutter(self) -> tuple[float, int]:
        """How hard the polygon is to read, by its decimals, size and place; and then his path."""
        corners = np.concatenate((*self.rings, [] if self.center is None else [self.center]))
        extent = sum(np.abs(following(ring) - ring).sum() for ring in self.rings) + np.abs(corners).min()
        return round(float(extent) / 2 + 2 * int(decimals(corners).sum()), 6), int(decimals(self.his).sum())


def decimals(points: Points) -> NDArray[np.int64]:
    """(k, 2): how many decimals each coordinate is written with, counting up to `MAX_DECIMALS` + 1."""
    pairs = as_pairs(points)
    return np.sum([pairs.round(places) != pairs for places in range(MAX_DECIMALS + 1)], axis=0)

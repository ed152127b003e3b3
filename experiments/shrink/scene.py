"""A counterexample as the shrinker edits it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from arena.chains import Points, as_points, following
from arena.polygon import Polygon
from arena.trace import Trace

# A number that needs more decimals than this is as hard to read as any other.
MAX_DECIMALS = 4


@dataclass(frozen=True, eq=False)
class Scene:
    """A polygon and both paths, as complex numbers in the input's coordinates.

    Attributes:
        center: a scallop's sweep centre.
        hers: her path in the game that this scene was made from. It only guides changes.
    """

    ring: Points
    center: complex | None
    his: Points
    hers: Points

    @classmethod
    def of(cls, trace: Trace) -> Scene:
        polygon = trace.polygon
        center = None if polygon.center is None else complex(*polygon.center)
        his, hers = (as_points(path + polygon.origin) for path in (trace.evader_path, trace.pursuer_path))
        if trace.rounds:
            hers[-1] = hers[-2]  # her last move may be illegal, and lead anywhere
        return cls(as_points(polygon.vertices), center, his, hers)

    @property
    def focus(self) -> complex:
        """Where the claim breaks."""
        return complex(self.his[-1] + self.hers[-1]) / 2

    def polygon(self, name: str) -> Polygon:
        center = None if self.center is None else (self.center.real + 0.0, self.center.imag + 0.0)
        return Polygon(as_pairs(self.ring) + 0.0, name, center)  # adding 0 turns -0.0 into 0.0

    def mapped(self, change: Callable[[Points], Points]) -> Scene:
        """The scene with every point changed in the same way."""
        center = None if self.center is None else complex(change(np.array([self.center]))[0])
        return Scene(change(self.ring), center, change(self.his), change(self.hers))

    def clutter(self) -> tuple[float, int]:
        """How hard the polygon is to read, by its decimals, size and place; and then his path."""
        corners = self.ring if self.center is None else np.append(self.ring, self.center)
        extent = np.abs(following(self.ring) - self.ring).sum() + np.abs(corners).min()
        return round(float(extent) / 2 + 2 * int(decimals(corners).sum()), 6), int(decimals(self.his).sum())


def as_pairs(points: Points) -> NDArray[np.float64]:
    return np.column_stack((points.real, points.imag))


def decimals(points: Points) -> NDArray[np.int64]:
    """(k, 2): how many decimals each coordinate is written with, counting up to `MAX_DECIMALS` + 1."""
    pairs = as_pairs(points)
    return np.sum([pairs.round(places) != pairs for places in range(MAX_DECIMALS + 1)], axis=0)

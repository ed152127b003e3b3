"""A map cut into equal squares, each with one point of the map that stands for it."""

from __future__ import annotations

import math

import numpy as np

from arena.geometry.arrays import Points
from arena.geometry.grids import Indices, lattice_points, wall_points
from arena.geometry.sight import NOWHERE
from arena.polygon import Polygon
from arena.system.jit import struct
from experiments.report.drawing.regions import his_floor

# From a square to the four that share its sides, counter-clockwise; then to those at its corners, and itself.
STEPS = np.array([1, 1j, -1, -1j, 1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 0])

SQUARE = struct(
    [
        ("place", "c16"),  # its column and row
        ("site", "c16"),  # its middle, or a point near that if he cannot stand there
        ("exact", "c16"),  # the site, in columns and rows
        ("cell", "i8"),
        ("around", "i8", (len(STEPS),)),  # the square at each of `STEPS`, or NOWHERE
    ]
)

_MOST_WALL_POINTS = 100_000


class Squares:
    """About `count` squares over the floor that an evader of some radius starts in.

    Attributes:
        size, corner: a square's side, and the middle of the square at place 0.
        table: a `SQUARE` for each.
    """

    def __init__(self, polygon: Polygon, count: int, radius: float) -> None:
        low, span = polygon.local.min(axis=0), np.ptp(polygon.local, axis=0)
        # A thin map needs squares by the length of its walls, but none needs more than fill its bounding box.
        by_length = min(polygon.local_shape.length / 2, math.sqrt(span.prod() * count)) / count
        self.size = max(math.sqrt(polygon.area / count), by_length, span.max() / count)
        self.corner = complex(*low) + self.size * (0.5 + 0.5j)
        self._columns = int(span[0] / self.size) + 5

        if floor := his_floor(polygon, radius):
            self.corner += complex(*((-polygon.origin - low - self.size / 2) % self.size - self.size))
            sites, cells = floor.points(self.size)
        else:
            middles = lattice_points(polygon.mesh, self.size, self.corner)
            spacing = max(self.size / 2, polygon.local_shape.length / _MOST_WALL_POINTS)
            walls = wall_points(polygon.mesh, spacing)
            sites, cells = np.append(middles[0], walls[0]), np.append(middles[1], walls[1])
        exact = (sites - self.corner) / self.size
        places: Points = exact.round().astype(np.complex128)
        order = np.argsort(np.abs(exact - places), kind="stable")
        self._keys, best = np.unique(self._key(places[order]), return_index=True)
        self.table = table = np.zeros(len(best), SQUARE)
        table["place"], table["site"], table["cell"] = (each[order[best]] for each in (places, sites, cells))
        table["around"] = self._index(table["place"][:, None] + STEPS)
        table["exact"] = exact[order[best]]

    def homes(self, points: Points) -> Indices:
        """The square that holds each point, or else one beside it, or else NOWHERE."""
        near = self._index(((points - self.corner) / self.size).round()[:, None] + np.roll(STEPS, 1))
        return near[np.arange(len(near)), (near != NOWHERE).argmax(axis=1)]

    def _key(self, places: Points) -> Indices:
        return (places.imag * self._columns + places.real).astype(np.int64)

    def _index(self, places: Points) -> Indices:
        keys = self._key(places)
        if not len(self._keys):
            return np.full(keys.shape, NOWHERE)
        index = np.searchsorted(self._keys, keys) % len(self._keys)
        return np.where(self._keys[index] == keys, index, NOWHERE)

"""A map cut into equal squares, each with one point of the map that stands for it."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from arena.geometry.sight import NOWHERE
from arena.polygon import Polygon
from arena.system.jit import struct
from experiments.report.drawing.regions import Points

# From a square to the four that share its sides, counter-clockwise; then to those at its corners, and itself.
STEPS = np.array([1, 1j, -1, -1j, 1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 0])

SQUARE = struct(
    [
        ("place", "c16"),  # its column and row
        ("site", "c16"),  # its middle, or a point near that if the middle is outside the map
        ("cell", "i8"),
        ("around", "i8", (len(STEPS),)),  # the square at each of `STEPS`, or NOWHERE
    ]
)

_MOST_WALL_POINTS = 100_000
_Cells = NDArray[np.int64]


class Squares:
    """About `count` squares over a polygon, among which are those that hold the points `needed`.

    Attributes:
        size, corner: a square's side, and the middle of the square at place 0.
        table: a `SQUARE` for each.
        homes: the square of each needed point.
    """

    def __init__(self, polygon: Polygon, count: int, needed: Points, needed_cells: _Cells) -> None:
        low, span = polygon.local.min(axis=0), np.ptp(polygon.local, axis=0)
        # A thin map needs squares by the length of its walls, but none needs more than fill its bounding box.
        by_length = min(polygon.local_shape.length / 2, math.sqrt(span.prod() * count)) / count
        self.size = max(math.sqrt(polygon.area / count), by_length, span.max() / count)
        self.corner = complex(*low) + self.size * (0.5 + 0.5j)
        self._columns = int(span[0] / self.size) + 5

        found = self._middles(polygon), self._along_walls(polygon), (needed, needed_cells)
        sites, cells = map(np.concatenate, zip(*found, strict=True))
        exact = (sites - self.corner) / self.size
        places: Points = exact.round().astype(np.complex128)
        order = np.argsort(np.abs(exact - places), kind="stable")
        self._keys, best = np.unique(self._key(places[order]), return_index=True)
        self.table = table = np.zeros(len(best), SQUARE)
        table["place"], table["site"], table["cell"] = (each[order[best]] for each in (places, sites, cells))
        table["around"] = self._index(table["place"][:, None] + STEPS)
        self.homes = self._index(places[len(places) - len(needed) :])

    def _key(self, places: Points) -> _Cells:
        return (places.imag * self._columns + places.real).astype(np.int64)

    def _index(self, places: Points) -> _Cells:
        keys = self._key(places)
        index = np.searchsorted(self._keys, keys) % len(self._keys)
        return np.where(self._keys[index] == keys, index, NOWHERE)

    def _middles(self, polygon: Polygon) -> tuple[Points, _Cells]:
        """The middles that lie in each triangle, found row by row."""
        corners = (polygon.mesh.points[polygon.mesh.triangles] - self.corner) / self.size
        corners = np.take_along_axis(corners, corners.imag.argsort(axis=1), axis=1)
        cells, rows = _whole_numbers(corners[:, 0].imag, corners[:, 2].imag)
        low, middle, high = corners[cells].T

        def crossing(a: Points, b: Points) -> NDArray[np.float64]:
            return a.real + (b - a).real * (rows - a.imag) / (b - a).imag

        far = np.choose(rows >= middle.imag, [low, high])
        one, other = crossing(low, high), crossing(far, middle)
        spans, columns = _whole_numbers(np.minimum(one, other), np.maximum(one, other))
        return np.asarray(self.corner + self.size * (columns + 1j * rows[spans]), np.complex128), cells[spans]

    def _along_walls(self, polygon: Polygon) -> tuple[Points, _Cells]:
        walls = polygon.mesh.edges[polygon.mesh.edges["twin"] == NOWHERE]
        lengths = np.abs(walls["end"] - walls["start"])
        pieces = np.ceil(lengths / max(self.size / 2, lengths.sum() / _MOST_WALL_POINTS))
        wall, piece = _whole_numbers(np.zeros(len(walls)), pieces)
        shares = piece / pieces[wall]
        return walls["start"][wall] * (1 - shares) + walls["end"][wall] * shares, walls["cell"][wall]


def _whole_numbers(low: NDArray[np.float64], high: NDArray[np.float64]) -> tuple[_Cells, NDArray[np.float64]]:
    """Every whole number with `low[i] <= number < high[i]`, as the indices i and the numbers."""
    counts = (np.ceil(high) - np.ceil(low)).astype(np.int64)
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.ceil(low)[index] + np.arange(len(index)) - (counts.cumsum() - counts)[index]

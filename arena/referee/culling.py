"""What floats can tell the referee about a long segment that passes thousands of walls.

Each answer here is either certain by a margin well above rounding, or a list of what `exact` must look at.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.rules import TOLERANCE

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

# Floats are trusted about gaps this wide. Their error is below 1e-10 in the largest polygon allowed.
SAFE_GAP = 1e-6
# A vertex that is over a line by more than the first is surely past grazing it, and by the second not.
_DEEP, _SHALLOW = 2.2 * TOLERANCE, 1.8 * TOLERANCE


class Edges:
    """The edges of some rings, numbered as `Walls` numbers them.

    Attributes:
        x, y: the rings' vertices, with each ring's first repeated after its last.
        real, numbers: whether an edge leads from each of those to the next, and its number.
    """

    def __init__(self, rings: tuple[Floats, ...]) -> None:
        closed = np.concatenate([np.vstack([ring, ring[:1]]) for ring in rings])
        self.x, self.y = closed.T.copy()
        self.real = np.ones(len(closed) - 1, bool)
        self.real[np.cumsum([len(ring) + 1 for ring in rings])[:-1] - 1] = False
        self.numbers = np.cumsum(self.real) - 1
        ends = np.stack([closed[:-1], closed[1:]])[:, self.real]
        self._lows, self._highs = (np.sort(bound.T).copy() for bound in (ends.min(axis=0), ends.max(axis=0)))

    def spanning(self, axis: int, low: Floats | float, high: Floats | float) -> Indices:
        """How many edges have a point with that coordinate between `low` and `high`."""
        return np.asarray(self._lows[axis].searchsorted(high, "right") - self._highs[axis].searchsorted(low))


class Lane(NamedTuple):
    """A stretch of a segment that no wall crosses, and that walls touch from one side only.

    Attributes:
        start, end: as shares of the segment.
        side: 1 if it is the left that no wall touches, or else -1.
        probe: a point on that side. It is in the polygon if the whole of that side is.
        poking: the vertices in the stretch that may be over the line by more than rounding, deepest first.
        before, after: the edges that may be near the rest of the segment.
    """

    start: float
    end: float
    side: int
    probe: tuple[float, float]
    poking: Indices
    before: Indices
    after: Indices


class Passage:
    """Every vertex, by how far it is along a segment of some length and how far to its left."""

    def __init__(self, edges: Edges, a: complex, b: complex) -> None:
        self._edges, self._a, self._length = edges, a, abs(b - a)
        self._way = way = (b - a) / self._length
        self._x, self._y = x, y = edges.x - a.real, edges.y - a.imag
        self._along, self._left = x * way.real + y * way.imag, y * way.real - x * way.imag

    def is_cut(self) -> bool:
        """Whether some wall crosses from clearly on one side to clearly on the other, away from both ends."""
        between = (self._along > SAFE_GAP) & (self._along < self._length - SAFE_GAP)
        left, right = between & (self._left > _DEEP), between & (self._left < -_DEEP)
        return bool((((left[:-1] & right[1:]) | (right[:-1] & left[1:])) & self._edges.real).any())

    @property
    def near(self) -> Indices:
        """Every edge that comes within the safe gap, and perhaps a few more."""
        return self._edges.numbers[self._rows]

    @cached_property
    def _rows(self) -> Indices:
        near, along, left = self._edges.real.copy(), self._along, self._left
        for away in (left > SAFE_GAP, left < -SAFE_GAP, along < -SAFE_GAP, along > self._length + SAFE_GAP):
            near &= ~(away[:-1] & away[1:])
        return np.flatnonzero(near)

    def lanes(self) -> Iterator[Lane]:
        """For either side, the stretch round the middle in which no near edge reaches out to that side."""
        rows, length = self._rows, self._length
        along, left = ((values[rows], values[rows + 1]) for values in (self._along, self._left))
        first, last = np.minimum(*along), np.maximum(*along)
        # An edge that runs past an end may hang over the segment without touching it.
        allowed = np.where((first < SAFE_GAP) | (last > length - SAFE_GAP), -_SHALLOW, _SHALLOW)
        for side in (1, -1):
            out = np.flatnonzero((np.maximum(*left) if side > 0 else -np.minimum(*left)) > allowed)
            early = first[out] + last[out] < length
            start = last[out[early]].max(initial=0) + 10 * SAFE_GAP
            end = first[out[~early]].min(initial=length) - 10 * SAFE_GAP
            if end - start < length / 2:
                continue
            # Six roundings lead to a vertex's distance, and none is of a number larger than this sum.
            sizes = np.abs(self._y[rows] * self._way.real) + np.abs(self._x[rows] * self._way.imag)
            depths = side * left[0] + 7e-16 * sizes
            # The rest of the segment stops too soon to go round a vertex right at an end of the lane.
            beside = (along[0] > start - SAFE_GAP) & (along[0] < end + SAFE_GAP)
            poking = np.flatnonzero((depths > TOLERANCE / 101) & beside)
            probe = self._a + self._way * complex((start + end) / 2, side * SAFE_GAP / 10)
            chosen = poking[np.argsort(-depths[poking])], first < start + SAFE_GAP, last > end - SAFE_GAP
            lists = (self._edges.numbers[rows[each]] for each in chosen)
            yield Lane(start / length, end / length, side, (probe.real, probe.imag), *lists)

"""The checker's relations: what is surely in sight, and what may be. A set of cells is an integer's bits.

Floats only settle what is not close. With coordinates up to `EXTENT`, a cross product is out by less
than `DOUBT`, and a length by less than `LENGTH_DOUBT`. Anything closer is decided in whole numbers, or counts
against the certificate.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena.proof.tiling import EXTENT, Tiling, Triple, join, rounded, side

DOUBT, LENGTH_DOUBT = 1e-6, 1e-9

Flags = NDArray[np.bool_]
Boxes = NDArray[np.float64]  # (4, n): west, east, south and north
Wedge = tuple[Triple, ...]  # a vertex on its right edge and one on its left; or none, for all directions


def as_set(flags: NDArray[Any]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def in_squares(tiling: Tiling, length: float) -> float:
    return length * float(tiling.density)


class View:
    """What is surely in sight of one of the layout's points, by exact wedges through the triangles' sides."""

    def __init__(self, tiling: Tiling, point: int) -> None:
        self.tiling, self.eye = tiling, tiling.points[point]
        self.wedges: dict[int, list[Wedge]] = defaultdict(list)
        waiting: list[tuple[int, Wedge]] = [(home, ()) for home in tiling.homes[point]]
        while waiting:
            triangle, wedge = waiting.pop()
            self.wedges[triangle].append(wedge)
            for right, left, beyond in tiling.doors[triangle]:
                if self._turn(right, left) <= 0:
                    continue  # sight does not leave by this side
                if wedge and self._turn(wedge[0], right) < 0:
                    right = wedge[0]
                if wedge and self._turn(left, wedge[1]) < 0:
                    left = wedge[1]
                if self._turn(right, left) >= 0:
                    waiting.append((beyond, (right, left)))

    def _turn(self, a: Triple, b: Triple) -> int:
        return side(join(self.eye, a), b)

    def _holds(self, wedge: Wedge, point: Triple) -> bool:
        return not wedge or (self._turn(wedge[0], point) >= 0 and self._turn(point, wedge[1]) >= 0)

    def reaches(self, points: Iterable[int], speed: float) -> bool:
        """Whether the moves to these points of the layout are all legal."""
        longest = math.floor((Fraction(speed) * self.tiling.density * self.eye[2]) ** 2)
        for point in points:
            target = self.tiling.points[point]
            wedges = (wedge for home in self.tiling.homes[point] for wedge in self.wedges.get(home, ()))
            too_far = (target[0] - self.eye[0]) ** 2 + (target[1] - self.eye[1]) ** 2 > longest
            if too_far or not any(self._holds(wedge, target) for wedge in wedges):
                return False
        return True

    def whole_cells(self, *limits: float) -> list[int]:
        """For each limit, the cells of which every point is in sight and no farther away."""
        tiling, eye = self.tiling, rounded(self.eye)
        seen = np.zeros(len(tiling.cell), bool)
        for triangle, wedges in self.wedges.items():
            shards = tiling.members[triangle]
            for wedge in wedges:
                if all(self._holds(wedge, corner) for corner in tiling.triangles[triangle]):
                    seen[shards.start : shards.stop] = True
                    continue
                rays = tiling.floats[shards.start : shards.stop] - eye
                right, left = (rounded(vertex) - eye for vertex in wedge)
                depth = np.minimum((rays * right.conjugate()).imag, -(rays * left.conjugate()).imag).min(
                    axis=1
                )
                seen[shards.start : shards.stop] |= depth > DOUBT
                edges = join(self.eye, wedge[0]), join(wedge[1], self.eye)
                for shard in (shards.start + np.flatnonzero(abs(depth) <= DOUBT)).tolist():
                    seen[shard] |= all(side(edge, at) >= 0 for at in tiling.corners[shard] for edge in edges)
        return [self._all_of(seen, in_squares(tiling, limit)) for limit in limits]

    def _all_of(self, seen: Flags, limit: float) -> int:
        tiling, eye = self.tiling, rounded(self.eye)
        if limit < 4 * EXTENT:
            near = np.flatnonzero(seen & (abs(tiling.floats[:, 0] - eye) < limit))
            seen = np.zeros_like(seen)
            seen[near] = abs(tiling.floats[near] - eye).max(axis=1) < limit - LENGTH_DOUBT
        whole = np.ones(tiling.cells, bool)
        whole[tiling.cell[~seen]] = False
        return as_set(whole)


def _gaps(ours: Boxes, theirs: Boxes) -> NDArray[np.float64]:
    return np.hypot(*np.maximum(np.maximum(ours[::2] - theirs[1::2], theirs[::2] - ours[1::2]), 0))


def _passes(ours: Boxes, theirs: Boxes, vertex: complex) -> NDArray[np.int8]:
    """For each pair of boxes, 1 or -1 if every line from one to the other has a vertex on that side."""
    shift = np.array([vertex.real, vertex.real, vertex.imag, vertex.imag])[:, None]
    ours, theirs = ours - shift, theirs - shift
    first, second = ours[:2, None] * theirs[2:], ours[2:, None] * theirs[:2]
    left = first.min(axis=(0, 1)) - second.max(axis=(0, 1)) > DOUBT
    right = first.max(axis=(0, 1)) - second.min(axis=(0, 1)) < -DOUBT
    return left.astype(np.int8) - right


def _may_join(tiling: Tiling, home: int, ours: Boxes, shards: NDArray[np.int64]) -> Flags:
    """For each box in `home` and shard, False only if no segment in the map joins them.

    Such a segment meets a chain of doors from the one triangle to the other.
    """
    theirs, goals = tiling.boxes[:, shards], tiling.triangle[shards]
    joined = np.zeros(len(shards), bool)
    tried: dict[int, Flags] = defaultdict(lambda: np.zeros(len(shards), bool))
    waiting = [(home, np.arange(len(shards)))]
    while waiting:
        triangle, pairs = waiting.pop()
        tried[triangle][pairs] = True
        joined[pairs[goals[pairs] == triangle]] = True
        for start, end, beyond in tiling.doors[triangle]:
            left = pairs[~(joined[pairs] | tried[beyond][pairs])]
            a, b, here, there = rounded(start), rounded(end), ours[:, left], theirs[:, left]
            low, high = np.minimum(here[::2], there[::2]) - DOUBT, np.maximum(here[1::2], there[1::2]) + DOUBT
            door = np.array([[a.real, b.real], [a.imag, b.imag]])
            near = ((door.max(axis=1)[:, None] >= low) & (door.min(axis=1)[:, None] <= high)).all(axis=0)
            if near.any():
                here, there = here[:, near], there[:, near]
                through = left[near][_passes(here, there, a) * _passes(here, there, b) <= 0]
                waiting += [(beyond, through)] if len(through) else []
    return joined


def exposure(tiling: Tiling, point: int, *limits: float) -> list[int]:
    """For each limit, the cells that may be in sight of one of the layout's points, and no farther away."""
    at = rounded(tiling.points[point])
    box = np.broadcast_to(np.array([[at.real], [at.real], [at.imag], [at.imag]]), tiling.boxes.shape)
    seen = _may_join(tiling, min(tiling.homes[point]), box, np.arange(len(tiling.cell)))
    gaps = _gaps(box, tiling.boxes)
    near = (tiling.cell[seen & (gaps <= in_squares(tiling, limit) + LENGTH_DOUBT)] for limit in limits)
    return [as_set(np.bincount(cells, minlength=tiling.cells) > 0) for cells in near]


class Reach:
    """Where one move may lead from a set of cells."""

    def __init__(self, tiling: Tiling, speed: float) -> None:
        longest = Fraction(speed) * tiling.density
        most, span = min(math.ceil(longest**2) - 1, 2**40), min(math.ceil(longest), 2**20)
        self._rows = np.zeros((tiling.cells, (tiling.cells + 63) // 64), "<u8")
        for triangle, members in enumerate(tiling.members):
            for first in members[::256]:
                ours = np.arange(first, min(first + 256, members.stop))
                low, high = tiling.square[ours].min(axis=0) - span, tiling.square[ours].max(axis=0) + span
                # The relation is symmetric, so each pair is looked at from its earlier shard.
                rest = tiling.square[first:]
                theirs = first + np.flatnonzero(((rest >= low) & (rest <= high)).all(axis=1))
                across, up = (
                    np.maximum(abs(tiling.square[ours, axis, None] - tiling.square[theirs, axis]) - 1, 0)
                    for axis in (0, 1)
                )
                i, j = np.nonzero(across**2 + up**2 <= most)
                boxes = tiling.boxes[:, ours[i]]
                joined = _gaps(boxes, tiling.boxes[:, theirs[j]]) <= float(longest) + LENGTH_DOUBT
                joined &= _may_join(tiling, triangle, boxes, theirs[j])
                a, b = tiling.cell[ours[i[joined]]], tiling.cell[theirs[j[joined]]]
                for one, other in ((a, b), (b, a)):
                    np.bitwise_or.at(
                        self._rows, (one, other // 64), np.uint64(1) << (other % 64).astype("u8")
                    )

    def __call__(self, cells: NDArray[np.uint8]) -> int:
        """Takes a row of a certificate's `cells`."""
        members = np.unpackbits(cells, bitorder="little").view(bool).nonzero()[0]
        return int.from_bytes(np.bitwise_or.reduce(self._rows[members]).tobytes(), "little")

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
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.proof.tiling import EXTENT, Tiling, Triple, join, rounded, side

DOUBT, LENGTH_DOUBT = 1e-6, 1e-9
# For so few shards, whole numbers are quicker than arrays.
_FEW = 16

Flags = NDArray[np.bool_]
Boxes = NDArray[np.float64]  # (4, n): west, east, south and north


def as_set(flags: NDArray[Any]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def in_squares(tiling: Tiling, length: float) -> float:
    return length * float(tiling.density)


class Wedge(NamedTuple):
    """The directions between two vertices: all that is on the left of both `edges`, or on them."""

    right: Triple
    left: Triple
    edges: tuple[Triple, Triple]

    def holds(self, points: Iterable[Triple]) -> bool:
        (a, b, c), (d, e, f) = self.edges
        return all(a * x + b * y + c * w >= 0 and d * x + e * y + f * w >= 0 for x, y, w in points)


class View:
    """What is surely in sight of one of the layout's points, by exact wedges through the doors."""

    def __init__(self, tiling: Tiling, point: int) -> None:
        self.tiling, self.eye = tiling, tiling.points[point]
        eye = self.eye
        everything = Wedge(eye, eye, ((0, 0, 0), (0, 0, 0)))
        self.wedges: dict[int, list[Wedge]] = defaultdict(list)
        waiting = [(home, everything) for home in tiling.homes[point]]
        while waiting:
            triangle, wedge = waiting.pop()
            self.wedges[triangle].append(wedge)
            for right, left, line, beyond in tiling.doors[triangle]:
                if side(line, eye) > 0:  # else sight does not leave by this door
                    right = wedge.right if side(wedge.edges[0], right) < 0 else right
                    left = wedge.left if side(wedge.edges[1], left) < 0 else left
                    if side(edge := join(eye, right), left) >= 0:
                        waiting.append((beyond, Wedge(right, left, (edge, join(left, eye)))))

    def reaches(self, points: Iterable[int], speed: float) -> bool:
        """Whether the moves to these points of the layout are all legal."""
        longest = math.floor((Fraction(speed) * self.tiling.density * self.eye[2]) ** 2)
        for point in points:
            target = self.tiling.points[point]
            wedges = (wedge for home in self.tiling.homes[point] for wedge in self.wedges.get(home, ()))
            too_far = (target[0] - self.eye[0]) ** 2 + (target[1] - self.eye[1]) ** 2 > longest
            if too_far or not any(wedge.holds([target]) for wedge in wedges):
                return False
        return True

    def whole_cells(self, *limits: float) -> list[int]:
        """For each limit, the cells of which every point is in sight and no farther away."""
        tiling, eye = self.tiling, rounded(self.eye)
        seen = np.zeros(len(tiling.cell), bool)
        for triangle, wedges in self.wedges.items():
            shards = tiling.members[triangle]
            part = slice(shards.start, shards.stop)
            for wedge in wedges:
                if wedge.holds(tiling.triangles[triangle]):
                    seen[part] = True
                    continue
                close: Iterable[int] = shards
                if len(shards) > _FEW:
                    x, y = tiling.x[:, part] - eye.real, tiling.y[:, part] - eye.imag
                    right, left = rounded(wedge.right) - eye, rounded(wedge.left) - eye
                    depth = np.minimum(right.real * y - right.imag * x, left.imag * x - left.real * y).min(
                        axis=0
                    )
                    seen[part] |= depth > DOUBT
                    close = (shards.start + (abs(depth) <= DOUBT).nonzero()[0]).tolist()
                for shard in close:
                    if wedge.holds(tiling.corners[shard]):
                        seen[shard] = True
        return [self._all_of(seen, in_squares(tiling, limit)) for limit in limits]

    def _all_of(self, seen: Flags, limit: float) -> int:
        tiling, eye = self.tiling, rounded(self.eye)
        if limit < 4 * EXTENT:
            about = (abs(tiling.x[0] - eye.real) < limit) & (abs(tiling.y[0] - eye.imag) < limit)
            near = (seen & about).nonzero()[0]
            gaps = np.hypot(tiling.x.take(near, 1) - eye.real, tiling.y.take(near, 1) - eye.imag)
            seen = np.zeros_like(seen)
            seen[near] = gaps.max(axis=0) < limit - LENGTH_DOUBT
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
    theirs, goals = tiling.boxes.take(shards, 1), tiling.triangle[shards]
    west, south = np.minimum(ours[::2], theirs[::2]) - DOUBT
    east, north = np.maximum(ours[1::2], theirs[1::2]) + DOUBT
    joined = np.zeros(len(shards), bool)
    tried: dict[int, Flags] = defaultdict(lambda: np.zeros(len(shards), bool))
    waiting = [(home, np.arange(len(shards)))]
    while waiting:
        triangle, pairs = waiting.pop()
        tried[triangle][pairs] = True
        joined[pairs[goals[pairs] == triangle]] = True
        for start, end, _, beyond in tiling.doors[triangle]:
            a, b = rounded(start), rounded(end)
            left = pairs[~(joined[pairs] | tried[beyond][pairs])]
            left = left[(west[left] <= max(a.real, b.real)) & (east[left] >= min(a.real, b.real))]
            left = left[(south[left] <= max(a.imag, b.imag)) & (north[left] >= min(a.imag, b.imag))]
            if len(left):
                here, there = ours.take(left, 1), theirs.take(left, 1)
                waiting.append((beyond, left[_passes(here, there, a) * _passes(here, there, b) <= 0]))
    return joined


def exposure(tiling: Tiling, point: int, *limits: float) -> list[int]:
    """For each limit, the cells that may be in sight of one of the layout's points, and no farther away."""
    at = rounded(tiling.points[point])
    box = np.repeat([[at.real], [at.real], [at.imag], [at.imag]], len(tiling.cell), axis=1)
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
                boxes = tiling.boxes.take(ours[i], 1)
                joined = _gaps(boxes, tiling.boxes.take(theirs[j], 1)) <= float(longest) + LENGTH_DOUBT
                joined &= _may_join(tiling, triangle, boxes, theirs[j])
                a, b = tiling.cell[ours[i[joined]]], tiling.cell[theirs[j[joined]]]
                for one, other in ((a, b), (b, a)):
                    bits = np.uint64(1) << (other % 64).astype("u8")
                    np.bitwise_or.at(self._rows, (one, other // 64), bits)

    def __call__(self, cells: NDArray[np.uint8]) -> int:
        """Takes a row of a certificate's `cells`."""
        members = np.unpackbits(cells, bitorder="little").view(bool).nonzero()[0]
        return int.from_bytes(np.bitwise_or.reduce(self._rows[members]).tobytes(), "little")

"""The checker's relations: what is surely in sight, and what may be. A set of cells is an integer's bits.

Floats only settle what is not close. With coordinates up to `EXTENT`, a cross product is out by less
than `DOUBT`, and a length by less than `LENGTH_DOUBT`. Anything closer is decided in whole numbers, or counts
against the certificate.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.proof.tiling import EXTENT, Tiling, Triple, Watch, join, part_of, rounded, side, unwatched

DOUBT, LENGTH_DOUBT = 1e-6, 1e-9
# For so few shards, whole numbers are quicker than arrays.
_FEW = 16
# The pairs of shards that are looked at together.
_BATCH = 2**16

Flags = NDArray[np.bool_]
Numbers = NDArray[np.int64]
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


def _passes(ours: Boxes, theirs: Boxes, vertex: NDArray[np.complex128]) -> NDArray[np.int8]:
    """For each pair of boxes, 1 or -1 if every line from one to the other has its vertex on that side."""
    shift = np.array([vertex.real, vertex.real, vertex.imag, vertex.imag])
    ours, theirs = ours - shift, theirs - shift
    first, second = ours[:2, None] * theirs[2:], ours[2:, None] * theirs[:2]
    left = first.min(axis=(0, 1)) - second.max(axis=(0, 1)) > DOUBT
    right = first.max(axis=(0, 1)) - second.min(axis=(0, 1)) < -DOUBT
    return left.astype(np.int8) - right


def _may_join(tiling: Tiling, homes: Numbers, ours: Boxes, goals: Numbers, theirs: Boxes) -> Flags:
    """For each pair of a triangle's part in one box and another's in another: False only if no segment in the
    map joins them.

    Such a segment meets a chain of doors from the one triangle to the other. All the pairs are searched at
    once, breadth first. A door is open both ways or neither, so only the last two levels can be met again.
    """
    count = len(tiling.triangles)
    low, high = np.minimum(ours[::2], theirs[::2]) - DOUBT, np.maximum(ours[1::2], theirs[1::2]) + DOUBT
    joined = homes == goals
    earlier = level = (np.arange(len(homes)) * count + homes)[~joined]  # sorted keys of (pair, triangle)
    while len(level):
        entry, door = np.nonzero(tiling.beyond[level % count] >= 0)
        pair, triangle = np.divmod(level[entry], count)
        onward = pair * count + tiling.beyond[triangle, door]
        kept = np.flatnonzero(~_among(onward, earlier) & ~_among(onward, level))
        pair, onward, (a, b) = pair[kept], onward[kept], tiling.jambs[triangle[kept], door[kept]].T
        about = np.ones(len(pair), bool)
        for axis, (one, other) in enumerate(((a.real, b.real), (a.imag, b.imag))):
            about &= (low[axis, pair] <= np.maximum(one, other)) & (
                high[axis, pair] >= np.minimum(one, other)
            )
        here, there = ours.take(pair[about], 1), theirs.take(pair[about], 1)
        onward = np.sort(onward[about][_passes(here, there, a[about]) * _passes(here, there, b[about]) <= 0])
        pair, triangle = np.divmod(onward, count)
        joined[pair[triangle == goals[pair]]] = True
        earlier, level = level, onward[~joined[pair] & (np.diff(onward, prepend=-1) > 0)]
    return np.asarray(joined)


def _among(keys: Numbers, rising: Numbers) -> Flags:
    return np.asarray(rising.take(np.searchsorted(rising, keys), mode="clip") == keys)


def exposure(tiling: Tiling, point: int, *limits: float) -> list[int]:
    """For each limit, the cells that may be in sight of one of the layout's points, and no farther away."""
    at = rounded(tiling.points[point])
    box = np.array([[at.real], [at.real], [at.imag], [at.imag]])
    gaps = _gaps(box, tiling.boxes) - LENGTH_DOUBT
    near = np.flatnonzero(gaps <= in_squares(tiling, max(limits)))
    homes = np.full(len(near), min(tiling.homes[point]))
    seen = near[
        _may_join(
            tiling, homes, box.repeat(len(near), axis=1), tiling.triangle[near], tiling.boxes.take(near, 1)
        )
    ]
    within = (tiling.cell[seen[gaps[seen] <= in_squares(tiling, limit)]] for limit in limits)
    return [as_set(np.bincount(cells, minlength=tiling.cells) > 0) for cells in within]


def _near_pairs(tiling: Tiling, longest: Fraction, watch: Watch) -> Iterator[Numbers]:
    """In batches, each pair of shards whose squares are strictly less than `longest` apart, one way round."""
    most, height = min(math.ceil(longest**2) - 1, (4 * EXTENT) ** 2), 16 * EXTENT
    keys = tiling.square @ np.array([height, 1])
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    shifts = min(math.isqrt(most) + 1, int(np.ptp(tiling.square[:, 0]))) + 1
    for shift in range(shifts):
        rows = math.isqrt(most - max(shift - 1, 0) ** 2) + 1
        firsts = np.searchsorted(keys, keys + shift * height - rows) if shift else np.arange(len(keys))
        sizes = np.searchsorted(keys, keys + shift * height + rows, "right") - firsts
        ends = sizes.cumsum()
        for start in range(0, ends[-1], _BATCH):
            watch((shift + start / ends[-1]) / shifts)
            pairs = np.arange(start, min(start + _BATCH, ends[-1]))
            first, last = np.searchsorted(ends, pairs[[0, -1]], "right")
            shares = np.diff(np.minimum(ends[first : last + 1] - start, len(pairs)), prepend=0)
            ours = np.arange(first, last + 1).repeat(shares)
            yield order[np.stack([ours, firsts[ours] + pairs - (ends[ours] - sizes[ours])])]


def _bit(cells: Numbers) -> NDArray[np.uint64]:
    return np.uint64(1) << (cells % 64).astype("u8")


class Reach:
    """Where one move may lead from a set of cells."""

    def __init__(self, tiling: Tiling, speed: float, watch: Watch = unwatched) -> None:
        self._tiling, longest = tiling, Fraction(speed) * tiling.density
        self._rows = np.zeros((tiling.cells, (tiling.cells + 63) // 64), "<u8")
        # One pair of shards is enough to join two cells. Those in one triangle go first, as they need no
        # search, and then a sample of each batch.
        for pairs in self._open_pairs(longest, part_of(watch, 0, 0.2)):
            self._link(pairs[:, np.equal(*tiling.triangle[pairs])])
        for pairs in self._open_pairs(longest, part_of(watch, 0.2, 1)):
            pairs, every = pairs[:, self._may_meet(pairs)], 16
            while pairs.size:
                picked = np.arange(pairs.shape[1]) % every == 0
                ours, theirs = (
                    (tiling.triangle[some], tiling.boxes.take(some, 1)) for some in pairs[:, picked]
                )
                self._link(pairs[:, picked][:, _may_join(tiling, *ours, *theirs)])
                pairs, every = self._unlinked(pairs[:, ~picked]), 1

    def _may_meet(self, pairs: Numbers) -> Flags:
        """A first test, which takes all pairs between the same two triangles as one, in two boxes."""
        tiling = self._tiling
        ends = tiling.triangle[pairs]
        _, firsts, group = np.unique(ends[0] * len(tiling.triangles) + ends[1], True, True)
        ours, theirs = boxes = [tiling.boxes.take(some[firsts], 1) for some in pairs]
        for box, some in zip(boxes, pairs, strict=True):
            for edge, widen in enumerate([np.minimum, np.maximum] * 2):
                widen.at(box[edge], group, tiling.boxes[edge, some])
        return _may_join(tiling, ends[0, firsts], ours, ends[1, firsts], theirs)[group]

    def _open_pairs(self, longest: Fraction, watch: Watch) -> Iterator[Numbers]:
        """In batches, the pairs of shards that are near enough, and whose cells are not yet joined."""
        boxes, found = self._tiling.boxes, np.zeros((2, 0), np.int64)
        for pairs in map(self._unlinked, _near_pairs(self._tiling, longest, watch)):
            gaps = _gaps(boxes.take(pairs[0], 1), boxes.take(pairs[1], 1))
            found = np.hstack([found, pairs[:, gaps <= float(longest) + LENGTH_DOUBT]])
            if found.shape[1] > _BATCH // 4:
                yield found
                found = found[:, :0]
        yield found

    def _unlinked(self, pairs: Numbers) -> Numbers:
        a, b = self._tiling.cell[pairs]
        return pairs[:, self._rows[a, b // 64] & _bit(b) == 0]

    def _link(self, pairs: Numbers) -> None:
        a, b = self._tiling.cell[pairs]
        for one, other in ((a, b), (b, a)):
            np.bitwise_or.at(self._rows, (one, other // 64), _bit(other))

    def __call__(self, cells: NDArray[np.uint8]) -> int:
        """Takes a row of a certificate's `cells`."""
        members = np.unpackbits(cells, bitorder="little").view(bool).nonzero()[0]
        return int.from_bytes(np.bitwise_or.reduce(self._rows[members]).tobytes(), "little")

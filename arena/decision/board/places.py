"""A certificate's cells and points as a game sees them, in local coordinates."""

import numpy as np
from numpy.typing import NDArray

from arena.geometry.points import dot
from arena.polygon import Polygon
from arena.proof.certificate import POINT_UNIT, Layout
from arena.system.jit import Record, inlined, struct

# A player this far from a shard, in squares, may be taken to be in it, if no nearer one will do.
NEAR = 1e-5
# Gaps that differ by less are the same but for rounding.
ROUNDING = 1e-12
_FAR = 1e9

# A shard lies where dot(normal, point) <= level for each of its fences.
FENCE = struct([("normal", "c16"), ("level", "f8")])
SHARD = struct([("square", "i8"), ("cell", "i8"), ("first", "i8"), ("last", "i8")])


@inlined
def square_key(column: int, row: int) -> int:
    return (column << 20) + row


@inlined
def beyond_fence(fence: Record, point: complex) -> float:
    return float(dot(fence.normal, point) - fence.level)


class Places:
    """A layout, laid on the certificate's own polygon.

    Attributes:
        anchor, axis: the grid point z is at `anchor + z * axis`.
        points: the layout's, in local coordinates.
        shards: `SHARD` records in the order of their squares, each with its range of `fences`.
        fences: `FENCE` records, in grid coordinates.
    """

    def __init__(self, polygon: Polygon, layout: Layout) -> None:
        frame, plane = layout.frame, np.array([1, 1j])
        self.anchor, self.axis = polygon.to_local((frame.x, frame.y)), frame.axis
        self.points = self.anchor + layout.points @ plane / POINT_UNIT * self.axis
        rings = [(ring @ plane - self.anchor) / self.axis for ring in polygon.local_rings]
        vertices, onward = np.concatenate(rings), np.concatenate([np.roll(ring, -1) for ring in rings])

        keys = (layout.shards[:, 0] << 20) + layout.shards[:, 1]
        table, keys = layout.shards[np.argsort(keys, kind="stable")], np.sort(keys)
        outlines = table[:, :2] @ plane, vertices[layout.triangles[table[:, 2]]]
        squares = outlines[0][:, None] + [0, 1, 1 + 1j, 1j]
        owners = [np.repeat(np.arange(len(table)), sides) for sides in (4, 3)]
        starts = [squares.ravel(), outlines[1].ravel()]
        ends = [np.roll(outline, -1, axis=1).ravel() for outline in (squares, outlines[1])]
        made: dict[int, int] = {}
        for column, row, wall in layout.cuts.tolist():
            key = (column << 20) + row
            place = made[key] = made.get(key, -1) + 1
            inside = np.arange(*np.searchsorted(keys, [key, key + 1]))
            on_left = table[inside, 3] >> place & 1
            owners.append(inside)
            starts.append(np.where(on_left, vertices[wall], onward[wall]))
            ends.append(np.where(on_left, onward[wall], vertices[wall]))
        owner, start, end = map(np.concatenate, (owners, starts, ends))
        order = np.argsort(owner, kind="stable")
        self.fences = np.zeros(len(order), FENCE)
        self.fences["normal"] = normal = ((end - start) * -1j / abs(end - start))[order]
        # The outermost squares run on for ever. The sides of each are its south, east, north and west.
        first, last = table[:, :2] == table[:, :2].min(axis=0), table[:, :2] == table[:, :2].max(axis=0)
        outer = np.column_stack([first[:, 1], last[:, 0], last[:, 1], first[:, 0]]).ravel()
        self.fences["level"] = (normal.conj() * start[order]).real + _FAR * np.isin(
            order, np.flatnonzero(outer)
        )
        self.shards = np.zeros(len(table), SHARD)
        bounds = np.searchsorted(owner[order], np.arange(len(table) + 1))
        self.shards["square"], self.shards["cell"] = keys, table[:, 4]
        self.shards["first"], self.shards["last"] = bounds[:-1], bounds[1:]

    def cells_near(self, point: complex) -> NDArray[np.int64]:
        """The cells that hold a local point, and then those that all but do."""
        on_grid = (point - self.anchor) / self.axis
        beyond = (self.fences["normal"].conj() * on_grid).real - self.fences["level"]
        gaps = np.maximum.reduceat(beyond, self.shards["first"])
        near = np.flatnonzero(gaps < NEAR)
        return np.asarray(self.shards["cell"][near[np.argsort(gaps[near], kind="stable")]])

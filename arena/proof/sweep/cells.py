"""Cells that between them hold every place where he can be, and which of them touch.

Coordinates are whole numbers of a small part of a square. Rounding to those moves a point by less than one
unit along each axis, and every test leaves room for that on the side that proves less.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage, sparse

from arena.polygon import Polygon
from arena.proof.certificate import Frame, Table
from arena.proof.tiling import EXTENT, Triangles, require, side
from arena.referee.legality import largest_part

MOST_CELLS = 400_000
# For a point: the pieces that the grid cuts the triangles into, and the cells that share one square.
_MOST_SHARDS, _MOST_IN_A_SQUARE = 3 * MOST_CELLS, 32
# Gaps are closed to a body on a finer grid: up to this many squares to a side, and so many in all.
_FINER, _MOST_FINE_SQUARES = 8, 6_000_000
# Walls of round maps then miss the grid's lines and the squares' middles.
_SHIFT = 0.37190271, 0.28311737


class Grid:
    """Squares over a map, `density` to a step.

    Attributes:
        unit: the side of a square, in whole numbers so small that no cross product overflows.
        starts, ends: (n, 2), the walls in those units. Free space is on their left.
        given: (n, 2, 2), the same in the map's local coordinates.
    """

    def __init__(self, polygon: Polygon, density: float) -> None:
        require(1e-9 < density * polygon.diameter < EXTENT - 4, "the grid is too large, or has no squares")
        self.polygon, self.density = polygon, density
        corner = polygon.vertices.min(axis=0) - np.array(_SHIFT) / density
        self.frame = Frame(density, 0.0, *corner.tolist())
        self._corner = [
            Fraction(value) - Fraction(at) for value, at in zip(corner.tolist(), polygon.origin, strict=True)
        ]
        self.columns, self.rows = (np.ptp(polygon.vertices, axis=0) * density + 2).astype(int).tolist()
        self.unit = 2 ** min(20, 29 - max(self.columns, self.rows).bit_length())
        self._scale = Fraction(density) * self.unit
        require(self._scale < 1e8, "the squares are too small")
        rings = polygon.local_rings
        self.given = np.concatenate([np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in rings])
        whole = [self.place(ring) for ring in rings]
        self.starts = np.concatenate(whole)
        self.ends = np.concatenate([np.roll(ring, -1, axis=0) for ring in whole])

    def place(self, points: NDArray[np.float64]) -> Table:
        """Local points in the grid's units, rounded to the nearest."""
        x, y = self._corner
        exact = ((Fraction(a) - x, Fraction(b) - y) for a, b in points.tolist())
        return np.array([(round(a * self._scale), round(b * self._scale)) for a, b in exact], np.int64)

    def length(self, steps: float) -> int:
        """A length in the grid's units, rounded down. Nothing in the map is longer than the cap."""
        return min(math.floor(Fraction(min(steps, 1e300)) * self._scale), 2**30)

    def middles(self, squares: NDArray[Any]) -> NDArray[np.float64]:
        """The middles of some squares in local coordinates, roughly: for drawing and for planning."""
        return np.asarray((squares + 0.5) / self.density + np.array(self._corner, float))


class Cells(NamedTuple):
    """Wherever he stands, he is in a cell. He is surely seen there if all of its targets are.

    Attributes:
        squares: (cells, 2), the column and row of each. A cell lies in one square.
        links: (m, 2), pairs of cells. He leaves a cell only for one that it is linked to.
        targets: (2, corners, t), x and y of the corners of convex shapes.
        owners: (t,), the cell of each target.
    """

    squares: Table
    links: Table
    targets: Table
    owners: Table


def cells_of(grid: Grid, radius: float, triangles: Table) -> Cells:
    """A body that covers the middle of any square that it stands in is looked for there.

    Else he is a point.
    """
    require(grid.polygon.area * grid.density**2 <= MOST_CELLS, f"there are more than {MOST_CELLS:,} cells")
    return _body_cells(grid, radius) if covers_middles(grid, radius) else _point_cells(grid, triangles)


def covers_middles(grid: Grid, radius: float) -> bool:
    return grid.length(radius) > 4 and 2 * (grid.length(radius) - 4) ** 2 > grid.unit**2


def _body_cells(grid: Grid, radius: float) -> Cells:
    """Label fine squares that are joined through sides which his centre may cross, and keep those of his
    part.
    """
    part = shapely.MultiPolygon(largest_part(grid.polygon, radius).tolist())
    require(part.area, "his body fits nowhere")
    finer = _FINER
    while finer > 1 and grid.rows * grid.columns * finer**2 > _MOST_FINE_SQUARES:
        finer //= 2
    require(grid.rows * grid.columns <= 4 * _MOST_FINE_SQUARES, "the grid is too large")
    fine, rows, columns, reach = (
        grid.unit // finer,
        grid.rows * finer,
        grid.columns * finer,
        grid.length(radius),
    )
    # Squares are at odd places of this picture, and their sides between them.
    picture = np.zeros((2 * rows + 1, 2 * columns + 1), bool)
    picture[1::2, 1::2] = True
    picture[::2, 1::2] = ~_closed(grid.starts, grid.ends, reach, fine, rows, columns)
    picture[1::2, ::2] = ~_closed(grid.starts[:, ::-1], grid.ends[:, ::-1], reach, fine, columns, rows).T
    kept, step = _his_floor(picture, grid, part, radius), 2 * finer
    exists = kept[1::2, 1::2].reshape(grid.rows, finer, grid.columns, finer).any(axis=(1, 3))
    number = np.cumsum(exists).reshape(exists.shape) - 1
    north = kept[step:-1:step, 1::2].reshape(grid.rows - 1, grid.columns, finer).any(axis=2)
    east = kept[1::2, step:-1:step].reshape(grid.rows, finer, grid.columns - 1).any(axis=1)
    links = [(number[:-1][north], number[1:][north]), (number[:, :-1][east], number[:, 1:][east])]
    squares = np.argwhere(exists)[:, ::-1]
    middles = (squares * grid.unit + grid.unit // 2).T[:, None]
    return Cells(squares, np.hstack(links).T, middles, np.arange(len(squares)))


def _his_floor(picture: NDArray[np.bool_], grid: Grid, part: Any, radius: float) -> NDArray[np.bool_]:
    """What is joined, in the picture, to a fine square on the outline of the part where he starts.

    The outline is in floats, and may stray into squares that he cannot enter. So all of it is followed.
    """
    labels, count = ndimage.label(picture)
    squares, his = labels[1::2, 1::2], np.zeros(count + 1, bool)
    corner = grid.middles(np.full(2, -0.5))
    scale = grid.density * (len(squares) // grid.rows)
    part = shapely.transform(part, lambda points: (points - corner) * scale)
    # The referee lets him start a little way from the part, which may be just beyond a tight gap.
    for slack in (0, radius / 25 * scale):
        shape = part.buffer(slack, quad_segs=2) if slack else part
        x, y = shapely.get_coordinates(shapely.segmentize(shape.boundary, 0.9)).astype(np.int64).T
        if not slack:
            his[squares[y, x]] = True
        # Between two of those points, the outline may clip a third square.
        x, y = np.concatenate([x, x[1:], x[:-1]]), np.concatenate([y, y[:-1], y[1:]])
        enterable = picture[2 * y + [[0], [1], [1], [2]], 2 * x + [[1], [0], [2], [1]]].any(axis=0)
        x, y = np.array([x, y])[:, ~his[squares[y, x]] & (enterable | (not slack))]
        shapely.prepare(shape)
        his[squares[y, x][shapely.intersects(shape, shapely.box(x, y, x + 1, y + 1))]] = True
    return np.asarray(his[labels])


def _closed(starts: Table, ends: Table, radius: int, fine: int, rows: int, columns: int) -> NDArray[np.bool_]:
    """(rows + 1, columns): the horizontal sides of which every point is too near a wall for his centre.

    Floats propose the stretch of each grid line that one wall rules out. Its two ends are then tested in
    whole numbers, which settles the rest of it, as the points near a wall form a convex set.
    """
    first = np.maximum(-((radius - np.minimum(starts, ends)[:, 1]) // fine), 0)
    counts = np.maximum(np.minimum((np.maximum(starts, ends)[:, 1] + radius) // fine, rows) - first + 1, 0)
    require(counts.sum() <= _MOST_FINE_SQUARES, "the grid is too fine for these walls and this body")
    wall = np.repeat(np.arange(len(starts)), counts)
    line = first[wall] + np.arange(len(wall)) - np.repeat(np.cumsum(counts) - counts, counts)
    (dx, dy), y = (ends - starts)[wall].T, line * fine - starts[wall, 1]
    low, high = _stretch(dx.astype(float), dy.astype(float), y.astype(float), radius - 8.0)
    sure = (low <= high) & _near(low, y, dx, dy, radius - 4) & _near(high, y, dx, dy, radius - 4)
    if not sure.any():
        return np.zeros((rows + 1, columns), bool)
    # Lines are laid end to end, so that one sort merges the stretches of them all.
    pitch = (columns + 1) * fine
    low, high = ((line * pitch + np.clip(x + starts[wall, 0], 0, columns * fine))[sure] for x in (low, high))
    order = np.argsort(low)
    low, high = low[order], np.maximum.accumulate(high[order])
    apart = np.append(True, low[1:] > high[:-1])
    low, high = -(-low[apart] // fine), high[np.append(apart[1:], True)] // fine
    changes = np.zeros((rows + 1) * (columns + 1) + 1, np.int8)
    np.add.at(changes, low[low < high], 1)
    np.add.at(changes, high[low < high], -1)
    return np.cumsum(changes[:-1], dtype=np.int8).reshape(rows + 1, -1)[:, :-1] > 0


def _stretch(dx: Any, dy: Any, y: Any, radius: float) -> tuple[Table, Table]:
    """About how far left and right, at height y, points are in a radius of the wall from 0 to (dx, dy)."""
    size = np.hypot(dx, dy)
    with np.errstate(invalid="ignore", divide="ignore"):
        found = [
            x + sign * np.sqrt(radius**2 - rise**2) for x, rise in ((0, y), (dx, y - dy)) for sign in (-1, 1)
        ]
        for sign in (-1, 1):
            x = (dx * y + sign * radius * size) / dy
            found.append(np.where(np.abs(x * dx + y * dy - size**2 / 2) <= size**2 / 2, x, np.nan))
    low, high = np.nan_to_num(np.fmin.reduce(found), nan=1), np.nan_to_num(np.fmax.reduce(found), nan=0)
    return np.ceil(low).astype(np.int64), np.floor(high).astype(np.int64)


def _near(x: Table, y: Table, dx: Table, dy: Table, radius: int) -> NDArray[np.bool_]:
    """Whether (x, y) is surely nearer than a radius to the wall from 0 to (dx, dy)."""
    square, along = dx * dx + dy * dy, x * dx + y * dy
    size = np.sqrt(square).astype(np.int64) - 1
    beside = (
        (along >= 0) & (along <= square) & (size * size <= square) & (abs(dx * y - dy * x) < radius * size)
    )
    return np.asarray(beside | (np.minimum(x * x + y * y, (x - dx) ** 2 + (y - dy) ** 2) < radius**2))


def _point_cells(grid: Grid, listed: Table) -> Cells:
    """Cut the triangles along the grid's lines. Shards that touch within a square make one cell."""
    require(listed.shape[1] == 3, "a table has the wrong shape")
    require(len(listed) <= 2 * len(grid.starts), "the triangles do not tile the map")
    triangles = Triangles(grid.polygon, grid.frame, listed)
    spans = np.ptp(grid.starts[listed], axis=1).sum() / grid.unit
    require(spans <= _MOST_SHARDS, "the grid cuts the map's triangles into too many pieces")
    shards = {(number, column, row): shard for number, column, row, shard in triangles.slices()}
    index = {key: number for number, key in enumerate(shards)}
    pairs = []
    for (number, column, row), shard in shards.items():
        doors = [(line, beyond) for _, _, line, beyond in triangles.doors[number] if beyond > number]
        touched = [door for door in doors if any(side(door[0], corner) == 0 for corner, _ in shard)]
        for line, other in (((0, 0, 0), number), *touched):
            for key in ((other, column + across, row + up) for across in (-1, 0, 1) for up in (-1, 0, 1)):
                if key in shards and any(side(line, corner) == 0 for corner, _ in shards[key]):
                    pairs.append((index[number, column, row], index[key]))
    links, squares = np.array(pairs), np.array([key[1:] for key in shards])
    within = links[(squares[links[:, 0]] == squares[links[:, 1]]).all(axis=1)].T
    joined = sparse.coo_array((np.ones(within.shape[1], bool), tuple(within)), (len(shards),) * 2)
    owners = sparse.csgraph.connected_components(joined, directed=False)[1].astype(np.int64)
    most, unit = max(map(len, shards.values())), grid.unit
    corners = [
        [(x * unit // w, y * unit // w) for (x, y, w), _ in shard + shard[-1:] * (most - len(shard))]
        for shard in shards.values()
    ]
    firsts = np.unique(owners, return_index=True)[1]
    crowd = np.unique(squares[firsts], axis=0, return_counts=True)[1].max()
    require(crowd <= _MOST_IN_A_SQUARE, f"the grid is too coarse: walls part one square into {crowd:,} cells")
    return Cells(squares[firsts], np.unique(owners[links], axis=0), np.array(corners).T.copy(), owners)

"""The checker's map: triangles and shards in grid coordinates, worked out in whole numbers.

A point is (x, y, w) with w > 0, and stands for (x / w, y / w). A line is (a, b, c), and has a point on its
left when ax + by + cw > 0.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from arena.polygon import Polygon
from arena.proof.certificate import MOST_CELLS, POINT_UNIT, Frame, Layout, Table

Triple = tuple[int, int, int]
Shape = list[tuple[Triple, Triple]]  # a convex polygon: each corner, and the line on to the next
Ends = tuple[float, float]  # the first and the last column, or row
Watch = Callable[[float], None]  # hears what share of some work is done

# No coordinate is larger, in squares. It bounds the error of everything that is done in floats.
EXTENT = 2**13
_ENDLESS = (-math.inf, math.inf)


class Refuted(Exception):
    """The certificate does not prove what it says."""


def require(truth: object, reason: str) -> None:
    if not truth:
        raise Refuted(reason)


def unwatched(share: float) -> None:
    pass


def part_of(watch: Watch, start: float, end: float) -> Watch:
    """The watch for the part of some work that lies between two shares of it."""
    return lambda share: watch(start + share * (end - start))


def join(a: Triple, b: Triple) -> Triple:
    """The line from one point to another; or, but for its sign, the point where two lines meet."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def side(line: Triple, point: Triple) -> int:
    return line[0] * point[0] + line[1] * point[1] + line[2] * point[2]


def rounded(point: Triple) -> complex:
    return complex(point[0] / point[2], point[1] / point[2])


class Triangles:
    """Triangles that have been checked to tile the map.

    Attributes:
        triangles: their corners, counter-clockwise.
        doors: for each triangle, the sides that are not walls, as (start, end, line, the triangle beyond).
    """

    def __init__(self, polygon: Polygon, frame: Frame, table: Table) -> None:
        """Counter-clockwise triangles tile the map if their sides, less those shared, are just its walls."""
        rings = (polygon.vertices, *polygon.holes)
        vertices = [_on_grid(frame, x, y) for ring in rings for x, y in ring.tolist()]
        require(all(max(abs(x), abs(y)) <= EXTENT * w for x, y, w in vertices), "the grid is too large")
        walls: set[tuple[int, int]] = set()
        for ring in rings:
            walls |= set(pairwise([*range(len(walls), len(walls) + len(ring)), len(walls)]))
        _require_apart(np.concatenate(rings), vertices, sorted(walls))
        require(((table >= 0) & (table < len(vertices))).all(), "a vertex is unknown")
        listed = table.tolist()
        owner = {edge: number for number, row in enumerate(listed) for edge in pairwise([*row, row[0]])}
        self.triangles = [[vertices[corner] for corner in row] for row in listed]
        unshared = {(a, b) for a, b in owner if (b, a) not in owner}
        upright = all(side(join(a, b), c) > 0 for a, b, c in self.triangles)
        require(
            upright and len(owner) == 3 * len(listed) and unshared == walls,
            "the triangles do not tile the map",
        )
        self._walls = {a: join(vertices[a], vertices[b]) for a, b in walls}
        self.doors: list[list[tuple[Triple, Triple, Triple, int]]] = [[] for _ in listed]
        for (a, b), number in owner.items():
            if (b, a) in owner:
                self.doors[number].append(
                    (vertices[a], vertices[b], join(vertices[a], vertices[b]), owner[b, a])
                )

    def slices(
        self, columns: Ends = _ENDLESS, rows: Ends = _ENDLESS
    ) -> Iterator[tuple[int, int, int, Shape]]:
        """Each part of a triangle in a square that has area, after its triangle, column and row.

        The first and the last of the columns, and of the rows, take in all that lies beyond them.
        """
        for number, (a, b, c) in enumerate(self.triangles):
            for column, strip in _slices([(a, join(a, b)), (b, join(b, c)), (c, join(c, a))], 0, columns):
                for row, overlap in _slices(strip, 1, rows):
                    yield number, column, row, overlap


class Tiling(Triangles):
    """A layout that has been checked to cover the map.

    Attributes:
        corners: those of each shard. `x` and `y` have them rounded, in a column padded with the last.
        boxes: (4, shards): how far west, east, south and north each goes, rounded.
        members: the range of each triangle's shards.
        square, triangle, cell: those of each shard.
        points: the layout's points, and `homes` the triangles that hold each.
        beyond, jambs: (t, 3) and (t, 3, 2): the `doors` as arrays, padded with -1, and their ends, rounded.
    """

    def __init__(self, polygon: Polygon, layout: Layout, watch: Watch = unwatched) -> None:
        require([table.shape[1] for table in layout[1:]] == [3, 3, 5, 2], "a table has the wrong shape")
        require(layout.frame.density > 0, "the grid has no squares")
        self.density = Fraction(layout.frame.density)
        super().__init__(polygon, layout.frame, layout.triangles)
        self._cut_shards(layout, watch)
        self.beyond = np.full((len(self.doors), 3), -1)
        self.jambs = np.zeros((len(self.doors), 3, 2), complex)
        for number, doors in enumerate(self.doors):
            for place, (start, end, _, beyond) in enumerate(doors):
                self.beyond[number, place], self.jambs[number, place] = beyond, (rounded(start), rounded(end))
        self.points = [(x, y, POINT_UNIT) for x, y in layout.points.tolist()]
        self.homes = [self._homes(point) for point in self.points]
        require(all(self.homes), "a point of the strategy is outside the map")

    @property
    def all_small(self) -> bool:
        """Whether no shard runs on beyond its square."""
        return all(
            first * corner[2] <= corner[axis] <= (last + 1) * corner[2]
            for axis, (first, last) in enumerate(self._ends)
            for corners in self.triangles
            for corner in corners
        )

    def _cut_shards(self, layout: Layout, watch: Watch) -> None:
        require(len(layout.shards), "a part of the map is in no cell")
        self._ends = [(int(levels.min()), int(levels.max())) for levels in layout.shards.T[:2]]
        cells = {tuple(key): cell for *key, cell in layout.shards.tolist()}
        knives = defaultdict(list)
        for column, row, wall in layout.cuts.tolist():
            require(wall in self._walls, "a cut follows a wall that does not exist")
            knives[column, row].append(self._walls[wall])
        self.corners: list[list[Triple]] = []
        self._met: dict[tuple[int, int], list[int]] = defaultdict(list)
        facts: list[tuple[int, ...]] = []
        for number, column, row, overlap in self.slices(*self._ends):
            if len(facts) % 4096 == 0:
                watch(min(len(facts) / len(cells), 1))
            self._met[column, row].append(number)
            for sides, shard in _pieces(overlap, knives.get((column, row), [])):
                require((column, row, number, sides) in cells, "a part of the map is in no cell")
                facts.append((column, row, number, cells[column, row, number, sides]))
                self.corners.append([corner for corner, _ in shard])
        require(len(facts) == len(layout.shards), "a cell has a part that is not in the map")
        table = np.array(facts)
        self.square, self.triangle, self.cell = table[:, :2], table[:, 2], table[:, 3]
        firsts = np.searchsorted(self.triangle, np.arange(len(self.triangles) + 1)).tolist()
        self.members = [range(*ends) for ends in pairwise(firsts)]
        self.cells = len(np.unique(self.cell))
        require(
            self.cell.min() == 0 and self.cell.max() == self.cells - 1, "the cells are not numbered in a row"
        )
        require(self.cells <= MOST_CELLS, f"there are more than {MOST_CELLS:,} cells")
        most = max(map(len, self.corners))
        floats = np.array([[*map(rounded, row + row[-1:] * (most - len(row)))] for row in self.corners]).T
        self.x, self.y = x, y = floats.real.copy(), floats.imag.copy()
        self.boxes = np.array([x.min(axis=0), x.max(axis=0), y.min(axis=0), y.max(axis=0)])

    def _homes(self, point: Triple) -> set[int]:
        x, y, w = point
        columns, rows = self._ends
        squares = product(
            {_clamped((x - left) // w, columns) for left in (0, 1)},
            {_clamped((y - down) // w, rows) for down in (0, 1)},
        )
        return {
            number
            for number in {number for square in squares for number in self._met.get(square, ())}
            if all(side(join(a, b), point) >= 0 for a, b in pairwise(self.triangles[number] * 2))
        }


def _require_apart(given: NDArray[np.float64], vertices: list[Triple], walls: list[tuple[int, int]]) -> None:
    """Walls meet only where one follows another. The boxes are of the coordinates as given, so are exact."""
    low, high = given[walls].min(axis=1), given[walls].max(axis=1)
    lines = [join(vertices[a], vertices[b]) for a, b in walls]

    def straddles(wall: int, other: int) -> bool:
        return math.prod(side(lines[other], vertices[end]) for end in walls[wall]) <= 0

    for wall, ends in enumerate(walls):
        overlaps = ((low[:wall] <= high[wall]) & (high[:wall] >= low[wall])).all(axis=1)
        for other in np.flatnonzero(overlaps).tolist():
            meet = set(ends).isdisjoint(walls[other]) and straddles(wall, other) and straddles(other, wall)
            require(not meet, "two walls of the map touch")


def _on_grid(frame: Frame, x: float, y: float) -> Triple:
    """A vertex in grid coordinates. The turn's cosine and sine are rational, so no length is distorted."""
    turn, across, up = Fraction(frame.turn), Fraction(x) - Fraction(frame.x), Fraction(y) - Fraction(frame.y)
    cosine, sine, scale = 1 - turn**2, 2 * turn, Fraction(frame.density) / (1 + turn**2)
    u, v = scale * (cosine * across + sine * up), scale * (cosine * up - sine * across)
    common = math.lcm(u.denominator, v.denominator)
    return int(u * common), int(v * common), common


def _clamped(level: int, ends: Ends) -> int:
    return int(min(max(level, ends[0]), ends[1]))


def _slices(shape: Shape, axis: int, ends: Ends) -> Iterator[tuple[int, Shape]]:
    """The parts of a shape that have area, between each whole number and the next along an axis."""
    first = _clamped(min(corner[axis] // corner[2] for corner, _ in shape), ends)
    last = _clamped(max((corner[axis] - 1) // corner[2] for corner, _ in shape), ends)
    for level in range(first, last):
        below, shape = _split(shape, (1 - axis, axis, -level - 1))
        yield level, below
    yield last, shape


def _pieces(shape: Shape, knives: list[Triple]) -> list[tuple[int, Shape]]:
    """The parts that have area after some cuts, each with bit i set if it is on the left of cut i."""
    pieces = [(0, shape)]
    for place, knife in enumerate(knives):
        uncut, pieces = pieces, []
        for sides, piece in uncut:
            depths = [side(knife, corner) for corner, _ in piece]
            if min(depths) < 0 < max(depths):
                pieces += zip((sides, sides | 1 << place), _split(piece, knife), strict=True)
            else:
                pieces.append((sides | (max(depths) > 0) << place, piece))
    return pieces


def _split(shape: Shape, knife: Triple) -> tuple[Shape, Shape]:
    """The parts on the right and on the left of a line that passes through the inside of a shape."""
    right: Shape = []
    left: Shape = []
    depths = [side(knife, corner) for corner, _ in shape]
    for (corner, line), here, there in zip(shape, depths, depths[1:] + depths[:1], strict=True):
        own, other = (left, right) if here > 0 or (here == 0 and there > 0) else (right, left)
        own.append((corner, line))
        if here == 0:
            other.append((corner, knife))
        elif here * there < 0:
            x, y, w = join(line, knife)
            crossing = (x, y, w) if w > 0 else (-x, -y, -w)
            own.append((crossing, knife))
            other.append((crossing, line))
    return right, left

"""Checking and finding the centre of a scallop polygon's sweep.

A point outside the convex hull is a centre when, for each reflex run, it lies on one side of all the run's
edges. Choosing the sides, and a hull edge to be outside of, leaves an intersection of half-planes. The search
covers every choice but makes each one lazily: it tries the centroid of a convex cell, and cuts or splits the
cell along a line that the centroid violates, until a centroid passes or no cell is left.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.geometry.arrays import Points, as_points, following
from arena.geometry.chains import allowed_backtrack, backtracking, reflex_runs

# Half-widths of the squares searched, in polygon sizes. Beyond the last, doubles cannot tell a rotation about
# the centre from a translation to within the game's tolerance.
REACHES = (1.5, 8.0, 64.0, 1e3, 1e6)

# How far outside the hull a centre that is found must be, in polygon sizes.
CLEARANCE = 1e-8

# Cuts spent on moving a centre that works towards the middle of its region.
CENTERING_CUTS = 10

# A cell is peeled along about this many hull edges, one at a time. If many more cross it, it is halved.
PEELS = 32

# A search that has tried this many cells goes on by `_Search._split_one_way`, which suits round polygons.
PATIENCE = 500
CORNERS = 16  # from then on, a cell with more is halved


def center_fault(ring: Points, center: complex, origin: complex = 0j) -> str | None:
    """Why `center` is no sweep centre of the ring, or None if it is one. Messages add `origin` to points."""
    spokes = ring - center
    radii = np.abs(spokes)
    if not np.isfinite(radii).all():
        return "it is not a finite point"
    angles = np.angle(spokes * spokes[0].conjugate())
    if radii.min() == 0 or angles.max() - angles.min() >= np.pi - 1e-14:
        return "it is not strictly outside the convex hull, so the sweep would take 180 degrees or more"
    behind = backtracking(angles) * radii
    worst = int(np.argmax(behind))
    if behind[worst] > allowed_backtrack(ring) + 1e-15 * radii[worst]:
        place = ring[worst] + origin
        return f"a line from it meets the polygon in two pieces, near ({place.real:.12g}, {place.imag:.12g})"
    return None


def find_center(ring: Points) -> complex | None:
    """A sweep centre well inside its feasible region, from the smallest square that holds one."""
    search = _Search(ring)
    near = search.within(REACHES[0])
    if near is not None:
        return near
    far = search.within(REACHES[-1])
    if far is None:
        return None
    nearer = (search.within(reach) for reach in REACHES[1:-1])
    return next((center for center in nearer if center is not None), far)


class _Cell(NamedTuple):
    corners: list[complex]  # a convex polygon, counter-clockwise
    sides: NDArray[np.float64]  # (edges,) 1 or -1 once the side of the edge's run is chosen, else 0
    cut: tuple[int, ...]  # the run edges that already bound it
    inside: tuple[int, ...]  # the hull edges that it is known to be inside of
    ahead_of: NDArray[np.intp]  # the runs whose wedge ahead may still meet it


class _Lines:
    """Directed lines, with distances positive to their left."""

    def __init__(self, tails: Points, heads: Points) -> None:
        self.tails = tails
        self.lengths = np.abs(heads - tails)
        self.unrotate = (heads - tails).conj() / self.lengths

    def distances(self, point: complex) -> NDArray[np.float64]:
        return ((point - self.tails) * self.unrotate).imag

    def corner_distances(self, corners: list[complex]) -> NDArray[np.float64]:
        """(corners, lines)"""
        return self.distances(np.array(corners)[:, None])  # type: ignore[arg-type]

    def clip(self, corners: list[complex], line: int, side: float, least: float) -> list[complex]:
        """The part of a convex polygon at least `least` to one side of a line."""
        tail, unrotate = complex(self.tails[line]), complex(self.unrotate[line] * side)
        least = float(least)
        kept = []
        a = corners[-1]
        height_a = ((a - tail) * unrotate).imag - least
        for b in corners:
            height_b = ((b - tail) * unrotate).imag - least
            if (height_a < 0) != (height_b < 0):
                kept.append(a + (b - a) * (height_a / (height_a - height_b)))
            if height_b >= 0:
                kept.append(b)
            a, height_a = b, height_b
        return kept


def _centroid(corners: list[complex]) -> complex:
    """Stays inside even a cell that rounding has flattened."""
    apex, total, moment = corners[0], 0.0, 0j
    for a, b in pairwise(corners[1:]):
        weight = abs(((a - apex).conjugate() * (b - apex)).imag)
        total += weight
        moment += weight * (a + b - 2 * apex)
    return apex + moment / (3 * total) if total > 0 else sum(corners) / len(corners)


def _off_middle(corners: list[complex]) -> complex:
    """Near the centroid but off any axis of symmetry, where it would be collinear with vertices."""
    return 0.9613 * _centroid(corners) + 0.0271 * corners[0] + 0.0116 * corners[-1]


def _halves(cell: _Cell, middle: complex) -> list[_Cell]:
    far = max(cell.corners, key=lambda corner: abs(corner - middle))
    across = _Lines(np.array([middle]), np.array([middle + 1j * (far - middle)]))
    return [cell._replace(corners=across.clip(cell.corners, 0, side, 0)) for side in (1, -1)]


class _Search:
    def __init__(self, ring: Points) -> None:
        self.ring = ring
        low, high = complex(ring.real.min(), ring.imag.min()), complex(ring.real.max(), ring.imag.max())
        self.middle, self.size = (low + high) / 2, abs(high - low)
        runs = reflex_runs(ring)
        self.edges = _Lines(runs.tails, runs.heads)
        self.starts = runs.starts
        self.ends = np.append(runs.starts, len(runs.tails))[1:]
        # Radial edges pin the centre to a line or a point, which only this slack lets a cell contain.
        self.slack = 0.02 * allowed_backtrack(ring) * self.size / self.edges.lengths
        outline = shapely.convex_hull(shapely.linestrings(ring.real, ring.imag))
        hull = as_points(shapely.get_coordinates(outline))[:-1]  # clockwise, so left is outside
        self.hull = _Lines(hull, following(hull))
        self.clearance = CLEARANCE * self.size
        self.ruled_out = 0.0  # the reach of a square that holds no centre, and was slow to search
        self.outline = outline
        shapely.prepare(outline)
        # (x, y, 1) times these is how far, less slack, a point is right of first edges and left of last ones.
        normals, slack = 1j * self.edges.unrotate.conj(), 2 * self.slack
        rows = np.array([normals.real, normals.imag, self.edges.distances(0j)])
        self.wedges = np.array([-rows[:, self.starts], rows[:, self.ends - 1]])
        self.wedges[:, 2] -= slack[self.starts], slack[self.ends - 1]

    def within(self, reach: float) -> complex | None:
        pieces = [self._square(reach)]
        if self.ruled_out:
            outer, inner = self._square(reach), self._square(self.ruled_out)
            pieces = [[outer[i - 1], outer[i], inner[i], inner[i - 1]] for i in range(4)]
        cells = [
            _Cell(piece, np.zeros(len(self.slack)), (), (), np.arange(len(self.starts))) for piece in pieces
        ]
        tried = 0
        while cells:
            cell, tried = cells.pop(), tried + 1
            if not cell.corners:
                continue
            point = _centroid(cell.corners)
            parts = self._split_one_way(cell, point) if tried > PATIENCE else None
            if parts is None:
                parts = self._split_at_run(cell, point)
            if parts is None:
                parts = self._split_at_hull(cell, point)
            if parts is not None:
                cells += parts
                continue
            for center in (self._centered(cell.corners, point), point):
                if center_fault(self.ring, center) is None:
                    return center
        if tried > PATIENCE:
            self.ruled_out = reach
        return None

    def _square(self, reach: float) -> list[complex]:
        return [self.middle + reach * self.size * corner for corner in (-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j)]

    def _cut(self, cell: _Cell, edge: int, sides: NDArray[np.float64]) -> _Cell:
        corners = self.edges.clip(cell.corners, edge, sides[edge], -self.slack[edge])
        return cell._replace(corners=corners, sides=sides, cut=(*cell.cut, edge))

    def _split_one_way(self, cell: _Cell, point: complex) -> list[_Cell] | None:
        """What is left of the cell outside one run's wedges, or None if a probe finds no run to choose.

        A run forbids a wedge ahead of it and one behind. Round a toothed disc the two kinds cross like the
        lines of a grid, so that taking both as they come makes quadratically many cells. This looks only
        ahead, from `point` or else from a corner that is outside the hull.
        """
        probes = np.array([(probe.real, probe.imag, 1.0) for probe in (point, *cell.corners)])
        outside = ~shapely.contains_xy(self.outline, probes[:, 0], probes[:, 1])
        if not outside.any():
            return []
        if len(cell.corners) > CORNERS:
            corners, half = cell.corners, len(cell.corners) // 2
            return [
                cell._replace(corners=part) for part in (corners[: half + 1], corners[half:] + corners[:1])
            ]
        first, last = probes @ self.wedges.take(cell.ahead_of, axis=2)
        depths = np.minimum(first[outside.argmax()], last[outside.argmax()])
        if not depths.max(initial=0) > 0:
            return None
        meets = np.array([first, last, first + last]).max(axis=1).min(axis=0) > 0
        run, meets[depths.argmax()] = cell.ahead_of[depths.argmax()], False
        parts = []
        for side in (1, -1):
            kept = cell.corners
            for edge in (self.starts[run], self.ends[run] - 1):
                kept = kept and self.edges.clip(kept, edge, side, -self.slack[edge])
            parts.append(cell._replace(corners=kept, ahead_of=cell.ahead_of[meets]))
        return parts

    def _split_at_run(self, cell: _Cell, point: complex) -> list[_Cell] | None:
        """What is left of the cell after respecting one run that `point` violates, or None if none is."""
        if not len(self.starts):
            return None
        distances = self.edges.distances(point)
        wrong = -distances * cell.sides - self.slack
        wrong[list(cell.cut)] = 0
        edge = int(wrong.argmax())
        if wrong[edge] > 0:
            return [self._cut(cell, edge, cell.sides)]
        left = np.maximum.reduceat(distances - self.slack, self.starts)
        right = np.maximum.reduceat(-distances - self.slack, self.starts)
        straddled = np.where(cell.sides[self.starts] == 0, np.minimum(left, right), 0)
        run = int(straddled.argmax())
        if straddled[run] <= 0:
            return None
        start, end = int(self.starts[run]), int(self.ends[run])
        parts = []
        for side in (1, -1) if left[run] < right[run] else (-1, 1):  # the nearer side is tried first
            sides = cell.sides.copy()
            sides[start:end] = side
            parts.append(self._cut(cell, start + int((side * distances[start:end]).argmin()), sides))
        return parts

    def _split_at_hull(self, cell: _Cell, point: complex) -> list[_Cell] | None:
        """The cell's parts inside and outside one hull edge, or None if `point` is clear of the hull."""
        if self.hull.distances(point).max() > self.clearance / 2:
            return None
        beyond = self.hull.corner_distances(cell.corners).max(axis=0)
        beyond[list(cell.inside)] = 0
        edge = int(beyond.argmax())
        if beyond[edge] <= self.clearance:
            return []
        if len(cell.inside) >= PEELS and (beyond > self.clearance).sum() > PEELS:
            return _halves(cell, point)
        inner = self.hull.clip(cell.corners, edge, -1, -self.clearance)
        outer = self.hull.clip(cell.corners, edge, 1, self.clearance)
        return [cell._replace(corners=part, inside=(*cell.inside, edge)) for part in (inner, outer)]

    def _centered(self, corners: list[complex], point: complex) -> complex:
        """A point farther than `point` from the lines that bound its region."""
        corners = self.hull.clip(corners, int(self.hull.distances(point).argmax()), 1, self.clearance / 2)
        if not len(self.starts):
            return _off_middle(corners)
        totals = np.add.reduceat(self.edges.distances(point), self.starts)
        sides = np.repeat(np.where(totals < 0, -1.0, 1.0), self.ends - self.starts)
        for _ in range(CENTERING_CUTS):
            if not corners:
                return point
            cutting = (self.edges.corner_distances(corners) * sides).min(axis=0) < -2 * self.slack
            if not cutting.any():
                break
            nearness = np.where(cutting, self.edges.distances(_centroid(corners)) * sides, np.inf)
            edge = int(nearness.argmin())
            corners = self.edges.clip(corners, edge, sides[edge], -self.slack[edge])
        return _off_middle(corners) if corners else point

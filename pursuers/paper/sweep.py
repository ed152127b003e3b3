"""Her chart of a monotone or scallop polygon: the sweep line's stops, in order.

A *spoke* is the sweep line through one or more vertices, and the convex piece between two neighbouring spokes
is a *slab*. In a monotone polygon all spokes are parallel. The table lists the spokes twice, in the order of
the sweep and then backwards, so that a mirrored search is the same code.
"""

from __future__ import annotations

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from arena.geometry.points import cross, unit
from arena.geometry.sight import MESH
from arena.polygon import Polygon
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, kernel, location, new_record, row_reader, struct

# Differences this small are rounding, to her. It is well under the tolerance, so that what she lets pass
# cannot add up to a broken rule.
ROUNDING = TOLERANCE / 8

# This near a spoke she is on it. A step along a grazing line of sight can leave her a whole tolerance inside
# a wall that lies along the spoke, and she must still follow that wall.
ON_SPOKE = 2 * TOLERANCE


class Chain(IntEnum):
    """The two halves of the boundary. An edge that lies along the first or last spoke is in neither."""

    LOWER = -1
    NEITHER = 0
    UPPER = 1


SPOKE = struct(
    [
        ("up", "c16"),  # unit vector along the spoke, away from the centre
        ("right", "c16"),  # unit vector across it, the way the sweep goes
        ("floor_before", "c16"),  # where the slab behind meets this spoke
        ("ceiling_before", "c16"),
        ("floor", "c16"),  # where the slab ahead does: the same points, unless a wall lies along the spoke
        ("ceiling", "c16"),
        ("sill", "c16"),  # the opening between the two slabs
        ("lintel", "c16"),
        ("last", "?"),
    ]
)

# In the polygon's order.
VERTEX = struct(
    [
        ("point", "c16"),
        ("previous", "c16"),
        ("next", "c16"),
        ("chain", "i8"),  # of the edge that starts here
        ("spoke", "i8"),
        ("swept", "f8"),  # the signed area that the boundary has swept about vertex 0 on the way here
    ]
)

# The reflex vertices, in the order of the sweep: the only ones that he can hide behind.
REFLEX = struct([("vertex", "i8")])

CHART = struct(
    [
        ("mesh", MESH),
        ("spokes", "i8"),
        ("spoke_count", "i8"),  # one way; the table has twice as many rows
        ("vertices", "i8"),
        ("vertex_count", "i8"),
        ("reflex", "i8"),
        ("reflex_count", "i8"),
        ("center", "c16"),  # of a scallop
        ("turns", "i8"),  # whether it is one
        ("scratch", "i8"),  # the address of a belief that she can imagine with
        ("radius", "f8"),  # the capture radius
        ("offset", "f8"),  # the paper's 1/2, scaled with the radius
        ("band", "f8"),  # its sqrt(3)/2
        ("repairs", "i8"),  # bit mask
        ("area", "f8"),
        ("diameter", "f8"),  # geodesic
        ("width", "f8"),  # Euclidean diameter
        ("bound", "f8"),  # on the capture time
    ]
)

spoke_row = row_reader(SPOKE)
vertex_row = row_reader(VERTEX)
reflex_row = row_reader(REFLEX)


@inlined
def spoke_at(chart: Record, index: int) -> Record:
    return spoke_row(chart.spokes, index)


@inlined
def vertex_at(chart: Record, index: int) -> Record:
    return vertex_row(chart.vertices, index)


@inlined
def repaired(chart: Record, repair: int) -> bool:
    return bool(chart.repairs >> (repair + 0) & 1)


@inlined
def past(spoke: Record, point: complex) -> float:
    """How far a point is ahead of a spoke line."""
    return cross(spoke.up, point - spoke.floor) * cross(spoke.up, spoke.right)


@kernel
def slab_of(chart: Record, point: complex, direction: int) -> int:
    """The row of the last spoke that a point has reached, sweeping forwards (+1) or backwards (-1)."""
    low = 0 if direction > 0 else chart.spoke_count
    high = low + chart.spoke_count
    while high - low > 1:
        middle = (low + high) // 2
        if past(spoke_at(chart, middle), point) >= -ROUNDING:
            low = middle
        else:
            high = middle
    return low


@inlined
def sweep_line(chart: Record, point: complex) -> complex:
    """The upward direction of the sweep line through a point."""
    return unit(point - chart.center) if chart.turns else complex(spoke_at(chart, 0).up)


@inlined
def ahead_of(chart: Record, point: complex, other: complex) -> float:
    """How far a point is ahead of the sweep line through another."""
    return cross(point - other, sweep_line(chart, other))


@inlined
def reflex_index(chart: Record, row: int) -> int:
    return int(reflex_row(chart.reflex, row).vertex)


@kernel
def _rows_before(chart: Record, spoke: int) -> int:
    low, high = 0, chart.reflex_count
    while low < high:
        middle = (low + high) // 2
        if vertex_at(chart, reflex_index(chart, middle)).spoke < spoke:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def reflex_near(chart: Record, a: complex, b: complex, reach: float) -> tuple[int, int]:
    """The rows of the reflex table that the sweep passes between `a` and anywhere within `reach` of `b`."""
    first = last = slab_of(chart, b, 1)
    while first > 0 and past(spoke_at(chart, first), b) <= reach:
        first -= 1
    while last + 1 < chart.spoke_count and past(spoke_at(chart, last), b) >= -reach:
        last += 1
    other = slab_of(chart, a, 1)
    return _rows_before(chart, min(first, other)), _rows_before(chart, max(last, other + 1) + 1)


class Sweep:
    """Owns the tables behind a `CHART` record.

    Args:
        axis: the direction of a monotone sweep, or
        center: the centre of a clockwise scallop sweep, in local coordinates.
        widest: the widest angle allowed between spokes. Extra spokes split any wider slab.
    """

    def __init__(
        self,
        polygon: Polygon,
        radius: float,
        *,
        axis: complex | None = None,
        center: complex = 0j,
        widest: float = math.pi,
    ) -> None:
        points = polygon.mesh.points
        self.polygon, self.center, self.axis = polygon, center, axis
        self.vertices, stops = self._order(points)
        self.spokes = self._spokes(stops, widest)
        turns = ((points - np.roll(points, 1)).conj() * (np.roll(points, -1) - points)).imag
        reflex = np.flatnonzero(turns < 0)
        self.reflex = reflex[np.argsort(self.vertices["spoke"][reflex], kind="stable")].astype(np.int64)
        reach = min(radius, STEP)
        self.record = new_record(
            CHART,
            mesh=polygon.mesh.record,
            spokes=location(self.spokes),
            spoke_count=len(self.spokes) // 2,
            vertices=location(self.vertices),
            vertex_count=len(points),
            reflex=location(self.reflex),
            reflex_count=len(self.reflex),
            center=center,
            turns=axis is None,
            radius=radius,
            offset=reach / 2,
            band=reach * math.sqrt(3) / 2,
            area=polygon.area,
        )

    def _ups(self, points: NDArray[np.complex128]) -> NDArray[np.complex128]:
        if self.axis is not None:
            return np.full(len(points), self.axis * 1j)
        return (points - self.center) / np.abs(points - self.center)

    def _order(self, points: NDArray[np.complex128]) -> tuple[NDArray[np.void], NDArray[np.complex128]]:
        """The vertex table, and one point of each spoke. Vertices level to within rounding share a spoke."""
        if self.axis is not None:
            progress, lever = (points * self.axis.conjugate()).real, np.ones(len(points))
        else:
            rays = points - self.center
            progress, lever = -np.angle(rays / rays[0]), np.abs(rays)
        order = np.argsort(progress, kind="stable")
        fresh = np.diff(progress[order]) * np.maximum(lever[order][1:], lever[order][:-1]) > 2 * ROUNDING
        table = np.zeros(len(points), VERTEX)
        table["point"], table["previous"], table["next"] = points, np.roll(points, 1), np.roll(points, -1)
        table["swept"][1:] = np.cumsum(((points[:-1] - points[0]).conj() * (points[1:] - points[0])).imag) / 2
        table["spoke"][order] = np.concatenate([[0], np.cumsum(fresh)])

        # Counter-clockwise, the lower chain runs with the sweep. A wall along a spoke continues its chain.
        spoke = table["spoke"]
        chain = -np.sign(np.roll(spoke, -1) - spoke)
        crossing = np.flatnonzero(chain)
        inherited = chain[crossing[np.searchsorted(crossing, np.arange(len(points)), side="right") - 1]]
        table["chain"] = np.where((chain == 0) & ((spoke == 0) | (spoke == spoke.max())), 0, inherited)
        return table, points[order][np.concatenate([[True], fresh])]

    def _spokes(self, stops: NDArray[np.complex128], widest: float) -> NDArray[np.void]:
        ups = self._ups(stops)
        if self.axis is None:
            gaps = np.angle(ups[:-1] / ups[1:])
            parts = np.ceil(gaps / widest).astype(int).clip(1)
            if parts.max() > 1:
                rows = np.concatenate([[0], np.cumsum(parts)])
                self.vertices["spoke"] = rows[self.vertices["spoke"]]
                source = np.append(np.repeat(np.arange(len(gaps)), parts), len(gaps))
                turn = (np.arange(len(source)) - rows[source]) * np.append(gaps / parts, 0)[source]
                ups = ups[source] * np.exp(-1j * turn)
            stops = np.full(len(ups), self.center)
        forward = np.zeros(len(ups), SPOKE)
        forward["up"], forward["right"] = ups, ups * -1j
        for chain, name in ((Chain.LOWER, "floor"), (Chain.UPPER, "ceiling")):
            entry, exit_ = self._wall(chain, stops, ups)
            forward[name] = np.append(entry, exit_[-1])
            forward[f"{name}_before"] = np.append(entry[0], exit_)
            forward["sill" if chain == Chain.LOWER else "lintel"] = self._opening(chain, forward, name)
        backward = forward[::-1].copy()
        backward["right"] *= -1
        for name in ("floor", "ceiling"):
            backward[name], backward[f"{name}_before"] = forward[f"{name}_before"][::-1], forward[name][::-1]
        forward["last"][-1] = backward["last"][-1] = True
        table = np.empty(2 * len(ups), SPOKE)
        table[: len(ups)], table[len(ups) :] = forward, backward
        return table

    def _opening(self, chain: Chain, spokes: NDArray[np.void], name: str) -> NDArray[np.complex128]:
        """The point of each spoke to which a chain reaches farthest."""
        vertices = self.vertices[self.vertices["chain"] == chain]
        rows = np.concatenate([np.tile(np.arange(len(spokes)), 2), vertices["spoke"]])
        points = np.concatenate([spokes[name], spokes[f"{name}_before"], vertices["point"]])
        order = np.lexsort((chain * (points * spokes["up"][rows].conj()).real, rows))
        return points[order[np.searchsorted(rows[order], np.arange(len(spokes)))]]

    def _wall(
        self, chain: Chain, stops: NDArray[np.complex128], ups: NDArray[np.complex128]
    ) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
        """Where one chain enters and leaves each slab."""
        table = self.vertices
        ends = [(table["point"], table["spoke"]), (table["next"], np.roll(table["spoke"], -1))]
        (a, first), (b, last) = ends if chain == Chain.LOWER else ends[::-1]
        edges = np.flatnonzero(last > first)
        edges = edges[np.argsort(first[edges])]
        edges = np.repeat(edges, (last - first)[edges])
        a, b, first, last = a[edges], b[edges], first[edges], last[edges]

        def meet(rows: NDArray[np.int64]) -> NDArray[np.complex128]:
            near, far = (((end - stops[rows]) * ups[rows].conj()).imag for end in (a, b))
            inner = a + (b - a) * np.clip(near / (near - far), 0, 1)
            return np.where(rows == first, a, np.where(rows == last, b, inner))

        slabs = np.arange(len(ups) - 1)
        return meet(slabs), meet(slabs + 1)

"""A map made ready for planning: the checker's own cells as bits, her posts, and what each one sees."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, spatial

from arena.decision.board.masks import Indices, Masks
from arena.decision.sweeps import grids, shadow_on
from arena.errors import InputError
from arena.floor import floor_of, wall_grid
from arena.geometry.arrays import Points, as_pairs
from arena.polygon import Polygon
from arena.proof.sweep.cells import covers_middles
from arena.proof.sweep.shadows import sees
from arena.proof.tiling import Refuted
from arena.rules import STEP, Rules
from pursuers.planner.looks import MARGIN, fill_looks, keep_open
from pursuers.planner.tables import WAYS, Stands, Tables
from pursuers.planner.ticks import tick

# Posts are so far apart that a knight's move is just within a tick. A diagonal is, where looks are costly.
_KNIGHT, _DIAGONAL = 0.447, 0.707
# A robot without a body keeps this far from the walls all the same.
_LEAST_RADIUS = 0.01
MOST_LOOK_BYTES = 2**30
# For an evader without a body: posts times cells, from which the lattice is the coarser one.
_COSTLY = 3_000_000


class Board:
    """Raises `InputError` if the map is too large to plan in, or a robot cannot stand at `start`.

    Args:
        start: where the team comes in, as a local point.

    Attributes:
        shadow: the checker's view of the map. A *tick* is its stride, in rounds.
        points: the posts in local coordinates. With a `start`, that is the first.
        blind: for each cell, whether no post sees it.
    """

    def __init__(self, polygon: Polygon, rules: Rules, start: complex | None = None) -> None:
        self.polygon, self.rules, self.fixed_start = polygon, rules, start is not None
        try:
            self.shadow = shadow = shadow_on(polygon, rules, next(grids(polygon, rules)))
        except Refuted as fault:
            raise InputError(f"cannot plan in {polygon.name}: {fault}") from fault
        grid = shadow.grid
        self._bodily = covers_middles(grid, rules.evader_radius)
        self._corner, self._width = complex(*grid.middles(np.zeros(2, np.int64))), -(-grid.columns // 64)
        self._number_cells()
        self.points, triangles, moves = self._posts(start)
        looks, look_at = self._middles_seen(triangles) if self._bodily else self._cells_seen()
        seen = np.zeros(self._words, np.uint64)
        for at in np.unique(look_at):
            seen[at : at + looks.shape[1]] |= np.bitwise_or.reduce(looks[look_at == at])
        self.blind = ~self.flags(seen)
        sites = np.zeros(64 * self._words, complex)
        sites[self._bits] = shadow.cells.squares @ [1, 1j]
        self.tables = Tables(
            self._width,
            self._set(self._bits),
            *self._ways(),
            shadow.hops,
            sites,
            (self.points - self._corner) * grid.density,
            moves.indptr.astype(np.int32),
            moves.indices.astype(np.int32),
            looks,
            look_at,
            cmath.rect(bool(rules.field_of_view), (rules.field_of_view or 0) / 2),
            MARGIN + math.sqrt(0.5) * (not self._bodily),
            min((rules.turn_rate or math.inf) * shadow.stride * (1 - 1e-6), math.tau),
            STEP * shadow.stride * grid.density,
            np.zeros((2, self._words), np.uint64),
            np.zeros(32),
            np.zeros(2, np.int64),
        )

    def _number_cells(self) -> None:
        """The first cell of a square gets that square's bit."""
        column, row = self.shadow.cells.squares.T
        self._bits = 64 * (1 + (row + 1) * self._width) + column
        self._shared = np.ones(len(row), bool)
        self._shared[np.unique(self._bits, return_index=True)[1]] = False
        rectangle, extra = 2 + (self.shadow.grid.rows + 2) * self._width, int(self._shared.sum())
        self._bits[self._shared] = 64 * rectangle + np.arange(extra)
        self._words = rectangle + -(-extra // 64)

    def _set(self, bits: NDArray[np.int64]) -> Masks:
        flags = np.zeros(64 * self._words, bool)
        flags[bits] = True
        return np.packbits(flags, bitorder="little").view(np.uint64)

    def flags(self, cells: Masks) -> NDArray[np.bool_]:
        """A set as a flag for each of the shadow's cells."""
        return np.asarray(np.unpackbits(cells.view(np.uint8), bitorder="little")[self._bits] > 0)

    def _ways(self) -> tuple[Masks, Indices]:
        source, target = self.shadow.neighbours.nonzero()
        odd, squares = self._shared[source] | self._shared[target], self.shadow.cells.squares
        way = squares[source] - squares[target]
        doors = [self._set(self._bits[target[~odd & (way == each).all(axis=1)]]) for each in WAYS]
        odd &= source != target
        return np.array(doors), np.column_stack([self._bits[source[odd]], self._bits[target[odd]]]).astype(
            np.int32
        )

    def _posts(self, start: complex | None) -> tuple[Points, Indices, sparse.csr_array]:
        """Those that she can reach from the start, or else the most that are connected, with their moves."""
        polygon, step = self.polygon, STEP * self.shadow.stride
        radius = max(self.rules.body_radius, _LEAST_RADIUS * min(1, math.sqrt(polygon.area)))
        costly = not self._bodily and polygon.area / (_KNIGHT * step) ** 2 * len(self._bits) > _COSTLY
        points, triangles = floor_of(polygon, radius).points((_DIAGONAL if costly else _KNIGHT) * step)
        if start is not None:
            points, triangles = np.append(start, points), np.append(polygon.mesh.cell_of(start), triangles)
        if not len(points):
            raise InputError(f"her body fits nowhere in {polygon.name}")
        pairs = spatial.KDTree(as_pairs(points)).query_pairs(step * (1 - 1e-6), output_type="ndarray")
        kept = np.zeros(len(pairs), bool)
        keep_open(wall_grid(polygon).record, points[pairs[:, 0]], points[pairs[:, 1]], radius, kept)
        if start is not None:  # she may come in right at a wall
            floor, here = floor_of(polygon, self.rules.body_radius), polygon.to_input(start)
            kept[pairs[:, 0] == 0] = [
                floor.clear(here, polygon.to_input(points[post])) for post in pairs[pairs[:, 0] == 0, 1]
            ]
        moves = sparse.csr_array((np.ones(kept.sum(), bool), tuple(pairs[kept].T)), (len(points),) * 2)
        parts = sparse.csgraph.connected_components(moves, directed=False)[1]
        hers = np.flatnonzero(parts == (np.bincount(parts).argmax() if start is None else parts[0]))
        moves = (moves + moves.T)[hers][:, hers]
        moves.sort_indices()
        return points[hers], triangles[hers].astype(np.int32), moves

    def _blank_looks(self, words: int) -> Masks:
        if (size := 8 * words * len(self.points)) > MOST_LOOK_BYTES:
            raise InputError(
                f"{self.polygon.name} is too large to plan in: what its {len(self.points):,} posts see would "
                f"take {size // 2**20:,} MB, over the limit of {MOST_LOOK_BYTES // 2**20:,} MB. "
                "Set a shorter --sight-range or a longer --round"
            )
        return np.zeros((len(self.points), words), np.uint64)

    def _middles_seen(self, triangles: Indices) -> tuple[Masks, Indices]:
        grid, view, width = self.shadow.grid, self.polygon.view, self._width
        reach = min(self.rules.sight_limit, 2 * self.polygon.diameter) * grid.density
        span = min(grid.rows, int(2 * reach) + 2)
        rows = np.floor((self.points - self._corner).imag * grid.density - reach)
        rows = rows.clip(0, grid.rows - span).astype(np.int32)
        looks = self._blank_looks(span * width)
        scratch = np.zeros(2 * len(view.lit), complex), np.zeros(span * width, np.uint64)
        fill_looks(
            view.record,
            self.points,
            triangles,
            self._corner,
            grid.density,
            reach,
            width,
            rows,
            looks,
            *scratch,
        )
        return looks, 1 + (rows + 1) * np.int32(width)

    def _cells_seen(self) -> tuple[Masks, Indices]:
        """A cell must be seen whole. The checker is asked, so that it never disagrees."""
        shadow, looks = self.shadow, self._blank_looks(self._words)
        all_round = replace(self.rules, field_of_view=None)
        for look, point in zip(looks, self.points.tolist(), strict=True):
            seen = sees(shadow.grid, all_round, np.array([point.real, point.imag, 0]), shadow.cells.targets)
            look[:] = ~self._set(self._bits[shadow.cells.owners[~seen]])
        return looks, np.zeros(len(looks), np.int32)

    def cleared(self, route: Stands) -> NDArray[np.float64]:
        """For each cell, the round from which he cannot be in it. Infinite if he still can at the end."""
        cells, route, since = self.tables.everywhere.copy(), route.copy(), np.zeros(len(self._bits))
        for row in range(len(route)):
            tick(self.tables, cells, route[max(row - 1, 0)], route[row])
            since[self.flags(cells)] = (row + 1) * self.shadow.stride
        return np.where(self.flags(cells), np.inf, since)

    def poses(self, route: Stands) -> NDArray[np.float64]:
        """A route as `Trace.poses`. Within a tick, a robot moves and turns evenly."""
        rounds = np.arange((len(route) - 1) * self.shadow.stride + 1) / self.shadow.stride
        points, headings = self.points[route["post"].T], np.unwrap(route["heading"].T)
        tracks = [
            [np.interp(rounds, np.arange(len(route)), values) for values in (way.real, way.imag, heading)]
            for way, heading in zip(points, headings, strict=True)
        ]
        poses = np.array(tracks).transpose(0, 2, 1)
        poses[..., 2] = np.angle(np.exp(1j * poses[..., 2]))
        return poses

"""The boards of the two finite games. Nothing in them is geometry, so a graph makes a board too."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.decision.board import relations
from arena.decision.board.cells import cut, posts
from arena.decision.board.grid import Grid
from arena.decision.board.masks import Links, Masks, Spans, links_of, pack, spans_of, width
from arena.decision.board.threads import Workers
from arena.geometry.arrays import Points, as_pairs
from arena.polygon import Polygon
from arena.proof.certificate import POINT_UNIT, Layout
from arena.rules import STEP, Rules

if TYPE_CHECKING:
    pass

_SLICE = 128


class PursuerBoard(NamedTuple):
    """She keeps to posts, and he is anywhere in a cell."""

    clear: Masks  # for each post, the cells that she sees wholly
    caught: Masks  # those of them in which he is surely captured
    steps: Links  # the posts that she can step to, her own included
    reach: Links  # for each cell, the cells that he might move to
    reach_spans: Spans  # the same
    touch: Spans  # its neighbours, which say what counts as one shadow
    everywhere: Masks  # all the cells


class EvaderBoard(NamedTuple):
    """He keeps to the points of a roadmap, and she is anywhere in a cell."""

    hidden: Masks  # for each point, the cells from which it is surely not seen
    free: Masks  # those from which it is surely not captured
    steps: Links
    reach: Links  # for each cell, the cells that she might move to
    reach_spans: Spans
    everywhere: Masks


def pursuer_board(clear: Masks, caught: Masks, steps: Masks, reach: Masks, touch: Masks) -> PursuerBoard:
    """A board from relations that have one mask for each post or cell."""
    everywhere = pack(np.ones(len(reach), bool))
    return PursuerBoard(
        clear, caught, links_of(steps), links_of(reach), spans_of(reach), spans_of(touch), everywhere
    )


class Cutting:
    """A map cut by a grid of `density` squares to a step. It makes the boards of both games.

    With a `focus`, as in `Grid`, the cells away from it are few and large. That suits only his game.
    """

    def __init__(self, polygon: Polygon, rules: Rules, density: float, focus: Points | None = None) -> None:
        self.rules, self.grid = rules, Grid(polygon, density, focus)
        self.shards = cut(self.grid)
        self.cells = len(self.shards.shares)
        self._slack = -1e-10 if self.grid.is_round else 1e-7

    def posts(self, stride: int = 1) -> Points:
        return posts(self.grid, self.shards, stride)

    def roadmap(self, fineness: float, centred: bool) -> Points:
        """A lattice with `fineness` points to his longest move, and the corners that he may want to round.

        A centred lattice is shifted by half its spacing, off the walls of a round map and into its corridors.
        """
        exact = Fraction(self.rules.evader_speed) * Fraction(self.grid.density) / Fraction(fineness)
        spacing = max(1, math.floor(exact * POINT_UNIT / 2)) * 2 / POINT_UNIT
        # The lattice points in and about each square.
        firsts = np.unique(np.floor(self.shards.square / spacing) @ np.array([1, 1j]))
        span = np.arange(-1, math.ceil(1 / spacing) + 2)
        lattice = np.unique(firsts[:, None, None] + span[:, None] + 1j * span) + centred * (0.5 + 0.5j)
        return self.grid.settle(lattice * spacing, lattice[:0] if centred else self.grid.lookouts)

    def pursuer_board(self, points: Points, workers: Workers) -> PursuerBoard:
        clear, caught = self._masks(len(points)), self._masks(len(points))
        limits = self._limits(-relations.LENGTH_MARGIN)

        def look(part: slice) -> None:
            tally = np.zeros((self.cells, 2), np.int64)
            eyes, windows = points[part], self._windows()
            relations.look(self.shards, eyes, self._slack, limits, clear[part], caught[part], windows, tally)

        workers.share(look, len(points), _SLICE)
        return pursuer_board(
            clear, caught, self._steps(points, STEP, workers), *self._reach(self.rules.evader_speed)
        )

    def evader_board(self, points: Points, workers: Workers) -> EvaderBoard:
        seen, caught, limits = (
            self._masks(len(points)),
            self._masks(len(points)),
            self._limits(relations.LENGTH_MARGIN),
        )

        def expose(part: slice) -> None:
            relations.find_exposure(
                self.shards, points[part], limits, seen[part], caught[part], self._trail()
            )

        workers.share(expose, len(points), _SLICE // 8)
        everywhere, reach = pack(np.ones(self.cells, bool)), self._reach(STEP)[0]
        steps = self.his_steps(points, workers)
        return EvaderBoard(
            everywhere & ~seen, everywhere & ~caught, steps, links_of(reach), spans_of(reach), everywhere
        )

    def layout(self, points: Points) -> Layout:
        """What a certificate says of this cutting, and of the points that its strategy uses."""
        shards = np.column_stack(
            [self.shards.square, self.shards.triangle, self.shards.sides, self.shards.cell]
        )
        whole: NDArray[Any] = np.round(as_pairs(points) * POINT_UNIT)
        return Layout(
            self.grid.frame,
            self.grid.polygon.mesh.triangles,
            self.shards.cuts,
            shards,
            whole.astype(np.int64),
        )

    def his_steps(self, points: Points, workers: Workers) -> Links:
        return links_of(self._steps(points, self.rules.evader_speed, workers))

    def _masks(self, count: int) -> Masks:
        return np.zeros((count, width(self.cells)), np.uint64)

    def _windows(self) -> NDArray[np.void]:
        return np.empty(8 * len(self.shards.triangles) + 64, relations.WINDOW)

    def _trail(self) -> NDArray[np.int64]:
        return np.zeros((2, len(self.shards.triangles)), np.int64)

    def _limits(self, margin: float) -> tuple[float, float]:
        """Her sight range and the reach of a capture, in squares."""
        lengths = (self.rules.sight_limit, self.rules.capture_reach)
        sight, capture = (max(0.0, min(length, 1e9) * self.grid.density + margin) for length in lengths)
        return sight, capture

    def _steps(self, points: Points, speed: float, workers: Workers) -> Masks:
        longest = Fraction(speed) * Fraction(self.grid.density) * POINT_UNIT
        most = math.floor(longest**2) / POINT_UNIT**2
        steps = np.zeros((len(points), width(len(points))), np.uint64)

        def find(part: slice) -> None:
            relations.find_steps(
                self.shards, points[part], points, self._slack, most, steps[part], self._windows()
            )

        workers.share(find, len(points), _SLICE)
        return steps

    def _reach(self, speed: float) -> tuple[Masks, Masks]:
        """The cells that one move may join, in squares strictly nearer than `speed`; and neighbours."""
        most = math.ceil((Fraction(speed) * Fraction(self.grid.density)) ** 2) - 1
        reach, touch = self._masks(self.cells), self._masks(self.cells)
        order = np.argsort(self.shards.square[:, 0], kind="stable")
        longest = speed * self.grid.density + relations.LENGTH_MARGIN
        relations.find_reach(self.shards, order, most, longest, reach, touch, self._trail())
        return reach, touch

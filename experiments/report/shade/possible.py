"""Where he could be, given all that she has seen. It is for drawing only: no result depends on it.

The set is his own position whenever she sees him. Otherwise it grows by one of his moves, and loses what she
sees at each of her two looks. It is worked out from a trace alone, so no pursuer's code runs.

The solver's sets (arena/decision) must hold every place where he could be, and the search's
(evaders/search/hidden) only places that a legal walk reaches. This one need only be near, at any speed.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from arena.geometry.arrays import Points, as_pairs
from arena.geometry.sight import NOWHERE
from arena.trace import Trace
from experiments.report.drawing.regions import is_sweep, team_views, thinned
from experiments.report.shade import runners
from experiments.report.shade.coverage import WORK, Coverage, Coverages
from experiments.report.shade.squares import Squares
from experiments.report.sightings import Sightings

# Only this many rounds at the end of a game are followed.
MAX_ROUNDS = 3_000
# An outline is straightened by up to this share of a square.
_SMOOTHING = 0.5
_PIECE = 40  # points, on average


class Shade:
    """The places where he could be at the end of some rounds of a game, to within about one square.

    Attributes:
        first: the earliest round that is followed.
        assumed: whether he is taken to be anywhere out of her sight in that round, though she knew more.
        outlines: for each round in which she does not know his place, rings that have the set on their
            left. They overshoot walls and her view, and `region` cuts that off. A ring lists its `pieces`.
        size: the side of a square.
    """

    def __init__(
        self, trace: Trace, rounds: Iterable[int], work: int = WORK, shared: Coverages | None = None
    ) -> None:
        self.trace, self.first = trace, max(0, trace.rounds - MAX_ROUNDS)
        self.outlines: dict[int, list[list[int]]] = {}
        self.pieces: list[Points] = []
        self._numbers: dict[bytes, int] = {}
        self.assumed, self.size = False, 0.0
        seen = Sightings(trace, self.first)
        known = seen.at_either_look() | (seen.his_cells == NOWHERE) | trace.full_sight
        known &= not is_sweep(trace)
        rows = {round_ - self.first for round_ in rounds if round_ >= self.first}
        rows = {row for row in rows if not known[row]}
        if rows:
            start = int(np.flatnonzero(known[: min(rows)]).max(initial=-1)) + 1
            self.assumed = start == 0 < self.first
            hidden = (start + np.flatnonzero(~known[start : max(rows) + 1])).tolist()
            self._follow(seen, (shared or Coverages()).of(seen, len(hidden), work), hidden, rows)

    def region(self, round_: int) -> BaseGeometry:
        """The set as a shape in local coordinates. It is empty if she knows his place."""
        if round_ not in self.outlines:
            return shapely.Polygon()
        views = [
            shapely.make_valid(shapely.Polygon(as_pairs(view))) for view in team_views(self.trace, round_)
        ]
        return self.uncut(round_).intersection(self.trace.polygon.local_shape) - shapely.union_all(views)

    def uncut(self, round_: int) -> BaseGeometry:
        """The inside of a round's outline. A picture paints over the rest, since cutting it off is slow."""
        outline = self.outlines.get(round_, [])
        joined = (np.concatenate([self.pieces[number] for number in ring]) for ring in outline)
        rings = [shapely.LinearRing(as_pairs(ring)) for ring in joined if len(ring) > 2]
        return shapely.make_valid(shapely.build_area(shapely.union_all(rings)))

    def _follow(self, seen: Sightings, coverage: Coverage, hidden: list[int], wanted: set[int]) -> None:
        game, squares = seen.game, coverage.squares
        table, self.size, placed = squares.table, squares.size, seen.his_cells != NOWHERE
        homes = np.full(len(placed), NOWHERE)
        homes[placed] = squares.homes(seen.his[placed])
        running, queue = np.zeros(len(table), runners.RUNNER), np.empty(len(table), np.int64)
        points, rings = np.empty(4 * len(table), np.complex128), np.empty(4 * len(table), np.int64)
        for previous, row in zip([-1, *hidden], hidden, strict=False):
            if row == 0:
                running["at"], running["cell"] = table["site"], table["cell"]
            else:
                if previous != row - 1 or previous < 0:
                    running["cell"], running["gap"] = NOWHERE, math.inf
                him = seen.his[row - 1], seen.his_cells[row - 1], homes[row - 1]
                runners.spread(game, table, running, queue, *him)
            for look in range(max(0, row - 1), row + 1):
                runners.look(running, coverage.horizon(look), coverage.sites_seen(look))
            if row in wanted:
                ends = runners.outline(
                    game, table, running, self.size, homes[row], coverage.sites_seen(row), points, rings
                )
                self.outlines[self.first + row] = self._pieced(points[:ends], rings[:ends], squares)

    def _pieced(self, points: Points, rings: NDArray[np.int64], squares: Squares) -> list[list[int]]:
        """Rings are cut at places that depend only on the points, so most pieces recur in other rounds."""
        cuts = (points.real * 0.754877666 + points.imag * 0.569840291) % 1 < 1 / _PIECE
        starts = np.flatnonzero(cuts | (np.diff(rings, prepend=-1) > 0))
        outline: list[list[int]] = [[] for _ in range(rings.max(initial=-1) + 1)]
        edges = pairwise([*starts.tolist(), len(points)])
        for ring, (start, end) in zip(rings[starts].tolist(), edges, strict=True):
            number = self._numbers.setdefault(points[start:end].tobytes(), len(self.pieces))
            if number == len(self.pieces):
                self.pieces.append(squares.corner + self.size * _smoothed(points[start:end]))
            outline[ring].append(number)
        return outline


def _smoothed(line: Points) -> Points:
    if len(line) <= 8:
        return line
    evened = line.copy()
    evened[1:-1] = (line[:-2] + 2 * line[1:-1] + line[2:]) / 4
    return thinned(evened, _SMOOTHING)

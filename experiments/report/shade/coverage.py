"""Which squares of a map a recorded team sees in each round. The shade and the heat map share the answers."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.report.shade import runners
from experiments.report.shade.squares import Squares
from experiments.report.sightings import Sightings

# Squares times rounds, for one robot. It sets the number of squares.
WORK = 6_000_000
_FEWEST_SQUARES, _MOST_SQUARES = 2_500, 14_000


class Coverage:
    """Squares over the floor, each looked at when it is first asked about.

    Attributes:
        squares: about `count` of them.
        answers: for each distinct pose of the team, and each square, what `runners.site_in_view` has found.
        poses: each row's index in `answers`.
    """

    def __init__(self, seen: Sightings, count: int) -> None:
        self.seen, self.count = seen, count
        self.squares = Squares(seen.trace.polygon, count, seen.trace.rules.evader_radius)
        distinct, poses = np.unique(seen.poses.round(9), axis=0, return_inverse=True)
        self.poses, self.answers = poses.ravel(), np.zeros((len(distinct), len(self.squares.table)), np.int8)

    def view(self, row: int) -> tuple[Any, NDArray[np.int8]]:
        """The team in a row, and its answers."""
        return self.seen.teams[row], self.answers[self.poses[row]]

    def longest_unseen(self) -> NDArray[np.float64]:
        """For each square, the most rounds on end that a body at its site is unseen. Infinite if all."""
        longest, since = np.zeros((2, len(self.squares.table)), np.int64)
        for row in range(len(self.poses)):
            runners.count_unseen(self.seen.game, self.squares.table, *self.view(row), since)
            np.maximum(longest, since, out=longest)
        return np.where(longest == len(self.poses), np.inf, longest)


class Coverages:
    """Until she sees him her moves do not depend on him, so the games of a page often share a `Coverage`."""

    def __init__(self) -> None:
        self._known: dict[tuple[Any, ...], Coverage] = {}

    def of(self, seen: Sightings, rounds: int, work: int = WORK) -> Coverage:
        """One that is as fine as `work` allows, if so many of its rounds are to be looked at."""
        trace = seen.trace
        # More robots cost less than in proportion, since the first to see a square settles it.
        effort = (1 + len(trace.partner_paths)) ** 0.3
        count = int(min(max(work / rounds, _FEWEST_SQUARES) / effort, _MOST_SQUARES))
        key = id(trace.polygon), trace.rules, seen.poses.tobytes()
        if key not in self._known or self._known[key].count < count:
            self._known[key] = Coverage(seen, count)
        return self._known[key]

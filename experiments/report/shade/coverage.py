"""Which squares of a map a recorded team sees in each round. The shade and the heat map share the answers."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena.system.jit import Record
from experiments.report.shade.horizons import Horizon
from experiments.report.shade.squares import Squares
from experiments.report.sightings import Sightings

# Squares times rounds, for one robot. It sets the number of squares.
WORK = 6_000_000
_FEWEST_SQUARES, _MOST_SQUARES = 2_500, 14_000


class Coverage:
    """About `count` squares over the floor. Each pose looks at them when it is first asked about."""

    def __init__(self, seen: Sightings, count: int) -> None:
        self.seen, self.count, trace = seen, count, seen.trace
        self.squares = Squares(trace.polygon, count, trace.rules.evader_radius)
        self._sites = self.squares.table["site"].copy()
        poses = np.hstack([seen.eyes.real, seen.eyes.imag, seen.headings]).round(9)
        self._poses = np.unique(poses, axis=0, return_inverse=True)[1].ravel().tolist()
        self._horizon, self._scanned = Horizon(trace.polygon, trace.rules, len(trace.poses)), -1
        self._answers: dict[int, NDArray[np.bool_]] = {}

    def horizon(self, row: int) -> Record:
        """What the team sees in a row, until another row is asked about."""
        if self._scanned != self._poses[row]:
            self._scanned, seen = self._poses[row], self.seen
            self._horizon.scan(seen.eyes[row], seen.cells[row], seen.headings[row])
        return self._horizon.record

    def sites_seen(self, row: int) -> NDArray[np.bool_]:
        """For each square, whether a body at its site is in view in a row."""
        if (pose := self._poses[row]) not in self._answers:
            self.horizon(row)
            self._answers[pose] = self._horizon.sees(self._sites)
        return self._answers[pose]

    def longest_unseen(self) -> NDArray[np.float64]:
        """For each square, the most rounds on end that a body at its site is unseen. Infinite if all."""
        longest, since = np.zeros((2, len(self._sites)), np.int32)
        for row in range(len(self._poses)):
            since = (since + 1) * ~self.sites_seen(row)
            np.maximum(longest, since, out=longest)
        return np.where(longest == len(self._poses), np.inf, longest)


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
        key = id(trace.polygon), trace.rules, seen.eyes.tobytes(), seen.headings.tobytes()
        if key not in self._known or self._known[key].count < count:
            self._known[key] = Coverage(seen, count)
        return self._known[key]

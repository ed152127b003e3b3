"""The definitions that the second checks of both strategies share. Item r of an array is about round r."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from arena.rules import STEP, TOLERANCE
from pursuers.evidence import (
    NO,
    UNSURE,
    YES,
    Evidence,
    Points,
    Truths,
    earlier,
    every,
    fails,
    holds,
    some,
    surely,
)
from pursuers.paper.outline import Reals, SweptPolygon, agreed, along


def only_where(asked: Truths, question: Callable[[int], int]) -> Truths:
    """`asked` and a slow question about a round, which is put only where its answer matters."""
    answers = np.zeros(len(asked), np.int8)
    for number in np.flatnonzero(asked).tolist():
        answers[number] = question(number)
    return every(asked, answers)


def event_counts(events: Truths) -> NDArray[np.int64]:
    """Two rows: the fewest and the most events that there have been by each round."""
    return np.cumsum([events == YES, events != NO], axis=1)


def latest(flags: NDArray[np.bool_]) -> NDArray[np.int64]:
    """For each round, the last one so far that is flagged, or 0."""
    return np.maximum.accumulate(np.where(flags, np.arange(len(flags)), 0))


class Rounds:
    """A game in which he goes from `e0` to `e1`, and then she from `p0` to `p1`.

    Coordinates are taken from `p0` in the frame whose horizontal is `right`, with heights toward where he
    was.
    """

    def __init__(self, evidence: Evidence, outline: SweptPolygon, right: Points) -> None:
        self.evidence, self.outline, self.right = evidence, outline, right
        self.p1, self.e1 = evidence.hers, evidence.his
        self.p0, self.e0 = earlier(self.p1), earlier(self.e1)
        self.scale = min(evidence.trace.capture_radius, STEP)
        self.offset, self.band = self.scale / 2, self.scale * math.sqrt(3) / 2
        self.side = np.where(along(self.e0 - self.p0, right * 1j) > 0, 1, -1)
        self.up = right * 1j * self.side
        self.x0, self.x1, self.moved = (along(to - self.p0, right) for to in (self.e0, self.e1, self.p1))
        self.y0, self.y1, self.advance = (along(to - self.p0, self.up) for to in (self.e0, self.e1, self.p1))
        self.played = every(evidence.answered, YES - evidence.captured)

    def at(self, number: int, x: float, y: float) -> complex:
        return complex(self.p0[number] + x * self.right[number] + y * self.up[number])

    @cached_property
    def begins_in_rook_position(self) -> Truths:
        """Definition 2.0.2."""
        return every(self.evidence.answered, self.evidence.seen_before, holds(self.offset - np.abs(self.x0)))

    @cached_property
    def ends_in_rook_position(self) -> Truths:
        return every(self.evidence.seen_after, holds(self.offset - np.abs(self.x1 - self.moved)))

    @cached_property
    def near_frontier(self) -> Truths:
        """The premise of Lemma 2.4."""
        return holds(self.band - self.y1)

    @cached_property
    def short_of_lemma_7(self) -> Truths:
        """He ends his move in sight and within 1 in x, and she advances by less than 7/22."""
        within = every(self.evidence.seen_between, holds(STEP - np.abs(self.x1)))
        return every(within, fails(self.advance - 7 / 22 * self.scale))

    def obstructed(self, number: int, point: complex) -> int:
        """Whether a wall is in her way to a point, or hides him from there."""
        return YES - int(self.outline.clear([self.p0[number], point], [point, self.e1[number]]).min())

    def walled_off(self, number: int) -> int:
        """Whether a wall beneath her sight of him leaves no point of rook position within her step.

        If she can get to one and see him from it, the way is clear too for any higher one that is still
        beneath that line of sight, so the highest settles it.
        """
        x, y = float(self.x1[number]), float(self.y1[number])

        def for_offset(offset: float) -> int:
            across = min(abs(x) - offset, STEP)
            height = math.sqrt(STEP**2 - across**2)
            if across <= 0 or math.atan2(height, across) >= math.atan2(y, abs(x)):
                return NO
            return self.obstructed(number, self.at(number, math.copysign(across, x), height))

        return int(agreed(*(for_offset(self.offset + slack) for slack in (-2 * TOLERANCE, 2 * TOLERANCE))))

    def invades(self, checkpoints: Points, right: Points, chain: int, asked: Truths) -> Truths:
        """Definition 2.0.7: whether he ends a round in the territory of a checkpoint on a chain.

        The checkpoint is the territory's last point in the sweep, and the far end of the guarded frontier is
        the first point of the rest. Between those two sweep lines, her side is the chain's.
        """
        behind = every(asked, fails(self.outline.ahead(self.e1, checkpoints)))
        beneath = fails(-chain * along(self.e1 - checkpoints, right * 1j))

        def beyond_the_far_end(number: int) -> int:
            checkpoint, left = complex(checkpoints[number]), -complex(right[number])
            ends = checkpoint + left * np.array(self.outline.ray(checkpoint, left))
            return int(agreed(*fails(self.outline.ahead(self.e1[number], ends))))

        return some(
            every(behind, beneath), only_where(every(behind, surely(beneath != YES)), beyond_the_far_end)
        )

    def exceeds(self, counts: NDArray[np.int64] | Reals, fixed: float, per_diameter: float) -> Truths:
        """Whether a count, as from `event_counts`, is over a bound that grows with the geodesic diameter."""
        if counts.max() <= fixed + per_diameter * self.outline.least_diameter:
            return np.zeros(counts.shape[1], np.int8)
        least, most = (fixed + per_diameter * size for size in self.outline.diameter)
        return some(fails(most - counts[0]), every(fails(least - counts[-1]), UNSURE))

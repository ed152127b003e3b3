"""What a second check is given, and how it answers.

A second check works a claim out again from a finished game, sharing no geometry with the compiled one. A
strategy offers hers in `Strategy.second_checks`. Each returns `Truths`, whose item r says whether the claim
breaks in round r. Search exploits rounding, so there is a third answer, `UNSURE`, for whatever hangs on less
than the tolerance. The three are ordered: `&` is `every`, `|` is `some`, and "not" is `YES - truths`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arena.referee import sightings
from arena.rules import TOLERANCE
from arena.trace import Trace

NO, UNSURE, YES = range(3)  # also the values of `arena.referee.Sight`, for "she sees him"

Truths = NDArray[np.int8]
Points = NDArray[np.complex128]
SecondChecks = Mapping[str, Callable[[], Truths]]


class Undeclared(Exception):
    """A check needs what she declared, and she has not been played again."""


def every(*parts: ArrayLike) -> Truths:
    return np.asarray(reduce(np.minimum, parts), np.int8)


def some(*parts: ArrayLike) -> Truths:
    return np.asarray(reduce(np.maximum, parts), np.int8)


def surely(flags: ArrayLike) -> Truths:
    """Booleans that no rounding can affect."""
    return np.where(flags, YES, NO).astype(np.int8)


def holds(margin: ArrayLike) -> Truths:
    """Whether a margin is 0 or more, but for rounding. Compiled checks draw their line inside `UNSURE`."""
    value = np.asarray(margin)
    return (value >= -2 * TOLERANCE).astype(np.int8) + (value >= -TOLERANCE / 16)


def fails(margin: ArrayLike) -> Truths:
    return every(YES - holds(margin))


def earlier(values: NDArray[Any]) -> NDArray[Any]:
    """Item r is the value of round r - 1. The start stands in for the round before it."""
    return np.concatenate([values[:1], values[:-1]])


@dataclass(frozen=True, eq=False)
class Evidence:
    """A legal game. Item r of every array is about round r, and item 0 about the start.

    Attributes:
        declared: her `MEMORY` after each round, or None if she was not played again.
        binding: the `Binding` that she was played again with, or None.
    """

    trace: Trace
    declared: NDArray[np.void] | None = None
    binding: Any = None

    def memories(self, layout: np.dtype[np.void] | None = None) -> NDArray[np.void]:
        """Her declarations, in her own layout. They are evidence, which a check must not take on trust."""
        if self.declared is None:
            raise Undeclared
        return self.declared if layout is None else np.ascontiguousarray(self.declared).view(layout)

    @cached_property
    def numbers(self) -> NDArray[np.int64]:
        return np.arange(self.trace.rounds + 1)

    @cached_property
    def hers(self) -> Points:
        """Where she ends each round, in local coordinates."""
        return self.trace.pursuer_path[:, 0] + 1j * self.trace.pursuer_path[:, 1]

    @cached_property
    def his(self) -> Points:
        return self.trace.evader_path[:, 0] + 1j * self.trace.evader_path[:, 1]

    @cached_property
    def _sightings(self) -> Truths:
        return np.array(sightings(self.trace), np.int8).T

    @property
    def seen_before(self) -> Truths:
        """Whether she sees him as the round begins, by the trace's own rules."""
        return earlier(self.seen_after)

    @property
    def seen_between(self) -> Truths:
        return self._sightings[0]

    @property
    def seen_after(self) -> Truths:
        return self._sightings[1]

    @cached_property
    def captured(self) -> Truths:
        """Whether he is caught as the round ends."""
        return every(self.seen_after, self._near_enough(0))

    def _near_enough(self, rounds_ago: int) -> Truths:
        """Whether he is within the capture radius of some robot, if her goal asks for that."""
        rules, robots = self.trace.rules, (self.trace.team_paths @ (1, 1j)).T
        gaps = np.abs(self.his[:, None] - (earlier(robots) if rounds_ago else robots)).min(axis=1)
        return holds((rules.capture_radius if rules.goal == "capture" else np.inf) - gaps)

    @cached_property
    def answered(self) -> Truths:
        """Whether she made a legal move. A round without one is checked against none of her own claims."""
        moved = every(YES - every(self.seen_between, self._near_enough(1)))
        moved[0], moved[1:-1] = NO, YES  # the game went on
        if (self.trace.violation or {}).get("claim") in ("legal-move", "no-crash"):
            moved[-1] = NO
        return moved

    def outlasts(self, bound: float) -> Truths:
        """The second check of a bound on the capture time."""
        return fails(bound - self.numbers)

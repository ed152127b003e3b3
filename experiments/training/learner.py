"""What a training method is to the loop that runs it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol

from evaders.learned.policy import LearnedPolicy
from experiments.cluster import Pool

# A learner's whole state, as flat lists of numbers by name.
Numbers = dict[str, list[float]]


@dataclass(frozen=True)
class Lesson:
    """What one seed did in one step of training.

    Attributes:
        reward: the mean return of its games, or None if it had no round to learn from.
        broken: how many of its games ended in a broken claim.
        untrained: the reward of the untrained policy in the same games, if it played them.
    """

    seed: int
    rounds: int
    reward: float | None
    broken: int
    untrained: float | None = None


@dataclass
class Checkpoint:
    """All that resuming needs."""

    lessons: list[Lesson] = field(default_factory=list)
    state: Numbers = field(default_factory=dict)


class Learner(Protocol):
    """A training method. Its constructor takes the recipe and the budget."""

    @property
    def state(self) -> Numbers: ...

    @state.setter
    def state(self, state: Numbers) -> None: ...

    def step(self, pool: Pool) -> list[Lesson]:
        """Train a little. The outcome does not depend on the pool."""

    def policies(self) -> dict[int, LearnedPolicy]:
        """Each seed's policy as it stands."""

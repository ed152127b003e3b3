"""What an evader is: a function that attacks one game within a budget, and what it hands back.

Paths are complex arrays in local coordinates that begin at his start, so `game.play(path)` gives the trace.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from envs.game import Game

Path = NDArray[np.complex128]

# What passes between a search and a guide.
ADVICE = np.dtype(
    [
        ("noise", "c16"),  # from the search: 0 for the guide's own choice, else a point of the unit disc
        ("target", "c16"),  # the guide's answer: where he should head
    ],
    align=True,
)


@dataclass(frozen=True)
class SearchResult:
    """What one search found. Finding nothing is evidence that the claims hold, never proof.

    Attributes:
        longest: the longest game that ended in capture or cutoff, or failing that the longest of any.
        findings: for each enforced claim that broke, a few short games that break it in their last round.
            They differ in the branches that she took in that round, and the shortest is first.
            If it broke only together with another claim, their traces name that one.
        refutations: the same for the claims that end no game, which by default are the refuted ones.
        rounds: how many rounds were simulated.
        first_finding: how many had been simulated when an enforced claim first broke, or None.
    """

    longest: Path
    findings: dict[str, list[Path]]
    refutations: dict[str, list[Path]]
    rounds: int
    first_finding: int | None

    @property
    def best(self) -> Path:
        """His best game: the longest in which he evades forever or breaks a claim, or else `longest`."""
        wins = (path for paths in self.findings.values() for path in paths)
        return max(wins, key=len, default=self.longest)


@dataclass
class Guide:
    """A policy made ready for one game. Searches try its moves first and play it in their rollouts.

    Attributes:
        advise: address of a routine `advise(data, game, state, advice)` (see `address_of`), which
            reads a `GAME` and a `STATE`, changes neither, and sets the target of an `ADVICE`.
        data: address of the record passed to it.
        owned: whatever those addresses point to.
    """

    advise: int
    data: int = 0
    owned: list[Any] = field(default_factory=list)


class Policy(Protocol):
    """Anything that can guide a search."""

    def guide(self, game: Game) -> Guide: ...


@dataclass(frozen=True)
class Request:
    """What an evader is asked to do. One request gives one result.

    Attributes:
        budget: how many rounds to simulate. It is overrun only to play the prefix and to finish one game.
        policy: a guide for the search's moves and rollouts.
        prefix: his path so far, from the start. Every game continues it.
        lattice: keep him to the lattice of this spacing, as `evaders.solver.solve` does.
    """

    game: Game
    budget: int
    seed: int
    policy: Policy | None = None
    prefix: Path | None = None
    lattice: float | None = None


class Evader(Protocol):
    """An entry of the registry. It takes the fields of a `Request`; `evader` makes one."""

    def __call__(
        self,
        game: Game,
        budget: int,
        seed: int,
        *,
        policy: Policy | None = None,
        prefix: Path | None = None,
        lattice: float | None = None,
    ) -> SearchResult: ...


def evader(attack: Callable[[Request], SearchResult]) -> Evader:
    """Decorate a function of a `Request`, to make it an `Evader`."""

    @functools.wraps(attack)
    def called(game: Game, budget: int, seed: int, **options: Any) -> SearchResult:
        return attack(Request(game, budget, seed, **options))

    del called.__wrapped__  # or `inspect.signature` would show the request
    return called

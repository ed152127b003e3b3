"""Whole games against a deadline, in which her seed is kept from him, and the work that they cost."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from arena.rules import Outcome
from arena.system.jit import Record, call, copy_record, kernel, new_record, struct
from envs.game import Game
from envs.step import STATE, play_round
from evaders.protocol import ADVICE, Guide, Policy
from pursuers.claims import CAPTURES

Seeds = NDArray[np.int64]

# Work is counted, not timed, so that one seed gives one result. Its unit is one robot's test of sight.
_COMPILED_ROUND, _PYTHON_ROUND, _CALL = 5, 400, 3000

_SEAT = struct([("advise", "i8"), ("data", "i8"), ("advice", ADVICE), ("known", STATE), ("state", STATE)])
RESULT = struct(
    [
        ("ended", "i8"),  # the round in which she caught him, or one past the deadline
        ("rounds", "i8"),  # that were played
        ("fault", "?"),  # she crashed or moved illegally, and so never caught him
    ]
)


class Conduct(Policy, Protocol):
    def cost(self, guide: Guide, rounds: int) -> int:
        """The work of the choices that a guide of his has made since the last call, in so many rounds."""


class Intruder(NamedTuple):
    """A start and a way to play on from it. His moves depend only on the game so far."""

    start: complex
    policy: Conduct


@kernel
def _play(
    game: Record,
    seat: Record,
    start: Record,
    seeds: Seeds,
    results: NDArray[np.void],
    path: NDArray[np.complex128],
) -> None:
    state, known = seat.state, seat.known
    for index in range(len(seeds)):
        copy_record(state, start)
        state.luck, path[0] = seeds[index], start.evader
        while state.outcome == Outcome.PLAYING and not game.aborted:
            # The only door through which the game reaches him.
            copy_record(known, state)
            known.luck = game.turn.draw = 0
            call(seat.advise, (seat.data, game, known, seat.advice))
            path[state.round + 1] = seat.advice.target
            play_round(game, state, seat.advice.target)
        result = results[index]
        result.ended = state.round if state.outcome == Outcome.CAPTURED else game.deadline + 1
        result.rounds, result.fault = state.round, 0 <= state.claim < CAPTURES


def draw_seeds(random: np.random.Generator, count: int) -> Seeds:
    """Seeds for her, small enough for any reader of JSON."""
    return random.integers(2**53, size=count)


class Trials:
    """Plays one game again and again. It takes the game over, and no longer checks her own claims there.

    Attributes:
        path: his start, and the points that he headed for, in the latest game.
    """

    def __init__(self, game: Game) -> None:
        assert game.rules.deadline is not None
        self.game, self.deadline = game, game.rules.deadline
        game.record["check"] = 0
        self.round_cost = game.robots * (_COMPILED_ROUND if game.strategy.compiled else _PYTHON_ROUND)
        self.path = np.zeros(self.deadline + 1, np.complex128)
        self._seat, self._looks = new_record(_SEAT), 0

    @property
    def work(self) -> int:
        return self.game.rounds_played * self.round_cost + self._looks * self.game.robots

    def charge(self, looks: int) -> None:
        self._looks += looks

    def play(self, intruder: Intruder, seeds: Seeds, guide: Guide | None = None) -> NDArray[np.void]:
        """A `RESULT` for each of her seeds. `guide` is his policy's, if that is at hand."""
        guide, results = guide or intruder.policy.guide(self.game), np.zeros(len(seeds), RESULT)
        self._seat["advise"], self._seat["data"] = guide.advise, guide.data
        _play(self.game.record, self._seat, self.game.start(intruder.start), seeds, results, self.path)
        self.game.raise_pending()
        self.charge(_CALL + intruder.policy.cost(guide, int(results["rounds"].sum())))
        return results

    def merit(self, results: NDArray[np.void], patience: float = 0.2) -> float:
        """His survival, and with the weight `patience` the time that he lasts, which guides him while that is
        0.
        """
        ended = results["ended"]
        return float(np.mean(ended > self.deadline) + patience * np.mean(ended) / (self.deadline + 1))

    def race(self, rivals: Sequence[Intruder], budget: float, random: np.random.Generator) -> list[Intruder]:
        """The rivals, best first, by successive halving. Those of one heat meet the same seeds.

        If the budget runs out in the first heat, the rest of them are dropped.
        """
        until, ranked = self.work + budget, list(range(len(rivals)))
        totals, left = np.zeros(len(rivals)), len(rivals)
        while left > 1 and self.work < until:
            share, games, done = (until - self.work) / math.ceil(math.log2(left)), 1, 0
            began = self.work
            while games:
                seeds = draw_seeds(random, games)
                for place, index in enumerate(ranked[:left]):
                    if self.work >= until and not totals[index]:
                        left = max(place, 1)
                        break
                    totals[index] += games * self.merit(self.play(rivals[index], seeds))
                done, spent = done + games, self.work - began
                games = max(0, min(4 * done, int((share - spent) * done / spent)))
            ranked[:left] = sorted(ranked[:left], key=lambda index: -totals[index])
            left = (left + 1) // 2
        return [rivals[index] for index in ranked]

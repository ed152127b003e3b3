"""What Outrook adds to the time of a plain Python pursuer, in a search.

Her own time is found apart from the search: a sample of the calls that she got is made again in a bare loop,
with the answers of `polygon.sees` and `polygon.shortest_path` ready. All the rest of the search's time counts
as Outrook's: those helpers, her memory, the relay, the step and the search itself.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from copy import deepcopy
from itertools import count, cycle
from statistics import median
from typing import Any, NamedTuple

from arena.generators import generate
from arena.polygon import Polygon
from envs.game import Game
from evaders.registry import run_evader
from experiments.bench import opponents
from experiments.bench.figures import Measurement, rounded
from pursuers.plugins.player import AUDIT_PERIOD
from pursuers.plugins.views import Map, Seen

# What she is like, her class, and the rounds of each search.
_PURSUERS = (
    ("no memory", opponents.Interceptor, 20_000),
    ("small memory", opponents.Watchman, 20_000),
    ("large table in constants", opponents.DeclaredSurveyor, 20_000),
    ("large table not in constants", opponents.Surveyor, 400),
    ("growing list", opponents.Diarist, 1000),
    ("look-ahead", opponents.Strategist, 5000),
    ("grid of beliefs", opponents.BeliefGrid, 1000),
)
_SEARCHES = ("beam", "mcts")
_SAMPLES = 100


class Costs(NamedTuple):
    """The CPU seconds of a round, and the part of them that her own code takes."""

    whole: float
    own: float

    @property
    def share(self) -> float:
        """Outrook's time over hers."""
        return self.whole / self.own - 1


class _Tape:
    """Stands in for her `polygon`. It notes the helpers' answers, and after `rewind` gives those again."""

    def __init__(self, polygon: Map) -> None:
        self.vertices, self.holes = polygon.vertices, polygon.holes
        self._answers: list[Any] = []
        self.sees, self.shortest_path = map(self._noting, (polygon.sees, polygon.shortest_path))

    def _noting(self, helper: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
        def noted(a: Any, b: Any) -> Any:
            self._answers.append(helper(a, b))
            return self._answers[-1]

        return noted

    def rewind(self) -> None:
        answers = cycle(self._answers)
        self.sees = self.shortest_path = lambda a, b: next(answers)


def _search(polygon: Polygon, kind: type, budget: int) -> tuple[int, float]:
    """The rounds and seconds of the searches. Each has a new game, which has remembered no answer."""
    games = [Game(polygon, kind) for _ in _SEARCHES]
    began = time.thread_time()
    rounds = sum(
        run_evader(name, game, budget, 0).rounds for name, game in zip(_SEARCHES, games, strict=True)
    )
    return rounds, time.thread_time() - began


def _copy(pursuer: Any, polygon: Any) -> Any:
    """Her object, with another `polygon`. Her tables, which are dicts, are shared."""
    kept = {id(value): value for value in vars(pursuer).values() if isinstance(value, dict)}
    return deepcopy(pursuer, kept | {id(pursuer.polygon): polygon})


def _calls(polygon: Polygon, kind: Any, budget: int) -> tuple[int, list[tuple[Any, Seen]]]:
    """How often the searches call her, and an even sample of those calls: her object, and what she sees."""
    numbers, sample, stride = count(), [], max(1, budget // _SAMPLES) | 1

    def move(self: Any, seen: Seen) -> Any:
        if next(numbers) % stride == 0:
            sample.append((_copy(self, self.polygon), deepcopy(seen)))
        return kind.move(self, seen)

    _search(polygon, type(kind.__name__, (kind,), {"move": move}), budget)
    return next(numbers), sample


def _own_time(kind: Any, sample: list[tuple[Any, Seen]]) -> float:
    """The seconds of one call, without the helpers'."""
    tape = _Tape(sample[0][0].polygon)
    for _ in range(2):
        calls = [(_copy(pursuer, tape), deepcopy(seen)) for pursuer, seen in sample]
        began = time.thread_time()
        for pursuer, seen in calls:
            kind.move(pursuer, seen)
        seconds = time.thread_time() - began
        tape.rewind()
    return seconds / len(sample)


def costs(polygon: Polygon, kind: type, budget: int, repeats: int) -> Costs:
    """For a class that keeps her map in `self.polygon`, and changes no dict. Audits count as Outrook's."""
    calls, sample = _calls(polygon, kind, budget)
    needed, whole, own = calls * AUDIT_PERIOD / (AUDIT_PERIOD + 1), [], []
    for _ in range(repeats):
        rounds, seconds = _search(polygon, kind, budget)
        whole.append(seconds / rounds)
        own.append(_own_time(kind, sample) * needed / rounds)
    return Costs(median(whole), median(own))


def share_of_a_round(quick: bool) -> Iterator[Measurement]:
    hall = generate("pillars", 0, 24)
    for what, kind, budget in _PURSUERS:
        found = costs(hall, kind, budget // 10 if quick else budget, 1 if quick else 5)
        yield Measurement(
            f"Outrook's share of a Python round, {what}",
            f"{rounded(1e6 * (found.whole - found.own))} µs, {rounded(found.share)} times",
            f"her own: {rounded(1e6 * found.own)} µs; {rounded(1 / found.whole)} rounds a second",
            "under a third",
            found.share,
            found.share < 1 / 3,
        )

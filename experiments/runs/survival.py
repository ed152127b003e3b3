"""The work behind an estimate: train each kind of evader, choose one, and only then play the fresh seeds.

Each stage draws her seeds from a stream of its own. Tasks do not depend on the workers, so neither do
results.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.polygon import Polygon
from arena.rules import Rules
from envs.game import Game
from evaders.honest import KINDS
from evaders.honest.roadmap import Roadmap, roadmap_of
from evaders.honest.trials import Intruder, Seeds, Trials, draw_seeds
from experiments.cluster import Pool
from experiments.results.progress import Progress, stage
from pursuers.protocol import Strategy

# The work that each kind is given at effort 1, in each stage.
TRAINING, CHOOSING, MEASURING = 250_000_000, 60_000_000, 160_000_000
# Unless their number is given, fresh games are as many as the work allows, in batches and up to a limit.
# The chosen evader gets the larger share of that work, and the larger batches.
_CHOSEN, _OTHER, MOST_GAMES = (2.0, 100), (0.5, 20), 10_000
_TRAIN, _CHOOSE, _MEASURE = range(3)
_SHARES = 4  # tasks for one evader's fresh games


class Setting(NamedTuple):
    polygon: Polygon
    strategy: Strategy
    rules: Rules

    def game(self) -> Game:
        """Her own claims end no game: only a capture, the deadline and her faults do."""
        return Game(self.polygon, self.strategy, rules=self.rules, enforce=())


class Entrant(NamedTuple):
    """The best evader of a kind, with his merit and the work of one game, both on the seeds for choosing."""

    name: str
    intruder: Intruder
    merit: float
    cost: float


class Record(NamedTuple):
    """An entrant's fresh games: her seed and a `RESULT` for each."""

    entrant: Entrant
    seeds: Seeds
    results: NDArray[np.void]


def _enter(task: tuple[Setting, Roadmap, str, float, int]) -> Entrant:
    setting, roadmap, name, effort, seed = task
    trials = Trials(setting.game())
    intruder = KINDS[name](trials, roadmap, effort * TRAINING, np.random.default_rng([seed, _TRAIN]))
    random, began = np.random.default_rng([seed, _CHOOSE]), trials.work
    batches: list[NDArray[np.void]] = []
    while not batches or (trials.work < began + effort * CHOOSING and 16 * len(batches) < MOST_GAMES):
        batches.append(trials.play(intruder, draw_seeds(random, 16)))
    results = np.concatenate(batches)
    return Entrant(name, intruder, trials.merit(results, patience=1e-6), (trials.work - began) / len(results))


def _measure(task: tuple[Setting, Intruder, Seeds]) -> NDArray[np.void]:
    setting, intruder, seeds = task
    return Trials(setting.game()).play(intruder, seeds)


def warm_up(setting: Setting) -> None:
    """Compile here, once, and not in each worker."""
    brief = setting._replace(rules=replace(setting.rules, deadline=2))
    roadmap = roadmap_of(brief.game())
    for name in KINDS:
        _enter((brief, roadmap, name, 1e-6, 0))


def contest(
    setting: Setting, effort: float, seed: int, games: int | None, pool: Pool, progress: Progress
) -> list[Record]:
    """A record for each kind. The chosen one is first."""

    def run(name: str, function: Callable[[Any], Any], tasks: Sequence[Any]) -> list[Any]:
        done = {}
        with stage(progress, name, len(tasks)):
            for index, result in pool.imap_unordered(function, tasks):
                done[index] = result
                progress.update(len(done), 0, 0)
        return [done[index] for index in range(len(tasks))]

    roadmap = roadmap_of(setting.game())
    entrants = run("Training evaders", _enter, [(setting, roadmap, name, effort, seed) for name in KINDS])
    entrants.sort(key=lambda entrant: -entrant.merit)
    counts = [
        games or _affordable(one, effort, *(_CHOSEN if one is entrants[0] else _OTHER)) for one in entrants
    ]
    seeds = draw_seeds(np.random.default_rng([seed, _MEASURE]), max(counts))
    tasks = [
        (setting, entrant.intruder, share)
        for entrant, count in zip(entrants, counts, strict=True)
        for share in np.array_split(seeds[:count], _SHARES)
    ]
    shares = run("Playing fresh seeds", _measure, tasks)
    return [
        Record(entrant, seeds[: counts[index]], np.concatenate(shares[index * _SHARES :][:_SHARES]))
        for index, entrant in enumerate(entrants)
    ]


def _affordable(entrant: Entrant, effort: float, share: float, batch: int) -> int:
    return batch * max(1, int(min(share * effort * MEASURING / entrant.cost, MOST_GAMES) / batch))

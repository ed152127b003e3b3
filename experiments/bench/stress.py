"""A stress test for the paper's strategies, which breeds polygons together with games (docs/evidence.md).

A polygon search attacks each child from scratch, and so loses a fault that needs both an odd shape and an odd
game. Here a child inherits the game that led to a rare round, and is attacked from there.
"""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import typer

from arena.assumptions import check_assumptions
from arena.chains import as_points
from arena.generators import generate
from arena.jit import location, new_record
from arena.mutation import mutate
from arena.polygon import Polygon
from arena.trace import Trace
from envs.game import Game
from evaders.protocol import Path as Walk
from evaders.rounds import start_at
from evaders.search import Search
from evaders.tables import WORK
from experiments.bench import scenes
from experiments.confirm import confirm_finding
from experiments.corpus import add_to_corpus, entries
from experiments.findings import cause
from experiments.runs.verdicts import counted
from pursuers.paper.strategy import PaperStrategy
from pursuers.registry import find_pursuer

_ROUNDS = 10_000  # in each polygon
_MOST_VERTICES, _MOST_AREA, _LONGEST = 22, 1500, 80  # larger ones cost too much
_NEWCOMERS = 0.04
_THICKETS = {"monotone": "thicket", "scallop": "scallop-thicket"}


class _Start(NamedTuple):
    polygon: Polygon
    walk: Walk  # in the polygon's own coordinates


class Stress:
    """Attacks one of the paper's strategies, within the theorems' assumptions. One seed gives one sequence.

    Args:
        corpus: traces whose polygons and games are tried first.
    """

    def __init__(self, strategy: PaperStrategy, seed: int, corpus: Iterable[Trace] = ()) -> None:
        self.strategy, self.rng, self.polygons, self.rounds = strategy, np.random.default_rng(seed), 0, 0
        self._waiting = [
            _Start(trace.polygon, as_points(trace.evader_path + trace.polygon.origin))
            for trace in corpus
            if trace.pursuer.startswith(strategy.family) and check_assumptions(trace.polygon).hold
        ]
        self._kinds = np.zeros(scenes.KINDS, scenes.KIND)
        self._scenes = np.zeros(scenes.MOST_SCENES, scenes.SCENE)
        self._starts: dict[int, _Start] = {}  # by kind of round
        self._known: list[int] = []
        self._picks: Counter[int] = Counter()

    def step(self) -> Iterator[Trace]:
        """Attack one more polygon. Yields the games that broke a claim, which the referee has yet to see."""
        polygon, walk = self._waiting.pop() if self._waiting else self._breed()
        game, origin = Game(polygon, self.strategy), complex(*polygon.origin)
        search = Search(game, _ROUNDS, int(self.rng.integers(2**31)), work=scenes.MOST_SCENES + 2)
        self.polygons, search.record["blind"], points = self.polygons + 1, True, walk - origin
        stage = new_record(
            scenes.STAGE,
            kinds=location(self._kinds),
            scenes=location(self._scenes),
            polygon=self.polygons,
            chart=game.binding.facts,
        )
        while len(points) and not start_at(search.record, search.slots[scenes.LINE], complex(points[0])):
            points = points[1:]
        search.run(scenes.explore, stage, location(points[1:]), max(0, len(points) - 1), until=_ROUNDS)
        self.rounds += search.rounds
        for index, (kind, polygons, _) in enumerate(self._scenes[: stage["scene_count"]].tolist()):
            # A kind's game is renewed now and then, so that one unlucky polygon does not stand for it.
            if polygons in (1, 2, 4, 8, 16, 32, 64) and len(path := search.path(WORK + index)) <= _LONGEST:
                self._known += [] if kind in self._starts else [kind]
                self._starts[kind] = _Start(polygon, path + origin)
        for paths in search.result().findings.values():
            yield from map(game.play, paths)

    def _breed(self) -> _Start:
        """A mutant of a polygon that showed a rare kind of round, with the game; or a new thicket."""
        rng, family = self.rng, self.strategy.family
        while True:
            if self._known and rng.random() >= _NEWCOMERS:
                rivals = rng.integers(len(self._known), size=rng.integers(2, 20))
                kind = min((self._known[index] for index in rivals), key=self._wear)
                self._picks[kind] += 1
                polygon, walk = self._starts[kind]
                for _ in range(rng.geometric(0.6)):
                    near = (walk[-1].real, walk[-1].imag) if rng.random() < 0.5 else None
                    polygon = mutate(polygon, family, rng, near)
            else:
                polygon, walk = generate(_THICKETS[family], int(rng.integers(2**31))), np.zeros(0, complex)
            small = len(polygon) <= _MOST_VERTICES and polygon.area <= _MOST_AREA
            if small and check_assumptions(polygon).hold:
                return _Start(polygon, walk)

    def _wear(self, kind: int) -> int:
        return (int(self._kinds["polygons"][kind]) + 2) * (1 + self._picks[kind]) ** 2


def main(pursuer: str, out: Path, minutes: float = 20.0, seed: int = 0, corpus: Path | None = None) -> None:
    """Stress PURSUER, and add a game for each cause of findings to the folder OUT."""
    strategy = find_pursuer(pursuer, Polygon([(0, 0), (2, 0), (0, 2)]))
    if not isinstance(strategy, PaperStrategy):
        raise typer.BadParameter(f"{pursuer} is not one of the paper's strategies")
    stress = Stress(strategy, seed, map(Trace.load, entries(corpus)) if corpus else ())
    verdicts: dict[str, bool] = {}
    began = time.process_time()
    while time.process_time() - began < 60 * minutes:
        for trace in stress.step():
            if not verdicts.get(cause(trace)):
                verdicts[cause(trace)] = confirmed = bool(confirm_finding(trace))
                kept = add_to_corpus(trace, out) if confirmed else "unconfirmed"
                print(f"polygon {stress.polygons:,}: {cause(trace)}: {kept}", flush=True)
    causes = counted(sum(verdicts.values()), "confirmed cause")
    print(f"{causes} in {stress.polygons:,} polygons and {stress.rounds:,} rounds.")
    print("A search that finds nothing is evidence, never proof.")
    raise typer.Exit(int(any(verdicts.values())))


if __name__ == "__main__":
    typer.run(main)

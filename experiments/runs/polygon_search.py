"""The search over polygons: faults live in shapes that no generator draws (docs/reference/campaigns.md).

It keeps an archive of niches, after MAP-Elites (Mouret and Clune, 2015). A niche is a goal and a size of
polygon, and holds the best polygon yet for that goal. Each generation mutates polygons from the archive.
"""

from __future__ import annotations

import itertools
import math
import time
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from arena.assumptions import check_assumptions
from arena.families import FAMILIES
from arena.generators import sample
from arena.mutation import mutate
from arena.polygon import Polygon
from evaders.budgets import Attempt, cost, divide, seed_from
from experiments.cluster import Pool
from experiments.results.folder import RunFolder
from experiments.results.progress import Progress, stage
from experiments.results.summary import PolygonSearchResult
from experiments.runs.attack import attack
from experiments.runs.harvest import Harvest, PackedPolygon, ratio
from experiments.runs.plan import Evolution, Match, Plan, Task
from pursuers.claims import COMMON_CLAIMS
from pursuers.registry import has_theorems

# The share of each generation that is drawn afresh, so that the archive never closes in on a few families.
_NEWCOMERS = 0.15
# A branch is rare while she takes it in fewer than this share of rounds.
_RARE = 0.02
# Many claims hold with equality in some round of almost every polygon. Their least margin is then 0 up to
# rounding, which steers nowhere. A claim steers if it has room to spare in at least this share of polygons.
_VARIED = 0.1
_SLACK = 1e-6
_SAVE_EVERY_SECONDS = 2.0

RATIO, MARGIN, BRANCH = "ratio", "margin", "branch"


@dataclass(frozen=True)
class Elite:
    """The best polygon of a niche. `goal` is RATIO, MARGIN or BRANCH, and `subject` the claim or branch."""

    goal: str
    subject: str
    fitness: float
    shape: PackedPolygon


@dataclass
class Archive:
    """The whole state of one pursuer's search, which is saved between generations.

    Attributes:
        slack: for each claim, the polygons in which its least margin was above 0.
    """

    harvest: Harvest
    generations: int = 0
    polygons: int = 0
    outside: int = 0
    best_ratio: float = 0.0
    slack: dict[str, int] = field(default_factory=dict)
    niches: dict[str, Elite] = field(default_factory=dict)

    def admit(self, shape: PackedPolygon, found: Harvest, steering: set[str]) -> None:
        """Count one polygon's results, and let it take every niche in which it is at least as good."""
        (game,) = found.games.values()
        goals = [(RATIO, "", ratio(game))]
        for claim, count in found.claims.items():
            if claim in steering and count.least is not None:
                self.slack[claim] = self.slack.get(claim, 0) + (count.least > _SLACK)
                # All broken margins are alike: a deeper break of a known fault is no news.
                goals.append((MARGIN, claim, -count.least if count.least > _SLACK else 0.0))
        goals += [
            (BRANCH, name, taken / max(1, found.rounds)) for name, taken in found.branches.items() if taken
        ]
        size = int(math.log2(game.vertices / 3))
        for goal, subject, fitness in goals:
            key = f"{goal}/{subject}/{size}"
            if key not in self.niches or fitness >= self.niches[key].fitness:  # ties drift
                self.niches[key] = Elite(goal, subject, fitness, shape)
        self.polygons += 1
        self.outside += bool(game.outside)
        self.best_ratio = max(self.best_ratio, ratio(game))
        self.harvest.add(found)

    def odds(self) -> np.ndarray:
        """Each niche's chance to supply a parent. The three goals have equal shares."""
        goals = np.array([elite.goal for elite in self.niches.values()])
        odds = np.array([self._interest(elite) for elite in self.niches.values()])
        for goal in set(goals[odds > 0]):
            odds[goals == goal] /= odds[goals == goal].sum()
        return odds / odds.sum()

    def _interest(self, elite: Elite) -> float:
        if elite.goal == MARGIN:
            return float(self.slack[elite.subject] >= _VARIED * self.polygons)
        if elite.goal == BRANCH:
            rate = self.harvest.branches[elite.subject] / self.harvest.rounds
            return max(0.0, math.log(_RARE / rate))
        return 1.0

    def result(self) -> PolygonSearchResult:
        pursuer, rounds = self.harvest.pursuer, self.harvest.rounds
        return PolygonSearchResult(
            pursuer, self.generations, self.polygons, rounds, len(self.niches), self.best_ratio
        )


class _Birth(NamedTuple):
    """A task whose polygon is still to be mutated. With no parent, it starts from a fresh one."""

    task: Task
    parent: PackedPolygon | None
    seed: int


def evolve(plan: Plan, pursuer: str, pool: Pool, folder: RunFolder, progress: Progress) -> Archive:
    """Search over polygons for one of the plan's pursuers, from wherever an earlier run had got to."""
    assert plan.evolution is not None
    evolution, number = plan.evolution, list(plan.strategies).index(pursuer)
    saved = f"polygons-{number}"
    archive = folder.load(saved, Archive) or Archive(Harvest(pursuer))
    harvest, strategy = archive.harvest, plan.strategies[pursuer]
    matches = [match for match in plan.matches if match.strategy.name == pursuer]
    steering = {claim.name for claim in strategy.claims if not claim.refuted} | {COMMON_CLAIMS[0].name}
    budgets = _Budgets(evolution, cost(strategy, plan.evaders), number, len(plan.strategies))
    last = last_saved = time.perf_counter()
    with stage(progress, f"Evolving polygons against {pursuer}", budgets.total):
        while sizes := budgets.next_generation(archive):
            rng = np.random.default_rng(seed_from(plan.seed, pursuer, archive.generations))
            for shape, found in pool.map(_raise, _births(plan, matches, archive, sizes, rng)):
                archive.admit(shape, found, steering)
            archive.generations += 1
            now = time.perf_counter()
            harvest.seconds, last = harvest.seconds + now - last, now
            if now - last_saved > _SAVE_EVERY_SECONDS or archive.generations == 1:
                folder.save(saved, archive)
                last_saved = now
            causes = sum(hits.confirmed for hits in harvest.hits.values())
            progress.update(budgets.spent(archive), harvest.rounds, causes)
    folder.save(saved, archive)
    return archive


class _Budgets:
    """One pursuer's share of the search, in rounds or in seconds."""

    def __init__(self, evolution: Evolution, round_cost: int, number: int, pursuers: int) -> None:
        self.population, self.timed = evolution.population, evolution.budget is None
        self.each = max(1, evolution.rounds_per_polygon // round_cost)
        self.total: float = 60 * (evolution.minutes or 0) / pursuers
        if evolution.budget is not None:
            self.total = divide(evolution.budget, [1] * pursuers)[number]

    def spent(self, archive: Archive) -> float:
        return archive.harvest.seconds if self.timed else archive.polygons * self.each

    def next_generation(self, archive: Archive) -> list[int]:
        """The rounds for each polygon of the next generation. Empty when the share is spent."""
        left = self.total - self.spent(archive)
        if self.timed:
            return [self.each] * self.population if left > 0 else []
        return [min(self.each, rest) for rest in range(int(left), 0, -self.each)[: self.population]]


def _births(
    plan: Plan, matches: list[Match], archive: Archive, sizes: list[int], rng: np.random.Generator
) -> list[_Birth]:
    elites = list(archive.niches.values())
    odds = archive.odds() if elites else None
    # Learning a policy takes more rounds than one polygon gets.
    evaders = [name for name in plan.evaders if name != "learned" or plan.policy] or list(plan.evaders)
    births = []
    for number, size in enumerate(sizes):
        name = f"evolved-{archive.generations}-{number}"
        match = matches[rng.integers(len(matches))]._replace(budget=size, own=False)
        evader = evaders[rng.integers(len(evaders))]
        attempt = Attempt(evader, size, int(rng.integers(2**31)))
        parent = None
        if elites and rng.random() >= _NEWCOMERS:
            parent = elites[rng.choice(len(elites), p=odds)].shape
        audited = 0 if number == 0 else None
        task = Task(name, match, (attempt,), plan.enforcement, plan.policy_for(evader), audited)
        births.append(_Birth(task, parent, int(rng.integers(2**31))))
    return births


def _raise(birth: _Birth) -> tuple[PackedPolygon, Harvest]:
    task, rng = birth.task, np.random.default_rng(birth.seed)
    polygon = _newcomer(task.match, rng) if birth.parent is None else birth.parent.polygon()
    for _ in range(rng.geometric(0.5)):
        polygon = mutate(polygon, task.match.strategy.family, rng)
    polygon = Polygon(polygon.vertices, task.game, polygon.center, polygon.holes)
    found = attack(task._replace(match=task.match._replace(shape=polygon)))
    found.games = {name: replace(game, evolved=True) for name, game in found.games.items()}
    return PackedPolygon.of(polygon), found


def _newcomer(match: Match, rng: np.random.Generator) -> Polygon:
    """Half the time the campaign's own polygon. The paper's strategies get only ones within the theorems."""
    family = match.strategy.family or FAMILIES[rng.integers(len(FAMILIES))]
    own = [match.polygon()] if rng.random() < 0.5 else []
    drawn = (sample(family, seed) for seed in itertools.count(int(rng.integers(2**31))))
    if own and not has_theorems(match.strategy):
        return own[0]
    return next(polygon for polygon in itertools.chain(own, drawn) if check_assumptions(polygon).hold)

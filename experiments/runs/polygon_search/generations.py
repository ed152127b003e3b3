"""The driver's part of the polygon search. Its tasks depend on the seed, and never on the workers."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator

import numpy as np

from evaders.budgets import cost, divide, seed_from
from experiments.cluster import Pool
from experiments.results.folder import RunFolder
from experiments.results.progress import Progress, announcing_compilation, stage
from experiments.runs.harvest import Harvest
from experiments.runs.plan import Plan
from experiments.runs.polygon_search.archive import Archive, BatchResult
from experiments.runs.polygon_search.children import Child, ChildBatch, play_children
from experiments.runs.warming import warm_exploring

# The share of children that are drawn afresh, so that the archive never closes in on a few families.
_NEWCOMERS = 0.25
# The share that one of the campaign's evaders attacks first. They find the escapes and the long games, which
# are most of what there is to find against a pursuer with no claims of her own.
_ATTACKED, _ATTACKED_WITHOUT_CLAIMS = 0.03, 0.5
# However slow she is, a polygon gets so many rounds, unless the campaign asks for fewer.
_LEAST_ROUNDS = 500
# A task has about this many of `rounds_per_polygon`, which take a tenth of a second.
_TASK_ROUNDS = 24_000
# The archive is saved this often, or as seldom as it takes to spend at most that share of the time on it.
_SAVE_EVERY_SECONDS, _SAVING_SHARE = 2.0, 0.01


def evolve(plan: Plan, pursuer: str, pool: Pool, folder: RunFolder, progress: Progress) -> Archive:
    """Search over polygons for one of the plan's pursuers, from wherever an earlier run had got to."""
    saved = f"polygons-{list(plan.strategies).index(pursuer)}"
    archive = folder.load(saved, Archive) or Archive(Harvest(pursuer))
    breeder, harvest = Breeder(plan, archive), archive.harvest
    with announcing_compilation(progress):
        warm_exploring()
    last = due = time.perf_counter()
    with stage(progress, f"Evolving polygons against {pursuer}", breeder.total):
        while breeder.spent < breeder.total:
            for _ in breeder.generation(pool):
                pass
            now = time.perf_counter()
            harvest.seconds, last = harvest.seconds + now - last, now
            if now >= due:
                folder.save(saved, archive)
                due = now + max(_SAVE_EVERY_SECONDS, (time.perf_counter() - now) / _SAVING_SHARE)
            causes = sum(hits.confirmed for hits in harvest.hits.values())
            progress.update(breeder.spent, harvest.rounds, causes)
    folder.save(saved, archive)
    return archive


class Breeder:
    """Adds generations to one pursuer's archive.

    Attributes:
        total: her share of the search, in rounds or in seconds.
    """

    def __init__(self, plan: Plan, archive: Archive) -> None:
        assert plan.evolution is not None
        self.plan, self.archive, self.evolution = plan, archive, plan.evolution
        self.strategy = plan.strategies[archive.harvest.pursuer]
        self.matches = [match for match in plan.matches if match.strategy.name == self.strategy.name]
        rounds, pursuers = self.evolution.rounds_per_polygon, list(plan.strategies)
        self.each = max(rounds // cost(self.strategy, plan.evaders), min(rounds, _LEAST_ROUNDS))
        self.total: float = 60 * (self.evolution.minutes or 0) / len(pursuers)
        if self.evolution.budget is not None:
            self.total = divide(self.evolution.budget, [1] * len(pursuers))[
                pursuers.index(self.strategy.name)
            ]

    @property
    def spent(self) -> float:
        if self.evolution.budget is None:
            return self.archive.harvest.seconds
        return min(self.total, (self.archive.polygons + self.archive.refused) * self.each)

    def generation(self, pool: Pool) -> Iterator[Harvest]:
        """Each task's harvest as it arrives. The archive takes them all in at the end, in a fixed order."""
        children, size = self._children(), math.ceil(_TASK_ROUNDS / self.evolution.rounds_per_polygon)
        hits = self.archive.harvest.hits.values()
        known = {found.cause: found.sample.weight for found in hits if found.confirmed}
        batches = (
            ChildBatch(children[first : first + size], self.plan.enforcement, self.archive.census, known)
            for first in range(0, len(children), size)
        )
        results: dict[int, BatchResult] = {}
        for number, result in pool.imap_unordered(play_children, batches):
            results[number] = result
            yield result.harvest
        self.archive.admit([results[number] for number in sorted(results)])

    def _children(self) -> list[Child]:
        plan, generation, sizes = self.plan, self.archive.generations, [self.each] * self.evolution.population
        if self.evolution.budget is not None:
            left = int(self.total - self.spent)
            sizes = [min(self.each, rest) for rest in range(left, 0, -self.each)[: len(sizes)]]
        rng = np.random.default_rng(seed_from(plan.seed, self.strategy.name, generation))
        parents = self.archive.parents(rng.binomial(len(sizes), 1 - _NEWCOMERS), rng)
        # Learning a policy takes more rounds than one polygon gets.
        evaders = [name for name in plan.evaders if name != "learned" or plan.policy] or list(plan.evaders)
        attacked = _ATTACKED if self.strategy.claims else _ATTACKED_WITHOUT_CLAIMS
        children = []
        for number, size in enumerate(sizes):
            evader = evaders[rng.integers(len(evaders))] if rng.random() < attacked else None
            children.append(
                Child(
                    name=f"evolved-{generation}-{number}",
                    match=self.matches[rng.integers(len(self.matches))],
                    rounds=size,
                    seed=int(rng.integers(2**31)),
                    parent=parents[number] if number < len(parents) else None,
                    evader=evader,
                    policy=evader and plan.policy_for(evader),
                    audited=number == 0,
                )
            )
        return children

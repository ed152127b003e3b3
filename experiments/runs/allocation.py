"""Spending a campaign's budget where it pays (docs/reference/campaigns.md).

A first wave tries every game a little. Each later one goes to the pairs of a game and an evader that have
turned up the most news for their cost, and doubles their search. A wave is chosen only from whole earlier
waves, so the number of workers changes nothing.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from evaders.budgets import LEAST_ATTEMPT, LONGEST_TASK, Attempt, cost, seed_from
from experiments.runs.harvest import Harvest, Probe
from experiments.runs.plan import Plan, Task

# The later waves share what the first leaves. A few more hand on what searches that ended early left over.
_WAVES, _EXTRA_WAVES = 4, 3
# No search gets more than this share of its wave, so that several workers have work.
_LARGEST_SHARE = 1 / 8
# What a cause of findings is worth, and a wave's record games together, beside 1 for any other sign.
_CAUSE, _RECORDS = 5.0, 10.0
# A margin under this is rounding.
_SLACK = 1e-6


def signs_of(harvest: Harvest) -> list[str]:
    """What a search came across: findings, about how often she took each branch, and how near claims came."""
    signs = [f"cause {key}" for key in harvest.hits]
    for branch, taken in harvest.branches.items():
        if taken:
            signs += [f"took {branch}", f"took {branch} {round(math.log(harvest.rounds / taken, 4))}"]
    for claim, count in harvest.claims.items():
        if count.least is not None:
            signs.append(f"margin {claim} {round(math.log(max(count.least, _SLACK), 4))}")
    return signs


@dataclass
class _Arm:
    """One evader in one game.

    Attributes:
        size: the budget of his next search.
        news: what his searches turned up, with each earlier one counting half as much as the next.
        exhausted: his last search ended early, as there was nothing left for it to try.
    """

    game: int
    evader: str
    size: int
    news: float = 0.0
    exhausted: bool = False


class Allocation:
    """The later waves against one pursuer."""

    def __init__(self, plan: Plan, pursuer: str) -> None:
        self.plan, self.wave = plan, 0
        games = {n: match for n, match in enumerate(plan.matches) if match.strategy.name == pursuer}
        self.left = sum(match.budget for match in games.values())
        self.longest_search = LONGEST_TASK // cost(plan.strategies[pursuer])
        self.arms = {
            (game, evader): _Arm(game, evader, max(LEAST_ATTEMPT, share // 2))
            for game, match in games.items()
            for evader, share in plan.shares(match, match.budget).items()
        }
        self.first_sizes = {key: arm.size for key, arm in self.arms.items()}
        self.signs: dict[int, set[str]] = defaultdict(set)
        self.records: dict[int, int] = {}

    def learn(self, probes: Iterable[Probe]) -> None:
        """Take in a whole wave. A sign that is new to a game is worth more the fewer games have shown it."""
        wave = [(int(probe.game), probe) for probe in sorted(probes)]
        fresh = [sorted(set(probe.signs) - self.signs[game]) for game, probe in wave]
        gains = [max(0.0, probe.longest / (self.records.get(game) or math.inf) - 1) for game, probe in wave]
        finders = Counter(
            (game, sign) for (game, _), signs in zip(wave, fresh, strict=True) for sign in signs
        )
        for game, probe in wave:
            self.signs[game].update(probe.signs)
            self.records[game] = max(self.records.get(game, 0), probe.longest)
        games_with = Counter(sign for signs in self.signs.values() for sign in signs)
        gained = sum(gains) or 1.0
        for (game, probe), signs, gain in zip(wave, fresh, gains, strict=True):
            worth = sum(_worth(sign) / games_with[sign] / finders[game, sign] for sign in signs)
            arm = self.arms[game, probe.evader]
            arm.news = arm.news / 2 + worth + _RECORDS * gain / gained
            arm.exhausted = probe.spent < probe.budget / 2
            self.left -= probe.spent

    def next_wave(self) -> list[Task]:
        """Empty when the budget is spent, or no search can use more."""
        self.wave += 1
        if self.left < LEAST_ATTEMPT or self.wave > _WAVES + _EXTRA_WAVES:
            return []
        attempts: dict[tuple[int, int], list[Attempt]] = defaultdict(list)
        for number, (arm, size) in enumerate(self._choose(self.left // max(1, _WAVES + 1 - self.wave))):
            seed = seed_from(self.plan.seed, arm.game, arm.evader, self.wave, number)
            apart = number if self.plan.stands_alone(self.plan.matches[arm.game], size) else -1
            attempts[arm.game, apart].append(Attempt(arm.evader, size, seed))
        tasks = (self.plan.task(game, group) for (game, _), group in attempts.items())
        return sorted(tasks, key=lambda task: -task.work)  # so that no worker ends on a long one

    def _choose(self, budget: int) -> Iterator[tuple[_Arm, int]]:
        arms = [arm for arm in self.arms.values() if not arm.exhausted]
        of_game: dict[int, float] = defaultdict(float)
        of_evader: dict[str, float] = defaultdict(float)
        for arm in arms:
            of_game[arm.game] += arm.news / len(self.plan.evaders)
            of_evader[arm.evader] += arm.news / len(self.signs)

        def entry(arm: _Arm) -> tuple[float, int, int, str]:
            key = arm.game, arm.evader
            promise = arm.news + of_game[arm.game] + of_evader[arm.evader] + _SLACK
            return -promise * self.first_sizes[key] / arm.size, seed_from(self.wave, key), *key

        queue = sorted(map(entry, arms))
        largest = max(LEAST_ATTEMPT, min(self.longest_search, int(budget * _LARGEST_SHARE)))
        while queue and budget > 0:
            arm = self.arms[queue[0][2:]]
            size = min(arm.size, largest, budget)
            yield arm, size
            budget -= size
            arm.size += size
            heapq.heapreplace(queue, entry(arm))


def _worth(sign: str) -> float:
    return _CAUSE if sign.startswith("cause ") else 1.0

"""One task, as a worker runs it: search, then have the referee judge whatever broke."""

from __future__ import annotations

import math
import sys
from typing import Any

import numpy as np

from arena.assumptions import check_assumptions
from arena.referee import Verdict
from arena.trace import Trace
from envs.game import Game, Score
from evaders.protocol import Path, SearchResult
from evaders.registry import run_evader
from experiments.confirm import confirm_finding
from experiments.findings import cause, weight
from experiments.replay import broken_claim
from experiments.runs.harvest import Count, Harvest, Hits, Sample, Shape, severity
from experiments.runs.plan import Rules, Task
from experiments.runs.results import EvaderResult, GameResult
from pursuers.protocol import Strategy


def attack(task: Task) -> Harvest:
    """Run a task. The same task always gives the same harvest."""
    strategy, radius = task.match.strategy, task.match.radius
    ending = task.rules.ending(strategy)
    game = Game(task.match.polygon(), strategy, radius, max_rounds=task.rules.max_rounds, enforce=ending)
    results = [
        run_evader(name, game, budget, seed, policy=task.policy) for name, budget, seed in task.attempts
    ]
    # The totals are taken first, so that the replays below add nothing to them.
    counts = {name: _count(score) for name, score in game.scores().items()}
    harvest = Harvest(strategy.name, game.rounds_played, claims=counts, branches=game.branch_counts())
    reaper = _Reaper(task.game, game, harvest, task.rules)
    for attempt, result in zip(task.attempts, results, strict=True):
        reaper.reap(attempt.evader, result)
    if task.match.series is not None:
        harvest.add_broken(task.game, [hits.claim for hits in harvest.hits.values() if hits.confirmed])
    return harvest


def play_sample(sample: Sample, strategy: Strategy, rules: Rules, **notes: Any) -> Trace:
    game = Game(
        sample.shape.polygon(), strategy, sample.radius, max_rounds=rules.max_rounds, enforce=sample.enforced
    )
    if sample.enforced != Rules().enforced(strategy):
        notes["enforced"] = sample.enforced
    return game.play(sample.path, {"evader": sample.evader, **notes})


def judge(trace: Trace, claim: str) -> Verdict:
    """The independent referee's word on a game that is said to break a claim."""
    if broken_claim(trace) != claim:
        return Verdict(False, f"when the game is played again, it does not end with {claim} broken")
    return confirm_finding(trace)


def _count(score: Score) -> Count:
    least = score.least_margin
    if least is None or least == math.inf:
        return Count(score.checks, score.breaks)
    return Count(score.checks, score.breaks, max(least, -sys.float_info.max) + 0.0)


class _Reaper:
    """Turns the paths that searches hand back into entries of a harvest."""

    def __init__(self, name: str, game: Game, harvest: Harvest, rules: Rules) -> None:
        self.name, self.game, self.harvest = name, game, harvest
        self.shape = Shape.of(game.polygon)
        self.assumptions = check_assumptions(game.polygon)
        self.enforced = list(game.enforced)
        self.played_past = set(rules.enforced(game.strategy)) - set(game.enforced)

    def reap(self, evader: str, result: SearchResult) -> None:
        found = [
            self._finding(evader, claim, path) for claim, paths in result.findings.items() for path in paths
        ]
        confirmed = [pair for pair in found if pair is not None]
        passed = 0
        for claim, paths in result.refutations.items():
            if claim in self.played_past:
                passed += sum(self._finding(evader, claim, path) is not None for path in paths)
            else:
                samples = [self._sample(evader, path, [claim]) for path in paths[:1]]
                self.harvest.add_refutations(claim, samples)
        longest = self.game.play(result.longest)
        games = [(longest, self._sample(evader, result.longest, self.enforced)), *confirmed]
        spent = {
            evader: EvaderResult(max(t.rounds for t, _ in games), result.rounds, len(confirmed) + passed)
        }
        rows = [(self._row(trace, evader, spent), sample) for trace, sample in games]
        self.harvest.add_game(self.name, *max(rows, key=lambda row: severity(row[0])))

    def _finding(self, evader: str, claim: str, path: Path) -> tuple[Trace, Sample] | None:
        """Record a hit. Returns its game if the referee confirms it."""
        enforced = self.enforced
        trace = self.game.play(path)
        if broken_claim(trace) != claim:  # another claim broke in the same round, and was named instead
            enforced = [claim]
            self.game.enforce(enforced)
            trace = self.game.play(path, {"enforced": enforced})
            self.game.enforce(self.enforced)
            if (other := broken_claim(trace)) not in (claim, None):
                claim = str(other)  # one that always ends the game
        verdict = judge(trace, claim)
        sample = self._sample(evader, path, enforced, weight(trace))
        label = cause(trace) if broken_claim(trace) else claim
        self.harvest.add_hits(Hits(claim, label, verdict.confirmed, verdict.reason, 1, sample))
        return (trace, sample) if verdict else None

    def _sample(self, evader: str, path: Path, enforced: list[str], size: int | None = None) -> Sample:
        return Sample(
            self.shape,
            self.game.capture_radius,
            enforced,
            evader,
            Sample.pack(np.asarray(path)),
            len(path) if size is None else size,
            list(self.assumptions.failures),
        )

    def _row(self, trace: Trace, evader: str, spent: dict[str, EvaderResult]) -> GameResult:
        polygon = self.game.polygon
        return GameResult(
            polygon=polygon.name,
            pursuer=self.game.strategy.name,
            capture_radius=self.game.capture_radius,
            vertices=len(polygon),
            area=polygon.area,
            geodesic_diameter=self.assumptions.geodesic_diameter,
            bound=self.game.bound,
            outside=list(self.assumptions.failures),
            rounds=trace.rounds,
            outcome=trace.outcome,
            evader=evader,
            evaders=spent,
        )

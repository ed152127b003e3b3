"""One task, as a worker runs it: search, then have the referee judge what broke, and audit a clean game."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from arena.geodesic import geodesic_diameter
from arena.trace import Trace
from envs.game import Game, Score
from evaders.protocol import Path, SearchResult
from evaders.registry import run_evader
from experiments.confirm import Judgement, audit_game, confirm_finding
from experiments.contract import own_generators
from experiments.findings import cause, honest_findings, weight
from experiments.replay import FORESIGHT, broken_claim, lucky_escape
from experiments.results.summary import EvaderResult, GameResult, severity
from experiments.runs.allocation import signs_of
from experiments.runs.harvest import Count, Harvest, Hits, PackedPolygon, Probe, Sample
from experiments.runs.plan import Enforcement, Task
from pursuers.claims import CAPTURES
from pursuers.protocol import Strategy
from pursuers.registry import outside_theorems

# The referee's time grows with rounds times vertices. It audits the start of a game that has more than this.
_AUDIT_SIZE = 200_000
_LEAST_AUDITED_ROUNDS = 50


def attack(task: Task) -> Harvest:
    """Run a task. The same task always gives the same harvest."""
    match, enforcement = task.match, task.enforcement
    game = enforcement.game(
        match.polygon(), match.strategy, match.rules, enforcement.ending(match.strategy, match.rules)
    )
    total = Harvest(match.strategy.name)
    collector = Collector(task.game, game, enforcement, own=match.own)
    for number, (evader, budget, seed) in enumerate(task.attempts):
        game.clear_totals()
        game.seed = seed if match.strategy.randomised else 0
        result = run_evader(evader, game, budget, seed, policy=task.policy)
        collector.effort = match.budget, budget, seed
        harvest = collector.collect(evader, result, audit=number == task.audited)
        if task.probing:
            longest = harvest.games[task.game].rounds
            harvest.probes = [Probe(task.game, evader, budget, harvest.rounds, longest, signs_of(harvest))]
        total.add(harvest)
    if broken := [hits.claim for hits in total.hits.values() if hits.confirmed]:
        total.add_broken(task.game, broken)
    return total


def attack_all(tasks: Iterable[Task]) -> Harvest:
    """The sum of some tasks against one pursuer."""
    total, *others = map(attack, tasks)
    for harvest in others:
        total.add(harvest)
    return total


def play_sample(sample: Sample, strategy: Strategy, enforcement: Enforcement, **notes: Any) -> Trace:
    if sample.enforced != Enforcement().enforced(strategy, sample.rules):
        notes["enforced"] = sample.enforced
    if enforcement.max_rounds is not None:
        notes["max_rounds"] = enforcement.max_rounds
    if strategy.randomised:
        notes[FORESIGHT] = True
    game = enforcement.game(sample.shape.polygon(), strategy, sample.rules, sample.enforced)
    return game.play(sample.path, {"evader": sample.evader, **notes}, sample.pursuer_seed)


def judge(trace: Trace, claim: str, strategy: Strategy | None = None) -> Judgement:
    """The independent referee's word on a game that is said to break a claim."""
    if broken_claim(trace) != claim:
        return Judgement(False, f"she is not deterministic: played again, the game does not break {claim}")
    return confirm_finding(trace, strategy)


def _count(score: Score) -> Count:
    least = score.least_margin
    if least is None or least == math.inf:
        return Count(score.checks, score.breaks)
    return Count(score.checks, score.breaks, max(least, -sys.float_info.max) + 0.0)


class Collector:
    """Turns the paths that searches hand back into harvests.

    Args:
        known: for each cause that is already confirmed, the least weight of its games, which this keeps up to
            date. No game that is as heavy is then judged or counted.
    """

    def __init__(
        self, name: str, game: Game, enforcement: Enforcement, own: bool, known: dict[str, int] | None = None
    ) -> None:
        self.known = known
        self.name, self.game, self.harvest = name, game, Harvest(game.strategy.name)
        self.shape, self.own, self.effort = PackedPolygon.of(game.polygon), own, (0, 0, 0)
        self.place = game.polygon.name if own else ""
        self.outside = list(outside_theorems(game.strategy, game.polygon, game.rules))
        self.geodesic_diameter = geodesic_diameter(game.polygon)
        self.enforced = list(game.enforced)
        self.counting = set(enforcement.enforced(game.strategy, game.rules))
        self.played_past = self.counting - set(game.enforced)

    def collect(self, evader: str, result: SearchResult, audit: bool) -> Harvest:
        game = self.game
        # The totals are taken first, so that the replays below add nothing to them.
        counts = {name: _count(score) for name, score in game.scores().items()}
        self.harvest = Harvest(
            game.strategy.name, game.rounds_played, claims=counts, branches=game.branch_counts()
        )
        findings = honest_findings(game, result)
        found = [self._finding(evader, claim, path) for claim, paths in findings.items() for path in paths]
        confirmed = [pair for pair in found if pair is not None]
        passed = 0
        for claim, paths in result.refutations.items():
            if claim in self.played_past:
                passed += sum(self._finding(evader, claim, path) is not None for path in paths)
            else:
                samples = [self._sample(evader, path, [claim]) for path in paths[:1]]
                self.harvest.add_refutations(claim, samples)
        longest = game.play(result.longest)
        if audit and broken_claim(longest) is None:
            self._audit(evader, result.longest)
        self._notice_crashes(counts["no-crash"])
        games = [(longest, self._sample(evader, result.longest, self.enforced)), *confirmed]
        if game.strategy.randomised:
            for path in result.findings.get(game.claims[CAPTURES].name, [])[:1]:
                games.append((game.play(path), self._sample(evader, path, self.enforced)))
        if not game.strategy.compiled:
            path = max((sample.path for _, sample in games), key=len)
            self.harvest.own_generators = own_generators(game, game.states(path))
        spent = {
            evader: EvaderResult(max(t.rounds for t, _ in games), result.rounds, len(confirmed) + passed)
        }
        rows = [(self._row(trace, evader, spent), sample) for trace, sample in games]
        self.harvest.add_game(self.name, *max(rows, key=lambda row: severity(row[0])))
        return self.harvest

    def _notice_crashes(self, searched: Count) -> None:
        """A crash in a replay, where the search met none, still counts against her."""
        if not searched.breaks and (crashes := self.game.scores()["no-crash"].breaks):
            self.harvest.claims["no-crash"] += Count(crashes, crashes, -1.0)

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
        label = cause(trace) if broken_claim(trace) else claim
        if self.known is not None and weight(trace) >= self.known.get(label, math.inf):
            return None
        verdict = judge(trace, claim, self.game.strategy)
        sample = self._sample(evader, path, enforced, weight(trace))
        if self.known is not None and verdict:
            self.known[label] = sample.weight
        self.harvest.add_hits(
            Hits(claim, label, verdict.confirmed, verdict.reason, 1, sample, verdict.tie, self.place)
        )
        return (trace, sample) if verdict else None

    def _audit(self, evader: str, path: Path) -> None:
        """Have the referee derive every claim in a game that ended with none broken."""
        path = path[: 1 + max(_LEAST_AUDITED_ROUNDS, _AUDIT_SIZE // self.game.polygon.vertex_count)]
        trace = self.game.play(path)
        audit = audit_game(trace, self.game.strategy)
        self.harvest.audited_games += 1
        self.harvest.audited_rounds += trace.rounds
        self.harvest.add_unaudited(audit.unchecked)
        disputes = (
            {} if audit.legal else {"legal-move": f"the referee rejects the game: {audit.legal.reason}"}
        )
        if audit.legal and (audit.erratic or not audit.replayed):
            disputes["no-crash"] = "she is not deterministic: played again, she crashes or makes other moves"
        for claim, number in audit.missed.items():
            disputes[claim] = f"the referee finds it broken in round {number:,}, and the fast check does not"
        for claim, number in audit.invented.items():
            disputes[claim] = f"the fast check finds it broken in round {number:,}, and the referee does not"
        sample = self._sample(evader, path, self.enforced, weight(trace))
        for claim, reason in disputes.items():
            self.harvest.add_dispute(Hits(claim, claim, False, reason, 1, sample))
            if claim in audit.missed and claim in self.counting:
                label = f"{claim}: seen by the referee alone"
                self.harvest.add_hits(Hits(claim, label, True, reason, 1, sample, place=self.place))

    def _sample(self, evader: str, path: Path, enforced: list[str], size: int | None = None) -> Sample:
        moves, size = Sample.pack(np.asarray(path)), len(path) if size is None else size
        rules, seed = self.game.rules, self.game.seed
        return Sample(self.shape, rules, enforced, evader, moves, size, self.outside, self.effort, seed)

    def _row(self, trace: Trace, evader: str, spent: dict[str, EvaderResult]) -> GameResult:
        polygon = self.game.polygon
        return GameResult(
            polygon=polygon.name,
            pursuer=self.game.strategy.name,
            capture_radius=self.game.rules.capture_radius,
            vertices=polygon.vertex_count,
            area=polygon.area,
            geodesic_diameter=self.geodesic_diameter,
            bound=self.game.bound,
            outside=self.outside,
            rounds=trace.rounds,
            outcome="cutoff" if lucky_escape(trace) else trace.outcome,
            evader=evader,
            evaders=spent,
            holes=len(polygon.holes),
            own=self.own,
            scale=polygon.scale,
            foresight=self.game.strategy.randomised,
        )

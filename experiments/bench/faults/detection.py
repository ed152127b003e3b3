"""How soon one search detects one planted fault.

A detection is a game that breaks a claim, that the independent referee confirms, and in which the intact
strategy, given the same moves, breaks nothing.
"""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from arena.trace import Trace
from envs.game import Game
from evaders.registry import run_evader
from experiments.bench.faults.planted import Compared, Fault, registered
from experiments.cluster import Pool
from experiments.commands.verify import matches_of
from experiments.confirm import confirm_finding
from experiments.replay import broken_claim, replay
from experiments.runs.allocation import Allocation
from experiments.runs.attack import attack, play_sample
from experiments.runs.campaign import load_campaign
from experiments.runs.harvest import Harvest
from experiments.runs.plan import Evolution, Plan, Task, choose_evaders
from experiments.runs.polygon_search.archive import Archive
from experiments.runs.polygon_search.generations import Breeder
from pursuers.protocol import Strategy


@dataclass(frozen=True)
class Detection:
    """What a search had spent when it detected a fault, or when it gave up: then `claim` is None.

    Attributes:
        seconds: CPU time, with drawing the polygons and refereeing.
    """

    rounds: int
    seconds: float
    claim: str | None = None
    polygon: str | None = None

    @property
    def found(self) -> bool:
        return self.claim is not None


def _plan(strategy: Strategy, evader: str, seed: int, lap: int) -> Plan:
    """The default campaign against her, from its tables in turn, with fresh polygons on each lap."""
    campaign, _ = load_campaign("default")
    tables = [table.recipes((1000 * seed + lap) * table.count) for table in campaign.polygons]
    recipes = itertools.chain.from_iterable(itertools.zip_longest(*tables))
    pairs = [(recipe, strategy) for recipe in recipes if recipe and recipe.family == strategy.family]
    matches, evaders = matches_of(pairs, campaign), choose_evaders(evader)
    return Plan("bench", strategy.name, matches, evaders, seed + lap, adaptive=True)


def _tasks(strategy: Strategy, evader: str, seed: int) -> Iterator[Task]:
    for lap in itertools.count():
        yield from _plan(strategy, evader, seed, lap).tasks()


def _harvests(fault: Fault, evader: str, seed: int) -> Iterator[tuple[Task, Harvest]]:
    """Each task of lap after lap, in the waves that `verify` plays."""
    strategy = fault.strategy()
    for lap in itertools.count():
        plan = _plan(strategy, evader, seed, lap)
        allocation, tasks = Allocation(plan, strategy.name), list(plan.tasks())
        while tasks:
            probes = []
            for task in tasks:
                with registered(fault):
                    harvest = attack(task)
                probes += harvest.probes
                yield task, harvest
            allocation.learn(probes)
            tasks = allocation.next_wave()


def exposes(trace: Trace, fault: Fault) -> bool:
    """Whether a game against the faulty strategy is a detection."""
    if broken_claim(trace) is None or broken_claim(replay(trace, fault.intact())) is not None:
        return False
    with registered(fault):
        return bool(confirm_finding(trace))


def detect(fault: Fault, evader: str, rounds: float, seed: int = 0) -> Detection:
    """Search as `verify` does, lap after lap, until it detects the fault or has played so many rounds."""
    spent, began = 0, time.process_time()
    for task, harvest in _harvests(fault, evader, seed):
        elapsed = time.process_time() - began
        if harvest.hits and (found := _first_detection(task, fault)):
            return replace(found, rounds=spent + found.rounds, seconds=elapsed)
        spent += harvest.rounds
        if spent >= rounds:
            return Detection(spent, elapsed)
    raise AssertionError("the laps never end")


def _first_detection(task: Task, fault: Fault) -> Detection | None:
    """Repeat a task in which something broke, to count its rounds up to a detection."""
    game, spent = Game(task.match.polygon(), task.match.strategy), 0
    for attempt in task.attempts:
        result = run_evader(attempt.evader, game, attempt.budget, attempt.seed)
        traces = (game.play(path) for paths in result.findings.values() for path in paths)
        verdicts = [(trace, exposes(trace, fault)) for trace in traces]
        for trace in (trace for trace, exposed in verdicts if exposed):
            # Only the first finding has its own count, so it stands only if no finding was turned down.
            clean = all(exposed for _, exposed in verdicts)
            spent += result.first_finding if clean and result.first_finding else result.rounds
            return Detection(spent, 0.0, broken_claim(trace), game.polygon.name)
        spent += result.rounds
    return None


def changes_behaviour(fault: Fault, rounds: float, seed: int = 0) -> bool:
    """Whether she moves or remembers otherwise than the intact strategy in any turn of a default search."""
    strategy, spent = Compared(fault), 0
    for task in _tasks(strategy, "all", seed):
        game = Game(task.match.polygon(), strategy)
        spent += sum(run_evader(name, game, budget, seed).rounds for name, budget, seed in task.attempts)
        if strategy.differences or spent >= rounds:
            break
    return strategy.differences > 0


def _generations(plan: Plan, fault: Fault) -> Iterator[Harvest]:
    breeder = Breeder(plan, Archive(Harvest(fault.name)))
    while True:
        yield from breeder.generation(Pool(0))


def detect_by_polygon_search(fault: Fault, seconds: float, seed: int = 0) -> Detection:
    """Search as `verify --polygon-minutes` does, for so many CPU seconds. It counts by whole tasks."""
    began, spent, strategy = time.process_time(), 0, fault.strategy()
    plan = replace(_plan(strategy, "all", seed, 0), evolution=Evolution(minutes=seconds / 60))
    with registered(fault):
        for harvest in _generations(plan, fault):
            spent, elapsed = spent + harvest.rounds, time.process_time() - began
            for hits in harvest.hits.values():
                if exposes(play_sample(hits.sample, strategy, plan.enforcement), fault):
                    return Detection(spent, elapsed, hits.claim, hits.sample.shape.name)
            if elapsed >= seconds:
                return Detection(spent, elapsed)
    raise AssertionError("the generations never end")

"""Running a plan's tasks on a pool, wave after wave, and saving each result as it arrives."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from experiments.cluster import Pool
from experiments.results.folder import RunFolder
from experiments.runs.allocation import Allocation
from experiments.runs.attack import attack_all
from experiments.runs.harvest import Harvest, Probe
from experiments.runs.plan import Plan, Task, with_audits
from experiments.runs.warming import later_trials, warm

# Small tasks are sent and saved together, as so much work at most, and in at least so many batches.
_BATCH_WORK, _LEAST_BATCHES = 2**21, 32


def harvests_of(plan: Plan, pool: Pool, folder: RunFolder) -> Iterator[Harvest]:
    """Every harvest, up to the end of the first stage in which he escapes."""
    numbers = itertools.count()
    for tasks in plan.stages():
        escaped = False
        warm(later_trials(plan, tasks))
        for found in _waves(plan, tasks, numbers, pool, folder):
            escaped |= found.escaped
            yield found
        if escaped:  # only between stages, so that the order in which results arrive decides nothing
            return


def _waves(
    plan: Plan, tasks: list[Task], numbers: Iterator[int], pool: Pool, folder: RunFolder
) -> Iterator[Harvest]:
    allocations = {name: Allocation(plan, name) for name in plan.strategies if plan.adaptive}
    while tasks:
        probes: dict[str, list[Probe]] = {name: [] for name in plan.strategies}
        batches = {next(numbers): batch for batch in _batches(tasks)}
        for found in _carried_out(batches, pool, folder):
            probes[found.pursuer] += found.probes
            yield replace(found, probes=[])
        tasks = []
        for name, allocation in allocations.items():
            allocation.learn(probes[name])
            tasks += with_audits(allocation.next_wave(), first_wave=False)


def _batches(tasks: Sequence[Task]) -> list[list[Task]]:
    """Tasks in groups for one pursuer each. They shrink towards the end, so that workers finish together."""
    left = sum(task.work for task in tasks)
    most = min(_BATCH_WORK, left // _LEAST_BATCHES)
    batches: list[list[Task]] = []
    for _, hers in itertools.groupby(tasks, lambda task: task.match.strategy.name):
        room = 0
        for task in hers:
            if task.work > room:
                batches.append([])
                room = min(most, left // 8)
            batches[-1].append(task)
            room, left = room - task.work, left - task.work
    return batches


def _carried_out(batches: dict[int, list[Task]], pool: Pool, folder: RunFolder) -> Iterator[Harvest]:
    """First the harvests that an earlier run saved, then the rest, each saved as it comes."""
    waiting = []
    for number in batches:
        if found := folder.load(f"task-{number}", Harvest):
            yield found
        else:
            waiting.append(number)
    last = time.perf_counter()
    for index, found in pool.imap_unordered(attack_all, (batches[number] for number in waiting)):
        now = time.perf_counter()
        found.seconds, last = now - last, now
        folder.save(f"task-{waiting[index]}", found)
        yield found

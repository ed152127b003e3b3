"""Carrying out a plan, from compilation to the report."""

from __future__ import annotations

import itertools
import os
import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from arena.polygon import Polygon
from arena.trace import Trace
from experiments.cluster import Pool, cpu_count
from experiments.replay import broken_claim
from experiments.runs.allocation import Allocation
from experiments.runs.attack import attack_all
from experiments.runs.evolve import evolve
from experiments.runs.folder import PICTURE, RunFolder, check_folder, claim_folder
from experiments.runs.harvest import Harvest, Probe
from experiments.runs.plan import Plan, Task, with_audits
from experiments.runs.progress import Progress, announcing_compilation, stage
from experiments.runs.proofs import with_proofs
from experiments.runs.results import (
    EVIDENCE,
    ClaimResult,
    Disagreement,
    Finding,
    GameResult,
    Summary,
    load_summary,
    save_summary,
)
from experiments.runs.study import study_rows
from experiments.runs.summarise import summarise
from experiments.runs.verdicts import checked, setting, verdict
from experiments.runs.warming import compile_side_by_side, trials, warm
from experiments.studies import PLOT, write_study
from pursuers.protocol import Strategy

# Starting Ray and its workers takes about as long as this much work, so a smaller run stays in process.
_WORTH_RAY = 12_000_000
# Small tasks are sent and saved together, as so much work at most, and in at least so many batches.
_BATCH_WORK, _LEAST_BATCHES = 2**21, 32

StrPath = str | os.PathLike[str]


@dataclass(frozen=True)
class Run:
    """A finished run. The paths in `summary` are relative to `folder`."""

    folder: Path
    summary: Summary
    report: Path

    @property
    def worst_trace(self) -> Path:
        return self.folder / self.summary.worst_trace

    @property
    def picture(self) -> Path:
        """A picture of the worst game."""
        return self.folder / PICTURE

    @property
    def study(self) -> Path | None:
        """The plot of the campaign's study, if it has one."""
        return self.folder / PLOT if (self.folder / PLOT).exists() else None

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints (docs/commands.md). Its paths lead from the working folder."""
        summary, worst = self.summary, self.summary.worst
        return {
            "rounds": worst.rounds,
            "outcome": worst.outcome,
            "worst_trace": str(self.worst_trace),
            "worst_confirmed": summary.worst_confirmed,
            "optimum": summary.optimum and asdict(summary.optimum),
            "polygon": worst.polygon,
            "pursuer": worst.pursuer,
            "evader": worst.evader,
            "bound": worst.bound,
            "full_sight": next(her.full_sight for her in summary.pursuers if her.name == worst.pursuer),
            "outside_assumptions": worst.outside,
            "failed": summary.failed,
            "inconclusive": summary.inconclusive,
            "checked": checked(summary),
            "disagreements": list(map(self._located, summary.disagreements)),
            "notes": summary.notes,
            "setting": setting(summary),
            **{key: getattr(worst, key) for key in ("scale", "vertices", "area")},
            "games": list(map(self._located, summary.games)),
            "capture_radius": worst.capture_radius,
            "evader_speed": summary.evader_speed,
            "sight_range": summary.sight_range,
            "max_rounds": summary.max_rounds,
            "violations": list(map(self._located, summary.findings)),
            "unconfirmed": list(map(self._located, summary.unconfirmed)),
            "open_findings": list(map(asdict, summary.open_findings)),
            "simulated_rounds": summary.simulated_rounds,
            "search_seconds": summary.search_seconds,
            "budget": summary.budget,
            "seed": summary.seed,
            "workers": summary.workers,
            "pursuers": [
                asdict(her)
                | {"claims": list(map(self._located, her.claims)), "verdict": verdict(summary, her).kind}
                for her in summary.pursuers
            ],
            "polygon_search": list(map(asdict, summary.polygon_search)),
            "folder": str(self.folder),
            "picture": str(self.picture),
            "report": str(self.report),
            "study": self.study and str(self.study),
            "note": EVIDENCE,
        }

    def _located(self, item: Finding | ClaimResult | Disagreement | GameResult) -> dict[str, Any]:
        return asdict(item) | {"trace": item.trace and str(self.folder / item.trace)}


@dataclass(frozen=True)
class Setup:
    """Where and how a run is carried out. None of this changes what it finds.

    Attributes:
        out: the run's folder. By default, a new one under runs/.
        resume: finish the run in `out` that was interrupted.
        workers: 0 stays in this process. By default a short run does, and a long one uses every processor.
        ray_address: HOST:PORT of a running Ray instance.
        corpus: a folder to which each confirmed finding is added, after shrinking.
        progress: hears how the run is going.
    """

    out: StrPath | None = None
    resume: bool = False
    workers: int | None = None
    ray_address: str | None = None
    corpus: StrPath | None = None
    progress: Progress | None = None


def carry_out(plan: Plan, setup: Setup) -> Run:
    progress = setup.progress or Progress()
    out = None if setup.out is None else Path(setup.out)
    check_folder(out, setup.resume)
    short = plan.work < _WORTH_RAY and plan.evolution is None and setup.ray_address is None
    pool = Pool(0 if setup.workers is None and short else setup.workers, setup.ray_address)
    with announcing_compilation(progress):
        plan = with_proofs(plan, progress)
        if pool.workers > 1 or (setup.workers is None and cpu_count() > 1):
            compile_side_by_side(plan)
        warm(trials(plan))
    with claim_folder(out, plan.title, plan.settings(), setup.resume) as folder:
        try:
            if folder.finished:
                progress.say(f"The search in {folder.path} is already finished.")
            elif folder.from_other_code:
                progress.say("Another version of Outrook began this run, so its games are played afresh.")
            if not folder.finished or setup.corpus is not None:
                _work(plan, pool, folder, setup.corpus, progress)
            folder.tidy()
            summary = load_summary(folder.path)
            return Run(folder.path, summary, _illustrate(plan, summary, folder.path))
        except KeyboardInterrupt:
            progress.say(f"Interrupted. To finish, repeat the command with --out {folder.path} --resume")
            raise


def _work(plan: Plan, pool: Pool, folder: RunFolder, corpus: StrPath | None, progress: Progress) -> None:
    if pool.news:
        progress.say(pool.news)
    with pool:
        pool.map(warm, [trials(plan)] * pool.workers)
        if not folder.finished:
            save_summary(_search(plan, pool, folder, progress), folder.path)
        if corpus is not None:
            _add_to_corpus(plan, pool, folder.path, Path(corpus), progress)


def _search(plan: Plan, pool: Pool, folder: RunFolder, progress: Progress) -> Summary:
    harvests = {name: Harvest(name) for name in plan.strategies}
    games = f"{len(plan.matches):,} game{'s' * (len(plan.matches) > 1)}"
    with stage(progress, f"Attacking {games}", plan.budget):
        for found in harvests_of(plan, pool, folder):
            harvests[found.pursuer].add(found)
            rounds = sum(harvest.rounds for harvest in harvests.values())
            causes = sum(hits.confirmed for harvest in harvests.values() for hits in harvest.hits.values())
            progress.update(rounds, rounds, causes)
    if plan.study is not None:
        write_study(plan.study, study_rows(plan, harvests), folder.path)
    evolving = plan.strategies if plan.evolution else ()
    archives = {name: evolve(plan, name, pool, folder, progress) for name in evolving}
    return summarise(plan, harvests, archives, folder.path, pool.workers)


def harvests_of(plan: Plan, pool: Pool, folder: RunFolder) -> Iterator[Harvest]:
    """Every harvest, wave after wave."""
    allocations = {name: Allocation(plan, name) for name in plan.strategies if plan.adaptive}
    tasks, numbers = with_audits(list(plan.tasks()), first_wave=True), itertools.count()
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


def _add_to_corpus(plan: Plan, pool: Pool, folder: Path, corpus: Path, progress: Progress) -> None:
    from experiments.corpus import add_to_corpus

    summary = load_summary(folder)
    findings = list(summary.findings)
    tasks = ((Trace.load(folder / found.trace), plan.strategies[found.pursuer]) for found in summary.findings)
    with stage(progress, "Shrinking findings", len(findings)):
        for done, (number, trace) in enumerate(pool.imap_unordered(_shrink, tasks), 1):
            entry = None if trace is None else str(add_to_corpus(trace, corpus))
            findings[number] = replace(findings[number], corpus_trace=entry)
            progress.update(done, summary.simulated_rounds, len(findings))
    save_summary(replace(summary, findings=findings), folder)


def _shrink(task: tuple[Trace, Strategy]) -> Trace | None:
    from experiments.shrink import shrink

    # A break that only the referee sees cannot be searched for, and stays in the run's folder.
    return None if broken_claim(task[0]) is None else shrink(*task)


def _illustrate(plan: Plan, summary: Summary, folder: Path) -> Path:
    from experiments.report.pictures import illustrate_run

    read = [match.shape for match in plan.matches if isinstance(match.shape, Polygon)]
    return illustrate_run(summary, folder, PICTURE, read)

"""What `search` and `verify` share: carrying out a plan, from compilation to the report."""

from __future__ import annotations

import os
import shlex
from dataclasses import dataclass, replace
from pathlib import Path

from arena.polygon import Polygon
from arena.trace import Trace
from experiments.cluster import Pool, cpu_count
from experiments.replay import broken_claim
from experiments.research.studies import write_study
from experiments.research.studies.collect import study_rows
from experiments.results.folder import REPORT_FILE, RunFolder, check_folder, claim_folder
from experiments.results.progress import Progress, announcing_compilation, hand_over, stage
from experiments.results.run import Run
from experiments.results.summary import (
    Summary,
    load_summary,
    save_summary,
)
from experiments.runs.execute import harvests_of
from experiments.runs.harvest import Harvest
from experiments.runs.plan import Plan
from experiments.runs.polygon_search.generations import evolve
from experiments.runs.proofs import with_proofs
from experiments.runs.summarise import summarise
from experiments.runs.sweeps import prove_sweeps
from experiments.runs.warming import compile_side_by_side, trials, warm
from pursuers.protocol import Strategy

# Starting Ray and its workers takes about as long as this much work, so a smaller run stays in process.
_WORTH_RAY = 12_000_000

StrPath = str | os.PathLike[str]


@dataclass(frozen=True)
class Setup:
    """Where and how a run is carried out, as `search` describes. None of this changes what it finds."""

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
        except KeyboardInterrupt:
            progress.say(f"Interrupted. To finish, repeat the command with --out {folder.path} --resume")
            raise
        run = Run(folder.path, load_summary(folder.path), folder.path / REPORT_FILE)
        again = f"outrook report {shlex.quote(str(run.folder))}"
        hand_over(progress, run, lambda: _illustrate(plan, run), run.folder, again)
    return run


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
    prove_sweeps(plan, harvests, pool, folder.path, progress)
    if plan.study is not None:
        write_study(plan.study, study_rows(plan, harvests), folder.path)
    evolving = plan.strategies if plan.evolution else ()
    archives = {name: evolve(plan, name, pool, folder, progress) for name in evolving}
    return summarise(plan, harvests, archives, folder.path, pool.workers)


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


def _illustrate(plan: Plan, run: Run) -> None:
    from experiments.report.page import report_on

    report_on(run.summary, run.folder, [m.shape for m in plan.matches if isinstance(m.shape, Polygon)])

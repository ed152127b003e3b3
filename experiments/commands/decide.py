"""Decide one map: solve it, have the proof checked, and save it with a report."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from arena.decision import certificate_cache
from arena.decision.attempts import read_effort
from arena.decision.ladder import Ladder, Tried
from arena.errors import InputError
from arena.proof.certificate import SUFFIX
from arena.readers import in_steps
from arena.rules import Rules
from arena.system.files import write_atomically
from experiments.cluster.pool import cpu_count
from experiments.commands.patience import Patience
from experiments.results.decision import Decision
from experiments.results.folder import REPORT_FILE, TRACES, claim_afresh
from experiments.results.progress import Progress, announcing_compilation, hand_over, stage

CERTIFICATE_FILE, DECISION_FILE = f"certificate{SUFFIX}", "decision.json"
# Progress is told of a long attempt after this much work.
_NEWS_EVERY = 8e9


def decide(
    polygon: Any,
    *,
    effort: float | str = "medium",
    side: str | None = None,
    spacing: float | None = None,
    capture_radius: float | None = None,
    evader_speed: float | None = None,
    sight_range: float | None = None,
    rules: Rules | None = None,
    workers: int | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    **other_rules: Any,
) -> Decision:
    """Decide who wins a map. One effort gives one result, whatever the machine and the workers.

    >>> import experiments
    >>> room = [(0, 0), (4, 0), (4, 3), (0, 3)]
    >>> decision = experiments.decide(room, effort="low")
    >>> decision.verdict, decision.certificate.name
    ('pursuer', 'certificate.npz')

    Args:
        polygon: a `Polygon`, or anything that `arena.readers.load_polygon` reads.
        effort: `low`, `medium`, `high`, or a multiple of `medium`.
        side: `pursuer` or `evader`, to solve that game alone.
        spacing: the one grid to use. By default it is refined from coarse to fine.
        rules: the `arena.rules.Rules`, which each rule's own keyword, such as `evader_speed`, amends.
        workers: how many threads to use. By default, one for each processor.
        out: the folder for the results. By default, a new one in runs/.

    Raises:
        InputError: for bad input, for a map that is too large, and when results cannot be written.
    """
    rules = Rules.given(
        rules,
        capture_radius=capture_radius,
        evader_speed=evader_speed,
        sight_range=sight_range,
        **other_rules,
    )
    shape = in_steps(polygon, rules)
    if workers is not None and (not isinstance(workers, int) or workers < 0):
        raise InputError(f"the number of workers must be 0 or more, not {workers!r:.60}")
    threads = cpu_count() if workers is None else min(workers, cpu_count())
    ladder, news = Ladder(shape, rules, effort, side, spacing), progress or Progress()
    place = None if out is None else Path(out)
    settings = {"effort": effort, "side": side, "spacing": spacing, **rules.to_dict()}
    claim = claim_afresh(place, "decide", shape, settings, DECISION_FILE, CERTIFICATE_FILE)
    patience = Patience(news)
    with announcing_compilation(news), claim as folder, patience.heeding_sigterm():
        patience.run(lambda: _climb(ladder, threads, news), lambda: None)
        whole = not patience.interrupted and side is None and spacing is None
        with stage(news, "Checking what was found", 1):
            settled = ladder.conclude(lambda share: news.update(share, 0, 0))
        proof, file = settled.certificate, folder.path / CERTIFICATE_FILE
        if proved := bool(proof.hers or proof.his):
            patience.run(lambda: proof.save(file))
        if whole:
            patience.run(lambda: certificate_cache.remember(proof, read_effort(effort)))
        decision = Decision(
            proof,
            file if proved else None,
            folder.path / REPORT_FILE,
            folder.path / TRACES / "worst.json" if proved else None,
            settled.attempts,
            settled.advice,
            patience.interrupted,
        )
        write_atomically(folder.path / DECISION_FILE, json.dumps(decision.to_dict(), indent=1) + "\n")
    hand_over(news, decision, lambda: _draw(decision), folder.path)
    return decision


def _draw(decision: Decision) -> None:
    from experiments.commands.decide_report import write_report

    write_report(decision)


def _climb(ladder: Ladder, threads: int, progress: Progress) -> None:
    told = 0.0

    def tell(attempt: Tried) -> None:
        progress.say(f"{attempt.game.capitalize()} ({attempt.cells:,} cells): {attempt.result}.")

    def watch(spent: float) -> None:
        nonlocal told
        if spent - told > _NEWS_EVERY:
            told = spent
            progress.say(f"  {min(spent / ladder.allowance, 1):.0%} of the effort is spent.")

    ladder.climb(threads, tell, watch)

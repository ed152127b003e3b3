"""From the fresh games of an estimate to its files: refereed games, the policy and a report."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from arena.referee import confirm, grazes_the_rules
from arena.system.files import write_atomically
from arena.trace import Trace
from evaders.honest.learner import Learned
from evaders.honest.trials import Trials
from experiments.report.drawing.survival import survival_chart
from experiments.report.page import image_of, render_page
from experiments.report.story import short_name
from experiments.results.estimate import CAVEAT, Estimate, EvaderScore, percent
from experiments.results.folder import REPORT_FILE, TRACES
from experiments.results.setting import setting as in_words
from experiments.runs.survival import Record, Setting

POLICY, CURVE = FILES = "policy.json", "survival.svg"
# Besides the typical games, the referee checks so many of the chosen evader's, and of each other's.
_SAMPLES = (20, 5, 5)


def conclude(setting: Setting, records: list[Record], recipe: dict[str, Any], folder: Path) -> Estimate:
    """The chosen evader's record is first."""
    trials, typical = Trials(setting.game()), _typical(records, setting.rules.deadline or 0)
    sample = {
        (place, index)
        for place, (record, size) in enumerate(zip(records, _SAMPLES, strict=True))
        for index in range(min(size, len(record.seeds)))
    }
    traces = {key: _refereed(trials, records[key[0]], key[1]) for key in sorted({*sample, *typical.values()})}
    shown = {folder / TRACES / f"{name}.json": traces[key] for name, key in typical.items()}
    (folder / TRACES).mkdir(exist_ok=True)
    for path, trace in shown.items():
        trace.save(path)
    scores = tuple(_score(setting, record) for record in records)
    for record, score in zip(records, scores, strict=True):
        if isinstance(policy := record.entrant.intruder.policy, Learned):
            made = {"algorithm": "es", "map": setting.polygon.name, "start": score.start, **recipe}
            replace(policy.network, recipe=made).save(folder / POLICY)
    return Estimate(
        best=scores[0],
        evaders=scores,
        refereed=len(traces),
        pursuer=setting.strategy.name,
        randomised=setting.strategy.randomised,
        policy=folder / POLICY,
        traces=tuple(shown),
        report=folder / REPORT_FILE,
        polygon=setting.polygon,
        rules=setting.rules,
    )


def draw(result: Estimate) -> None:
    """Write the survival curve and the page."""
    chart = survival_chart(result.evaders, result.rules)
    write_atomically(result.report.with_name(CURVE), chart.decode())
    words = {"setting": in_words(result.polygon, result.rules), "her": short_name(result.pursuer)}
    page = render_page(
        "estimate.html",
        (replace(Trace.load(path), polygon=result.polygon) for path in result.traces),
        estimate=result,
        chart=image_of(chart),
        caveat=CAVEAT,
        percent=percent,
        **words,
    )
    write_atomically(result.report, page)


def _score(setting: Setting, record: Record) -> EvaderScore:
    polygon, games, rounds = setting.polygon, len(record.seeds), setting.rules.deadline or 0
    x, y = (float(value) / (polygon.scale or 1) for value in polygon.to_input(record.entrant.intruder.start))
    caught = np.cumsum(np.bincount(record.results["ended"], minlength=rounds + 1))[: rounds + 1]
    faults = int(record.results["fault"].sum())
    return EvaderScore(record.entrant.name, (x, y), games, tuple((games - caught).tolist()), faults)


def _typical(records: list[Record], deadline: int) -> dict[str, tuple[int, int]]:
    """The record and game of a fault of hers, of one that he survives, and of her early, median and late
    wins.
    """
    games: dict[str, tuple[int, int]] = {}
    for place, record in enumerate(records):
        for index in np.flatnonzero(record.results["fault"])[:1].tolist():
            games.setdefault("fault", (place, index))
    results = records[0].results
    for index in np.flatnonzero((results["ended"] > deadline) & ~results["fault"])[:1].tolist():
        games["survives"] = 0, index
    ended = np.sort(results["ended"][results["ended"] <= deadline])
    for name, share in {"median": 0.5, "early": 0.1, "late": 0.9}.items() if len(ended) else ():
        key = 0, int(np.argmax(results["ended"] == ended[int(share * len(ended))]))
        if key not in games.values():
            games[f"caught-{name}"] = key
    return games


def _refereed(trials: Trials, record: Record, index: int) -> Trace:
    """One of the fresh games again. It must end as it was counted, and the referee must agree."""
    entrant, seeds, counted = record.entrant, record.seeds[index : index + 1], record.results[index]
    again = trials.play(entrant.intruder, seeds)[0]
    trace = trials.game.play(trials.path[: again["rounds"] + 1], {"evader": entrant.name}, int(seeds[0]))
    lasts = trace.violation is not None
    verdict = confirm(trace)
    if (trace.rounds, lasts) != (counted["rounds"], counted["ended"] > trials.deadline):
        raise RuntimeError(f"the game of {entrant.name} on her seed {seeds[0]} does not end as it first did")
    if not (verdict or (counted["fault"] and grazes_the_rules(trace))):
        raise RuntimeError(
            f"the referee refutes the game of {entrant.name} on her seed {seeds[0]}: {verdict.reason}"
        )
    return trace

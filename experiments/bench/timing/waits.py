"""What a user waits for, in CPU seconds: the report and the referee in a large map."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from arena.polygon import Polygon
from arena.trace import Trace
from experiments.bench.figures import Measurement, rounded
from experiments.commands.search import search
from experiments.confirm.ruling import rule_on
from experiments.report.page import report_on

T = TypeVar("T")

_BUDGET = 100_000


def saw_toothed(vertices: int) -> Polygon:
    """A straight corridor with teeth on both sides, in which a sight line passes nearly every vertex."""
    places = range(vertices // 2)
    return Polygon([*((x, -(x % 2)) for x in places), *((x, 3 + x % 2) for x in reversed(places))], "saw")


def _timed(job: Callable[[], T]) -> tuple[T, float]:
    began = time.process_time()
    return job(), time.process_time() - began


def _corridor(vertices: int) -> tuple[float, float, float, int]:
    """The seconds of a search, of its report and of refereeing its longest game, and that game's rounds."""
    with tempfile.TemporaryDirectory() as folder:
        run, whole = _timed(lambda: search(saw_toothed(vertices), budget=_BUDGET, workers=0, out=folder))
        report = _timed(lambda: report_on(run.summary, run.folder))[1]
        trace = Trace.load(next(Path(folder, "traces").iterdir()))
        return whole - report, report, _timed(lambda: rule_on(trace))[1], trace.rounds


def in_a_corridor(quick: bool) -> Iterator[Measurement]:
    _corridor(20)
    for vertices in (200,) if quick else (2000, 20_000):
        searching, report, refereeing, rounds = _corridor(vertices)
        yield Measurement(
            f"the report, {vertices:,} vertices",
            f"{rounded(report)} s",
            f"a search of {_BUDGET:,} rounds: {rounded(searching)} s",
            "less than the search",
            report,
            report < searching,
        )
        what = f"refereeing {rounds:,} rounds, {vertices:,} vertices"
        yield Measurement(what, f"{rounded(refereeing)} s", "", "", refereeing, None)

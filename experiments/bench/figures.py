"""One measured figure beside its baseline and its target, and how timings are taken."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Measurement:
    """A line of the table. Everything but `value` and `met` is text for reading.

    Attributes:
        value: the number that the target is about, such as a ratio. None if it could not be measured.
        met: None if there is no target, or no measurement.
    """

    what: str
    measured: str
    baseline: str
    target: str
    value: float | None
    met: bool | None

    @property
    def verdict(self) -> str:
        return {True: "met", False: "missed", None: ""}[self.met]


def rates(*jobs: Callable[[], float], repeats: int) -> list[float]:
    """For jobs that return how much they did, the median of that much per second of this thread's CPU time.

    The jobs take turns, so that a slow spell of the machine falls on all of them. Warm them up first.
    """
    samples: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats):
        for job, taken in zip(jobs, samples, strict=True):
            began = time.thread_time()
            done = job()
            taken.append(done / max(time.thread_time() - began, 1e-9))
    return [statistics.median(taken) for taken in samples]


def rounded(number: float) -> str:
    """Three significant figures, written out: 4,310,000 or 1.85."""
    short = float(f"{number:.3g}")
    return f"{short:,.0f}" if short >= 100 else f"{short:g}"


def compared(what: str, rate: float, baseline: float, name: str, least: float) -> Measurement:
    """A rate that should be `least` times that of the baseline `name`."""
    return Measurement(
        what,
        f"{rounded(rate)} a second, {rounded(rate / baseline)} times",
        f"{name}: {rounded(baseline)} a second",
        "as fast" if least == 1 else f"{least:g} times",
        rate / baseline,
        rate >= least * baseline,
    )

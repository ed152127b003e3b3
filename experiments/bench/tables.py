"""The benchmarks' results as tables of text."""

from __future__ import annotations

import contextlib
import platform
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from experiments.bench.figures import Measurement, rounded
from experiments.cluster import cpu_count

if TYPE_CHECKING:
    from experiments.bench.faults.detection import Detection
    from experiments.bench.strength import FaultTrial

# The first row is the heading.
Table = list[list[str]]


def machine() -> str:
    """One line on what the figures were measured with."""
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line for line in lines if line.startswith("model name")).partition(":")[2].strip()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "shapely", "gymnasium", "ray"))
    return (
        f"{processor} x {cpu_count()}, {platform.system()}, Python {platform.python_version()}, {libraries}"
    )


def figure_table(figures: Iterable[Measurement]) -> Table:
    rows = [[one.what, one.measured, one.baseline, one.target, one.verdict] for one in figures]
    return [["what", "measured", "baseline", "target", "result"], *rows]


def _rounds(search: Detection | None) -> str:
    if search is None:
        return ""
    return rounded(search.rounds) if search.found else f"> {rounded(search.rounds)}"


def trial_table(trials: list[FaultTrial]) -> Table:
    """Rounds to the first detection, for each fault and each search."""
    from experiments.bench.strength import DEFAULT, POLYGONS, RANDOM, SINGLE

    first = DEFAULT if DEFAULT in trials[0].searches else POLYGONS
    headings = ["default" if first == DEFAULT else "polygon search", "seconds"]
    table = [["fault", "claim broken", *headings, *SINGLE, RANDOM, "saving", "polygon search"]]
    for trial in trials:
        searches = trial.searches
        silent = "none found" if trial.changes_behaviour else "no change seen"
        saving = f"{'> ' * (not searches[RANDOM].found)}{rounded(trial.ratio)}" if trial.ratio else ""
        table.append(
            [
                trial.fault,
                next((search.claim for search in searches.values() if search.claim), silent),
                _rounds(searches[first]),
                f"{searches[first].seconds:.2f}",
                *(_rounds(searches.get(name)) for name in (*SINGLE, RANDOM)),
                saving,
                _rounds(searches.get(POLYGONS)),
            ]
        )
    return table if RANDOM in trials[0].searches else [row[:4] for row in table]


def markdown(table: Table) -> str:
    heading, *rows = ("| " + " | ".join(row) + " |" for row in table)
    return "\n".join([heading, "|---" * len(table[0]) + "|", *rows])

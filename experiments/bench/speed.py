"""The speed benchmarks by name."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from pkgutil import resolve_name

from arena.errors import InputError
from experiments.bench.figures import Measurement
from experiments.results.progress import Progress

# name -> "module:function". A function takes `quick` and yields figures.
ROWS = {
    "round": "timing.rounds:round_speed",
    "search": "timing.rounds:search_speed",
    "python": "timing.plugins:share_of_a_round",
    "openspiel": "peer:against_open_spiel",
    "env": "timing.environments:step_speed",
    "vector": "timing.environments:vector_speed",
    "vertices": "timing.rounds:growth",
    "obstacles": "timing.rounds:obstacle_speed",
    "robots": "timing.rounds:team_speed",
    "pursuers": "worst_cases:against_unlike_pursuers",
    "longest": "worst_cases:in_unmet_polygons",
    "decide": "timing.deciding:cells_against_cost",
    "proofs": "timing.deciding:proofs_against_searches",
    "plan": "timing.planning:area_against_cost",
    "sweeps": "timing.planning:sweeps_against_searches",
    "estimate": "intruders:three_kinds",
    "corridor": "timing.waits:in_a_corridor",
    "workers": "timing.processes:two_workers",
    "startup": "timing.processes:start_up",
    "compile": "timing.processes:first_compile",
    "memory": "timing.processes:memory",
}
# These take a minute or more each, and run only when asked for.
SLOW_ROWS = (
    *("pursuers", "longest", "decide", "proofs", "plan", "sweeps", "estimate"),
    *("corridor", "workers", "compile", "memory"),
)


def choose_rows(names: Iterable[str]) -> list[str]:
    """The rows with these names, in the table's order. No name is those that are not slow."""
    wanted = set(names) or set(ROWS) - set(SLOW_ROWS)
    for name in sorted(wanted - {*ROWS, "all"}):
        close = difflib.get_close_matches(name, ROWS, 1)
        hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(ROWS)}, or all"
        raise InputError(f"unknown benchmark {name!r}: {hint}")
    return [name for name in ROWS if name in wanted or "all" in wanted]


def measure_speed(
    rows: Iterable[str] = (), *, quick: bool = False, progress: Progress | None = None
) -> dict[str, list[Measurement]]:
    """Each row's figures. `quick` takes small samples, which show that it works but are not worth quoting."""
    figures, progress = {}, progress or Progress()
    for name in choose_rows(rows):
        progress.say(f"Measuring: {name}.")
        figures[name] = list(resolve_name(f"{__package__}.{ROWS[name]}")(quick))
    return figures

"""What planning a team costs as the floor grows, and how its proofs stand up to the searches."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterator

from arena.generators import generate
from arena.polygon import Polygon
from arena.proof.certificate import Certificate
from arena.proof.check import check
from experiments.bench.figures import Measurement, rounded
from experiments.bench.sweep_trials import trial
from experiments.commands.plan import plan

_ROBOTS = {"speed": "0.5m/s", "sight_range": "8m", "body_radius": "0.2m", "evader_radius": "0.2m"}
_MOST_SECONDS = 120


def _timed(polygon: Polygon, effort: float) -> Measurement:
    with tempfile.TemporaryDirectory() as folder:
        began = time.process_time()
        team = plan(polygon, effort=effort, workers=0, out=folder, **_ROBOTS)  # type: ignore[arg-type]
        planned = time.process_time()
        valid = team.certificate is not None and check(Certificate.load(team.certificate)).valid
        seconds, checking = planned - began, time.process_time() - planned
    return Measurement(
        f"planning {team.rules.units.area(team.polygon.area)} of rooms",
        f"{rounded(seconds)} s, for {team.robots} robots and {team.rounds} rounds" if valid else "no plan",
        f"checking alone: {rounded(checking)} s",
        f"under {_MOST_SECONDS} s",
        seconds,
        valid and seconds < _MOST_SECONDS,
    )


def area_against_cost(quick: bool) -> Iterator[Measurement]:
    """Whole runs in generated floor plans, in CPU seconds."""
    _timed(generate("floor-plan", 0, 12), 0.01)  # loads the compiled code
    for vertices in (24,) if quick else (24, 90, 270):
        yield _timed(generate("floor-plan", 0, vertices), 0.05 if quick else 1)


def sweeps_against_searches(quick: bool) -> Iterator[Measurement]:
    trials = [trial(seed) for seed in range(2 if quick else 200)]
    faults = [f"seed {seed}: {fault}" for seed, tried in enumerate(trials) for fault in tried.faults]
    planned = [tried for tried in trials if tried.bound is not None]
    yield Measurement(
        f"faults of the sweeps in {len(trials)} seeded maps and rules",
        "; ".join([str(len(faults)), *faults[:3]]),
        f"{len(planned)} plans; a search reaches the bound of {sum(t.longest == t.bound for t in planned)}, "
        f"and beats {sum(t.refuted for t in planned)} spoilt copies",
        "none",
        len(faults),
        not faults,
    )

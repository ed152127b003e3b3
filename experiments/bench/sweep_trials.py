"""Setting the searches on planned routes, and the checker on spoilt ones."""

from __future__ import annotations

import contextlib
import math
import random
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arena.decision.sweeps import prove_sweep
from arena.errors import InputError
from arena.generators import generate, sample
from arena.polygon import Polygon
from arena.proof.certificate import Certificate
from arena.proof.check import check
from arena.referee import confirm
from arena.rules import Rules
from envs.game import Game
from evaders.registry import run_evader
from pursuers.planner.attempts import Job, Problem, attempt, board_of
from pursuers.routes import save_routes

_WORK, _BUDGET = 20_000_000, 20_000
_LARGEST_AREA = 200


class Trial(NamedTuple):
    """What became of one seed.

    Attributes:
        bound, longest: the rounds that are proved, and those of the longest game found. None with no plan.
        refuted: how many spoilt copies of the certificate a search showed to be false.
    """

    bound: int | None
    longest: int | None
    refuted: int
    faults: list[str]


def _problem(seed: int) -> Problem:
    draw = random.Random(seed)
    kind = draw.choice(("floor-plan", "maze", "pillars", "monotone", "scallop"))
    drawn = (sample if kind in ("monotone", "scallop") else generate)(kind, seed, draw.randint(12, 36))
    scale = min(1.0, math.sqrt(_LARGEST_AREA / drawn.area))
    polygon = Polygon(drawn.vertices * scale, drawn.name, holes=[hole * scale for hole in drawn.holes])
    body = draw.choice((0.0, 0.15, 0.3, 0.3))
    rules = Rules(
        goal="detect",
        evader_speed=draw.choice((0.3, 1.0, 1.0, 2.5)),
        sight_range=draw.choice((None, 4.0, 8.0)),
        evader_radius=body,
        body_radius=body * draw.choice((0.0, 1.0)),
        field_of_view=draw.choice((None, None, 1.5, 4.0)),
        turn_rate=draw.choice((None, None, 1.0)),
    )
    return Problem(polygon, rules, None)


def _longest(certificate: Certificate, seed: int) -> int | None:
    """The most rounds that a confirmed evader lasts against its poses. None if they cannot be played."""
    assert certificate.sweep is not None
    polygon, bound = certificate.polygon, certificate.sweep.bound
    rules = replace(certificate.rules, deadline=bound + 1)
    with tempfile.TemporaryDirectory() as folder:
        file = save_routes(Path(folder, "routes.csv"), polygon, rules, certificate.sweep.poses, True)
        try:
            game = Game(polygon, str(file), rules=rules)
        except InputError:
            return None
    results = [run_evader(name, game, _BUDGET, seed) for name in ("stealth", "beam")]
    paths = [path for one in results for path in (one.longest, *one.findings.get("deadline", ()))]
    return max((trace.rounds for trace in map(game.play, paths) if confirm(trace)), default=0)


def _spoilt(certificate: Certificate, draw: random.Random) -> Iterator[tuple[str, Certificate]]:
    sweep, rules, polygon = certificate.sweep, certificate.rules, certificate.polygon
    assert sweep is not None
    if len(sweep.poses) > 1:
        yield "a robot removed", replace(certificate, sweep=sweep._replace(poses=sweep.poses[1:]))
    poses, since = sweep.poses.copy(), draw.randint(0, sweep.bound)
    poses[0, since:] = poses[0, since]
    yield "a robot stopped", replace(certificate, sweep=sweep._replace(poses=poses))
    yield "a faster evader", replace(certificate, rules=replace(rules, evader_speed=2 * rules.evader_speed))
    shorter = replace(rules, sight_range=min(rules.sight_limit, polygon.diameter) * 0.7)
    yield "a shorter range", replace(certificate, rules=shorter)
    if rules.evader_radius:  # a point's proof lists the map's triangles, so it fails at once
        centre = np.array(polygon.to_input(complex(*polygon.local_shape.point_on_surface().coords[0])))
        pillar = centre + 0.35 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        with contextlib.suppress(InputError):
            yield (
                "a pillar added",
                replace(certificate, polygon=Polygon(polygon.vertices, holes=[*polygon.holes, pillar])),
            )


def trial(seed: int) -> Trial:
    """Plan in a seeded map under seeded rules, prove the plan, and attack it and some spoilt copies."""
    polygon, rules, _ = problem = _problem(seed)
    try:
        board = board_of(problem)
    except InputError:  # a corridor may be too narrow for a body
        return Trial(None, None, 0, [])
    jobs = (Job(problem, robots, seed, _WORK, _WORK) for robots in (1, 2, 3, 5, 8) if not board.blind.any())
    found = next((found for found in map(attempt, jobs) if not found.left), None)
    if found is None:
        return Trial(None, None, 0, [])
    proved = prove_sweep(polygon, rules, board.poses(found.route))
    if (certificate := proved.certificate) is None or (bound := certificate.upper) is None:
        return Trial(None, None, 0, [f"the checker does not pass the plan: {proved.refusal}"])
    longest, refuted = _longest(certificate, seed), 0
    faults = [f"he lasts {longest} rounds against a proof of {bound}"] * (longest is None or longest > bound)
    for change, copy in _spoilt(certificate, random.Random(seed)):
        if (_longest(copy, seed) or 0) > bound:
            refuted += 1
            faults += [f"with {change} he gets away, and the checker passes it"] * check(copy).valid
    return Trial(bound, longest, refuted, faults)

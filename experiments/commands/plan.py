"""`plan`: a team that sees every evader, with its routes and a checked proof."""

from __future__ import annotations

import contextlib
import itertools
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from arena.decision.attempts import read_effort
from arena.errors import InputError
from arena.floor import floor_of
from arena.polygon import Polygon
from arena.readers import in_steps
from arena.rules import MAX_ROBOTS, Rules
from arena.system.files import write_atomically
from experiments.cluster import Pool
from experiments.commands.arguments import whole_number
from experiments.commands.patience import Patience
from experiments.commands.pipeline import StrPath
from experiments.commands.plan_report import FILES, conclude
from experiments.results.folder import claim_afresh
from experiments.results.progress import Progress, announcing_compilation, hand_over, stage
from experiments.results.team_plan import TeamPlan
from pursuers.planner.attempts import Job, Problem, attempt, board_of, forget_board
from pursuers.planner.schedule import Schedule

PLAN_FILE = "plan.json"
# With less work than this in an attempt, starting Ray would cost more than it saves.
_WORTH_RAY = 600_000_000


def plan(
    polygon: Any,
    *,
    robots: int | None = None,
    start: Sequence[float] | None = None,
    effort: float | str = "medium",
    seed: int = 0,
    rules: Rules | None = None,
    out: StrPath | None = None,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress | None = None,
    **other_rules: Any,
) -> TeamPlan:
    """Find few robots, and then short routes, that see every evader. The workers do not change the result.

    >>> import experiments
    >>> ell = [(0, 0), (9, 0), (9, 9), (6, 9), (6, 3), (0, 3)]
    >>> team = experiments.plan(ell, start=(1, 1), evader_radius=0.4, effort="low")
    >>> team.robots, team.routes.name
    (1, 'routes.csv')

    Args:
        polygon: a `Polygon`, or anything that `arena.readers.load_polygon` reads.
        robots: the size of the team. By default, the least that is found to suffice.
        start: where they all come in, in the coordinates of the map's file. By default it is chosen too.
        effort: `low`, `medium`, `high`, or a multiple of `medium`.
        rules: the `arena.rules.Rules`, which each rule's own keyword amends. The goal is always `detect`.
        out, workers, ray_address, progress: as for `search`.

    Raises:
        InputError: for bad input, for a map that is too large, and when results cannot be written.
    """
    if Rules.given(goal=other_rules.get("goal") or "detect").goal != "detect":
        raise InputError("plan finds a team that sees him, so its goal is detect: for a capture, use decide")
    rules = replace(Rules.given(rules, **other_rules), goal="detect")
    shape, news = in_steps(polygon, rules), progress or Progress()
    robots = None if robots is None else whole_number(robots, "the number of robots", 1, MAX_ROBOTS)
    seed, effort = whole_number(seed, "the seed", 0, math.inf), read_effort(effort)
    problem, pool = Problem(shape, rules, _entrance(shape, rules, start)), Pool(workers, ray_address)
    settings = {
        "robots": robots,
        "start": repr(problem.start),
        "effort": effort,
        "seed": seed,
        **rules.to_dict(),
    }
    claim = claim_afresh(None if out is None else Path(out), "plan", shape, settings, PLAN_FILE, *FILES)
    with announcing_compilation(news), claim as folder, contextlib.ExitStack() as stack:
        stack.callback(forget_board)
        news.say("Working out what can be seen from where.")
        board, schedule = board_of(problem), Schedule(problem, robots, seed, effort)
        pool = pool.if_worthwhile(schedule.work >= _WORTH_RAY)
        patience = Patience(news)
        stack.enter_context(patience.heeding_sigterm())
        if not board.blind.any():
            patience.run(lambda: _follow(schedule, pool, news), lambda: None)
        if schedule.best is None and patience.interrupted:
            raise KeyboardInterrupt
        result, draw = patience.run(lambda: conclude(board, schedule.best, folder.path, news))
        result = replace(result, interrupted=patience.interrupted)
        write_atomically(folder.path / PLAN_FILE, json.dumps(result.to_dict(), indent=1) + "\n")
    hand_over(news, result, draw, folder.path)
    return result


def _entrance(polygon: Polygon, rules: Rules, start: Sequence[float] | None) -> complex | None:
    if start is None:
        return None
    try:
        x, y = map(float, start)
    except (TypeError, ValueError):
        x = y = math.nan
    if isinstance(start, str) or not math.isfinite(x + y):
        raise InputError(f"the start must be two finite numbers, x and y, not {start!r:.60}")
    scale, typed = polygon.scale or 1, f"({x:.12g}, {y:.12g})"
    local = polygon.snapped(polygon.to_local((x * scale, y * scale)))
    if polygon.mesh.cell_of(local) < 0:
        raise InputError(f"the start {typed} is in a wall, or outside {polygon.name}")
    if not floor_of(polygon, rules.body_radius).clear(*[polygon.to_input(local)] * 2):
        raise InputError(
            f"the start {typed} is so near a wall that her body is in it ({rules.phrase('body_radius')})"
        )
    return local


def _follow(schedule: Schedule, pool: Pool, progress: Progress) -> None:
    with contextlib.ExitStack() as stack:
        if pool.workers:  # compile here, once, and not in each worker
            attempt(
                Job(Problem(Polygon([(0, 0), (2, 0), (0, 2)]), Rules(evader_radius=0.3), None), 1, 0, 1, 1)
            )
            progress.say(pool.news or "Planning.")
        stack.enter_context(pool)
        showing = stack.enter_context(contextlib.ExitStack())

        def begin(name: str, attempts: int) -> Callable[[], None]:
            showing.close()
            if (best := schedule.best) is not None and not best.left:
                time = schedule.problem.rules.units.duration(schedule.rounds(best))
                name += f" (so far, {best.robots} in {time})"
            showing.enter_context(stage(progress, name, attempts))
            done = itertools.count(1)
            return lambda: progress.update(next(done), 0, 0)

        schedule.follow(pool.imap_unordered, begin)

"""Loading or compiling a run's code before its clock starts: once in the driver, so never in every worker."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from subprocess import DEVNULL
from typing import Any

from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.cache import cache_folder
from evaders.budgets import Attempt
from evaders.registry import evader_names
from experiments.results.progress import on_first_compilation
from experiments.runs.attack import attack
from experiments.runs.plan import SCOUTS, Enforcement, Match, Plan, Task
from experiments.runs.sparring import Sparring

# In a room this small, so many rounds take a search through all of its stages in a few milliseconds.
_ROOM = [(0, 0), (5, 0), (5, 3), (0, 3)]
_ROUNDS = 4000

_CHILD = f"import sys; sys.path.insert(0, sys.argv[1]); import {__name__} as w; w.warm_searches(sys.argv[2:])"


def trials(plan: Plan) -> list[Task]:
    """Tiny tasks that between them use every pursuer of a plan, and every evader that it is sure to need.

    Each pursuer starts one of her own games, so that a polygon or a radius that she refuses is refused now.
    """
    firsts = {(match.strategy.name, match.rules): match for match in reversed(plan.matches)}
    brief = replace(
        plan.enforcement,
        max_rounds=min(3, 3 if plan.enforcement.max_rounds is None else plan.enforcement.max_rounds),
    )
    first = (Attempt(_first_searches(plan)[0], 1, 0),)
    tasks = [Task("trial", match, first, brief) for match in firsts.values()]
    return tasks + [_sparring(evader, plan.policy_for(evader)) for evader in _first_searches(plan)]


def later_trials(plan: Plan, stage: Iterable[Task]) -> list[Task]:
    """Those for the evaders that a stage is the first to need."""
    evaders = _searches(attempt.evader for task in stage for attempt in task.attempts)
    return [_sparring(name, plan.policy_for(name)) for name in evaders if name not in _first_searches(plan)]


def _searches(evaders: Iterable[str]) -> list[str]:
    """The evaders that can be tried in any room. The others are made for the run's own maps."""
    return [name for name in dict.fromkeys(evaders) if name in (*evader_names(searches_only=True), "random")]


def _first_searches(plan: Plan) -> list[str]:
    return _searches(SCOUTS if plan.until_escape else plan.evaders) or ["random"]


def _sparring(evader: str, policy: Any = None) -> Task:
    room = Match(Polygon(_ROOM), Sparring(), Rules(), _ROUNDS)
    return Task("trial", room, (Attempt(evader, _ROUNDS, 0),), Enforcement(), policy)


def compile_side_by_side(plan: Plan) -> None:
    """Load the pursuers. If that starts a compilation, have a second process compile the searches meanwhile.

    It only fills the cache: whatever it fails to do, `warm` then does.
    """
    children: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if cache_folder() is not None:
            root = str(Path(__file__).parents[2])
            command = [sys.executable, "-P", "-c", _CHILD, root, *_first_searches(plan)]
            children.append(subprocess.Popen(command, stdout=DEVNULL, stderr=DEVNULL))

    firsts = {match.strategy.name: match for match in reversed(plan.matches) if match.strategy.compiled}
    try:
        with on_first_compilation(start):
            for match in firsts.values():
                plan.enforcement.game(match.polygon(), match.strategy, match.rules, ())
        for child in children:
            child.wait()
    finally:
        for child in children:
            child.kill()


def warm_searches(evaders: Iterable[str]) -> None:
    warm(map(_sparring, evaders))


def warm_exploring() -> None:
    from evaders.explore.visit import Census, explore

    game = Enforcement().game(Polygon(_ROOM), Sparring(), Rules(), ())
    explore(game, _ROUNDS, 0, Census())


def warm(tasks: Iterable[Task]) -> None:
    for task in tasks:
        attack(task)

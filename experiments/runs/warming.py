"""Loading or compiling a run's code before its clock starts: once in the driver, so never in every worker."""

from __future__ import annotations

from collections.abc import Iterable

from arena.polygon import Polygon
from experiments.runs.attack import attack
from experiments.runs.plan import Attempt, Match, Plan, Rules, Task
from experiments.runs.sparring import Sparring

# In a room this small, so many rounds take a search through all of its stages in a few milliseconds.
_ROOM = [(0, 0), (5, 0), (5, 3), (0, 3)]
_ROUNDS = 4000


def trials(plan: Plan) -> list[Task]:
    """Tiny tasks that between them use every pursuer and every evader of a plan.

    Each pursuer starts one of her own games, so that a polygon or a radius that she refuses is refused now.
    """
    firsts = {(match.strategy.name, match.radius): match for match in reversed(plan.matches)}
    brief = Rules(plan.rules.enforce, min(3, 3 if plan.rules.max_rounds is None else plan.rules.max_rounds))
    tasks = [Task("trial", match, (Attempt(plan.evaders[0], 1, 0),), brief) for match in firsts.values()]
    room = Match(Polygon(_ROOM), Sparring(), 1.0, _ROUNDS)
    for evader in plan.evaders:
        tasks.append(Task("trial", room, (Attempt(evader, _ROUNDS, 0),), Rules(), plan.policy_for(evader)))
    return tasks


def warm(tasks: Iterable[Task]) -> None:
    for task in tasks:
        attack(task)

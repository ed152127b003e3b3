"""`search`: one pursuer in one polygon."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from arena.errors import InputError
from arena.readers import load_polygon
from evaders.budgets import MAX_BUDGET, default_budget
from experiments.commands.pipeline import Setup, carry_out
from experiments.results.run import Run
from experiments.runs.plan import Match, Plan, Rules, choose_evaders, read_policy
from pursuers.registry import find_pursuer


def search(
    polygon: Any,
    pursuer: Any = "auto",
    *,
    evader: str | Iterable[str] = "all",
    budget: int | None = None,
    seed: int = 0,
    capture_radius: float = 1.0,
    evader_speed: float = 1.0,
    sight_range: float | None = None,
    max_rounds: int | None = None,
    enforce: str | Iterable[str] = (),
    policy: Any = None,
    optimum: bool = False,
    **setup: Any,
) -> Run:
    """Attack one pursuer in one polygon. One seed and budget give one result, whatever the workers.

    Args:
        polygon: a `Polygon`, or anything that `arena.readers.load_polygon` reads.
        pursuer: anything that `pursuers.registry.find_pursuer` takes.
        budget: simulated rounds in all. The default suits the polygon's size and the pursuer's speed.
        capture_radius, evader_speed, sight_range: as in `arena.rules.Rules`.
        enforce: refuted claims that are to count as findings.
        policy: a trained policy, or its file.
        optimum: decide the map too, for `summary.optimum`. A solved player implies it.
        setup: out, resume, workers, ray_address, corpus and progress, as in `Setup`.

    Raises:
        InputError: for any bad input, and when results cannot be written.
    """
    polygon = load_polygon(polygon)
    strategy = find_pursuer(pursuer, polygon)
    evaders = choose_evaders(evader)
    if budget is None:
        budget = default_budget(polygon, strategy, evaders)
    if not 1 <= budget <= MAX_BUDGET:
        raise InputError(f"the budget must be from 1 to {MAX_BUDGET:.0e} rounds, not {budget}")
    enforced = (enforce,) if isinstance(enforce, str) else tuple(enforce)
    plan = Plan(
        command="search",
        title=polygon.name,
        matches=[Match(polygon, strategy, float(capture_radius), int(budget), own=True)],
        evaders=evaders,
        seed=seed,
        rules=Rules(enforced, max_rounds, evader_speed=evader_speed, sight_range=sight_range),
        policy=read_policy(policy),
        optimum=optimum,
    )
    return carry_out(plan, Setup(**setup))

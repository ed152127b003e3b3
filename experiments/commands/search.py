"""`search`: one pursuer in one polygon."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from arena.errors import InputError
from arena.readers import in_steps
from arena.rules import Rules
from evaders.budgets import MAX_BUDGET, default_budget
from evaders.registry import SEARCHES
from experiments.commands.pipeline import Setup, StrPath, carry_out
from experiments.results.progress import Progress
from experiments.results.run import Run
from experiments.runs.plan import Enforcement, Match, Plan, choose_evaders, read_policy
from pursuers.registry import find_pursuer


def search(
    polygon: Any,
    pursuer: Any = "auto",
    *,
    evader: str | Iterable[str] = "all",
    budget: int | None = None,
    seed: int = 0,
    capture_radius: float | None = None,
    evader_speed: float | None = None,
    sight_range: float | None = None,
    rules: Rules | None = None,
    max_rounds: int | None = None,
    enforce: str | Iterable[str] = (),
    policy: Any = None,
    optimum: bool = False,
    out: StrPath | None = None,
    resume: bool = False,
    workers: int | None = None,
    ray_address: str | None = None,
    corpus: StrPath | None = None,
    progress: Progress | None = None,
    **other_rules: Any,
) -> Run:
    """Attack one pursuer in one polygon. One seed and budget give one result, whatever the workers.

    >>> import experiments
    >>> ell = [(0, 0), (9, 0), (9, 9), (6, 9), (6, 3), (0, 3)]
    >>> run = experiments.search(ell, "chaser", evader="greedy", budget=2000, evader_speed=0.5)
    >>> run.summary.worst.outcome, [finding.claim for finding in run.summary.findings]
    ('evades', ['captures'])

    Args:
        polygon: a `Polygon`, or anything that `arena.readers.load_polygon` reads.
        pursuer: anything that `pursuers.registry.find_pursuer` takes.
        budget: simulated rounds in all. The default suits the polygon's size and the pursuer's speed,
            and is spent only until he is shown to escape, unless she has claims of her own or
            `evader` is not all.
        rules: the `arena.rules.Rules`, which each rule's own keyword, such as `evader_speed`, amends.
        enforce: refuted claims that are to count as findings.
        policy: a trained policy, or its file.
        optimum: decide the map too, for `summary.optimum`. A solved player implies it.
        out: the run's folder. By default, a new one under runs/.
        resume: finish the run in `out` that was interrupted.
        workers: 0 stays in this process. By default a short run does, and a long one uses every processor.
        ray_address: HOST:PORT of a running Ray instance.
        corpus: a folder to which each confirmed finding is added.
        progress: hears how the run is going.

    Raises:
        InputError: for any bad input, and when results cannot be written.
    """
    rules = Rules.given(
        rules,
        capture_radius=capture_radius,
        evader_speed=evader_speed,
        sight_range=sight_range,
        **other_rules,
    )
    polygon = in_steps(polygon, rules)
    strategy = find_pursuer(pursuer, polygon)
    evaders = choose_evaders(evader)
    # Her own claims may break in games that have nothing to do with an escape.
    until_escape = budget is None and not strategy.claims and set(evaders) == set(SEARCHES)
    if budget is None:
        budget = default_budget(polygon, strategy, evaders)
    if not 1 <= budget <= MAX_BUDGET:
        raise InputError(f"the budget must be from 1 to {MAX_BUDGET:.0e} rounds, not {budget}")
    enforced = (enforce,) if isinstance(enforce, str) else tuple(enforce)
    plan = Plan(
        command="search",
        title=polygon.name,
        matches=[Match(polygon, strategy, rules, int(budget), own=True)],
        evaders=evaders,
        seed=seed,
        enforcement=Enforcement(enforced, max_rounds),
        policy=read_policy(policy),
        optimum=optimum,
        until_escape=until_escape,
    )
    return carry_out(plan, Setup(out, resume, workers, ray_address, corpus, progress))

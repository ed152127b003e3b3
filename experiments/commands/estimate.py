"""`estimate`: how often an intruder outlasts a randomised pursuer."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

from arena.decision.attempts import read_effort
from arena.errors import InputError
from arena.readers import in_steps
from arena.rules import Rules
from arena.system.files import write_atomically
from experiments.cluster import Pool
from experiments.commands.arguments import whole_number
from experiments.commands.estimate_report import FILES, conclude, draw
from experiments.commands.pipeline import StrPath
from experiments.results.estimate import Estimate
from experiments.results.folder import claim_afresh
from experiments.results.progress import Progress, announcing_compilation, hand_over
from experiments.runs.survival import Setting, contest, warm_up
from pursuers.registry import find_pursuer

ESTIMATE_FILE = "estimate.json"
MAX_DEADLINE, MAX_GAMES = 20_000, 1_000_000
# With less effort than this, starting Ray would cost more than it saves.
_WORTH_RAY = 0.5


def estimate(
    polygon: Any,
    pursuer: Any = "random-patrol",
    *,
    games: int | None = None,
    effort: float | str = "medium",
    seed: int = 0,
    rules: Rules | None = None,
    out: StrPath | None = None,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress | None = None,
    **other_rules: Any,
) -> Estimate:
    """Find a good evader who cannot foresee her draws, and measure how often he outlasts the deadline.

    The workers do not change the result.

    >>> import experiments
    >>> ell = [(0, 0), (9, 0), (9, 9), (6, 9), (6, 3), (0, 3)]
    >>> chance = experiments.estimate(ell, deadline=30, evader_speed=0.5, games=200, effort=0.002)
    >>> chance.games, chance.low <= chance.survival <= chance.high
    (200, True)

    Args:
        polygon: a `Polygon`, or anything that `arena.readers.load_polygon` reads.
        pursuer: anything that `pursuers.registry.find_pursuer` takes.
        games: how many fresh seeds each evader plays. By default, as many as the effort allows.
        effort: `low`, `medium`, `high`, or a multiple of `medium`.
        rules: the `arena.rules.Rules`, which each rule's own keyword amends. They need a `deadline`.
        out, workers, ray_address, progress: as for `search`.

    Raises:
        InputError: for any bad input, and when results cannot be written.
    """
    rules = Rules.given(rules, **other_rules)
    if rules.deadline is None:
        raise InputError("estimate needs --deadline: how long he must last")
    if rules.deadline > MAX_DEADLINE:
        raise InputError(
            f"estimate takes a deadline of at most {MAX_DEADLINE:,} rounds, not {rules.deadline:,}"
        )
    games = None if games is None else whole_number(games, "the number of games", 1, MAX_GAMES)
    seed, effort = whole_number(seed, "the seed", 0, math.inf), read_effort(effort)
    shape, news = in_steps(polygon, rules), progress or Progress()
    pool = Pool(workers, ray_address).if_worthwhile(effort >= _WORTH_RAY)
    setting = Setting(shape, find_pursuer(pursuer, shape), rules)
    recipe = {
        "pursuer": setting.strategy.name,
        "games": games,
        "effort": effort,
        "seed": seed,
        **rules.to_dict(),
    }
    claim = claim_afresh(None if out is None else Path(out), "estimate", shape, recipe, ESTIMATE_FILE, *FILES)
    with announcing_compilation(news), claim as folder:
        if pool.workers:
            warm_up(setting)
            news.say(pool.news or "Estimating.")
        with pool:
            records = contest(setting, effort, seed, games, pool, news)
        result = conclude(setting, records, recipe, folder.path)
        write_atomically(folder.path / ESTIMATE_FILE, json.dumps(result.to_dict(), indent=1) + "\n")
    hand_over(news, result, lambda: draw(result), folder.path)
    return result

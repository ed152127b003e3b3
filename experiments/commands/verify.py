"""`verify`: pursuers across the polygons of a campaign."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from arena.errors import InputError
from arena.polygon import Polygon
from evaders.budgets import cost, divide
from experiments.commands.pipeline import Setup, StrPath, carry_out
from experiments.results.progress import Progress
from experiments.results.run import Run
from experiments.runs.campaign import Campaign, Polygons, load_campaign
from experiments.runs.plan import (
    Enforcement,
    Evolution,
    Match,
    Plan,
    PolygonRecipe,
    choose_evaders,
    read_policy,
)
from pursuers.protocol import Strategy
from pursuers.registry import find_pursuer, plays

# Without a budget, the games get this much work each on average, or more if the whole is too small.
# A fault that a polygon can show is mostly found early, so more polygons pay better than more rounds in each.
_WORK_PER_GAME, _LEAST_WORK = 50_000, 3_000_000

# Fewer games than this have too few to choose among, so they share the budget evenly unless told otherwise.
_LEAST_TO_ADAPT = 20


def verify(
    campaign: str | os.PathLike[str] | Campaign = "default",
    pursuer: Any = None,
    *,
    evader: str | Iterable[str] | None = None,
    budget: int | None = None,
    seed: int | None = None,
    seed_offset: int = 0,
    capture_radius: float | None = None,
    evader_speed: float | None = None,
    sight_range: float | None = None,
    max_rounds: int | None = None,
    enforce: str | Iterable[str] = (),
    policy: Any = None,
    polygon_budget: int | None = None,
    polygon_minutes: float | None = None,
    reading: dict[str, Any] | None = None,
    out: StrPath | None = None,
    resume: bool = False,
    workers: int | None = None,
    ray_address: str | None = None,
    corpus: StrPath | None = None,
    progress: Progress | None = None,
    **other_rules: Any,
) -> Run:
    """Run a campaign. An argument that is given replaces the campaign's own, and `enforce` adds to it.

    >>> import experiments
    >>> run = experiments.verify("demo", "monotone", evader="greedy", budget=5000)
    >>> run.summary.failed
    False

    Args:
        campaign: a TOML file, the name of a packaged campaign, or a `Campaign`.
        pursuer: one or a list, each as for `search`. None of them is then expected to break.
        seed_offset: added to the seed of every generated polygon, to play on fresh ones.
        polygon_budget, polygon_minutes: search over polygons too, for so many more rounds or so long.
        reading: scale, simplify, feature, center or coordinates, for all of the campaign's polygon files.
        out, resume, workers, ray_address, corpus, progress: as for `search`.
        other_rules: any other field of `arena.rules.Rules`.

    Raises:
        InputError: for any bad input, and when results cannot be written.
    """
    campaign, folder = (campaign, Path()) if isinstance(campaign, Campaign) else load_campaign(campaign)
    evolving = None
    if polygon_budget is not None or polygon_minutes is not None:
        evolving = {
            **dict(campaign.polygon_search or {}),
            "budget": polygon_budget,
            "minutes": polygon_minutes,
        }
    campaign = campaign.with_changes(
        budget=budget,
        seed=seed,
        capture_radii=capture_radius,
        evader_speed=evader_speed,
        sight_range=sight_range,
        max_rounds=max_rounds,
        polygon_search=evolving,
        **other_rules,
    )
    where = Setup(out, resume, workers, ray_address, corpus, progress)
    shapes, tables = _shapes(campaign, folder, seed_offset, reading or {})
    if pursuer is None:
        pairs = _pairs(shapes, campaign.pursuers, _refuse)
    else:
        named = pursuer if isinstance(pursuer, list | tuple) else [pursuer]
        pairs = _pairs(shapes, named, (where.progress or Progress()).say)
    expected = [] if pursuer is not None else [find_pursuer(name) for name in campaign.expected_to_break]
    evaders = choose_evaders(campaign.evaders if evader is None else evader)
    matches = matches_of(pairs, campaign, [tables[id(shape)] for shape, _ in pairs], evaders)
    usual = "even" if campaign.study or len(matches) < _LEAST_TO_ADAPT else "adaptive"
    plan = Plan(
        command="verify",
        title=campaign.title,
        matches=matches,
        evaders=evaders,
        seed=campaign.seed,
        enforcement=Enforcement(
            (*campaign.enforce, *([enforce] if isinstance(enforce, str) else enforce)),
            campaign.max_rounds,
            campaign.play_on,
        ),
        policy=read_policy(campaign.policy if policy is None else policy),
        expected_to_break=frozenset(strategy.name for strategy in expected),
        evolution=None if campaign.polygon_search is None else Evolution(**dict(campaign.polygon_search)),
        study=campaign.study,
        adaptive=(campaign.allocation or usual) == "adaptive",
    )
    return carry_out(plan, where)


def _shapes(
    campaign: Campaign, folder: Path, seed_offset: int, reading: dict[str, Any]
) -> tuple[list[Polygon | PolygonRecipe], dict[int, Polygons]]:
    """The polygons, and the table that each comes from, by its `id`: two tables may give equal ones."""
    if reading and all(table.file is None for table in campaign.polygons):
        raise InputError(f"--{next(iter(reading))} is for polygon files, and this campaign has none")
    if seed_offset < 0:
        raise InputError(f"the seed offset must be 0 or more, not {seed_offset}")
    shapes: list[Polygon | PolygonRecipe] = []
    tables: dict[int, Polygons] = {}
    files: dict[Polygon, Path] = {}
    for table in campaign.polygons:
        if table.file is None:
            shapes += table.recipes(seed_offset)
        else:
            shapes += (read := table.read(folder, reading, campaign.rules()[0]))
            files |= zip(read, table.files(folder), strict=True)
        tables |= {id(shape): table for shape in shapes[len(tables) :]}
    _name_apart(files)
    return shapes, tables


def _name_apart(files: dict[Polygon, Path]) -> None:
    """Maps of one name, as ROS saves them, are told apart by their paths, or else by a number."""
    namesakes: dict[str, list[Polygon]] = {}
    for polygon in files:
        namesakes.setdefault(polygon.name, []).append(polygon)
    for name, polygons in namesakes.items():
        paths = [Path(os.path.abspath(files[polygon])) for polygon in polygons]
        root = os.path.commonpath([path.parent for path in paths])
        for number, (polygon, path) in enumerate(zip(polygons, paths, strict=True), 1):
            if len(set(paths)) > 1:
                polygon.name = path.relative_to(root).as_posix() + f":{name}" * (name != path.stem)
            if paths.count(path) > 1:
                polygon.name += f" ({number})"


def _refuse(problem: str) -> None:
    raise InputError(problem)


def _pairs(
    shapes: list[Polygon | PolygonRecipe], pursuers: Iterable[Any], unplayed: Callable[[str], None]
) -> list[tuple[Polygon | PolygonRecipe, Strategy]]:
    """Each pursuer with each polygon of her family. `unplayed` is told of a file that is in nobody's."""
    pairs: dict[tuple[str, int], tuple[Polygon | PolygonRecipe, Strategy]] = {}
    for pursuer in pursuers:
        if pursuer == "auto":
            hers = list(enumerate(_automatic(shapes)))
        else:
            strategy = find_pursuer(pursuer)
            hers = [(number, strategy) for number, shape in enumerate(shapes) if _plays(strategy, shape)]
            if not hers:
                kind = f"{strategy.family} polygons" if strategy.family else "maps without obstacles"
                raise InputError(f"{strategy.name} plays {kind}, and this campaign has none")
        pairs |= {(strategy.name, number): (shapes[number], strategy) for number, strategy in hers}
    played = {number for _, number in pairs}
    for number, shape in enumerate(shapes):
        if isinstance(shape, Polygon) and number not in played:
            unplayed(f"nobody plays {shape.name}: it is outside the family of every pursuer named")
    return list(pairs.values())


def _automatic(shapes: list[Polygon | PolygonRecipe]) -> Iterator[Strategy]:
    """Whom `auto` stands for in each polygon."""
    by_family = cache(find_pursuer)
    for shape in shapes:
        if isinstance(shape, PolygonRecipe) and shape.family is not None:
            yield by_family(shape.family)
        else:
            yield find_pursuer("auto", shape.draw() if isinstance(shape, PolygonRecipe) else shape)


def _plays(strategy: Strategy, shape: Polygon | PolygonRecipe) -> bool:
    if isinstance(shape, Polygon):
        return plays(strategy, shape)
    if strategy.family is not None:
        return shape.family == strategy.family
    return strategy.obstacles or shape.family is not None or plays(strategy, shape.draw())


def matches_of(
    pairs: Sequence[tuple[Polygon | PolygonRecipe, Strategy]],
    campaign: Campaign,
    tables: Sequence[Polygons] = (),
    evaders: Sequence[str] = (),
) -> list[Match]:
    """`tables` has each pair's table. Without it, all get the same effort."""
    rule_sets = campaign.rules()
    efforts = [table.effort for table in tables for _ in rule_sets] or [1] * (len(pairs) * len(rule_sets))
    series = [campaign.study and table.series for table in tables for _ in rule_sets] or [None] * len(efforts)
    games = [(*pair, rules) for pair in pairs for rules in rule_sets]
    if campaign.budget is None:
        work = max(_WORK_PER_GAME, _LEAST_WORK // len(games))
        budgets = [
            effort * work // cost(game[1], evaders) for game, effort in zip(games, efforts, strict=True)
        ]
    elif campaign.budget < len(games):
        raise InputError(
            f"a budget of {campaign.budget:,} rounds is less than one for each of {len(games):,} games"
        )
    else:
        budgets = [1 + rounds for rounds in divide(campaign.budget - len(games), efforts)]
    rows = zip(games, budgets, series, strict=True)
    return [Match(*game, budget, label, isinstance(game[0], Polygon)) for game, budget, label in rows]

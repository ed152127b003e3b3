"""`outrook estimate`."""

from typing import TYPE_CHECKING, Annotated

import typer

from arena.errors import InputError
from experiments.cli import options
from experiments.cli.options import show

if TYPE_CHECKING:
    from experiments.results.estimate import Estimate

Games = Annotated[
    int | None,
    options.count_option("--games", "Fresh games to play. By default, what the effort allows.", "N"),
]
AtMost = Annotated[
    str | None,
    typer.Option(
        "--at-most", metavar="P", help="Fail if he surely survives more often: such as 0.05, or 5%."
    ),
]


def _chance(text: str) -> float:
    try:
        chance = float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        chance = -1.0
    if not 0 <= chance <= 1:
        raise InputError(f"--at-most must be from 0 to 1, or a percentage such as 5%, not {text!r:.60}")
    return chance


def estimate(
    polygon: options.PolygonFile,
    *,
    pursuer: options.Pursuer = "random-patrol",
    param: options.Parameters = None,
    at_most: AtMost = None,
    games: Games = None,
    effort: options.Effort = None,
    seed: options.Seed = 0,
    rules: options.RuleOptions,
    reading: options.Reading,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Estimate how often he outlasts a random patrol, up to --deadline.

    The status is 1 when the whole 95% interval is above --at-most, or when she crashes or moves illegally.
    """
    limit = 1.0 if at_most is None else _chance(at_most)
    shape = reading.load(polygon, rules.chosen())

    import experiments
    from experiments.cli.terminal import show_drawn, watching
    from pursuers.registry import with_parameters

    pursuer = with_parameters(pursuer, param or ())
    given = {"workers": workers, "ray_address": ray_address, "out": out, **rules.given()}
    with watching(lambda found: _tell(found, None if at_most is None else limit), as_json) as progress:
        found = experiments.estimate(
            shape, pursuer, games=games, effort=effort or "medium", seed=seed, progress=progress, **given
        )
    show_drawn("Report: ", found.report, as_json)
    options.finish(found.low > limit or found.faults > 0)


def _tell(found: "Estimate", limit: float | None) -> None:
    from experiments.report.story import short_name
    from experiments.results.estimate import CAVEAT, percent
    from experiments.results.setting import setting

    show(found.statement, style="bold")
    show(f"Against {short_name(found.pursuer)} in {setting(found.polygon, found.rules)}.")
    for one in found.evaders:
        span = f"{percent(one.low)} to {percent(one.high)}"
        show(f"  {one.name:<10}{percent(one.survival):>7} of {one.games:>6,} ({span})")
    show(CAVEAT, *found.notes)
    if limit is not None:
        sure = "surely" if found.low > limit else "not shown to be"
        show(f"His chance is {sure} above {percent(limit)}.", style="bold")
    if found.faults:
        show(f"Trace:  {found.traces[0]}")
    show(f"Policy: {found.policy}")

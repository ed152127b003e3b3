"""`outrook verify`."""

from typing import Annotated

import typer

from arena.errors import InputError
from experiments.cli import options

Campaign = Annotated[
    str, typer.Argument(metavar="CAMPAIGN.toml", help="A campaign file, or the name of a packaged campaign.")
]
Pursuers = Annotated[
    list[str] | None,
    typer.Option(
        "--pursuer", metavar="NAME|FILE.py:Class|FILE.csv", help="Attack this strategy instead. Repeatable."
    ),
]
Evader = Annotated[str | None, options.EVADER]
Seed = Annotated[int | None, options.SEED]
SeedOffset = Annotated[
    int, typer.Option("--seed-offset", metavar="N", min=0, help="Add this to every generated polygon's seed.")
]
PolygonBudget = Annotated[
    int | None, options.count_option("--polygon-budget", "Then search over polygons for this many rounds.")
]
PolygonMinutes = Annotated[
    float | None, typer.Option("--polygon-minutes", metavar="M", help="Then search over polygons this long.")
]


def verify(
    campaign: Campaign = "default",
    *,
    pursuer: Pursuers = None,
    param: options.Parameters = None,
    evader: Evader = None,
    seed: Seed = None,
    seed_offset: SeedOffset = 0,
    polygon_budget: PolygonBudget = None,
    polygon_minutes: PolygonMinutes = None,
    attack: options.Attack,
    rules: options.RuleOptions,
    reading: options.Reading,
    running: options.Running,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Attack pursuers across many polygons, and write a report.

    An option replaces the campaign's own setting.
    """
    import experiments
    from experiments.cli.terminal import conclude, watching_run
    from pursuers.registry import with_parameters

    if param and not pursuer:
        raise InputError("--param needs --pursuer; in a campaign, write FILE.py:Class(NAME=VALUE)")
    with watching_run(as_json, verbose) as progress:
        run = experiments.verify(
            campaign,
            [with_parameters(name, param or ()) for name in pursuer or ()] or None,
            evader=evader,
            seed=seed,
            seed_offset=seed_offset,
            polygon_budget=polygon_budget,
            polygon_minutes=polygon_minutes,
            reading=reading.given(),
            progress=progress,
            **attack.given() | rules.given() | running.given(),
        )
    conclude(run, as_json, verbose)

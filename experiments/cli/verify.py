"""`outrook verify`."""

from typing import Annotated

import typer

from experiments.cli import options

Campaign = Annotated[
    str, typer.Argument(metavar="CAMPAIGN.toml", help="A campaign file, or the name of a packaged campaign.")
]
Pursuers = Annotated[
    list[str] | None,
    typer.Option("--pursuer", metavar="NAME|FILE.py:Class", help="Attack this strategy instead. Repeatable."),
]
Evader = Annotated[str | None, options.EVADER]
Seed = Annotated[int | None, options.SEED]
CaptureRadius = Annotated[float | None, options.CAPTURE_RADIUS]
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
    pursuer: Pursuers = None,
    evader: Evader = None,
    budget: options.Budget = None,
    seed: Seed = None,
    seed_offset: SeedOffset = 0,
    polygon_budget: PolygonBudget = None,
    polygon_minutes: PolygonMinutes = None,
    capture_radius: CaptureRadius = None,
    max_rounds: options.MaxRounds = None,
    enforce: options.Enforce = None,
    policy: options.Policy = None,
    scale: options.Scale = None,
    simplify: options.Simplify = None,
    feature: options.Feature = None,
    center: options.Center = None,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    out: options.Out = None,
    resume: options.Resume = False,
    corpus: options.Corpus = None,
    as_json: options.Json = False,
) -> None:
    """Attack pursuers across many polygons, and write a report.

    An option replaces the campaign's own setting.
    """
    import experiments
    from experiments.cli.terminal import conclude, watching

    with watching() as progress:
        run = experiments.verify(
            campaign,
            pursuer or None,
            evader=evader,
            budget=budget,
            seed=seed,
            seed_offset=seed_offset,
            polygon_budget=polygon_budget,
            polygon_minutes=polygon_minutes,
            capture_radius=capture_radius,
            max_rounds=max_rounds,
            enforce=enforce or (),
            policy=policy,
            reading=options.reading(scale, simplify, feature, center),
            workers=workers,
            ray_address=ray_address,
            out=out,
            resume=resume,
            corpus=corpus,
            progress=progress,
        )
    try:
        conclude(run, as_json)
    finally:  # `conclude` exits
        if run.study is not None and not as_json:
            options.console().print(options.printable(f"Study:   {run.study}"))

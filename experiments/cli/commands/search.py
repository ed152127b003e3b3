"""`outrook search`."""

from typing import Annotated

import typer

from experiments.cli import options

Optimum = Annotated[
    bool, typer.Option("--optimum", help="Decide the map too, and show the best possible time.")
]


def search(
    polygon: options.PolygonFile,
    *,
    pursuer: options.Pursuer = "auto",
    param: options.Parameters = None,
    evader: options.Evader = "all",
    seed: options.Seed = 0,
    optimum: Optimum = False,
    attack: options.Attack,
    rules: options.RuleOptions,
    reading: options.Reading,
    running: options.Running,
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Attack one pursuer in one map."""
    shape = reading.load(polygon, rules.chosen())

    import experiments
    from experiments.cli.terminal import conclude, watching_run
    from pursuers.registry import with_parameters

    pursuer = with_parameters(pursuer, param or ())
    given = attack.given() | rules.given() | running.given()
    with watching_run(as_json, verbose) as progress:
        run = experiments.search(
            shape, pursuer, evader=evader, seed=seed, optimum=optimum, progress=progress, **given
        )
    conclude(run, as_json, verbose)

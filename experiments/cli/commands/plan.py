"""`outrook plan`."""

from typing import Annotated

import typer

from arena.rules import MAX_ROBOTS
from experiments.cli import options
from experiments.cli.options import show

Robots = Annotated[
    int | None,
    typer.Option(
        "--robots", metavar="K", min=1, max=MAX_ROBOTS, help="By default, as few as are found to do."
    ),
]
Start = Annotated[
    str | None, typer.Option("--start", metavar="X,Y", help="Where they come in, in the file's coordinates.")
]


def plan(
    polygon: options.PolygonFile,
    *,
    robots: Robots = None,
    start: Start = None,
    effort: options.Effort = None,
    seed: options.Seed = 0,
    rules: options.RuleOptions,
    reading: options.Reading,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Plan a team that sees every intruder, and prove it.

    The status is 0 with a plan, and 3 when none is found.
    """
    shape, door = (
        reading.load(polygon, rules.chosen()),
        None if start is None else options.point(start, "--start"),
    )

    import experiments
    from experiments.cli.terminal import watching
    from experiments.results.setting import setting

    where = {"workers": workers, "ray_address": ray_address, "out": out, **rules.given()}
    with watching() as progress:
        team = experiments.plan(
            shape, robots=robots, start=door, effort=effort or "medium", seed=seed, progress=progress, **where
        )
    if as_json:
        options.print_json(team.to_dict())
    else:
        show(team.statement, style="bold")
        show(f"Planned in {setting(team.polygon, team.rules)}.", *team.notes)
        if team.certificate:
            show(f"Routes:      {team.routes} (a --pursuer for search, with these rules)")
            show(f"Certificate: {team.certificate} (passed by the independent checker)")
        show(f"Report:      {team.report}")
    options.finish(False, inconclusive=team.certificate is None)

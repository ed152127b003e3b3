"""`outrook plan`."""

from typing import TYPE_CHECKING, Annotated

import typer

from arena.rules import MAX_ROBOTS
from experiments.cli import options
from experiments.cli.options import show

if TYPE_CHECKING:
    from experiments.results.team_plan import TeamPlan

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
    from experiments.cli.terminal import show_drawn, watching

    where = {"workers": workers, "ray_address": ray_address, "out": out, **rules.given()}
    with watching(_tell, as_json) as progress:
        team = experiments.plan(
            shape, robots=robots, start=door, effort=effort or "medium", seed=seed, progress=progress, **where
        )
    show_drawn("Report:      ", team.report, as_json)
    options.finish(False, inconclusive=team.certificate is None)


def _tell(team: "TeamPlan") -> None:
    from experiments.results.setting import setting

    show(team.statement, style="bold")
    show(f"Planned in {setting(team.polygon, team.rules)}.", *team.notes)
    if team.certificate:
        show(f"Routes:      {team.routes} (a --pursuer for search, with these rules)")
        show(f"Certificate: {team.certificate} (passed by the independent checker)")

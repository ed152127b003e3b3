"""`outrook solve`."""

from typing import Annotated

import typer

from experiments.cli import options

Spacing = Annotated[
    float | None,
    typer.Option(
        "--spacing", metavar="SIZE", help="He keeps to multiples of this. By default, half his speed."
    ),
]
MaxStates = Annotated[
    int | None, options.count_option("--max-states", "Stop after this many states. By default, 2M.", "N")
]
Histories = Annotated[
    bool, typer.Option("--histories", help="Check claims along every history. It takes far more states.")
]


def solve(
    polygon: options.PolygonFile,
    pursuer: options.Pursuer = "auto",
    spacing: Spacing = None,
    max_states: MaxStates = None,
    histories: Histories = False,
    *,
    rules: options.RuleOptions,
    reading: options.Reading,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Try every game open to an evader on a lattice."""
    shape = reading.load(polygon, rules.chosen())

    import experiments
    from experiments.cli.terminal import watching
    from experiments.results.setting import read_as, setting

    with watching() as progress:
        solved = experiments.solve(
            shape,
            pursuer,
            spacing=spacing,
            histories=histories,
            out=out,
            progress=progress,
            max_states=max_states,
            rules=rules.chosen(),
        )
    if as_json:
        options.print_json(solved.to_dict())
        options.finish(solved.failed, solved.inconclusive)

    solution, strategy = solved.solution, solved.game.strategy
    sight = " (with full sight)" if strategy.full_sight else ""
    lines = [
        f"{strategy.name}{sight} in {setting(shape, solved.game.rules)}: {solution.states:,} states, "
        f"{solution.transitions:,} simulated rounds.",
        solution.statement,
        *read_as(shape),
    ]
    for claim, trace, verdict in solved.breaches:
        doubt = f"NOT confirmed by the independent referee, so neither counted nor proved ({verdict.reason})"
        lines.append(f"{claim}: {'broken' if verdict else doubt}: {trace}")
    if solution.refutations:
        lines.append(f"Claims already known to be false that broke: {', '.join(solution.refutations)}.")
    lines.append(f"Worst game: {solution.rounds:,} rounds, {solution.outcome}: {solved.worst_trace}")
    doubt = f"does NOT confirm that game: {solved.verdict.reason}"
    lines.append(f"The independent referee {'confirms that game' if solved.verdict else doubt}.")
    options.show(*lines)
    options.finish(solved.failed, solved.inconclusive)

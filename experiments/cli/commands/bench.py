"""`outrook bench`."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from arena.errors import InputError
from experiments.cli import options

Names = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[NAME]...",
        help="round, search, python, openspiel, env, vector, vertices, obstacles, robots and startup, which "
        "are the default; the slow pursuers, longest, decide, proofs, plan, sweeps, estimate, corridor, "
        "workers, compile and memory; or all. With --faults: faults, or a family.",
        show_default=False,
    ),
]
Faults = Annotated[bool, typer.Option("--faults", help="Measure how soon searches detect planted faults.")]
Alone = Annotated[bool, typer.Option("--alone", help="With --faults: run only the default search.")]
Polygons = Annotated[bool, typer.Option("--polygons", help="With --faults: run only the polygon search.")]
Quick = Annotated[bool, typer.Option("--quick", help="Take small samples, which are not worth quoting.")]
Markdown = Annotated[bool, typer.Option("--markdown", help="Print the tables as Markdown.")]
Budget = Annotated[int | None, options.count_option("--budget", "With --faults: when to give a fault up.")]
Seed = Annotated[int | None, options.SEED]


def bench(
    names: Names = None,
    faults: Faults = False,
    alone: Alone = False,
    polygons: Polygons = False,
    quick: Quick = False,
    budget: Budget = None,
    seed: Seed = None,
    workers: options.Workers = None,
    as_markdown: Markdown = False,
    as_json: options.Json = False,
) -> None:
    """Measure speed against baselines, or the search against planted faults.

    A missed target does not change the exit status.
    """
    if as_json and as_markdown:
        raise InputError("choose one of --json and --markdown")
    if alone and polygons:
        raise InputError("choose one of --alone and --polygons")
    for name, value in (
        ("--budget", budget),
        ("--seed", seed),
        ("--workers", workers),
        ("--alone", alone or None),
        ("--polygons", polygons or None),
    ):
        if value is not None and not faults:
            raise InputError(f"{name} goes only with --faults")

    from experiments.bench import tables
    from experiments.cli.terminal import watching
    from experiments.results.summary import EVIDENCE

    data: dict[str, Any] = {"machine": tables.machine(), "quick": quick}
    notes = [f"Measured on {data['machine']}.", *["A quick run: these figures are rough."] * quick]
    with watching() as progress:
        if faults:
            from experiments.bench import strength

            budget = budget or (strength.QUICK_BUDGET if quick else strength.USUAL_BUDGET)
            trials = strength.measure_strength(
                names or (),
                budget=budget,
                seed=seed or 0,
                rivals=not (alone or polygons),
                search=strength.POLYGONS if polygons else strength.DEFAULT,
                workers=workers,
                progress=progress,
            )
            rows, shown = {"faults": strength.judge_strength(trials)}, [tables.trial_table(trials)]
            data |= {"faults": [asdict(one) | {"ratio": one.ratio} for one in trials], "note": EVIDENCE}
            notes += ["Searches are in simulated rounds; > marks one that gave up.", EVIDENCE]
        else:
            from experiments.bench.speed import measure_speed

            rows, shown = measure_speed(names or (), quick=quick, progress=progress), []
    if as_json:
        figures = [{"row": row} | asdict(figure) for row in rows for figure in rows[row]]
        options.print_json(data | {"figures": figures})
        return
    for table in (*shown, tables.figure_table(figure for row in rows.values() for figure in row)):
        if as_markdown:
            print(tables.markdown(table), end="\n\n")
        else:
            _show(table)
    print(*notes, sep="\n")


def _show(table: list[list[str]]) -> None:
    from rich import box
    from rich.table import Column, Table

    shown = Table(*(Column(name, overflow="fold") for name in table[0]), box=box.SIMPLE_HEAD, pad_edge=False)
    for row in table[1:]:
        shown.add_row(*row, style="yellow" if row[-1] == "missed" else None)
    options.console().print(shown)

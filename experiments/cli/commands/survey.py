"""`outrook survey`."""

from typing import Annotated, Any

import typer

from arena.system.text import printable
from experiments.cli import options

Survey = Annotated[
    str, typer.Argument(metavar="SURVEY.toml", help="A survey file, or the name of a packaged survey.")
]
Parts = Annotated[
    list[str] | None,
    typer.Option(
        "--part", metavar="NAME", help="Run only census, breeding, smallest, optimum or radius. Repeatable."
    ),
]


def survey(
    source: Survey = "open-questions",
    *,
    part: Parts = None,
    running: options.Running,
    as_json: options.Json = False,
) -> None:
    """Put the paper's open questions to the solver, over many polygons.

    The status is 1 if he wins where the paper proves or conjectures that she does.
    """
    import experiments
    from experiments.cli.terminal import watching
    from experiments.commands.survey import LIMIT

    with watching() as progress:
        result = experiments.survey(source, part or (), progress=progress, **running.given())
    if as_json:
        options.print_json(result.to_dict())
    else:
        console = options.console()
        for line in result.alarms or ["No result goes against a theorem or a conjecture of the paper."]:
            console.print(printable(line))
        for name, figures in result.figures.items():
            console.print(f"\n{name}")
            console.print(_table(figures))
        console.print(f"\n{LIMIT}\nPictures, tables and polygons: {printable(str(result.folder))}")
    options.finish(bool(result.alarms))


def _table(figures: list[dict[str, Any]]) -> Any:
    from rich.table import Column, Table

    table = Table(*(Column(name, overflow="fold") for name in figures[0]), box=None, pad_edge=False)
    for line in figures:
        cells = (", ".join(cell) or None if isinstance(cell, list) else cell for cell in line.values())
        table.add_row(*("-" if cell is None else printable(str(cell)) for cell in cells))
    return table

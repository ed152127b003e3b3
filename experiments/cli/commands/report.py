"""`outrook report`."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.options import Json, print_json


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a search or verify run.")],
    as_json: Json = False,
) -> None:
    """Rebuild a run's report, pictures and CSV files."""
    from experiments.report import write_report

    page = write_report(folder)
    if as_json:
        print_json({"report": page})
    else:
        print(page)

"""`outrook regress`."""

from collections import Counter
from pathlib import Path
from typing import Annotated, get_args

import typer

from experiments.cli.options import BAD_INPUT, Json, finish, print_json, show, tell

Folder = Annotated[Path, typer.Argument(metavar="[DIR]", help="A folder of traces, or one trace.")]
Survivor = Annotated[
    str | None,
    typer.Option(
        "--pursuer", metavar="NAME|FILE.py:Class|FILE.csv", help="Ask only if she survives each entry."
    ),
]


def regress(
    folder: Folder = Path("tests/counterexamples"), pursuer: Survivor = None, as_json: Json = False
) -> None:
    """Play a corpus of counterexamples and records again."""
    from experiments import corpus
    from experiments.corpus.expectations import Status

    results = corpus.regress(folder, pursuer, announce=tell)
    counts = Counter(result.status for result in results)
    if as_json:
        totals = {status: counts[status] for status in get_args(Status)}
        rows = [
            {"trace": r.path, "expect": r.expect, "status": r.status, "message": r.message, "ran": r.ran}
            for r in results
        ]
        print_json({"corpus": folder, **totals, "entries": rows})
    else:
        for result in results:
            name = result.path.relative_to(folder) if folder.is_dir() else result.path
            status = result.status if result.ok else result.status.upper()
            show(f"{status:7} {name}", f"{'':8}{result.message}", style=None if result.ok else "red")
        show(", ".join(f"{count} {status}" for status, count in counts.most_common()) + ".")
        show("Surviving a search is evidence, not proof.")
    if counts["error"]:
        raise typer.Exit(BAD_INPUT)
    finish(counts["failed"] > 0, counts["inconclusive"] > 0)

"""`outrook shrink`."""

from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import options
from experiments.cli.options import finish, print_json, say, show

_NAME = "NAME|FILE.py:Class|FILE.csv"

TraceFile = Annotated[Path, typer.Argument(metavar="TRACE", help="A trace that breaks a claim.")]
Against = Annotated[
    str | None, typer.Option("--pursuer", metavar=_NAME, help="Who plays. A plug-in must be named here.")
]
Survivor = Annotated[
    str | None, typer.Option("--survivor", metavar=_NAME, help="A repaired pursuer, who must survive it.")
]
Out = Annotated[
    Path | None, typer.Option("--out", metavar="DIR|FILE.json", help="By default, beside the trace.")
]
Effort = Annotated[int | None, options.count_option("--budget", "The limit on work, in compiled rounds.")]
Corpus = Annotated[
    Path | None, typer.Option("--corpus", metavar="DIR", help="Add the result to this corpus.")
]


def shrink(
    file: TraceFile,
    pursuer: Against = None,
    survivor: Survivor = None,
    out: Out = None,
    corpus: Corpus = None,
    budget: Effort = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Make a counterexample small, and draw it."""
    from experiments import shrink as shrinking
    from experiments.corpus import add_to_corpus
    from experiments.findings import cause
    from experiments.replay import broken_claim, load_trace
    from experiments.report.pictures import save_picture

    trace = load_trace(file)
    before = f"{trace.polygon.vertex_count} vertices and {trace.rounds} rounds"
    say(f"Shrinking {before}")
    effort = budget or shrinking.DEFAULT_EFFORT
    small = shrinking.shrink(trace, pursuer, survivor=survivor, effort=effort, seed=seed)
    path = _free_path(file, out)
    small.save(path)
    entry = None if corpus is None else add_to_corpus(small, corpus, repaired=survivor)
    picture = save_picture(small, path.with_suffix(".svg"))
    if as_json:
        files = {"trace": path, "picture": picture, "corpus_trace": entry}
        size = {"vertices": small.polygon.vertex_count, "holes": len(small.polygon.holes)}
        ended = {"rounds": small.rounds, "outcome": small.outcome}
        fault = {"pursuer": small.pursuer, "full_sight": small.full_sight, "claim": broken_claim(small)}
        history = {"cause": cause(small), "shrunk_from": small.notes["shrunk_from"]}
        print_json(files | size | ended | fault | history)
    else:
        holes = len(trace.polygon.holes)
        lines = [
            f"{cause(small)}, against {small.pursuer}{' (full sight)' * small.full_sight}",
            f"Vertices: {small.polygon.vertex_count}, from {trace.polygon.vertex_count}.",
            *[f"Holes:    {len(small.polygon.holes)}, from {holes}."] * bool(holes),
            f"Rounds:   {small.rounds}, from {trace.rounds}.",
            f"Trace:    {path}",
            f"Picture:  {picture}",
        ]
        show(*lines, *[f"Corpus:   {entry}"] * (entry is not None))
    finish(True)


def _free_path(file: Path, out: Path | None) -> Path:
    """Where the result goes. No file is replaced, the input least of all: a taken name gets a number."""
    named = out is not None and out.suffix.lower() == ".json" and not out.is_dir()
    first = out if out is not None and named else (out or file.parent) / f"{file.stem}-shrunk.json"
    paths = (first.with_stem(f"{first.stem}-{number}") if number > 1 else first for number in count(1))
    return next(path for path in paths if not (path.exists() or path.with_suffix(".svg").exists()))

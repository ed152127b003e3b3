"""`outrook replay`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from arena.errors import InputError
from experiments.cli.options import Json, finish, print_json, say, show

if TYPE_CHECKING:
    from arena.trace import Trace

TraceFile = Annotated[Path, typer.Argument(metavar="TRACE", help="A trace file.")]
Save = Annotated[
    list[Path] | None,
    typer.Option(
        "--save",
        metavar="FILE",
        help="Draw it as .svg, .pdf, .png, .gif or .html, or write its paths as .csv. Repeatable.",
    ),
]
Against = Annotated[
    str | None,
    typer.Option(
        "--pursuer",
        metavar="NAME|FILE.py:Class|FILE.csv",
        help="Play his moves against her. Only this runs a plug-in.",
    ),
]
Recorded = Annotated[
    bool, typer.Option("--recorded", help="Take a built-in pursuer's moves as recorded, as a plug-in's are.")
]


def replay(
    file: TraceFile,
    save: Save = None,
    pursuer: Against = None,
    recorded: Recorded = False,
    as_json: Json = False,
) -> None:
    """Play a trace again, check it with the independent referee, and draw it."""
    from arena.referee import confirm
    from experiments import replay as replays
    from experiments.confirm import rule_on
    from experiments.report.overlays import overlays_of
    from experiments.report.pictures import KINDS, picture_kind, save_picture
    from experiments.report.story import how_it_ended, title
    from experiments.results.setting import floor_notes, read_as, setting

    pictures = save or []
    if recorded and pursuer is not None:
        raise InputError("--recorded runs no pursuer's file, so it does not go with --pursuer")
    for picture in pictures:
        picture_kind(picture, (*KINDS, "csv"))
    trace = replays.load_trace(file)
    _check_spares(pictures, trace.pursuer, pursuer)
    if pursuer is not None:
        trace = replays.replay(trace, pursuer)
    # A trace that fails its checks is drawn too, since the picture shows what is wrong with it.
    for picture in pictures:
        write = replays.save_game if picture.suffix.lower() == ".csv" else save_picture
        say(f"Saved {write(trace, picture)}")
    unrun = pursuer is None and replays.file_of(trace.pursuer) is not None
    recorded = recorded or unrun
    ruling = rule_on(trace, pursuer, run_files=False if recorded else None)
    if not recorded and pursuer is None and (ruling.status != "rejected" or confirm(trace)):
        _check_reproduces(file, trace)
    if ruling.status == "rejected":
        raise InputError(f"{file}: the independent referee rejects this game: {ruling.reason}")

    replayed = ruling.replayed or not recorded
    if as_json:
        result = {"trace": file, "pursuer": trace.pursuer, "full_sight": trace.full_sight}
        ended = {"outcome": trace.outcome, "rounds": trace.rounds, "violation": trace.to_dict()["violation"]}
        checked = {"verdict": ruling.status, "referee": ruling.reason, "replayed": replayed}
        print_json(result | ended | checked | {"ran": replays.file_of(pursuer), "saved": pictures})
    else:
        if ruling.status == "unchecked":
            lines = [
                f"The trace of {trace.pursuer} ends with {replays.ending(trace)}, which is not confirmed."
            ]
        elif ruling.status == "tie":
            lines = [f"A tie: in round {trace.rounds:,}, {trace.pursuer} is within rounding of a break."]
        else:
            lines = [title(trace), how_it_ended(trace, overlays_of(trace))]
        lines += [f"Map: {setting(trace.polygon, trace.rules)}.", *read_as(trace.polygon)]
        lines += floor_notes(trace.rules, trace.polygon)
        lines.append(f"Referee: {ruling.reason}.")
        if replayed and pursuer is None:
            lines.append("Played again, she makes the same moves.")
        elif unrun:
            lines.append(
                f"Not played again. If you trust her file, add{replays.pursuer_option(trace.pursuer)}"
            )
        elif not replayed:
            lines.append("Her moves are taken as recorded.")
        show(*lines)
    finish(ruling.status == "broken", ruling.status in ("unchecked", "inconclusive"))


def _check_spares(files: list[Path], *pursuers: str | None) -> None:
    hers = {os.path.realpath(os.path.expanduser(pursuer)) for pursuer in pursuers if pursuer}
    for file in files:
        if os.path.realpath(file) in hers and file.exists():
            raise InputError(f"--save {file} would replace her own route file: choose another name")


def _check_reproduces(file: Path, trace: "Trace") -> None:
    from experiments import replay as replays

    try:
        again = replays.replay(trace)
    except InputError as error:
        raise InputError(
            f"{file} cannot be played again: {error}; --recorded checks its paths alone"
        ) from error
    if difference := replays.difference(trace, again):
        raise InputError(
            f"{file} is a legal game, but not what {trace.pursuer} does now: {difference}; "
            f"--pursuer {trace.pursuer} shows the new game"
        )

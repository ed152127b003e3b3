"""The options that commands share, and how a command prints and ends.

Commands raise `InputError` for bad input; the application prints it and exits with status 2.
"""

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from arena.errors import InputError

if TYPE_CHECKING:
    from rich.console import Console

    from arena.polygon import Polygon

HELD, BROKEN, BAD_INPUT = 0, 1, 2
FAILURE = 70  # a fault in Outrook itself


def _count(text: str) -> int:
    """A whole number as people type it: 2000000, 2_000_000, 2,000,000, 2e6 or 2M."""
    plain = str(text).strip().replace("_", "")
    if all(len(group) == 3 for group in plain.split(",")[1:]):
        plain = plain.replace(",", "")
    factor = {"k": 10**3, "m": 10**6, "g": 10**9, "b": 10**9}.get(plain[-1:].lower(), 1)
    try:
        value = round(float(plain[:-1] if factor > 1 else plain) * factor, 3)
    except ValueError:
        value = 0.0
    if not (1 <= value <= 1e15 and value.is_integer()):
        raise typer.BadParameter(f"{text!r} is not a whole number from 1 to 1e15, such as 500000 or 2M")
    return int(value)


def count_option(name: str, text: str, metavar: str = "ROUNDS") -> Any:
    """An option that takes a large number of rounds."""
    return typer.Option(name, parser=_count, metavar=metavar, help=text)


def _option(name: str, metavar: str, text: str, **more: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, **more)


EVADER = _option("--evader", "NAME", "greedy, beam, mcts, learned, random or all.")
SEED = _option("--seed", "N", "One seed and budget give one result.", min=0)
CAPTURE_RADIUS = _option("--capture-radius", "R", "She captures him this near, in sight.")

PolygonFile = Annotated[
    Path, typer.Argument(metavar="POLYGON", help="GeoJSON, WKT, JSON, CSV or plain text.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object on standard output.")]
Pursuer = Annotated[str, _option("--pursuer", "NAME|FILE.py:Class", "The strategy to attack.")]
Evader = Annotated[str, EVADER]
Budget = Annotated[int | None, count_option("--budget", "Simulated rounds in all, such as 500000 or 20M.")]
Seed = Annotated[int, SEED]
Workers = Annotated[
    int | None,
    _option("--workers", "N", "0 stays in this process. By default a long run uses every processor.", min=0),
]
RayAddress = Annotated[str | None, _option("--ray-address", "HOST:PORT", "Use a running Ray instance.")]
Out = Annotated[Path | None, _option("--out", "DIR", "Where results go. By default, a new folder in runs/.")]
CaptureRadius = Annotated[float, CAPTURE_RADIUS]
Scale = Annotated[
    str | None, _option("--scale", "FACTOR|auto", "Multiply coordinates; auto puts the nearest two 1 apart.")
]
Simplify = Annotated[float | None, _option("--simplify", "SIZE", "Drop finer detail, in the file's units.")]
Feature = Annotated[str | None, _option("--feature", "INDEX|NAME", "Which polygon of a collection.")]
Center = Annotated[str | None, _option("--center", "X,Y", "The scallop sweep centre, in the file's units.")]
Policy = Annotated[Path | None, _option("--policy", "FILE", "A policy from `train`, for the learned evader.")]
Resume = Annotated[bool, typer.Option("--resume", help="Finish the interrupted run in --out.")]
MaxRounds = Annotated[int | None, count_option("--max-rounds", "Cut each game off after this many rounds.")]
Enforce = Annotated[
    list[str] | None, _option("--enforce", "CLAIM", "Count a refuted claim as a finding. Repeatable.")
]
Corpus = Annotated[Path | None, _option("--corpus", "DIR", "Shrink each finding and add it to this corpus.")]


def read_polygon(
    path: Path,
    scale: str | None = None,
    simplify: float | None = None,
    feature: str | None = None,
    center: str | None = None,
) -> "Polygon":
    """The polygon that `PolygonFile`, `Scale`, `Simplify`, `Feature` and `Center` describe."""
    from arena.readers import load_polygon

    return load_polygon(path, **reading(scale, simplify, feature, center))


def reading(
    scale: str | None, simplify: float | None, feature: str | None, center: str | None
) -> dict[str, Any]:
    """Those of these options that were given, as arguments for `load_polygon`."""
    point = None
    if center is not None:
        try:
            x, y = map(float, center.strip("()[] ").split(","))
        except ValueError:
            raise InputError(f"--center must be two numbers, X,Y, not {center!r}") from None
        point = (x, y)
    options = {"scale": scale, "simplify": simplify, "feature": feature, "center": point}
    return {name: value for name, value in options.items() if value is not None}


def console(stderr: bool = False) -> "Console":
    """A console that reads no markup in what it prints, and never breaks a path across lines."""
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 120
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True, width=width)


def printable(text: str) -> str:
    """Text from a user's file without the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def say(message: str) -> None:
    """Progress, which always goes to standard error."""
    print(message, file=sys.stderr, flush=True)


def print_json(data: Mapping[str, Any]) -> None:
    """The one object of `--json`. Paths become text."""
    print(json.dumps(data, indent=1, default=str, allow_nan=False), flush=True)


def finish(broken: bool) -> NoReturn:
    """End the command: with status 1 if a claim broke, else 0."""
    raise typer.Exit(BROKEN if broken else HELD)

"""The options that commands share, and how a command prints and ends.

A command takes a whole `Group` of options as one parameter, such as `reading: options.Reading`.
Commands raise `InputError` for bad input; the application prints it and exits with status 2.
"""

import functools
import inspect
import json
import os
import sys
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from arena.errors import InputError
from arena.rules import RULES, Rules, option_of
from arena.system.text import printable

if TYPE_CHECKING:
    from rich.console import Console

    from arena.polygon import Polygon

HELD, BROKEN, BAD_INPUT, INCONCLUSIVE = 0, 1, 2, 3
FAILURE = 70  # a fault in Outrook itself
CLOSED_PIPE = 141  # as if SIGPIPE had ended it

QUIET = ContextVar("quiet", default=False)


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


def point(text: str, option: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.strip("()[] ").split(","))
    except ValueError:
        raise InputError(f"{option} must be two numbers, X,Y, not {text!r}") from None
    return x, y


def count_option(name: str, text: str, metavar: str = "ROUNDS") -> Any:
    """An option that takes a large number of rounds."""
    return typer.Option(name, parser=_count, metavar=metavar, help=text)


def _option(name: str, metavar: str, text: str, **more: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, **more)


EVADER = _option(
    "--evader",
    "NAME|FILE.py:Class",
    "greedy, beam, mcts, stealth, learned, random, solved, or all. Join several with commas.",
)
SEED = _option("--seed", "N", "One seed and budget give one result.", min=0)

PolygonFile = Annotated[
    Path,
    typer.Argument(
        metavar="POLYGON", help="A map: ROS YAML, image, Moving AI, GeoJSON, WKT, SVG, CSV and more."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object on standard output.")]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Print every claim, branch and finding.")]
Pursuer = Annotated[
    str,
    _option(
        "--pursuer",
        "NAME|FILE.py:Class|FILE.csv",
        "monotone, scallop, chaser, lion, random-patrol, solved, a certificate, a route file, your class, "
        "or auto.",
    ),
]
Parameters = Annotated[
    list[str] | None, _option("--param", "NAME=VALUE", "A keyword for the plug-in's constructor. Repeatable.")
]
Evader = Annotated[str, EVADER]
Budget = Annotated[int | None, count_option("--budget", "Simulated rounds in all, such as 500000 or 20M.")]
Seed = Annotated[int, SEED]
Effort = Annotated[
    str | None,
    _option(
        "--effort", "LEVEL", "low, medium (the default: up to about a minute), high, or a multiple of medium."
    ),
]
Workers = Annotated[
    int | None,
    _option("--workers", "N", "0 stays in this process. By default a long run uses every processor.", min=0),
]
RayAddress = Annotated[str | None, _option("--ray-address", "HOST:PORT", "Use a running Ray instance.")]
Out = Annotated[Path | None, _option("--out", "DIR", "Where results go. By default, a new folder in runs/.")]
Scale = Annotated[
    str | None, _option("--scale", "FACTOR|auto", "Multiply coordinates; auto puts the nearest two 1 apart.")
]
Simplify = Annotated[float | None, _option("--simplify", "SIZE", "Drop finer detail, in the file's units.")]
Feature = Annotated[
    str | None, _option("--feature", "INDEX|NAME", "Which polygon of a collection, or free region of a grid.")
]
Center = Annotated[str | None, _option("--center", "X,Y", "The scallop sweep centre, in the file's units.")]
Coordinates = Annotated[
    str | None,
    _option(
        "--coordinates", "geographic|planar", "Whether they are longitude and latitude, to be projected."
    ),
]
Policy = Annotated[Path | None, _option("--policy", "FILE", "A policy from `train`, for the learned evader.")]
Resume = Annotated[bool, typer.Option("--resume", help="Finish the interrupted run in --out.")]
MaxRounds = Annotated[int | None, count_option("--max-rounds", "Cut each game off after this many rounds.")]
Enforce = Annotated[
    list[str] | None, _option("--enforce", "CLAIM", "Count a refuted claim as a finding. Repeatable.")
]
Corpus = Annotated[
    Path | None, _option("--corpus", "DIR", "Shorten each finding, and add it to this corpus.")
]


class Group:
    """Options that go together, as the parameters of a class. Their names are those of the Python calls."""

    def given(self) -> dict[str, Any]:
        """Those that were given, as keywords."""
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class Reading(Group):
    """How a map's file is read."""

    scale: Scale = None
    simplify: Simplify = None
    feature: Feature = None
    center: Center = None
    coordinates: Coordinates = None

    def given(self) -> dict[str, Any]:
        return super().given() | ({} if self.center is None else {"center": point(self.center, "--center")})

    def load(self, path: Path, rules: Rules | None = None) -> "Polygon":
        from arena.readers import in_steps

        return in_steps(path, rules or Rules(), **self.given())


class RuleOptions(Group):
    """An option for each field of `Rules`."""

    __signature__ = inspect.Signature(
        [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=None,
                annotation=Annotated[str | None, _option(option_of(name), rule.metavar, rule.help)],
            )
            for name, rule in RULES.items()
        ]
    )

    def __init__(self, **given: str | None) -> None:
        vars(self).update(given)

    def chosen(self) -> Rules:
        return Rules.given(**self.given())


@dataclass(frozen=True)
class Attack(Group):
    """How long a pursuer is attacked, and what counts against her."""

    budget: Budget = None
    max_rounds: MaxRounds = None
    enforce: Enforce = None
    policy: Policy = None
    corpus: Corpus = None


@dataclass(frozen=True)
class Running(Group):
    """Where long work is done and kept."""

    workers: Workers = None
    ray_address: RayAddress = None
    out: Out = None
    resume: Resume = False


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """A command as Typer needs it, with the options of each `Group` in that parameter's place."""
    groups: dict[str, type[Group]] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        if isinstance(parameter.annotation, type) and issubclass(parameter.annotation, Group):
            groups[name] = parameter.annotation
            flat += inspect.signature(parameter.annotation).parameters.values()
        else:
            flat.append(parameter)

    @functools.wraps(command)
    def run(**values: Any) -> None:
        for name, kind in groups.items():
            values[name] = kind(**{field: values.pop(field) for field in inspect.signature(kind).parameters})
        try:
            command(**values)
        except BrokenPipeError:
            _leave_closed_pipe()

    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    setattr(run, "__signature__", inspect.Signature(keywords))  # noqa: B010
    return run


def _leave_closed_pipe() -> NoReturn:
    """Nobody reads the output any more. Rich and Typer would exit with 1, which means a broken claim."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(CLOSED_PIPE)


def console(stderr: bool = False) -> "Console":
    """A console that reads no markup in what it prints, and never breaks a path across lines."""
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 120
    page = Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True, width=width)
    setattr(page, "on_broken_pipe", _leave_closed_pipe)  # noqa: B010
    return page


def show(*lines: str, style: str | None = None) -> None:
    """Results, which go to standard output."""
    console().print("\n".join(map(printable, lines)), style=style)


def tell(message: str) -> None:
    """A line on standard error that `--quiet` does not hide."""
    print(printable(message), file=sys.stderr, flush=True)


def say(message: str) -> None:
    """Progress, which always goes to standard error."""
    if not QUIET.get():
        tell(message)


def print_json(data: Mapping[str, Any]) -> None:
    """The one object of `--json`. Paths become text."""
    print(json.dumps(data, indent=1, default=str, allow_nan=False), flush=True)


def finish(broken: bool, inconclusive: bool = False) -> NoReturn:
    """End the command: with status 1 if a claim broke, else 3 if the question is open, else 0."""
    raise typer.Exit(BROKEN if broken else INCONCLUSIVE if inconclusive else HELD)

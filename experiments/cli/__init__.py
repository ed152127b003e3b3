"""The `outrook` command. It only parses and prints (docs/commands.md).

Each command is a function in the module of the same name, which imports anything heavy inside that function.
"""

import gc
import io
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

import experiments
from arena.errors import InputError
from experiments.cli.options import BAD_INPUT, FAILURE, QUIET, print_json, with_groups
from experiments.cluster.signals import stopping_gently

COMMANDS = (
    "inspect",
    "search",
    "verify",
    "decide",
    "survey",
    "solve",
    "train",
    "shrink",
    "replay",
    "regress",
    "check",
    "report",
    "bench",
)


class _Commands(TyperGroup):
    """Turns bad input and bad usage into one line and status 2, and keeps status 1 for broken claims."""

    def main(self, args: Sequence[str] | None = None, *rest: Any, **options: Any) -> Any:
        arguments = list(sys.argv[1:] if args is None else args) or ["--help"]
        options["standalone_mode"] = False
        try:
            status = super().main(arguments, *rest, **options)
        except (InputError, OSError) as error:
            _refuse(str(error), arguments)
        except Exception as error:
            if hasattr(error, "format_message"):  # a usage error, whose class Typer does not export
                _refuse(error.format_message(), arguments)
            sys.__excepthook__(type(error), error, error.__traceback__)
            sys.exit(FAILURE)
        sys.exit(status if isinstance(status, int) else 0)


def _refuse(message: str, arguments: list[str]) -> NoReturn:
    line = " ".join(message.split())
    print(f"error: {line}", file=sys.stderr)
    if "--json" in arguments:
        print_json({"error": line})
    sys.exit(BAD_INPUT)


app = typer.Typer(cls=_Commands, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"outrook {experiments.__version__}")
        raise typer.Exit


Version = Annotated[
    bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Print no lines of progress.")]


@app.callback()
def outrook(version: Version = False, quiet: Quiet = False) -> None:
    """Search for the evader that outlasts a pursuit strategy or breaks its guarantees.

    Exit status: 0 when no claim broke, 1 when one did, 2 for bad input or usage, 3 when inconclusive.
    """
    QUIET.set(quiet)


for _name in COMMANDS:
    if find_spec(f"{__name__}.{_name}"):
        app.command(_name)(with_groups(getattr(import_module(f"{__name__}.{_name}"), _name)))


def main() -> None:
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the locale cannot spell must not end the run
        sys.stdout.reconfigure(errors="backslashreplace")
    # Numba makes a great many lasting objects. Sweeping them, again and again and then at exit, would be
    # a third of a short run.
    gc.set_threshold(20_000)
    try:
        with stopping_gently():
            app(prog_name="outrook")
    finally:
        gc.freeze()

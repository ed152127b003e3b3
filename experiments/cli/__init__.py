"""The `outrook` command. It only parses and prints (docs/reference/commands.md).

Each command is a function in the module of its name in commands/, which imports anything heavy
 inside that function.
"""

import gc
import io
import sys
import traceback
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperCommand, TyperGroup

import experiments
from arena.errors import InputError
from arena.system.text import printable
from experiments.cli.options import BAD_INPUT, FAILURE, QUIET, print_json, tell, with_groups
from experiments.cluster.signals import stopping_gently

COMMANDS = (
    "inspect",
    "search",
    "verify",
    "estimate",
    "plan",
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
            for line in traceback.format_exc().splitlines():
                tell(line)
            sys.exit(FAILURE)
        sys.exit(status if isinstance(status, int) else 0)


class _Command(TyperCommand):
    """Refuses an option that takes one value and is given twice, where Typer would drop the first."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given: list[Any] = self.make_parser(ctx).parse_args(list(args))[2]
        for option in given:
            if given.count(option) > 1 and not (option.multiple or option.is_flag):
                hint = ": `outrook verify` attacks several" * (option.name == "pursuer")
                raise InputError(f"{option.opts[0]} is given twice, and {self.name} takes only one{hint}")
        return super().parse_args(ctx, args)


def _refuse(message: str, arguments: list[str]) -> NoReturn:
    line = " ".join(message.split())
    tell(f"error: {line}")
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
    _module = import_module(f"{__name__}.commands.{_name}")
    app.command(_name, cls=_Command)(with_groups(getattr(_module, _name)))


def main() -> None:
    warnings.formatwarning = lambda message, *_, **__: f"warning: {printable(str(message))}\n"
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

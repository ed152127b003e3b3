"""A run in a terminal: progress on standard error, then its results and its status."""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from arena.system.text import counted
from experiments.cli.options import console, finish, print_json, say, show
from experiments.cli.page import Page
from experiments.results.progress import Progress

if TYPE_CHECKING:
    from experiments.results.run import Run

# Where standard error is a file or a pipe, progress is a line this often instead of a bar.
_LINE_EVERY_SECONDS = 10.0


class TerminalProgress(Progress):
    def __init__(self, tell: Callable[[Any], None] | None = None) -> None:
        self._bar: Any = None
        self._tell, self._stdout = tell, sys.stdout
        self._total, self._last_line = 1.0, 0.0

    def say(self, message: str) -> None:
        say(message)

    def begin(self, stage: str, total: float) -> None:
        self._total, self._last_line = total or 1.0, time.monotonic()
        self.say(f"{stage}.")
        if sys.stderr.isatty():
            from rich import progress

            columns = (progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeRemainingColumn())
            self._bar = progress.Progress(
                *columns, "{task.description}", console=console(True), transient=True
            )
            self._task = self._bar.add_task("", total=self._total)
            self._bar.start()

    def update(self, done: float, rounds: int, causes: int) -> None:
        news = f"{rounds:,} rounds, {counted(causes, 'finding')}" if rounds else ""
        if self._bar is not None:
            self._bar.update(self._task, completed=done, description=news)
        elif time.monotonic() - self._last_line >= _LINE_EVERY_SECONDS:
            self._last_line = time.monotonic()
            say(f"  {min(done / self._total, 1):4.0%}  {news}")

    def end(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None

    def concluded(self, result: Any) -> None:
        if self._tell is not None:
            with contextlib.redirect_stdout(self._stdout):
                self._tell(result)


@contextlib.contextmanager
def watching(tell: Callable[[Any], None] | None = None, as_json: bool = False) -> Iterator[Progress]:
    """Show a run's progress. Whatever a plug-in or Ray prints meanwhile is kept off standard output.

    Args:
        tell: prints the result, which is done before its report is drawn.
        as_json: print the result's `to_dict` instead.
    """
    progress = TerminalProgress((lambda result: print_json(result.to_dict())) if as_json else tell)
    with contextlib.redirect_stdout(sys.stderr):
        yield progress


def watching_run(as_json: bool, verbose: bool) -> contextlib.AbstractContextManager[Progress]:
    """`watching`, for `search` and `verify`."""
    return watching(lambda run: Page(run, verbose).show(), as_json)


def show_drawn(label: str, file: Path, as_json: bool) -> None:
    """Name a report or a picture, unless drawing it failed."""
    if not as_json and file.exists():
        show(f"{label}{file}")


def conclude(run: Run, as_json: bool, verbose: bool = False) -> NoReturn:
    """Name what has been drawn since the verdict was printed, and exit with the run's status."""
    if verbose:
        show_drawn("Picture: ", run.picture, as_json)
    show_drawn("Report:  ", run.report, as_json)
    finish(run.summary.failed, run.summary.inconclusive)

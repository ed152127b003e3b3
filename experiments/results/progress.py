"""How a run tells its caller what it is doing."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from arena.system.cache import cache_folder


class Progress:
    """Hears everything and shows nothing. Override what you want to show."""

    def say(self, message: str) -> None:
        """One line of news."""

    def begin(self, stage: str, total: float) -> None:
        """A stage starts, whose `done` will go from 0 to about `total`."""

    def update(self, done: float, rounds: int, causes: int) -> None:
        """How far the stage is, with its simulated rounds and its confirmed findings so far."""

    def end(self) -> None:
        """The stage is over."""

    def concluded(self, result: Any) -> None:
        """What the call will return is settled and saved. Its report and pictures are still to be drawn."""


def hand_over(
    progress: Progress, result: Any, draw: Callable[[], object], folder: Path, again: str = ""
) -> None:
    """Give out a saved result, and only then draw it. No failure in drawing may cost the caller a verdict.

    Args:
        again: a command that draws it later.
    """
    progress.concluded(result)
    kept = f"The results are saved in {folder}." + f" To draw it again: {again}" * bool(again)
    try:
        draw()
    except KeyboardInterrupt:
        progress.say(f"Interrupted while drawing the report. {kept}")
        raise
    except Exception as error:
        warnings.warn(
            f"the report could not be drawn ({type(error).__name__}: {error}). {kept}", stacklevel=2
        )


@contextlib.contextmanager
def stage(progress: Progress, name: str, total: float) -> Iterator[None]:
    progress.begin(name, total)
    try:
        yield
    finally:
        progress.end()


@contextlib.contextmanager
def on_first_compilation(act: Callable[[], None]) -> Iterator[None]:
    """Call `act`, once, if the code inside this block finds the cache cold."""
    from numba.core import event

    class Listener(event.Listener):
        done = False

        def on_start(self, _: Any) -> None:
            if not self.done:
                self.done = True
                act()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def announcing_compilation(progress: Progress) -> contextlib.AbstractContextManager[None]:
    """Say so if the code inside this block has to compile."""

    def announce() -> None:
        folder = cache_folder()
        kept = f"is kept in {folder}" if folder else "cannot be kept, as no cache folder is writable"
        progress.say(f"Compiling the game, which takes about half a minute. The result {kept}.")

    return on_first_compilation(announce)

"""How a run tells its caller what it is doing."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any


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


@contextlib.contextmanager
def stage(progress: Progress, name: str, total: float) -> Iterator[None]:
    progress.begin(name, total)
    try:
        yield
    finally:
        progress.end()


@contextlib.contextmanager
def announcing_compilation(progress: Progress) -> Iterator[None]:
    """Say so, once, if the code inside this block finds the cache cold."""
    from numba.core import event

    from arena.cache import cache_folder

    class Announcer(event.Listener):
        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                self.said, folder = True, cache_folder()
                kept = f"is kept in {folder}" if folder else "cannot be kept, as no cache folder is writable"
                progress.say(f"Compiling the game, which can take a minute. The result {kept}.")

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield

"""Keeping the best result so far when a command is interrupted."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from experiments.results.progress import Progress

T = TypeVar("T")


class Patience:
    """The first Ctrl-C ends the search for a better result, and lets the rest finish. The second ends
    everything,
    as SIGTERM does at once: whoever sends that will not wait for a check."""

    def __init__(self, progress: Progress) -> None:
        self.progress, self.interrupted = progress, False
        self._terminated = False

    @contextlib.contextmanager
    def heeding_sigterm(self) -> Iterator[None]:
        """Note a SIGTERM on its way to the program's handler, which may make it look like Ctrl-C."""
        handler = signal.getsignal(signal.SIGTERM)
        if not callable(handler) or threading.current_thread() is not threading.main_thread():
            yield
            return

        def note(*arguments: Any) -> None:
            self._terminated = True
            handler(*arguments)

        signal.signal(signal.SIGTERM, note)
        try:
            yield
        finally:
            signal.signal(signal.SIGTERM, handler)

    def run(self, step: Callable[[], T], instead: Callable[[], T] | None = None) -> T:
        try:
            return step()
        except KeyboardInterrupt:
            if self.interrupted or self._terminated:
                raise
            self.interrupted = True
            self.progress.say("Interrupted: keeping the best so far. Press Ctrl-C again to give that up.")
            return (instead or step)()

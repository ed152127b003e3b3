"""SIGTERM, as a batch scheduler sends it, stops a run as Ctrl-C does."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Iterator

TERMINATED = 128 + signal.SIGTERM


def _may_handle() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextlib.contextmanager
def stopping_gently() -> Iterator[None]:
    """Make SIGTERM unwind this block as Ctrl-C does, and then exit with status 143.

    A program that has a handler of its own keeps it.
    """
    if not _may_handle() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    arrived = False

    def interrupt(*_: object) -> None:
        nonlocal arrived
        if not arrived:  # a second one must not cut the cleaning up short
            arrived = True
            raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if arrived:  # Ray, Numba and Typer each turn the interruption into something of their own
            raise SystemExit(TERMINATED)


@contextlib.contextmanager
def keeping_handler() -> Iterator[None]:
    """Put the present handler of SIGTERM back after this block, in which Ray installs its own."""
    before = signal.getsignal(signal.SIGTERM)
    try:
        yield
    finally:
        if _may_handle() and before is not None:
            signal.signal(signal.SIGTERM, before)

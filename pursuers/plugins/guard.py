"""Running a plug-in's code: with a time limit, and with its printing kept off standard output."""

from __future__ import annotations

import ctypes
import io
import os
import signal
import sys
import threading
import time
import traceback
import weakref
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import Any

from arena.errors import InputError

MAX_PRINTED = 20_000  # characters; a search would otherwise repeat her prints a million times

# The watchdog counts ticks rather than reading a clock, so a suspended process is not taken for a hang.
_TICK = 0.1
# Ignored by default and almost never used. Unlike an exception sent to a thread, it ends a sleep or a wait.
_SIGNAL = getattr(signal, "SIGURG", None)
_PACKAGE = str(Path(__file__).parent)


class _Overdue(BaseException):
    """Raised inside her code to stop it. Not an `Exception`, which she might catch."""


class Crash(Exception):
    """Her code raised, or returned something that is not a point. `details` go into the violation."""

    def __init__(self, exception: str, where: str, message: str, text: str = "") -> None:
        self.summary = f"{exception} at {where}" + (f": {message}" if message else "")
        super().__init__(self.summary)
        self.details = {"exception": exception, "where": where, "message": message}
        self.details["traceback"] = text or self.summary

    @classmethod
    def of(cls, error: BaseException, file: str) -> Crash:
        """The crash for an exception, placed at the deepest line of her own file."""
        report = traceback.TracebackException.from_exception(error)
        report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(_PACKAGE)]
        frames = [frame for frame in report.stack if frame.filename == file] or report.stack
        where = f"{Path(frames[-1].filename).name}:{frames[-1].lineno}" if frames else Path(file).name
        message = "".join(report.format_exception_only()).partition(": ")[2].strip()
        return cls(type(error).__name__, where, message[:500], "".join(report.format())[-8000:])


class _Printer(io.TextIOBase):
    """Stands in for standard output, and passes the first part of what it is given to standard error."""

    encoding = "utf-8"

    def __init__(self, who: str) -> None:
        self.who, self.room = who, MAX_PRINTED

    def write(self, text: str) -> int:
        if self.room > 0:
            sys.stderr.write(text[: self.room])
            self.room -= len(text)
            if self.room <= 0:
                sys.stderr.write(f"\n[the rest of the {self.who}'s printing is left out]\n")
        return len(text)


class Guard:
    """Calls the code of one file. `who` is what messages call its player."""

    def __init__(self, file: str, who: str = "pursuer") -> None:
        self.file, self.who, self.printer = file, who, _Printer(who)

    def call(self, seconds: float, function: Callable[..., Any], *arguments: Any) -> Any:
        """The function's result. Raises `Crash` if it raises, and `InputError` if it takes too long."""
        watch = _local.watch or _new_watch()
        stdout = sys.stdout
        try:
            try:
                sys.stdout, watch.waited, watch.limit = self.printer, 0.0, seconds
                result = function(*arguments)
            finally:
                watch.limit, sys.stdout = 0.0, stdout
        except KeyboardInterrupt:
            raise
        except _Overdue as error:
            sys.stdout = stdout
            where = Crash.of(error, self.file).details["where"]
            raise InputError(
                f"the {self.who} seems to hang: the code was still at {where} after {seconds:g} seconds "
                "(if it needs longer, set time_limit in the class)"
            ) from None
        except BaseException as error:
            raise Crash.of(error, self.file) from None
        return result


class _Watch:
    """One thread's current call. `limit` is 0 between calls."""

    def __init__(self) -> None:
        self.thread, self.limit, self.waited, self.signalled = threading.get_ident(), 0.0, 0.0, False

    def tick(self) -> None:
        self.waited += _TICK
        if 0.0 < self.limit < self.waited:
            if self.signalled and _SIGNAL and signal.getsignal(_SIGNAL) is _interrupt:
                signal.pthread_kill(self.thread, _SIGNAL)
            else:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(self.thread), ctypes.py_object(_Overdue)
                )


class _Local(threading.local):
    watch: _Watch | None = None


_local = _Local()
if hasattr(os, "register_at_fork"):  # a child has no watchdog thread
    os.register_at_fork(after_in_child=lambda: setattr(_local, "watch", None))


def _new_watch() -> _Watch:
    watch = _local.watch = _Watch()
    main = threading.current_thread() is threading.main_thread()
    if main and _SIGNAL and signal.getsignal(_SIGNAL) in (signal.SIG_DFL, _interrupt):
        signal.signal(_SIGNAL, _interrupt)
        watch.signalled = True
    threading.Thread(target=_patrol, args=(weakref.ref(watch),), name="outrook-watchdog", daemon=True).start()
    return watch


def _patrol(reference: weakref.ref[_Watch]) -> None:
    """Ends when the thread that it watches does."""
    while watch := reference():
        watch.tick()
        del watch
        time.sleep(_TICK)


def _interrupt(number: int, frame: FrameType | None) -> None:
    watch = _local.watch
    if watch is None or not 0.0 < watch.limit < watch.waited:
        return
    if watch.waited > watch.limit + 2.5 * _TICK:
        # She swallowed the first one with a bare `except`, so raise again on her very next line.
        sys.settrace(lambda *event: None)
        while frame is not None and frame.f_code is not Guard.call.__code__:
            frame.f_trace, frame = _refuse_line, frame.f_back
    raise _Overdue


def _refuse_line(frame: FrameType, event: str, argument: Any) -> Any:
    if event == "line":
        raise _Overdue
    return _refuse_line

"""A corpus: a folder of traces that are played again as regression tests (docs/reference/corpus.md)."""

from __future__ import annotations

import hashlib
import os
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from arena.errors import InputError
from arena.system.text import printable
from arena.trace import Trace
from experiments.corpus.expectations import Status, expectation_of, judge, short_name
from experiments.findings import cause
from experiments.replay import CHANGED_MAP, PURSUER_SEED, file_of, load_trace
from pursuers.registry import find_pursuer, relocated

DEFAULT_FOLDER = Path("tests/counterexamples")

StrPath = str | os.PathLike[str]
Announce = Callable[[str], None]


@dataclass(frozen=True)
class Checked:
    """What became of one entry.

    Attributes:
        expect: what the entry expects, or None if it could not be read.
        status: "passed", "open" (a known fault, still there), "skipped" (she does not play the polygon),
            "inconclusive" (a game was cut off, or a finding is not confirmed), "failed", or "error" (the
            entry or its pursuer could not be used).
        ran: the Python file that was run because the entry names it as its pursuer.
    """

    path: Path
    expect: str | None
    status: Status
    message: str
    ran: str | None = None

    @property
    def ok(self) -> bool:
        return self.status in ("passed", "open", "skipped")


def add_to_corpus(
    trace: Trace,
    folder: StrPath,
    *,
    expect: str | None = None,
    repaired: str | None = None,
    name: str | None = None,
) -> Path:
    """Save a trace as an entry, and return its path. Adding it again makes no second entry.

    A plug-in's entry keeps her own map. If `shrink` changed it, the small game is only drawn beside it.

    Args:
        expect: counterexample, refuted, open, record or fixed. By default it follows from the trace.
        repaired: for a counterexample, the pursuer who survives it.
        name: the file's name, without `.json`. By default it is made from the pursuer and the cause.
    """
    if trace.unshrunk is not None:
        from experiments.report import save_picture

        path = add_to_corpus(trace.unshrunk, folder, expect=expect, repaired=repaired, name=name)
        if not path.with_suffix(".svg").exists():
            save_picture(trace, path.with_suffix(".svg"))
        return path
    if trace.notes.get(CHANGED_MAP) and expect is None:
        raise InputError("this game is in a shrunk map, not her own: add the trace that it was shrunk from")
    given = {"expect": expect, "repaired": repaired}
    trace = replace(trace, notes=trace.notes | {key: value for key, value in given.items() if value})
    expect, repaired = expectation_of(trace)
    notes = trace.notes | {"expect": expect} | ({"repaired": _portable(repaired, folder)} if repaired else {})
    entry = replace(trace, pursuer=_portable(trace.pursuer, folder), notes=notes)
    if entry.violation and isinstance(text := entry.violation.get("traceback"), str):
        text = re.sub(r'(?m)^(\s*File ")[^"]*[/\\]', r"\1", text)  # a corpus is shared, and paths are not
        entry = replace(entry, violation=entry.violation | {"traceback": text})

    words = f"{short_name(trace.pursuer)} {'record' if expect == 'record' else cause(trace)}"
    stem = name or f"{re.sub(r'[^a-z0-9]+', '-', words.lower()).strip('-')[:100]}-{_fingerprint(entry)}"
    path = Path(folder) / f"{stem}.json"
    if path.exists() and _fingerprint(Trace.load(path)) != _fingerprint(entry):
        raise InputError(f"{path} already holds another game: choose another name, or delete it")
    if not path.exists() or any(given.values()):
        entry.save(path)
    return path


def _portable(pursuer: str, folder: StrPath) -> str:
    """Her name with its file relative to the corpus, so that the two can be moved together."""
    corpus = Path(folder).resolve()
    return relocated(pursuer, lambda file: Path(os.path.relpath(Path(file).resolve(), corpus)).as_posix())


def _fingerprint(trace: Trace) -> str:
    game: tuple[Any, ...]
    game = (trace.pursuer, trace.capture_radius, trace.polygon.vertices.tolist(), trace.evader_path.tolist())
    if trace.polygon.holes or trace.rules.departures:
        game += ([hole.tolist() for hole in trace.polygon.holes], *list(trace.rules.to_dict().values())[1:])
    if PURSUER_SEED in trace.notes:
        game += (trace.notes[PURSUER_SEED],)
    return hashlib.sha256(repr(game).encode()).hexdigest()[:6]


def entries(folder: StrPath = DEFAULT_FOLDER) -> list[Path]:
    """The traces in a folder and below it, in order. Raises `InputError` if there are none."""
    folder = Path(folder)
    if folder.is_file():
        return [folder]
    if not folder.is_dir():
        raise InputError(
            f"there is no corpus at {folder}: name a folder of traces, or make one with --corpus"
        )
    paths = sorted(path for path in folder.rglob("*.json") if not path.name.startswith("."))
    if not paths:
        raise InputError(f"{folder} holds no traces, so there is nothing to check")
    return paths


def check_entry(path: StrPath, pursuer: Any = None, *, announce: Announce | None = None) -> Checked:
    """Play one entry. With `pursuer`, the only question is whether she survives it.

    Args:
        announce: called with one line before a Python file that the entry names is run, which happens only
            under the working folder. By default the line goes to standard error.
    """
    expect = ran = None
    try:
        trace = load_trace(path)
        expect, repaired = expectation_of(trace)
        named = (
            dict.fromkeys(filter(None, map(file_of, (trace.pursuer, repaired)))) if pursuer is None else {}
        )
        for file in named:
            if not Path(file).expanduser().resolve().is_relative_to(Path.cwd().resolve()):
                raise InputError(
                    f"{file} is outside the working folder, so it is not run: name her with --pursuer"
                )
        for file in named:
            (announce or _to_stderr)(f"Running {file}, which {path} names.")
            ran = ran or file
        status, message = judge(trace, pursuer)
    except InputError as error:
        return Checked(Path(path), expect, "error", str(error), ran)
    return Checked(Path(path), expect, status, f"{message} (ran {ran})" if ran else message, ran)


def _to_stderr(line: str) -> None:
    print(printable(line), file=sys.stderr)


def regress(
    folder: StrPath = DEFAULT_FOLDER, pursuer: Any = None, *, announce: Announce | None = None
) -> list[Checked]:
    """Check every entry, as `check_entry` does. Raises `InputError` if that would check nothing."""
    paths = entries(folder)
    strategy = pursuer if pursuer in (None, "auto") else find_pursuer(pursuer)
    results = [check_entry(path, strategy, announce=announce) for path in paths]
    if pursuer is not None and all(result.status == "skipped" for result in results):
        raise InputError(f"no entry of {folder} could be played: {results[0].message}")
    return results


def assert_corpus(folder: StrPath, pursuer: Any = None) -> None:
    """`regress` for a test suite: raises `AssertionError`, with a line for each entry that is not `ok`."""
    __tracebackhide__ = True
    if faults := [f"{result.path}: {result.message}" for result in regress(folder, pursuer) if not result.ok]:
        raise AssertionError("\n".join(map(printable, faults)))

"""A run's folder: claiming it, and keeping results there as they arrive so that the run can be resumed."""

from __future__ import annotations

import contextlib
import hashlib
import itertools
import json
import os
import re
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from arena.errors import InputError
from arena.polygon import Polygon
from arena.system.files import parse_json, read_text, write_atomically
from experiments.results.summary import SUMMARY_FILE

FORMAT = "outrook-run"
VERSION = 1
RUN_FILE = "run.json"
PROGRESS = "progress"
TRACES = "traces"
PROOFS = "proofs"
REPORT_FILE = "report.html"
PICTURE = "worst.svg"
UNSEEN = "unseen.svg"
STUDY_PLOT, STUDY_GAMES, STUDY_FIGURES = STUDY_FILES = "study.svg", "study-games.csv", "study-figures.csv"
# The setting that holds a digest of our own source.
CODE = "Outrook code"

# What a run writes. A folder that holds any of these is taken.
_OURS: tuple[str, ...] = (RUN_FILE, SUMMARY_FILE, PROGRESS, TRACES, PICTURE, REPORT_FILE, *STUDY_FILES)
_OURS += tuple(f"{table}.csv" for table in ("claims", "findings", "games", "evaders", "branches", "table"))
_OURS += (UNSEEN, PROOFS)

T = TypeVar("T")


class RunFolder:
    """A folder that this process alone is writing a run to. Get one from `claim_folder`.

    Args:
        other_code: the digest of this Outrook, if another began the run. Their results are never mixed.
    """

    def __init__(self, path: Path, other_code: str = "") -> None:
        self.path, self.from_other_code = path, bool(other_code)
        self._progress = path / PROGRESS / other_code

    @property
    def finished(self) -> bool:
        return (self.path / SUMMARY_FILE).exists()

    def save(self, name: str, result: Any) -> None:
        """Keep a dataclass of plain data until the run is finished."""
        write_atomically(self._file(name), json.dumps(result, default=vars))

    def load(self, name: str, kind: type[T]) -> T | None:
        """What `save` kept. None if there is nothing, or it is damaged: the work is then done again."""
        try:
            saved = self._file(name).read_bytes()
            result: T = _reader(kind).validate_json(saved)  # type: ignore[arg-type]
        except (OSError, ValueError):
            return None
        return result

    def tidy(self) -> None:
        """Drop what only an unfinished run needs."""
        shutil.rmtree(self.path / PROGRESS, ignore_errors=True)

    def _file(self, name: str) -> Path:
        return self._progress / f"{name}.json"


@cache
def _reader(kind: type) -> Any:
    from pydantic import TypeAdapter

    return TypeAdapter(kind)


def check_folder(out: Path | None, resume: bool, files: Iterable[str] = ()) -> None:
    """Refuse a folder that is taken, before any work is done. `files` are what this run writes besides."""
    if out is None:
        if resume:
            raise InputError("--resume needs --out, the folder of the run to finish")
        return
    if out.exists() and not out.is_dir():
        raise InputError(f"cannot write to {out}: it is a file, not a folder")
    if (out / RUN_FILE).exists():
        if not resume:
            raise InputError(f"{out} already holds a run: add --resume to finish it, or choose another --out")
    elif taken := [name for name in (*_OURS, *files) if os.path.lexists(out / name)]:
        raise InputError(f"{out} holds {taken[0]}, which a run could overwrite: choose another --out")


@contextlib.contextmanager
def claim_folder(out: Path | None, title: str, settings: dict[str, Any], resume: bool) -> Iterator[RunFolder]:
    """Start a run in `out`, or in a new folder under runs/, or take up the run with these very settings."""
    try:
        path = _fresh_folder(title) if out is None else out
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {out or 'runs'}: {str(error.strerror).lower()}") from error
    with _locked(path):
        check_folder(path, resume)
        other_code = ""
        if (path / RUN_FILE).exists():
            other_code = _check_same_run(path, settings)
        else:
            record = {"format": FORMAT, "version": VERSION, "settings": settings}
            write_atomically(path / RUN_FILE, json.dumps(record, indent=1) + "\n")
        try:
            yield RunFolder(path, other_code)
        except InputError:
            if not any((path / name).exists() for name in _OURS if name != RUN_FILE):
                _abandon(path)
            raise


@contextlib.contextmanager
def claim_afresh(
    out: Path | None, command: str, polygon: Polygon, settings: dict[str, Any], last: str, *files: str
) -> Iterator[RunFolder]:
    """`claim_folder` for a command that does not resume. It starts again where it was killed or stopped.

    Args:
        last: the file that it writes last. `files` are its other results.
    """
    walls = hashlib.sha256(b"|".join(ring.tobytes() for ring in (polygon.vertices, *polygon.holes)))
    whole = {command: settings | {"map": walls.hexdigest()[:16]}}
    again = False
    if out is not None and (out / RUN_FILE).is_file():
        with _locked(out):
            begun = _settings_in(out)
            if set(begun) != {command} or (out / last).exists():
                raise InputError(f"{out} already holds a run: choose another --out")
            if not (again := begun == whole):
                if taken := [name for name in (*files, TRACES) if (out / name).exists()]:
                    raise InputError(f"{out} already holds {taken[0]} of another run: choose another --out")
                (out / RUN_FILE).unlink()
    check_folder(out, again, (last, *files))
    with claim_folder(out, f"{command}-{polygon.name}", whole, again) as folder:
        yield folder


def _abandon(path: Path) -> None:
    """A run that was refused before it had any result must not stand in the way of the corrected one."""
    with contextlib.suppress(OSError):
        (path / RUN_FILE).unlink()
        path.rmdir()


def slug(text: str) -> str:
    """Text made fit for a file's name."""
    return re.sub(r"[^A-Za-z0-9]+", "-", text)[:60].strip("-").lower() or "run"


def _fresh_folder(title: str) -> Path:
    stem = f"{slug(title)}-{time.strftime('%Y%m%d-%H%M%S')}"
    Path("runs").mkdir(exist_ok=True)
    names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    while True:
        path = Path("runs", next(names))
        with contextlib.suppress(FileExistsError):
            path.mkdir()
            return path


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system drops the lock when its process dies, so a killed run never blocks its own resumption."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(path, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"another run is writing to {path}: wait for it, or choose another --out"
            ) from None
        except OSError:
            pass  # some network file systems have no locks
        yield
    finally:
        os.close(handle)


def _settings_in(path: Path) -> dict[str, Any]:
    try:
        record = parse_json(read_text(path / RUN_FILE))
    except InputError as error:
        raise InputError(f"cannot resume {path}: {error}") from error
    known = isinstance(record, dict) and (record.get("format"), record.get("version")) == (FORMAT, VERSION)
    if not known or not isinstance(record.get("settings"), dict):
        raise InputError(f"cannot resume {path}: its {RUN_FILE} is not an {FORMAT} file of version {VERSION}")
    return dict(record["settings"])


def _check_same_run(path: Path, settings: dict[str, Any]) -> str:
    """Refuse a different run. Returns the digest of our code if other code began this one."""
    begun = _settings_in(path)
    changed = [key for key, value in settings.items() if begun.get(key) != value]
    other_code = settings[CODE] if CODE in changed else ""
    if other_code:
        changed = [key for key in changed if not _follows_the_code(key, begun.get(key), settings)]
    if changed:
        raise InputError(f"cannot resume {path}: that run had a different {', '.join(changed)}")
    return other_code


def _follows_the_code(key: str, old: Any, settings: dict[str, Any]) -> bool:
    """Whether the same command gives another setting only because Outrook has changed."""
    if key == "evaders":  # `all` has grown
        return bool(old == ["greedy", "beam", "mcts", "learned"] and set(old) <= set(settings[key]))
    if key == "polygon search" and isinstance(old, dict) and settings[key]:  # its defaults have changed
        return all(old.get(length) == settings[key][length] for length in ("budget", "minutes"))
    return key in (CODE, "allocation")

"""Reading text as people save it, and writing files so that a failure loses nothing."""

from __future__ import annotations

import contextlib
import errno
import json
import os
import re
import secrets
import warnings
from pathlib import Path
from typing import Any

import chardet
import numpy as np

from arena.errors import InputError

MAX_FILE_BYTES = 64 * 2**20
MAX_NESTING = 64

# What editors and spreadsheets save. EBCDIC, UTF-7 and the like would only turn plain text into nonsense.
_ENCODINGS = (
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"),
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp932", "gb18030", "cp949", "mac-roman", "cp850"),
)
_CODE_FENCE = re.compile(r"\s*+```\w*+(\n.*\n)```\s*+", re.DOTALL)
_LEADING_COMMENTS = re.compile(r"(?:\s*+(?:#|//).*+)*+")
_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)


def read_text(path: str | os.PathLike[str], max_bytes: int = MAX_FILE_BYTES) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a legacy code page, with every line ending as LF."""
    return decode_text(read_bytes(path, max_bytes), path)


def read_bytes(path: str | os.PathLike[str], max_bytes: int = MAX_FILE_BYTES) -> bytes:
    try:
        with open(path, "rb") as file:
            # A pipe has no size to ask for, so the read is bounded as well.
            too_large = os.fstat(file.fileno()).st_size > max_bytes
            data = b"" if too_large else file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {_cause(error)}") from error
    if too_large or len(data) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes / 2**20:g} MB")
    return data


def decode_text(data: bytes, path: str | os.PathLike[str]) -> str:
    """The content of a file as `read_text` gives it. `path` is for messages."""
    data = data.removesuffix(b"\x1a")  # DOS tools end a file with Ctrl-Z
    encoding = chardet.detect(
        data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS, compat_names=False
    )["encoding"]
    if encoding is None:
        raise InputError(f"{path} is not a text file; export it as text first")
    try:
        text = data.decode(encoding).replace("\ufeff", "")  # joining files leaves marks in the middle
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not text, or is damaged at byte {error.start}") from error
    if not (encoding.startswith("utf") or text.isascii()):
        warnings.warn(f"{path} is read as {encoding}; save it as UTF-8 if its names look wrong", stacklevel=2)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    fenced = _CODE_FENCE.fullmatch(text)  # as copied from Markdown
    return fenced[1] if fenced else text


def without_leading_comments(text: str) -> str:
    """The text with the comment lines at its top blanked, so that line numbers stay right."""
    comments = _LEADING_COMMENTS.match(text)
    return "\n" * comments[0].count("\n") + text[comments.end() :] if comments else text


def parse_json(text: str) -> Any:
    """JSON from a user's file, with a bound on nesting. The caller adds the file's name to any error."""
    text = without_leading_comments(text)
    if not text.strip():
        raise InputError("the file is empty")
    outside_strings = np.frombuffer(_JSON_STRING.sub("", text).encode(), dtype=np.uint8)
    brackets = outside_strings[np.isin(outside_strings, list(b"[]{}"))]
    if np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum(dtype=np.int32).max(initial=0) > MAX_NESTING:
        raise InputError(f"the JSON is nested deeper than the limit of {MAX_NESTING} levels")
    try:
        return json.loads(text, object_pairs_hook=_without_conflicts)
    except json.JSONDecodeError as error:
        stray_comma = text[: error.pos].rstrip().endswith(",") and text.startswith(("]", "}"), error.pos)
        cause = "remove the comma before this bracket" if stray_comma else error.msg
        raise InputError(f"bad JSON at line {error.lineno}, column {error.colno}: {cause}") from error
    except InputError:
        raise
    except ValueError as error:
        raise InputError("bad JSON: a number has too many digits") from error


def _without_conflicts(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        for key, value in pairs:
            if members[key] is not value and members[key] != value:
                raise InputError(f"the JSON gives {key!r} twice, with different values")
    return members


def write_atomically(path: str | os.PathLike[str], content: bytes | str) -> None:
    """Write all of `content` (text as UTF-8), or leave what was at `path` whole. Makes missing folders."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    target = Path(path)
    try:
        if target.exists() and not target.is_file():  # a device or a pipe must not be replaced
            target.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(target)), data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {_cause(error)}") from error


def _replace(target: Path, data: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _cause(error: OSError) -> str:
    causes: dict[int | None, str] = {
        errno.ENOSPC: "the disk is full",
        errno.EISDIR: "it is a folder",
        errno.EEXIST: "a file is in the place of its folder",
    }
    return causes.get(error.errno) or (error.strerror or str(error)).lower()

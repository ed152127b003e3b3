"""Checked certificates, kept in the cache folder so that workers and replays need not solve a map again."""

from __future__ import annotations

import contextlib
import hashlib
import os
from functools import cache
from pathlib import Path

from arena.errors import InputError
from arena.polygon import Polygon
from arena.proof.certificate import SUFFIX, Certificate
from arena.proof.check import check
from arena.rules import Rules
from arena.system.cache import cache_folder, source_digest
from arena.system.files import write_atomically

_MOST_KEPT, _MOST_IN_MEMORY = 500, 4
_recent: dict[str, Certificate] = {}


@cache
def _code() -> bytes:
    return source_digest(Path(__file__).resolve().with_name("ladder.py")).encode()


def _digest(data: bytes) -> str:
    return hashlib.sha256(_code() + data).hexdigest()[:32]


def _key(polygon: Polygon, rules: Rules, effort: float) -> str:
    rings = [ring.tolist() for ring in (polygon.vertices, *polygon.holes)]
    return _digest(repr((rings, rules, float(effort))).encode())


def _file(name: str) -> Path | None:
    folder = cache_folder()
    return folder and folder / "certificates" / name


def _hold(key: str, certificate: Certificate) -> Certificate:
    _recent.pop(key, None)
    _recent[key] = certificate
    if len(_recent) > _MOST_IN_MEMORY:
        del _recent[next(iter(_recent))]
    return certificate


def recall(polygon: Polygon, rules: Rules, effort: float = 1.0) -> Certificate | None:
    """What this code has already proved about a map with this effort, if that is still kept."""
    key = _key(polygon, rules, effort)
    if key in _recent:
        return _hold(key, _recent[key])
    with contextlib.suppress(InputError):
        if file := _file(key + SUFFIX):
            return _hold(key, for_game(file, polygon, rules))
    return None


def remember(certificate: Certificate, effort: float) -> None:
    """Keep the checked result of a whole ladder."""
    key = _key(certificate.polygon, certificate.rules, effort)
    _hold(key, certificate)
    with contextlib.suppress(InputError, OSError):  # a full disk costs only time
        if file := _file(key + SUFFIX):
            certificate.save(file)
            write_atomically(file.with_name(f"{_digest(Certificate.bytes_of(file))}.passed"), b"")
            for old in sorted(file.parent.iterdir(), key=os.path.getmtime)[: -2 * _MOST_KEPT]:
                old.unlink()


def proved(polygon: Polygon, rules: Rules, effort: float = 1.0) -> Certificate:
    """The certificate that `outrook decide` gives with this effort."""
    certificate = recall(polygon, rules, effort)
    if certificate is None:
        from arena.decision.ladder import settle

        certificate = settle(polygon, rules, effort=effort).certificate
        remember(certificate, effort)
    return certificate


def trusted(path: str | os.PathLike[str]) -> Certificate:
    """The certificate in a file. Raises `InputError` unless the checker has passed these very bytes."""
    data = Certificate.bytes_of(path)
    key = _digest(data)
    if key in _recent:
        return _hold(key, _recent[key])
    certificate, mark = Certificate.from_bytes(data, path), _file(f"{key}.passed")
    if not (mark and mark.exists()):
        if not (checked := check(certificate)):
            raise InputError(f"{path} is false: {checked.reason}")
        with contextlib.suppress(InputError):
            if mark:
                write_atomically(mark, b"")
    return _hold(key, certificate)


def for_game(path: str | os.PathLike[str], polygon: Polygon, rules: Rules) -> Certificate:
    """The `trusted` certificate in a file, which must be about this map and these rules."""
    certificate = trusted(path)
    if mismatch := certificate.mismatch(polygon, rules):
        raise InputError(f"{path} is {mismatch}")
    return certificate

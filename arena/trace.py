"""The record of one game, and its JSON form (docs/reference/files.md)."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena.display import trace_html
from arena.errors import InputError
from arena.polygon import Polygon
from arena.provenance import KEY, provenance_of, read_provenance
from arena.rules import BASIC, MAX_ROBOTS, Outcome, Rules
from arena.system.files import parse_json, read_text, write_atomically

FORMAT = "outrook-trace"
VERSION = 3  # for a game with a team, headings, or a rule beyond `BASIC`. Any other is version 2.
MAX_TRACE_BYTES = 256 * 2**20

_OUTCOMES = [outcome.name.lower() for outcome in Outcome]
_PATHS = ("pursuer_path", "evader_path")
_REQUIRED = ("polygon", "pursuer", "capture_radius", *_PATHS, "rounds", "outcome")
_OPTIONAL = ("violation", "polygon_name", "center", "full_sight", "notes", "local", KEY)
_KNOWN = frozenset(("format", "version", *_REQUIRED, *_OPTIONAL))
_SINCE = {"holes": 2, "evader_speed": 2, "sight_range": 2, "rules": 3, "partner_paths": 3, "headings": 3}
_KEEP: Any = object()


@dataclass(frozen=True, eq=False, init=False)
class Trace:
    """One game, as it was played. `arena.referee.confirm` says whether it keeps to the rules.

    Attributes:
        pursuer: her name, or FILE.py:Class for a plug-in.
        pursuer_path, evader_path: read-only (rounds + 1, 2) arrays of positions relative to
            `polygon.origin`. Only her last point may be NaN or infinite: an illegal move is kept as tried.
        partner_paths: (robots - 1, rounds + 1, 2), the same for her other robots.
        headings: (robots, rounds + 1) in radians, or None if the game has none.
        outcome: the lower-case name of an `Outcome`.
        violation: None, or a dict with at least `claim` and `round`.
        full_sight: whether she was told his position even when he was hidden.
        notes: free JSON metadata, such as the evader and the seed.
        extra: the top-level keys of a loaded file that this version does not know. They are saved again.
        rules: those of the game. The keywords `capture_radius`, `evader_speed` and `sight_range` amend them.
        unshrunk: if `shrink` changed a plug-in's map, her shortened game in the map as it was. Not saved.
    """

    polygon: Polygon
    pursuer: str
    rules: Rules
    pursuer_path: NDArray[np.float64] = field(repr=False)
    evader_path: NDArray[np.float64] = field(repr=False)
    outcome: str
    violation: dict[str, Any] | None
    full_sight: bool
    notes: dict[str, Any]
    extra: dict[str, Any] = field(repr=False)
    unshrunk: Trace | None = field(repr=False)
    partner_paths: NDArray[np.float64] = field(repr=False)
    headings: NDArray[np.float64] | None = field(repr=False)

    def __init__(
        self,
        polygon: Polygon,
        pursuer: str,
        capture_radius: float = _KEEP,
        pursuer_path: Any = (),
        evader_path: Any = (),
        outcome: str = "playing",
        violation: dict[str, Any] | None = None,
        full_sight: bool = False,
        notes: dict[str, Any] | None = None,
        extra: dict[str, Any] | None = None,
        evader_speed: float = _KEEP,
        sight_range: float | None = _KEEP,
        *,
        rules: Rules | None = None,
        unshrunk: Trace | None = None,
        partner_paths: Any = (),
        headings: Any = None,
    ) -> None:
        basic = zip(BASIC, (capture_radius, evader_speed, sight_range), strict=True)
        vars(self).update(
            polygon=polygon,
            pursuer=pursuer,
            rules=replace(rules or Rules(), **{name: value for name, value in basic if value is not _KEEP}),  # type: ignore[arg-type]
            pursuer_path=pursuer_path,
            evader_path=evader_path,
            outcome=outcome,
            violation=violation,
            full_sight=full_sight,
            notes={} if notes is None else notes,
            extra=extra or {},
            unshrunk=unshrunk,
        )
        for key in _PATHS:
            object.__setattr__(self, key, _as_path(getattr(self, key), key))
        self._check_paths()
        self._settle_team(partner_paths, headings)
        _expect(isinstance(self.pursuer, str) and self.pursuer != "", "pursuer", "a name", self.pursuer)
        _expect(self.outcome in _OUTCOMES, "outcome", f"one of {', '.join(_OUTCOMES)}", self.outcome)
        _expect(isinstance(self.full_sight, bool | np.bool_), "full_sight", "true or false", self.full_sight)
        _expect(isinstance(self.notes, dict), "notes", "an object", self.notes)
        self._check_violation()

    def _check_paths(self) -> None:
        hers, his = self.pursuer_path, self.evader_path
        if len(hers) != len(his):
            raise InputError(f"pursuer_path has {len(hers)} points, but evader_path has {len(his)}")
        for key, path in zip(_PATHS, (hers[:-1] if self.outcome == "violation" else hers, his), strict=True):
            finite = np.isfinite(path).all(axis=1)
            if not finite.all():
                raise InputError(f"{key} has no finite position for round {finite.argmin()}")

    def _settle_team(self, partners: Any, headings: Any) -> None:
        count = len(self.evader_path)
        listed = isinstance(partners, list | tuple | np.ndarray) and len(partners) < MAX_ROBOTS
        _expect(listed, "partner_paths", f"a list of at most {MAX_ROBOTS - 1} paths", partners)
        paths = [_as_path(path, f"partner_paths[{index}]") for index, path in enumerate(partners)]
        if not all(len(path) == count and np.isfinite(path).all() for path in paths):
            raise InputError(f"each of partner_paths must have {count} finite points, as evader_path has")
        if headings is not None or self.rules.field_of_view or self.rules.turn_rate:
            try:
                headings = np.array(headings, np.float64)
            except (TypeError, ValueError, OverflowError):
                headings = np.empty(0)
            if headings.shape != (len(paths) + 1, count) or not np.isfinite(headings).all():
                raise InputError(f"headings must have {count} finite numbers for each robot")
        vars(self).update(partner_paths=np.array(paths).reshape(-1, count, 2), headings=headings)

    @property
    def team_paths(self) -> NDArray[np.float64]:
        """(robots, rounds + 1, 2): the path of every robot."""
        return np.concatenate([self.pursuer_path[None], self.partner_paths])

    @property
    def poses(self) -> NDArray[np.float64]:
        """(robots, rounds + 1, 3): x, y and heading, which is 0 if the game has none."""
        paths = self.team_paths
        return np.dstack([paths, np.zeros(paths.shape[:2]) if self.headings is None else self.headings])

    def _check_violation(self) -> None:
        found = self.violation
        if found is None:
            _expect(self.outcome != "violation", "violation", "given when it is the outcome", found)
            return
        _expect(isinstance(found, dict), "violation", "null or an object with a claim and a round", found)
        _expect(isinstance(found.get("claim"), str), "the violation's claim", "a name", found.get("claim"))
        counts = {"round": found.get("round")}
        if found.get("loop_start") is not None:
            counts["loop_start"] = found["loop_start"]
        for key, value in counts.items():
            _expect(_is_count(value), f"the violation's {key}", "a whole number, 0 or more", value)
        object.__setattr__(self, "violation", found | {key: int(found[key]) for key in counts})

    @property
    def rounds(self) -> int:
        return len(self.evader_path) - 1

    capture_radius = property(lambda self: self.rules.capture_radius)
    evader_speed = property(lambda self: self.rules.evader_speed)
    sight_range = property(lambda self: self.rules.sight_range)

    @property
    def version(self) -> int:
        """The version of the format that it is written in."""
        return 2 if self.rules.basic and self.headings is None and not len(self.partner_paths) else VERSION

    def _repr_html_(self) -> str:
        return trace_html(self)

    def to_dict(self) -> dict[str, Any]:
        """The trace as strict JSON data in the input's coordinates. NaN and infinity become null."""
        origin, version = self.polygon.origin, self.version
        extra = [(key, value) for key, value in self.extra.items() if key not in _KNOWN]
        data = {
            "format": FORMAT,
            "version": version,
            "pursuer": self.pursuer,
            "full_sight": self.full_sight,
            **{name: getattr(self.rules, name) for name in BASIC},
            **({"rules": self.rules.to_dict()} if version > 2 else {}),
            "rounds": self.rounds,
            "outcome": self.outcome,
            "violation": self.violation,
            "notes": self.notes,
            # A user's own key in an older file may have a name that the format has taken since.
            **{f"{key}_note" if _SINCE.get(key, 9) <= version else key: value for key, value in extra},
            "polygon_name": self.polygon.name,
            **provenance_of(self.polygon),
            "center": self.polygon.center,
            "polygon": self.polygon.vertices,
            "holes": self.polygon.holes,
        }
        paths = {key: getattr(self, key) for key in (*_PATHS, *["partner_paths"] * (version > 2))}
        data |= {"headings": self.headings} if version > 2 else {}
        if origin.any():  # adding the origin rounds away digits that a replay needs
            data |= {key: path + origin for key, path in paths.items()}
            data["local"] = {"origin": origin, **paths}
        else:
            data |= paths
        return {key: _plain(value) for key, value in data.items()}

    @classmethod
    def from_dict(cls, data: Any) -> Trace:
        """The trace that `to_dict` or another program wrote. Raises `InputError` if it is malformed."""
        _check_header(data)
        name = data.get("polygon_name") or "polygon"
        _expect(isinstance(name, str), "polygon_name", "text", name)
        known = _known(data["version"])
        newer = {key: data[key] for key in _SINCE if key in known and data.get(key) is not None}
        holes = newer.pop("holes", [])
        _expect(isinstance(holes, list | tuple), "holes", "a list of rings", holes)
        holes = [_as_path(hole, f"holes[{index}]") for index, hole in enumerate(holes)]
        ring = _as_path(data["polygon"], "polygon")
        polygon = Polygon(ring, name, data.get("center"), holes, **read_provenance(data.get(KEY)))
        rules = Rules.from_dict(newer.pop("rules", {}))
        if isinstance(partners := newer.get("partner_paths"), list):
            exact = data["local"].get("partner_paths") if isinstance(data.get("local"), Mapping) else None
            copies = (
                exact if isinstance(exact, list) and len(exact) == len(partners) else [None] * len(partners)
            )
            newer["partner_paths"] = [
                _local_path(path, copy, "partner_paths", polygon.origin)
                for path, copy in zip(partners, copies, strict=True)
            ]
        local = data.get("local")
        whole = local is None or (isinstance(local, Mapping) and all(key in local for key in _PATHS))
        _expect(whole, "local", "an object with both paths", local)
        hers, his = (_local_path(data[key], local and local[key], key, polygon.origin) for key in _PATHS)
        trace = cls(
            polygon=polygon,
            pursuer=data["pursuer"],
            capture_radius=data["capture_radius"],
            pursuer_path=hers,
            evader_path=his,
            outcome=data["outcome"],
            violation=data.get("violation"),
            full_sight=data.get("full_sight", False),
            notes={} if data.get("notes") is None else data["notes"],
            extra={key: value for key, value in data.items() if key not in known},
            rules=rules,
            **newer,
        )
        rounds = data["rounds"]
        wanted = f"{trace.rounds}, one less than the points in each path"
        _expect(_is_number(rounds) and rounds == trace.rounds, "rounds", wanted, rounds)
        return trace

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the trace atomically, one key to a line with the long lists last."""
        lines = (
            f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
            for key, value in self.to_dict().items()
        )
        write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Trace:
        """Read a trace file. Raises `InputError`, naming the file and the cause, if it is malformed."""
        text = read_text(path, MAX_TRACE_BYTES)
        try:
            return cls.from_dict(parse_json(text))
        except InputError as error:
            raise InputError(f"{path}: {error}") from error


def _known(version: int) -> frozenset[str]:
    return _KNOWN.union(key for key, since in _SINCE.items() if since <= version)


def _check_header(data: Any) -> None:
    if not isinstance(data, Mapping) or data.get("format") != FORMAT:
        raise InputError(f'not a trace: it lacks "format": "{FORMAT}"')
    version = data.get("version")
    _expect(_is_count(version) and data["version"] >= 1, "version", "a whole number, 1 or more", version)
    if data["version"] > VERSION:
        raise InputError(
            f"the trace has version {version}, and this Outrook reads up to {VERSION}; upgrade Outrook"
        )
    if missing := [key for key in _REQUIRED if key not in data]:
        raise InputError(f"the trace lacks {', '.join(missing)}")


def _local_path(points: Any, copy: Any, key: str, origin: NDArray[np.float64]) -> NDArray[np.float64]:
    """A stored path in local coordinates. The exact copy counts only where it rounds to the stored path."""
    stored = _as_path(points, key)
    if copy is None:
        return stored - origin
    exact = _as_path(copy, f"local {key}")[: len(stored)]
    path = stored - origin
    np.copyto(path[: len(exact)], exact, where=exact + origin == stored[: len(exact)])
    return path


def _as_path(points: Any, key: str) -> NDArray[np.float64]:
    if not isinstance(points, np.ndarray):
        _expect(isinstance(points, list | tuple), key, "a list of [x, y] points", points)
        for index, point in enumerate(() if _is_plain(points) else points):
            if not (isinstance(point, list | tuple | np.ndarray) and len(point) == 2) or not all(
                value is None or _is_number(value) for value in point
            ):
                raise InputError(f"{key}[{index}] must be two numbers, [x, y], not {point!r:.60}")
    try:
        path = np.array(points, dtype=np.float64, order="C")
    except OverflowError as error:
        raise InputError(f"{key} has a number that is too large") from error
    if path.ndim != 2 or path.shape[1] != 2 or len(path) == 0:
        raise InputError(f"{key} must be a list of one or more [x, y] points")
    path.flags.writeable = False
    return path


def _is_plain(points: Any) -> bool:
    """Whether these are all lists of two numbers, as JSON gives them. It is quicker than a loop."""
    pairs = set(map(type, points)) == {list} and set(map(len, points)) == {2}
    return pairs and set(map(type, chain.from_iterable(points))) <= {float, int}


def _plain(value: Any) -> Any:
    """`value` in the types of strict JSON."""
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype == np.float64 and np.isfinite(value).all():
            return value.tolist()
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _is_number(value: Any) -> bool:
    return isinstance(value, (float, int, np.floating, np.integer)) and not isinstance(value, bool)


def _is_count(value: Any) -> bool:
    return _is_number(value) and bool(0 <= value < 2**53 and value == int(value))


def _expect(holds: bool, what: str, wanted: str, found: Any) -> None:
    if not holds:
        raise InputError(f"{what} must be {wanted}, not {'null' if found is None else repr(found):.60}")

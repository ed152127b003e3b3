"""A certificate and its file (docs/reference/files.md). Reading one checks its form, not its truth."""

from __future__ import annotations

import io
import json
import math
import os
import zipfile
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.errors import InputError
from arena.polygon import Polygon
from arena.provenance import KEY, provenance_of, read_provenance
from arena.rules import BASIC, UNITS, Rules, option_of
from arena.system.files import parse_json, write_atomically

FORMAT = "outrook-certificate"
VERSION = (
    2  # for a sweep, a rule beyond `BASIC`, or a grid that ends short of the map. Any other is version 1.
)
SUFFIX = ".npz"

# A player's points are whole numbers of this fraction of a square.
POINT_UNIT = 256
# The rounds of a strategy that lasts for ever.
FOREVER = 2**31 - 1
NO_NODE = -1
MOST_TABLE_BYTES = 2**29
# All the tables together, as they are held in memory.
MOST_HELD_BYTES = 768 * 2**20
MOST_CELLS = 2**16

_HEADER, _MOST_HEADER_BYTES = "header.json", 2**24
_SIDES = ("pursuer", "evader")
_TABLES = ("triangles", "cuts", "shards", "points", "moves", "nodes", "cells")

Table = NDArray[np.int64]
Bits = NDArray[np.uint8]


class Frame(NamedTuple):
    """Where the grid lies: `density` squares to a step, a corner at (x, y), turned by 2 atan(`turn`)."""

    density: float
    turn: float
    x: float
    y: float

    @property
    def axis(self) -> complex:
        """The first side of a square, in the map's coordinates."""
        return complex(1 - self.turn**2, 2 * self.turn) / ((1 + self.turn**2) * self.density)


class Layout(NamedTuple):
    """The cells and points that a proof speaks of."""

    frame: Frame
    triangles: Table  # (t, 3): vertices, numbered through the outer ring and then the holes
    cuts: Table  # (c, 3): the column and row of a square, and a wall, by its first vertex, whose line cuts it
    shards: Table  # (s, 5): a square, a triangle, bit i for the left of the square's cut i, and the cell
    points: Table  # (p, 2): in grid coordinates, times `POINT_UNIT`

    def ends_short_of(self, polygon: Polygon) -> bool:
        """Whether some of the map lies beyond the outermost squares, which then take it in."""
        on_grid = (polygon.vertices @ [1, 1j] - complex(self.frame.x, self.frame.y)) / self.frame.axis
        return any(
            along.min() < levels.min() - 1e-6 or along.max() > levels.max() + 1 + 1e-6
            for along, levels in zip((on_grid.real, on_grid.imag), self.shards.T, strict=False)
        )


class PursuerProof(NamedTuple):
    """She captures within `bound` rounds. She starts at the point of node 0."""

    bound: int
    layout: Layout
    moves: Table  # (m, 2): from a point, to a point
    nodes: Table  # (n, 3): her point, the rounds that she needs, and her next node if she does not see him
    cells: Bits  # a row for each node, lowest bit first: where he may be


class EvaderProof(NamedTuple):
    """No deterministic pursuer is sure to capture him before round `bound`. Node 0 is the start."""

    bound: int
    layout: Layout
    moves: Table  # (m, 2 + tokens): from a node, to a node, and the tokens that he keeps on the way
    nodes: Table  # (n, 1 + tokens): the rounds that he lasts, and his tokens
    cells: Bits  # a row for each node: where she may be


class SweepProof(NamedTuple):
    """Robots at these poses see every evader within `bound` rounds."""

    bound: int
    density: float  # squares to a step
    stride: int  # her looks count once in this many rounds
    poses: NDArray[np.float64]  # (robots, bound + 1, 3), as `Trace.poses`
    triangles: Table  # as in `Layout`


@dataclass(frozen=True, eq=False)
class Certificate:
    """A map, its rules, and a strategy for one player or both. `arena.proof.check` says if it is true."""

    polygon: Polygon
    rules: Rules
    hers: PursuerProof | None = None
    his: EvaderProof | None = None
    sweep: SweepProof | None = None

    @property
    def verdict(self) -> str:
        """`pursuer`, `evader` or `undecided`."""
        if self.his is not None and self.his.bound == FOREVER:
            return "evader"
        return "undecided" if self.upper is None else "pursuer"

    @property
    def lower(self) -> int | None:
        """No deterministic pursuer can promise fewer rounds. None if he evades for ever."""
        return 0 if self.his is None else None if self.his.bound == FOREVER else self.his.bound

    @property
    def upper(self) -> int | None:
        """She captures every evader within this many rounds. None if that is not proved."""
        return min((proof.bound for proof in (self.hers, self.sweep) if proof is not None), default=None)

    def mismatch(self, polygon: Polygon, rules: Rules) -> str | None:
        """In what way a game is not the one that this is about. A ring may be listed from any vertex."""
        if _walls(polygon) != _walls(self.polygon):
            return f"about another map ({self.polygon.name}), or this one at another --scale"
        ours = vars(self.rules)
        flags = [
            f"{'no ' * (ours[name] is None)}{option_of(name)} {ours[name] or ''}".strip()
            for name, value in vars(rules).items()
            if value != ours[name] and name not in UNITS
        ]
        return f"about other rules: {', '.join(flags)}" if flags else None

    def save(self, path: str | os.PathLike[str]) -> None:
        local = self.his is not None and self.his.layout.ends_short_of(self.polygon)
        header: dict[str, Any] = {
            "format": FORMAT,
            "version": 1 if self.rules.basic and self.sweep is None and not local else VERSION,
            "name": self.polygon.name,
            "polygon": self.polygon.vertices.tolist(),
            "holes": [hole.tolist() for hole in self.polygon.holes],
            "rules": self.rules.to_dict(),
            **provenance_of(self.polygon),
        }
        members = {}
        for side, proof in (("pursuer", self.hers), ("evader", self.his)):
            header[side] = proof and {"bound": int(proof.bound), **proof.layout.frame._asdict()}
            tables = {} if proof is None else proof.layout._asdict() | proof._asdict()
            for name, table in tables.items():
                if isinstance(table, np.ndarray):
                    np.save(data := io.BytesIO(), table if name == "cells" else table.astype("<i4"), False)
                    members[f"{side}_{name}.npy"] = data.getvalue()
        if (sweep := self.sweep) is not None:
            header["sweep"] = {"bound": sweep.bound, "density": sweep.density, "stride": sweep.stride}
            for name, table in (
                ("poses", sweep.poses.reshape(-1, 3)),
                ("triangles", sweep.triangles.astype("<i4")),
            ):
                np.save(data := io.BytesIO(), table, False)
                members[f"sweep_{name}.npy"] = data.getvalue()
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for name, content in {_HEADER: json.dumps(header).encode(), **members}.items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 3)
        write_atomically(path, packed.getvalue())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Certificate:
        """Raises `InputError` for a file that is not a certificate in good form."""
        return cls.from_bytes(cls.bytes_of(path), path)

    @staticmethod
    def bytes_of(path: str | os.PathLike[str]) -> bytes:
        try:
            with open(path, "rb") as file:
                data = file.read(MOST_TABLE_BYTES + 1)
        except OSError as error:
            raise InputError(f"cannot read {path}: {(error.strerror or str(error)).lower()}") from error
        if len(data) > MOST_TABLE_BYTES:
            raise InputError(f"{path} is larger than the limit of {MOST_TABLE_BYTES // 2**20} MB")
        return data

    @staticmethod
    def from_bytes(data: bytes, path: str | os.PathLike[str]) -> Certificate:
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                return _read(archive)
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        except Exception as error:  # what the readers of ZIP and NPY raise at damage has no common class
            raise InputError(f"{path} is not a certificate from `outrook decide`, or is damaged") from error


def _walls(polygon: Polygon) -> set[tuple[float, ...]]:
    rings = (polygon.vertices, *polygon.holes)
    return {tuple(wall) for ring in rings for wall in np.hstack([ring, np.roll(ring, -1, axis=0)]).tolist()}


def _member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    if name not in archive.namelist():
        raise InputError(f"it has no {name}, so it is not a whole certificate")
    return archive.open(name)


def _read(archive: zipfile.ZipFile) -> Certificate:
    text = _member(archive, _HEADER).read(_MOST_HEADER_BYTES + 1)
    if len(text) > _MOST_HEADER_BYTES:
        raise InputError(f"its {_HEADER} is larger than the limit of {_MOST_HEADER_BYTES // 2**20} MB")
    header = parse_json(text.decode("utf-8-sig"))
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise InputError(f"its format is not {FORMAT}")
    if header.get("version") not in (1, VERSION):
        raise InputError(
            f"it has version {header.get('version')!r:.20}, and this Outrook reads up to {VERSION}"
        )
    rules = header.get("rules")
    if not isinstance(rules, dict) or not set(BASIC) <= set(rules):
        raise InputError(f"its rules must be {', '.join(BASIC)}")
    name, holes = str(header.get("name", "map")), header.get("holes", ())
    polygon = Polygon(header.get("polygon", ()), name, holes=holes, **read_provenance(header.get(KEY)))
    sides = [side for side in _SIDES if header.get(side) is not None]
    stored = {side: [_StoredTable(archive, side, table) for table in _TABLES] for side in sides}
    if header.get("sweep") is not None:
        stored["sweep"] = [_StoredTable(archive, "sweep", table) for table in ("poses", "triangles")]
    if (held := sum(table.held_bytes for tables in stored.values() for table in tables)) > MOST_HELD_BYTES:
        raise InputError(
            f"its tables would take {held // 2**20:,} MB, over the limit of {MOST_HELD_BYTES // 2**20} MB"
        )
    hers, his = (_read_proof(side, header[side], stored[side]) if side in sides else None for side in _SIDES)
    chosen, sweep = (
        Rules.from_dict(rules),
        _read_sweep(header["sweep"], *stored["sweep"]) if "sweep" in stored else None,
    )
    return Certificate(polygon, chosen, hers and PursuerProof(*hers), his and EvaderProof(*his), sweep)  # type: ignore[arg-type]


def _read_proof(side: str, facts: Any, tables: list[_StoredTable]) -> tuple[Any, ...]:
    values = [facts.get(name) if isinstance(facts, dict) else None for name in ("bound", *Frame._fields)]
    numbers = [value for value in values if type(value) in (int, float) and abs(value) < 1e300]  # type: ignore[arg-type]
    if numbers != values or type(values[0]) is not int:
        raise InputError(f"its {side} needs a whole bound, and numbers for {', '.join(Frame._fields)}")
    *layout, moves, nodes, cells = (table.read() for table in tables)
    return values[0], Layout(Frame(*map(float, values[1:])), *layout), moves, nodes, cells  # type: ignore[arg-type]


def _read_sweep(facts: Any, poses: _StoredTable, triangles: _StoredTable) -> SweepProof:
    match facts:
        case {"bound": int(bound), "density": int() | float() as density, "stride": int(stride)} if (
            0 < density < 1e9 and bool not in map(type, (bound, density, stride))
        ):
            if bound < 0 or poses.shape[1] != 3 or poses.shape[0] % (bound + 1) or not poses.shape[0]:
                raise InputError(
                    f"its {poses.name} must have a row for each robot in each round up to the bound"
                )
            return SweepProof(
                bound, float(density), stride, poses.read().reshape(-1, bound + 1, 3), triangles.read()
            )
    raise InputError("its sweep needs a whole bound and stride, and a density above 0")


class _StoredTable:
    """A table whose header is read first, so that no size is taken on trust and nothing is unpickled."""

    def __init__(self, archive: zipfile.ZipFile, side: str, table: str) -> None:
        self.name = f"{side}_{table}.npy"
        held, wanted = {"cells": ("u1", "bytes"), "poses": ("f8", "floats")}.get(
            table, ("i8", "whole numbers")
        )
        self.file, self.held = _member(archive, self.name), np.dtype(held)
        np.lib.format.read_magic(self.file)
        self.shape, self.by_column, self.kind = np.lib.format.read_array_header_1_0(self.file)
        fitting = self.kind.kind == "i" if held == "i8" else self.kind == self.held
        if len(self.shape) != 2 or min(self.shape) < 0 or not fitting:
            raise InputError(f"its {self.name} must be a table of {wanted}")
        self.held_bytes = math.prod(self.shape) * self.held.itemsize

    def read(self) -> NDArray[Any]:
        size = math.prod(self.shape) * self.kind.itemsize
        if len(data := self.file.read(size + 1)) != size:
            raise InputError(f"its {self.name} is damaged")
        table = np.frombuffer(data, self.kind).reshape(self.shape, order="F" if self.by_column else "C")
        return np.array(table, self.held, order="C")

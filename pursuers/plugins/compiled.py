"""The opt-in compiled form: a class whose static `compiled_move` goes through Numba."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core import errors, types
from numba.core.types import containers, misc
from numba.extending import intrinsic, overload, overload_method
from numpy.typing import NDArray

from arena.errors import InputError
from arena.system.jit import Record, address_of, copy_record, location, new_record, struct
from pursuers.plugins.dice import CompiledDice
from pursuers.plugins.guard import Crash
from pursuers.plugins.player import Player, PluginBinding
from pursuers.plugins.relay import meant, sees_at
from pursuers.plugins.returns import as_poses
from pursuers.plugins.views import Point, Seen
from pursuers.protocol import MEMORY, TURN, Trouble

# Her numbers take the place of the end of `MEMORY`, which is a strategy's own.
MEMORY_SIZE = 14
_OFFSET = MEMORY.itemsize - 8 * MEMORY_SIZE
_NUMBERS = np.dtype(
    {"names": ["numbers"], "formats": [("f8", (MEMORY_SIZE,))], "offsets": [_OFFSET], "aligned": True}
)

_CHART = struct(
    [
        ("mesh", "i8"),
        ("origin", "c16"),
        ("rounding", "f8"),
        ("rules", "f8", (3,)),  # as in `World`
        ("vertices", "i8"),
        ("count", "i8"),
        ("table", "i8"),
        ("rows", "i8"),
        ("columns", "i8"),
        ("bits", "i8", (1,)),  # those of her `CompiledDice`
        ("turn", TURN),  # the latest question, so that a crash can be run again in Python for its traceback
        ("memory", _NUMBERS),
    ]
)


class World(NamedTuple):
    """The `polygon` that `compiled_move` gets."""

    vertices: NDArray[np.float64]
    table: NDArray[np.float64]
    capture_radius: float
    evader_speed: float
    sight_range: float  # infinite if there is no limit
    mesh: int
    origin: complex
    rounding: float

    def sees(self: Any, a: Any, b: Any) -> Any:
        start, end = complex(a[0], a[1]) - self.origin, complex(b[0], b[1]) - self.origin
        return sees_at(self.mesh, start, end, self.rounding)


class SeenWithDice(NamedTuple):
    """The `seen` that a randomised `compiled_move` gets."""

    position: Point
    evader: Point
    evader_before: Point
    rng: CompiledDice


def _plain_view(chart: Record, position: Point, evader: Point, before: Point) -> Any:
    return Seen(position, evader, before)


def _view_with_dice(chart: Record, position: Point, evader: Point, before: Point) -> Any:
    chart["bits"][0] = chart["turn"]["draw"]
    return SeenWithDice(position, evader, before, CompiledDice(chart["bits"][:]))


@overload_method(containers.BaseNamedTuple, "sees")
def _compile_sees(self: Any, a: Any, b: Any) -> Any:
    return World.sees if self.instance_class is World else None


def _heading_of(pose: Any) -> float:
    return float(pose[2]) if len(pose) > 2 else math.nan


@overload(_heading_of)
def _compile_heading_of(pose: Any) -> Any:
    def none(pose: Any) -> float:  # Numba wants the same annotations on both, so no lambda will do
        return math.nan

    return none if isinstance(pose, containers.BaseTuple) and len(pose) < 3 else _heading_of


@intrinsic
def _read_only(context: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return values[0]

    return array.copy(readonly=True)(array), generate


@intrinsic
def _numbers_at(context: Any, address: Any) -> Any:
    pointer = misc.CPointer(types.float64)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(pointer))

    return pointer(types.int64), generate


@functools.cache
def _compile(function: Callable[..., Any], view: Callable[..., Any]) -> tuple[int, Any]:
    """The address of a `move` routine round her function, and what keeps it alive."""
    her_move, her_view = numba.njit(boundscheck=True)(function), numba.njit(inline="always")(view)

    def move(chart: Record, memory: Record, turn: Record) -> None:
        copy_record(chart.turn, turn)
        copy_record(chart.memory, memory)
        vertices = _read_only(numba.carray(_numbers_at(chart.vertices), (chart.count, 2)))
        table = _read_only(numba.carray(_numbers_at(chart.table), (chart.rows, chart.columns)))
        p, e, b = turn.position + chart.origin, turn.evader + chart.origin, turn.evader_before + chart.origin
        radius, speed, sight = chart.rules[0], chart.rules[1], chart.rules[2]
        world = World(vertices, table, radius, speed, sight, chart.mesh, chart.origin, chart.rounding)
        seen = her_view(chart, (p.real, p.imag), (e.real, e.imag), (b.real, b.imag))
        try:
            point = her_move(world, memory.numbers[:], seen)
            turn.target_heading = _heading_of(point)
            turn.target = meant(chart.mesh, turn, complex(point[0], point[1]) - chart.origin, chart.rounding)
        except Exception:
            turn.trouble = Trouble.CRASH.value

    routine = numba.njit(no_cfunc_wrapper=False)(move)
    try:
        return address_of(routine, _CHART, _NUMBERS, TURN), routine
    except (errors.NumbaError, TypeError) as error:
        lines = [
            line for line in str(error).splitlines() if line.strip() and not line.startswith("Failed in")
        ]
        place = next((line for line in lines if line.startswith("File ")), "").rstrip(":")
        hint = " (seen.rng needs randomised = True)" * ("attribute 'rng'" in lines[0])
        fault = f"{lines[0][:200]} {place}".strip()
        raise InputError(f"Numba cannot compile compiled_move: {fault}{hint}") from error


class CompiledPlayer(Player):
    """Her set-up and her claims still run in Python. Only `self.memory` changes from round to round."""

    def binding(self) -> PluginBinding:
        binding = super().binding()
        if self.stillborn is not None:
            return binding
        if binding.partners:
            raise InputError("compiled_move moves one robot: give a team a plain move(self, seen)")
        first, table = self._numbers("memory"), self._numbers("table")
        if first.ndim != 1 or len(first) > MEMORY_SIZE or table.ndim > 2:
            raise InputError(f"self.memory must be at most {MEMORY_SIZE} numbers, and self.table a 2-D array")
        table = np.atleast_2d(table)
        table.flags.writeable = False
        origin, mesh = complex(self.x, self.y), location(self.polygon.mesh.record)
        rules = self.rules.capture_radius, self.rules.evader_speed, self.rules.sight_limit
        self.world = World(self.map.vertices, table, *rules, mesh, origin, self.polygon.rounding)
        self.function = getattr(self.plugin.kind, "compiled_move")  # noqa: B009
        self.function = getattr(self.function, "py_func", self.function)
        self.chart = new_record(
            _CHART,
            mesh=mesh,
            origin=origin,
            rounding=self.polygon.rounding,
            rules=rules,
            vertices=location(self.map.vertices),
            count=len(self.polygon),
            table=location(table),
            rows=table.shape[0],
            columns=table.shape[1],
        )
        _her_numbers(binding.memory.base)[: len(first)] = first
        self.view = _view_with_dice if self.plugin.randomised else _plain_view
        binding.move, binding.chart = _compile(self.function, self.view)[0], location(self.chart)
        return binding

    def restore(self, memory: Record) -> None:
        super().restore(memory)
        self.pursuer.memory = _her_numbers(memory.tobytes()).copy()

    def explain(self, claim: str) -> dict[str, Any]:
        if claim == "no-crash" and self.stillborn is None:
            self.crash = self._crash_again().details
        return super().explain(claim)

    def _crash_again(self) -> Crash:
        seen = self.view(self.chart, *(self._point(name) for name in ("position", "evader", "evader_before")))
        memory = self.chart["memory"]["numbers"].copy()
        try:
            point = self.plugin.guard.call(self.plugin.time_limit, self.function, self.world, memory, seen)
            as_poses(point, 1, "compiled_move")
        except Crash as crash:
            return crash
        return Crash("Exception", "compiled_move()", "it raises when compiled, but not as plain Python")

    def _point(self, field: str) -> Point:
        return self.polygon.to_input(complex(self.chart["turn"][field]))

    def _numbers(self, name: str) -> NDArray[np.float64]:
        try:
            return np.array(getattr(self.pursuer, name, ()), np.float64, order="C")
        except (TypeError, ValueError) as error:
            raise InputError(f"self.{name} must be an array of numbers: {error}") from error


def _her_numbers(memory: Any) -> NDArray[np.float64]:
    """A view of her part of the bytes of a `MEMORY` record."""
    return np.frombuffer(memory, np.float64, MEMORY_SIZE, _OFFSET)

"""A plug-in in one polygon: answering the compiled game's calls with her Python code."""

from __future__ import annotations

import ctypes
import math
import numbers
import reprlib
import struct
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from arena.errors import InputError
from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.jit import Record, address_of, location, new_record
from pursuers.claims import ROUND, TALLY, Claim
from pursuers.plugins.guard import Crash, Guard
from pursuers.plugins.interning import Interner
from pursuers.plugins.memory import Memory
from pursuers.plugins.relay import CLAIM_BOX, MOVE_BOX, NO_LEDGER, relay_check, relay_move
from pursuers.plugins.views import Map, Played, Point, Seen
from pursuers.protocol import MEMORY, TURN, Binding, Trouble

# `__init__` and `start` get this many times her time limit for a move.
SETUP_FACTOR = 6

_QUESTION, _ANSWER = struct.Struct("q6d"), struct.Struct("q2dq")
_CALLBACK = ctypes.CFUNCTYPE(None, ctypes.c_void_p)
_REAL: Any = (float, int, numbers.Real)  # the first two only for speed
_MAX_ANSWERS = 100_000

# She is asked an old question again after each of her first moves, and then after one in so many.
_EARLY_AUDITS, _AUDIT_PERIOD, _AUDIT_POOL = 48, 32, 61
_ADVICE = (
    "keep all that she remembers in attributes of self, not in globals or class attributes, and draw random "
    "numbers from a seeded generator that is one of them"
)


class Code(Protocol):
    """What a player reads of a `Plugin`."""

    kind: type
    label: str
    guard: Guard
    time_limit: Any
    constants: Any
    claims: tuple[Claim, ...]
    claim_methods: list[str]


class Answer(NamedTuple):
    packed: bytes  # the end of a `MOVE_BOX`
    crash: dict[str, str] | None


@dataclass
class PluginBinding(Binding):
    player: Player | None = None

    def raise_pending(self) -> None:
        if self.player is not None:
            self.player.raise_pending()

    def explain(self, claim: str) -> dict[str, Any]:
        return {} if self.player is None else self.player.explain(claim)


class Player:
    """Her object, and every memory that it has had.

    A move depends only on her memory and on what she sees, so answers are remembered: all his hidden moves
    from one state cost one call. That would hide a pursuer who is not deterministic, so she is audited.

    Attributes:
        stillborn: the crash, if `__init__` or `start` failed. She then stands at the first vertex and
            crashes in round 1, so that the failure is a finding with a trace like any other.
    """

    def __init__(self, plugin: Code, polygon: Polygon, rules: Rules) -> None:
        self.plugin, self.polygon, self.rules, self.map = plugin, polygon, rules, Map(polygon, rules)
        self.x, self.y = polygon.origin.tolist()
        self.pending: BaseException | None = None
        self.crash: dict[str, str] | None = None
        self.stillborn: Crash | None = None
        self.memories = Interner()
        self._answers: dict[bytes, Answer] = {}
        self._asked: list[tuple[bytes, Answer]] = []
        self._moves = 0
        self._owned: list[Any] = []
        try:
            self.pursuer, self.start = self._create()
        except Crash as crash:
            self.stillborn, self.pursuer, self.start = crash, None, tuple(polygon.vertices[0])
        constants = () if self.stillborn else plugin.constants
        self.memory = Memory(self.pursuer, (self.map, self.map.vertices, *self.map.holes), constants)
        self.first = self.memory.save()

    def _create(self) -> tuple[Any, Point]:
        call, seconds = self.plugin.guard.call, SETUP_FACTOR * self.plugin.time_limit
        pursuer = call(seconds, self.plugin.kind, self.map)
        start = as_point(call(seconds, pursuer.start), "start")
        if not self.polygon.sees(start, start):
            raise Crash("BadReturn", "start()", f"{start} is outside the polygon")
        return pursuer, start

    def binding(self) -> PluginBinding:
        box = new_record(MOVE_BOX, mesh=location(self.polygon.mesh.record), rounding=self.polygon.rounding)
        raw = memoryview(box.base).cast("B")
        question, answer = raw[: _QUESTION.size], raw[_QUESTION.size : _QUESTION.size + _ANSWER.size]

        def move() -> None:
            answer[:], self.crash = self._answer(bytes(question))

        binding = PluginBinding(
            start=self.polygon.snapped(self.polygon.to_local(self.start)),
            memory=new_record(MEMORY, right=1, up=1j, token=self.memories.put(self.first)),
            move=address_of(relay_move, MOVE_BOX, MEMORY, TURN),
            chart=self._serve(box, move, lambda: box.__setitem__("trouble", Trouble.ABORT)),
            player=self,
        )
        if self.plugin.claims:
            report = new_record(CLAIM_BOX)

            def spoil() -> None:  # claims cannot abort, so they end the game and `explain` raises
                report["checked"], report["margins"] = (1 << len(self.plugin.claims)) - 1, math.nan

            binding.check = address_of(relay_check, CLAIM_BOX, ROUND, MEMORY, NO_LEDGER, TALLY)
            binding.facts = self._serve(report, lambda: self._judge(report), spoil)
        return binding

    def raise_pending(self) -> None:
        error, self.pending = self.pending, None
        if isinstance(error, InputError):
            raise InputError(f"{self.plugin.label}: {error}") from error
        raise error or KeyboardInterrupt

    def explain(self, claim: str) -> dict[str, Any]:
        if self.pending is not None:
            self.raise_pending()
        self.memory.check_constants()
        return dict(self.crash or {}) if claim == "no-crash" else {}

    def check_twin(self, twin: Player) -> None:
        """Raise `InputError` unless a second object of her class has begun in the same way."""
        if self.start != twin.start:
            raise InputError(f"she is not deterministic: she started at {self.start}, then at {twin.start}")
        if self.first != twin.first:
            raise _unsteady("two new pursuers differ", self.memory.prints(), twin.memory.prints())

    def restore(self, memory: Record) -> None:
        """Give her object the attributes that a `MEMORY` record stands for."""
        self.memory.restore(self.memories.get(int(memory["token"])))

    def _serve(self, box: Record, work: Callable[[], None], fail: Callable[[], None]) -> int:
        """Make a mailbox call `work`, and return its address.

        Python handles Ctrl-C at the first instruction after compiled code. In a function that is before any
        `try`, and ctypes would swallow it; a generator resumes inside one.
        """

        def serving() -> Generator[None, Any, None]:
            while True:
                try:
                    while True:
                        yield
                        fail() if self.pending else work()
                except GeneratorExit:
                    return
                except BaseException as error:
                    self.pending = error
                    fail()

        server = serving()
        next(server)
        callback = _CALLBACK(server.send)
        box["callback"] = ctypes.cast(callback, ctypes.c_void_p).value
        self._owned += [box, callback]
        return location(box)

    def _answer(self, question: bytes) -> Answer:
        answer = self._answers.get(question)
        if answer is None:
            answer = self._ask(question)
            self._audit(question, answer)
            if len(self._answers) >= (_MAX_ANSWERS if answer.crash is None else _MAX_ANSWERS // 10):
                self._answers.clear()
            self._answers[question] = answer
        return answer

    def _ask(self, question: bytes) -> Answer:
        if self.stillborn is not None:
            return Answer(_ANSWER.pack(0, 0, 0, Trouble.CRASH), self.stillborn.details)
        token, seen = self._read(question)
        self.memory.restore(self.memories.get(token))
        try:
            x, y = as_point(self.plugin.guard.call(self.plugin.time_limit, self.pursuer.move, seen), "move")
        except Crash as crash:
            return Answer(_ANSWER.pack(0, 0, 0, Trouble.CRASH), crash.details)
        token = self.memories.put(self.memory.save())
        return Answer(_ANSWER.pack(token, x - self.x, y - self.y, Trouble.NONE), None)

    def _read(self, question: bytes) -> tuple[int, Seen]:
        token, px, py, ex, ey, bx, by = _QUESTION.unpack(question)
        x, y = self.x, self.y
        evader = None if math.isnan(ex) else (ex + x, ey + y)
        return token, Seen((px + x, py + y), evader, None if math.isnan(bx) else (bx + x, by + y))

    def _audit(self, question: bytes, answer: Answer) -> None:
        """Ask an earlier question again. A memory kept outside her attributes has moved on since then."""
        self._moves += 1
        if self._moves > _EARLY_AUDITS and self._moves % _AUDIT_PERIOD:
            return
        self._asked = [*self._asked[-_AUDIT_POOL:], (question, answer)]
        question, answer = self._asked[self._moves * 7919 // 3 % len(self._asked)]
        again = self._ask(question)
        if self._moves & (self._moves - 1) == 0 or self._moves % 1024 == 0 or again.packed != answer.packed:
            self.memory.check_constants()
        if again.packed != answer.packed:
            raise self._inconsistency(self._read(question)[1], answer, again)

    def _inconsistency(self, seen: Seen, *answers: Answer) -> InputError:
        moves, prints = [], []
        for answer in answers:
            token, x, y, _ = _ANSWER.unpack(answer.packed)
            moves.append("crashed" if answer.crash else f"went to {(x + self.x, y + self.y)}")
            self.memory.restore(self.memories.get(token))
            prints.append(self.memory.prints())
        if moves[0] == moves[1]:
            return _unsteady(f"one move from {seen.position}, made twice, left different memories", *prints)
        return InputError(
            f"she is not deterministic: from {seen.position}, with one memory and one view, she {moves[0]} "
            f"and then {moves[1]}; {_ADVICE}"
        )

    def _judge(self, report: Record) -> None:
        """Her claims see a copy of her memory that no move is made from, so the truth cannot reach her."""
        *points, _, _, _, number, before, between, after, captured = report["round"].item()
        a, b, c, d = ((point.real + self.x, point.imag + self.y) for point in points)
        played = Played(a, b, c, d, number, before, between, after, captured)
        self.restore(report["memory"])
        checked, margins = 0, report["margins"]
        for index, name in enumerate(self.plugin.claim_methods):
            try:
                margin = self.plugin.guard.call(self.plugin.time_limit, getattr(self.pursuer, name), played)
            except Crash as crash:
                raise InputError(f"{name} could not be checked: {crash.summary}") from None
            if margin is not None:
                checked, margins[index] = checked | 1 << index, _as_margin(margin, name)
        report["checked"] = checked


def _unsteady(what: str, first: dict[str, bytes], second: dict[str, bytes]) -> InputError:
    names = sorted(f"self.{name}" for name in first | second if first.get(name) != second.get(name))
    return InputError(f"she is not deterministic: {what} ({', '.join(names) or 'in sharing'}); {_ADVICE}")


def as_point(value: Any, method: str) -> Point:
    """What `start` or `move` returned, as two finite floats. Anything else is a `Crash`."""
    pair = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(pair, tuple | list) and len(pair) == 2:
        x, y = pair
        if not (isinstance(x, float) and isinstance(y, float)):
            x, y = (v.item() if isinstance(v, np.generic) else v for v in pair)
        # Beyond this size a square overflows, and the comparison is false for NaN.
        if isinstance(x, _REAL) and isinstance(y, _REAL) and abs(x) < 1e150 > abs(y):
            return float(x), float(y)
    raise Crash(
        "BadReturn", f"{method}()", f"{reprlib.repr(value)} is not a point: return two finite numbers"
    )


def _as_margin(value: Any, method: str) -> float:
    if isinstance(value, bool | np.bool_):
        return 1.0 if value else -1.0
    if not isinstance(value, numbers.Real) or math.isnan(value):
        raise InputError(f"{method} must return a number, True, False or None, not {reprlib.repr(value)}")
    return float(value)

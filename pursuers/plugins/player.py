"""A plug-in in one polygon: answering the compiled game's calls with her Python code."""

from __future__ import annotations

import ctypes
import math
import numbers
import reprlib
import struct
from collections.abc import Callable, Generator
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from arena.errors import InputError
from arena.polygon import Polygon
from arena.rules import MAX_ROBOTS, Rules
from arena.system.jit import Record, address_of, location, new_record
from pursuers.claims import ROUND, TALLY, Claim
from pursuers.plugins.dice import Dice
from pursuers.plugins.guard import Crash, Guard
from pursuers.plugins.interning import Interner
from pursuers.plugins.memory import Memory
from pursuers.plugins.relay import ANSWER_OFFSET, CLAIM_BOX, MOVE_BOX, NO_LEDGER, relay_check, relay_move
from pursuers.plugins.views import Map, Played, Point, Pose, Seen, seen_from
from pursuers.protocol import MEMORY, MODES, SEARCHING, TURN, Binding, Trouble, draw_of

# `__init__` and `start` get this many times her time limit for a move.
SETUP_FACTOR = 6

_NO_HINTS = (SEARCHING, 0, 1.0, 0.0)
_CALLBACK = ctypes.CFUNCTYPE(None, ctypes.c_void_p)
_REAL: Any = (float, int, numbers.Real)  # the first two only for speed
_MAX_ANSWERS = 100_000

# She is asked an old question again after each of her first moves, and then after one in so many.
_EARLY_AUDITS, _AUDIT_PERIOD, _AUDIT_POOL = 48, 32, 61
_ADVICE = (
    "keep all that she remembers in attributes of self, not in globals or class attributes; for random "
    "numbers, set randomised = True in her class and draw from seen.rng"
)


class Code(Protocol):
    """What a player reads of a `Plugin`."""

    kind: type
    label: str
    guard: Guard
    randomised: bool
    time_limit: Any
    constants: Any
    parameters: dict[str, Any]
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
    A move for which she used her dice is remembered with the round's draw, which then ends the question.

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
        self.dice = Dice() if plugin.randomised else None
        self._answers: dict[bytes, Answer] = {}
        self._asked: list[tuple[bytes, Answer]] = []
        self._moves = 0
        self._owned: list[Any] = []
        try:
            self.pursuer, self.start = self.create()
        except Crash as crash:
            x, y = self.map.floor.vertices[0].tolist()
            self.stillborn, self.pursuer, self.start = crash, None, [(x, y, math.nan)]
        numbers = 3 * len(self.start)
        self._question, self._reply = struct.Struct(f"q4d{numbers}d"), struct.Struct(f"4q2d{numbers}d")
        self._crashed = self._reply.pack(0, Trouble.CRASH, *_NO_HINTS, *[0] * numbers)
        self._hints = getattr(self.pursuer, "search_hints", None)
        constants = () if self.stillborn else plugin.constants
        dice = () if self.dice is None else (self.dice, self.dice.generator)
        self.memory = Memory(self.pursuer, (self.map, self.map.vertices, *self.map.holes, *dice), constants)
        self.first = self.memory.save()

    def create(self) -> tuple[Any, list[Pose]]:
        """A new object of her class, and its start."""
        call, seconds = self.plugin.guard.call, SETUP_FACTOR * self.plugin.time_limit
        pursuer = call(seconds, partial(self.plugin.kind, **deepcopy(self.plugin.parameters)), self.map)
        robots = getattr(pursuer, "robots", 1)
        if (
            isinstance(robots, bool)
            or not isinstance(robots, numbers.Integral)
            or not 1 <= int(robots) <= MAX_ROBOTS
        ):
            raise InputError(f"robots must be a whole number from 1 to {MAX_ROBOTS}, not {robots!r:.60}")
        start = as_poses(call(seconds, pursuer.start), int(robots), "start")
        for pose in start:
            # With a body, the game refuses a start in a wall.
            if not self.rules.body_radius and not self.polygon.sees(pose, pose):
                raise Crash("BadReturn", "start()", f"{pose[:2]} is outside the polygon")
        return pursuer, start

    def binding(self) -> PluginBinding:
        box = new_record(MOVE_BOX, mesh=location(self.polygon.mesh.record), rounding=self.polygon.rounding)
        raw = memoryview(box.base).cast("B")
        draw, question = raw[:8], raw[8:][: self._question.size]
        answer = raw[ANSWER_OFFSET:][: self._reply.size]
        first, *others = (self.polygon.snapped(self.polygon.to_local(pose)) for pose in self.start)
        headings = [pose[2] for pose in self.start]

        def move() -> None:
            answer[:], self.crash = self._answer(bytes(question))

        def move_by_chance() -> None:
            view = bytes(question)
            answer[:], self.crash = self._answers.get(view) or self._answer(view + draw)

        binding = PluginBinding(
            start=first,
            partners=tuple(others),
            headings=() if all(map(math.isnan, headings)) else tuple(np.nan_to_num(headings)),
            memory=new_record(MEMORY, right=1, up=1j, token=self.memories.put(self.first)),
            move=address_of(relay_move, MOVE_BOX, MEMORY, TURN),
            chart=self._serve(
                box, move_by_chance if self.dice else move, lambda: box.__setitem__("trouble", Trouble.ABORT)
            ),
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
        if (one := _listed(self.start)) != (other := _listed(twin.start)):
            raise InputError(f"she is not deterministic: she started at {one}, then at {other}")
        if self.first != twin.first:
            raise _unsteady("two new pursuers differ", self.memory.prints(), twin.memory.prints())

    def restore(self, memory: Record) -> None:
        """Give her object the attributes that a `MEMORY` record stands for."""
        self.memory.restore(self.memories.get(int(memory["token"])))

    def dice_for(self, state: Record) -> Dice | None:
        """Her dice as they were for the round that led to a state, if she has any."""
        if self.dice is not None:
            self.dice.seed(draw_of(int(state["luck"]), int(state["round"])))
        return self.dice

    def own_generators(self, first: Record, last: Record) -> list[str]:
        """The attributes with a generator that she has drawn from between two `MEMORY` records."""
        self.restore(first)
        before = self.memory.generators()
        self.restore(last)
        after = self.memory.generators().items()
        return sorted(f"self.{name}" for name, states in after if states and states != before.get(name))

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
            any_draw = self.dice is not None and not self.dice.used
            self._audit(question, answer)
            if len(self._answers) >= (_MAX_ANSWERS if answer.crash is None else _MAX_ANSWERS // 10):
                self._answers.clear()
            self._answers[question[: self._question.size] if any_draw else question] = answer
        return answer

    def _ask(self, question: bytes) -> Answer:
        if self.stillborn is not None:
            return Answer(self._crashed, self.stillborn.details)
        token, seen = self._read(question)
        self.memory.restore(self.memories.get(token))
        call, seconds = self.plugin.guard.call, self.plugin.time_limit
        try:
            poses = as_poses(call(seconds, self.pursuer.move, seen), len(self.start), "move")
            hints = _NO_HINTS if self._hints is None else _as_hints(call(seconds, self._hints))
        except Crash as crash:
            return Answer(self._crashed, crash.details)
        targets: list[float] = []
        for x, y, heading in poses:
            targets += x - self.x, y - self.y, heading
        return Answer(
            self._reply.pack(self.memories.put(self.memory.save()), Trouble.NONE, *hints, *targets), None
        )

    def _read(self, question: bytes) -> tuple[int, Seen]:
        token, ex, ey, bx, by, *poses = self._question.unpack_from(question)
        if self.dice is not None:
            self.dice.seed(*struct.unpack_from("q", question, self._question.size))
        x, y = self.x, self.y
        evader, before = (
            None if math.isnan(ex) else (ex + x, ey + y),
            None if math.isnan(bx) else (bx + x, by + y),
        )
        return token, seen_from(self._placed(poses), evader, before, self.dice)

    def _placed(self, numbers: list[float]) -> list[Pose]:
        return [
            (numbers[i] + self.x, numbers[i + 1] + self.y, numbers[i + 2]) for i in range(0, len(numbers), 3)
        ]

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
            token, *rest = self._reply.unpack(answer.packed)
            moves.append("crashed" if answer.crash else f"went to {_listed(self._placed(rest[5:]))}")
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


def as_poses(value: Any, robots: int, method: str) -> list[Pose]:
    """What `start` or `move` returned, as a pose for each robot. A heading that she did not give is NaN."""
    if robots == 1 and type(value) is tuple and len(value) == 2:
        return [(*as_point(value, method), math.nan)]
    given = value.tolist() if isinstance(value, np.ndarray) else value
    nested = isinstance(given, tuple | list) and all(
        isinstance(one, tuple | list | np.ndarray) for one in given
    )
    if robots > 1 and not (nested and len(given) == robots):
        raise Crash("BadReturn", f"{method}()", f"{reprlib.repr(value)} is not a list of {robots} poses")
    poses = []
    for pose in given if nested and len(given) == robots else [given]:
        if isinstance(pose, tuple | list | np.ndarray) and len(pose) == 3:
            poses.append(
                (*as_point(pose[:2], method), as_point((pose[2], 0.0), f"the heading of {method}")[0])
            )
        else:
            poses.append((*as_point(pose, method), math.nan))
    return poses


def same_poses(asked: list[Pose], reached: Any, within: float) -> bool:
    """Whether her robots are where she asked them to be, and face as she asked if she did."""
    return all(
        math.dist((x, y), pose[:2]) <= within + 2 * math.ulp(max(abs(x), abs(y)))
        and not abs(math.remainder(heading - pose[2], math.tau)) > within
        for (x, y, heading), pose in zip(asked, reached, strict=True)
    )


def _listed(poses: list[Pose]) -> str:
    return ", ".join(str(pose[:2] if math.isnan(pose[2]) else pose) for pose in poses)


def _as_hints(hints: Any) -> tuple[int, int, float, float]:
    """What `search_hints` returned: a dict with any of `mode`, `side` and `right`."""
    if isinstance(hints, dict) and hints.keys() <= {"mode", "side", "right"}:
        mode, side = hints.get("mode", SEARCHING), hints.get("side", 0)
        x, y = as_point(hints.get("right", (1, 0)), "search_hints")
        if mode in range(MODES) and side in (-1, 0, 1) and (size := math.hypot(x, y)):
            return int(mode), int(side), x / size, y / size
    wanted = f"a dict with a mode from 0 to {MODES - 1}, a side from -1 to 1, or a direction, right"
    raise Crash("BadReturn", "search_hints()", f"{reprlib.repr(hints)} is not {wanted}")


def _as_margin(value: Any, method: str) -> float:
    if isinstance(value, bool | np.bool_):
        return 1.0 if value else -1.0
    if not isinstance(value, numbers.Real) or math.isnan(value):
        raise InputError(f"{method} must return a number, True, False or None, not {reprlib.repr(value)}")
    return float(value)

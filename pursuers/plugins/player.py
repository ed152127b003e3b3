"""A plug-in in one polygon: answering the compiled game's calls with her Python code."""

from __future__ import annotations

import ctypes
import math
import numbers
from collections.abc import Callable, Generator, Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np

from arena.errors import InputError
from arena.polygon import Polygon
from arena.rules import MAX_ROBOTS, Rules
from arena.system.jit import Record, address_of, location, new_record
from pursuers.claims import ROUND, TALLY, Claim
from pursuers.plugins.dice import Dice
from pursuers.plugins.guard import Crash, Guard
from pursuers.plugins.memory import Memory
from pursuers.plugins.relay import CLAIM_BOX, MOVE_BOX, NO_LEDGER, Mailbox, relay_check, relay_move
from pursuers.plugins.returns import as_hints, as_margin, as_poses, listed
from pursuers.plugins.views import Map, Played, Pose, Seen, seen_from
from pursuers.protocol import MEMORY, SEARCHING, TURN, Binding, Trouble, draw_of

# `__init__` and `start` get this many times her time limit for a move.
SETUP_FACTOR = 6

_NO_HINTS = (SEARCHING, 0, 1.0, 0.0)
_CALLBACK = ctypes.CFUNCTYPE(None, ctypes.c_void_p)
_FINE = Trouble.NONE.value
_KEPT_CRASHES = 10_000
_new_tuple = tuple.__new__  # makes a `Seen` in half the time that its class takes

# She is asked an old question again after each of her first moves, and then after one in so many.
_EARLY_AUDITS, AUDIT_PERIOD, _AUDIT_POOL = 48, 32, 61
# Her constants are read again whenever her moves have doubled, and after one move for so many of their bytes.
_CONSTANT_BYTES, _CONSTANT_MOVES = 32, 1024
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

    A move depends only on her memory and on what she sees, so the relay remembers answers: all his hidden
    moves from one state cost one call. That would hide a pursuer who is not deterministic, so she is audited.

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
        self.dice = Dice() if plugin.randomised else None
        self._crashes: dict[bytes, dict[str, str]] = {}
        self._asked: list[tuple[bytes, bytes]] = []
        self._moves = self._constants_read = 0
        self._owned: list[Any] = []
        try:
            self.pursuer, self.start = self.create()
        except Crash as crash:
            x, y = self.map.floor.vertices[0].tolist()
            self.stillborn, self.pursuer, self.start = crash, None, [(x, y, math.nan)]
        self._robots = len(self.start)
        self._mailbox = mailbox = Mailbox(polygon, self._robots)
        self._unpack, self._pack = mailbox.question_format.unpack, mailbox.answer_format.pack
        self._crashed = self._pack(0, Trouble.CRASH, False, *_NO_HINTS, *[0] * 3 * self._robots)
        self._hints = getattr(self.pursuer, "search_hints", None)
        constants = () if self.stillborn else plugin.constants
        dice = () if self.dice is None else (self.dice, self.dice.generator)
        self.memory = Memory(self.pursuer, (self.map, self.map.vertices, *self.map.holes), constants, dice)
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
        box, question_bytes, answer_bytes = self._mailbox.record, self._mailbox.question, self._mailbox.answer
        first, *others = (self.polygon.snapped(self.polygon.to_local(pose)) for pose in self.start)
        headings = [pose[2] for pose in self.start]

        def move() -> None:
            question = question_bytes.tobytes()
            answer = self._ask(question)
            self._moves = moves = self._moves + 1
            if moves <= _EARLY_AUDITS or not moves % AUDIT_PERIOD:
                self._audit(question, answer)
            answer_bytes[:] = answer

        binding = PluginBinding(
            start=first,
            partners=tuple(others),
            headings=() if all(map(math.isnan, headings)) else tuple(np.nan_to_num(headings)),
            memory=new_record(MEMORY, right=1, up=1j, token=self.first),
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
        if (one := listed(self.start)) != (other := listed(twin.start)):
            raise InputError(f"she is not deterministic: she started at {one}, then at {other}")
        if self.memory.whole_print() != twin.memory.whole_print():
            raise _unsteady("two new pursuers differ", self.memory.prints(), twin.memory.prints())

    def restore(self, memory: Record) -> None:
        """Give her object the attributes that a `MEMORY` record stands for."""
        self.memory.restore(int(memory["token"]))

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
                    self.pending, self._mailbox.record["stopped"] = error, True
                    fail()

        server = serving()
        next(server)
        callback = _CALLBACK(server.send)
        box["callback"] = ctypes.cast(callback, ctypes.c_void_p).value
        self._owned += [box, callback]
        return location(box)

    def _ask(self, question: bytes) -> bytes:
        """Her answer to a question of the `Mailbox`. This is the hot path of a Python pursuer."""
        if self.stillborn is not None or (self._crashes and question in self._crashes):
            self.crash = self.stillborn.details if self.stillborn else self._crashes[question]
            return self._crashed
        fields = self._unpack(question)
        (draw, token, x, y, before_x, before_y), numbers = fields[:6], fields[6:]
        evader, before = (x, y) if x == x else None, (before_x, before_y) if before_x == before_x else None
        memory, dice, plugin = self.memory, self.dice, self.plugin
        plain = memory.restore(token)
        if dice is not None:
            dice.seed(draw, lazily=plain)
        if dice is None and self._robots == 1 and not numbers[2]:
            seen = _new_tuple(Seen, (numbers[:2], evader, before))
        else:
            seen = seen_from(_poses(numbers), evader, before, dice)
        call, seconds = plugin.guard.call, plugin.time_limit
        try:
            poses = as_poses(call(seconds, self.pursuer.move, seen), self._robots, "move")
            hints = _NO_HINTS if self._hints is None else as_hints(call(seconds, self._hints))
        except Crash as crash:
            if len(self._crashes) >= _KEPT_CRASHES:
                self._crashes.clear()
            self.crash = self._crashes[question] = crash.details
            return self._crashed
        head = memory.save(), _FINE, dice is not None and dice.used
        return self._pack(*sum(poses, head + hints))

    def _audit(self, question: bytes, answer: bytes) -> None:
        """Ask an earlier question again. A memory kept outside her attributes has moved on since then."""
        self._asked = [*self._asked[-_AUDIT_POOL:], (question, answer)]
        question, answer = self._asked[self._moves * 7919 // 3 % len(self._asked)]
        crash, crashes, self._crashes = self.crash, self._crashes, {}
        again = self._ask(question)
        self.crash, self._crashes = crash, crashes
        wait = max(_CONSTANT_MOVES, self.memory.constant_bytes // _CONSTANT_BYTES)
        if again != answer or self._moves >= self._constants_read + min(wait, self._constants_read):
            self._constants_read = self._moves
            self.memory.check_constants()
        if again != answer:
            raise self._inconsistency(self._unpack(question)[6:8], answer, again)

    def _inconsistency(self, position: tuple[float, ...], *answers: bytes) -> InputError:
        moves, prints = [], []
        for answer in answers:
            token, trouble, *rest = self._mailbox.answer_format.unpack(answer)
            moves.append("crashed" if trouble else f"went to {listed(_poses(rest[5:]))}")
            self.memory.restore(token)
            prints.append(self.memory.prints())
        if moves[0] == moves[1]:
            return _unsteady(f"one move from {position}, made twice, left different memories", *prints)
        return InputError(
            f"she is not deterministic: from {position}, with one memory and one view, she {moves[0]} "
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
                checked, margins[index] = checked | 1 << index, as_margin(margin, name)
        report["checked"] = checked


def _poses(numbers: Sequence[float]) -> list[Pose]:
    each = iter(numbers)
    return list(zip(each, each, each, strict=False))


def _unsteady(what: str, first: dict[str, bytes], second: dict[str, bytes]) -> InputError:
    names = sorted(f"self.{name}" for name in first | second if first.get(name) != second.get(name))
    return InputError(f"she is not deterministic: {what} ({', '.join(names) or 'in sharing'}); {_ADVICE}")

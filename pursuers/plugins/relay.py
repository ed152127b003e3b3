"""The compiled side of a Python plug-in: the same few routines serve every plug-in.

They pass each question through a mailbox whose answer is "abort" until Python says otherwise. So a callback
that is cut short, by Ctrl-C for instance, can never be taken for a move. Answers are kept, and a question
that has had one does not reach Python again.
"""

from struct import Struct

import numpy as np

from arena.geometry.points import length, scaled
from arena.geometry.sight import MESH, NOWHERE, follow, locate
from arena.polygon import Polygon
from arena.rules import MAX_ROBOTS, STEP, TOLERANCE
from arena.system.jit import (
    Record,
    call,
    copy_record,
    inlined,
    kernel,
    location,
    mix,
    new_record,
    routine,
    row_reader,
    struct,
)
from pursuers.claims import FIRST_OWN_CLAIM, MAX_CLAIMS, ROUND, note
from pursuers.protocol import MEMORY, Trouble, order_of

# A question, from `draw` on, and its answer, from `next_token` on. Points are in the input's coordinates.
MOVE_BOX = struct(
    [
        ("draw", "i8"),
        ("token", "i8"),
        ("evader", "c16"),
        ("evader_before", "c16"),
        ("poses", "f8", (3 * MAX_ROBOTS,)),
        ("next_token", "i8"),
        ("trouble", "i8"),
        ("by_chance", "i8"),  # whether the answer holds only for this draw
        ("mode", "i8"),  # these three are her hints
        ("side", "i8"),
        ("right", "c16"),
        ("targets", "f8", (3 * MAX_ROBOTS,)),
        ("callback", "i8"),
        ("mesh", "i8"),
        ("rounding", "f8"),  # `Polygon.rounding`
        ("origin", "c16"),
        ("question_at", "i8"),  # these four are addresses of words
        ("answer_at", "i8"),
        ("log", "i8"),  # the latest questions, each followed by its answer. The oldest are overwritten
        ("index", "i8"),  # by a question's digest: the address of its entry in the log, or 0
        ("question_words", "i8"),  # as far as her robots go
        ("answer_words", "i8"),
        ("logged", "i8"),
        ("stopped", "i8"),  # while an error is pending, no question is answered from the log
    ]
)
_LOG_WORDS, _INDEX_WORDS = 500_000, 2**16
_BY_CHANCE = 2  # its place in an answer
CLAIM_BOX = struct(
    [
        ("round", ROUND),
        ("memory", MEMORY),
        ("checked", "i8"),  # bit i: her claim i has a margin this round
        ("margins", "f8", (MAX_CLAIMS,)),
        ("callback", "i8"),
    ]
)
NO_LEDGER = struct([("unused", "i8")])

_mesh_at, _word_at = row_reader(MESH), row_reader(struct([("value", "i8")]))

# Where the point that she meant may lie, in units of `Polygon.rounding`: no shift first, and then small ones.
_SHIFTS = np.append(0, np.outer((0.25, 0.5, 1), np.exp(2j * np.pi * np.arange(16) / 16)))


class Mailbox:
    """Owns a `MOVE_BOX` record and its tables.

    Attributes:
        question, answer: the bytes of each, which have these formats: `question_format`, `answer_format`.
    """

    def __init__(self, polygon: Polygon, robots: int) -> None:
        self.question_format, self.answer_format = Struct(f"2q4d{3 * robots}d"), Struct(f"5q2d{3 * robots}d")
        self._log, self._index = np.empty(_LOG_WORDS, np.int64), np.zeros(_INDEX_WORDS, np.int64)
        self.record = box = new_record(
            MOVE_BOX,
            mesh=location(polygon.mesh.record),
            rounding=polygon.rounding,
            origin=complex(*polygon.origin),
            log=location(self._log),
            index=location(self._index),
            question_words=self.question_format.size // 8,
            answer_words=self.answer_format.size // 8,
        )
        raw, offset = memoryview(box.base).cast("B"), box.dtype.fields["next_token"][1]
        self.question, self.answer = raw[: self.question_format.size], raw[offset:][: self.answer_format.size]
        box["question_at"], box["answer_at"] = location(box), location(box) + offset


@kernel
def meant(mesh_address: int, turn: Record, target: complex, rounding: float) -> complex:
    """Her move as she gave it, unless it is illegal by no more than the input's coordinates can express."""
    if rounding:
        for shift in _SHIFTS:
            point = target + scaled(shift, rounding)
            short = STEP - length(point - turn.position) >= -TOLERANCE
            if short and follow(_mesh_at(mesh_address, 0), turn.position, turn.cell, point) != NOWHERE:
                return point
    return target


@inlined
def _put_pose(box: Record, at: int, order: Record) -> None:
    point = order.position + box.origin
    box.poses[at], box.poses[at + 1], box.poses[at + 2] = point.real, point.imag, order.heading


@inlined
def _take_target(box: Record, at: int, order: Record) -> None:
    target = complex(box.targets[at], box.targets[at + 1]) - box.origin
    order.target, order.target_heading = meant(box.mesh, order, target, box.rounding), box.targets[at + 2]


@inlined
def _copy_words(target: int, source: int, count: int) -> None:
    for at in range(count):
        _word_at(target, at).value = _word_at(source, at).value


@inlined
def _index_word(box: Record, by_chance: int) -> Record:
    """Where the question is filed. The draw, its first word, counts only `by_chance`."""
    digest = 0
    for at in range(1 - by_chance, box.question_words):
        digest = mix(digest, _word_at(box.question_at, at).value)
    return _word_at(box.index, mix(digest, 0) >> 32 & _INDEX_WORDS - 1)


@kernel
def _recall(box: Record, by_chance: int) -> bool:
    """Put the answer in the box, if the log has one to this very question."""
    entry = _index_word(box, by_chance).value
    if not entry:
        return False
    answer = entry + 8 * box.question_words
    for at in range(1 - _word_at(answer, _BY_CHANCE).value, box.question_words):
        if _word_at(entry, at).value != _word_at(box.question_at, at).value:
            return False
    _copy_words(box.answer_at, answer, box.answer_words)
    return True


@inlined
def _remember(box: Record) -> None:
    words = box.question_words + box.answer_words
    entry = box.log + 8 * words * (box.logged % (_LOG_WORDS // words))
    box.logged += 1
    _copy_words(entry, box.question_at, box.question_words)
    _copy_words(entry + 8 * box.question_words, box.answer_at, box.answer_words)
    _index_word(box, box.by_chance).value = entry


@routine
def relay_move(box: Record, memory: Record, turn: Record) -> None:
    box.draw, box.token = turn.draw, memory.token
    box.evader, box.evader_before = turn.evader + box.origin, turn.evader_before + box.origin
    _put_pose(box, 0, turn)
    for index in range(turn.used):
        _put_pose(box, 3 + 3 * index, order_of(turn, index))
    if box.stopped or not (_recall(box, 0) or _recall(box, 1)):
        box.trouble = Trouble.ABORT.value
        call(box.callback, (box,))
        box.stopped = box.trouble == Trouble.ABORT
        if box.trouble == Trouble.NONE:
            _remember(box)
    turn.trouble = box.trouble
    if box.trouble == Trouble.NONE:
        memory.token, memory.mode, memory.side = box.next_token, box.mode, box.side
        memory.right, memory.up = box.right, complex(0.0 - box.right.imag, box.right.real)
        _take_target(box, 0, turn)
        for index in range(turn.used):
            _take_target(box, 3 + 3 * index, order_of(turn, index))


@routine
def relay_check(box: Record, latest: Record, memory: Record, ledger: Record, tally: Record) -> None:
    copy_record(box.round, latest)
    copy_record(box.memory, memory)
    box.checked = 0
    call(box.callback, (box,))
    for index in range(MAX_CLAIMS - FIRST_OWN_CLAIM):
        if box.checked >> index & 1:
            note(tally, FIRST_OWN_CLAIM + index, box.margins[index])


@kernel
def _inside(mesh: Record, point: complex, rounding: float) -> complex:
    for shift in _SHIFTS:
        if locate(mesh, point + scaled(shift, rounding)) != NOWHERE:
            return point + scaled(shift, rounding)
    return point


@kernel
def sees_at(mesh_address: int, a: complex, b: complex, rounding: float) -> bool:
    """Sight between any two local points. Numbers are much cheaper to pass from Python than a record."""
    mesh = _mesh_at(mesh_address, 0)
    if rounding:
        a, b = _inside(mesh, a, rounding), _inside(mesh, b, rounding)
    cell = locate(mesh, a)
    return bool(cell != NOWHERE and follow(mesh, a, cell, b) != NOWHERE)

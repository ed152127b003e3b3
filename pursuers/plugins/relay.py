"""The compiled side of a Python plug-in: the same few routines serve every plug-in.

They pass each question through a mailbox whose answer is "abort" until Python says otherwise. So a callback
that is cut short, by Ctrl-C for instance, can never be taken for a move.
"""

import numpy as np

from arena.geometry.points import length, scaled
from arena.geometry.sight import MESH, NOWHERE, follow, locate
from arena.rules import MAX_ROBOTS, STEP, TOLERANCE
from arena.system.jit import Record, call, copy_record, inlined, kernel, routine, row_reader, struct
from pursuers.claims import FIRST_OWN_CLAIM, MAX_CLAIMS, ROUND, note
from pursuers.protocol import MEMORY, Trouble, order_of

# Python reads the question and writes the answer with `struct`, as far as her robots go.
MOVE_BOX = struct(
    [
        ("draw", "i8"),
        ("token", "i8"),
        ("evader", "c16"),
        ("evader_before", "c16"),
        ("poses", "f8", (3 * MAX_ROBOTS,)),
        ("next_token", "i8"),
        ("trouble", "i8"),
        ("mode", "i8"),  # these three are her hints
        ("side", "i8"),
        ("right", "c16"),
        ("targets", "f8", (3 * MAX_ROBOTS,)),
        ("callback", "i8"),
        ("mesh", "i8"),
        ("rounding", "f8"),  # `Polygon.rounding`
    ]
)
ANSWER_OFFSET = 8 * (6 + 3 * MAX_ROBOTS)  # of `next_token`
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

_mesh_at = row_reader(MESH)

# Where the point that she meant may lie, in units of `Polygon.rounding`: no shift first, and then small ones.
_SHIFTS = np.append(0, np.outer((0.25, 0.5, 1), np.exp(2j * np.pi * np.arange(16) / 16)))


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
    box.poses[at], box.poses[at + 1], box.poses[at + 2] = (
        order.position.real,
        order.position.imag,
        order.heading,
    )


@inlined
def _take_target(box: Record, at: int, order: Record) -> None:
    order.target = meant(box.mesh, order, complex(box.targets[at], box.targets[at + 1]), box.rounding)
    order.target_heading = box.targets[at + 2]


@routine
def relay_move(box: Record, memory: Record, turn: Record) -> None:
    box.token, box.evader, box.evader_before = memory.token, turn.evader, turn.evader_before
    box.draw = turn.draw
    _put_pose(box, 0, turn)
    for index in range(turn.used):
        _put_pose(box, 3 + 3 * index, order_of(turn, index))
    box.trouble = Trouble.ABORT.value
    call(box.callback, (box,))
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

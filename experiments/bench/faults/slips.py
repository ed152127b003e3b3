"""Compiled wrappers round a pursuer's `move`: one makes her slip, and one compares her with her twin."""

from enum import IntEnum

from arena.geometry.points import between, length, unit
from arena.geometry.sight import NOWHERE, follow
from arena.rules import TOLERANCE
from arena.system.jit import Record, call, copy_record, inlined, routine, row_reader, struct
from envs.step import memory_digest
from pursuers.paper.memory import Mode
from pursuers.paper.moves import direction_of, set_checkpoint
from pursuers.paper.scallop.play import MEMORY
from pursuers.paper.scallop.search import next_frame
from pursuers.paper.shadows import direction_into, shadow_at
from pursuers.paper.sweep import CHART, Chain, slab_of, vertex_at
from pursuers.protocol import TURN


class Slip(IntEnum):
    """What is done to a turn once she has answered it."""

    SCALE_STEP = 0  # by the rig's amount
    OVERRUN = 1  # a full step instead of a short one, while he is hidden and no wall is in the way
    SKIP_DESCENT = 2  # if it is shorter than the amount
    KEEP_FRAME = 3
    DROP_CHECKPOINT = 4
    DROP_EXIT = 5  # the shadows of the other chain, if there are more
    DROP_DIRECTION = 6  # those behind her sweep line
    STOP_CLOCK = 7  # of his moves since she saw him


RIG = struct(
    [
        ("move", "i8"),  # hers, as in `Binding`
        ("chart", "i8"),
        ("slip", "i8"),
        ("branches", "i8"),  # she slips in a turn in which she takes any of these
        ("amount", "f8"),
        ("before", MEMORY),  # scratch
    ]
)

TWINS = struct(
    [
        ("move", "i8"),  # the one who plays
        ("chart", "i8"),
        ("twin_move", "i8"),  # the one who is only asked
        ("twin_chart", "i8"),
        ("differences", "i8"),  # turns that they ended with different targets or memories
        ("memory", MEMORY),  # scratch
        ("turn", TURN),
    ]
)

_chart_row = row_reader(CHART)


@inlined
def _overrun(chart: Record, memory: Record, turn: Record) -> None:
    if turn.evader_cell != NOWHERE or length(turn.target - turn.position) <= TOLERANCE:
        return
    target = turn.position + unit(turn.target - turn.position)
    if follow(chart.mesh, turn.position, turn.cell, target) != NOWHERE:
        turn.target = target
        memory.slab = slab_of(chart, target, direction_of(chart, memory))


@inlined
def _skip_descent(rig: Record, chart: Record, memory: Record, turn: Record) -> None:
    if length(turn.target - turn.position) < rig.amount:
        frame = next_frame(chart, memory, turn.position)
        memory.right, memory.up, memory.guard_up = frame.right, frame.up, frame.up
        memory.mode, turn.target = Mode.SEARCH.value, turn.position
        call(rig.move, (rig.chart, memory, turn))


@inlined
def _drop_a_shadow(chart: Record, memory: Record, slip: int) -> None:
    belief = memory.belief
    for index in range(belief.count):
        shadow, last = shadow_at(belief, index), belief.count - 1
        is_exit = last > 0 and vertex_at(chart, shadow.vertex).chain == -memory.side
        if is_exit if slip == Slip.DROP_EXIT else direction_into(chart, shadow) < 0:
            belief.vertices[index], belief.hits[index] = belief.vertices[last], belief.hits[last]
            belief.vertices[last], belief.hits[last], belief.count = 0, 0.0, last
            return


@routine
def slipping_move(rig: Record, memory: Record, turn: Record) -> None:
    copy_record(rig.before, memory)
    call(rig.move, (rig.chart, memory, turn))
    if not turn.branches & rig.branches:
        return
    chart = _chart_row(rig.chart, 0)
    if rig.slip == Slip.SCALE_STEP:
        turn.target = between(turn.position, turn.target, rig.amount)
    elif rig.slip == Slip.OVERRUN:
        _overrun(chart, memory, turn)
    elif rig.slip == Slip.SKIP_DESCENT:
        _skip_descent(rig, chart, memory, turn)
    elif rig.slip == Slip.KEEP_FRAME:
        memory.right, memory.up = rig.before.right, rig.before.up
    elif rig.slip == Slip.DROP_CHECKPOINT:
        set_checkpoint(memory, turn.target, Chain.NEITHER.value)
    elif rig.slip == Slip.STOP_CLOCK:
        memory.belief.age = min(memory.belief.age, 1)
    else:
        _drop_a_shadow(chart, memory, rig.slip)


@routine
def compared_move(twins: Record, memory: Record, turn: Record) -> None:
    copy_record(twins.memory, memory)
    copy_record(twins.turn, turn)
    call(twins.twin_move, (twins.twin_chart, twins.memory, twins.turn))
    call(twins.move, (twins.chart, memory, turn))
    if turn.target != twins.turn.target or memory_digest(memory) != memory_digest(twins.memory):
        twins.differences += 1

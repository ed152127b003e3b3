"""The compiled part of beam search that plays: each layer's moves, and the games that join it."""

import math

import numpy as np

from arena.system.jit import Record, copy_record, inlined, kernel
from evaders.methods.beam_ranks import BUCKETS, MAX_CHILDREN, admit, candidate_row, faction_row, select
from evaders.search.hidden.layers import sweep_at
from evaders.search.playouts import LINE, promise
from evaders.search.tables import (
    ARCHIVE_CELLS,
    LATEST,
    ORIGIN,
    WORK,
    Move,
    attempt,
    below,
    footprint_row,
    gap,
    halted,
    open_game,
    paused,
    playing,
    slot_at,
    uniform,
    value_of,
)

FAN = 6
# The share of a layer's rounds that goes to jumps, and how long he may then lie low before a later jump
# takes his place.
_JUMPING, _LURKING = 0.2, 3
# A member who is pressed gets this many times the moves of one who is not.
_URGENCY = 4.0
# Where no earlier game has been, he hopes for what he did a round before, less that round and this much.
_DOUBT = 0.2


@inlined
def _hidden_rounds(search: Record) -> int:
    return int(sweep_at(search.sweep, 0).rounds) if search.sweep else 0


@inlined
def _fan(search: Record) -> int:
    return search.step_count if search.spacing else FAN


@inlined
def _first(beam: Record) -> int:
    """The layer being built has the half of the slots that the members do not use."""
    return int(WORK + beam.depth % 2 * MAX_CHILDREN)


@kernel
def _try(search: Record, beam: Record, count: int, member: int, move: int) -> int:
    """Play a move from a member. Returns the new number of candidates."""
    if count == MAX_CHILDREN or halted(search):
        return count
    entry, child = candidate_row(beam.members, member), slot_at(search, _first(beam) + count)
    attempt(search, child, slot_at(search, entry.slot), move)
    if move == Move.KEEP:
        ground, travel = child.ground - entry.ground, child.travel - entry.travel
        gain = promise(faction_row(beam.factions, 0), gap(child) - entry.gap, ground, travel)
        entry.loss = -gain if playing(child) else math.inf
    if not playing(child) or (child.unseen > _LURKING and beam.depth < _hidden_rounds(search)):
        return count
    return admit(search, beam, _first(beam) + count, count, entry.rest - 1.0 - _DOUBT)


@inlined
def _join(search: Record, beam: Record, width: int) -> int:
    """Begin a layer with the latecomers of its round, and with walks hidden until now. Returns how many."""
    first, count, now = _first(beam), 0, slot_at(search, ORIGIN).state.round + beam.depth
    for block in range(0, ARCHIVE_CELLS, 64):
        due = False
        for place in range(64):  # free of branches, so that it runs on whole vectors
            due |= search.latest[np.uint64(block + place)] == now
        for place in range(block, block + 64 * due):
            if search.latest[place] == now and count < width:
                copy_record(slot_at(search, first + count), slot_at(search, LATEST + place))
                count = admit(search, beam, first + count, count, 0.0)
    if beam.depth <= _hidden_rounds(search):
        beam.credit += _JUMPING * width * _fan(search)
        if beam.depth == _hidden_rounds(search):
            beam.credit = max(beam.credit, beam.depth)
        for _ in range(min(width, int(beam.credit / beam.depth))):
            beam.credit -= beam.depth
            open_game(search, slot_at(search, first + count), beam.depth)
            count = admit(search, beam, first + count, count, 0.0)
    return count


@inlined
def _other_move(search: Record, member: Record, turn: int) -> int:
    """A member's move of this number, besides holding his course."""
    if turn == 0:
        return Move.GUIDED.value if search.advise else Move.REVERSE.value
    if turn == 1:
        key = footprint_row(search.trail, slot_at(search, member.slot).trail).key
        if value_of(search, key).key == key:
            return Move.RECALL.value
    if below(search, 3) == 0:  # the moves that break claims also make her lose a round
        return Move.PROBING.value
    return Move.STRIDE.value if turn == 2 and below(search, 2) else Move.LASTING.value


@inlined
def _move_freely(search: Record, beam: Record, width: int, count: int) -> int:
    """Each member holds his course. Those for whom that goes worse than usual get the most other moves."""
    usual, weight = 1e-6, 0.0
    for member in range(beam.size):
        count = _try(search, beam, count, member, Move.KEEP.value)
        usual += min(candidate_row(beam.members, member).loss, 2.0) / beam.size
    for member in range(beam.size):
        weight += _URGENCY if candidate_row(beam.members, member).loss > usual else 1.0
    moves = (FAN - 1) * min(width, 8 * beam.size) / max(1.0, weight)
    for member in range(beam.size):
        entry = candidate_row(beam.members, member)
        for turn in range(int(moves * (_URGENCY if entry.loss > usual else 1.0) + uniform(search))):
            count = _try(search, beam, count, member, _other_move(search, entry, turn))
    # A layer that is dying out gets a second chance.
    for turn in range(3 * FAN * beam.size):
        if 2 * count >= min(width, 16):
            break
        count = _try(search, beam, count, turn % beam.size, Move.LASTING.value)
    return count


@inlined
def _expand(search: Record, beam: Record, width: int) -> int:
    """Build the next layer's candidates, and return their number."""
    first, count, fan = _first(beam), 0, _fan(search)
    beam.stamp += 1
    if beam.depth == 0:
        starts = min(32 + 4 * width * fan, 8 * search.site_count if search.spacing else MAX_CHILDREN)
        for _ in range(1 if search.fixed_start else min(starts, MAX_CHILDREN)):
            open_game(search, slot_at(search, first + count), 0)
            count = admit(search, beam, first + count, count, 0.0)
        return count
    count = _join(search, beam, width)
    if not search.spacing:
        return _move_freely(search, beam, width, count)
    for step in range(fan):
        for member in range(beam.size):
            count = _try(search, beam, count, member, Move.LATTICE.value + step)
    return count


@kernel
def advance(search: Record, beam: Record) -> bool:
    """Add layers until the search pauses. Returns False when no game is left. `LINE` holds a survivor."""
    while not paused(search):
        # The width spends what is left evenly, and narrows when the games outlast expectation.
        layers = max(beam.expected - beam.depth, beam.depth // 4, 4)
        width = max(
            1,
            min(
                beam.widest,
                MAX_CHILDREN // _fan(search),
                (beam.until - search.rounds) // (layers * _fan(search)),
            ),
        )
        beam.mask = 1023
        while beam.mask < BUCKETS - 1 and beam.mask < 32 * max(width, beam.size) * _fan(search):
            beam.mask = 2 * beam.mask + 1
        count = _expand(search, beam, width)
        if count == 0 and beam.depth >= _hidden_rounds(search):
            return False
        select(search, beam, count, width)
        if count:
            copy_record(slot_at(search, LINE), slot_at(search, candidate_row(beam.members, 0).slot))
        beam.depth += 1
    return True

"""The compiled part of the solver: a depth-first walk of the graph of states, with each one's value kept."""

from enum import IntEnum

from arena.geometry.sight import NOWHERE, follow
from arena.rules import Outcome
from arena.system.jit import Record, copy_record, inlined, kernel, row_reader, struct, word
from evaders.search.moves import lattice_neighbour
from evaders.search.playouts import LINE
from evaders.search.rounds import start_at
from evaders.search.tables import WORK, Move, attempt, game_of, mixed, paused, playing, point_row, slot_at
from pursuers.claims import LEDGER_BYTES
from pursuers.protocol import MEMORY

_MEMORY_WORDS = MEMORY.itemsize // 8
_POSITION_WORDS = 4  # a state begins with the two positions

# The value of a state from which every game ends in a broken claim.
NO_CAPTURE = -1


class Stop(IntEnum):
    """Why `explore` returned."""

    PAUSED = 0
    EXHAUSTED = 1
    LOOP = 2  # `LINE` holds a game that has come back to the state of round `loop_start`
    STATE_LIMIT = 3
    ROUND_LIMIT = 4


# A state, known by a 128-bit fingerprint. `low` is odd, so an unused entry is all zeros.
ENTRY = struct(
    [
        ("low", "i8"),
        ("high", "i8"),
        ("value", "i4"),  # the most rounds to capture from here, of the moves tried so far
        ("best_step", "i2"),
        ("next_step", "i2"),
        ("open_at", "i8"),  # 1 + its depth while it is on the current line, else 0
    ]
)
# The state at depth d of the current line is in slot WORK + d.
WALK = struct(
    [
        ("entries", "i8"),
        ("mask", "i8"),
        ("states", "i8"),
        ("max_states", "i8"),
        ("room", "i8"),  # `explore` pauses at this many states, for the table to be enlarged
        ("histories", "i8"),  # whether the claims' ledger and the round number are part of a state
        ("line", "i8"),  # the entry of each state on the current line
        ("depth", "i8"),  # how many there are
        ("max_depth", "i8"),
        ("next_site", "i8"),
        ("starts", "i8"),
        ("value", "i8"),
        ("best_start", "c16"),
        ("loop_start", "i8"),
    ]
)
LINK = struct([("entry", "i8")])

_entry_row = row_reader(ENTRY)
_link_row = row_reader(LINK)


@inlined
def _absorb(low: int, high: int, value: int) -> tuple[int, int]:
    low = mixed(low, value)
    return low, mixed(high + (low << 1), mixed(value, value >> 17))


@inlined
def _place(walk: Record, low: int, high: int) -> int:
    """The index of the fingerprint's entry, which is made if there is none."""
    index = high & walk.mask
    while True:
        entry = _entry_row(walk.entries, index)
        if entry.low == 0:
            entry.low, entry.high, entry.value = low, high, NO_CAPTURE
        if entry.low == low and entry.high == high:
            return index
        index = (index + 1) & walk.mask


@kernel
def _look_up(walk: Record, state: Record) -> int:
    low, high = 1, 2
    for index in range(_POSITION_WORDS):
        low, high = _absorb(low, high, word(state, index))
    for index in range(_MEMORY_WORDS):
        low, high = _absorb(low, high, word(state.memory, index))
    if walk.histories:
        low, high = _absorb(low, high, state.round)
        for index in range(LEDGER_BYTES // 8):
            low, high = _absorb(low, high, word(state.ledger, index))
    return _place(walk, low | 1, high)


@inlined
def _on_line(walk: Record, depth: int) -> Record:
    return _entry_row(walk.entries, _link_row(walk.line, depth).entry)


@inlined
def _offer(search: Record, walk: Record, rest: int) -> None:
    """The latest move, or start, leads to a capture `rest` rounds later."""
    if rest == NO_CAPTURE:
        return
    if walk.depth == 0:
        if rest > walk.value:
            walk.value, walk.best_start = rest, point_row(search.sites, walk.next_site - 1).point
        return
    entry = _on_line(walk, walk.depth - 1)
    if rest + 1 > entry.value:
        entry.value, entry.best_step = rest + 1, entry.next_step - 1


@inlined
def _retreat(search: Record, walk: Record) -> None:
    walk.depth -= 1
    entry = _on_line(walk, walk.depth)
    entry.open_at = 0
    _offer(search, walk, entry.value)


@inlined
def _arrive(search: Record, walk: Record, slot: Record) -> Stop:
    """Deal with the state that the latest move, or start, led to."""
    outcome = slot.state.outcome
    if outcome == Outcome.EVADES:
        walk.loop_start = slot.state.mark_round
        return Stop.LOOP
    if outcome == Outcome.CUTOFF or walk.depth == walk.max_depth:
        return Stop.ROUND_LIMIT
    if outcome != Outcome.PLAYING:
        _offer(search, walk, 0 if outcome == Outcome.CAPTURED else NO_CAPTURE)
        return Stop.PAUSED
    index = _look_up(walk, slot.state)
    entry = _entry_row(walk.entries, index)
    if entry.open_at:
        walk.loop_start = entry.open_at - 1
        return Stop.LOOP
    if entry.next_step:
        _offer(search, walk, entry.value)
        return Stop.PAUSED
    if walk.states == walk.max_states:
        return Stop.STATE_LIMIT
    _link_row(walk.line, walk.depth).entry = index
    walk.states, walk.depth = walk.states + 1, walk.depth + 1
    entry.open_at = walk.depth
    return Stop.PAUSED


@kernel
def explore(search: Record, walk: Record) -> int:
    """Go on with the walk. Returns a `Stop`."""
    while not paused(search) and walk.states < walk.room:
        search.slot_count = WORK + walk.depth + 1
        slot = slot_at(search, WORK + walk.depth)
        if walk.depth == 0:
            if walk.next_site == search.site_count:
                return Stop.EXHAUSTED.value
            walk.next_site += 1
            if not start_at(search, slot, point_row(search.sites, walk.next_site - 1).point):
                continue
            walk.starts += 1
        else:
            entry, parent = _on_line(walk, walk.depth - 1), slot_at(search, WORK + walk.depth - 1)
            step, state = entry.next_step, parent.state
            if step == search.step_count:
                _retreat(search, walk)
                continue
            entry.next_step += 1
            site = lattice_neighbour(search, state.evader, step)
            if follow(game_of(search).mesh, state.evader, state.evader_cell, site) == NOWHERE:
                continue
            attempt(search, slot, parent, Move.LATTICE.value + step)
        stop = _arrive(search, walk, slot)
        if stop != Stop.PAUSED:
            copy_record(slot_at(search, LINE), slot)
            return stop.value
    return Stop.PAUSED.value


@kernel
def move_entries(walk: Record, old: int, size: int) -> None:
    """Fill the walk's new, empty table from the old one at that address."""
    for index in range(size):
        entry = _entry_row(old, index)
        if entry.low:
            place = _place(walk, entry.low, entry.high)
            copy_record(_entry_row(walk.entries, place), entry)
            if entry.open_at:
                _link_row(walk.line, entry.open_at - 1).entry = place


@kernel
def play_best(search: Record, walk: Record) -> bool:
    """Close the walk, and play into `LINE` the longest game that it saw end in capture, if there was one."""
    while walk.depth:
        _retreat(search, walk)
    if walk.value == NO_CAPTURE:
        return False
    line, spare = slot_at(search, LINE), slot_at(search, WORK)
    start_at(search, line, walk.best_start)
    while playing(line):
        step = _entry_row(walk.entries, _look_up(walk, line.state)).best_step
        attempt(search, spare, line, Move.LATTICE.value + step)
        copy_record(line, spare)
    return True

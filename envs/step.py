"""The game as one compiled step. Environments, searches, replays and the shrinker all run it."""

import math

from arena.geometry.points import dot, length, scaled, unit
from arena.geometry.sight import MESH, NOWHERE, follow, locate, sees, walk
from arena.rules import STEP, TOLERANCE, Outcome
from arena.system.jit import Record, call, copy_record, inlined, kernel, lowest_bit, mix, struct, word
from pursuers.claims import CAPTURES, LEDGER_BYTES, LEGAL_MOVE, NO_CRASH, ROUND, TALLY, note
from pursuers.protocol import MAX_BRANCHES, MEMORY, TURN, Trouble

HIDDEN = complex(math.nan, math.nan)
_MEMORY_WORDS = MEMORY.itemsize // 8

# All there is to a game in progress, so a copy is a snapshot. Points are in local coordinates.
STATE = struct(
    [
        ("pursuer", "c16"),
        ("evader", "c16"),
        ("pursuer_cell", "i8"),
        ("evader_cell", "i8"),
        ("round", "i4"),
        ("outcome", "i4"),
        ("claim", "i4"),  # the claim that ended the game, or -1
        ("in_sight", "i4"),
        ("branches", "i8"),  # those she took in the latest round
        ("memory", MEMORY),
        ("ledger", [("words", "i8", (LEDGER_BYTES // 8,))]),
        # A past state to compare with, renewed whenever the round number doubles (Brent's method).
        ("mark_pursuer", "c16"),
        ("mark_evader", "c16"),
        ("mark_memory", "i8"),
        ("mark_round", "i8"),  # once he `EVADES`, the round whose state came back
    ]
)

# One polygon, pursuer and set of rules; with scratch space, and totals over every round played.
GAME = struct(
    [
        ("mesh", MESH),
        ("radius", "f8"),
        ("speed", "f8"),  # his longest move
        ("sight_range", "f8"),  # infinite if there is no limit
        ("max_rounds", "i8"),
        ("enforced", "i8"),  # bit i: a game ends when claim i breaks
        ("full_sight", "i8"),
        ("start", "c16"),
        ("start_cell", "i8"),
        ("memory", MEMORY),  # hers at the start
        ("move", "i8"),  # these four are as in `Binding`
        ("chart", "i8"),
        ("check", "i8"),
        ("facts", "i8"),
        ("turn", TURN),
        ("memory_before", MEMORY),  # hers before a turn, kept only if he stayed where he was
        ("latest", ROUND),
        ("rounds_played", "i8"),
        ("aborted", "i8"),  # set when the pursuer cannot go on; a search should then stop
        ("tally", TALLY),
        ("branch_counts", "i8", (MAX_BRANCHES,)),
    ]
)


@kernel
def memory_digest(memory: Record) -> int:
    """64 bits that stand for her exact memory."""
    digest = 0
    for index in range(_MEMORY_WORDS):
        digest = mix(digest, word(memory, index))
    return digest


@inlined
def _mark(state: Record) -> None:
    state.mark_pursuer, state.mark_evader = state.pursuer, state.evader
    state.mark_memory, state.mark_round = memory_digest(state.memory), state.round


@inlined
def _caught(game: Record, state: Record) -> bool:
    gap = state.evader - state.pursuer
    return bool(state.in_sight and dot(gap, gap) <= (game.radius + TOLERANCE) ** 2)


@inlined
def in_view(game: Record, her: complex, her_cell: int, him: complex, his_cell: int) -> bool:
    """Whether she sees him: he is within her sight range, and no wall is in the way."""
    if dot(him - her, him - her) > (game.sight_range + TOLERANCE) ** 2:
        return False
    return sees(game.mesh, her, her_cell, him, his_cell)


@inlined
def _look(game: Record, state: Record) -> None:
    state.in_sight = in_view(game, state.pursuer, state.pursuer_cell, state.evader, state.evader_cell)


@kernel
def begin(game: Record, state: Record, start: complex) -> bool:
    """Start a game with him at `start`. Returns False, changing nothing, if that is outside the polygon."""
    cell = locate(game.mesh, start)
    if cell == NOWHERE:
        return False
    state.pursuer, state.pursuer_cell = game.start, game.start_cell
    state.evader, state.evader_cell = start, cell
    state.round, state.claim, state.branches = 0, -1, 0
    state.memory = game.memory
    for index in range(LEDGER_BYTES // 8):
        state.ledger.words[index] = 0
    _mark(state)
    _look(game, state)
    state.outcome = Outcome.CAPTURED.value if _caught(game, state) else Outcome.PLAYING.value
    return True


@inlined
def _move_evader(game: Record, state: Record, target: complex) -> None:
    origin, cell = state.evader, state.evader_cell
    size = dot(target - origin, target - origin)
    if not size <= game.speed * (game.speed + TOLERANCE / 8):
        target = origin + scaled(unit(target - origin), game.speed) if math.isfinite(size) else origin
    stop = walk(game.mesh, origin, cell, target)
    # A replay aims at the stopping point itself, so it must be reached here in that same way.
    cell = stop.cell if stop.wall == NOWHERE else follow(game.mesh, origin, cell, stop.point)
    if cell != NOWHERE:
        state.evader, state.evader_cell = stop.point, cell


@inlined
def _move_pursuer(game: Record, state: Record) -> bool:
    """Ask her for her move and make it. Returns False if she has none, or it is illegal."""
    turn = game.turn
    turn.position, turn.cell, turn.target = state.pursuer, state.pursuer_cell, state.pursuer
    turn.branches, turn.trouble = 0, 0
    call(game.move, (game.chart, state.memory, turn))
    state.branches = taken = turn.branches
    while taken:
        game.branch_counts[lowest_bit(taken)] += 1
        taken &= taken - 1
    if turn.trouble == Trouble.ABORT:
        game.aborted = 1
        return False
    size = length(turn.target - state.pursuer)
    if turn.trouble != Trouble.NONE or not math.isfinite(size):
        note(game.tally, NO_CRASH, -1.0)
        return False
    note(game.tally, NO_CRASH, 1.0)
    stop = walk(game.mesh, state.pursuer, state.pursuer_cell, turn.target)
    margin = STEP - size
    if stop.wall != NOWHERE:
        margin = min(margin, -length(turn.target - stop.point), -2 * TOLERANCE)
    note(game.tally, LEGAL_MOVE, margin)
    state.pursuer, state.pursuer_cell = turn.target, stop.cell
    return margin >= -TOLERANCE


@inlined
def _same_memory(one: Record, other: Record) -> bool:
    difference = 0
    for index in range(_MEMORY_WORDS):
        difference |= word(one, index) ^ word(other, index)
    return difference == 0


@inlined
def _repeats(game: Record, state: Record, still: bool) -> bool:
    if still and _same_memory(state.memory, game.memory_before):
        state.mark_round = state.round - 1
        return True
    same = state.pursuer == state.mark_pursuer and state.evader == state.mark_evader
    if same and memory_digest(state.memory) == state.mark_memory:
        return True
    if state.round >= 2 * state.mark_round:
        _mark(state)
    return False


@inlined
def _finish(game: Record, state: Record) -> None:
    note(game.tally, CAPTURES, 1.0)
    state.outcome = Outcome.CAPTURED.value


@kernel
def play_round(game: Record, state: Record, target: complex) -> None:
    """Play one round of a game that has not ended, with him heading for `target`.

    He goes no farther than his speed, and stops at a wall. Afterwards `game.tally` holds the round's margins.
    """
    turn, latest, tally = game.turn, game.latest, game.tally
    game.rounds_played += 1
    state.round += 1
    state.branches = tally.checked = tally.broken = 0
    latest.pursuer_before, latest.before_cell = state.pursuer, state.pursuer_cell
    latest.evader_before, latest.seen_before = state.evader, state.in_sight

    # The only door through which his position reaches her.
    told = state.in_sight or game.full_sight
    turn.evader_before = state.evader if told else HIDDEN
    turn.before_cell = state.evader_cell if told else NOWHERE
    _move_evader(game, state, target)
    _look(game, state)
    if _caught(game, state):
        _finish(game, state)
        return
    told = state.in_sight or game.full_sight
    turn.evader = state.evader if told else HIDDEN
    turn.evader_cell = state.evader_cell if told else NOWHERE
    latest.seen_between = state.in_sight

    stayed = state.evader == latest.evader_before
    if stayed:
        copy_record(game.memory_before, state.memory)
    if not _move_pursuer(game, state):
        state.outcome = Outcome.CUTOFF.value if game.aborted else Outcome.VIOLATION.value
        state.claim = -1 if game.aborted else lowest_bit(tally.broken)
        return
    if state.pursuer != latest.pursuer_before:
        _look(game, state)
    latest.pursuer, latest.pursuer_cell = state.pursuer, state.pursuer_cell
    latest.evader, latest.evader_cell = state.evader, state.evader_cell
    latest.number, latest.seen_after, latest.captured = state.round, state.in_sight, _caught(game, state)
    if game.check:
        call(game.check, (game.facts, latest, state.memory, state.ledger, tally))

    if tally.broken & game.enforced:
        state.outcome, state.claim = Outcome.VIOLATION.value, lowest_bit(tally.broken & game.enforced)
    elif latest.captured:
        _finish(game, state)
    elif _repeats(game, state, stayed and state.pursuer == latest.pursuer_before):
        note(tally, CAPTURES, -1.0)
        state.outcome, state.claim = Outcome.EVADES.value, CAPTURES
    elif state.round >= game.max_rounds:
        state.outcome = Outcome.CUTOFF.value

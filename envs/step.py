"""The game as one compiled step. Environments, searches, replays and the shrinker all run it."""

import math

from arena.geometry.bodies import WALL_GRID, encloses, glide
from arena.geometry.points import between, dot, scaled, unit
from arena.geometry.sight import MESH, NOWHERE, follow, locate, walk
from arena.rules import TOLERANCE, Outcome
from arena.system.jit import Record, call, copy_record, inlined, kernel, lowest_bit, mix, shared, struct, word
from envs.team import TEAM, ask, carry_out, caught, in_view, team_digest
from pursuers.claims import CAPTURES, LEDGER_BYTES, LEGAL_MOVE, NO_CRASH, ROUND, TALLY, note
from pursuers.protocol import MAX_BRANCHES, MEMORY, TURN, Trouble, draw_of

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
        ("luck", "i8"),  # her seed, which no evader may read. Overwrite it to sample another future
        ("team", TEAM),
    ]
)

# One polygon, pursuer and set of rules; with scratch space, and totals over every round played.
GAME = struct(
    [
        ("mesh", MESH),
        ("radius", "f8"),
        ("speed", "f8"),  # his longest move
        ("sight_range", "f8"),  # infinite if there is no limit
        ("farthest", "f8"),  # the square of the greatest distance at which she can see him
        ("careful", "i8"),  # whether she has a cone or he has a body
        ("detect", "i8"),
        ("deadline", "i8"),  # or 0
        ("body_radius", "f8"),
        ("evader_radius", "f8"),
        ("headed", "i8"),  # whether robots turn toward their way of travel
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
        ("memory_before", MEMORY),  # hers before a turn, kept only if he stayed where he was
        ("latest", ROUND),
        ("rounds_played", "i8"),
        ("aborted", "i8"),  # set when the pursuer cannot go on; a search should then stop
        ("tally", TALLY),
        ("branch_counts", "i8", (MAX_BRANCHES,)),
        ("half_view", "f8"),  # half of her field of view
        ("edge", "c16"),  # and the unit vector at that angle
        ("turn_rate", "f8"),
        ("scope", "i8"),  # with bodies: the address of a `VIEW`, the walls, and the rings that he starts in
        ("walls", WALL_GRID),
        ("start_rings", "i8"),
        ("start_edges", "i8"),
        ("randomised", "i8"),
        ("luck", "i8"),  # the seed that `begin` gives a game
        ("team", TEAM),  # at the start
        ("turn", TURN),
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
def _digest(state: Record) -> int:
    return memory_digest(state.memory) ^ team_digest(state.team)


@inlined
def _mark(state: Record) -> None:
    state.mark_pursuer, state.mark_evader = state.pursuer, state.evader
    state.mark_memory, state.mark_round = _digest(state), state.round


@inlined
def _look(game: Record, state: Record) -> None:
    state.in_sight = in_view(game, state, state.evader, state.evader_cell)


@kernel
def fits(game: Record, point: complex) -> bool:
    """Whether his body is clear of the walls there, in the largest part of the floor that it fits in."""
    inside = math.isfinite(dot(point, point)) and not glide(game.walls, point, point, game.evader_radius)[1]
    return inside and encloses(game.start_rings, game.start_edges, point)


@kernel
def _short_of_walls(game: Record, origin: complex, target: complex) -> complex:
    """Where his body stops. A replay aims at that very point, so the way there must itself be clear."""
    share, overlap = glide(game.walls, origin, target, game.evader_radius)
    if not overlap:
        return target
    stop = between(origin, target, share)
    return origin if glide(game.walls, origin, stop, game.evader_radius)[1] else stop


@shared
def begin(game: Record, state: Record, start: complex) -> bool:
    """Start a game with him at `start`. Returns False, changing nothing, if he may not start there."""
    cell = locate(game.mesh, start) if not game.evader_radius or fits(game, start) else NOWHERE
    if cell == NOWHERE:
        return False
    state.pursuer, state.pursuer_cell = game.start, game.start_cell
    state.evader, state.evader_cell = start, cell
    state.round, state.claim, state.branches = 0, -1, 0
    state.memory, state.luck = game.memory, game.luck
    copy_record(state.team, game.team)
    for index in range(LEDGER_BYTES // 8):
        state.ledger.words[index] = 0
    _mark(state)
    _look(game, state)
    state.outcome = Outcome.CAPTURED.value if caught(game, state) else Outcome.PLAYING.value
    return True


@inlined
def _move_evader(game: Record, state: Record, target: complex) -> None:
    origin, cell = state.evader, state.evader_cell
    size = dot(target - origin, target - origin)
    if not size <= game.speed * (game.speed + TOLERANCE / 8):
        target = origin + scaled(unit(target - origin), game.speed) if math.isfinite(size) else origin
    if game.evader_radius and target != origin:
        target = _short_of_walls(game, origin, target)
    stop = walk(game.mesh, origin, cell, target)
    # A replay aims at the stopping point itself, so it must be reached here in that same way.
    cell = stop.cell if stop.wall == NOWHERE else follow(game.mesh, origin, cell, stop.point)
    if cell != NOWHERE:
        state.evader, state.evader_cell = stop.point, cell


@inlined
def _move_pursuer(game: Record, state: Record) -> bool:
    """Ask her for her move and make it. Returns False if she has none, or it is illegal."""
    if game.randomised:
        game.turn.draw = draw_of(state.luck, state.round)
    answered = ask(game, state, state.memory)
    state.branches = taken = game.turn.branches
    while taken:
        game.branch_counts[lowest_bit(taken)] += 1
        taken &= taken - 1
    if game.turn.trouble == Trouble.ABORT:
        return False
    note(game.tally, NO_CRASH, 1.0 if answered else -1.0)
    if not answered:
        return False
    margin = carry_out(game, state)
    note(game.tally, LEGAL_MOVE, margin)
    return margin >= -TOLERANCE


@inlined
def _same_memory(one: Record, other: Record) -> bool:
    difference = 0
    for index in range(_MEMORY_WORDS):
        difference |= word(one, index) ^ word(other, index)
    return difference == 0


@inlined
def _repeats(game: Record, state: Record, still: bool, poses: int) -> bool:
    if still and _same_memory(state.memory, game.memory_before) and team_digest(state.team) == poses:
        state.mark_round = state.round - 1
        return True
    same = state.pursuer == state.mark_pursuer and state.evader == state.mark_evader
    if same and _digest(state) == state.mark_memory:
        return True
    if state.round >= 2 * state.mark_round:
        _mark(state)
    return False


@inlined
def _finish(game: Record, state: Record) -> None:
    note(game.tally, CAPTURES, float(game.deadline - state.round) if game.deadline else 1.0)
    state.outcome = Outcome.CAPTURED.value


@shared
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
    if caught(game, state):
        _finish(game, state)
        return
    told = state.in_sight or game.full_sight
    turn.evader = state.evader if told else HIDDEN
    turn.evader_cell = state.evader_cell if told else NOWHERE
    latest.seen_between = state.in_sight

    stayed, poses = state.evader == latest.evader_before, 0
    if stayed:
        copy_record(game.memory_before, state.memory)
        poses = team_digest(state.team)
    if not _move_pursuer(game, state):
        state.outcome = Outcome.CUTOFF.value if game.aborted else Outcome.VIOLATION.value
        state.claim = -1 if game.aborted else lowest_bit(tally.broken)
        return
    if state.pursuer != latest.pursuer_before or game.headed:
        _look(game, state)
    latest.pursuer, latest.pursuer_cell = state.pursuer, state.pursuer_cell
    latest.evader, latest.evader_cell = state.evader, state.evader_cell
    latest.number, latest.seen_after, latest.captured = state.round, state.in_sight, caught(game, state)
    if game.check:
        call(game.check, (game.facts, latest, state.memory, state.ledger, tally))

    if tally.broken & game.enforced:
        state.outcome, state.claim = Outcome.VIOLATION.value, lowest_bit(tally.broken & game.enforced)
    elif latest.captured:
        _finish(game, state)
    elif game.deadline and state.round >= game.deadline:
        note(tally, CAPTURES, -1.0)
        state.outcome, state.claim = Outcome.VIOLATION.value, CAPTURES
    elif not (game.deadline or game.randomised) and _repeats(
        game, state, stayed and state.pursuer == latest.pursuer_before, poses
    ):
        note(tally, CAPTURES, -1.0)
        state.outcome, state.claim = Outcome.EVADES.value, CAPTURES
    elif state.round >= game.max_rounds:
        state.outcome = Outcome.CUTOFF.value

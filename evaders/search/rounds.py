"""The two routines behind `attempt` and `open_game`. Every round that a search simulates passes through."""

from arena.geometry.points import dot, length
from arena.rules import Outcome
from arena.system.jit import Record, copy_record, inlined, kernel, lowest_bit, routine, shared
from envs.step import begin, play_round
from evaders.search.archive import note_arrival, resume_some
from evaders.search.hidden.layers import ANY_START, choose_walk, play_walk, sweep_at
from evaders.search.moves import next_target
from evaders.search.novelty import observe
from evaders.search.starts import some_start
from evaders.search.tables import (
    ANY_JUMP,
    FINDINGS,
    FINDINGS_PER_CLAIM,
    LONGEST,
    NO_TRAIL,
    ORIGIN,
    Intent,
    below,
    game_of,
    halted,
    playing,
    slot_at,
)
from evaders.search.trail import leave_footprint
from pursuers.protocol import HOLDING

_START_TRIES = 20


@inlined
def _bulk(slot: Record, claim: int) -> int:
    """Orders a claim's games: those that bear its name come before those where another broke with it."""
    return (int(slot.state.claim != claim and slot.state.claim >= 0) << 32) + slot.state.round


@kernel
def _keep_finding(search: Record, slot: Record, claim: int) -> None:
    """Keep the shortest game for each set of branches, and of those the few shortest."""
    worst = first = FINDINGS + claim * FINDINGS_PER_CLAIM
    for index in range(first, first + FINDINGS_PER_CLAIM):
        kept = slot_at(search, index)
        if kept.trail == NO_TRAIL or kept.state.branches == slot.state.branches:
            worst = index
            break
        if _bulk(kept, claim) > _bulk(slot_at(search, worst), claim):
            worst = index
    kept = slot_at(search, worst)
    if kept.trail == NO_TRAIL or _bulk(slot, claim) < _bulk(kept, claim):
        copy_record(kept, slot)


@inlined
def _standing(slot: Record) -> int:
    """Orders finished games: those in which no claim broke come first, then the longer."""
    clean = slot.state.outcome == Outcome.CAPTURED or slot.state.outcome == Outcome.CUTOFF
    return (int(clean) << 32) + slot.state.round


@inlined
def _record(search: Record, slot: Record) -> None:
    game = game_of(search)
    broken = game.tally.broken
    if slot.state.claim >= 0:
        broken |= 1 << slot.state.claim
        if search.first_finding == 0:
            search.first_finding = search.rounds
    while broken:
        _keep_finding(search, slot, lowest_bit(broken))
        broken &= broken - 1
    if not playing(slot) and _standing(slot) > _standing(slot_at(search, LONGEST)):
        copy_record(slot_at(search, LONGEST), slot)


@routine
def attempt_round(search: Record, child: Record, parent: Record) -> None:
    copy_record(child, parent)
    state = child.state
    target = next_target(search, child, search.move)
    child.evader_before, child.pursuer_before = state.evader, state.pursuer
    game = game_of(search)
    game.latest.seen_between = False  # a capture on his move leaves it as the last round had it
    play_round(game, state, target)
    search.rounds += 1
    leave_footprint(search, child)
    if halted(search):
        state.outcome = Outcome.CUTOFF.value
        return
    moved = state.pursuer - child.pursuer_before
    if state.memory.mode == HOLDING:
        child.ground += abs(dot(moved, state.memory.up))
    else:
        child.ground, child.travel = 0.0, child.travel + length(moved)
    child.unseen = -1 if child.unseen < 0 or state.in_sight or game.latest.seen_between else child.unseen + 1
    _record(search, child)
    # A pass that seeks a long game mostly repeats itself, so rounds like the one before are only sampled.
    usual = state.branches == parent.state.branches and state.in_sight == parent.state.in_sight
    child.novelty = 0
    if not search.blind and (search.hunting or not usual or search.rounds & 3 == 0):
        observe(search, child, parent)
        note_arrival(search, child)


@shared
def start_at(search: Record, slot: Record, point: complex) -> bool:
    """Start a game in the slot. Returns False, changing nothing, if the point is outside the polygon."""
    if not begin(game_of(search), slot.state, point):
        return False
    slot.evader_before, slot.pursuer_before = slot.state.evader, slot.state.pursuer
    slot.intent, slot.aim, slot.ground, slot.travel = Intent.HEADING.value, 0j, 0.0, 0.0
    slot.trail, slot.novelty = NO_TRAIL, 0
    slot.stride, slot.unseen = 0.0, -slot.state.in_sight
    leave_footprint(search, slot)
    return True


@inlined
def _jump(search: Record, slot: Record) -> bool:
    """Put in the slot a game in which he has walked hidden, and is about to appear."""
    sweep, rounds = sweep_at(search.sweep, 0), search.jump
    if rounds == ANY_JUMP:
        rounds = sweep.rounds - below(search, 1 + (sweep.rounds >> below(search, 3)))
    rounds = min(max(1, rounds), sweep.rounds, (search.budget - search.rounds) // 2)
    if rounds <= 0:
        return False
    start = choose_walk(search, sweep, rounds)
    if sweep.root != ANY_START:
        copy_record(slot, slot_at(search, sweep.root))
    elif not (start_at(search, slot, start) and playing(slot)):
        return False
    play_walk(search, sweep, slot, rounds)
    slot.unseen = 0
    return True


@routine
def open_slot(search: Record, slot: Record) -> None:
    if search.jump == ANY_JUMP and below(search, 4) and resume_some(search, slot):
        return
    if search.jump and search.sweep and _jump(search, slot):
        return
    for _ in range(0 if search.fixed_start else _START_TRIES):
        if start_at(search, slot, some_start(search)) and playing(slot):
            return
    copy_record(slot, slot_at(search, ORIGIN))

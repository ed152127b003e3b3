"""The scallop strategy's claims, checked from true positions as she plays.

Her frames and her checkpoint are taken as she declares them, and must themselves be valid. Whether a round is
a rook round, and whether he has escaped, is judged from the positions. Her mode only chooses between duties:
until she says that she searches, her rook frontier stays in force even after an escape.
"""

import math

from arena.geometry.points import cross, dot, length, nearest_on_segment, scaled, unit, x_in, y_in
from arena.geometry.sight import NOWHERE, walk
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, kernel, mix, routine, struct
from pursuers.claims import note
from pursuers.paper.claims import (
    chain_at,
    gap_to_chain,
    guarded_length,
    level_with,
    slab_near,
)
from pursuers.paper.clean_shadows import belief_margin
from pursuers.paper.memory import Mode
from pursuers.paper.scallop.frontiers import ahead, capture_time_bound, check_rook_phase, upright
from pursuers.paper.scallop.statements import ASIDE, CLAIMS, Check
from pursuers.paper.sweep import ON_SPOKE, ROUNDING, Chain, past, spoke_at

__all__ = ["CLAIMS", "LEDGER", "Check", "capture_time_bound", "check"]

_STOPS = 12

LEDGER = struct(
    [
        ("checkpoint", "c16"),
        ("search_up", "c16"),  # her latest search frame
        ("up", "c16"),  # the frame that she declared last
        ("origin", "c16"),  # of the rook frontier in force
        ("normal", "c16"),  # toward him; 0 when none is
        ("reach", "f8"),  # how far it runs with the sweep: NaN until needed, infinite if it is no chute's
        ("gate", "f8"),  # the length of the guarded frontier, or NaN until needed
        ("deadline", "f8"),  # for capture in a pocket
        ("cell", "i4"),  # the origin's
        ("slab", "i4"),  # the last that was looked up
        ("search_rounds", "i4"),
        ("returns", "i4"),  # to search mode
        ("escapes", "i4"),  # those of them that followed an escape move
        ("idle", "i4"),  # rounds since an escape or progress
        ("stop_count", "i4"),
        ("stops", "i4", (_STOPS,)),  # digests of where she last arrived
        ("facing", "i1"),  # the upper chain if he is above the frontier, in her frame, else the lower
        ("pocket", "i1"),  # the chain of the one that is timed, or 0
        ("said_rook", "?"),
        ("keeps_frame", "?"),  # she is not changing frames at a spoke
        ("may_return", "?"),  # she has not searched since she took the frontier
        ("escape_move", "?"),  # that is how she lost rook position
        ("escaped", "?"),  # he has been beyond the chute's end
        ("owes_progress", "?"),  # she has made none since she returned to search from an upper chute
    ]
)


@kernel
def _behind_checkpoint(facts: Record, ledger: Record, evader: complex) -> float:
    """His distance from her territory, when the sweep has passed him before it reaches the checkpoint."""
    frame = upright(ledger.checkpoint, ledger.search_up)
    if math.isnan(ledger.gate):
        ledger.gate = guarded_length(facts, frame)
    far_end = ledger.checkpoint - scaled(frame.right, ledger.gate)
    return min(y_in(frame, evader), ahead(facts, evader, far_end))


@kernel
def _guarding_margin(facts: Record, round_: Record, checkpoint: complex, up: complex) -> float:
    """Definition 3.0.3, for the point at which she turned to the frame with this vertical."""
    here = round_.pursuer_before
    # Down the sweep line and a little ahead, so that it is never behind a peak of the lower chain.
    beneath = here + unit(here - facts.center) * complex(-ASIDE, -ASIDE / 64)
    lower = walk(facts.mesh, here, round_.before_cell, beneath)
    if lower.wall != NOWHERE:
        return 0.0
    end = level_with(facts, upright(lower.point, up), lower.cell, -2 * facts.width)
    if chain_at(facts, end) == Chain.UPPER:
        return -length(end.point - checkpoint)
    return ahead(facts, end.point, checkpoint)


@kernel
def _search_frame_margin(facts: Record, ledger: Record, here: complex, up: complex) -> float:
    """How far a vertical is within the slab of a point, or on a spoke within the two slabs beside it."""
    first = last = slab_near(facts, ledger, here)
    while first > 0 and past(spoke_at(facts, first), here) <= ON_SPOKE:
        first -= 1
    while last + 1 < facts.spoke_count and past(spoke_at(facts, last), here) >= -ON_SPOKE:
        last += 1
    return min(cross(up, spoke_at(facts, first).up), cross(spoke_at(facts, last).up, up))


@inlined
def _off_unit(axis: complex) -> float:
    return abs(dot(axis, axis) - 1.0)


@inlined
def _read_declarations(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> bool:
    """Returns whether she makes progress (Definition 3.0.6), or climbs a wall that lies along her spoke."""
    advances = False
    if memory.guard_up != ledger.search_up and not length(memory.guard_up - ledger.search_up) <= ROUNDING:
        up, here = memory.guard_up, round_.pursuer_before
        margin = _search_frame_margin(facts, ledger, here, up)
        note(tally, Check.VALID_FRAME, margin if _off_unit(up) <= TOLERANCE else -_off_unit(up))
        note(tally, Check.GUARDS_CHECKPOINT, _guarding_margin(facts, round_, ledger.checkpoint, up))
        turn = cross(up, ledger.search_up)
        note(tally, Check.FRAME_FORWARD, turn)
        ledger.search_up, ledger.gate = up, math.nan
        if turn > TOLERANCE:
            ledger.idle, advances = 0, True
    if memory.checkpoint != ledger.checkpoint:
        gap = gap_to_chain(facts, ledger, memory.checkpoint, Chain.LOWER.value)
        note(tally, Check.CHECKPOINT_ON_BOUNDARY, 0.0 if gap <= ROUNDING else -gap)
        gain = ahead(facts, memory.checkpoint, ledger.checkpoint)
        note(tally, Check.CHECKPOINT_FORWARD, gain)
        rise = dot(memory.checkpoint - ledger.checkpoint, ledger.search_up)
        advances |= gain >= -TOLERANCE and max(gain, rise) > TOLERANCE
        ledger.checkpoint, ledger.gate = memory.checkpoint, math.nan
        if gain > TOLERANCE:
            ledger.idle = 0
    return advances


@inlined
def _check_territory(facts: Record, round_: Record, ledger: Record, tally: Record) -> None:
    margin = ahead(facts, round_.evader, ledger.checkpoint)
    if margin < 0.0:
        margin = max(margin, _behind_checkpoint(facts, ledger, round_.evader))
    note(tally, Check.TERRITORY, margin)


@inlined
def _check_search_move(facts: Record, round_: Record, ledger: Record, tally: Record) -> None:
    start, end = round_.pursuer_before, round_.pursuer
    line = unit(start - facts.center)
    gain = cross(end - start, line)
    full = round_.seen_after or dot(end - start, end - start) >= STEP - ROUNDING
    shortfall = 0.0 if full else STEP - length(end - start)
    if shortfall > TOLERANCE:
        descends = abs(gain) <= TOLERANCE and dot(end - start, line) < -TOLERANCE
        if descends or past(spoke_at(facts, slab_near(facts, ledger, end)), end) <= TOLERANCE:
            shortfall = 0.0
    note(tally, Check.SEARCH_PACE, 0.0 - shortfall)

    to_him = x_in(upright(start, ledger.up), round_.evader)
    if gain <= TOLERANCE or (round_.seen_between and to_him <= STEP + facts.offset + TOLERANCE):
        return
    slab = slab_near(facts, ledger, start)
    spoke = spoke_at(facts, slab)
    margin = cross(ledger.search_up, spoke.up)
    lag = cross(ledger.checkpoint - start, line)
    if lag < -TOLERANCE and not spoke.last:
        gap = start - nearest_on_segment(start, spoke.floor, spoke_at(facts, slab + 1).floor_before)
        if dot(gap, gap) <= ROUNDING**2:
            margin = min(margin, lag)
    note(tally, Check.PROGRESS, margin)


@inlined
def _check_counts(facts: Record, ledger: Record, tally: Record, searches: bool, advances: bool) -> None:
    if searches and ledger.may_return:
        ledger.may_return, ledger.returns = False, ledger.returns + 1
        ledger.escapes += ledger.escape_move
        allowed = 2 * facts.vertex_count + 44 / 7 * facts.diameter / facts.offset
        note(tally, Check.MODE_SWITCHES, allowed - ledger.returns)
        note(tally, Check.MODE_SWITCHES_AS_PRINTED, 2 * facts.vertex_count - ledger.escapes)
        if ledger.escape_move and ledger.facing == Chain.UPPER:  # Lemma 3.3; Lemma 3.5 sets no such limit
            note(tally, Check.CHUTE_PROGRESS, -1.0 if ledger.owes_progress else 0.0)
            ledger.owes_progress = not advances
    ledger.search_rounds += 1
    allowed = 4 * facts.vertex_count + 4 * facts.diameter + 12 + 3 * ledger.returns
    note(tally, Check.SEARCH_TIME, allowed - ledger.search_rounds)


@inlined
def _check_visits(round_: Record, ledger: Record, tally: Record) -> None:
    step = round_.pursuer - round_.pursuer_before
    if dot(step, step) <= TOLERANCE**2:
        return
    x, y = int(round_.pursuer.real / TOLERANCE + 0.25), int(round_.pursuer.imag / TOLERANCE + 0.25)
    digest = mix(mix(0, x), y) >> 32 | 1
    arrivals = 1
    for index in range(_STOPS):
        arrivals += ledger.stops[index] == digest
    ledger.stops[ledger.stop_count] = digest
    ledger.stop_count = ledger.stop_count + 1 if ledger.stop_count + 1 < _STOPS else 0
    note(tally, Check.VISITS, 2.0 - arrivals)


@inlined
def _check_round(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> None:
    if memory.up != ledger.up or memory.right != upright(0j, memory.up).right:
        error = _off_unit(memory.up) + _off_unit(memory.right) + abs(dot(memory.up, memory.right))
        note(tally, Check.VALID_FRAME, 0.0 if error <= ROUNDING else -error)
    keeps_rook = check_rook_phase(facts, round_, memory, ledger, tally)
    ledger.up, ledger.said_rook = memory.up, memory.mode == Mode.ROOK
    ledger.keeps_frame = memory.mode != Mode.TRANSITION or keeps_rook
    says_search = memory.mode == Mode.SEARCH or memory.mode == Mode.TRANSITION
    if says_search and ledger.escaped and not keeps_rook:
        ledger.normal = 0j
    at_large = (ledger.normal == 0j or ledger.escaped) and not keeps_rook
    ledger.idle += at_large
    declares = ledger.normal == 0j or memory.mode != Mode.CAUTIOUS
    advances = declares and _read_declarations(facts, round_, memory, ledger, tally)
    if advances:
        ledger.owes_progress = False
    _check_territory(facts, round_, ledger, tally)
    searches = ledger.normal == 0j or (says_search and not keeps_rook)
    if searches:
        _check_search_move(facts, round_, ledger, tally)
    if searches or at_large:
        _check_counts(facts, ledger, tally, searches, advances)
    spare = facts.vertex_count + 2 * facts.diameter + 4 - ledger.idle
    if spare < 0.0:
        note(tally, Check.PROGRESS, spare)


@routine
def check(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> None:
    if round_.number == 1:
        first = spoke_at(facts, 0)
        ledger.checkpoint, ledger.gate = first.floor, math.nan
        ledger.search_up = ledger.up = first.up
    if not round_.captured:
        _check_round(facts, round_, memory, ledger, tally)
    _check_visits(round_, ledger, tally)
    if ledger.pocket != 0:
        claim = Check.UPPER_POCKET_TIME if ledger.pocket == Chain.UPPER else Check.LOWER_POCKET_TIME
        note(tally, claim, ledger.deadline - round_.number)
    if not round_.seen_after:
        note(tally, Check.CLEAN_SHADOWS, belief_margin(facts, round_, memory.belief))
    note(tally, Check.CAPTURE_TIME, facts.bound - round_.number)

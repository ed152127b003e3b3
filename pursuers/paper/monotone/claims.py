"""The monotone strategy's claims, checked from true positions as she plays.

Whether a round is a rook round, a search round or an escape is judged from the positions. All that is taken
from her is the checkpoint, and her progress is measured without it.
"""

import math

from arena.geometry.points import Frame, dot, length, nearest_on_segment, scaled, x_in, y_in
from arena.geometry.sight import clearance
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, kernel, routine, struct
from pursuers.claims import note
from pursuers.paper.claims import (
    capture_margin,
    chain_at,
    gap_to_chain,
    guarded_length,
    level_with,
    slab_near,
)
from pursuers.paper.clean_shadows import belief_margin
from pursuers.paper.monotone.excuses import Excuse, escape_excuse, forked
from pursuers.paper.monotone.statements import CLAIMS, Check
from pursuers.paper.sweep import ON_SPOKE, ROUNDING, Chain, past, spoke_at

__all__ = ["CLAIMS", "LEDGER", "Check", "capture_time_bound", "check"]

_LEVEL = 2 * ON_SPOKE  # two points of a wall that lies along the sweep line can be this far apart in x
_NO_GAIN = ROUNDING / 8  # less than her shortest step, and more than rounding makes of none

LEDGER = struct(
    [
        ("checkpoint", "c16"),
        ("earlier", "c16"),  # where her latest real move began
        ("searched", "c16"),  # where her search last left her
        ("secured", "c16"),  # and her checkpoint, as `_check_progress` takes it
        ("gate", "f8"),  # the length of the guarded frontier, or NaN until it is needed
        ("run", "f8"),  # her last move in x, if it was along a rook frontier
        ("chain", "i4"),  # the checkpoint's
        ("slab", "i4"),  # the last that was looked up
        ("search_rounds", "i4"),
        ("losses", "i4"),  # of rook position
        ("escapes", "i4"),
    ]
)


def capture_time_bound(vertices: int, area: float, diameter: float, radius: float) -> float:
    return 7 * vertices + (46 * diameter + 13 * area) / min(radius, STEP)


@inlined
def _check_territory(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> None:
    spoke = spoke_at(facts, 0)
    if round_.number == 1 or memory.checkpoint != ledger.checkpoint:
        earlier = spoke.floor if round_.number == 1 else ledger.checkpoint
        note(tally, Check.CHECKPOINT_FORWARD, dot(memory.checkpoint - earlier, spoke.right))
        ledger.checkpoint, ledger.gate = memory.checkpoint, math.nan
        chain = Chain.UPPER.value if ledger.chain == Chain.UPPER else Chain.LOWER.value
        gap = gap_to_chain(facts, ledger, memory.checkpoint, chain)
        other = gap_to_chain(facts, ledger, memory.checkpoint, -chain) if gap > ROUNDING else math.inf
        if other < gap:
            chain, gap = -chain, other
        ledger.chain = chain
        note(tally, Check.CHECKPOINT_ON_BOUNDARY, 0.0 if gap <= ROUNDING else -gap)
    frame = Frame(memory.checkpoint, spoke.right, spoke.up)
    margin = x_in(frame, round_.evader)
    if margin < 0.0:
        if math.isnan(ledger.gate):
            ledger.gate = guarded_length(facts, frame)
        margin = max(margin, min(-ledger.chain * y_in(frame, round_.evader), margin + ledger.gate))
    note(tally, Check.TERRITORY, margin)


@inlined
def _check_rook(facts: Record, round_: Record, ledger: Record, tally: Record, frame: Frame, side: int) -> int:
    """Lemmas 2.4, 2.6 and 2.7. If she falls short and has an excuse, it returns that and notes nothing."""
    x, y = x_in(frame, round_.evader), y_in(frame, round_.evader)
    moved, advance = x_in(frame, round_.pursuer), y_in(frame, round_.pursuer)
    run, ledger.run = ledger.run, 0.0
    near = y <= facts.band + ROUNDING
    kept = facts.offset - abs(x - moved) if round_.seen_after else -1.0
    owed = 7 / 11 * facts.offset if abs(x) <= STEP + ROUNDING else 0.0
    if not round_.seen_between:
        owed = facts.band
    if not round_.captured and (near or min(kept, advance - owed) < -TOLERANCE):
        excuse = escape_excuse(facts, round_, frame, side)
        if excuse == Excuse.NONE and forked(facts, round_, frame):
            excuse = Excuse.FORKED.value
            if chain_at(facts, level_with(facts, frame, round_.before_cell, 2 * facts.width)) == side:
                note(tally, Check.HIDING_AS_PRINTED, -1.0)
        if excuse != Excuse.NONE:
            return int(excuse)
    if not round_.seen_between:
        note(tally, Check.HIDING_AS_PRINTED, 0.0)
    if near:
        note(tally, Check.FRONTIER, capture_margin(facts, round_))
    elif not round_.captured:
        note(tally, Check.ROOK_POSITION, kept)
        if owed > 0.0:
            note(
                tally, Check.VISIBLE_ADVANCE if round_.seen_between else Check.HIDDEN_ADVANCE, advance - owed
            )
        level = advance <= TOLERANCE
        back = min(abs(moved), abs(run)) if level and moved * run < 0.0 else -advance
        note(tally, Check.NO_REVISIT, min(advance, -back))
        ledger.run = moved if level else 0.0
    return Excuse.NONE.value


@inlined
def _check_search_move(
    facts: Record, round_: Record, ledger: Record, tally: Record, frame: Frame, ends_search: bool
) -> None:
    x, moved = x_in(frame, round_.evader), x_in(frame, round_.pursuer)
    if x >= -ROUNDING or not ends_search:
        note(tally, Check.STAYS_LEFT, x - moved)
        note(tally, Check.NO_REVISIT, moved)
    shortfall = max(0.0, STEP - length(round_.pursuer - frame.origin))
    if shortfall > TOLERANCE:
        at_vertex = (
            past(spoke_at(facts, slab_near(facts, ledger, round_.pursuer)), round_.pursuer) <= TOLERANCE
        )
        if at_vertex or ends_search:
            shortfall = 0.0
    note(tally, Check.SEARCH_PACE, 0.0 - shortfall)


@inlined
def _gain(frame: Frame, old: complex, new: complex) -> float:
    """How far a point has moved on: to the right, or up a wall along the sweep line. -1 if it has not."""
    across = dot(new - old, frame.right)
    gain = max(across, dot(new - old, frame.up))
    return gain if across >= -_LEVEL and gain > _NO_GAIN else -1.0


@kernel
def _check_progress(facts: Record, round_: Record, ledger: Record, tally: Record, frame: Frame) -> None:
    """Lemma 2.8, for a search move that answers an escape.

    Her checkpoint is taken as generously as the paper allows: the last point at which her search followed a
    chain (Definition 2.0.6), or the right end of the frontier that he last escaped from (Section 2.3).
    """
    end = level_with(facts, frame, round_.before_cell, 2 * facts.width).point
    checkpoint = end if x_in(frame, end) > x_in(frame, round_.pursuer) + _LEVEL else round_.pursuer
    gain = _gain(frame, ledger.secured, checkpoint)
    note(tally, Check.CHUTE_PROGRESS_AS_PRINTED, gain)
    if gain < 0.0 and dot(checkpoint - ledger.secured, frame.right) >= -_LEVEL:
        gain = _gain(frame, ledger.searched, round_.pursuer)  # a stop can hold her up on her way there
    note(tally, Check.CHUTE_PROGRESS, gain)
    ledger.secured = checkpoint


@inlined
def _crosses_freely(round_: Record, frame: Frame) -> bool:
    """Whether he goes from one side of her level to the other, and is not captured."""
    was, height = y_in(frame, round_.evader_before), y_in(frame, round_.evader)
    return bool(min(was, height) < -TOLERANCE and max(was, height) > TOLERANCE and not round_.captured)


@kernel
def _in_a_pocket(facts: Record, round_: Record, frame: Frame, side: int) -> bool:
    """Definition 2.0.3."""
    left = level_with(facts, frame, round_.before_cell, -2 * facts.width)
    right = level_with(facts, frame, round_.before_cell, 2 * facts.width)
    return bool(chain_at(facts, left) == side and chain_at(facts, right) == side)


@inlined
def _check_pocket_passing(facts: Record, round_: Record, tally: Record, frame: Frame, side: int) -> None:
    """Lemma 2.5. A pocket takes two rays to tell, so they are cast only if the lemma would break in one."""
    if round_.seen_between and not _crosses_freely(round_, frame):
        note(tally, Check.POCKET_PASSING, 0.0)
    elif _in_a_pocket(facts, round_, frame, side):
        note(tally, Check.POCKET_PASSING, -1.0)


@inlined
def _check_counts(facts: Record, ledger: Record, tally: Record, lost: bool, escaped: bool) -> None:
    """A round of search, which may be the one in which she loses rook position."""
    ledger.search_rounds += 1
    if lost:
        ledger.losses += 1
        allowed = facts.vertex_count + 22 / 7 * facts.diameter / facts.offset
        note(tally, Check.MODE_SWITCHES, allowed - ledger.losses)
    if lost and escaped:
        ledger.escapes += 1
        note(tally, Check.MODE_SWITCHES_AS_PRINTED, facts.vertex_count - ledger.escapes)
    allowed = 2 * facts.vertex_count + 2 * facts.diameter + 1 + 2 * ledger.losses
    note(tally, Check.SEARCH_TIME, allowed - ledger.search_rounds)


@inlined
def _check_retracing(round_: Record, ledger: Record, tally: Record) -> None:
    start, end = round_.pursuer_before, round_.pursuer
    if dot(end - start, end - start) <= TOLERANCE**2:
        return
    if dot(end - start, ledger.earlier - start) > 0.0:
        over = length(end - nearest_on_segment(end, start, ledger.earlier))
        beyond = length(ledger.earlier - nearest_on_segment(ledger.earlier, start, end))
        overlap = min(length(end - start), length(ledger.earlier - start))
        note(tally, Check.NO_RETRACE, min(over, beyond) if min(over, beyond) > TOLERANCE else -overlap)
    ledger.earlier = start


@routine
def check(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> None:
    if round_.number == 1:
        ledger.earlier = ledger.searched = ledger.secured = round_.pursuer_before
    spoke = spoke_at(facts, 0)
    frame = facing = Frame(round_.pursuer_before, spoke.right, spoke.up)
    x, before = x_in(frame, round_.evader), x_in(frame, round_.evader_before)
    rook = round_.seen_before and abs(before) <= facts.offset + ROUNDING
    excuse = Excuse.NONE.value
    if rook:
        side = 1 if y_in(frame, round_.evader_before) > 0.0 else -1
        facing = Frame(frame.origin, frame.right, scaled(frame.up, side))
        excuse = _check_rook(facts, round_, ledger, tally, facing, side)
        if min(x, before) <= ROUNDING and max(x, before) >= -ROUNDING:
            _check_pocket_passing(facts, round_, tally, facing, side)
    else:
        ledger.run = 0.0
        if x < -TOLERANCE:
            view = clearance(facts.mesh, frame.origin, round_.before_cell, round_.evader, round_.evader_cell)
            answered = round_.seen_between and not (before >= -ROUNDING and _crosses_freely(round_, frame))
            note(tally, Check.SEEN_PASSING, view if answered or view < 0.0 else -1.0)
    if not round_.captured:
        regained = round_.seen_after and abs(x - x_in(frame, round_.pursuer)) <= facts.offset + TOLERANCE
        searches = not rook or (excuse != Excuse.NONE and round_.seen_between)
        # Having lost sight of him, she may first have to guard the frontier, or look to her left.
        free_to_search = before >= -ROUNDING and abs(y_in(frame, round_.evader_before)) > STEP + TOLERANCE
        sweeps_on = x >= -ROUNDING or not regained
        climbs = searches and sweeps_on and abs(y_in(frame, round_.pursuer)) > TOLERANCE
        if searches or (excuse != Excuse.NONE and free_to_search):
            _check_search_move(facts, round_, ledger, tally, frame, regained)
            if excuse == Excuse.ESCAPED and not regained:
                _check_progress(facts, round_, ledger, tally, facing)
            elif climbs:
                ledger.secured = round_.pursuer
            if sweeps_on:
                ledger.searched = round_.pursuer
        if not rook or not regained:
            _check_counts(facts, ledger, tally, rook, excuse == Excuse.ESCAPED)
        _check_territory(facts, round_, memory, ledger, tally)
        if climbs and memory.checkpoint != round_.pursuer:
            lag = length(round_.pursuer - memory.checkpoint)
            note(tally, Check.CHECKPOINT_FORWARD, -lag)
        _check_retracing(round_, ledger, tally)
    if not round_.seen_after:
        note(tally, Check.CLEAN_SHADOWS, belief_margin(facts, round_, memory.belief))
    note(tally, Check.CAPTURE_TIME, facts.bound - round_.number)
    if facts.area >= facts.width - TOLERANCE:
        printed = 7 * facts.vertex_count + 29.5 * facts.area / facts.offset
        note(tally, Check.CAPTURE_TIME_AS_PRINTED, printed - round_.number)

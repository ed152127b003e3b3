"""What the paper claims for the monotone strategy, checked from true positions.

Whether a round is a rook round, a search round or an escape is judged from the positions. All that is taken
from her is the checkpoint. `second_checks.py` derives each claim again, and docs/paper/claims.md derives the
constants.
"""

import math
from enum import IntEnum

from arena.geometry.points import Frame, dot, length, nearest_on_segment, scaled, x_in, y_in
from arena.geometry.sight import clearance
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, routine, struct
from pursuers.claims import FIRST_OWN_CLAIM, Claim, note
from pursuers.paper.claims import (
    capture_margin,
    chain_at,
    gap_to_chain,
    guarded_length,
    level_with,
    slab_near,
)
from pursuers.paper.clean_shadows import CLEAN_SHADOWS, belief_margin
from pursuers.paper.monotone.excuses import Excuse, escape_excuse, forked
from pursuers.paper.sweep import ROUNDING, Chain, past, spoke_at

CLAIMS = (
    Claim(
        "territory",
        "Lemma 2.2",
        "He never enters the territory behind her checkpoint without being captured.",
        "his distance from it, along her axes",
    ),
    Claim("stays-left", "Lemma 2.2", "While searching she is never right of him.", "x(E) - x(P)"),
    Claim(
        "seen-passing",
        "Lemma 2.1",
        "If he passes her while she searches, she sees him.",
        "the sight line's clearance",
    ),
    Claim(
        "search-pace",
        "Lemma 2.2",
        "A search move is a full step, unless it ends level with a vertex or in rook position.",
        "minus the part of the step that is unaccounted for",
    ),
    Claim(
        "frontier",
        "Lemma 2.4",
        "If he comes within sqrt(3)/2 of the rook frontier, other than by escaping, she captures him.",
        "the capture radius minus their distance, or -1 if he is hidden",
    ),
    Claim(
        "rook-position",
        "Lemmas 2.5 to 2.7",
        "Unless he escapes, she is in rook position again after her move.",
        "1/2 minus her offset, or -1 if he is hidden",
    ),
    Claim(
        "hidden-advance",
        "Lemma 2.6",
        "When he hides, other than by escaping, the frontier advances by sqrt(3)/2.",
        "the advance beyond that",
    ),
    Claim(
        "visible-advance",
        "Lemma 2.7",
        "When he ends his move in sight and within 1 of her in x, the frontier advances by 7/22.",
        "the advance beyond that",
    ),
    Claim(
        "checkpoint-forward",
        "Lemma 2.8",
        "The checkpoint never moves left, and keeps up with her while her search follows a chain.",
        "its move in x, or minus how far it lags",
    ),
    Claim(
        "search-time",
        "Lemma 2.2",
        "She searches for at most 2n + 2D + 1 rounds, and 2 more for each loss of rook position.",
        "rounds to spare",
    ),
    Claim(
        "mode-switches",
        "Theorem 1.1, corrected",
        "She loses rook position at most n + 44D/7 times.",
        "losses to spare",
    ),
    Claim(
        "mode-switches-as-printed",
        "Theorem 1.1",
        "He escapes at most n times, by moves after which the wall keeps her from rook position.",
        "escapes to spare",
        refuted=True,
    ),
    Claim(
        "no-revisit",
        "Theorem 1.1",
        "A search never goes left, and a rook frontier neither retreats nor is walked both ways.",
        "her move in the direction that the phase advances in",
    ),
    Claim(
        "no-retrace",
        "Theorem 1.1",
        "No move of hers, but the one that captures, runs back over the one before.",
        "the distance by which it misses, or minus the length retraced",
    ),
    Claim(
        "capture-time",
        "Theorem 1.1",
        "She captures him within 7n + 46D + 13 area rounds.",
        "rounds to spare",
    ),
    Claim(
        "capture-time-as-printed",
        "Theorem 1.1",
        "If the area is at least the Euclidean diameter, she captures him within 7n + 59 area rounds.",
        "rounds to spare",
        refuted=True,
    ),
    Claim(
        "checkpoint-on-boundary",
        "Definition 2.0.6",
        "Her checkpoint lies on the upper or the lower chain.",
        "minus its distance from them",
    ),
    CLEAN_SHADOWS,
    Claim(
        "hiding-as-printed",
        "Lemmas 2.4 and 2.6",
        "In a pocket she answers each move that hides him, also if he could have crossed or hidden instead.",
        "0, or -1 if she does not",
        refuted=True,
    ),
)


class Check(IntEnum):
    """Each claim's index in a game, in the order above."""

    TERRITORY = FIRST_OWN_CLAIM
    STAYS_LEFT = TERRITORY + 1
    SEEN_PASSING = TERRITORY + 2
    SEARCH_PACE = TERRITORY + 3
    FRONTIER = TERRITORY + 4
    ROOK_POSITION = TERRITORY + 5
    HIDDEN_ADVANCE = TERRITORY + 6
    VISIBLE_ADVANCE = TERRITORY + 7
    CHECKPOINT_FORWARD = TERRITORY + 8
    SEARCH_TIME = TERRITORY + 9
    MODE_SWITCHES = TERRITORY + 10
    MODE_SWITCHES_AS_PRINTED = TERRITORY + 11
    NO_REVISIT = TERRITORY + 12
    NO_RETRACE = TERRITORY + 13
    CAPTURE_TIME = TERRITORY + 14
    CAPTURE_TIME_AS_PRINTED = TERRITORY + 15
    CHECKPOINT_ON_BOUNDARY = TERRITORY + 16
    CLEAN_SHADOWS = TERRITORY + 17
    HIDING_AS_PRINTED = TERRITORY + 18


LEDGER = struct(
    [
        ("checkpoint", "c16"),
        ("earlier", "c16"),  # where her latest real move began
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
    """Lemmas 2.4 to 2.7. If she falls short and has an excuse, it returns that and notes nothing."""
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
    if round_.number == 1:
        ledger.earlier = start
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
    spoke = spoke_at(facts, 0)
    frame = Frame(round_.pursuer_before, spoke.right, spoke.up)
    x, before = x_in(frame, round_.evader), x_in(frame, round_.evader_before)
    rook = round_.seen_before and abs(before) <= facts.offset + ROUNDING
    excuse = Excuse.NONE.value
    if rook:
        side = 1 if y_in(frame, round_.evader_before) > 0.0 else -1
        facing = Frame(frame.origin, frame.right, scaled(frame.up, side))
        excuse = _check_rook(facts, round_, ledger, tally, facing, side)
    else:
        ledger.run = 0.0
        if x < -TOLERANCE:
            view = clearance(facts.mesh, frame.origin, round_.before_cell, round_.evader, round_.evader_cell)
            note(tally, Check.SEEN_PASSING, view if round_.seen_between or view < 0.0 else -1.0)
    if not round_.captured:
        regained = round_.seen_after and abs(x - x_in(frame, round_.pursuer)) <= facts.offset + TOLERANCE
        searches = not rook or (excuse != Excuse.NONE and round_.seen_between)
        # Having lost sight of him, she may first have to guard the frontier, or look to her left.
        free_to_search = before >= -ROUNDING and abs(y_in(frame, round_.evader_before)) > STEP + TOLERANCE
        if searches or (excuse != Excuse.NONE and free_to_search):
            _check_search_move(facts, round_, ledger, tally, frame, regained)
        if not rook or not regained:
            _check_counts(facts, ledger, tally, rook, excuse == Excuse.ESCAPED)
        _check_territory(facts, round_, memory, ledger, tally)
        climbed = abs(y_in(frame, round_.pursuer)) > TOLERANCE and (x >= -ROUNDING or not regained)
        if searches and climbed and memory.checkpoint != round_.pursuer:
            lag = length(round_.pursuer - memory.checkpoint)
            note(tally, Check.CHECKPOINT_FORWARD, -lag)
        _check_retracing(round_, ledger, tally)
    if not round_.seen_after:
        note(tally, Check.CLEAN_SHADOWS, belief_margin(facts, round_, memory.belief))
    note(tally, Check.CAPTURE_TIME, facts.bound - round_.number)
    if facts.area >= facts.width - TOLERANCE:
        printed = 7 * facts.vertex_count + 29.5 * facts.area / facts.offset
        note(tally, Check.CAPTURE_TIME_AS_PRINTED, printed - round_.number)

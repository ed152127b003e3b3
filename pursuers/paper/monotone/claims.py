"""What the paper claims for the monotone strategy, checked from true positions.

Whether a round is a rook round or a search round is judged here from the positions, not taken from her.
docs/claims.md derives the constants.
"""

import math
from enum import IntEnum

from arena.jit import Record, inlined, kernel, routine, struct
from arena.points import Frame, dot, length, nearest_on_segment, scaled, x_in, y_in
from arena.rules import STEP, TOLERANCE
from arena.sight import clearance, locate
from pursuers.claims import FIRST_OWN_CLAIM, Claim, note
from pursuers.paper.moves import chain_of, frontier, in_rook_position
from pursuers.paper.sweep import past, slab_of, spoke_at
from pursuers.protocol import Mode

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
        "She searches for at most 2n + 2D + 1 rounds, and 2 more for each escape (D: geodesic diameter).",
        "rounds to spare",
    ),
    Claim(
        "mode-switches",
        "Theorem 1.1, corrected",
        "She returns to search mode at most n + 44D/7 times.",
        "returns to spare",
    ),
    Claim(
        "mode-switches-as-printed",
        "Theorem 1.1",
        "She returns to search mode at most n times.",
        "returns to spare",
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


LEDGER = struct(
    [
        ("checkpoint", "c16"),
        ("earlier", "c16"),  # where her latest real move began
        ("gate", "f8"),  # the length of the guarded frontier, or NaN until it is needed
        ("run", "f8"),  # her last move in x, if it was along a rook frontier
        ("search_rounds", "i4"),
        ("escapes", "i4"),
    ]
)


def capture_time_bound(vertices: int, area: float, diameter: float, radius: float) -> float:
    return 7 * vertices + (46 * diameter + 13 * area) / min(radius, STEP)


@kernel
def _guarded_length(facts: Record, checkpoint: complex) -> float:
    spoke = spoke_at(facts, 0)
    cell = locate(facts.mesh, checkpoint)
    if cell < 0:
        return 0.0
    frame = Frame(checkpoint, spoke.right, spoke.up)
    return -x_in(frame, frontier(facts, frame, cell, -facts.width).point)


@inlined
def _check_territory(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> None:
    spoke = spoke_at(facts, 0)
    if round_.number == 1 or memory.checkpoint != ledger.checkpoint:
        earlier = spoke.floor if round_.number == 1 else ledger.checkpoint
        note(tally, Check.CHECKPOINT_FORWARD, dot(memory.checkpoint - earlier, spoke.right))
        ledger.checkpoint, ledger.gate = memory.checkpoint, math.nan
    climbed = abs(dot(round_.pursuer - round_.pursuer_before, spoke.up)) > TOLERANCE
    if climbed and memory.mode == Mode.SEARCH and memory.checkpoint != round_.pursuer:
        note(tally, Check.CHECKPOINT_FORWARD, -length(round_.pursuer - memory.checkpoint))
    frame = Frame(memory.checkpoint, spoke.right, spoke.up)
    margin = x_in(frame, round_.evader)
    if margin < 0.0:
        if math.isnan(ledger.gate):
            ledger.gate = _guarded_length(facts, memory.checkpoint)
        outside = -memory.checkpoint_chain * y_in(frame, round_.evader)
        margin = max(margin, min(outside, margin + ledger.gate))
    note(tally, Check.TERRITORY, margin)


@kernel
def _escaped(facts: Record, round_: Record, frame: Frame, side: int) -> bool:
    """Definition 2.0.4: he went over the chain that ends her frontier, or for all she can tell he did."""
    reach = x_in(frame, round_.evader)
    if not round_.seen_between and y_in(frame, round_.evader) >= 0.0:
        reach = x_in(frame, round_.evader_before) + STEP
    return reach > 0.0 and chain_of(facts, frontier(facts, frame, round_.before_cell, reach)) == -side


@inlined
def _check_rook(facts: Record, round_: Record, ledger: Record, tally: Record, upright: Frame) -> bool:
    """Lemmas 2.4 to 2.7. Returns False, having checked nothing, if an escape move excuses her from them."""
    side = 1 if y_in(upright, round_.evader_before) > 0.0 else -1
    frame = Frame(upright.origin, upright.right, scaled(upright.up, side))
    x, y = x_in(frame, round_.evader), y_in(frame, round_.evader)
    moved, advance = x_in(frame, round_.pursuer), y_in(frame, round_.pursuer)
    if y <= facts.band:
        if not round_.captured and _escaped(facts, round_, frame, side):
            return False
        gap = length(round_.evader - round_.pursuer)
        note(tally, Check.FRONTIER, facts.radius - gap if round_.seen_after else -1.0)
        return True
    if round_.captured:
        return True

    kept = facts.offset - abs(x - moved) if round_.seen_after else -1.0
    owed = facts.band if not round_.seen_between else 7 / 11 * facts.offset if abs(x) <= STEP else 0.0
    if min(kept, advance - owed) < -TOLERANCE and _escaped(facts, round_, frame, side):
        return False
    note(tally, Check.ROOK_POSITION, kept)
    if owed > 0.0:
        note(tally, Check.VISIBLE_ADVANCE if round_.seen_between else Check.HIDDEN_ADVANCE, advance - owed)
    level = advance <= TOLERANCE
    note(tally, Check.NO_REVISIT, -abs(moved) if level and moved * ledger.run < 0.0 else advance)
    ledger.run = moved if level else 0.0
    return True


@inlined
def _check_search(facts: Record, round_: Record, ledger: Record, tally: Record, frame: Frame) -> None:
    x, moved = x_in(frame, round_.evader), x_in(frame, round_.pursuer)
    ledger.search_rounds += 1
    ledger.run = 0.0
    if x < -TOLERANCE:
        view = clearance(facts.mesh, frame.origin, round_.before_cell, round_.evader, round_.evader_cell)
        note(tally, Check.SEEN_PASSING, view)
    if round_.captured:
        return
    ends_search = round_.seen_after and abs(x - moved) <= facts.offset + TOLERANCE
    if x >= 0.0 or not ends_search:
        note(tally, Check.STAYS_LEFT, x - moved)
        note(tally, Check.NO_REVISIT, moved)
    shortfall = max(0.0, STEP - length(round_.pursuer - frame.origin))
    if shortfall > TOLERANCE:
        at_vertex = past(spoke_at(facts, slab_of(facts, round_.pursuer, 1)), round_.pursuer) <= TOLERANCE
        if at_vertex or ends_search:
            shortfall = 0.0
    note(tally, Check.SEARCH_PACE, 0.0 - shortfall)
    allowed = 2 * facts.vertex_count + 2 * facts.diameter + 1 + 2 * ledger.escapes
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
        note(
            tally,
            Check.NO_RETRACE,
            min(over, beyond) if min(over, beyond) > TOLERANCE else -overlap,
        )
    ledger.earlier = start


@routine
def check(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> None:
    spoke = spoke_at(facts, 0)
    frame = Frame(round_.pursuer_before, spoke.right, spoke.up)
    rook = round_.seen_before and in_rook_position(facts, frame, round_.evader_before)
    if rook and memory.mode != Mode.ROOK:
        ledger.escapes += 1
        spare = facts.vertex_count - ledger.escapes
        note(tally, Check.MODE_SWITCHES_AS_PRINTED, spare)
        note(tally, Check.MODE_SWITCHES, spare + 22 / 7 * facts.diameter / facts.offset)
    if not rook or (not _check_rook(facts, round_, ledger, tally, frame) and memory.mode != Mode.ROOK):
        _check_search(facts, round_, ledger, tally, frame)
    if not round_.captured:
        _check_territory(facts, round_, memory, ledger, tally)
        _check_retracing(round_, ledger, tally)
    note(tally, Check.CAPTURE_TIME, facts.bound - round_.number)
    if facts.area >= facts.width:
        printed = 7 * facts.vertex_count + 29.5 * facts.area / facts.offset
        note(tally, Check.CAPTURE_TIME_AS_PRINTED, printed - round_.number)

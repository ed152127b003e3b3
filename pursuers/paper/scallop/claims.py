"""What the paper claims for the scallop strategy, checked from true positions.

Her frame, mode and checkpoint are taken as she declares them; where he is, and what that makes of her
declarations, is judged here. docs/claims.md derives the constants.
"""

import math
from enum import IntEnum

from arena.jit import Record, inlined, kernel, mix, routine, struct
from arena.points import Frame, between, cross, dot, length, scaled, unit, x_in, y_in
from arena.rules import STEP, TOLERANCE
from arena.sight import NOWHERE, Stop, follow, locate, walk
from pursuers.claims import FIRST_OWN_CLAIM, Claim, note
from pursuers.paper.moves import chain_of, frontier
from pursuers.paper.sweep import Chain, past, spoke_at, vertex_at
from pursuers.protocol import Mode

CLAIMS = (
    Claim(
        "territory",
        "Lemma 3.1",
        "He never enters the territory behind her checkpoint without being captured.",
        "his distance from it",
    ),
    Claim(
        "guards-checkpoint",
        "Definition 3.0.3, Lemma 3.1",
        "Where she takes a new search frame, her leftward ray meets the lower chain by her checkpoint.",
        "how far ahead of the checkpoint, or minus their distance if it meets the upper chain",
    ),
    Claim(
        "search-pace",
        "Lemma 3.1",
        "A search move is a full step, unless it ends on a spoke, descends, or ends with him in sight.",
        "minus the part of the step that is unaccounted for",
    ),
    Claim(
        "frontier",
        "Lemmas 3.2, 3.4",
        "From rook position until she next searches, he cannot cross the rook frontier uncaptured.",
        "his height above it",
    ),
    Claim(
        "rook-position",
        "Lemmas 3.2, 3.4",
        "A rook move that he does not hide from keeps rook position, or ends as near a wall on his side.",
        "1/2 minus her offset, or -1 if she loses sight of him",
    ),
    Claim(
        "visible-advance",
        "Lemmas 3.2, 3.4",
        "Such a move advances the frontier by 7/22 if he ended his within 1 of her in x.",
        "the advance beyond that",
    ),
    Claim(
        "checkpoint-forward",
        "Lemmas 3.3, 3.5",
        "The checkpoint never moves against the sweep.",
        "its move across the sweep line",
    ),
    Claim(
        "frame-forward",
        "Lemmas 3.3, 3.5",
        "Her search frame never turns against the sweep.",
        "the sine of its turn",
    ),
    Claim(
        "upper-pocket-time",
        "Lemma 3.2",
        "She captures him in an upper pocket within the bound of Theorem 1.2 for that pocket alone.",
        "rounds to spare",
    ),
    Claim(
        "lower-pocket-time",
        "Lemma 3.4",
        "She captures him in a lower pocket within the bound of Theorem 1.2 for that pocket alone.",
        "rounds to spare",
    ),
    Claim(
        "search-time",
        "Lemma 3.1, Theorem 1.2",
        "She searches for at most 4n + 4D + 12 rounds, and 3 more for each escape (D: geodesic diameter).",
        "rounds to spare",
    ),
    Claim(
        "mode-switches",
        "Theorem 1.2, corrected",
        "She returns to search mode at most 2n + 88D/7 times.",
        "returns to spare",
    ),
    Claim(
        "mode-switches-as-printed",
        "Theorem 1.2",
        "She returns to search mode at most 2n times, once for each edge and vertex.",
        "returns to spare",
        refuted=True,
    ),
    Claim(
        "visits",
        "Theorem 1.2",
        "She arrives at no point more than twice, among her last 12 stops.",
        "2 minus her arrivals there",
    ),
    Claim(
        "capture-time",
        "Theorem 1.2",
        "She captures him within 14n + 92D + 26 area rounds.",
        "rounds to spare",
    ),
)


class Check(IntEnum):
    """Each claim's index in a game, in the order above."""

    TERRITORY = FIRST_OWN_CLAIM
    GUARDS_CHECKPOINT = TERRITORY + 1
    SEARCH_PACE = TERRITORY + 2
    FRONTIER = TERRITORY + 3
    ROOK_POSITION = TERRITORY + 4
    VISIBLE_ADVANCE = TERRITORY + 5
    CHECKPOINT_FORWARD = TERRITORY + 6
    FRAME_FORWARD = TERRITORY + 7
    UPPER_POCKET_TIME = TERRITORY + 8
    LOWER_POCKET_TIME = TERRITORY + 9
    SEARCH_TIME = TERRITORY + 10
    MODE_SWITCHES = TERRITORY + 11
    MODE_SWITCHES_AS_PRINTED = TERRITORY + 12
    VISITS = TERRITORY + 13
    CAPTURE_TIME = TERRITORY + 14


_STOPS = 12
# A ray that only touches a vertex guards it. Cast from this much lower, it meets the lower chain squarely.
BENEATH = 1e-6
_POCKET_PERIOD = 8  # rook rounds between looks for a pocket, as each look casts two rays

LEDGER = struct(
    [
        ("checkpoint", "c16"),
        ("search_up", "c16"),  # her latest search frame
        ("rook_origin", "c16"),  # her latest rook frontier
        ("rook_normal", "c16"),  # toward him; 0 while she searches
        ("gate", "f8"),  # the length of the guarded frontier, or NaN until it is needed
        ("deadline", "f8"),  # for capture in the pocket
        ("pocket", "i4"),  # its chain, or 0 before there is one
        ("rook_rounds", "i4"),
        ("search_rounds", "i4"),
        ("escapes", "i4"),
        ("rook_cell", "i4"),
        ("stop_count", "i4"),
        ("stops", "i4", (_STOPS,)),  # digests of where she last arrived
    ]
)


@inlined
def capture_time_bound(vertices: float, area: float, diameter: float, radius: float) -> float:
    return 14 * vertices + (92 * diameter + 26 * area) / min(radius, STEP)


@inlined
def _ahead(facts: Record, point: complex, of: complex) -> float:
    """How far a point is beyond the sweep line through another."""
    return cross(point - facts.center, unit(of - facts.center))


@kernel
def _behind_checkpoint(facts: Record, ledger: Record, evader: complex) -> float:
    """His distance from her territory, when the sweep has passed him before it reaches the checkpoint."""
    up = ledger.search_up
    frame = Frame(ledger.checkpoint, complex(up.imag, -up.real), up)
    if math.isnan(ledger.gate):
        cell = locate(facts.mesh, ledger.checkpoint)
        ledger.gate = (
            0.0 if cell == NOWHERE else -x_in(frame, frontier(facts, frame, cell, -facts.width).point)
        )
    return min(
        y_in(frame, evader), _ahead(facts, evader, ledger.checkpoint - scaled(frame.right, ledger.gate))
    )


@kernel
def _guarding_margin(facts: Record, round_: Record, checkpoint: complex, up: complex) -> float:
    """Definition 3.0.3, for the point at which she turned to the frame with this vertical."""
    here = round_.pursuer_before
    # Down the sweep line and a little ahead, so that it is never behind a peak of the lower chain.
    beneath = here + unit(here - facts.center) * complex(-BENEATH, -BENEATH / 64)
    lower = walk(facts.mesh, here, round_.before_cell, beneath)
    if lower.wall != NOWHERE:
        return 0.0
    end = frontier(facts, Frame(lower.point, complex(up.imag, -up.real), up), lower.cell, -2 * facts.width)
    if chain_of(facts, end) == Chain.UPPER:
        return -length(end.point - checkpoint)
    return _ahead(facts, end.point, checkpoint)


@inlined
def _check_progress(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> None:
    if round_.number == 1:
        ledger.checkpoint, ledger.search_up = spoke_at(facts, 0).floor, spoke_at(facts, 0).up
    if memory.guard_up != ledger.search_up:
        note(
            tally,
            Check.GUARDS_CHECKPOINT,
            _guarding_margin(facts, round_, ledger.checkpoint, memory.guard_up),
        )
        note(tally, Check.FRAME_FORWARD, cross(memory.guard_up, ledger.search_up))
        ledger.search_up, ledger.gate = memory.guard_up, math.nan
    if memory.checkpoint != ledger.checkpoint:
        note(tally, Check.CHECKPOINT_FORWARD, _ahead(facts, memory.checkpoint, ledger.checkpoint))
        ledger.checkpoint, ledger.gate = memory.checkpoint, math.nan
    margin = _ahead(facts, round_.evader, ledger.checkpoint)
    if margin < 0.0:
        margin = max(margin, _behind_checkpoint(facts, ledger, round_.evader))
    note(tally, Check.TERRITORY, margin)


@inlined
def _check_frontier(facts: Record, round_: Record, ledger: Record, tally: Record) -> None:
    was = dot(round_.evader_before - ledger.rook_origin, ledger.rook_normal)
    height = dot(round_.evader - ledger.rook_origin, ledger.rook_normal)
    if height >= -TOLERANCE:
        note(tally, Check.FRONTIER, height)
    elif was >= -TOLERANCE:  # beyond the frontier's ends he may pass its level freely
        crossing = between(round_.evader_before, round_.evader, max(was, 0.0) / (max(was, 0.0) - height))
        if follow(facts.mesh, ledger.rook_origin, ledger.rook_cell + 0, crossing) != NOWHERE:
            note(tally, Check.FRONTIER, height)


@inlined
def _swept(facts: Record, stop: Stop) -> float:
    corner, first = vertex_at(facts, stop.wall), vertex_at(facts, 0).point
    return float(corner.swept + cross(corner.point - first, stop.point - first) / 2)


@kernel
def _look_for_pocket(facts: Record, round_: Record, ledger: Record) -> None:
    """Definition 2.0.3: if the frontier shuts him in a pocket, start its clock."""
    normal = ledger.rook_normal
    frame = Frame(round_.pursuer, complex(normal.imag, -normal.real), normal)
    chain = Chain.UPPER.value if dot(normal, round_.pursuer - facts.center) > 0.0 else Chain.LOWER.value
    right = frontier(facts, frame, round_.pursuer_cell, 2 * facts.width)
    if right.wall == NOWHERE or chain_of(facts, right) == -chain:
        return
    left = frontier(facts, frame, round_.pursuer_cell, -2 * facts.width)
    if left.wall == NOWHERE or chain_of(facts, left) == -chain:
        return
    first = vertex_at(facts, 0).point
    area = _swept(facts, left) - _swept(facts, right) + cross(left.point - first, right.point - first) / 2
    if left.wall < right.wall:
        area += facts.area
    vertices = (left.wall - right.wall) % facts.vertex_count + 2
    ledger.pocket = chain
    ledger.deadline = round_.number + capture_time_bound(
        vertices, max(area, 0.0), facts.diameter, facts.radius
    )


@inlined
def _check_rook_move(facts: Record, round_: Record, normal: complex, tally: Record) -> None:
    """Lemma 2.7, on which the scallop lemmas rest, for a move that she makes in rook mode."""
    frame = Frame(round_.pursuer_before, complex(normal.imag, -normal.real), normal)
    began = round_.seen_before and abs(x_in(frame, round_.evader_before)) <= facts.offset + TOLERANCE
    x = x_in(frame, round_.evader)
    if not (began and round_.seen_between and y_in(frame, round_.evader) > facts.band):
        return
    kept = facts.offset - abs(x - x_in(frame, round_.pursuer)) if round_.seen_after else -1.0
    if round_.seen_after and kept < -TOLERANCE:
        after = Frame(round_.pursuer, frame.right, normal)
        if frontier(facts, after, round_.pursuer_cell, math.copysign(facts.offset, x)).wall != NOWHERE:
            kept = 0.0
    note(tally, Check.ROOK_POSITION, kept)
    if abs(x) <= STEP:
        note(tally, Check.VISIBLE_ADVANCE, y_in(frame, round_.pursuer) - 7 / 11 * facts.offset)


@inlined
def _check_pace(facts: Record, round_: Record, memory: Record, tally: Record) -> None:
    here, step = round_.pursuer, round_.pursuer - round_.pursuer_before
    shortfall = 0.0 if round_.seen_after else max(0.0, STEP - length(step))
    if shortfall > TOLERANCE:
        on_spoke = abs(past(spoke_at(facts, memory.slab), here)) <= 2 * TOLERANCE
        descends = abs(_ahead(facts, round_.pursuer_before, here)) <= 2 * TOLERANCE
        if on_spoke or (descends and dot(step, here - facts.center) < 0.0):
            shortfall = 0.0
    note(tally, Check.SEARCH_PACE, 0.0 - shortfall)


@inlined
def _check_phase(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> None:
    if memory.mode == Mode.ROOK:
        ledger.rook_origin, ledger.rook_cell = round_.pursuer, round_.pursuer_cell
        ledger.rook_normal = scaled(memory.up, memory.side)
        _check_rook_move(facts, round_, ledger.rook_normal, tally)
        if ledger.pocket == 0 and ledger.rook_rounds % _POCKET_PERIOD == 0 and round_.seen_after:
            _look_for_pocket(facts, round_, ledger)
        ledger.rook_rounds += 1
    elif (memory.mode == Mode.SEARCH or memory.mode == Mode.TRANSITION) and memory.watching == 0:
        if ledger.rook_normal != 0j:
            ledger.rook_normal, ledger.escapes = 0j, ledger.escapes + 1
            spare = 2 * facts.vertex_count - ledger.escapes
            note(tally, Check.MODE_SWITCHES_AS_PRINTED, spare)
            note(tally, Check.MODE_SWITCHES, spare + 44 / 7 * facts.diameter / facts.offset)
        _check_pace(facts, round_, memory, tally)
        ledger.search_rounds += 1
        allowed = 4 * facts.vertex_count + 4 * facts.diameter + 12 + 3 * ledger.escapes
        note(tally, Check.SEARCH_TIME, allowed - ledger.search_rounds)


@inlined
def _check_visits(round_: Record, ledger: Record, tally: Record) -> None:
    if length(round_.pursuer - round_.pursuer_before) <= TOLERANCE:
        return
    x, y = int(round_.pursuer.real / TOLERANCE + 0.25), int(round_.pursuer.imag / TOLERANCE + 0.25)
    digest = mix(mix(0, x), y) >> 32 | 1
    arrivals = 1
    for index in range(_STOPS):
        arrivals += ledger.stops[index] == digest
    ledger.stops[ledger.stop_count] = digest
    ledger.stop_count = ledger.stop_count + 1 if ledger.stop_count + 1 < _STOPS else 0
    note(tally, Check.VISITS, 2.0 - arrivals)


@routine
def check(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> None:
    if not round_.captured:
        if ledger.rook_normal != 0j:
            _check_frontier(facts, round_, ledger, tally)
        if memory.watching == 0:
            _check_progress(facts, round_, memory, ledger, tally)
        _check_phase(facts, round_, memory, ledger, tally)
    _check_visits(round_, ledger, tally)
    if ledger.pocket != 0:
        claim = Check.UPPER_POCKET_TIME if ledger.pocket == Chain.UPPER else Check.LOWER_POCKET_TIME
        note(tally, claim, ledger.deadline - round_.number)
    note(tally, Check.CAPTURE_TIME, facts.bound - round_.number)

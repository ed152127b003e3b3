"""The scallop strategy's claims, checked from true positions as she plays.

Her frames and her checkpoint are taken as she declares them, and must themselves be valid. Whether a round is
a rook round, and whether he has escaped, is judged from the positions. Her mode only chooses between duties:
until she says that she searches, her rook frontier stays in force even after an escape.
"""

import math

from arena.jit import Record, inlined, kernel, mix, routine, struct
from arena.points import Frame, between, cross, dot, length, scaled, unit, x_in, y_in
from arena.rules import STEP, TOLERANCE
from arena.sight import NOWHERE, Stop, follow, walk
from pursuers.claims import note
from pursuers.paper.claims import (
    capture_margin,
    chain_at,
    gap_to_chain,
    guarded_length,
    level_with,
    walled_off,
)
from pursuers.paper.scallop.statements import ASIDE, CLAIMS, POCKET_PERIOD, SAME_END, Check
from pursuers.paper.sweep import ON_SPOKE, ROUNDING, Chain, past, slab_of, spoke_at, vertex_at
from pursuers.protocol import Mode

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
        ("search_rounds", "i4"),
        ("returns", "i4"),  # to search mode
        ("escapes", "i4"),  # those of them that followed an escape move
        ("idle", "i4"),  # rounds since an escape or progress
        ("stop_count", "i4"),
        ("stops", "i4", (_STOPS,)),  # digests of where she last arrived
        ("pocket", "i1"),  # the chain of the one that is timed, or 0
        ("said_rook", "?"),
        ("may_return", "?"),  # she has not searched since she took the frontier
        ("escape_move", "?"),  # that is how she lost rook position
        ("escaped", "?"),  # he has been beyond the chute's end
    ]
)


@inlined
def capture_time_bound(vertices: float, area: float, diameter: float, radius: float) -> float:
    return 14 * vertices + (92 * diameter + 26 * area) / min(radius, STEP)


@inlined
def _ahead(facts: Record, point: complex, of: complex) -> float:
    """How far a point is beyond the sweep line through another."""
    return cross(point - facts.center, unit(of - facts.center))


@inlined
def _upright(origin: complex, up: complex) -> Frame:
    return Frame(origin, complex(up.imag, -up.real), up)


@inlined
def _facing_chain(facts: Record, ledger: Record) -> int:
    return Chain.UPPER.value if dot(ledger.normal, ledger.origin - facts.center) > 0.0 else Chain.LOWER.value


@inlined
def _rook_frame(facts: Record, ledger: Record) -> Frame:
    """That of the frontier in force, with x the way the sweep goes."""
    right = scaled(complex(ledger.normal.imag, -ledger.normal.real), _facing_chain(facts, ledger))
    return Frame(ledger.origin, right, ledger.normal)


# Her declarations, and her territory.


@kernel
def _behind_checkpoint(facts: Record, ledger: Record, evader: complex) -> float:
    """His distance from her territory, when the sweep has passed him before it reaches the checkpoint."""
    frame = _upright(ledger.checkpoint, ledger.search_up)
    if math.isnan(ledger.gate):
        ledger.gate = guarded_length(facts, frame)
    far_end = ledger.checkpoint - scaled(frame.right, ledger.gate)
    return min(y_in(frame, evader), _ahead(facts, evader, far_end))


@kernel
def _guarding_margin(facts: Record, round_: Record, checkpoint: complex, up: complex) -> float:
    """Definition 3.0.3, for the point at which she turned to the frame with this vertical."""
    here = round_.pursuer_before
    # Down the sweep line and a little ahead, so that it is never behind a peak of the lower chain.
    beneath = here + unit(here - facts.center) * complex(-ASIDE, -ASIDE / 64)
    lower = walk(facts.mesh, here, round_.before_cell, beneath)
    if lower.wall != NOWHERE:
        return 0.0
    end = level_with(facts, _upright(lower.point, up), lower.cell, -2 * facts.width)
    if chain_at(facts, end) == Chain.UPPER:
        return -length(end.point - checkpoint)
    return _ahead(facts, end.point, checkpoint)


@kernel
def _search_frame_margin(facts: Record, here: complex, up: complex) -> float:
    """How far a vertical is within the slab of a point, or on a spoke within the two slabs beside it."""
    first = last = slab_of(facts, here, 1)
    while first > 0 and past(spoke_at(facts, first), here) <= ON_SPOKE:
        first -= 1
    while last + 1 < facts.spoke_count and past(spoke_at(facts, last), here) >= -ON_SPOKE:
        last += 1
    return min(cross(up, spoke_at(facts, first).up), cross(spoke_at(facts, last).up, up))


@inlined
def _off_unit(axis: complex) -> float:
    return abs(dot(axis, axis) - 1.0)


@inlined
def _read_declarations(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> None:
    if memory.guard_up != ledger.search_up and not length(memory.guard_up - ledger.search_up) <= ROUNDING:
        up, here = memory.guard_up, round_.pursuer_before
        margin = _search_frame_margin(facts, here, up)
        note(tally, Check.VALID_FRAME, margin if _off_unit(up) <= TOLERANCE else -_off_unit(up))
        note(tally, Check.GUARDS_CHECKPOINT, _guarding_margin(facts, round_, ledger.checkpoint, up))
        turn = cross(up, ledger.search_up)
        note(tally, Check.FRAME_FORWARD, turn)
        ledger.search_up, ledger.gate = up, math.nan
        if turn > TOLERANCE:
            ledger.idle = 0
    if memory.checkpoint != ledger.checkpoint:
        gap = gap_to_chain(facts, memory.checkpoint, Chain.LOWER.value)
        note(tally, Check.CHECKPOINT_ON_BOUNDARY, 0.0 if gap <= ROUNDING else -gap)
        gain = _ahead(facts, memory.checkpoint, ledger.checkpoint)
        note(tally, Check.CHECKPOINT_FORWARD, gain)
        ledger.checkpoint, ledger.gate = memory.checkpoint, math.nan
        if gain > TOLERANCE:
            ledger.idle = 0


@inlined
def _check_territory(facts: Record, round_: Record, ledger: Record, tally: Record) -> None:
    margin = _ahead(facts, round_.evader, ledger.checkpoint)
    if margin < 0.0:
        margin = max(margin, _behind_checkpoint(facts, ledger, round_.evader))
    note(tally, Check.TERRITORY, margin)


# Rook frontiers.


@inlined
def _ends(facts: Record, origin: complex, cell: int, normal: complex) -> tuple[Stop, Stop]:
    """Counter-clockwise, the boundary of his side of a frontier runs from the first end to the second."""
    frame = _upright(origin, normal)
    return level_with(facts, frame, cell, 2 * facts.width), level_with(facts, frame, cell, -2 * facts.width)


@inlined
def _place(facts: Record, stop: Stop) -> float:
    """A point of the boundary, as its edge's number and the share of that edge before it."""
    corner = vertex_at(facts, stop.wall)
    return float(stop.wall + length(stop.point - corner.point) / length(corner.next - corner.point))


@kernel
def _nesting_margin(facts: Record, round_: Record, ledger: Record, normal: complex) -> float:
    """Whether the ends of a turned frontier lie, in order, on the boundary of his side of the last one."""
    here = round_.pursuer_before
    lifted = walk(
        facts.mesh, here, round_.before_cell, here + scaled(unit(round_.evader_before - here), ASIDE)
    )
    first, last = _ends(facts, ledger.origin, ledger.cell + 0, ledger.normal)
    right, left = _ends(facts, lifted.point, lifted.cell, normal)
    if min(first.wall, last.wall, right.wall, left.wall) == NOWHERE:
        return -1.0
    slips = length(right.point - first.point), length(left.point - last.point)
    count, start = facts.vertex_count, _place(facts, first)
    span = (_place(facts, last) - start) % count
    begins = 0.0 if slips[0] <= SAME_END else (_place(facts, right) - start) % count
    ends = span if slips[1] <= SAME_END else (_place(facts, left) - start) % count
    if begins <= ends <= span:
        return min(slips)
    return -slips[0] if begins > span else -slips[1] if ends > span else -1.0


@kernel
def _watch_chute(facts: Record, round_: Record, ledger: Record) -> None:
    """He has escaped once he is beyond the end of a chute's frontier, in x or in the sweep."""
    frame = _rook_frame(facts, ledger)
    if math.isnan(ledger.reach):
        end = level_with(facts, frame, ledger.cell + 0, 2 * facts.width)
        chute = chain_at(facts, end) == -_facing_chain(facts, ledger)
        ledger.reach = x_in(frame, end.point) if chute else math.inf
    if ledger.reach < math.inf:
        swept = _ahead(facts, round_.evader, frame.origin + scaled(frame.right, ledger.reach))
        ledger.escaped = max(x_in(frame, round_.evader) - ledger.reach, swept) >= -TOLERANCE


@kernel
def _is_escape_move(facts: Record, round_: Record, ledger: Record) -> bool:
    """Definition 2.0.4: he goes right, and the other chain hides him or walls her off from rook position."""
    frame = _rook_frame(facts, ledger)
    if x_in(frame, round_.evader) <= TOLERANCE:
        return False
    if round_.seen_between:
        return bool(walled_off(facts, round_, frame))
    stop = walk(facts.mesh, frame.origin, round_.before_cell, round_.evader)
    return bool(chain_at(facts, stop) == -_facing_chain(facts, ledger))


@inlined
def _swept(facts: Record, stop: Stop) -> float:
    corner, first = vertex_at(facts, stop.wall), vertex_at(facts, 0).point
    return float(corner.swept + cross(corner.point - first, stop.point - first) / 2)


@kernel
def _look_for_pocket(facts: Record, round_: Record, ledger: Record) -> None:
    """Definition 2.0.3: if the frontier shuts him in a pocket, time it. The earliest deadline counts."""
    chain = _facing_chain(facts, ledger)
    right, left = _ends(facts, ledger.origin, ledger.cell + 0, ledger.normal)
    if min(right.wall, left.wall) == NOWHERE or -chain in (chain_at(facts, right), chain_at(facts, left)):
        return
    first = vertex_at(facts, 0).point
    area = _swept(facts, left) - _swept(facts, right) + cross(left.point - first, right.point - first) / 2
    if left.wall < right.wall:
        area += facts.area
    vertices = (left.wall - right.wall) % facts.vertex_count + 2
    deadline = round_.number + capture_time_bound(vertices, max(area, 0.0), facts.diameter, facts.radius)
    if ledger.pocket == 0 or deadline < ledger.deadline:
        ledger.pocket, ledger.deadline = chain, deadline


@inlined
def _take_frontier(facts: Record, round_: Record, ledger: Record, tally: Record, normal: complex) -> None:
    if ledger.normal != 0j and not ledger.escaped:
        if normal == ledger.normal:
            note(tally, Check.NESTED_FRONTIERS, dot(round_.pursuer_before - ledger.origin, normal))
        else:
            _watch_chute(facts, round_, ledger)
            if not ledger.escaped:
                note(tally, Check.NESTED_FRONTIERS, _nesting_margin(facts, round_, ledger, normal))
    ledger.origin, ledger.cell, ledger.normal = round_.pursuer_before, round_.before_cell, normal
    ledger.reach, ledger.idle = math.nan, 0
    ledger.may_return, ledger.escape_move, ledger.escaped = True, False, False
    if round_.number % POCKET_PERIOD == 0:
        _look_for_pocket(facts, round_, ledger)


@inlined
def _check_crossing(facts: Record, round_: Record, ledger: Record, tally: Record) -> None:
    was = dot(round_.evader_before - ledger.origin, ledger.normal)
    height = dot(round_.evader - ledger.origin, ledger.normal)
    if height >= -TOLERANCE:
        note(tally, Check.FRONTIER, height)
    elif was >= -TOLERANCE:  # beyond the frontier's ends he may pass its level freely
        crossing = between(round_.evader_before, round_.evader, max(was, 0.0) / (max(was, 0.0) - height))
        if follow(facts.mesh, ledger.origin, ledger.cell + 0, crossing) != NOWHERE:
            note(tally, Check.FRONTIER, height)


@inlined
def _check_rook_move(facts: Record, round_: Record, ledger: Record, tally: Record, kept: float) -> None:
    """Lemmas 2.4, 2.5 and 2.7, on which the scallop lemmas rest, for a move of his that she sees."""
    frame = _upright(ledger.origin, ledger.normal)
    if y_in(frame, round_.evader) <= facts.band + ROUNDING:
        note(tally, Check.FRONTIER, capture_margin(facts, round_))
        return
    owed = abs(x_in(frame, round_.evader)) <= STEP + ROUNDING
    advance = y_in(frame, round_.pursuer) - 7 / 11 * facts.offset if owed else 0.0
    if min(kept, advance) >= -TOLERANCE or not walled_off(facts, round_, frame):
        note(tally, Check.ROOK_POSITION, kept)
        if owed:
            note(tally, Check.VISIBLE_ADVANCE, advance)


# Searching.


@inlined
def _check_search_move(facts: Record, round_: Record, ledger: Record, tally: Record) -> None:
    start, end = round_.pursuer_before, round_.pursuer
    gain = _ahead(facts, end, start)
    shortfall = 0.0 if round_.seen_after else max(0.0, STEP - length(end - start))
    if shortfall > TOLERANCE:
        descends = abs(gain) <= TOLERANCE and dot(end - start, start - facts.center) < -TOLERANCE
        if descends or past(spoke_at(facts, slab_of(facts, end, 1)), end) <= TOLERANCE:
            shortfall = 0.0
    note(tally, Check.SEARCH_PACE, 0.0 - shortfall)

    to_him = x_in(_upright(start, ledger.up), round_.evader)
    if gain <= TOLERANCE or (round_.seen_between and to_him <= STEP + facts.offset + TOLERANCE):
        return
    slab = slab_of(facts, start, 1)
    spoke = spoke_at(facts, slab)
    margin = cross(ledger.search_up, spoke.up)
    lag = _ahead(facts, ledger.checkpoint, start)
    if lag < -TOLERANCE and not spoke.last:
        floor = spoke_at(facts, slab + 1).floor_before - spoke.floor
        if cross(floor, start - spoke.floor) ** 2 <= ROUNDING**2 * dot(floor, floor):
            margin = min(margin, lag)
    note(tally, Check.PROGRESS, margin)


@inlined
def _check_counts(facts: Record, ledger: Record, tally: Record, searches: bool) -> None:
    if searches and ledger.may_return:
        ledger.may_return, ledger.returns = False, ledger.returns + 1
        ledger.escapes += ledger.escape_move
        allowed = 2 * facts.vertex_count + 44 / 7 * facts.diameter / facts.offset
        note(tally, Check.MODE_SWITCHES, allowed - ledger.returns)
        note(tally, Check.MODE_SWITCHES_AS_PRINTED, 2 * facts.vertex_count - ledger.escapes)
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
def _offset_margin(facts: Record, up: complex, to_him: complex) -> float:
    return float(facts.offset - abs(cross(up, to_him)))


@inlined
def _check_rook_phase(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> bool:
    """Returns whether she begins and ends the round in rook position."""
    to_him = round_.evader_before - round_.pursuer_before
    recovers = (
        ledger.escaped and ledger.normal != 0j and not ledger.said_rook
    )  # so she may give up that frame
    up = memory.up if recovers or _offset_margin(facts, memory.up, to_him) >= -ROUNDING else ledger.up
    rook = round_.seen_before and _offset_margin(facts, up, to_him) >= -ROUNDING
    if rook or (round_.seen_before and ledger.said_rook):
        _take_frontier(facts, round_, ledger, tally, up if dot(up, to_him) > 0.0 else -up)
    if ledger.normal == 0j:
        return False
    _check_crossing(facts, round_, ledger, tally)
    kept = _offset_margin(facts, memory.up, round_.evader - round_.pursuer) if round_.seen_after else -1.0
    if rook and round_.seen_between:
        _check_rook_move(facts, round_, ledger, tally, kept)
    if rook and kept >= -TOLERANCE and memory.up == up:
        return True
    if not ledger.escaped:
        _watch_chute(facts, round_, ledger)
    if rook and kept < -TOLERANCE and ledger.escaped:
        ledger.escape_move = _is_escape_move(facts, round_, ledger)
    return bool(rook and kept >= -TOLERANCE)


@inlined
def _check_round(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> None:
    error = _off_unit(memory.up) + _off_unit(memory.right) + abs(dot(memory.up, memory.right))
    note(tally, Check.VALID_FRAME, 0.0 if error <= ROUNDING else -error)
    keeps_rook = _check_rook_phase(facts, round_, memory, ledger, tally)
    ledger.up, ledger.said_rook = memory.up, memory.mode == Mode.ROOK
    says_search = memory.mode == Mode.SEARCH or memory.mode == Mode.TRANSITION
    if says_search and ledger.escaped and not keeps_rook:
        ledger.normal = 0j
    at_large = (ledger.normal == 0j or ledger.escaped) and not keeps_rook
    ledger.idle += at_large
    if ledger.normal == 0j or memory.mode != Mode.CAUTIOUS:
        _read_declarations(facts, round_, memory, ledger, tally)
    _check_territory(facts, round_, ledger, tally)
    searches = ledger.normal == 0j or (says_search and not keeps_rook)
    if searches:
        _check_search_move(facts, round_, ledger, tally)
    if searches or at_large:
        _check_counts(facts, ledger, tally, searches)
    spare = facts.vertex_count + 2 * facts.diameter + 4 - ledger.idle
    if spare < 0.0:
        note(tally, Check.PROGRESS, spare)


@routine
def check(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> None:
    if round_.number == 1:
        first = spoke_at(facts, 0)
        ledger.checkpoint, ledger.search_up, ledger.up, ledger.gate = (
            first.floor,
            first.up,
            first.up,
            math.nan,
        )
    if not round_.captured:
        _check_round(facts, round_, memory, ledger, tally)
    _check_visits(round_, ledger, tally)
    if ledger.pocket != 0:
        claim = Check.UPPER_POCKET_TIME if ledger.pocket == Chain.UPPER else Check.LOWER_POCKET_TIME
        note(tally, claim, ledger.deadline - round_.number)
    note(tally, Check.CAPTURE_TIME, facts.bound - round_.number)

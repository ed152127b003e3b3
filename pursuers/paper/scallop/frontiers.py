"""The compiled checks of a scallop's rook phases: her frontiers, his escapes, and the moves that she owes.

The ledger that they keep is described in `claims.py`.
"""

import math

from arena.geometry.points import Frame, between, cross, dot, length, scaled, unit, x_in, y_in
from arena.geometry.sight import NOWHERE, Stop, follow, walk
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, kernel
from pursuers.claims import note
from pursuers.paper.claims import (
    capture_margin,
    chain_at,
    level_with,
    slab_near,
    walled_off,
)
from pursuers.paper.memory import Mode
from pursuers.paper.scallop.statements import ASIDE, POCKET_PERIOD, SAME_END, Check
from pursuers.paper.sweep import ON_SPOKE, ROUNDING, Chain, reflex_index, reflex_near, spoke_at, vertex_at


@inlined
def capture_time_bound(vertices: float, area: float, diameter: float, radius: float) -> float:
    return 14 * vertices + (92 * diameter + 26 * area) / min(radius, STEP)


@inlined
def ahead(facts: Record, point: complex, of: complex) -> float:
    """How far a point is beyond the sweep line through another."""
    return cross(point - facts.center, of - facts.center) / length(of - facts.center)


@inlined
def upright(origin: complex, up: complex) -> Frame:
    return Frame(origin, complex(up.imag, -up.real), up)


@inlined
def _rook_frame(ledger: Record) -> Frame:
    """That of the frontier in force, with x the way the sweep goes."""
    right = scaled(complex(ledger.normal.imag, -ledger.normal.real), ledger.facing)
    return Frame(ledger.origin, right, ledger.normal)


@inlined
def _ends(facts: Record, origin: complex, cell: int, normal: complex) -> tuple[Stop, Stop]:
    """Counter-clockwise, the boundary of his side of a frontier runs from the first end to the second."""
    frame = upright(origin, normal)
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
    low, high = reflex_near(facts, here, here, ON_SPOKE)
    for row in range(low, high):  # a tooth that she stands on ends it, however thin its tip
        tip = vertex_at(facts, reflex_index(facts, row))
        walls = unit(tip.previous - tip.point), unit(tip.next - tip.point)
        if length(tip.point - here) <= ON_SPOKE and min(dot(walls[0], normal), dot(walls[1], normal)) > 0.0:
            end = Stop(tip.point, round_.before_cell, reflex_index(facts, row))
            on_left = cross(round_.evader_before - here, walls[0] + walls[1]) > 0.0
            right, left = _ends(facts, here, round_.before_cell, normal)
            right, left = (right, end) if on_left else (end, left)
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
    frame = _rook_frame(ledger)
    if math.isnan(ledger.reach):
        end = level_with(facts, frame, ledger.cell + 0, 2 * facts.width)
        chute = chain_at(facts, end) == -ledger.facing
        # If her vertical points inward, a pocket's far end would pass for a chute's, so both ends are needed.
        if chute and ledger.facing * dot(ledger.normal, ledger.origin - facts.center) <= 0.0:
            chute = (
                chain_at(facts, level_with(facts, frame, ledger.cell + 0, -2 * facts.width)) != -ledger.facing
            )
        ledger.reach = x_in(frame, end.point) if chute else math.inf
    if ledger.reach < math.inf:
        swept = ahead(facts, round_.evader, frame.origin + scaled(frame.right, ledger.reach))
        ledger.escaped = max(x_in(frame, round_.evader) - ledger.reach, swept) >= -TOLERANCE


@kernel
def _is_escape_move(facts: Record, round_: Record, ledger: Record) -> bool:
    """Definition 2.0.4: he goes right, and the other chain hides him or walls her off from rook position."""
    frame = _rook_frame(ledger)
    if x_in(frame, round_.evader) <= TOLERANCE:
        return False
    if round_.seen_between:
        return bool(walled_off(facts, round_, frame))
    stop = walk(facts.mesh, frame.origin, round_.before_cell, round_.evader)
    return bool(chain_at(facts, stop) == -ledger.facing)


@inlined
def _swept(facts: Record, stop: Stop) -> float:
    corner, first = vertex_at(facts, stop.wall), vertex_at(facts, 0).point
    return float(corner.swept + cross(corner.point - first, stop.point - first) / 2)


@kernel
def _look_for_pocket(facts: Record, round_: Record, ledger: Record) -> None:
    """Definition 2.0.3: if the frontier shuts him in a pocket, time it. The earliest deadline counts."""
    outward = dot(ledger.normal, ledger.origin - facts.center) > 0.0
    chain = Chain.UPPER.value if outward else Chain.LOWER.value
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
def _hold(facts: Record, ledger: Record, origin: complex, cell: int, up: complex, facing: int) -> None:
    ledger.origin, ledger.cell, ledger.normal = origin, cell, scaled(up, facing)
    if facing != ledger.facing:  # her frame can keep a rook upper or lower, but only positions make it so
        ledger.facing = 1 if dot(ledger.normal, origin - facts.center) > 0.0 else -1
    ledger.reach, ledger.may_return, ledger.escape_move = math.nan, True, False


@inlined
def _take_frontier(facts: Record, round_: Record, ledger: Record, tally: Record, up: complex) -> None:
    facing = 1 if dot(up, round_.evader_before - round_.pursuer_before) > 0.0 else -1
    normal = scaled(up, facing)
    if ledger.normal != 0j and not ledger.escaped:
        if normal == ledger.normal:
            note(tally, Check.NESTED_FRONTIERS, dot(round_.pursuer_before - ledger.origin, normal))
        else:
            _watch_chute(facts, round_, ledger)
            if not ledger.escaped:
                note(tally, Check.NESTED_FRONTIERS, _nesting_margin(facts, round_, ledger, normal))
    _hold(facts, ledger, round_.pursuer_before, round_.before_cell, up, facing)
    ledger.idle, ledger.escaped = 0, False
    if round_.number % POCKET_PERIOD == 0 and (ledger.pocket == 0 or round_.number % POCKET_PERIOD**2 == 0):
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
    frame = upright(ledger.origin, ledger.normal)
    if y_in(frame, round_.evader) <= facts.band + ROUNDING:
        note(tally, Check.FRONTIER, capture_margin(facts, round_))
        return
    owed = abs(x_in(frame, round_.evader)) <= STEP + ROUNDING
    advance = y_in(frame, round_.pursuer) - 7 / 11 * facts.offset if owed else 0.0
    if min(kept, advance) >= -TOLERANCE or not walled_off(facts, round_, frame):
        note(tally, Check.ROOK_POSITION, kept)
        if owed:
            note(tally, Check.VISIBLE_ADVANCE, advance)


@inlined
def _offset_margin(facts: Record, up: complex, to_him: complex) -> float:
    return float(facts.offset - abs(cross(up, to_him)))


@inlined
def _turns_first(facts: Record, memory: Record, ledger: Record, to_him: complex) -> bool:
    """Whether a round in which she turns is judged in the new frame. Lemma 3.1 lets her choose at a spoke."""
    if ledger.keeps_frame and _offset_margin(facts, ledger.up, to_him) >= -ROUNDING:
        return False
    # On her way round a corner she turns at the corner, not where she began.
    return bool(memory.mode != Mode.APPROACH and _offset_margin(facts, memory.up, to_him) >= -ROUNDING)


@kernel
def _foiled(facts: Record, round_: Record, up: complex) -> bool:
    """Whether he hides, or a wall keeps her from rook position in the frame with this vertical."""
    if not round_.seen_between:
        return True
    normal = up if dot(up, round_.evader - round_.pursuer_before) > 0.0 else -up
    return bool(walled_off(facts, round_, upright(round_.pursuer_before, normal)))


@inlined
def _within_a_step(facts: Record, round_: Record, up: complex) -> bool:
    """Whether she sees him so near to rook position, before his move or after it."""
    start, least = round_.pursuer_before, -STEP - ROUNDING
    before = round_.seen_before and _offset_margin(facts, up, round_.evader_before - start) >= least
    return bool(before or (round_.seen_between and _offset_margin(facts, up, round_.evader - start) >= least))


@inlined
def _answers_passing(facts: Record, round_: Record, memory: Record, ledger: Record) -> bool:
    """Case 3 of Lemma 2.2: she stops searching to take rook position, and gets it unless he foils her."""
    if memory.mode != Mode.ROOK and memory.mode != Mode.APPROACH:
        return False
    to_him = round_.evader - round_.pursuer
    sight = round_.evader_before - round_.pursuer_before
    if round_.seen_before and not round_.seen_after and _offset_margin(facts, memory.up, sight) >= -ROUNDING:
        to_him = sight  # she had rook position in her new frame, and he may have escaped below its level
    if not memory.side * dot(memory.up, to_him) > 0.0:
        return False
    if round_.seen_after and _offset_margin(facts, memory.up, to_him) >= -TOLERANCE:
        return _within_a_step(facts, round_, ledger.up) or _within_a_step(facts, round_, memory.up)
    # The frames of Lemma 3.1, none of which she can choose after seeing his move.
    following = min(slab_near(facts, ledger, round_.pursuer_before) + 1, facts.spoke_count - 1)
    new = spoke_at(facts, following).up
    in_between = round_.seen_before and cross(ledger.up, sight) < 0.0 < cross(new, sight)
    for up in (ledger.up, new, unit(sight) if in_between else new):
        if _within_a_step(facts, round_, up) and _foiled(facts, round_, up):
            return True
    return False


@inlined
def check_rook_phase(facts: Record, round_: Record, memory: Record, ledger: Record, tally: Record) -> bool:
    """Returns whether she begins and ends the round in rook position."""
    to_him = round_.evader_before - round_.pursuer_before
    up = memory.up if memory.up == ledger.up or _turns_first(facts, memory, ledger, to_him) else ledger.up
    rook = round_.seen_before and _offset_margin(facts, up, to_him) >= -ROUNDING
    if up != memory.up and not ledger.keeps_frame and _offset_margin(facts, memory.up, to_him) >= -ROUNDING:
        # At a spoke she could choose the new frame, and he may then have sent her to a corner.
        rook = rook and not _foiled(facts, round_, memory.up)
    if rook or (round_.seen_before and ledger.said_rook):
        _take_frontier(facts, round_, ledger, tally, up)
    if ledger.normal == 0j:
        if _answers_passing(facts, round_, memory, ledger):
            _hold(facts, ledger, round_.pursuer, round_.pursuer_cell, memory.up, 1 if memory.side > 0 else -1)
            ledger.escaped = True  # she has not had rook position, so he is still at large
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

"""Rook rounds in which the monotone claims do not hold her to Lemmas 2.4 to 2.7 (docs/paper/claims.md)."""

import math
from enum import IntEnum

from arena.geometry.points import Frame, cross, dot, length, point_in, scaled, unit, x_in, y_in
from arena.geometry.sight import walk
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, kernel
from pursuers.paper.claims import chain_at, level_with, reaches_and_sees, walled_off
from pursuers.paper.sweep import (
    ROUNDING,
    Chain,
    past,
    reflex_index,
    reflex_near,
    slab_of,
    spoke_at,
    vertex_at,
)


class Excuse(IntEnum):
    """Why she need not answer a move as Lemmas 2.4 to 2.7 say."""

    NONE = 0
    MAY_HAVE_ESCAPED = 1  # for all that she can tell
    ESCAPED = 2
    FORKED = 3  # he had two ways to vanish, and no one move need answer both


@kernel
def _shadow_in_reach(facts: Record, round_: Record, frame: Frame, chain: int) -> bool:
    """Whether a vertex of a chain, above her frontier, casts a shadow within a step of where he was."""
    before = round_.evader_before - frame.origin
    for row in range(slab_of(facts, frame.origin, 1), facts.spoke_count - 1):
        spoke, ahead = spoke_at(facts, row), spoke_at(facts, row + 1)
        if past(spoke, round_.evader_before) < -STEP - TOLERANCE:
            break
        tip = spoke.sill if chain == Chain.LOWER else spoke.lintel
        if y_in(frame, tip) <= TOLERANCE or x_in(frame, tip) < -TOLERANCE:
            continue
        heading = unit(tip - frame.origin)
        wall = spoke.floor if chain == Chain.LOWER else spoke.ceiling
        if wall == tip:
            wall = ahead.floor_before if chain == Chain.LOWER else ahead.ceiling_before
        falls_away = chain * cross(heading, wall - tip) > ROUNDING
        edge = scaled(heading, max(length(tip - frame.origin), dot(before, heading)))
        if falls_away and length(edge - before) <= STEP + TOLERANCE:
            return True
    return False


@inlined
def _thwarted(facts: Record, round_: Record, frame: Frame) -> bool:
    """Whether the move of Lemma 2.6 meets a wall, or does not show him."""
    x = x_in(frame, round_.evader_before)
    rise = min(y_in(frame, round_.evader_before), math.sqrt(STEP - x * x))
    return not reaches_and_sees(facts, round_, point_in(frame, x, rise))


@kernel
def escape_excuse(facts: Record, round_: Record, frame: Frame, side: int) -> int:
    """Definition 2.0.4, and for a hidden evader the proof of Theorem 1.1, in which to hide is to escape."""
    x, before = x_in(frame, round_.evader), x_in(frame, round_.evader_before)
    if round_.seen_between:
        return Excuse.ESCAPED.value if x > 0.0 and walled_off(facts, round_, frame) else Excuse.NONE.value
    crossed = y_in(frame, round_.evader) < -TOLERANCE
    reach = x if crossed else before + STEP
    if reach <= 0.0 or chain_at(facts, level_with(facts, frame, round_.before_cell, reach)) != -side:
        return Excuse.NONE.value
    if (
        x > ROUNDING
        and chain_at(facts, walk(facts.mesh, frame.origin, round_.before_cell, round_.evader)) == -side
    ):
        return Excuse.ESCAPED.value
    if _thwarted(facts, round_, frame) or _shadow_in_reach(facts, round_, frame, -side):
        return Excuse.MAY_HAVE_ESCAPED.value
    return Excuse.NONE.value


@inlined
def _in(frame: Frame, point: complex) -> complex:
    return complex(x_in(frame, point), y_in(frame, point))


@kernel
def _hides_him(facts: Record, frame: Frame, row: int, before: complex) -> bool:
    """Whether a reflex vertex casts a shadow that comes within a step of `before`, given in the frame."""
    vertex = vertex_at(facts, reflex_index(facts, row))
    tip = _in(frame, vertex.point)
    heading = unit(tip)
    one, other = cross(heading, _in(frame, vertex.previous)), cross(heading, _in(frame, vertex.next))
    edge = scaled(heading, max(length(tip), dot(before, heading)))
    tangent = min(one, other) >= -TOLERANCE or max(one, other) <= TOLERANCE
    return bool(tangent and length(edge - before) <= STEP + TOLERANCE)


@inlined
def _tip(facts: Record, frame: Frame, row: int) -> complex:
    return _in(frame, vertex_at(facts, reflex_index(facts, row)).point)


@kernel
def _loses_him_above(
    facts: Record, frame: Frame, before: complex, line: complex, first: int, last: int
) -> bool:
    """Whether no point beyond a line through `before` does for Lemma 2.6, given these reflex rows."""
    if cross(line, complex(facts.offset, facts.band) - before) <= TOLERANCE:
        return True
    for row in range(first, last):
        tip = _tip(facts, frame, row)
        overhead = tip.imag > TOLERANCE and tip.real <= facts.offset + TOLERANCE
        if overhead and length(tip - before) <= STEP + TOLERANCE and cross(line, tip - before) >= -TOLERANCE:
            return True
    return False


@kernel
def forked(facts: Record, round_: Record, frame: Frame) -> bool:
    """Whether he vanishes from a fork by the way on her right, while she answers the way on her left."""
    leftward, crossed = x_in(frame, round_.evader_before) <= 0.0, y_in(frame, round_.evader) <= TOLERANCE
    if round_.seen_between or crossed == leftward or length(round_.evader_before - frame.origin) <= STEP:
        return False
    if crossed and (
        y_in(frame, round_.pursuer) < facts.band - TOLERANCE or not _thwarted(facts, round_, frame)
    ):
        return False
    toward = Frame(frame.origin, -frame.right if leftward else frame.right, frame.up)
    before, moved = _in(toward, round_.evader_before), _in(toward, round_.pursuer)
    first, last = reflex_near(facts, frame.origin, round_.evader_before, STEP + TOLERANCE)
    tooth = False
    for row in range(first, last):
        tip = _tip(facts, toward, row)
        tooth |= tip.imag > TOLERANCE and tip.real >= -TOLERANCE and _hides_him(facts, toward, row, before)
    if not tooth:
        return False
    for row in range(first, last):
        peak = _tip(facts, toward, row)
        if peak.imag > TOLERANCE or peak.real < before.real - TOLERANCE:
            continue
        line = unit(peak - before)  # she sees all that he can reach behind the peak only from beyond this
        answered = crossed or cross(line, moved - before) >= -TOLERANCE
        possible = answered and _hides_him(facts, toward, row, before)
        if possible and _loses_him_above(facts, toward, before, line, first, last):
            return True
    return False

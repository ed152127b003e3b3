"""Her memory of where he could be: the shadows that she cannot rule out.

A *shadow* is the part of the polygon that one reflex vertex hides from her. Its *window* runs from that
vertex, along her line of sight, to a wall. Two shadows overlap exactly when their stretches of boundary do,
even if they were cast from different places, so a shadow is kept as that stretch.

The belief errs only one way: he is never hidden in a place that it leaves out. It is one of three things.

- A point, while he has not moved since she saw him.
- A short list of shadows, each of which he could have reached unseen.
- Everything on one side of her sweep line, or on both. That costs nothing to keep while she searches, since
  she stops at every spoke, and he cannot pass her sweep line unseen (Lemma 2.1).
"""

from typing import NamedTuple

from arena.geometry.points import between, cross, dot, length, nearest_on_segment, scaled, unit
from arena.geometry.sight import NOWHERE, Stop, follow, sees, walk
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, copy_record, inlined, kernel, row_reader, struct
from pursuers.paper.sweep import ahead_of, reflex_index, reflex_near, vertex_at

MOST_SHADOWS = 6  # with more, she takes him to be anywhere
AHEAD, BEHIND = 1, 2  # bits, for the two sides of her sweep line

BELIEF = struct(
    [
        ("last_seen", "c16"),
        ("last_cell", "i4"),  # near the tip of a thin tooth, only this tells which side of it he was on
        ("age", "i4"),  # his moves since then
        ("count", "i4"),
        ("sides", "i4"),  # on which he could be anywhere. If any, all else is 0.
        ("vertices", "i4", (MOST_SHADOWS,)),  # (vertex + 1) * side
        ("hits", "f8", (MOST_SHADOWS,)),
    ]
)

_belief_row = row_reader(BELIEF)
_SLIVER = 1e-12  # of an edge: stretches that share no more only touch
_BLUR = 1e-6  # from this near a vertex, the tolerance lets her see him well inside its shadow


class Shadow(NamedTuple):
    vertex: int
    side: int  # +1 if it lies to the left of her line of sight, -1 if to the right, 0 if there is none
    hit: float  # where its window ends, as a `place_on_boundary`


@inlined
def shadow_at(belief: Record, index: int) -> Shadow:
    code = belief.vertices[index] + 0
    return Shadow(abs(code) - 1, 1 if code > 0 else -1, belief.hits[index])


@inlined
def side_bit(direction: int) -> int:
    return AHEAD if direction > 0 else BEHIND


@inlined
def direction_into(chart: Record, shadow: Shadow) -> int:
    """+1 if a shadow lies ahead of its vertex in the sweep, and so ahead of her; -1 if behind."""
    return int(shadow.side * vertex_at(chart, shadow.vertex).chain)


@inlined
def place_on_boundary(chart: Record, stop: Stop) -> float:
    """The number of the edge that stopped a move, plus the share of that edge before the point."""
    edge = vertex_at(chart, stop.wall)
    share = length(stop.point - edge.point) / length(edge.next - edge.point)
    return float(stop.wall + min(share, 1.0 - _SLIVER))


@inlined
def window(chart: Record, shadow: Shadow) -> tuple[complex, complex]:
    edge = vertex_at(chart, int(shadow.hit))
    return vertex_at(chart, shadow.vertex).point, between(edge.point, edge.next, shadow.hit - int(shadow.hit))


@kernel
def sides_of(chart: Record, belief: Record, eye: complex) -> int:
    """The sides of the sweep line through a point on which he could be. She stands there, or is about to."""
    if belief.sides == 0 and belief.age == 0:
        return AHEAD if ahead_of(chart, belief.last_seen, eye) >= 0.0 else BEHIND
    sides = belief.sides + 0
    for index in range(belief.count):
        shadow = shadow_at(belief, index)
        direction = direction_into(chart, shadow)
        passed = direction * ahead_of(chart, vertex_at(chart, shadow.vertex).point, eye) < -TOLERANCE
        sides |= AHEAD | BEHIND if passed else side_bit(direction)
    return int(sides)


@inlined
def surely_past(chart: Record, belief: Record, point: complex, direction: int) -> bool:
    """Whether he can only be beyond the sweep line through a point, for a search in this direction."""
    return sides_of(chart, belief, point) == side_bit(direction)


@inlined
def _reset(belief: Record, last_seen: complex, last_cell: int, age: int, sides: int) -> None:
    """Unused entries are zero, so that equal beliefs are equal bit for bit."""
    for index in range(belief.count):
        belief.vertices[index], belief.hits[index] = 0, 0.0
    belief.last_seen, belief.last_cell = last_seen, last_cell
    belief.age, belief.sides, belief.count = age, sides, 0


@inlined
def widen(belief: Record, sides: int) -> None:
    """Take him to be anywhere on these sides of her sweep line."""
    _reset(belief, 0j, 0, 0, sides)


@inlined
def _off_sight(wall: complex, heading: complex, distance: float) -> float:
    """How far a wall's other end is left of her line of sight to a vertex, as a multiple of the doubt.

    She may stand a tolerance off the wall's line, and that error grows with the wall's length.
    """
    return cross(heading, wall) / (TOLERANCE * (1.0 + length(wall) / distance))


@inlined
def _hidden_side(vertex: Record, heading: complex, distance: float) -> int:
    """The side of her line of sight that a vertex hides, or 0."""
    before, after = vertex.previous - vertex.point, vertex.next - vertex.point
    a, b = _off_sight(before, heading, distance), _off_sight(after, heading, distance)
    if dot(before if abs(a) < abs(b) else after, heading) > 0.0 and min(abs(a), abs(b)) <= 0.5:
        return 0  # she sees along that wall, so any shadow begins at its far end
    if min(a, b) < -1.0 and max(a, b) > 1.0:
        return 0
    return 1 if a + b > 0.0 else -1


@kernel
def _cast(chart: Record, index: int, eye: complex, cell: int, heading: complex, distance: float) -> Shadow:
    """The shadow of a vertex, with side 0 if it casts none or she does not see it."""
    side = _hidden_side(vertex_at(chart, index), heading, distance)
    if side == 0:
        return Shadow(index, 0, 0.0)
    stop = walk(chart.mesh, eye, cell, eye + scaled(heading, 2 * chart.width))
    if length(stop.point - eye) < distance - TOLERANCE:
        return Shadow(index, 0, 0.0)
    return Shadow(index, side, place_on_boundary(chart, stop))


@inlined
def _stretch(chart: Record, shadow: Shadow) -> tuple[float, float]:
    """Where a shadow's boundary starts, going counter-clockwise, and how many edges long it is."""
    start, end = (shadow.hit, float(shadow.vertex)) if shadow.side > 0 else (float(shadow.vertex), shadow.hit)
    return start, (end - start) % chart.vertex_count


@inlined
def _overlap(chart: Record, one: Shadow, other: Shadow) -> bool:
    (start, span), (other_start, other_span) = _stretch(chart, one), _stretch(chart, other)
    lead = (other_start - start) % chart.vertex_count
    return bool(lead < span - _SLIVER or chart.vertex_count - lead < other_span - _SLIVER)


@inlined
def _gap(point: complex, a: complex, b: complex) -> float:
    return length(point - nearest_on_segment(point, a, b))


@kernel
def _one_step_apart(chart: Record, eye: complex, cell: int, one: Shadow, other: Shadow) -> bool:
    """Whether he might step from one of her shadows into another, across what she sees.

    Along a straight step his bearing from her turns only one way, so their windows must face each other. The
    step and her lines of sight to its ends bound a triangle of the polygon, so their vertices see each other.
    """
    (a, b), (c, d) = window(chart, one), window(chart, other)
    if one.side == other.side or one.side * cross(unit(a - eye), unit(c - eye)) > TOLERANCE:
        return False
    if min(_gap(a, c, d), _gap(b, c, d), _gap(c, a, b), _gap(d, a, b)) > STEP:
        return False
    tip_cell = follow(chart.mesh, eye, cell, a)
    return tip_cell == NOWHERE or follow(chart.mesh, a, tip_cell, c) != NOWHERE


@kernel
def _covers(chart: Record, shadow: Shadow, heading: complex, point: complex) -> bool:
    """Whether a point lies in a shadow whose window has this heading."""
    tip, end = window(chart, shadow)
    direction = direction_into(chart, shadow)
    if direction * ahead_of(chart, point, tip) < -TOLERANCE:
        return False
    past_end = direction * ahead_of(chart, point, end)
    shuts_the_way = vertex_at(chart, int(shadow.hit)).chain != vertex_at(chart, shadow.vertex).chain
    if past_end > TOLERANCE:
        return bool(shuts_the_way)
    return shadow.side * cross(heading, point - tip) >= 0.0


@kernel
def _within_a_step(chart: Record, shadow: Shadow, eye: complex, point: complex, cell: int) -> bool:
    """Whether one straight step from a point that she sees could enter a shadow."""
    tip, end = window(chart, shadow)
    nearest = nearest_on_segment(point, tip, end)
    # Her line of sight may cut the vertex by the tolerance, and the error grows beyond it.
    slack = 2 * TOLERANCE * max(length(tip - eye), length(point - eye))
    if length(nearest - point) > STEP or shadow.side * cross(tip - eye, point - eye) > slack:
        return False  # too far, or in front of the wall that he would have to go round
    # What a point sees of her line of sight is one piece, which begins at her.
    blocked = walk(chart.mesh, point, cell, nearest)
    return length(blocked.point - nearest) <= 4 * TOLERANCE or follow(chart.mesh, point, cell, tip) != NOWHERE


@inlined
def _follows_from(
    chart: Record, belief: Record, shadow: Shadow, eye: complex, cell: int, moved: bool
) -> bool:
    """Whether a shadow overlaps one of a belief's or, if he has moved, is next to one."""
    for index in range(belief.count):
        old = shadow_at(belief, index)
        if _overlap(chart, old, shadow) or (moved and _one_step_apart(chart, eye, cell, old, shadow)):
            return True
    return bool(belief.age == 0 and belief.count == 0)


@kernel
def imagine(chart: Record, belief: Record, eye: complex, cell: int, moved: bool) -> Record:
    """What a point or a list of shadows becomes if she does not see him from `eye`.

    `moved` says that he has just moved, and she has not. The answer is scratch, good until the next call.
    """
    after, origin, origin_cell = _belief_row(chart.scratch, 0), belief.last_seen, belief.last_cell + 0
    reach = min(belief.age + moved, int(chart.width) + 1)
    _reset(after, origin, origin_cell, reach, 0)
    in_view = reach == 1 and sees(chart.mesh, eye, cell, origin, origin_cell)
    first, last = reflex_near(chart, eye, origin, reach * STEP)
    for row in range(first, last):
        index = reflex_index(chart, row)
        sight = vertex_at(chart, index).point - eye
        distance = length(sight)
        clear_of_it = in_view and distance > _BLUR
        out_of_reach = clear_of_it and abs(cross(sight, origin - eye)) > distance * STEP
        if distance <= TOLERANCE or out_of_reach:
            continue
        shadow = _cast(chart, index, eye, cell, unit(sight), distance)
        if shadow.side == 0 or not _follows_from(chart, belief, shadow, eye, cell, moved):
            continue
        if clear_of_it:
            possible = _within_a_step(chart, shadow, eye, origin, origin_cell)
        else:
            tip, end = window(chart, shadow)
            possible = _gap(origin, tip, end) <= reach + TOLERANCE or _covers(
                chart, shadow, unit(sight), origin
            )
        if possible and after.count == MOST_SHADOWS:
            widen(after, AHEAD | BEHIND)
            break
        if possible:
            after.vertices[after.count], after.hits[after.count] = (index + 1) * shadow.side, shadow.hit
            after.count += 1
    return after


@inlined
def observe(chart: Record, belief: Record, turn: Record) -> None:
    """Take in her last look, his move, and the look after it."""
    if turn.evader_cell != NOWHERE:
        _reset(belief, turn.evader, turn.evader_cell, 0, 0)
        return
    if turn.before_cell != NOWHERE:
        _reset(belief, turn.evader_before, turn.before_cell, 0, 0)
    if belief.sides != 0:
        return
    if belief.age == 0 and turn.before_cell == NOWHERE:  # her own move hid him
        copy_record(belief, imagine(chart, belief, turn.position, turn.cell, False))
    copy_record(belief, imagine(chart, belief, turn.position, turn.cell, True))
    if belief.count == 0:  # only rounding hides him, so she knows nothing
        widen(belief, AHEAD | BEHIND)


@inlined
def look_ahead(chart: Record, belief: Record, turn: Record) -> None:
    """Take in the look that ends her move, supposing that it does not show him."""
    if belief.count != 0 and turn.target != turn.position:
        cell = follow(chart.mesh, turn.position, turn.cell, turn.target)
        if cell != NOWHERE:
            copy_record(belief, imagine(chart, belief, turn.target, cell, False))

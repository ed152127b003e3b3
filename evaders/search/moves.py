"""His moves. Strategies fail at exact places that sampling never hits, so most are geometric."""

import math

from arena.geometry.points import between, cross, dot, length, scaled
from arena.geometry.sight import NOWHERE, edge_row, follow, walk
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, call, inlined, kernel
from envs.team import in_view, nearest_robot
from envs.view import ray
from evaders.search.tables import (
    MIX,
    Intent,
    Move,
    below,
    corner_row,
    footprint_row,
    game_of,
    point_row,
    uniform,
    value_of,
)

_SIXTEENTHS = tuple(complex(math.cos(k * math.pi / 8), math.sin(k * math.pi / 8)) for k in range(4))
_QUARTERS = (1 + 0j, 1j, -1 + 0j, -1j)
_FARTHEST = 200.0
_BAND = math.sqrt(3) / 2
_REDRAWS = 7


@inlined
def _sign(search: Record) -> float:
    return 2.0 * below(search, 2) - 1.0


@inlined
def _direction(vector: complex) -> complex:
    size = length(vector)
    return scaled(vector, 1.0 / size) if size > 0.0 else 1 + 0j


@kernel
def in_disc(search: Record) -> complex:
    while True:
        point = complex(2.0 * uniform(search) - 1.0, 2.0 * uniform(search) - 1.0)
        if dot(point, point) <= 1.0:
            return point


@kernel
def small_length(search: Record) -> float:
    """Zero, or a length up to a half on any scale that is still far above the tolerance."""
    scale = below(search, 8)
    if scale == 0:
        return 0.0
    return (1.0 + uniform(search)) / (4 << below(search, 4 if scale < 5 else 14))


@inlined
def _right(memory: Record) -> complex:
    """Her x axis, or the map's if she has none."""
    return memory.right if dot(memory.right, memory.right) > 0.5 else 1 + 0j


@kernel
def _near_corner(search: Record, state: Record) -> Record:
    """A vertex met on a short random walk through the cells round him, favouring near and reflex ones."""
    edges, cell = game_of(search).mesh.edges, state.evader_cell
    best, least = 0, math.inf
    for _ in range(2 + below(search, 5)):
        edge = edge_row(edges, 3 * cell + below(search, 3))
        cost = dot(edge.start - state.evader, edge.start - state.evader) + 0.5
        if not corner_row(search.corners, edge.vertex).reflex:
            cost *= 4.0
        if cost < least:
            best, least = edge.vertex, cost
        if edge.twin != NOWHERE:
            cell = edge_row(edges, edge.twin).cell
    return corner_row(search.corners, best)


@kernel
def _by_line(search: Record, evader: complex, through: complex, along: complex) -> complex:
    """A point on or just beside a line: a full step from him, or the nearest, or one between."""
    aside = cross(along, through - evader) + _sign(search) * small_length(search)
    reach = math.sqrt(max(0.0, game_of(search).speed ** 2 - aside * aside))
    choice = below(search, 4)
    fraction = 0.0 if choice == 0 else uniform(search) if choice == 1 else 1.0
    return evader + along * complex(_sign(search) * fraction * reach, aside)


@inlined
def _offset_goal(search: Record, state: Record) -> complex:
    right, radius = _right(state.memory), min(game_of(search).radius, STEP)
    choice, side = below(search, 8), _sign(search)
    if choice < 2:
        height = side * choice * _BAND * radius
        return _by_line(search, state.evader, state.pursuer + scaled(right * 1j, height), right)
    # Her offset, as it stands or after a full step of hers.
    x = (0.0, radius / 2, radius / 2, STEP, STEP + radius / 2, STEP - radius / 2)[choice - 2]
    if x >= STEP:
        side = math.copysign(1.0, dot(state.evader - state.pursuer, right))
    return _by_line(search, state.evader, state.pursuer + scaled(right, side * x), right * 1j)


@inlined
def _goal(search: Record, slot: Record, move: int) -> complex:
    state = slot.state
    if move == Move.OFFSET:
        return _offset_goal(search, state)
    # Where she is, or where she will be if she repeats her move.
    eye = state.pursuer + scaled(state.pursuer - slot.pursuer_before, below(search, 3) // 2)
    if move == Move.RANGE:
        bearing = _direction(state.evader - eye + in_disc(search))
        game = game_of(search)
        edge = game.sight_range if game.sight_range < math.inf and below(search, 2) else game.radius
        return eye + scaled(bearing, edge + STEP * below(search, 2) + small_length(search))
    corner = _near_corner(search, state)
    if move == Move.LEVEL:
        return _by_line(
            search, state.evader, corner.point, _right(state.memory) * _QUARTERS[below(search, 2)]
        )
    if move == Move.CORNER:
        return corner.point + scaled(corner.inward + in_disc(search), small_length(search))
    edge_on = _direction(corner.point - eye)
    beyond = dot(state.evader - corner.point, edge_on) > -0.5
    start = state.evader if beyond else corner.point + scaled(edge_on, uniform(search))
    return _by_line(search, start, corner.point, edge_on)


@inlined
def _course(slot: Record) -> complex:
    return _direction(slot.aim if slot.intent == Intent.HEADING else slot.state.evader - slot.evader_before)


@inlined
def _bend(search: Record, slot: Record) -> None:
    """Take a new circle, or vary the one that he is on. With no heading yet, he sets off across her view."""
    course = _course(slot)
    if slot.state.evader == slot.evader_before:
        course = _direction(slot.state.evader - slot.state.pursuer) * _direction(0.5 + in_disc(search))
    if slot.intent == Intent.CURVE and below(search, 2):
        slot.bend *= 1.0 + _sign(search) * small_length(search)
    else:
        slot.bend = _sign(search) * (1.0 + uniform(search)) / (4 << below(search, 5))
    slot.intent, slot.aim = Intent.CURVE.value, scaled(course, game_of(search).speed)


@inlined
def _stride(search: Record, slot: Record) -> None:
    choice = below(search, 8)
    if choice < 2 or slot.stride == 0.0:
        slot.stride = (0.5, -0.5, uniform(search), -uniform(search))[below(search, 4)]
    elif choice < 4:
        slot.stride += _sign(search) * small_length(search)
    slot.intent, slot.aim = Intent.STRIDE.value, scaled(_course(slot), slot.stride * game_of(search).speed)


@kernel
def _orbit(search: Record, slot: Record) -> None:
    """Find the middle of the open space by halving chords, and take about the widest circle that fits."""
    game, state = game_of(search), slot.state
    centre, cell, radius = complex(state.evader), state.evader_cell, math.inf
    chord = scaled(_near_corner(search, state).onward, _FARTHEST) * _QUARTERS[below(search, 2)]
    for turn in range(4):
        one, other = (
            walk(game.mesh, centre, cell, centre + chord),
            walk(game.mesh, centre, cell, centre - chord),
        )
        middle = walk(game.mesh, centre, cell, between(one.point, other.point, 0.5))
        centre, cell, chord = middle.point, middle.cell, chord * 1j
        radius = min(radius, length(one.point - other.point) / 2) if turn >= 2 else radius
    radius = max(radius * (0.995 - small_length(search) / 2), game.speed)
    side = math.copysign(1.0, cross(state.evader - centre, _course(slot) + in_disc(search)))
    slot.intent, slot.aim, slot.bend = Intent.ORBIT.value, centre, side * radius


@inlined
def _recall(search: Record, slot: Record) -> None:
    """Follow the remembered game that goes on longest: the one that he is on, or one that he meets."""
    key = footprint_row(search.trail, slot.trail).key
    value, rest = value_of(search, key), 0
    if value.key == key:
        rest = value.rest
    if slot.intent == Intent.RECALL:
        followed = value_of(search, slot.recall)
        if followed.key == slot.recall and followed.rest > rest:
            value, rest = followed, followed.rest
    if rest:
        slot.intent, slot.aim, slot.recall = Intent.RECALL.value, value.target, value.following
    elif slot.intent == Intent.RECALL:
        slot.intent, slot.aim = Intent.HEADING.value, slot.state.evader - slot.evader_before


@kernel
def _dash(search: Record, state: Record) -> complex:
    """The best of a few headings by the room ahead, each drawn nearer the best so far."""
    best, most, spread = 0j, -1.0, 2.0
    for _ in range(4 + below(search, 8)):
        heading = _direction(best + scaled(in_disc(search), spread))
        room = ray(game_of(search).mesh, state.evader, state.evader_cell, heading, _FARTHEST, STEP)[0]
        if room > most:
            best, most = heading, room
        spread *= 0.65
    return best


@inlined
def _heading(search: Record, slot: Record, move: int) -> complex:
    state = slot.state
    if move == Move.STILL:
        return 0j
    if move == Move.ACROSS:
        return scaled(_right(state.memory), _sign(search))
    if move == Move.COMPASS:
        return _right(state.memory) * _QUARTERS[below(search, 4)] * _SIXTEENTHS[max(0, below(search, 5) - 1)]
    if move == Move.WALL:
        corner = _near_corner(search, state)
        return scaled(corner.onward if below(search, 2) else corner.backward, _sign(search))
    if move == Move.DASH:
        return _dash(search, state)
    if move == Move.GRAZE:
        corner = _near_corner(search, state)
        return _direction(corner.point + scaled(corner.inward, small_length(search) / 8) - state.evader)
    if move == Move.REVERSE:
        return -_course(slot)
    point = in_disc(search)
    if move == Move.AWAY:
        return _direction(_direction(state.evader - nearest_robot(state)) + point)
    if move == Move.PARTIAL:
        choice = below(search, 3)
        return (
            _direction(point) if choice == 0 else scaled(point, small_length(search) if choice == 1 else 1.0)
        )
    return point


@inlined
def _within_reach(search: Record, slot: Record, target: complex) -> complex:
    """The point nearest the target that is at most his speed away."""
    here, speed = complex(slot.state.evader), game_of(search).speed
    return target if length(target - here) <= speed else here + scaled(_direction(target - here), speed)


@inlined
def _intended(search: Record, slot: Record) -> complex:
    if slot.intent == Intent.ORBIT:
        out, speed = slot.state.evader - slot.aim, game_of(search).speed
        # He closes on the circle gently, since every sharp turn lets her gain.
        inward = speed / (2 * abs(slot.bend)) + 3.0 * (length(out) / abs(slot.bend) - 1.0)
        heading = _direction(out) * _direction(complex(-inward, math.copysign(1.0, slot.bend)))
        return slot.state.evader + scaled(heading, speed)
    if slot.intent == Intent.HEADING or slot.intent == Intent.CURVE or slot.intent == Intent.STRIDE:
        return slot.state.evader + slot.aim
    return slot.evader_before if slot.intent == Intent.SHUTTLE else slot.aim


@inlined
def _choose(search: Record, slot: Record, move: int) -> None:
    if move >= Move.LATTICE:
        step = point_row(search.steps, move - Move.LATTICE.value).point
        slot.intent, slot.aim = Intent.HEADING.value, scaled(step, search.spacing)
    elif move == Move.BACK:
        slot.intent = Intent.SHUTTLE.value
    elif move == Move.BEND:
        _bend(search, slot)
    elif move == Move.STRIDE:
        _stride(search, slot)
    elif move == Move.ORBIT:
        _orbit(search, slot)
    elif move == Move.NUDGE:
        target = _within_reach(search, slot, _intended(search, slot)) + scaled(
            in_disc(search), small_length(search)
        )
        slot.intent, slot.aim = Intent.HEADING.value, target - slot.state.evader
    elif move == Move.GUIDED or move == Move.GUIDED_NOISY:
        search.advice.noise = 0j if move == Move.GUIDED else in_disc(search)
        search.advice.target = slot.state.evader
        call(search.advise, (search.guide, search.game, slot.state, search.advice))
        step = search.advice.target - slot.state.evader
        slot.intent, slot.aim = Intent.HEADING.value, step if math.isfinite(dot(step, step)) else 0j
    elif Move.CORNER.value <= move <= Move.LEVEL.value:
        slot.intent, slot.aim = Intent.GOAL.value, _goal(search, slot, move)
    else:
        slot.intent, slot.aim = (
            Intent.HEADING.value,
            scaled(_heading(search, slot, move), game_of(search).speed),
        )


@inlined
def lattice_neighbour(search: Record, point: complex, step: int) -> complex:
    """Where a step leads from a lattice point. A site has the same bits however it is reached."""
    origin, spacing, offset = search.lattice_origin, search.spacing, point_row(search.steps, step).point
    i = math.floor((point.real - origin.real) / spacing + 0.5) + offset.real
    j = math.floor((point.imag - origin.imag) / spacing + 0.5) + offset.imag
    return complex(origin.real + spacing * i, origin.imag + spacing * j)


@kernel
def _reaches(search: Record, state: Record, site: complex) -> bool:
    speed = game_of(search).speed
    near = dot(site - state.evader, site - state.evader) <= speed * (speed + TOLERANCE / 8)
    return near and follow(game_of(search).mesh, state.evader, state.evader_cell, site) != NOWHERE


@kernel
def _on_lattice(search: Record, state: Record, target: complex) -> complex:
    """The lattice point nearest the target among those that he can walk to."""
    best, least = state.evader, dot(target - state.evader, target - state.evader)
    for step in range(search.step_count):
        site = lattice_neighbour(search, state.evader, step)
        miss = dot(target - site, target - site)
        if miss < least and _reaches(search, state, site):
            best, least = site, miss
    return best


@kernel
def _draw(search: Record, slot: Record, move: int) -> complex:
    if move == Move.LASTING or move == Move.PROBING:
        move = int(search.mixes[move - Move.LASTING.value, below(search, MIX)])
    if move == Move.RECALL or (move == Move.KEEP and slot.intent == Intent.RECALL):
        _recall(search, slot)
    elif move != Move.KEEP:
        _choose(search, slot, move)
    elif slot.intent == Intent.STRIDE:
        slot.intent, slot.aim = Intent.HEADING.value, scaled(_direction(slot.aim), game_of(search).speed)
    if slot.intent == Intent.CURVE:
        slot.aim = scaled(_direction(slot.aim * complex(1.0, slot.bend)), game_of(search).speed)
    target = _intended(search, slot)
    if move >= Move.LATTICE:
        site = lattice_neighbour(search, slot.state.evader, move - Move.LATTICE.value)
        if _reaches(search, slot.state, site):
            return site
    if search.spacing:
        return _on_lattice(search, slot.state, _within_reach(search, slot, target))
    return target


@inlined
def _survives(search: Record, slot: Record, target: complex) -> bool:
    """Whether a move ends beyond her reach, or out of her sight."""
    game, state = game_of(search), slot.state
    stop = walk(game.mesh, state.evader, state.evader_cell, _within_reach(search, slot, target))
    if not game.detect and length(stop.point - nearest_robot(state)) > game.radius + STEP:
        return True
    return not in_view(game, state, stop.point, stop.cell)


@inlined
def next_target(search: Record, slot: Record, move: int) -> complex:
    """Choose a `Move` for the slot, and give the point that he now heads for.

    Near her, most probing moves only get him caught, so he usually draws again until one does not.
    """
    target = _draw(search, slot, move)
    if move == Move.PROBING and below(search, 10):
        for _ in range(_REDRAWS):
            if _survives(search, slot, target):
                break
            target = _draw(search, slot, move)
    return target

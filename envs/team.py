"""Her robots in the compiled game: what they see, and how they move.

A record that holds a team has `pursuer` and `pursuer_cell` for the first robot, and ends with a `TEAM`. A
single pursuer is a team without partners.
"""

import math

from arena.geometry.bodies import body_in_sight, glide
from arena.geometry.points import cross, dot, length, turned, wrapped
from arena.geometry.sight import NOWHERE, sees, walk
from arena.geometry.visibility import VIEW
from arena.rules import MAX_ROBOTS, STEP, TOLERANCE
from arena.system.jit import Record, call, inlined, item_reader, kernel, mix, row_reader, shared, struct, word
from pursuers.protocol import Trouble, order_of

_HEADING = [("heading", "f8"), ("facing", "c16")]  # in radians, and as a unit vector
POSE = struct([*_HEADING, ("point", "c16"), ("cell", "i8")])
TEAM = struct([*_HEADING, ("used", "i8"), ("partners", POSE, (MAX_ROBOTS - 1,))])

partner, _view = item_reader(TEAM), row_reader(VIEW)


@inlined
def _in_cone(game: Record, facing: complex, gap: complex) -> bool:
    return bool(game.edge.real * abs(cross(facing, gap)) - game.edge.imag * dot(facing, gap) <= TOLERANCE)


@shared
def _sees_with_care(
    game: Record, eye: complex, cell: int, facing: complex, him: complex, his_cell: int
) -> bool:
    """`_robot_sees`, where she has a cone or he has a body."""
    gap = him - eye
    covered = dot(gap, gap) <= (game.sight_range + TOLERANCE) ** 2
    covered = covered and (game.half_view >= math.pi or _in_cone(game, facing, gap))
    if covered and sees(game.mesh, eye, cell, him, his_cell):
        return True
    if not game.evader_radius:
        return False
    view = _view(game.scope, 0)
    return body_in_sight(view, eye, cell, facing, game.half_view, game.sight_range, him, game.evader_radius)


@inlined
def _robot_sees(game: Record, eye: complex, cell: int, facing: complex, him: complex, his_cell: int) -> bool:
    if dot(him - eye, him - eye) > game.farthest:
        return False
    if game.careful:
        return _sees_with_care(game, eye, cell, facing, him, his_cell)
    return sees(game.mesh, eye, cell, him, his_cell)


@kernel
def _partner_sees(game: Record, team: Record, him: complex, his_cell: int, within: float) -> bool:
    for index in range(team.used):
        robot = partner(team, index)
        near = dot(him - robot.point, him - robot.point) <= within
        if near and _robot_sees(game, robot.point, robot.cell, robot.facing, him, his_cell):
            return True
    return False


@inlined
def in_view(game: Record, at: Record, him: complex, his_cell: int) -> bool:
    """Whether any robot of the team in `at` would see him at a point."""
    if _robot_sees(game, at.pursuer, at.pursuer_cell, at.team.facing, him, his_cell):
        return True
    return bool(at.team.used) and _partner_sees(game, at.team, him, his_cell, math.inf)


@kernel
def _team_catches(game: Record, state: Record, within: float) -> bool:
    him, gap = state.evader, state.evader - state.pursuer
    eye, cell, near = state.pursuer, state.pursuer_cell, dot(gap, gap) <= within
    if near and _robot_sees(game, eye, cell, state.team.facing, him, state.evader_cell):
        return True
    return _partner_sees(game, state.team, him, state.evader_cell, within)


@inlined
def caught(game: Record, state: Record) -> bool:
    """Whether she has reached her goal: he is in sight, and for a capture, near a robot that sees him."""
    if not state.in_sight or game.detect:
        return bool(state.in_sight)
    gap, within = state.evader - state.pursuer, (game.radius + TOLERANCE) ** 2
    return _team_catches(game, state, within) if state.team.used else bool(dot(gap, gap) <= within)


@inlined
def nearest_robot(state: Record) -> complex:
    """Where the robot stands that is nearest to him."""
    best = complex(state.pursuer)
    for index in range(state.team.used):
        point = partner(state.team, index).point
        if dot(point - state.evader, point - state.evader) < dot(best - state.evader, best - state.evader):
            best = point
    return best


@kernel
def team_digest(team: Record) -> int:
    """64 bits that stand for every heading, and the partners' positions."""
    digest = word(team, 0)
    for index in range(team.used):
        robot = partner(team, index)
        digest = mix(mix(mix(digest, word(robot, 0)), word(robot, 3)), word(robot, 4))
    return digest


@inlined
def _brief(order: Record, point: complex, cell: int, heading: float) -> None:
    order.position, order.cell, order.heading = point, cell, heading
    order.target, order.target_heading = point, math.nan


@inlined
def ask(game: Record, at: Record, memory: Record) -> bool:
    """Ask her for her move. What she sees of him must be in `game.turn`. Returns False if she gives none."""
    turn = game.turn
    _brief(turn, at.pursuer, at.pursuer_cell, at.team.heading)
    for index in range(turn.used):
        robot = partner(at.team, index)
        _brief(order_of(turn, index), robot.point, robot.cell, robot.heading)
    turn.branches, turn.trouble = 0, 0
    call(game.move, (game.chart, memory, turn))
    game.aborted |= turn.trouble == Trouble.ABORT
    way = dot(turn.target - at.pursuer, turn.target - at.pursuer)
    for index in range(turn.used):
        way += dot(order_of(turn, index).target, order_of(turn, index).target)
    return bool(turn.trouble == Trouble.NONE and math.isfinite(way))


@inlined
def _drive(game: Record, point: complex, cell: int, target: complex) -> tuple[float, int]:
    """The margin by which one robot's move is legal, and the cell where it ends."""
    stop, margin = walk(game.mesh, point, cell, target), STEP - length(target - point)
    if stop.wall != NOWHERE:
        margin = min(margin, -length(target - stop.point), -2 * TOLERANCE)
    elif game.body_radius and target != point:
        overlap = glide(game.walls, point, target, game.body_radius)[1]
        margin = min(margin, -overlap) if overlap else margin
    return margin, stop.cell


@kernel
def _turn(game: Record, robot: Record, way: complex, wanted: float) -> float:
    """Turn a robot as she wants, or else toward its way of travel. Returns the margin of that turn."""
    heading, margin = float(robot.heading), math.inf
    if math.isfinite(wanted):
        heading, margin = wrapped(wanted), game.turn_rate - abs(wrapped(wanted - robot.heading))
    elif length(way) > TOLERANCE:
        heading = turned(robot.heading, math.atan2(way.imag, way.real), game.turn_rate)
    if heading != robot.heading:
        robot.heading, robot.facing = heading, complex(math.cos(heading), math.sin(heading))
    return margin


@kernel
def _move_partners(game: Record, team: Record) -> float:
    least = math.inf
    for index in range(team.used):
        robot, order = partner(team, index), order_of(game.turn, index)
        margin, robot.cell = _drive(game, robot.point, robot.cell, order.target)
        least = min(least, margin, _turn(game, robot, order.target - robot.point, order.target_heading))
        robot.point = order.target
    return least


@inlined
def carry_out(game: Record, at: Record) -> float:
    """Make the moves that `ask` got, legal or not. Returns the margin of the least legal."""
    turn = game.turn
    margin, at.pursuer_cell = _drive(game, at.pursuer, at.pursuer_cell, turn.target)
    if game.headed or math.isfinite(turn.target_heading):
        margin = min(margin, _turn(game, at.team, turn.target - at.pursuer, turn.target_heading))
    at.pursuer = turn.target
    return min(margin, _move_partners(game, at.team)) if at.team.used else margin

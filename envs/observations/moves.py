"""The `moves` observation: where each discrete move would put him. Learned policies read it."""

import math

from arena.geometry.bodies import glide
from arena.geometry.points import Frame, dot, length, scaled, x_in, y_in
from arena.geometry.sight import walk
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, kernel, struct
from envs.observations.ranges import squash
from envs.team import in_view
from envs.view import (
    HEADINGS,
    MOVES,
    ONWARD,
    direction_of,
    heading_to,
    her_right,
    his_frame,
    next_corner,
    ray,
)
from pursuers.protocol import HOLDING

# Lengths are squashed. "Ahead" is +x in his frame, the side of her that he is on.
SITUATION = (
    "in_sight",
    "forward",  # 1 if he is on the side that she sweeps toward, else -1
    "height",  # above her horizontal
    "headroom",
    "room_ahead",
    "room_behind",
    "her_room_ahead",
    "her_room_behind",
    "corner_forward",  # from her to the next corner on his way to the far end
    "corner_height",
    "beyond_corner",  # from that corner to the far end
)
MOVE_FEATURES = (
    "forward",  # his displacement along her sweep, over his speed
    "across",  # the size of his displacement along her horizontal
    "climb",
    "room",  # how much farther he could go that way
    "hidden",
    "caught",  # in her sight and within the capture radius
    "exposed",  # in her sight and within a step more
    "low",  # so near her horizontal that one step along it reaches him
    "slack",  # how far she could advance in a step that leaves her within half a radius of his x
    "height",  # above her horizontal, less that slack
    "cornered",  # in her sight and within the capture radius of where that step ends
    "distance",
    "blocks",  # a wall cuts her horizontal short of that step: 1 along her sweep, -1 against it
    "her_room",  # the length of her horizontal on the side where he lands
    "in_line",  # in her sight and within half a radius of her x
    "progress",  # toward the next corner
    "lead",  # how much nearer that corner he is than she
)
MOVE_RAY_LENGTH = 16.0

OUTLOOK = struct(
    [
        ("rook", "f4"),
        ("situation", [(name, "f4") for name in SITUATION]),
        ("moves", [(name, "f4", (MOVES,)) for name in MOVE_FEATURES]),
    ]
)


@inlined
def _her_room(game: Record, state: Record, heading: complex) -> float:
    if (
        state.pursuer_cell < 0 or state.team.used
    ):  # an illegal move may end anywhere, and a team has no one line
        return 0.0
    return ray(game.mesh, state.pursuer, state.pursuer_cell, heading, MOVE_RAY_LENGTH, STEP)[0]


@inlined
def _probe_moves(game: Record, state: Record, frame: Frame, corner: complex, moves: Record) -> None:
    """Set `hidden`. Leave each heading in `across` and `climb`, and the whole way to the wall in `room`."""
    for move in range(MOVES):
        heading = heading_to(state.evader, corner) if move == ONWARD else direction_of(frame, move)
        room, cell = 0.0, state.evader_cell
        if heading != 0:
            room, cell = ray(
                game.mesh, state.evader, cell, heading, max(MOVE_RAY_LENGTH, game.speed), game.speed
            )
        if game.evader_radius and heading != 0:
            room *= glide(game.walls, state.evader, state.evader + scaled(heading, room), game.evader_radius)[
                0
            ]
            cell = walk(
                game.mesh,
                state.evader,
                state.evader_cell,
                state.evader + scaled(heading, min(room, game.speed)),
            ).cell
        landing = state.evader + scaled(heading, min(room, game.speed))
        moves.hidden[move] = not in_view(game, state, landing, cell)
        moves.across[move], moves.climb[move] = dot(heading, frame.right), dot(heading, frame.up)
        moves.room[move] = room


@inlined
def _describe_moves(
    game: Record, here: complex, corner: complex, forward: float, ahead: float, behind: float, moves: Record
) -> None:
    """The rest of the features. This loop is free of calls and branches, so that it runs on whole vectors."""
    radius, speed = game.radius, game.speed
    reach = radius + TOLERANCE
    for move in range(MOVES):
        stride, seen = min(moves.room[move], speed), moves.hidden[move] == 0.0
        shift = complex(moves.across[move] * stride, moves.climb[move] * stride)
        there = here + shift
        distance, aside = length(there), abs(there.real)
        chase = max(0.0, min(STEP, aside - 0.5 * radius))
        slack = math.sqrt(STEP - chase * chase)
        beyond, above = max(0.0, aside - STEP), max(0.0, there.imag - slack)
        her_room = ahead if there.real >= 0.0 else behind
        side = forward if there.real >= 0.0 else -forward
        moves.forward[move] = forward * shift.real / speed
        moves.across[move] = abs(shift.real) / speed
        moves.climb[move] = shift.imag / speed
        moves.room[move] = squash(moves.room[move] - stride)
        moves.caught[move] = seen & (distance <= reach)
        moves.exposed[move] = seen & (distance <= reach + STEP)
        moves.low[move] = beyond * beyond + there.imag * there.imag <= reach * reach
        moves.slack[move] = slack
        moves.height[move] = squash(there.imag - slack)
        moves.cornered[move] = seen & ((aside - chase) * (aside - chase) + above * above <= reach * reach)
        moves.distance[move] = squash(distance)
        moves.blocks[move] = side if her_room < chase - TOLERANCE else 0.0
        moves.her_room[move] = squash(her_room)
        moves.in_line[move] = seen & (aside <= 0.5 * reach)
        moves.progress[move] = (length(corner - here) - length(corner - there)) / speed
        moves.lead[move] = squash(length(corner) - length(corner - there))


@kernel
def observe_moves(game: Record, state: Record, far_end: Record, out: Record) -> None:
    """Fill an `OUTLOOK` record."""
    frame, now, moves = his_frame(state), out.situation, out.moves
    here = complex(x_in(frame, state.evader), y_in(frame, state.evader))
    forward = 1.0 if dot(frame.right, her_right(state)) > 0.0 else -1.0
    ahead, behind = _her_room(game, state, frame.right), _her_room(game, state, -frame.right)
    bend = next_corner(game.mesh, state.evader, state.evader_cell, far_end)
    corner = complex(x_in(frame, bend), y_in(frame, bend))
    _probe_moves(game, state, frame, bend, moves)
    _describe_moves(game, here, corner, forward, ahead, behind, moves)
    out.rook = state.memory.mode == HOLDING
    now.in_sight, now.forward, now.height = state.in_sight, forward, squash(here.imag)
    now.headroom = moves.room[HEADINGS // 4]
    now.room_ahead, now.room_behind = moves.room[0], moves.room[HEADINGS // 2]
    now.her_room_ahead, now.her_room_behind = squash(ahead), squash(behind)
    now.corner_forward, now.corner_height = squash(forward * corner.real), squash(corner.imag)
    now.beyond_corner = squash(length(far_end.point - bend))

"""The `ranges` observation, which describes the position."""

from arena.geometry.points import Frame, cross, dot, scaled, x_in, y_in
from arena.system.jit import Record, inlined, kernel, struct
from envs.observations.walls import room_both_ways
from envs.team import nearest_robot
from envs.view import (
    HEADINGS,
    direction_of,
    her_right,
    his_frame,
)
from pursuers.protocol import MODES

RAYS = 8
RAY_LENGTH = 8.0

RANGES = struct(
    [
        ("evader", "f4", (2,)),  # in the polygon's bounding square
        ("pursuer", "f4", (2,)),
        ("offset", "f4", (2,)),  # from her to him, in the action frame, squashed
        ("in_sight", "f4"),
        ("mode", "f4", (MODES,)),  # one-hot
        ("her_right", "f4", (2,)),  # her x axis on the map
        ("mirror", "f4", (2,)),  # the signs that turn her frame into his
        ("ranges", "f4", (RAYS,)),  # counter-clockwise from the action frame's x axis, over RAY_LENGTH
    ]
)


@inlined
def squash(distance: float) -> float:
    """Into (-1, 1), keeping most detail within a few steps."""
    return distance / (abs(distance) + 3.0)


@inlined
def put(pair: Record, point: complex) -> None:
    pair[0], pair[1] = max(-1.0, min(1.0, point.real)), max(-1.0, min(1.0, point.imag))


@kernel
def observe_ranges(
    game: Record, state: Record, frame: Frame, walls: Record, middle: complex, half: float, out: Record
) -> None:
    """Fill a `RANGES` record. The polygon's bounding square has that middle and half-width."""
    put(out.evader, scaled(state.evader - middle, 1.0 / half))
    put(out.pursuer, scaled(nearest_robot(state) - middle, 1.0 / half))
    put(out.offset, complex(squash(x_in(frame, state.evader)), squash(y_in(frame, state.evader))))
    out.in_sight = state.in_sight
    for mode in range(MODES):
        out.mode[mode] = state.memory.mode == mode
    right, his = her_right(state), his_frame(state)
    put(out.her_right, right)
    put(out.mirror, complex(dot(right, his.right), cross(right, his.up)))
    for index in range(RAYS // 2):
        heading = direction_of(frame, index * (HEADINGS // RAYS))
        ahead, behind = room_both_ways(game.mesh, walls, state.evader, state.evader_cell, heading, RAY_LENGTH)
        out.ranges[index], out.ranges[index + RAYS // 2] = ahead / RAY_LENGTH, behind / RAY_LENGTH

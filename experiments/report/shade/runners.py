"""The compiled part of the shading: evaders who might have been, and the outline of where they are.

Each square has at most one *runner*. He has made only legal moves, she has never seen him since she last saw
the real evader, and he is at the square's site or on his way there.
"""

import math

import numpy as np
from numpy.typing import NDArray

from arena.geometry.arrays import Points
from arena.geometry.bodies import glide
from arena.geometry.points import between, length, scaled
from arena.geometry.sight import NOWHERE, follow, sees
from arena.rules import TOLERANCE
from arena.system.jit import Record, inlined, kernel, struct
from experiments.report.shade.horizons import sighted

RUNNER = struct(
    [
        ("at", "c16"),
        ("cell", "i8"),  # NOWHERE if the square has no runner
        ("gap", "f8"),  # from him to the site
        ("queued", "i8"),
        ("sides", "i8"),  # while outlining: 16 if the square is shaded, and a bit for each side done
    ]
)

_Table = NDArray[np.void]
_Integers = NDArray[np.int64]
_Flags = NDArray[np.bool_]
_SHADED = 16
# From a square's middle to the outline, in squares. At a wall or her view it overshoots, to be cut exactly.
_SIDE, _OVERSHOOT = 0.5, 1.2


@inlined
def _offer(game: Record, square: Record, runner: Record, start: complex, cell: int) -> bool:
    """Give a square a runner from `start`, if that is nearer than its own and no wall is in the way."""
    gap = length(square.site - start)
    if gap >= runner.gap - TOLERANCE or not sees(game.mesh, start, cell, square.site, square.cell):
        return False
    if game.evader_radius and glide(game.walls, start, square.site, game.evader_radius)[1]:
        return False
    runner.at, runner.cell, runner.gap = start, cell, gap
    return True


@kernel
def spread(
    game: Record, squares: _Table, runners: _Table, queue: _Integers, him: complex, his_cell: int, home: int
) -> None:
    """His move. The real evader, and each runner who can reach his site, send runners to the sites beyond."""
    count, speed = len(squares), game.speed
    if home != NOWHERE:
        for near in squares[home].around:
            if near != NOWHERE:
                _offer(game, squares[near], runners[near], him, his_cell)
    head = tail = 0
    for index in range(count):
        if runners[index].gap <= speed:
            queue[tail], runners[index].queued = index, 1
            tail += 1
    while head < tail:
        index = queue[head % count]
        head += 1
        sender = runners[index]
        sender.queued = 0
        for step in range(8):
            near = squares[index].around[step]
            if near == NOWHERE or runners[near].gap == 0.0:
                continue
            runner = runners[near]
            taken = _offer(game, squares[near], runner, sender.at, sender.cell)
            if taken and runner.gap <= speed and not runner.queued:
                queue[tail % count], runner.queued = near, 1
                tail += 1
    for index in range(count):
        square, runner = squares[index], runners[index]
        if runner.gap <= speed:
            runner.at, runner.cell, runner.gap = square.site, square.cell, 0.0
        elif runner.cell != NOWHERE:
            ahead = between(runner.at, square.site, speed / runner.gap)
            runner.at, runner.cell = ahead, follow(game.mesh, runner.at, runner.cell, ahead)
            runner.gap = math.inf if runner.cell == NOWHERE else runner.gap - speed


@kernel
def look(runners: _Table, horizon: Record, sites_seen: _Flags) -> None:
    """Remove the runners that she sees."""
    for index in range(len(runners)):
        runner = runners[index]
        if sites_seen[index] if runner.gap == 0.0 else runner.cell != NOWHERE and sighted(horizon, runner.at):
            runner.cell, runner.gap = NOWHERE, math.inf


@inlined
def _is_shaded(runners: _Table, index: int) -> bool:
    return index != NOWHERE and runners[index].sides != 0


@kernel
def outline(
    game: Record,
    squares: _Table,
    runners: _Table,
    size: float,
    home: int,
    sites_seen: _Flags,
    points: Points,
    rings: _Integers,
) -> int:
    """Walk round the squares that hold their runner or him. Fills in each point, as a place, and its ring.

    A contouring library would need the squares as a full grid, which for a thin slanted map has millions.
    """
    for index in range(len(squares)):
        runners[index].sides = _SHADED if runners[index].gap <= size / 2 or index == home else 0
    count = ring = 0
    # A body's sites keep off the walls, and the outline goes on from them as far as the body does.
    at_wall = min(game.evader_radius / size, _OVERSHOOT) if game.evader_radius else _OVERSHOOT
    for first in range(len(squares)):
        for first_side in range(4 if runners[first].sides else 0):
            if _is_shaded(runners, squares[first].around[first_side]):
                continue
            index, side, before = first, first_side, count
            while not runners[index].sides >> side & 1:
                runners[index].sides |= 1 << side
                beyond, out = squares[index].around[side], at_wall
                if beyond != NOWHERE:
                    seen = not game.evader_radius and sites_seen[beyond]
                    out = _OVERSHOOT if seen else _SIDE
                middle = squares[index].exact if game.evader_radius else squares[index].place
                heading = complex((1 - side) * (1 - side % 2), (2 - side) * (side % 2))
                points[count], rings[count] = middle + scaled(heading, out), ring
                count += 1
                ahead = squares[index].around[(side + 1) % 4]
                if not _is_shaded(runners, ahead):
                    side = (side + 1) % 4
                elif _is_shaded(runners, squares[ahead].around[side]):
                    index, side = squares[ahead].around[side], (side + 3) % 4
                else:
                    index = ahead
            ring += count > before
    return count

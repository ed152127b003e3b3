"""The distances to the walls, which are most of the cost of the `ranges` observation.

Following a ray from cell to cell is a chain of branches that the processor cannot foresee. In a small map it
is quicker to try every wall, several at a time, for two opposite rays at once.
"""

import math

import numpy as np
from numpy.typing import NDArray

from arena.geometry.points import cross
from arena.mesh import Mesh
from arena.rules import STEP, TOLERANCE
from arena.system.jit import Record, inlined, kernel, struct
from envs.view import GRAZE, ray

_MOST_WALLS, _LANES = 128, 8
# Each wall's start, and the vector to its end. The last are repeated, up to a multiple of `_LANES`.
WALLS = struct([("count", "i8"), *((name, "f8", (_MOST_WALLS,)) for name in ("x", "y", "dx", "dy", "slack"))])


def walls_of(mesh: Mesh) -> NDArray[np.void]:
    """A `WALLS`, whose count is 0 if the map has too many."""
    walls = np.zeros((), WALLS)
    if len(mesh.points) <= _MOST_WALLS:
        starts, ends = (
            np.resize(points, _MOST_WALLS) for points in (mesh.points, mesh.points[mesh.following])
        )
        count, along = _LANES * math.ceil(len(mesh.points) / _LANES), ends - starts
        walls[()] = count, starts.real, starts.imag, along.real, along.imag, 2 * TOLERANCE * np.abs(along)
    return walls


@inlined
def _bits(distance: float) -> int:
    """Distances are in the order of their bits, and a least integer can be found on whole vectors."""
    return int(np.float64(abs(distance)).view(np.int64))


@inlined
def _distance(bits: int) -> float:
    return float(np.int64(bits).view(np.float64))


@kernel
def _chord(walls: Record, point: complex, heading: complex, limit: float) -> tuple[float, float, float]:
    """The room ahead and behind, and how near the line comes to a vertex."""
    ahead = behind = miss = far = _bits(limit)
    for index in range(walls.count):
        start, along = (
            complex(walls.x[index], walls.y[index]) - point,
            complex(walls.dx[index], walls.dy[index]),
        )
        right, closing, depth = cross(heading, start), cross(heading, along), cross(start, along)
        met, distance = (
            (right * (right + closing) < 0.0) & (depth >= -walls.slack[index]),
            _bits(depth / closing),
        )
        ahead = min(ahead, distance if met & (closing > 0.0) else far)
        behind = min(behind, distance if met & (closing < 0.0) else far)
        miss = min(miss, _bits(right))
    return _distance(ahead), _distance(behind), _distance(miss)


@inlined
def room_both_ways(
    mesh: Record, walls: Record, point: complex, cell: int, heading: complex, limit: float
) -> tuple[float, float]:
    """The distance to the wall along a unit vector and against it, up to `limit`."""
    if walls.count:
        ahead, behind, miss = _chord(walls, point, heading, limit)
        if miss > GRAZE:
            return ahead, behind
    return ray(mesh, point, cell, heading, limit, STEP)[0], ray(mesh, point, cell, -heading, limit, STEP)[0]

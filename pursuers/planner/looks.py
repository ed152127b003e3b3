"""Compiled set-up of a board: her moves between posts, and the middles of squares that each post sees."""

import math

import numpy as np
from numpy.typing import NDArray

from arena.decision.board.masks import ONE, ZERO, Indices, Masks
from arena.geometry.arrays import Points
from arena.geometry.bodies import glide
from arena.geometry.visibility import outline
from arena.system.jit import Record, kernel

# A site counts only if this much of a square round it is in sight, which is more than the checker asks.
MARGIN = 4e-3


@kernel
def keep_open(walls: Record, starts: Points, ends: Points, radius: float, kept: NDArray[np.bool_]) -> None:
    for index in range(len(starts)):
        kept[index] = not glide(walls, starts[index], ends[index], radius)[1]


@kernel
def _fill(ring: Points, shift: complex, width: int, out: Masks) -> None:
    """Set the bits of the whole points inside a ring: mark where each row crosses it, and fill between."""
    out[:] = ZERO
    for index in range(len(ring)):
        a, b = ring[index - 1] + shift, ring[index] + shift
        low, high = math.ceil(min(a.imag, b.imag)), math.ceil(max(a.imag, b.imag))
        for row in range(max(low, 0), min(high, len(out) // width)):
            column = max(0, math.ceil(a.real + (b.real - a.real) * (row - a.imag) / (b.imag - a.imag)))
            if column < 64 * width:
                out[row * width + (column >> 6)] ^= ONE << np.uint64(column & 63)
    for row in range(len(out) // width):
        inside = ZERO
        for at in range(row * width, (row + 1) * width):
            bits = out[at]
            for power in range(6):
                bits ^= bits << np.uint64(1 << power)
            out[at] = bits ^ inside
            inside = ZERO - (out[at] >> np.uint64(63))


@kernel
def _disc(middle: complex, radius: float, width: int, out: Masks) -> None:
    for at in range(len(out)):
        half, x = (
            math.sqrt(max(radius**2 - (at // width - middle.imag) ** 2, 0.0)),
            middle.real - at % width * 64,
        )
        low, high = math.floor(max(x - half, -1.0)) + 1, math.ceil(min(x + half, 64.0))
        out[at] = (~ZERO >> np.uint64(64 - high + low)) << np.uint64(low) if low < high else ZERO


@kernel
def fill_looks(
    view: Record,
    posts: Points,
    cells: Indices,
    corner: complex,
    density: float,
    reach: float,
    width: int,
    rows: Indices,
    looks: Masks,
    ring: Points,
    spare: Masks,
) -> None:
    """Each post's row of `looks`, which begins at its row of squares in `rows`.

    Args:
        posts, cells: in local coordinates, and their triangles.
        corner: the middle of the first square.
        reach: her range, in squares.
    """
    for post in range(len(posts)):
        size, look = outline(view, posts[post], cells[post], ring), looks[post]
        for index in range(size):
            ring[index] = (ring[index] - corner) * density - 1j * rows[post]
        _disc((posts[post] - corner) * density - 1j * rows[post], reach - MARGIN, width, look)
        for way in (1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j):
            _fill(ring[:size], MARGIN * way, width, spare)
            for at in range(len(look)):
                look[at] &= spare[at]

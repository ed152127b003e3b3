"""Finding three points in line. No method much faster than quadratic is known, so this one is compiled.

Each point in turn is the pivot. The spokes from it to the later points go into bins by direction, and only
spokes that share a bin are compared.
"""

import numpy as np
from numpy.typing import NDArray

from arena.geometry.arrays import Points
from arena.geometry.points import cross, dot
from arena.rules import TOLERANCE
from arena.system.jit import inlined, kernel

# Directions run from -1 to 1, and a bin is never narrower than this.
_FINEST = 2.0**-32


def has_collinear_triple(points: Points, pivots: int | None = None) -> bool:
    """Whether, of two spokes from one point, one ends within the tolerance of the line of the longer.

    With `pivots`, only so many of the first points are taken as that point.
    """
    n = len(points)
    # Nearly every spoke is longer than a mean wall, and so is in doubt by less than one bin.
    width = max(_FINEST, 16 * TOLERANCE / float(np.abs(np.diff(points)).mean()))
    heads = np.zeros(1 << (4 * n).bit_length(), np.int32)
    tables = *np.empty((2, n), np.float64), heads, np.empty(2 * n + 2, np.int32)
    return _search(points.real.copy(), points.imag.copy(), n if pivots is None else pivots, width, *tables)


@inlined
def _in_line(x: NDArray, y: NDArray, pivot: int, i: int, j: int) -> bool:
    a, b = complex(x[i] - x[pivot], y[i] - y[pivot]), complex(x[j] - x[pivot], y[j] - y[pivot])
    return bool(i != j and cross(a, b) ** 2 <= TOLERANCE**2 * max(dot(a, a), dot(b, b)))


@kernel
def _bins(x: NDArray, y: NDArray, width: float, lows: NDArray, highs: NDArray) -> None:
    """The first and last bin that each spoke from the first point may belong in."""
    x0, y0, per_bin = x[0], y[0], 1 / width
    for i in range(len(x)):
        dx, dy = x[i] - x0, y[i] - y0
        share = per_bin / (abs(dx) + abs(dy))
        # The direction rises over half a turn, never faster than the angle, and costs far less.
        direction = per_bin + (dx if dy < 0.0 else -dx) * share
        doubt = 2 * TOLERANCE * share + 1e-15 * per_bin
        lows[i], highs[i] = direction - doubt, direction + doubt


@kernel
def _search(
    x: NDArray,
    y: NDArray,
    pivots: int,
    width: float,
    lows: NDArray,
    highs: NDArray,
    heads: NDArray,
    links: NDArray,
) -> bool:
    """`heads` and `links` chain the entries of a hash table.

    Spoke i is entry 2i, and 2i + 1 in a second bin. Heads count from a base that rises with the pivot, which
    saves clearing them.
    """
    n, mask = len(x), len(heads) - 1
    for pivot in range(min(pivots, n - 2)):
        _bins(x[pivot:], y[pivot:], width, lows[pivot:], highs[pivot:])
        base = 2 * n * pivot
        for i in range(pivot + 1, n):
            low, high = int(lows[i]), int(highs[i])
            if high > low + 1 or lows[i] < 0.0 or highs[i] * width > 2.0:  # very short, or nearly level
                for j in range(pivot + 1, n):
                    if _in_line(x, y, pivot, i, j):
                        return True
                continue
            for second in range(high - low + 1):
                slot = ((low + second) * 0x1E3779B1 >> 20) & mask
                entry = links[2 * i + second] = heads[slot] - base
                heads[slot] = base + 2 * i + second
                while entry > 0:
                    if _in_line(x, y, pivot, i, entry >> 1):
                        return True
                    entry = links[entry]
    return False

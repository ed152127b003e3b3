"""What recognising monotone polygons and recognising scallops share: reflex runs and backtracking.

A sweep line meets a polygon in two pieces exactly when it has passed a tangent to a run of consecutive
reflex vertices, so those runs are the only obstacle to either sweep.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.geometry.arrays import Points, following, preceding

# How far a chain may go backwards and still count as monotone: the rounding of a rotated staircase.
BACKTRACK = 1e-10


class ReflexRuns(NamedTuple):
    """The edges that touch each maximal run of reflex vertices, one run after another."""

    tails: Points  # (edges,)
    heads: Points  # (edges,)
    starts: NDArray[np.intp]  # (runs,) where each run's edges begin
    turning: NDArray[np.float64]  # (runs,) how far each run turns clockwise, in radians


def exact_cross(a: complex, b: complex, c: complex, d: complex) -> Fraction:
    """The cross product of b - a and d - c, without rounding."""
    ax, bx, cx, dx = (Fraction(p.real) for p in (a, b, c, d))
    ay, by, cy, dy = (Fraction(p.imag) for p in (a, b, c, d))
    return (bx - ax) * (dy - cy) - (by - ay) * (dx - cx)


def reflex_runs(ring: Points) -> ReflexRuns:
    """The reflex runs of a counter-clockwise ring. A straight vertex does not end a run."""
    turns = np.angle((following(ring) - ring) * (ring - preceding(ring)).conj())
    for i in np.flatnonzero(np.abs(turns) > np.pi - 1e-12):  # a needle, whose side rounding can flip
        left = exact_cross(ring[i - 1], ring[i], ring[i], ring[(i + 1) % len(ring)]) > 0
        turns[i] = abs(turns[i]) if left else -abs(turns[i])
    corners = np.flatnonzero(np.abs(turns) > 1e-15)
    convex = int(np.argmax(turns[corners]))
    corners = np.concatenate((corners[convex:], corners[:convex]))  # so that no run wraps round
    ring, turns = ring[corners], turns[corners]
    reflex = turns < 0
    edges = np.flatnonzero(reflex | following(reflex))
    starts = np.flatnonzero(~reflex[edges])
    turning = np.add.reduceat(np.maximum(-turns[edges], 0), starts) if len(starts) else np.empty(0)
    return ReflexRuns(ring[edges], following(ring)[edges], starts, turning)


def backtracking(progress: NDArray) -> NDArray:
    """How far each vertex lies behind the farthest one before it on its chain.

    `progress` is each vertex's place in the sweep, and the chains run from the least to the greatest.
    """
    first, n = int(np.argmin(progress)), len(progress)
    walk = np.concatenate((progress[first:], progress[:first]))
    last = int(np.argmax(walk))
    out, back = walk[:last], walk[last:][::-1]
    behind = np.concatenate((np.maximum.accumulate(out) - out, (np.maximum.accumulate(back) - back)[::-1]))
    return np.concatenate((behind[n - first :], behind[: n - first]))


def allowed_backtrack(ring: Points) -> float:
    """BACKTRACK, or less in a polygon so small that this would be a real feature."""
    return BACKTRACK * min(1.0, float(np.abs(ring - ring[0]).max()))

"""Proving that a team's poses see every evader: which grids to try, and the certificate that one gives."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.geometry.arrays import Points, as_points
from arena.polygon import Polygon
from arena.proof.certificate import Certificate, SweepProof, Table
from arena.proof.check import check
from arena.proof.sweep.carry import Shadow
from arena.proof.sweep.cells import covers_middles
from arena.proof.sweep.shadows import Flags
from arena.proof.tiling import Refuted
from arena.rules import Rules

# His body must cover the middle of a square that it stands in, with some room to spare.
_SIDE_PER_RADIUS = 1.27
# Cells of the first grid: at least, for a body at most, and for a point at most.
_FEW, _MANY, _MANY_FOR_A_POINT = 400, 100_000, 5_000
# And of the finest.
_MOST, _MOST_FOR_A_POINT = 120_000, 20_000
# The first grid counts so few looks that the floor is at most this many of her moves between two, squared.
_MOST_MOVES_SQUARED = 12_000
_MOST_STRIDE = 8
# Laying out a grid costs about as much as so many looks.
_LOOKS_PER_GRID = 500


class Fineness(NamedTuple):
    """As in `SweepProof`."""

    density: float
    stride: int


class Attempt(NamedTuple):
    """A certificate that the checker has passed, or else the places where he was not ruled out.

    Attributes:
        points, doubt: a local point in each cell, and whether he could be there unseen at the end.
        refusal: what the checker said, if there is neither a certificate nor any doubt.
    """

    certificate: Certificate | None
    points: Points
    doubt: Flags
    refusal: str = ""


def doubt_in_words(polygon: Polygon, rules: Rules, places: Points, doubt: Flags) -> str:
    """About how much floor some of the places stand for, and one in the middle of them."""
    points, units = places[doubt], rules.units
    area, middle = polygon.area * doubt.mean(), points[abs(points - points.mean()).argmin()]
    size = units.area(float(f"{area:.2g}")) if area * (units.step or 1) ** 2 > 0.1 else "a corner"
    return f"{size} of the floor, as at {units.place(polygon.to_input(middle))}"


def grids(polygon: Polygon, rules: Rules) -> Iterator[Fineness]:
    """From coarse to fine. His move is a whole number of squares in each, unless he is very slow."""
    area, speed = polygon.area, rules.evader_speed
    side, most = min(math.sqrt(area / _FEW), rules.sight_limit / 4), _MOST
    if (_SIDE_PER_RADIUS * rules.evader_radius) ** 2 * _MANY >= area:
        side = min(side, _SIDE_PER_RADIUS * rules.evader_radius)
    else:
        side, most = max(min(side, 0.5), math.sqrt(area / _MANY_FOR_A_POINT)), _MOST_FOR_A_POINT
    stride = math.ceil(math.sqrt(area / _MOST_MOVES_SQUARED))
    while stride < _MOST_STRIDE and speed * stride < min(side / 1.3, math.sqrt(area / 10_000)):
        stride += 1
    side = max(side, math.sqrt(area / most))
    while True:
        move = speed * stride * (1 + 1e-6)
        side = (
            min(side, max(move / math.ceil(move / side - 1e-3), side / 2, math.sqrt(area / most))) * 1.00001
        )
        yield Fineness(1 / side, stride)
        side, stride = side / 2, max(1, stride // 2)
        if side**2 * most < area:
            return


def shadow_on(polygon: Polygon, rules: Rules, fineness: Fineness) -> Shadow:
    return Shadow(polygon, rules, *fineness, _triangles(polygon))


def _triangles(polygon: Polygon) -> Table:
    return np.asarray(polygon.mesh.triangles, np.int64)


def places_of(shadow: Shadow) -> Points:
    """A local point in each cell."""
    cells, grid = shadow.cells, shadow.grid
    firsts = np.unique(cells.owners, return_index=True)[1]
    return as_points(grid.middles(cells.targets[:, :, firsts].mean(axis=1).T / grid.unit - 0.5))


def certificate_of(shadow: Shadow, poses: NDArray[np.float64]) -> Certificate:
    """The claim that the shadow is gone by the last of these poses. It has yet to be checked."""
    grid, rules = shadow.grid, shadow.rules
    triangles = _triangles(grid.polygon)[: 0 if covers_middles(grid, rules.evader_radius) else None]
    proof = SweepProof(poses.shape[1] - 1, grid.density, shadow.stride, poses.copy(), triangles)
    return Certificate(grid.polygon, rules, sweep=proof)


def prove_sweep(
    polygon: Polygon,
    rules: Rules,
    poses: NDArray[np.float64],
    work: float = math.inf,
    watch: Callable[[float], None] = lambda share: None,
) -> Attempt:
    """Try each grid in turn on a team's poses, given as `Trace.poses`. A failure has the least doubt of any.

    Args:
        work: no finer grid is begun once so many cells have been looked at.
    """
    attempt = Attempt(None, np.zeros(0, complex), np.zeros(0, bool))
    for fineness in grids(polygon, rules):
        try:
            shadow = shadow_on(polygon, rules, fineness)
        except Refuted as fault:
            return attempt if len(attempt.points) else attempt._replace(refusal=str(fault))
        places, number = _carry(shadow, poses, lambda share: watch(share / 2))
        if not len(attempt.points) or places.mean() < attempt.doubt.mean():
            attempt = Attempt(None, places_of(shadow), places)
        if not places.any():
            certificate = certificate_of(shadow, poses[:, : number + 1])
            checked = check(certificate, lambda share: watch((1 + share) / 2))
            return attempt._replace(certificate=certificate if checked else None, refusal=checked.reason)
        work -= (number / shadow.stride * len(poses) + _LOOKS_PER_GRID) * len(places)
        if work < 0:
            break
    return attempt


def _carry(shadow: Shadow, poses: NDArray[np.float64], watch: Callable[[float], None]) -> tuple[Flags, int]:
    """The places that are left, and the round: when none is, when all comes round again, or at the end."""
    places, earlier = None, dict[bytes, int]()
    for number in range(0, poses.shape[1], shadow.stride):
        places = shadow.after(places, poses[:, number])
        watch(number / poses.shape[1])
        state = hashlib.sha1(np.packbits(places).tobytes() + poses[:, number].tobytes()).digest()
        period, earlier[state] = number - earlier.get(state, number), number
        if not places.any() or (
            period and np.array_equal(poses[:, number - period : -period], poses[:, number:])
        ):
            break
    assert places is not None
    return places, number

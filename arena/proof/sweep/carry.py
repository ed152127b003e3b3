"""Carrying an overestimate of where he could be along a team's poses, until it runs empty."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from arena.polygon import Polygon
from arena.proof.certificate import SweepProof, Table
from arena.proof.sweep.cells import Grid, cells_of
from arena.proof.sweep.shadows import Flags, sees
from arena.proof.tiling import require
from arena.referee.legality import illegal_move
from arena.rules import MAX_ROBOTS, UNITS, Rules

# The rules that a sweep's proof takes into account, or that cannot change whether it holds.
COVERED = (
    *("goal", "deadline", "capture_radius", "evader_speed", "sight_range"),
    *("body_radius", "evader_radius", "field_of_view", "turn_rate", *UNITS),
)
# His move is followed in legs of at most this many squares.
_LEG = 6
MOST_POSES = 1_000_000


class Shadow:
    """Where he could be, as flags over `cells`.

    Args:
        density: squares to a step.
        stride: her looks count once in this many rounds.

    Attributes:
        hops: the squares that he may cross along an axis between two looks.
        neighbours: row a has the cells that a path no longer than a square's side may lead to from cell a.
    """

    def __init__(self, polygon: Polygon, rules: Rules, density: float, stride: int, triangles: Table) -> None:
        self.rules, self.grid, self.stride = rules, Grid(polygon, density), stride
        self.cells = cells_of(self.grid, rules.evader_radius, triangles)
        self.hops = math.ceil(Fraction(rules.evader_speed) * stride * Fraction(density))
        count, (one, other) = len(self.cells.squares), self.cells.links.T
        links = sparse.csr_array(
            (np.ones(2 * len(one), bool), (np.append(one, other), np.append(other, one))), (count, count)
        )
        near = sparse.eye_array(count, dtype=bool, format="csr")
        while (wider := self._within(near + near @ links, 1)).nnz > near.nnz:
            near = wider
        self.neighbours = near
        self.everywhere = np.ones(count, bool)

    def _within(self, pairs: Any, squares: int) -> Any:
        """The pairs of cells whose squares are less than so many sides apart."""
        one, other = pairs.nonzero()
        gaps = (
            np.maximum(abs(axis[one] - axis[other]) - 1, 0) for axis in self.cells.squares.T.astype(np.int32)
        )
        kept: Any = sum(gap * gap for gap in gaps) < squares**2
        return sparse.csr_array((np.ones(kept.sum(), bool), (one[kept], other[kept])), pairs.shape)

    @cached_property
    def _legs(self) -> list[Any]:
        """For each leg of his move, the cells that it may lead to from each cell."""
        hops = min(self.hops, _LEG * len(self.everywhere))  # each leg adds a cell, or is the last that counts
        count = -(-hops // _LEG)
        lengths, reach, legs = [(hops + leg) // count for leg in range(count)], self.neighbours, {}
        for length in range(1, max(lengths) + 1):
            legs[length] = reach = reach if length == 1 else self._within(reach @ self.neighbours, length)
        return [legs[length] for length in lengths]

    def moved(self, places: Flags) -> Flags:
        """Where he could be after any path of his length. One that leaves the set does so from its edge."""
        for leg in self._legs:
            edge = np.flatnonzero(places & (self.neighbours @ ~places))
            if not len(edge):
                break
            places = places.copy()
            places[leg[edge].indices] = True
        return places

    def unseen(self, places: Flags, poses: NDArray[np.float64]) -> Flags:
        """Those of the places where he may be out of the sight of every robot."""
        left = np.flatnonzero(places[self.cells.owners])
        for pose in np.unique(poses, axis=0):
            left = left[~sees(self.grid, self.rules, pose, self.cells.targets[:, :, left])]
        return np.bincount(self.cells.owners[left], minlength=len(places)) > 0

    def after(self, places: Flags | None, poses: NDArray[np.float64]) -> Flags:
        """The places after the next look, which the robots take from these poses.

        None stands for the start.
        """
        return self.unseen(self.everywhere if places is None else self.moved(places), poses)


def check_sweep(polygon: Polygon, rules: Rules, proof: SweepProof, watch: Callable[[float], None]) -> None:
    """Raises `Refuted` unless her moves are legal, and she sees every evader by the bound."""
    require(
        rules.goal == "detect" and set(rules.changed) <= set(COVERED), "the rules are not those of a sweep"
    )
    poses = proof.poses
    require(
        len(poses) <= MAX_ROBOTS and poses.size and poses.shape[1:] == (proof.bound + 1, 3),
        "the poses do not match the bound",
    )
    require(poses.size <= 3 * MOST_POSES, f"there are more than {MOST_POSES:,} poses")
    require(
        np.isfinite(poses).all() and abs(poses[..., 2]).max() < 1e3, "a pose is not a position and a heading"
    )
    require(proof.bound <= (rules.deadline or proof.bound), "the bound is past the deadline")
    require(1 <= proof.stride <= 10_000, "the stride is not a number of rounds")
    fault = illegal_move(polygon, rules, poses)
    require(fault is None, str(fault))
    shadow, places = Shadow(polygon, rules, proof.density, proof.stride, proof.triangles), None
    for number in range(0, proof.bound + 1, proof.stride):
        places = shadow.after(places, poses[:, number])
        watch(number / max(proof.bound, 1))
        if not places.any():
            return
    assert places is not None
    where = shadow.grid.middles(shadow.cells.squares[places.argmax()]) + polygon.origin
    require(False, f"he may still be unseen in round {proof.bound:,}, as near {rules.units.place(where)}")

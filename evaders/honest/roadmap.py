"""Spots all over the floor, and his quickest ways between them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from arena.floor import floor_of
from arena.geometry.bodies import glide
from arena.geometry.points import length, scaled
from arena.geometry.sight import sees, walk
from arena.rules import TOLERANCE, Outcome
from arena.system.jit import Record, inlined, kernel, location, row_reader, struct
from envs.game import Game

STAY = -1  # as a goal
_LATTICE_SPOTS, _MOST_SPOTS = 150, 700

SPOT = struct([("point", "c16"), ("cell", "i8")])
# The addresses of a `Roadmap`'s tables.
ROADS = struct([("spots", "i8"), ("count", "i8"), ("hops", "i8")])
# Where he is in one round of a way, and a spot that he can go straight to.
PLACE = struct([("point", "c16"), ("cell", "i8"), ("toward", "i8")])

spot_at, place_at, _hop = row_reader(SPOT), row_reader(PLACE), row_reader(struct([("spot", "i2")]))


class Roadmap(NamedTuple):
    """It is plain data, so that workers can be sent it.

    Attributes:
        hops: row i holds the next spot on the way to spot i from each, or that spot if there is no way.
        starts: the spots where he is not caught at once, or any one if there are none.
    """

    spots: NDArray[np.void]
    hops: NDArray[np.int16]
    starts: NDArray[np.int64]

    @property
    def roads(self) -> tuple[int, int, int]:
        """The fields of a `ROADS`."""
        return location(self.spots), len(self.spots), location(self.hops)

    def point(self, spot: int) -> complex:
        return complex(self.spots["point"][spot])


@inlined
def _clear(game: Record, point: complex, cell: int, spot: Record) -> bool:
    if not sees(game.mesh, point, cell, spot.point, spot.cell):
        return False
    return not (game.evader_radius and glide(game.walls, point, spot.point, game.evader_radius)[1])


@kernel
def _join(game: Record, spots: NDArray[np.void], lengths: NDArray[np.float64]) -> None:
    for one in range(len(spots)):
        for other in range(one):
            if _clear(game, spots[one].point, spots[one].cell, spots[other]):
                lengths[one, other] = length(spots[one].point - spots[other].point)


def roadmap_of(game: Game) -> Roadmap:
    """The spots are a lattice, the corners, and points along the walls."""
    polygon, random = game.polygon, np.random.default_rng(0)
    spacing = math.sqrt(polygon.area / _LATTICE_SPOTS)
    points = np.unique(floor_of(polygon, game.rules.evader_radius).points(spacing)[0])
    points = random.permutation(points)[:_MOST_SPOTS]
    states = [game.start(point) for point in points if game.may_start(point)]
    spots = np.array([(state["evader"], state["evader_cell"]) for state in states], SPOT)
    lengths = np.zeros((len(spots), len(spots)))
    _join(game.record, spots, lengths)
    rounds = np.ceil(lengths / game.rules.evader_speed) + 1e-3 * lengths  # he stops at each spot
    before = dijkstra(csr_array(rounds), directed=False, return_predecessors=True)[1]
    hops = np.where(before < 0, np.arange(len(spots)), before).astype(np.int16)
    free = np.flatnonzero([state["outcome"] == Outcome.PLAYING for state in states])
    return Roadmap(spots, hops, free if len(free) else np.zeros(1, np.int64))


@kernel
def lay_way(game: Record, roads: Record, way: int, first: int, last: int, goal: int) -> None:
    """Fill a table of `PLACE` after row `first`, up to row `last`: he goes to a spot, and waits there."""
    here = place_at(way, first)
    point, cell, toward = complex(here.point), here.cell, here.toward
    while goal != STAY:  # cut every corner that he can
        onward = _hop(roads.hops, goal * roads.count + toward).spot
        if onward == toward or not _clear(game, point, cell, spot_at(roads.spots, onward)):
            break
        toward = onward
    for row in range(first + 1, last + 1):
        if goal != STAY:
            if point == spot_at(roads.spots, toward).point:
                toward = _hop(roads.hops, goal * roads.count + toward).spot
            spot = spot_at(roads.spots, toward)
            gap = length(spot.point - point)
            if gap <= game.speed + TOLERANCE / 32:
                point, cell = spot.point, spot.cell
            else:
                stop = walk(game.mesh, point, cell, point + scaled(spot.point - point, game.speed / gap))
                point, cell = stop.point, stop.cell
        place = place_at(way, row)
        place.point, place.cell, place.toward = point, cell, toward

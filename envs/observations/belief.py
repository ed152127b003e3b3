"""Where he could be, by all that she has seen: an estimate on sample points, for the `full` observation.

Each point holds how much farther he would have to go to reach it. That is 0 where he could be now, and
infinite where she is looking. No verdict rests on it.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from arena.floor import floor_of
from arena.geometry.arrays import as_pairs
from arena.geometry.points import length
from arena.geometry.sight import sees
from arena.system.jit import Record, kernel, location, new_record, row_reader, struct
from envs.game import Game
from envs.team import in_view

LATTICE_POINTS = 400
_LINK_REACH = 2.3  # in spacings, which links a lattice point in 16 directions
_POINT_BODY = 1e-6  # keeps the points that line the walls just off them

SITE = struct([("point", "c16"), ("cell", "i8"), ("first", "i8"), ("end", "i8")])  # with its rows of `_LINK`
_LINK = struct([("site", "i8"), ("length", "f8")])
NET = struct([("count", "i8"), ("reach", "f8"), ("sites", "i8"), ("links", "i8")])
# One for each site in each episode.
HUNCH = struct([("way", "f8"), ("seen", "?"), ("fresh", "?")])

_site, _link, _hunch = map(row_reader, (SITE, _LINK, HUNCH))


class Net:
    """Points all over his floor, each linked to those nearby that it sees.

    It owns a `NET` record's tables.
    """

    def __init__(self, game: Game) -> None:
        polygon, spacing = game.polygon, math.sqrt(game.polygon.area / LATTICE_POINTS)
        points, cells = floor_of(polygon, max(game.rules.evader_radius, _POINT_BODY)).points(spacing)
        # A map with fine detail has many more points along its walls than are of use.
        kept = np.sort(np.unique((3 * points / spacing).round(), return_index=True)[1])
        points, cells, reach = points[kept], cells[kept], _LINK_REACH * spacing
        pairs = KDTree(as_pairs(points)).query_pairs(reach, output_type="ndarray")
        pairs = pairs[np.array([polygon.mesh.sees(*ends) for ends in points[pairs].tolist()], bool)]
        sources, targets = np.unique(np.vstack([pairs, pairs[:, ::-1]]), axis=0).T
        self._links: NDArray[np.void] = np.zeros(len(sources), _LINK)
        self._links["site"], self._links["length"] = targets, np.abs(points[sources] - points[targets])
        self.sites: NDArray[np.void] = np.zeros(len(points), SITE)
        bounds = np.searchsorted(sources, np.arange(len(points) + 1))
        self.sites["point"], self.sites["cell"] = points, cells
        self.sites["first"], self.sites["end"] = bounds[:-1], bounds[1:]
        self.record = new_record(
            NET, count=len(points), reach=reach, sites=location(self.sites), links=location(self._links)
        )


@kernel
def spread(game: Record, net: Record, hunches: int) -> None:
    """Let him make one move, which may cross her view, but not end in it."""
    for index in range(net.count):
        hunch = _hunch(hunches, index)
        hunch.way -= game.speed
        hunch.fresh = hunch.way <= 0.0
    unsettled = True
    while unsettled:
        unsettled = False
        for index in range(net.count):
            hunch, site = _hunch(hunches, index), _site(net.sites, index)
            if not hunch.fresh:
                continue
            hunch.fresh = False
            for row in range(site.first, site.end):
                link = _link(net.links, row)
                other = _hunch(hunches, link.site)
                if hunch.way + link.length < other.way:
                    other.way = hunch.way + link.length
                    other.fresh = other.way <= 0.0
                    unsettled |= other.fresh
    for index in range(net.count):
        hunch = _hunch(hunches, index)
        hunch.way = math.inf if hunch.seen else max(hunch.way, 0.0)


@kernel
def look(game: Record, state: Record, net: Record, hunches: int) -> None:
    """Mark what her robots see, and rule it out. If that leaves nowhere, he could be at any unseen point."""
    anywhere = True
    for index in range(net.count):
        hunch, site = _hunch(hunches, index), _site(net.sites, index)
        hunch.seen = in_view(game, state, site.point, site.cell)
        hunch.way = math.inf if hunch.seen else hunch.way
        anywhere &= hunch.way == math.inf
    for index in range(net.count if anywhere else 0):
        hunch = _hunch(hunches, index)
        hunch.way = math.inf if hunch.seen else 0.0


@kernel
def pin(game: Record, state: Record, net: Record, hunches: int) -> None:
    """She knows where he is."""
    for index in range(net.count):
        site = _site(net.sites, index)
        way = length(site.point - state.evader)
        near = way <= net.reach and sees(game.mesh, state.evader, state.evader_cell, site.point, site.cell)
        _hunch(hunches, index).way = way if near else math.inf

"""The solver's relations and the checker's, against points that Shapely judges."""

import numpy as np
import pytest
import shapely

from arena.decision.board.boards import Cutting
from arena.decision.board.cells import cut
from arena.decision.board.masks import erode, links_of, pack, unpack
from arena.decision.board.places import Places
from arena.decision.board.threads import Workers
from arena.polygon import Polygon
from arena.proof.sight import Reach, View, exposure
from arena.proof.tiling import Tiling
from arena.rules import Rules

ROOM = [(0, 0), (5, 0), (5, 4), (0, 4)]
MAPS = {
    # A pillar so small that the corners of a cell behind it are all in sight.
    "pillar": Polygon(ROOM, holes=[[(2.2, 2.2), (2.26, 2.2), (2.23, 2.26)]]),
    # A slit through which a cell is seen though its corners are all hidden.
    "slit": Polygon(
        ROOM,
        holes=[[(2, 0.3), (2.1, 0.3), (2.1, 2.2), (2, 2.2)], [(2, 2.22), (2.1, 2.22), (2.1, 3.7), (2, 3.7)]],
    ),
    "thin wall": Polygon([(0, 0), (2.3, 0), (2.3, 3), (2.3001, 3), (2.3001, 0), (5, 0), (5, 4), (0, 4)]),
    "on the grid": Polygon([(0, 0), (4, 0), (4, 1), (2, 1), (2, 2), (4, 3), (3, 4), (1, 3), (1, 1), (0, 1)]),
    "tilted": Polygon([(0.1, 0), (4.3, 1.7), (3.2, 4.4), (2.4, 1.9), (1.1, 3.9), (-1.2, 2.8)]),
}
RULES = Rules(1.2, 1.0, 3.5)


def flags(cells, count):
    return np.array([bool(cells >> cell & 1) for cell in range(count)])


class Sampled:
    """A cutting, with the corners of every shard and a few points inside it."""

    def __init__(self, polygon):
        self.cutting = cutting = Cutting(polygon, RULES, 2.0)
        self.posts = cutting.posts()
        self.tiling = Tiling(polygon, cutting.layout(self.posts))
        self.places = Places(polygon, cutting.layout(self.posts))
        corners = cutting.shards.corners
        weights = np.random.default_rng(0).dirichlet(np.full(corners.shape[1], 0.1), 5)
        on_grid = np.hstack([corners[:, :4], corners @ weights.T])
        self.points = (self.places.anchor + on_grid * self.places.axis).ravel()
        self.cell = np.repeat(cutting.shards.cell, on_grid.shape[1])
        self.room = polygon.local_shape.buffer(1e-11, join_style="mitre")
        shapely.prepare(self.room)

    def within(self, eye, limit):
        found = abs(self.points - eye) <= limit
        ends = np.stack([np.full(found.sum(), eye + 1e-13), self.points[found]], axis=1)
        found[found] = shapely.covers(self.room, shapely.linestrings(ends.real, ends.imag))
        return found


@pytest.fixture(scope="module", params=MAPS)
def sampled(request):
    return Sampled(MAPS[request.param])


@pytest.mark.slow
def test_sight_errs_on_the_safe_side_and_the_solver_more_than_the_checker(sampled):
    count = sampled.cutting.cells
    hers, his = (
        sampled.cutting.pursuer_board(sampled.posts, Workers()),
        sampled.cutting.evader_board(sampled.posts, Workers()),
    )
    limits, missed = (RULES.sight_limit, RULES.capture_reach), 0
    for post in range(0, len(sampled.posts), 5):
        whole, exposed = (
            View(sampled.tiling, post).whole_cells(*limits),
            exposure(sampled.tiling, post, *limits),
        )
        for index, (sure, never) in enumerate([(hers.clear, his.hidden), (hers.caught, his.free)]):
            seen = sampled.within(sampled.places.points[post], limits[index])
            assert seen[flags(whole[index], count)[sampled.cell]].all()
            assert flags(exposed[index], count)[sampled.cell[seen]].all()
            assert not (unpack(sure[post], count) & ~flags(whole[index], count)).any()
            assert not (unpack(never[post], count) & flags(exposed[index], count)).any()
            missed += count - len(set(sampled.cell[~seen])) - unpack(sure[post], count).sum()
    assert missed < 0.02 * count * len(sampled.posts) / 5


def test_every_move_ends_in_a_cell_that_is_reached(sampled):
    count, board = sampled.cutting.cells, sampled.cutting.pursuer_board(sampled.posts, Workers())
    reach = Reach(sampled.tiling, 1.0)
    for index in range(0, len(sampled.points), 53):
        cell = sampled.cell[index]
        reached = flags(reach(pack(np.arange(count) == cell).view(np.uint8)), count)
        assert set(np.flatnonzero(reached)) <= set(
            board.reach.items[slice(*board.reach.starts[cell : cell + 2])]
        )
        for end in np.flatnonzero(sampled.within(sampled.points[index], 1.0) & ~reached[sampled.cell]):
            assert reached[sampled.places.cells_near(sampled.points[end])].any()


def test_he_crosses_as_many_squares_as_she_does_and_no_wall():
    cutting = Cutting(MAPS["thin wall"], Rules(), 4.0)
    reach, shards = cutting.pursuer_board(cutting.posts(), Workers()).reach, cutting.shards
    centres = np.zeros(cutting.cells, complex)
    centres[shards.cell] = cutting.grid.frame.axis * shards.corners[:, :3].mean(axis=1)
    centres += complex(cutting.grid.frame.x, cutting.grid.frame.y)
    columns = np.zeros(cutting.cells, int)
    columns[shards.cell] = shards.square[:, 0]
    start, end = np.repeat(np.arange(cutting.cells), np.diff(reach.starts)), reach.items
    assert (columns[end] - columns[start]).max() == 4
    below = (centres[start].imag < 2.5) & (centres[end].imag < 2.5)
    assert not (below & (centres[start].real < 2.3) & (centres[end].real > 2.3)).any()


def test_a_shard_of_almost_no_area_is_kept():
    polygon = Polygon([(0, 0), (3, 0), (3, 1), (1, 3), (0, 3)])
    shifted = Cutting(Polygon(polygon.vertices * 1.01), Rules(), 1.0).grid.frame
    # The slanted wall is moved until it passes a point of the grid by a hundred-millionth.
    total = shifted.x + shifted.y + 3 + 1e-8
    nicked = Polygon([(0, 0), (3.03, 0), (3.03, total - 3.03), (total - 3.03, 3.03), (0, 3.03)])
    cutting = Cutting(nicked, Rules(), 1.0)
    cutting.grid.frame, cutting.grid.vertices = (
        shifted,
        nicked.vertices @ [1, 1j] - complex(shifted.x, shifted.y),
    )
    cutting.shards = cut(cutting.grid)
    assert abs(cutting.shards.high - cutting.shards.low).min() < 1e-7
    assert Tiling(nicked, cutting.layout(np.zeros(0))).cells == len(cutting.shards.shares)


@pytest.mark.parametrize(("rows", "cells"), [(1, 1), (70, 64), (600, 131)])
def test_erosion_keeps_the_cells_whose_neighbours_are_all_there(rows, cells):
    random = np.random.default_rng(rows)
    related, sets = random.random((cells, cells)) < 0.03, random.random((rows, cells)) < 0.9
    masks = pack(sets)
    erode(masks, links_of(pack(related)))
    assert (masks == pack(~((~sets) @ related.T))).all()

"""Trying every wall at once, against following a ray from cell to cell."""

import numpy as np
import pytest

from arena.generators import generate
from envs.observations.walls import room_both_ways, walls_of
from envs.view import DIRECTIONS, ray


@pytest.mark.parametrize(
    ("generator", "vertices"),
    [("jagged", 37), ("staircase", 20), ("needles", 30), ("pillars", 40), ("comb", 200)],
)
def test_both_give_the_same_ranges_inside_on_walls_and_at_corners(generator, vertices):
    mesh, rng = generate(generator, 0, vertices).mesh, np.random.default_rng(0)
    walls, corners = walls_of(mesh)[()], mesh.points
    on_walls = corners + rng.random(len(corners)) * (corners[mesh.following] - corners)
    points = np.concatenate([corners, on_walls, corners[mesh.triangles].mean(axis=1)])
    for point in rng.choice(points, 100):
        cell = mesh.cell_of(point)
        for heading in (*DIRECTIONS[:8:2], np.exp(1j * rng.uniform(0, 7))):
            followed = [ray(mesh.record, point, cell, way, 8.0, 1.0)[0] for way in (heading, -heading)]
            found = room_both_ways(mesh.record, walls, point, cell, heading, 8.0)
            assert found == pytest.approx(followed, abs=1e-6)

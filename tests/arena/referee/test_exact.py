"""The referee's sight, against hand geometry and against Shapely."""

import itertools
import math

import numpy as np
import pytest
import shapely

from arena.polygon import Polygon
from arena.referee import Sight, sight, sights

INSIDE, GRAZING, OUTSIDE = Sight.INSIDE, Sight.GRAZING, Sight.OUTSIDE
# Two towers with a gap between x = 2 and x = 4 above y = 2.
TOWERS = Polygon([(0, 0), (3, 0), (6, 0), (6, 4), (4, 4), (4, 2), (2, 2), (2, 4), (0, 4)])


def spiked(width):
    """A room with a wall of this base width hanging from the ceiling down to (5, 5)."""
    return Polygon([(0, 0), (10, 0), (10, 10), (5 + width, 10), (5, 5), (5 - width, 10), (0, 10)])


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        pytest.param((0, 0), (6, 0), INSIDE, id="along a wall and through a collinear vertex"),
        pytest.param((0, 2), (6, 2), INSIDE, id="onto a wall and off again"),
        pytest.param((1, 3), (3, 1), INSIDE, id="touching a reflex vertex"),
        pytest.param((2, 4), (2, 4), INSIDE, id="standing on a vertex"),
        pytest.param((3, 3), (3, 3), OUTSIDE, id="standing outside"),
        pytest.param((2, 3), (4, 3), OUTSIDE, id="wall to wall across the gap"),
        pytest.param((0, 4), (6, 4), OUTSIDE, id="along two walls with a gap between"),
        pytest.param((1, 1), (5, 5), OUTSIDE, id="leaving through a vertex"),
        pytest.param((1, 1), (4, 4), OUTSIDE, id="leaving through one vertex to end on another"),
        pytest.param((1, 1), (math.nan, 1), OUTSIDE, id="not a number"),
        pytest.param((1, 1), (1e308, 1), OUTSIDE, id="huge"),
        pytest.param((1, -5e-324), (2, 5e-324), INSIDE, id="subnormal"),
    ],
)
def test_edge_crossings_alone_do_not_decide_sight(a, b, expected):
    assert sight(TOWERS, a, b) is sight(TOWERS, b, a) is expected


@pytest.mark.parametrize(
    ("depth", "expected"),
    [(0, INSIDE), (5e-12, INSIDE), (2e-11, GRAZING), (1.9e-9, GRAZING), (2.1e-9, OUTSIDE), (1e-6, OUTSIDE)],
)
def test_the_answer_follows_the_depth_of_the_cut(depth, expected):
    assert sight(TOWERS, (1, -depth), (1, -depth)) is expected
    assert sight(TOWERS, (1, 1), (1, -depth)) is expected
    assert sight(TOWERS, (1, -depth), (5, -depth)) is expected
    assert sight(TOWERS, (1, 2 + depth), (5, 2 + depth)) is expected
    for width in (1, 1e-5, 1e-12):  # the chord through the thinnest is shorter than any rounding
        assert sight(spiked(width), (4, 5 + depth), (6, 5 + depth)) is expected


def test_a_wall_thinner_than_the_tolerance_blocks_a_player_who_leans_on_it():
    polygon = spiked(2**-40)
    assert sight(polygon, (5 - 2**-40, 10), (4, 9)) is INSIDE
    assert sight(polygon, (5 - 2**-40, 10), (6, 9)) is OUTSIDE
    assert sight(polygon, (5 - 2**-40, 10), (5 + 2**-40, 10)) is OUTSIDE


def test_points_constructed_on_a_slanted_wall_see_each_other():
    polygon = Polygon([(0.1, 0.2), (97.3, 31.7), (11.9, 83.1)])
    u, v = polygon.vertices[:2]
    points = u + np.random.default_rng(0).random((200, 1)) * (v - u)
    assert not shapely.intersects_xy(shapely.Polygon(polygon.vertices), *points.T).all()
    assert set(sights(polygon, points[:-1], points[1:])) == {INSIDE}


def test_sight_takes_the_coordinates_of_the_input():
    polygon = Polygon(TOWERS.vertices + 1e7)
    assert sight(polygon, (1e7 + 1, 1e7 + 3), (1e7 + 3, 1e7 + 1)) is INSIDE
    assert sight(polygon, (1e7 + 1, 1e7 + 3), (1e7 + 5, 1e7 + 3)) is OUTSIDE


def lattice_polygon(rng):
    """A union of half squares: full of collinear vertices, pockets and diagonal walls."""
    while True:
        halves = [
            shapely.Polygon(np.add(half, (x, y)))
            for x, y in itertools.product(range(5), repeat=2)
            for half in ([(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)])
            if rng.random() < 0.75
        ]
        largest = max(shapely.get_parts(shapely.union_all(halves)), key=lambda part: part.area)
        if len(largest.exterior.coords) > 15:
            return Polygon(largest.exterior.coords)


@pytest.mark.parametrize("seed", range(5))
def test_agrees_with_shapely_on_a_lattice_even_after_a_rotation_has_rounded_it(seed):
    polygon = lattice_polygon(np.random.default_rng(seed))
    segments = np.array(list(itertools.combinations(itertools.product(range(6), repeat=2), 2)), dtype=float)
    covered = shapely.covers(shapely.Polygon(polygon.vertices), shapely.linestrings(segments))
    expected = [INSIDE if inside else OUTSIDE for inside in covered]
    assert set(expected) == {INSIDE, OUTSIDE}
    assert sights(polygon, segments[:, 0], segments[:, 1]) == expected
    cos, sin = math.cos(seed + 0.3), math.sin(seed + 0.3)
    turn = np.array([[cos, sin], [-sin, cos]])
    assert sights(Polygon(polygon.vertices @ turn), segments[:, 0] @ turn, segments[:, 1] @ turn) == expected

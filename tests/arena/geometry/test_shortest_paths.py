import math
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest
import shapely

from arena.errors import InputError
from arena.generators import sample
from arena.geodesic import geodesic_diameter
from arena.polygon import Polygon
from arena.referee import Sight, sights

ROOM = Polygon([(0, 0), (10, 0), (10, 10), (0, 10)], holes=[[(4, 3), (6, 3), (6, 8), (4, 8)]])


def places(polygon, rng, count):
    """Some points anywhere, some on walls and some at corners."""
    ring = polygon.local_rings[-1]
    points = rng.uniform(polygon.local.min(axis=0), polygon.local.max(axis=0), (40 * count, 2))
    inside = points[shapely.contains_xy(polygon.local_shape, *points.T)][:count]
    return [
        tuple(point) for point in [*inside.tolist(), ((ring[0] + ring[1]) / 2).tolist(), ring[2].tolist()]
    ]


def graph_of(polygon, points):
    """The visibility graph, by trying every pair."""
    pairs = combinations({*points, *map(tuple, np.concatenate(polygon.local_rings).tolist())}, 2)
    return nx.Graph([(a, b, {"weight": math.dist(a, b)}) for a, b in pairs if polygon.sees(a, b)])


def test_a_path_lists_its_ends_and_the_corners_where_it_bends():
    assert ROOM.shortest_path((1, 5), (9, 5)) == [(1, 5), (4, 3), (6, 3), (9, 5)]
    assert ROOM.shortest_path((1, 3), (9, 3)) == [(1, 3), (9, 3)]
    assert ROOM.shortest_path((4, 3), (9, 5)) == [(4, 3), (6, 3), (9, 5)]
    assert ROOM.shortest_path((1, 1), (1, 1)) == [(1, 1), (1, 1)]


def test_paths_are_legal_and_as_short_as_the_visibility_graph_allows(cluttered):
    rng = np.random.default_rng(0)
    for polygon in [*cluttered, sample("monotone", 3, 20), sample("scallop", 2, 20)]:
        points = places(polygon, rng, 4)
        graph = graph_of(polygon, points)
        for a, b in combinations(points, 2):
            path = polygon.shortest_path(a, b)
            assert Sight.OUTSIDE not in sights(polygon, path[:-1], path[1:])
            shortest = nx.dijkstra_path_length(graph, a, b)
            assert sum(math.dist(*leg) for leg in pairwise(path)) == pytest.approx(shortest, abs=1e-8)


def test_a_path_does_not_depend_on_how_far_earlier_ones_reached(cluttered):
    rng = np.random.default_rng(2)
    for polygon in cluttered:
        goal, *starts = places(polygon, rng, 12)
        starts.sort(key=lambda start: math.dist(start, goal))
        near_first, far_first = (Polygon(polygon.vertices, holes=polygon.holes) for _ in range(2))
        paths = [near_first.shortest_path(start, goal) for start in starts]
        assert paths[::-1] == [far_first.shortest_path(start, goal) for start in starts[::-1]]


def test_a_way_round_may_be_far_longer_than_the_straight_line():
    slot = Polygon([(0, 0), (100, 0), (100, 1), (1, 1), (1, 1.5), (100, 1.5), (100, 3), (0, 3)])
    assert slot.shortest_path((99, 1), (99, 1.5)) == [(99, 1), (1, 1), (1, 1.5), (99, 1.5)]


def test_the_diameter_among_obstacles_is_the_longest_path_between_vertices(cluttered):
    for polygon in cluttered[:5]:
        longest = nx.floyd_warshall_numpy(graph_of(polygon, [])).max()
        assert geodesic_diameter(polygon) == pytest.approx(longest)


def test_an_obstacle_casts_its_shadow():
    # From (0, 5) the shadow is a trapezoid from x = 4 to the walls, less the corner that the ceiling cuts.
    shadow = (5 + 12.5) / 2 * 6 - (10 - 20 / 3) * 2.5 / 2
    assert ROOM.visible_region((0, 5)).area == pytest.approx(100 - shadow)
    assert ROOM.visible_region((0, 0), within=2).area == pytest.approx(math.pi, rel=1e-3)


def test_a_visible_region_holds_just_what_the_referee_sees(cluttered):
    rng = np.random.default_rng(1)
    for polygon in cluttered:
        targets = np.array(places(polygon, rng, 40)[:-2])
        for eye in places(polygon, rng, 2):
            region = polygon.visible_region(eye)
            seen = [grade is Sight.INSIDE for grade in sights(polygon, [eye] * len(targets), targets)]
            assert region.is_valid
            assert shapely.contains_xy(region, *targets.T).tolist() == seen


def test_answers_are_in_the_coordinates_of_the_input():
    far = Polygon(ROOM.vertices + 1e7, holes=[ROOM.holes[0] + 1e7])
    assert far.shortest_path((1e7 + 1, 1e7 + 5), (1e7 + 9, 1e7 + 5))[1] == (1e7 + 4, 1e7 + 3)
    assert far.visible_region((1e7, 1e7)).bounds == (1e7, 1e7, 1e7 + 10, 1e7 + 10)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ROOM.shortest_path((1, 1), (5, 5)), r"\(5, 5\) is outside"),
        (lambda: ROOM.shortest_path(None, (1, 1)), "two numbers"),
        (lambda: ROOM.visible_region((math.nan, 1)), "outside"),
        (lambda: ROOM.visible_region((1, 1), within=0), "more than 0"),
    ],
)
def test_bad_points_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()

import itertools
import math
import pickle

import numpy as np
import pytest

from arena.errors import InputError
from arena.polygon import MAX_VERTICES, Polygon


def ellipse(count, width=900, height=500):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([width * np.cos(angles), height * np.sin(angles)])


def test_repeats_go_and_collinear_vertices_stay_in_counter_clockwise_order():
    polygon = Polygon([(0, 3), (4, 3), (4, 3), (4, 0), (2, 0), (0, 0), (0, 3), (0, 3)])
    assert polygon.vertices.tolist() == [[0, 0], [2, 0], [4, 0], [4, 3], [0, 3]]
    assert (polygon.area, polygon.diameter, polygon.min_feature) == (12, 5, 2)


@pytest.mark.parametrize(
    ("vertices", "message"),
    [
        ([], "no vertices"),
        ([(0, 0), (1, 1), (0, 0)], "too few vertices: 2"),
        ([(0, 0), (1, 0), (math.nan, 1)], "vertex 3 of polygon is NaN"),
        ([(0, 0), (1, 1), (2, 2)], "zero area"),
        ([(0, 0), (0.1, 0.3), (0.3, 0.9)], "zero area"),
        ([(0, 0), (4, 2), (4, 0), (0, 2)], r"self-intersection at \(2, 1\)"),
        ([(0, 0), (4, 0), (4, 4), (2, 0), (0, 4)], r"self-intersection at \(2, 0\)"),
        ([(0, 0), (4, 0), (6, 0), (4, 0), (0, 4)], "self-intersection"),
        ([(0, 0), (1,), (1, 1)], "pairs of numbers"),
        ([0, 1, 2], "shape"),
        ([(0, 0), (8e4, 0), (0, 8e4)], "113,137 steps across"),
        ([(0, 0), (1e300, 0), (0, 1)], "coordinate of size"),
        (ellipse(MAX_VERTICES + 1), "20,001 vertices"),
    ],
)
def test_a_bad_polygon_is_refused_by_cause(vertices, message):
    with pytest.raises(InputError, match=message):
        Polygon(vertices)


@pytest.mark.parametrize("count", [3, 4, 7, 40, 200])
@pytest.mark.parametrize("roughness", [0, 0.01, 0.9])
def test_feature_size_and_diameter_are_the_extremes_over_all_pairs(count, roughness):
    polygon = Polygon(ellipse(count) * (1 - roughness * np.random.default_rng(count).random((count, 1))))
    distances = [math.dist(a, b) for a, b in itertools.combinations(polygon.vertices.tolist(), 2)]
    assert (polygon.min_feature, polygon.diameter) == pytest.approx((min(distances), max(distances)), 1e-14)


def test_the_largest_polygon_is_measured():
    polygon = Polygon(ellipse(MAX_VERTICES, 5e3, 5e3))
    assert polygon.diameter == pytest.approx(1e4)
    assert polygon.min_feature == pytest.approx(1e4 * math.sin(math.pi / MAX_VERTICES))


HALL = [(0, 0), (10, 0), (10, 10), (0, 10)]
PILLAR = [(2, 2), (4, 2), (4, 4), (2, 4)]


def test_obstacles_run_clockwise_and_are_left_out_of_the_area():
    polygon = pickle.loads(pickle.dumps(Polygon(HALL, holes=[PILLAR, [(6, 6), (6, 8), (6.5, 6), (6, 6)]])))
    assert [hole.tolist() for hole in polygon.holes] == [
        [[2, 4], [4, 4], [4, 2], [2, 2]],
        [[6, 6], [6, 8], [6.5, 6]],
    ]
    assert (len(polygon), polygon.vertex_count, polygon.area, polygon.min_feature) == (4, 11, 95.5, 0.5)


@pytest.mark.parametrize(
    ("holes", "message"),
    [
        ([[(0, 5), (2, 4), (2, 6)]], r"obstacle 1 of polygon touches the outer wall at \(0, 5\)"),
        ([[(-1, 5), (2, 4), (2, 6)]], "obstacle 1 of polygon crosses the outer wall"),
        ([np.add(PILLAR, 20)], "is not inside the outer wall"),
        ([PILLAR, np.add(PILLAR, 2)], r"obstacle 1 of polygon touches obstacle 2 at \(4, 4\)"),
        ([PILLAR, np.add(PILLAR, 1)], "crosses obstacle 2"),
        ([PILLAR, [(3, 3), (3.5, 3), (3, 3.5)]], "obstacle 2 of polygon lies inside obstacle 1"),
        ([[(2, 2), (4, 4), (4, 2), (2, 4)]], "obstacle 1 of polygon is not a simple polygon"),
        (PILLAR, "obstacle 1 of polygon must be"),
        (3, "list of rings"),
    ],
)
def test_obstacles_that_are_not_apart_inside_are_refused_by_name(holes, message):
    with pytest.raises(InputError, match=message):
        Polygon(HALL, holes=holes)

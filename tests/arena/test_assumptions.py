import json
from itertools import combinations

import numpy as np
import pytest

from arena.assumptions import check_assumptions, in_general_position
from arena.generators import generate, sized
from arena.geometry.collinear import has_collinear_triple
from arena.polygon import Polygon

RECTANGLE = np.array([(0, 0), (4, 0), (4, 3), (0, 3)], float)


def test_a_rectangle_meets_every_assumption():
    assert json.loads(json.dumps(check_assumptions(Polygon(RECTANGLE)).to_dict())) == {
        "min_feature": 3,
        "feature_size_holds": True,
        "general_position": True,
        "area": 12,
        "diameter": 5,
        "geodesic_diameter": 5,
        "area_holds": True,
        "hold": True,
        "failures": [],
    }


@pytest.mark.parametrize(
    ("vertices", "failure"),
    [
        ([(0, 0), (9, 0), (9, 9), (0.5, 9.2), (0, 9)], "feature size under 1"),
        ([(0, 0), (2, 0), (4, 0), (4, 3), (0, 3)], "not in general position"),
        ([(0, 0), (4, 0), (4, 4), (2, 2), (-1, 3)], "not in general position"),
        ([(0, 0), (10, 0), (5, 1)], "area under geodesic diameter"),
    ],
)
def test_each_assumption_can_fail_alone(vertices, failure):
    found = check_assumptions(Polygon(vertices))
    assert found.failures == (failure,)
    assert not found.hold


def test_the_feature_size_forgives_rounding_and_no_more():
    assert check_assumptions(Polygon(RECTANGLE / 3 * (1 - 1e-12))).feature_size_holds
    assert not check_assumptions(Polygon(RECTANGLE / 3 * (1 - 1e-8))).feature_size_holds


def test_general_position_agrees_with_trying_every_triple_and_survives_rotation():
    rng, verdicts = np.random.default_rng(0), set()
    for _ in range(100):
        x = np.cumsum(rng.integers(1, 4, 8))
        vertices = np.array([(x[0], 0), (x[-1], 0), *zip(x[::-1], rng.integers(1, 14, 8), strict=True)])
        triples = combinations(vertices @ [1, 1j], 3)
        expected = all(((b - a).conjugate() * (c - a)).imag != 0 for a, b, c in triples)
        assert in_general_position(Polygon(vertices)) == expected
        assert in_general_position(Polygon(vertices @ [[0.6, 0.8], [-0.8, 0.6]])) == expected
        verdicts.add(expected)
    assert verdicts == {True, False}


def test_one_collinear_triple_is_found_among_many_vertices():
    vertices = sized("monotone", 600, 5000).vertices
    assert in_general_position(Polygon(vertices))
    assert not in_general_position(Polygon(np.insert(vertices, 501, vertices[500:502].mean(axis=0), axis=0)))


def test_the_centre_counts_only_in_a_polygon_that_is_played_as_a_scallop():
    scallop = generate("scallop-wide", 1)
    assert in_general_position(scallop)
    ring = scallop.vertices @ [1, 1j]
    first = np.angle(ring).argmax()
    radial = np.insert(ring, first + 1, ring[first] * 0.9)
    radial = np.column_stack((radial.real, radial.imag))
    assert not in_general_position(Polygon(radial, center=(0, 0)))
    assert in_general_position(Polygon(RECTANGLE))
    assert not in_general_position(Polygon(RECTANGLE, center=(0, -2)))


@pytest.mark.parametrize("size", [1e-2, 10, 1e4])
def test_a_third_point_counts_within_the_tolerance_of_a_line_in_any_direction(size):
    rng = np.random.default_rng(1)
    for angle in [0, 1e-12, -1e-12, np.pi / 2, np.pi, *rng.uniform(0, 7, 40)]:
        others, heading = size * rng.normal(size=(6, 2)) @ [1, 1j], np.exp(1j * angle)
        reach = rng.choice([-1, 1]) * size * 10 ** rng.uniform(-3, -0.1)
        for aside, expected in ((9e-10, True), (-9e-10, True), (1.1e-9, False)):
            spokes = heading * np.array([size, reach + aside * 1j])
            assert has_collinear_triple(np.array([0, *rng.permutation([*others, *spokes])]), 1) == expected

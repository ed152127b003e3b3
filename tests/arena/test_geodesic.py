import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import shapely

from arena import geodesic
from arena.generators import sample
from arena.geodesic import geodesic_diameter
from arena.mutation import mutate
from arena.polygon import Polygon


def by_visibility_graph(polygon):
    shape = shapely.Polygon(polygon.vertices)
    pairs = list(combinations(map(tuple, polygon.vertices), 2))
    seen = shapely.covers(shape, shapely.linestrings(pairs))
    graph = nx.Graph()
    graph.add_weighted_edges_from((a, b, math.dist(a, b)) for (a, b), s in zip(pairs, seen, strict=True) if s)
    return nx.floyd_warshall_numpy(graph).max()


def test_in_a_convex_polygon_it_is_the_straight_line_diameter():
    assert geodesic_diameter(Polygon([(0, 0), (4, 0), (4, 3), (0, 3)])) == 5


def test_it_bends_round_reflex_vertices():
    horseshoe = Polygon([(0, 0), (7, 0), (7, 5), (4, 5), (4, 1), (3, 1), (3, 5), (0, 5)])
    assert geodesic_diameter(horseshoe) == pytest.approx(5 + 1 + 5)


@pytest.mark.slow
@pytest.mark.parametrize("family", ["monotone", "scallop"])
def test_it_agrees_with_a_visibility_graph(family):
    for seed in range(60):
        polygon = sample(family, seed)
        assert geodesic_diameter(polygon) == pytest.approx(by_visibility_graph(polygon), abs=1e-9), seed


@pytest.mark.slow
def test_it_agrees_with_a_visibility_graph_outside_both_families():
    turns = np.linspace(0, 14, 25)
    spiral = np.concatenate(((turns + 2) * np.exp(1j * turns), ((turns + 5) * np.exp(1j * turns))[::-1]))
    polygon, rng = Polygon(np.column_stack((spiral.real, spiral.imag))), np.random.default_rng(0)
    for _ in range(20):
        assert geodesic_diameter(polygon) == pytest.approx(by_visibility_graph(polygon), abs=1e-9)
        for _ in range(8):
            polygon = mutate(polygon, None, rng)


@pytest.mark.slow
@pytest.mark.parametrize("depth", [0.02, 0.3, 0.9])
def test_the_search_by_halves_finds_it_with_no_help_from_the_bounds(depth, monkeypatch):
    monkeypatch.setattr(geodesic, "_prune", lambda *tables: 0.0)
    rng = np.random.default_rng(0)
    for _ in range(15):
        ring = rng.uniform(1 - depth, 1, 40) * 20 * np.exp(2j * np.pi * np.arange(40) / 40)
        polygon = Polygon(np.column_stack((ring.real, ring.imag)))
        assert geodesic_diameter(polygon) == pytest.approx(by_visibility_graph(polygon), abs=1e-9)


def test_it_joins_the_two_longest_teeth_of_a_round_polygon():
    radii = 500.0 + np.arange(2000) % 2
    radii[[301, 1301]] += 1e-3
    ring = radii * np.exp(2j * np.pi * np.arange(2000) / 2000)
    assert geodesic_diameter(Polygon(np.column_stack((ring.real, ring.imag)))) == pytest.approx(
        1002.002, 1e-12
    )

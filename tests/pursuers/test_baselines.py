import itertools
import math

import networkx as nx
import numpy as np
import pytest
import shapely

from arena.generators import sample
from arena.polygon import Polygon
from arena.referee import confirm
from envs.game import Game
from evaders.registry import run_evader
from pursuers.baselines.lion import shortest_path_tree

SPIRAL = Polygon(
    [
        (0, 0),
        (9, 0),
        (9, 9),
        (2, 9),
        (2, 4),
        (5, 4),
        (5, 5),
        (3, 5),
        (3, 8),
        (8, 8),
        (8, 2),
        (1, 2),
        (1, 9),
        (0, 9),
    ]
)
POLYGONS = [SPIRAL, *(sample(family, seed) for family in ("monotone", "scallop") for seed in (1, 2))]


def distances(polygon, source, *extra):
    """Geodesic distances from a point, by Shapely and a full visibility graph."""
    shape = shapely.Polygon(polygon.vertices).buffer(1e-7, join_style="mitre")
    pairs = list(itertools.combinations({*map(tuple, [*polygon.vertices, *extra])}, 2))
    graph = nx.Graph()
    for (a, b), inside in zip(pairs, shapely.covers(shape, shapely.linestrings(pairs)), strict=True):
        if inside:
            graph.add_edge(a, b, weight=math.dist(a, b))
    return nx.single_source_dijkstra_path_length(graph, tuple(source))


def test_the_chaser_runs_to_where_she_last_saw_him_and_waits():
    ell = Polygon([(0, 0), (4, 0), (4, 9), (3, 9), (3, 2.5), (0, 2.5)])
    trace = Game(ell, "chaser").play([(4, 3), (4, 4), (3.5, 4.5)])
    assert trace.pursuer_path == pytest.approx(np.array([(0, 0), (0.8, 0.6), (1.6, 1.2)]))


def test_the_search_defeats_the_chaser():
    game = Game(SPIRAL, "chaser")
    trace = game.play(run_evader("beam", game, 3000, 0).findings["captures"][0])
    assert (trace.outcome, trace.full_sight) == ("evades", False)
    assert confirm(trace)


@pytest.mark.parametrize("polygon", POLYGONS)
def test_the_tree_has_the_distances_of_the_full_visibility_graph(polygon):
    expected = distances(polygon, polygon.vertices[0])
    found = shortest_path_tree(polygon, 0)["distance"]
    assert found == pytest.approx([expected[tuple(vertex)] for vertex in polygon.vertices], abs=1e-5)


@pytest.mark.parametrize("radius", [1, 0.01])
@pytest.mark.parametrize("polygon", POLYGONS)
def test_the_lion_captures_with_legal_moves(polygon, radius):
    game = Game(polygon, "lion", radius)
    for evader in ("beam", "random"):
        result = run_evader(evader, game, 20_000, 0)
        trace = game.play(result.longest)
        assert (result.findings, trace.outcome, trace.full_sight) == ({}, "captured", True)
    assert confirm(trace)


def test_the_lion_keeps_to_the_shortest_path_from_her_start_to_him():
    game = Game(SPIRAL, "lion")
    trace = game.play(run_evader("beam", game, 5000, 0).longest)
    assert game.branch_counts()["corner"] > 0
    assert trace.rounds > 15
    start = trace.pursuer_path[0]
    for hers, his in zip(trace.pursuer_path[1:-1], trace.evader_path[1:-1], strict=True):
        from_her, direct = distances(SPIRAL, hers, hers, his), distances(SPIRAL, start, his)[tuple(his)]
        assert from_her[tuple(start)] + from_her[tuple(his)] == pytest.approx(direct, abs=1e-5)

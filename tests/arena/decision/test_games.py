"""The fixpoints, against published counts and against plain searches over exact sets."""

from collections import Counter
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from arena.decision.board.boards import EvaderBoard, pursuer_board
from arena.decision.board.masks import links_of, pack, spans_of
from arena.decision.board.threads import Workers
from arena.decision.evader_fixpoint import EvaderGame
from arena.decision.pursuer_antichains import PursuerGame
from arena.proof.certificate import FOREVER

HORIZON = 14


def graph_board(graph):
    """The game of one cop and a robber: both move along edges, and she sees every vertex."""
    same = np.eye(len(graph), dtype=bool)
    moves = pack(same | np.array([[graph.has_edge(a, b) for b in graph] for a in graph]))
    return pursuer_board(pack(np.ones_like(same)), pack(same), moves, moves, moves)


@pytest.mark.slow
def test_the_cop_win_graphs_of_the_atlas_are_counted_rightly():
    graphs = [graph for graph in nx.graph_atlas_g()[1:] if nx.is_connected(graph)]
    won = Counter(len(graph) for graph in graphs if PursuerGame(graph_board(graph), Workers(), 0).solve())
    assert [won[vertices] for vertices in range(1, 8)] == [1, 1, 2, 5, 16, 68, 403]


def tiny(seed, count=9):
    """Her moves, his moves, what she sees and where she captures, on a tree with perhaps a loop."""
    random, same = np.random.default_rng(seed), np.eye(count, dtype=bool)
    graph = nx.random_labeled_tree(count, seed=seed)
    graph.add_edge(*random.integers(count, size=2))
    his = nx.to_numpy_array(graph, range(count), dtype=bool, weight=None) | same
    hers = his | (his @ his & (random.random((count, count)) < 0.3))
    sees = same | (random.random((count, count)) < random.uniform(0.1, 0.7))
    return hers, his, sees, same | (sees & his)


def rows(matrix):
    return [frozenset(np.flatnonzero(row).tolist()) for row in matrix]


def plain_capture_time(*relations):
    hers, his, sees, catches = map(rows, relations)

    def looks(post, places):
        left = places - catches[post]
        return [frozenset([place]) for place in left & sees[post]] + [left - sees[post]]

    @cache
    def wins(post, places, rounds):
        if not places or not rounds:
            return not places
        return all(
            any(all(wins(step, known, rounds - 1) for known in looks(step, told)) for step in hers[post])
            for told in looks(post, frozenset().union(*(his[place] for place in places)))
        )

    everywhere = frozenset(range(len(his)))
    for rounds in range(HORIZON):
        if any(all(wins(post, known, rounds) for known in looks(post, everywhere)) for post in everywhere):
            return rounds
    return None


def plain_survival(size, *relations):
    hers, his, sees, catches = map(rows, relations)

    def hands(cell, places):
        hidden = sorted(places - sees[cell])
        several = [frozenset(hand) for count in range(2, size + 1) for hand in combinations(hidden, count)]
        return [frozenset([place]) for place in places - catches[cell]] + several

    @cache
    def lasts(cell, hand, rounds):
        return not rounds or any(
            all(any(lasts(step, kept, rounds - 1) for kept in hands(step, moved)) for step in hers[cell])
            for moved in hands(cell, frozenset().union(*(his[place] for place in hand)))
        )

    everywhere = frozenset(range(len(his)))
    for rounds in range(HORIZON):
        if not all(any(lasts(cell, hand, rounds) for hand in hands(cell, everywhere)) for cell in everywhere):
            return rounds
    return FOREVER


@pytest.mark.slow
def test_her_game_is_exact_with_room_for_every_set_and_never_too_hopeful_without():
    times = []
    for seed in range(60):
        hers, his, sees, catches = relations = tiny(seed)
        board = pursuer_board(*map(pack, (sees, catches, hers, his, his)))
        exact, rough = (PursuerGame(board, Workers(), extra).solve(HORIZON - 1) for extra in (200, 0))
        times.append(plain_capture_time(*relations))
        assert (exact and exact.rounds) == times[-1]
        assert rough is None or rough.rounds >= times[-1]
    assert None in times
    assert len(set(times)) > 5


@pytest.mark.slow
@pytest.mark.parametrize("size", [2, 3])
def test_his_game_agrees_with_a_plain_search(size):
    bounds = []
    for seed in range(25):
        hers, his, sees, catches = relations = tiny(seed, 8)
        moves = (links_of(pack(his)), links_of(pack(hers)), spans_of(pack(hers)))
        board = EvaderBoard(pack(~sees.T), pack(~catches.T), *moves, pack(np.ones(8, bool)))
        bounds.append(plain_survival(size, *relations))
        assert EvaderGame(board, Workers(), size).solve() == bounds[-1]
    assert FOREVER in bounds
    assert len(set(bounds)) > 4

import itertools

import networkx as nx
import numpy as np
import pytest
import shapely

from arena.errors import InputError
from arena.generators import sample
from arena.polygon import Polygon
from arena.referee import confirm
from arena.rules import Outcome
from envs.game import Game
from evaders.registry import run_evader
from evaders.solver import solve

ELL = Polygon([(0, 0), (5, 0), (5, 4), (3, 4), (3, 2), (0, 2)])
NOTCH = Polygon([(0, 0), (6, 0), (6, 3), (4, 3), (3, 1), (2, 3), (0, 3)])
ROOM = Polygon([(0, 0), (4, 0), (4, 3), (0, 3)])

PLUG_INS = """
class Pacer:
    '''Paces between two points, so that no state repeats while he stands still for one round.'''
    def __init__(self, polygon): self.out = False
    def start(self): return (0, 0)
    def move(self, seen):
        self.out = not self.out
        return (0.5, 0) if self.out else (0, 0)

class Waiter:
    '''Waits three rounds, which only her memory tells apart, and then walks down a corridor.'''
    def __init__(self, polygon): self.waited = 0
    def start(self): return (0, 0)
    def move(self, seen):
        if self.waited < 3:
            self.waited += 1
            return seen.position
        return (seen.position[0] + 1, 0)

class Stumbler(Waiter):
    '''Takes too long a step if she sees him at one point.'''
    def move(self, seen):
        return (9, 0) if tuple(seen.evader) == (4.5, 0.0) else (seen.position[0] + 1, 0)
"""
CORRIDOR = Polygon([(0, 0), (6, 0), (6, 0.25), (0, 0.25)])


@pytest.fixture
def plug_ins(tmp_path):
    (tmp_path / "solver_plug_ins.py").write_text(PLUG_INS)
    return tmp_path / "solver_plug_ins.py"


def graph_of(game, spacing):
    """Every state and move, by Shapely's geometry and the bytes of her memory."""
    shape = shapely.Polygon(game.polygon.vertices)
    grid = np.arange(0, 7, spacing)
    sites = [complex(x, y) for x, y in itertools.product(grid, grid) if shape.covers(shapely.Point(x, y))]
    moves = {
        a: [
            b
            for b in sites
            if a == b
            or (abs(a - b) <= 1 and shape.covers(shapely.LineString([(a.real, a.imag), (b.real, b.imag)])))
        ]
        for a in sites
    }
    graph, waiting = nx.DiGraph(), []

    def link(source, state):
        key = (complex(state["evader"]), complex(state["pursuer"]), state["memory"].tobytes())
        if state["outcome"] != Outcome.PLAYING:
            key = Outcome(state["outcome"])
        elif key not in graph:
            waiting.append((key, state))
        graph.add_edge(source, key)

    for site in sites:
        link("start", game.start(site))
    while waiting:
        key, state = waiting.pop()
        for site in moves[key[0]]:
            after = state.copy()
            game.step(after, site)
            link(key, after)
    return graph, len(sites)


@pytest.mark.parametrize(("polygon", "spacing"), [(ELL, 1.0), (NOTCH, 1.0), (ROOM, 1.0), (NOTCH, 0.5)])
def test_agrees_with_the_longest_path_of_an_independent_graph(polygon, spacing):
    game = Game(polygon, "monotone")
    graph, sites = graph_of(game, spacing)
    solution = solve(game, spacing)
    assert (solution.complete, solution.outcome, solution.findings) == (True, "captured", {})
    assert solution.rounds == nx.dag_longest_path_length(graph) - 1
    assert (solution.states, solution.sites) == (len(graph) - 2, sites)
    assert confirm(game.play(solution.path))
    assert f"within {solution.rounds} rounds" in solution.statement


@pytest.mark.slow
def test_searches_on_the_lattice_reach_the_optimum_and_never_exceed_it():
    games = (Game(sample("monotone", seed, 8), "monotone") for seed in itertools.count())
    solved = ((game, solve(game, max_states=2000)) for game in games if game.polygon.area < 25)
    cases = list(itertools.islice(((game, found.rounds) for game, found in solved if found.complete), 20))
    for name in ("beam", "mcts"):
        gaps = [
            best + 1 - len(run_evader(name, game, 150_000, 0, lattice=0.5).longest) for game, best in cases
        ]
        assert min(gaps) == 0
        assert gaps.count(0) >= 19


@pytest.mark.parametrize("name", ["greedy", "beam", "mcts", "random"])
def test_the_lattice_is_in_the_input_coordinates_even_far_from_the_origin(name):
    polygon = Polygon(NOTCH.vertices + np.array([1e6 + 0.1, 2e6]))
    path = run_evader(name, Game(polygon), 3000, 0, lattice=0.75).longest
    multiples = np.array([polygon.to_input(point) for point in path]) / 0.75
    assert len(path) > 3
    assert np.abs(multiples - multiples.round()).max() < 1e-6


def test_a_plug_ins_memory_is_part_of_the_state(plug_ins):
    # He stays at x = 6. She waits 3 rounds, and needs 5 more to come within 1.
    solution = solve(Game(CORRIDOR, f"{plug_ins}:Waiter"))
    assert (solution.complete, solution.outcome, solution.rounds) == (True, "captured", 8)


def test_a_loop_is_played_until_the_game_sees_it(plug_ins):
    for game in (Game(ELL, f"{plug_ins}:Pacer"), Game(sample("monotone", 1, 16), "chaser")):
        solution = solve(game)
        trace = game.play(solution.path)
        assert (solution.complete, solution.outcome, trace.outcome) == (True, "evades", "evades")
        assert confirm(trace)
        first, again = solution.loop
        assert first < again
        assert trace.evader_path[first].tolist() == trace.evader_path[again].tolist()
        assert "captures" in solution.findings


def test_one_bad_transition_is_found_and_the_other_games_are_still_solved(plug_ins):
    game = Game(CORRIDOR, f"{plug_ins}:Stumbler")
    solution = solve(game)
    assert game.play(solution.findings["legal-move"][0]).violation["claim"] == "legal-move"
    assert (solution.complete, solution.outcome, solution.rounds) == (True, "captured", 5)
    assert "captures every" not in solution.statement


def test_telling_histories_apart_takes_more_states_for_the_same_answer():
    game = Game(NOTCH, "monotone")
    merged, apart = solve(game), solve(game, histories=True)
    assert apart.complete
    assert apart.rounds == merged.rounds
    assert apart.states > merged.states


def test_the_state_limit_gives_a_real_game_and_proves_nothing():
    game = Game(NOTCH, "monotone")
    whole = solve(game)
    assert solve(game, max_states=whole.states).complete
    for limit in (1, whole.states - 1):
        part = solve(game, max_states=limit)
        assert (part.complete, part.states, part.outcome) == (False, limit, "captured")
        assert game.play(part.path).rounds == part.rounds <= whole.rounds
        assert "Not proved" in part.statement


def test_a_round_limit_below_the_optimum_proves_nothing():
    best = solve(Game(NOTCH, "monotone")).rounds
    for limit in (2, best - 1):
        solution = solve(Game(NOTCH, "monotone", max_rounds=limit))
        assert (solution.complete, solution.outcome, solution.rounds) == (False, "cutoff", limit)


def test_a_polygon_between_the_lattice_points_is_refused():
    with pytest.raises(InputError, match="no lattice point"):
        solve(Game(Polygon([(0.1, 0.1), (5, 0.1), (5, 0.4), (0.1, 0.4)])))


def test_the_lattice_follows_his_speed_and_keeps_out_of_obstacles():
    hall = Polygon([(0, 0), (6, 0), (6, 6), (0, 6)], holes=[[(1.5, 1.5), (4.5, 1.5), (4.5, 4.5), (1.5, 4.5)]])
    game = Game(hall, "chaser", evader_speed=2, sight_range=3)
    solution = solve(game)
    assert (solution.spacing, solution.sites, solution.outcome) == (1, 7 * 7 - 3 * 3, "evades")
    assert "at most 2 away" in solution.statement
    assert confirm(game.play(solution.path))

import math
from pathlib import Path

import numpy as np
import pytest
import shapely

from arena.generators import generate
from arena.polygon import Polygon
from arena.referee import confirm
from envs.game import Game
from evaders.registry import run_evader
from evaders.search import Search
from evaders.search.hidden.sites import lay_sites
from evaders.search.hidden.sweep import HiddenSweep
from evaders.search.playouts import LINE

PATROL = f"{Path(__file__).parents[3] / 'docs/examples/patrol.py'}:Patrol"
RING = Polygon([(0, 0), (12, 0), (12, 12), (0, 12)], holes=[[(1, 1), (11, 1), (11, 11), (1, 11)]])
FORK = Polygon([(0, 0), (7, 0), (7, 7), (5, 7), (5, 2), (2, 2), (2, 7), (0, 7)])


class Circuit:
    """Walks round `RING` for ever, and sees every point of it on each lap. No sight of him distracts her."""

    def __init__(self, polygon):
        self.step = 0

    def start(self):
        return (0.0, 0.0)

    def move(self, seen):
        self.step += 1
        side, along = divmod(self.step % 48, 12)
        self.step %= self.lap
        point = 6 + 6j + (along - 6 - 6j) * 1j**side
        return point.real, point.imag

    lap = 48


class CountingCircuit(Circuit):
    lap = 10**9


class Guard(Circuit):
    """A game ends at her first sight of him."""

    def claim_never_sees(self, played):
        return not (played.seen_before or played.seen_between or played.seen_after)


class Turncoat(CountingCircuit):
    """Her route repeats for eight laps, and then she turns back."""

    def move(self, seen):
        if self.step >= 8 * 48:
            self.step, self.backward = 0, True
        x, y = super().move(seen)
        return (y, x) if self.backward else (x, y)

    backward = False


class Informed:
    """Takes the shortest path to him, which she is always told."""

    full_sight = True

    def __init__(self, polygon):
        self.polygon = polygon

    def start(self):
        return (0.0, 0.0)

    def move(self, seen):
        here, goal = seen.position, self.polygon.shortest_path(seen.position, seen.evader)[1]
        share = 1 / max(1.0, math.dist(here, goal))
        return goal if share == 1 else tuple(h + share * (g - h) for h, g in zip(here, goal, strict=True))


def hidden_rounds(polygon, route, sight=math.inf, speed=1):
    """How long he stays unseen along her route on the half-step lattice, by Shapely and matrices alone."""
    shape = polygon.local_shape.buffer(1e-9, join_style="mitre")
    shapely.prepare(shape)
    left, bottom, right, top = polygon.local_shape.bounds
    xs, ys = (np.arange(math.floor(2 * a), 2 * b + 1) / 2 for a, b in ((left, right), (bottom, top)))
    points = (xs[:, None] + 1j * ys).ravel()
    points = points[shapely.intersects_xy(shape, points.real, points.imag)]

    def clear(starts, ends):
        pairs = np.stack(np.broadcast_arrays(starts, ends), axis=1)
        lines = shapely.linestrings(np.stack([pairs.real, pairs.imag], axis=2))
        return shapely.covers(shape, lines) | (pairs[:, 0] == pairs[:, 1])

    source, target = np.nonzero(np.abs(points[:, None] - points) <= speed)
    walkable = clear(points[source], points[target])
    source, target = source[walkable], target[walkable]
    hidden = {her: ~clear(her, points) | (np.abs(points - her) > sight + 1e-9) for her in set(route)}
    alive = hidden[route[0]]
    for number in range(1, len(route)):
        reached = np.bincount(target[alive[source]], minlength=len(points)) > 0
        alive = reached & hidden[route[number - 1]] & hidden[route[number]]
        if not alive.any():
            return number - 1
    return len(route) - 1


def blind_route(kind, polygon, rounds):
    from arena.rules import Rules
    from pursuers.plugins.views import Map, Seen

    pursuer = kind(Map(polygon, Rules()))
    route = [pursuer.start()]
    for _ in range(rounds):
        route.append(pursuer.move(Seen(route[-1], None, None)))
    return [complex(*point) for point in route]


def unseen(polygon, trace):
    looks = [
        *zip(trace.pursuer_path, trace.evader_path, strict=True),
        *zip(trace.pursuer_path, trace.evader_path[1:], strict=False),
    ]
    return not any(polygon.local_shape.covers(shapely.LineString(look)) for look in looks)


@pytest.mark.parametrize("name", ["stealth", "beam"])
def test_he_follows_a_patrol_round_for_ever_without_being_seen(name):
    game = Game(RING, Guard)
    trace = game.play(run_evader(name, game, 2000, 0).findings["captures"][0])
    assert trace.outcome == "evades"
    assert unseen(RING, trace)
    assert confirm(trace)


def test_a_route_that_repeats_while_her_memory_does_not_is_outlasted_but_proves_nothing():
    game = Game(RING, CountingCircuit, max_rounds=1500)
    result = run_evader("stealth", game, 100, 0)
    trace = game.play(result.longest)
    assert (trace.outcome, trace.rounds, result.findings) == ("cutoff", 1500, {})
    assert unseen(RING, trace)


def test_a_route_that_only_seemed_to_repeat_is_followed_on():
    game = Game(RING, Turncoat, max_rounds=1200)
    search = Search(game, 1000, 0)
    assert HiddenSweep(search, 1.0).explore(None, 1e7)
    trace = game.play(search.path(LINE))
    assert trace.rounds > 9 * 48
    assert unseen(RING, trace)


@pytest.mark.parametrize(("sight", "speed"), [(None, 1), (None, 0.5), (2.2, 1), (4, 2)])
def test_the_sweep_agrees_with_a_plain_dynamic_programme(sight, speed):
    game = Game(FORK, PATROL, sight_range=sight, evader_speed=speed, max_rounds=150)
    expected = hidden_rounds(FORK, blind_route(game.strategy.kind, FORK, 150), sight or math.inf, speed)
    search = Search(game, 1000, 0, lattice=0.5)
    sweep = HiddenSweep(search, 0.5)
    assert (150 if sweep.explore(None, 1e7) else sweep.rounds) == expected > 0


def test_a_jump_is_a_real_game_in_which_she_has_seen_nothing():
    game = Game(FORK, PATROL)
    search = Search(game, 10_000, 0)
    sweep = HiddenSweep(search, 0.5)
    sweep.explore(None, 1e7)
    for rounds in range(1, min(sweep.rounds, 30) + 1):
        sweep.jump(LINE, rounds)
        trace = game.play(search.path(LINE))
        assert trace.rounds == rounds
        assert unseen(FORK, trace)


def test_a_sweep_tells_her_nothing():
    class Spy(Circuit):
        def move(self, seen):
            assert (seen.evader, seen.evader_before) == (None, None)
            return super().move(seen)

    search = Search(Game(RING, Spy), 1000, 0)
    assert HiddenSweep(search, 0.5).explore(None, 1e7)
    assert list(search.result().findings) == ["captures"]


def test_with_full_sight_nothing_is_hidden_and_he_laps_the_obstacle():
    hall = Polygon([(0, 0), (12, 0), (12, 12), (0, 12)], holes=[[(3, 3), (9, 3), (9, 9), (3, 9)]])
    game = Game(hall, Informed)
    trace = game.play(run_evader("stealth", game, 3000, 0).findings["captures"][0])
    assert trace.outcome == "evades"
    assert confirm(trace)


@pytest.mark.parametrize("name", ["greedy", "beam", "mcts", "stealth", "hunt", "learned", "random"])
def test_he_never_gives_himself_up_when_the_budget_runs_out(name):
    class Sentry(CountingCircuit):
        def move(self, seen):
            self.step += 1
            return seen.position

    game = Game(Polygon([(0, 0), (8, 0), (8, 6), (0, 6)]), Sentry, max_rounds=400)
    assert game.play(run_evader(name, game, 100, 0).longest).outcome == "cutoff"


@pytest.mark.parametrize("kind", ["jagged", "pillars"])
def test_sites_hold_the_whole_lattice_and_know_their_neighbours(kind):
    polygon = generate(kind, 1, 20)
    sites = lay_sites(polygon, 1.0, 2.0)
    points, (left, bottom, right, top) = sites["point"], polygon.local_shape.bounds
    grid = (np.arange(math.floor(left), right)[:, None] + 1j * np.arange(math.floor(bottom), top)).ravel()
    assert set(grid[shapely.intersects_xy(polygon.local_shape, grid.real, grid.imag)]) <= set(points)
    corners = polygon.mesh.points[polygon.mesh.triangles[sites["cell"]]]
    cells = shapely.polygons(np.stack([corners.real, corners.imag], axis=2))
    assert shapely.distance(cells, shapely.points(points.real, points.imag)).max() < 1e-10
    for site in sites[::7]:
        listed = {index for run in map(range, site["low"], site["high"]) for index in run}
        assert set(np.flatnonzero(np.abs(points - site["point"]) <= 2)) <= listed

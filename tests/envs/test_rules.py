"""Obstacles, his speed and her sight range, through the game, plug-ins and the environment."""

import math
import pickle
from itertools import pairwise
from pathlib import Path

import gymnasium
import numpy as np
import pytest

from arena.errors import InputError
from arena.generators import generate
from arena.polygon import Polygon
from arena.referee import Sight, confirm, sightings
from arena.rules import Outcome, Rules
from envs.game import Game
from envs.observations import OUTLOOK
from pursuers.registry import find_pursuer, outside_theorems, plays

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
PATROL = f"{EXAMPLES}/patrol.py:Patrol"
HALL = Polygon([(0, 0), (12, 0), (12, 12), (0, 12)], "hall", holes=[[(3, 3), (9, 3), (9, 9), (3, 9)]])
ID, ONWARD = "envs:Outrook/Evader-v0", 17


@pytest.mark.parametrize("speed", [0.25, 2.5])
def test_he_goes_as_far_as_his_speed_and_stops_at_an_obstacle(speed):
    game = pickle.loads(pickle.dumps(Game(HALL, "chaser", evader_speed=speed)))
    assert game.states([11 + 5j, 11 + 50j])["evader"][1] == 11 + (5 + speed) * 1j
    assert game.states([9.125 + 5j, 5j])["evader"][1] == 9 + 5j


def test_she_neither_sees_nor_captures_beyond_her_range():
    game = Game(HALL, "chaser", sight_range=5)
    assert game.states([5.001, 5.001])["pursuer"][1] == 0
    assert game.states([5, 5])["pursuer"][1] == 1
    near = Game(HALL, "chaser", 2, sight_range=1.5)
    assert [near.start(x)["outcome"] for x in (1.5, 1.6)] == [Outcome.CAPTURED, Outcome.PLAYING]


@pytest.mark.parametrize("pursuer", ["chaser", PATROL])
@pytest.mark.parametrize("name", ["floor-plan", "maze", "pillars"])
def test_games_among_obstacles_are_what_the_referee_sees(name, pursuer):
    rng, seen = np.random.default_rng(0), set()
    for seed in range(8):
        polygon = generate(name, seed)
        rules = Rules(rng.choice([0.1, 1]), rng.choice([0.5, 1, 3]), rng.choice([2, 5, math.inf]))
        game = Game(polygon, pursuer, **rules.to_dict())
        # Heading for corners keeps him on walls and in line with them.
        path = rng.choice(polygon.mesh.points, 15).repeat(5)
        trace, states = game.play(path), game.states(path)
        assert confirm(trace), (seed, confirm(trace).reason)
        assert trace.outcome != "violation", (seed, trace.violation)
        for state, sighting in zip(states, sightings(trace), strict=True):
            if sighting.after_her_move is not Sight.GRAZING:
                assert state["in_sight"] == (sighting.after_her_move is Sight.INSIDE), seed
                seen.add(sighting.after_her_move)
    assert len(seen) == 2


@pytest.mark.parametrize("pursuer", ["monotone", "scallop-literal", "lion"])
def test_a_strategy_for_simple_polygons_refuses_obstacles_by_name(pursuer):
    with pytest.raises(InputError, match=f"hall has 1 obstacle, and {pursuer} "):
        Game(HALL, pursuer)
    assert not plays(find_pursuer(pursuer), HALL)


def test_auto_falls_back_on_the_solver_where_the_paper_has_no_strategy():
    assert [find_pursuer("auto", each).name for each in (Polygon(HALL.vertices), HALL)] == [
        "monotone",
        "solved",
    ]


def test_the_theorems_concern_only_the_papers_strategies():
    small, rules = Polygon([(0, 0), (9, 0), (9, 9), (8.5, 9.2), (0, 9)]), Rules(1, 0.5, 4)
    phrases = ("feature size under 1", "evader speed 0.5", "sight range 4")
    assert outside_theorems(find_pursuer("monotone-literal"), small, rules) == phrases
    assert [outside_theorems(find_pursuer(name), small, rules) for name in ("lion", PATROL)] == [(), ()]


class Watcher:
    def __init__(self, polygon):
        self.facts = len(polygon.holes), polygon.evader_speed, polygon.sight_range
        self.area, self.seen = polygon.visible_region((0, 0)).area, None

    def start(self):
        return 0, 0

    def move(self, seen):
        self.seen = seen.evader, seen.evader_before
        return seen.position


def test_a_plugin_is_told_the_rules_and_nothing_beyond_her_range():
    game = Game(HALL, Watcher, evader_speed=2, sight_range=3)
    player, told = game.binding.player, []
    for state in game.states([5, 3, 4, 6])[1:]:
        player.restore(state["memory"])
        told.append(player.pursuer.seen)
    assert told == [((3, 0), None), (None, (3, 0)), (None, None)]
    assert player.pursuer.facts == (1, 2, 3)
    assert player.pursuer.area == pytest.approx(math.pi * 9 / 4, rel=1e-3)


class Compiled(Watcher):
    @staticmethod
    def compiled_move(polygon, memory, seen):
        blocked = not polygon.sees((0, 0), (12, 12))
        return polygon.evader_speed * blocked, polygon.sight_range


@pytest.mark.slow
def test_a_compiled_plugin_knows_the_obstacles_and_the_rules():
    trace = Game(HALL, Compiled, evader_speed=0.25, sight_range=0.5).play([11, 11])
    assert trace.pursuer_path[1].tolist() == [0.25, 0.5]


FAR = np.array([16_832_000.3, -4_100_000.7])
SLANTED = Polygon(np.array([(0, 0), (17, 3.1), (15.3, 14), (8.2, 7.7), (-2.9, 11)]) + FAR)


@pytest.mark.slow
def test_far_from_the_origin_a_start_computed_on_a_wall_is_on_it():
    game, rng = Game(SLANTED, "chaser"), np.random.default_rng(0)
    corners = SLANTED.vertices.tolist()
    for a, b in pairwise(np.array([*corners, corners[0]])):
        for share in rng.random(60):
            point = SLANTED.to_local(a + share * (b - a))
            assert abs(game.start(point)["evader"] - point) < 1e-8
            assert confirm(game.play([point]))
    with pytest.raises(InputError, match="outside"):
        game.start(SLANTED.to_local(FAR + np.array([8.5, 1.55 - 1e-6])))


def test_far_from_the_origin_rounding_is_no_illegal_move_but_a_long_step_is():
    hidden = [SLANTED.to_local(FAR + np.array([15, 13]))] * 40
    trace = Game(SLANTED, PATROL, 0.01, sight_range=0.01).play(hidden)
    assert (trace.outcome, trace.rounds) == ("cutoff", 39)
    assert confirm(trace)

    class Strider(Watcher):
        def __init__(self, polygon):
            self.home = polygon.vertices[0] + 2

        def start(self):
            return self.home

        def move(self, seen):
            return seen.position[0] + 1 + 1e-7, seen.position[1]

    assert Game(SLANTED, Strider).play(hidden).violation["claim"] == "legal-move"


@pytest.mark.parametrize("speed", [0.5, 2])
def test_in_the_environment_onward_leads_round_obstacles_at_his_speed(speed):
    env = gymnasium.make(
        ID, polygon=HALL, pursuer="chaser", observation="moves", evader_speed=speed, sight_range=1.5
    )
    observation, info = env.reset(options={"start": (5, 2)})
    assert observation.view(OUTLOOK)[0]["moves"]["hidden"][ONWARD] == 1
    path = [info["evader"], *(env.step(ONWARD)[4]["evader"] for _ in range(math.ceil(16 / speed)))]
    assert path[1] == pytest.approx(np.array([5, 2]) + speed * np.array([4, 1]) / math.hypot(4, 1))
    assert path[-1] == pytest.approx((12, 12))
    assert confirm(env.unwrapped.trace())


def test_continuous_actions_are_shares_of_his_speed_and_frames_show_obstacles():
    options = {"actions": "continuous", "evader_speed": 2, "render_mode": "rgb_array"}
    env = gymnasium.make(ID, polygon=HALL, pursuer="chaser", **options)
    env.reset(options={"start": (11, 5)})
    assert env.step(np.array([0, 0.75], np.float32))[4]["evader"] == (11, 6.5)
    frame = env.render()
    assert (frame[240, 320].tolist(), frame[80, 320].tolist()) == (frame[0, 0].tolist(), [255] * 3)


def test_the_manual_shows_the_patrol_that_is_tested():
    assert (
        f"```python\n{(EXAMPLES / 'patrol.py').read_text()}```"
        in (EXAMPLES.parent / "guide/pursuer.md").read_text()
    )

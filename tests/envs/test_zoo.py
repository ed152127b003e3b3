"""The PettingZoo environment, and the controls that it shares with a trained plug-in."""

import pickle
import re
import shutil
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from pettingzoo.test import api_test, seed_test

from arena.errors import InputError
from arena.readers import load_polygon
from arena.referee import confirm
from envs.controls import Controls
from envs.game import Game
from envs.zoo import PursuitEnv
from experiments import search

DOCS = Path(__file__).parents[2] / "docs"
HALL, STAY = DOCS / "examples" / "hall.wkt", 16
BODIES = {"body_radius": 0.3, "evader_radius": 0.2, "field_of_view": "120deg", "turn_rate": "30deg"}
FAR_AWAY = (np.array([(0, 0), (9, 1), (5, 3), (8, 7), (0, 6)]) + np.array([512_345.6, 5_432_109.8])).tolist()


def play(env, choose):
    """Each agent's return."""
    returns = dict.fromkeys(env.agents, 0.0)
    for agent in env.agent_iter():
        observation, reward, terminated, truncated, _ = env.last()
        returns[agent] += reward
        env.step(None if terminated or truncated else choose(agent, observation))
    return returns


@pytest.mark.filterwarnings("ignore:.*(different|unknown reset option)")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{}, {"robots": 3, "actions": "continuous", "deadline": 9, **BODIES}])
def test_pettingzoos_checkers_pass(options):
    def make():
        return PursuitEnv(HALL, max_rounds=15, render_mode="rgb_array", **options)

    api_test(pickle.loads(pickle.dumps(make())), num_cycles=30)
    seed_test(make, num_cycles=30)


def test_nothing_that_she_gets_depends_on_a_hidden_evader():
    def hers(start, move):
        env, got = PursuitEnv(HALL, starts=[(1, 6), (1, 5)], evader_speed=0.3, max_rounds=4), []
        env.reset(options={"start": start})
        for agent in env.agent_iter():
            got += [
                (env.observe(robot).tolist(), env.infos[robot], env.rewards[robot])
                for robot in env.agents[1:]
            ]
            env.step(None if env.truncations[agent] else move if agent == "evader_0" else 0)
        return got

    assert hers((8, 6), STAY) == hers((9, 5), 0) != hers((1, 11), STAY)


def test_she_sees_his_move_before_she_makes_hers_and_remembers_it():
    env = PursuitEnv(HALL, starts=[(1, 6)], actions="continuous")
    env.reset(options={"start": (2.5, 10)})
    env.step((0, 1))
    seen = env.observe("pursuer_0")
    gap = np.array([1.5, 5]) / (np.hypot(1.5, 5) + 3)
    assert seen[4:8] == pytest.approx([1, 1, *gap])
    for action in [(0, 0), (1, 0), (0, 0), (1, 0)]:
        env.step(action)
    gap = np.array([2.5, 5]) / (np.hypot(2.5, 5) + 3)
    assert env.observe("pursuer_0")[4:8] == pytest.approx([0, 1, *gap])


@pytest.mark.parametrize(("polygon", "rules"), [(HALL, {}), (HALL, BODIES), (FAR_AWAY, {})])
def test_a_plug_in_with_the_same_policy_plays_the_same_legal_game(polygon, rules):
    weights = np.random.default_rng(0).normal(size=18)

    def policy(observation):
        return int(1000 * abs(weights @ observation)) % 16

    class Learned:
        constants = ("controls",)

        def __init__(self, polygon):
            self.controls, self.lead = Controls(polygon), None

        def start(self):
            return self.controls.start

        def move(self, seen):
            self.lead = seen.evader or seen.evader_before or self.lead
            return self.controls.target(seen, policy(self.controls.observe(seen, self.lead)))

    env, moves = PursuitEnv(polygon, deadline=60, **rules), np.random.default_rng(1)
    game = Game(load_polygon(polygon), Learned, deadline=60, **rules)
    for seed in range(4):
        env.reset(seed=seed)
        returns = play(env, lambda agent, seen: moves.integers(16) if agent == "evader_0" else policy(seen))
        trace = env.trace()
        assert trace.outcome == "captured" or trace.violation["claim"] == "deadline"
        assert returns["evader_0"] == -returns["pursuer_0"] == trace.rounds + (trace.outcome != "captured")
        np.testing.assert_allclose(game.play(trace.evader_path).poses, trace.poses, atol=1e-9)
        assert confirm(trace).confirmed


def test_standing_still_is_no_endless_loop_and_walking_into_her_ends_the_round():
    env = PursuitEnv(HALL, starts=[(1, 1)], max_rounds=5, render_mode="rgb_array")
    env.reset(options={"start": (2.5, 1)})
    assert play(env, lambda *_: STAY) == {"evader_0": 5, "pursuer_0": -5}
    assert (env.trace().outcome, env.render().shape) == ("cutoff", (480, 640, 3))
    env.reset(options={"start": (2.5, 1)})
    env.step(8)
    assert (env.terminations["pursuer_0"], env.infos["pursuer_0"]["outcome"]) == (True, "captured")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"robots": 0}, "from 1 to 16"),
        ({"starts": (1, 1)}, "for each robot"),
        ({"robots": 2, "starts": [(1, 1)]}, "each of 2 robots"),
        ({"starts": [(5, 5)]}, "outside"),
        ({"pursuer": "chaser"}, "is an agent"),
    ],
)
def test_a_bad_team_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        PursuitEnv(HALL, **options)


def test_a_bad_action_is_refused_and_changes_nothing():
    env = PursuitEnv(HALL)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)
    env.reset(seed=0)
    for most in (17, 16):
        with pytest.raises(InputError, match=f"from 0 to {most}"):
            env.step(most + 1)
        env.step(STAY)
    assert env.infos["pursuer_0"]["round"] == 1


@pytest.mark.slow
def test_the_guide_trains_her_and_keeps_what_breaks(tmp_path, monkeypatch):
    training, plug_in, test = re.findall(
        r"(?s)```python\n(.*?)```", (DOCS / "guide/train-pursuer.md").read_text()
    )
    assert plug_in == (DOCS / "examples" / "trained_pursuer.py").read_text()
    monkeypatch.chdir(tmp_path)
    shutil.copy(HALL, tmp_path)
    Path("trained_pursuer.py").write_text(plug_in)
    exec(re.sub(r"learn\([\d_]+\)", "learn(1)", training), names := {})
    options = {"evader_speed": 0.5, "deadline": 20, "evader": "random", "budget": 200, "workers": 0}
    search("hall.wkt", "trained_pursuer.py:Trained", corpus="corpus", **options)
    exec(test, names)
    with pytest.raises(AssertionError, match="deadline"):
        names["test_the_trained_pursuer"]()

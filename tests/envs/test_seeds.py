"""A randomised pursuer in the environments."""

import copy
import pickle
from pathlib import Path

import gymnasium
import numpy as np
import pytest

from experiments.replay import difference, game_of

ID = "envs:Outrook/Evader-v0"
MAP = Path(__file__).parents[2] / "docs" / "examples" / "hall.wkt"
HALL = {"polygon": MAP, "pursuer": "random-patrol", "max_rounds": 40, "sight_range": 1.5}
NOOK, STAY = {"start": (9, 11.5)}, 16


def her_path(env, rounds=40):
    return [env.step(STAY)[-1]["pursuer"] for _ in range(rounds)]


@pytest.mark.parametrize("options", [None, NOOK])
def test_each_episode_has_a_fresh_seed_that_its_trace_replays(options):
    env, runs = gymnasium.make(ID, **HALL).unwrapped, []
    for first in (3, 3, 4):
        runs.append([])
        for seed in (first, None, None):
            env.reset(seed=seed, options=options)
            path, trace = her_path(env), env.trace()
            assert trace.pursuer_path[1:].tolist() == [list(point) for point in path[: trace.rounds]]
            again = game_of(trace).play(trace.evader_path, seed=trace.notes["pursuer_seed"])
            assert difference(trace, again) is None
            runs[-1].append((trace.notes["pursuer_seed"], tuple(path)))
    assert runs[0] == runs[1]
    seeds, paths = zip(*runs[0], *runs[2], strict=True)
    assert len(set(seeds)) == 6
    assert len(set(paths)) > 3


@pytest.mark.parametrize("observation", ["ranges", "moves", "full"])
def test_nothing_that_he_is_shown_tells_her_seeds_apart(observation):
    env = gymnasium.make(ID, observation=observation, **HALL)
    (one, one_info), (other, other_info) = (env.reset(seed=seed, options=NOOK) for seed in (0, 1))
    assert (one.tolist(), one_info) == (other.tolist(), other_info)


def test_a_snapshot_or_a_copy_has_her_later_draws_and_seeds():
    env = gymnasium.make(ID, **HALL).unwrapped
    env.reset(seed=0, options=NOOK)
    her_path(env, 3)
    snapshot, copies = env.snapshot(), [copy.deepcopy(env), pickle.loads(pickle.dumps(env))]

    def future(env):
        return her_path(env), env.reset()[1], her_path(env)

    expected = future(env)
    env.restore(snapshot)
    assert [future(each) for each in (env, *copies)] == [expected] * 3


def test_the_vector_form_gives_her_the_same_seeds():
    both = gymnasium.make_vec(ID, 3, **HALL), gymnasium.make_vec(ID, 3, "sync", **HALL)
    for envs in both:
        envs.reset(seed=5)
    for _ in range(130):
        np.testing.assert_array_equal(*(envs.step(np.full(3, STAY))[0] for envs in both))
    assert len({both[0].trace(index).notes["pursuer_seed"] for index in range(3)}) == 3


def test_a_deterministic_pursuer_takes_no_draw_from_the_generator():
    env, generator = gymnasium.make(ID, pursuer="chaser").unwrapped, np.random.default_rng(2)
    env.reset(seed=2)
    generator.integers(2**63)  # the key of his starts
    assert env.np_random.random() == generator.random()
    assert "pursuer_seed" not in env.trace().notes

"""The `full` observation."""

import copy
import warnings
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from envs.observations.full import GRID, full_layout

ID = "envs:Outrook/Evader-v0"
HALL, STAY = Path(__file__).parents[2] / "docs" / "examples" / "hall.wkt", 16
# A square of the grid is one step wide.
ROOM = [(0, 0), (GRID, 0), (GRID, GRID), (0, GRID)]


class Pair:
    """One robot walks north along the west wall, and one stands in the south-east, facing west."""

    robots = 2

    def __init__(self, polygon):
        pass

    def start(self):
        return [(0.5, 0.5, np.pi / 2), (11.5, 0.5, np.pi)]

    def move(self, seen):
        return [(0.5, min(11.5, seen.position[1] + 1)), seen.poses[1]]


def make(polygon=ROOM, pursuer=Pair, **options):
    return gymnasium.make(ID, polygon=polygon, pursuer=pursuer, observation="full", **options).unwrapped


def named(observation, robots=2):
    return observation.view(full_layout(robots))[0]


@pytest.mark.slow
def test_gymnasiums_checker_has_nothing_to_say():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(make([HALL, ROOM], "random-patrol", deadline=30))


def test_it_tells_of_each_robot_and_of_the_time():
    env = make(actions="continuous", deadline=20, sight_range=2)
    env.reset(options={"start": (3.5, 1.5)})
    seen = named(env.step(np.zeros(2))[0])
    assert (seen["time_left"], seen["rounds_left"]) == pytest.approx((19 / 20, 19 / 22))
    walker, camera = (np.hstack(robot.item()) for robot in seen["robots"])
    assert walker == pytest.approx([1, -5.5 / 6, -4.5 / 6, -0.5, 0, 0, 1, 0, 1], abs=1e-6)
    assert camera == pytest.approx([1, 5.5 / 6, -5.5 / 6, 8 / 11, -1 / 4, -1, 0, 0, 0], abs=1e-6)
    assert np.flatnonzero(seen["exposed"]).tolist() == [8]  # only a step due west ends within her range
    assert (seen["watched"][1, 0], seen["watched"][0, 11], seen["watched"][6, 6]) == (1, 1, 0)


def test_her_belief_lags_behind_a_slow_evader_and_not_a_fast_one():
    for speed, behind_her in ((0.1, 0), (3, 1)):
        env = make(evader_speed=speed, sight_range=3, deadline=50)
        first = named(env.reset(options={"start": (8, 8)})[0])
        np.testing.assert_allclose(first["belief"], 1 - first["watched"], atol=1e-6)
        belief = named([env.step(STAY) for _ in range(8)][-1][0])["belief"]
        assert (belief[2, 0], belief[8, 0], belief[8, 8]) == (behind_her, 0, 1)


def test_once_he_is_seen_her_belief_spreads_from_there():
    env = make(evader_speed=0.5, sight_range=2, deadline=50)
    seen = named(env.reset(options={"start": (2.2, 0.5)})[0])
    assert (seen["known"], np.argwhere(seen["belief"]).tolist()) == (1, [[0, 2]])
    seen = named([env.step(STAY) for _ in range(8)][-1][0])
    rows, columns = np.nonzero(seen["belief"])
    assert (seen["known"], seen["belief"][0, 2]) == (0, 1)
    assert 3 < np.hypot(columns + 0.5 - 2.2, rows).max() < 5.5


@pytest.mark.slow
@pytest.mark.parametrize("rules", [{}, {"field_of_view": "90deg", "evader_radius": 0.2, "body_radius": 0.2}])
def test_it_starts_with_ranges_and_outlives_a_copy_and_the_vector_form(rules):
    options = {"polygon": [HALL, ROOM], "pursuer": "random-patrol", "max_rounds": 12, **rules}
    native, plain = (
        gymnasium.make_vec(ID, 3, mode, observation="full", **options) for mode in (None, "sync")
    )
    forms = [native, plain, gymnasium.make_vec(ID, 3, **options)]
    for envs in forms:
        envs.reset(seed=1)
    for step, moves in enumerate(np.random.default_rng(0).integers(18, size=(40, 3))):
        ours, theirs, ranges = (envs.step(moves)[0] for envs in forms)
        assert ours in native.observation_space
        np.testing.assert_array_equal(ours, theirs)
        np.testing.assert_array_equal(ours[:, :24], ranges)
        if step % 10 == 7:
            forms[0] = copy.deepcopy(forms[0])


def test_a_sliver_of_a_map_has_a_belief_too():
    env = make([(0, 0), (50, 0), (50, 0.0015), (0, 0.0015)], "chaser", sight_range=2)
    assert named(env.reset(options={"start": (40, 0.001)})[0], 1)["belief"][:, 9].max() == 1

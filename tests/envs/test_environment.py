import copy
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import gymnasium
import numpy as np
import pytest
import shapely
from gymnasium.utils.env_checker import check_env

from arena.errors import InputError
from arena.generators import generate
from arena.referee import confirm
from envs.observations.moves import OUTLOOK
from envs.observations.ranges import RANGES, RAY_LENGTH

ID = "envs:Outrook/Evader-v0"
ROOM = [(0, 0), (20, 0), (20, 12), (0, 12)]
STAY, ONWARD = 16, 17


def make(polygon=ROOM, **options):
    return gymnasium.make(ID, polygon=polygon, **options)


def play(env, actions):
    """What a user sees of each step, with a reset after each end."""
    seen = []
    for action in actions:
        observation, reward, terminated, truncated, info = env.step(action)
        seen.append((observation.tolist(), reward, terminated, truncated, info))
        if terminated or truncated:
            seen.append(env.reset()[1])
    return seen


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"actions": "continuous", "reward": "claims"},
        {"observation": "moves", "polygon": [ROOM, ROOM[:3]]},
    ],
)
def test_gymnasiums_checker_has_nothing_to_say(options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gymnasium.make(ID, render_mode="rgb_array", **options).unwrapped)


def test_importing_the_package_registers_the_environment_and_compiles_nothing():
    code = (
        "import sys, envs, gymnasium; gymnasium.spec('Outrook/Evader-v0'); assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[2])


def test_a_continuous_move_is_cut_to_one_step_and_stops_at_a_wall():
    env = make(actions="continuous")
    env.reset(options={"start": (15, 11)})
    assert env.step([3, -4])[4]["evader"] == pytest.approx((15.6, 10.2))
    env.step([0, 1])
    assert env.step([0, 1])[4]["evader"] == pytest.approx((15.6, 12))


def test_discrete_moves_follow_her_frame_in_a_turned_polygon():
    axis = np.exp(0.5j)
    teeth = np.array([0, 4 + 1j, 4.1 - 6j, 30, 30 + 9j, 4.1 + 15j, 4 + 8j, 9j]) * axis
    env = make(np.column_stack([teeth.real, teeth.imag]))
    start = (20 + 6j) * axis
    observation, _ = env.reset(options={"start": (start.real, start.imag)})
    right = complex(*observation.view(RANGES)["her_right"][0])
    assert abs(right.imag) > 0.1
    assert complex(*env.step(0)[4]["evader"]) - start == pytest.approx(right, abs=1e-6)


def test_going_onward_rounds_the_corners_of_the_shortest_path():
    floor, ceiling = (
        [(0, 0), (19, 0), (20, 8), (21, 0), (40, 0), (41, 5)],
        [(31, 10), (30, 2), (29, 10), (0, 10)],
    )
    env = make(floor + ceiling)
    env.reset(options={"start": (16, 5)})
    path = [env.step(ONWARD)[4]["evader"] for _ in range(30)]
    assert path[4] == pytest.approx((20, 8))
    assert path[5] == pytest.approx((20 + 10 / 136**0.5, 8 - 6 / 136**0.5))
    assert path[-1] == pytest.approx((41, 5))


def test_the_moves_observation_foretells_where_each_move_hides_him():
    polygons = [generate("teeth", seed) for seed in range(4)]
    env = make(polygons, observation="moves").unwrapped
    env.reset(seed=0)
    foretold = []
    for _ in range(25):
        observation, info = env.reset()
        moves, snapshot = observation.view(OUTLOOK)["moves"][0], env.snapshot()
        shape = shapely.Polygon(polygons[info["polygon"]].vertices).buffer(1e-7)
        for move in range(env.action_space.n):
            env.restore(snapshot)
            landing = env.step(move)[4]["evader"]
            assert moves["hidden"][move] == (not shape.covers(shapely.LineString([info["pursuer"], landing])))
            assert moves["forward"][move] == pytest.approx(landing[0] - info["evader"][0], abs=1e-6)
        foretold += moves["hidden"].tolist()
    assert 0 < sum(foretold) < len(foretold)


def test_range_readings_agree_with_shapely():
    polygons = [generate(name, seed) for name in ("jagged", "comb", "staircase") for seed in range(3)]
    env = make(polygons, actions="continuous")
    env.reset(seed=0)
    for _ in range(60):
        observation, info = env.reset()
        here, shape = np.array(info["evader"]), shapely.Polygon(polygons[info["polygon"]].vertices)
        for index, reading in enumerate(observation.view(RANGES)["ranges"][0]):
            tip = here + RAY_LENGTH * np.array([np.cos(index * np.pi / 4), np.sin(index * np.pi / 4)])
            hits = shapely.LineString([here, tip]).intersection(shape.exterior)
            expected = RAY_LENGTH if hits.is_empty else hits.distance(shapely.Point(here))
            assert reading * RAY_LENGTH == pytest.approx(expected, abs=1e-5)


def test_a_range_reading_runs_along_a_wall_and_past_a_corner():
    env = make([(0, 0), (14, 0), (14, 3), (17, 3), (17, 0), (21, 0), (21, 6), (0, 6)], actions="continuous")
    ranges = env.reset(options={"start": (14, 3)})[0].view(RANGES)["ranges"][0] * RAY_LENGTH
    diagonal = 3 * 2**0.5
    assert ranges == pytest.approx([7, diagonal, 3, diagonal, RAY_LENGTH, diagonal, 3, 0], abs=1e-5)


def test_starts_are_uniform_over_the_area():
    env = make([(0, 0), (100, 0), (100, 10), (10, 10), (10, 20), (0, 20)])
    env.reset(seed=1)
    starts = np.array([env.reset()[1]["evader"] for _ in range(3000)])
    assert (starts[:, 1] > 10).mean() == pytest.approx(1 / 11, abs=0.02)
    assert (starts[:, 0] > 55).mean() == pytest.approx(4.5 / 11, abs=0.03)


def test_capture_terminates_and_the_time_reward_adds_up_to_the_capture_time():
    env = make()
    env.reset(options={"start": (10, 8)})
    total, terminated = 0, False
    while not terminated:
        _, reward, terminated, truncated, info = env.step(STAY)
        total += reward
        assert not truncated
    trace = env.unwrapped.trace()
    assert (info["outcome"], trace.outcome, trace.rounds) == ("captured", "captured", total)
    assert confirm(trace).confirmed


def test_the_round_limit_truncates():
    env = make(max_rounds=2)
    env.reset(options={"start": (19, 8)})
    assert [env.step(STAY)[2:4] for _ in range(2)] == [(False, False), (False, True)]


def test_a_start_in_capture_range_ends_at_the_first_step():
    env = make()
    assert env.reset(options={"start": env.reset()[1]["pursuer"]})[1]["outcome"] == "captured"
    assert env.step(0)[1:4] == (0.0, True, False)


def test_only_a_broken_claim_earns_a_whole_point():
    polygons = [generate("jagged", seed, 30) for seed in range(8)]
    envs = gymnasium.make_vec(ID, 64, polygon=polygons, pursuer="monotone-literal", reward="claims")
    envs.reset(seed=0)
    envs.action_space.seed(0)
    broken = 0
    for _ in range(300):
        _, rewards, terminated, _, infos = envs.step(envs.action_space.sample())
        assert ((rewards >= 1) == np.isin(infos["outcome"], ["violation", "evades"])).all()
        for index in np.flatnonzero(rewards >= 1):
            broken += 1
            assert terminated[index]
            assert envs.trace(index).violation["claim"] == infos["violation"][index]
    assert broken


def test_positions_are_in_the_inputs_coordinates_far_from_the_origin():
    env = make(np.array(ROOM) + 1e7, actions="continuous")
    assert env.reset(options={"start": (1e7 + 9, 1e7 + 5)})[1]["evader"] == (1e7 + 9, 1e7 + 5)
    assert env.step([1, 0])[4]["evader"] == (1e7 + 10, 1e7 + 5)


def test_a_long_episode_is_kept_whole():
    env = make([(0, 0), (700, 0), (700, 3), (0, 3)])
    env.reset(options={"start": (699, 2)})
    play(env, [STAY] * 600)
    assert env.unwrapped.trace().evader_path.tolist() == [[699, 2]] * 601


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_made_mid_episode_plays_on_alike_and_apart(clone):
    env = make([ROOM, generate("jagged", 2)], reward="claims")
    env.reset(seed=4, options={"start": (15, 9), "polygon": 0})
    play(env, [0, 3, 8])
    twin, actions = clone(env), np.random.default_rng(0).integers(18, size=150)
    expected = play(env, actions)
    del env
    assert play(twin, actions) == expected


def test_a_snapshot_can_be_restored_again_and_again():
    env = make()
    env.reset(seed=2, options={"start": (15, 9)})
    observation, *_, info = env.step(5)
    snapshot, actions = env.unwrapped.snapshot(), np.random.default_rng(1).integers(18, size=100)
    expected = play(env, actions)
    for _ in range(2):
        restored, restored_info = env.unwrapped.restore(snapshot)
        assert (restored.tolist(), restored_info) == (observation.tolist(), info)
        assert play(env, actions) == expected


def test_a_frame_shows_him_where_he_is():
    env = make(render_mode="rgb_array")
    env.reset(options={"start": (15, 9)})
    frame = env.render()
    rows, columns = np.nonzero((frame == (213, 94, 0)).all(axis=2))
    zoom = (640 - 64) / 20
    assert (columns.mean(), rows.mean()) == pytest.approx((320 + 5 * zoom, 240 - 3 * zoom), abs=1.5)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda env: env.reset(options={"start": (30, 1)}), "outside"),
        (lambda env: env.reset(options={"start": "here"}), r"must be \(x, y\)"),
        (lambda env: env.reset(options={"begin": (1, 1)}), "unknown reset option"),
        (lambda env: env.reset(options={"polygon": 1}), "index below 1"),
        (lambda env: env.step(18), "0 to 17"),
        (lambda env: env.step(0.5), "0 to 17"),
        (lambda env: make(reward="fun"), "time or claims"),
        (lambda env: make(actions="box"), "discrete or continuous"),
    ],
)
def test_misuse_is_named(misuse, message):
    env = make()
    env.reset(seed=0)
    with pytest.raises(InputError, match=message):
        misuse(env)

"""The native vector form, held to Gymnasium's `SyncVectorEnv`."""

import copy

import gymnasium
import numpy as np
import pytest
from gymnasium.vector import AutoresetMode

from arena.errors import InputError
from arena.generators import generate

ID = "envs:Outrook/Evader-v0"
ROOM = [(0, 0), (8, 0), (8, 6), (0, 6)]


def both(mode=AutoresetMode.NEXT_STEP, **options):
    options = {"polygon": [ROOM, generate("comb", 1)], **options}
    native = gymnasium.make_vec(ID, 3, autoreset_mode=mode, **options)
    plain = gymnasium.make_vec(ID, 3, "sync", {"autoreset_mode": mode}, **options)
    assert type(native) is not type(plain)
    assert native.metadata == plain.metadata
    return native, plain


def assert_same_infos(ours, theirs):
    assert ours.keys() == theirs.keys()
    for key, values in ours.items():
        if isinstance(values, dict):
            assert_same_infos(values, theirs[key])
        else:
            mask = ours.get(f"_{key}", slice(None))
            np.testing.assert_array_equal(values[mask].tolist(), theirs[key][mask].tolist())


def assert_same(ours, theirs):
    for one, other in zip(ours[:-1], theirs[:-1], strict=True):
        np.testing.assert_array_equal(one, other)
    assert_same_infos(ours[-1], theirs[-1])


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize(
    "options",
    [
        {"max_rounds": 9},
        {"max_rounds": 9, "max_episode_steps": -1, "actions": "continuous"},
        {"max_episode_steps": 5},
        {"max_episode_steps": 1, "capture_radius": 6},
        {"max_episode_steps": 7, "max_rounds": 6},
    ],
)
def test_it_plays_the_same_games(mode, options):
    native, plain = both(mode, **options)
    assert_same(native.reset(seed=7), plain.reset(seed=7))
    native.action_space.seed(0)
    endings = np.zeros(2)
    for step in range(100):
        moves = native.action_space.sample()
        assert_same(ours := native.step(moves), plain.step(moves))
        endings += ours[2].sum(), ours[3].sum()
        if mode == AutoresetMode.DISABLED and (ended := ours[2] | ours[3]).any():
            with pytest.raises(gymnasium.error.ResetNeeded):
                native.step(moves)
            assert_same(*(envs.reset(options={"reset_mask": ended}) for envs in (native, plain)))
        if step == 50:
            native = copy.deepcopy(native)
    assert endings.all()


def test_each_episode_answers_calls_and_keeps_attributes():
    native, plain = both(render_mode="rgb_array")
    for envs in (native, plain):
        envs.reset(seed=3)
        envs.step(np.array([0, 4, 17]))
        envs.set_attr("label", ["a", "b", "c"])
    for name in ("label", "render_mode", "np_random_seed", "action_space", "metadata"):
        assert native.get_attr(name) == plain.get_attr(name)
    assert [t.to_dict() for t in native.call("trace")] == [t.to_dict() for t in plain.call("trace")]
    np.testing.assert_array_equal(native.call("render"), plain.call("render"))
    assert [info for _, info in native.call("reset", seed=1)] == [i for _, i in plain.call("reset", seed=1)]
    assert_same(*(envs.step(np.array([1, 2, 3])) for envs in (native, plain)))
    with pytest.raises(AttributeError):
        native.get_attr("absent")


@pytest.mark.parametrize("option", [{"max_episode_steps": 0}, {"autoreset_mode": "never"}])
def test_bad_options_are_named(option):
    with pytest.raises(InputError, match=r"max_episode_steps|autoreset mode"):
        gymnasium.make_vec(ID, 2, **option)


def test_each_episode_has_its_seed_and_each_key_its_mask():
    native, plain = both(AutoresetMode.SAME_STEP, max_rounds=1)
    for seed in (5, [9, 2, 4]):
        native.reset(seed=seed), plain.reset(seed=seed)
        assert native.np_random_seed == plain.np_random_seed
    assert [type(each) for each in native.np_random] == [type(each) for each in plain.np_random]
    given = np.array([True, False, True])
    stepped, reset = native.step(np.array([1, 2, 3]))[-1], native.reset(options={"reset_mask": given})[1]
    parts = (stepped, stepped["final_info"], reset)
    masks = [given, *(mask for infos in parts for key, mask in infos.items() if key.startswith("_"))]
    assert not any(np.shares_memory(one, other) for i, one in enumerate(masks) for other in masks[:i])

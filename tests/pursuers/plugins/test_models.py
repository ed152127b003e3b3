"""Pursuers who hold tensors and trained models, and arrays that are not plain."""

import math
from types import SimpleNamespace

import gymnasium
import numpy as np
import pytest
import stable_baselines3
import torch

from arena.errors import InputError
from arena.polygon import Polygon
from envs.game import Game
from pursuers.plugins.memory import Memory

pytestmark = pytest.mark.slow

ROOM = Polygon([(-40, -40), (40, -40), (40, 40), (-40, 40)])


class Blank(gymnasium.Env):
    observation_space = gymnasium.spaces.Box(-50, 50, (2,))

    def __init__(self, action_space):
        self.action_space = action_space


def holding(load, names):
    class Learned:
        constants = names

        def __init__(self, polygon):
            self.model = load()

        def start(self):
            return 0.0, 0.0

        def move(self, seen):
            action = self.model.predict(np.subtract(seen.evader, seen.position), deterministic=True)[0]
            angle = float(action.sum())
            return seen.position[0] + math.cos(angle), seen.position[1] + math.sin(angle)

    return Learned


@pytest.mark.parametrize("constants", [(), ("model",)])
@pytest.mark.parametrize(
    ("name", "continuous", "options"),
    [
        ("PPO", False, {}),
        ("PPO", True, {"use_sde": True, "seed": 1}),
        ("DQN", False, {"buffer_size": 9}),
        ("SAC", True, {"buffer_size": 9, "policy_kwargs": {"net_arch": [8]}}),
    ],
)
def test_a_loaded_model_plays_as_it_does_outside_the_game(tmp_path, name, continuous, options, constants):
    algorithm = getattr(stable_baselines3, name)
    actions = gymnasium.spaces.Box(-1, 1, (2,)) if continuous else gymnasium.spaces.Discrete(6)
    algorithm("MlpPolicy", Blank(actions), **{"seed": 0} | options).save(tmp_path / "model.zip")
    kind = holding(lambda: algorithm.load(tmp_path / "model.zip", device="cpu"), constants)
    trace = Game(ROOM, kind).play([complex(30, step) for step in range(9)])

    plain, expected = kind(None), [(0.0, 0.0)]
    for step in range(1, 9):
        expected.append(plain.move(SimpleNamespace(position=expected[-1], evader=(30, step))))
    np.testing.assert_allclose(trace.pursuer_path + ROOM.origin, expected, atol=1e-9)


def test_a_constant_network_whose_weights_change_is_found_out():
    owner = SimpleNamespace(net=torch.nn.LSTM(2, 3))
    memory = Memory(owner, (), ["net"])
    owner.net.eval()(torch.ones(1, 2))
    memory.check_constants()
    owner.net.bias_hh_l0.data[0] += 1
    with pytest.raises(InputError, match="it has changed"):
        memory.check_constants()


class Holder:
    pass


@pytest.mark.parametrize(
    ("make", "view"),
    [
        (lambda: torch.zeros(4), lambda whole: whole[1::2]),
        (lambda: torch.zeros(4, dtype=torch.bfloat16), lambda whole: whole[1:]),
        (lambda: np.zeros(4), lambda whole: torch.from_numpy(whole)[1:]),
        (lambda: np.zeros(4), lambda whole: np.ma.masked_array(whole, [0, 0, 1, 0])[1:]),
        (lambda: np.ma.masked_array(np.zeros(4), [0, 1, 0, 0]), lambda whole: whole[1:]),
        (lambda: np.array([0, 0, None, "a"]), lambda whole: whole[1:]),
    ],
)
def test_a_view_of_any_kind_of_array_still_writes_through(make, view):
    owner = Holder()
    owner.whole = make()
    owner.part = view(owner.whole)
    memory, kinds = Memory(owner, ()), (type(owner.whole), type(owner.part), owner.part.dtype)
    first = memory.save()
    for value in (5, 7):
        memory.restore(memory.save())
        owner.part[0] = value
        assert owner.whole[1] == value
    assert memory.save() != first
    memory.restore(first)
    assert memory.save() == first
    assert (type(owner.whole), type(owner.part), owner.part.dtype) == kinds


def test_a_network_that_learns_in_play_is_restored_with_its_optimizer():
    owner = Holder()
    owner.net = torch.nn.Linear(2, 1)
    owner.optimizer = torch.optim.Adam(owner.net.parameters())

    def learn():
        owner.net(torch.ones(2)).sum().backward()
        owner.optimizer.step()
        return owner.net.weight.tolist()

    learn()
    memory = Memory(owner, ())
    saved, expected = memory.save(), [learn(), learn()]
    memory.restore(saved)
    assert [learn(), learn()] == expected
    assert expected[0] != expected[1]

import json
from pathlib import Path

import gymnasium
import numpy as np
import pytest

from arena.errors import InputError
from arena.generators import generate
from envs.game import Game
from envs.observations.moves import MOVE_FEATURES, SITUATION
from evaders.learned import LearnedPolicy, load_policy
from evaders.learned.network import PARAMETERS, choose
from evaders.learned.policy import Brain, untrained_policy

SAMPLE = Path(__file__).with_name("policy-v1.json")


def test_the_compiled_network_takes_the_move_that_the_documented_formula_scores_highest():
    policy = LearnedPolicy(np.random.default_rng(0).normal(size=PARAMETERS))
    polygon, modes = generate("room", 3), set()
    game, env = Game(polygon), gymnasium.make("envs:Outrook/Evader-v0", polygon=polygon, observation="moves")
    brain = Brain(game, policy.weights)
    for seed in range(20):
        (observation, _), ended = env.reset(seed=seed), False
        while not ended:
            rook, now, moves = np.split(observation, [1, 1 + len(SITUATION)])
            own = {name: layer[int(rook[0])] for name, layer in policy.layers.items()}
            moves = moves.reshape(len(MOVE_FEATURES), -1)
            hidden = own["moves"] @ moves + (own["situation"] @ now + own["bias"])[:, None]
            scores = own["direct"] @ moves + own["output"] @ np.maximum(hidden, 0)
            move = choose(brain.record, game.record, game.states(env.unwrapped.snapshot().path)[-1], 0.0, 0)
            assert scores[move] == pytest.approx(scores.max(), abs=1e-4)
            modes.add(rook[0])
            observation, _, ended, _, _ = env.step(move)
    assert modes == {0, 1}


def test_a_saved_policy_loads_exactly(tmp_path):
    policy = LearnedPolicy(np.random.default_rng(1).normal(size=PARAMETERS), {"pursuer": "é"})
    policy.save(tmp_path / "policy.json")
    loaded = load_policy(tmp_path / "policy.json")
    assert (loaded.weights.tolist(), loaded.recipe) == (policy.weights.tolist(), policy.recipe)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_1_policy_opens(tmp_path, encoding):
    (tmp_path / "policy.json").write_text(SAMPLE.read_text(), encoding)
    policy = load_policy(tmp_path / "policy.json")
    assert policy.recipe["algorithm"] == "es"
    assert policy.layers["direct"].tolist() == json.loads(SAMPLE.read_text())["direct"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "outrook-trace"}, "not a policy"),
        ({"version": 2}, "version is 2"),
        ({"inputs": {}}, "inputs"),
        ({"recipe": None}, "recipe"),
        ({"bias": [[0] * 6, [0] * 5]}, "bias must be 12 numbers"),
        ({"bias": [[0] * 6, ["0"] * 6]}, "bias must be"),
        ({"bias": [[0] * 6, [1e300] * 6]}, "bias must be"),
        ({"output": [[0] * 6, [float("nan")] * 6]}, "output must be|NaN"),
        ({"moves": None}, "moves must be"),
    ],
)
def test_a_spoilt_policy_is_refused_by_name(tmp_path, change, message):
    path = tmp_path / "spoilt.json"
    untrained_policy().save(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=f"spoilt.json: .*({message})"):
        load_policy(path)

"""The Stable-Baselines3 form, held to its `DummyVecEnv`."""

import re
import warnings
from pathlib import Path

import gymnasium
import numpy as np
import pytest

pytestmark = pytest.mark.slow

ID = "envs:Outrook/Evader-v0"
DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("options", [{}, {"actions": "continuous", "observation": "full"}])
def test_its_checker_has_nothing_to_say(options):
    from stable_baselines3.common.env_checker import check_env

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gymnasium.make(ID, pursuer="random-patrol", **options))


@pytest.mark.parametrize(
    "options", [{"max_rounds": 9}, {"max_episode_steps": 6, "actions": "continuous", "observation": "full"}]
)
def test_it_plays_the_same_games(options):
    from stable_baselines3.common.vec_env import DummyVecEnv

    from envs.sb3 import EvaderVecEnv

    options = {"pursuer": "random-patrol", "capture_radius": 3, "render_mode": "rgb_array", **options}
    both = EvaderVecEnv(3, **options), DummyVecEnv([lambda: gymnasium.make(ID, **options)] * 3)
    for envs in both:
        envs.seed(4)
        envs.set_options([{"start": (6, 5)}, {}, {}])
    for _ in range(2):  # the seeds and the options serve once
        np.testing.assert_equal(*((envs.reset(), envs.reset_infos) for envs in both))
    both[0].action_space.seed(0)
    endings = set()
    for _ in range(60):
        moves = np.array([both[0].action_space.sample() for _ in range(3)])
        ours, theirs = ((*envs.step(moves), envs.reset_infos) for envs in both)
        np.testing.assert_equal(ours, theirs)
        endings |= {info["TimeLimit.truncated"] for info in ours[3] if "terminal_observation" in info}
    assert endings == {False, True}
    np.testing.assert_array_equal(*(envs.render() for envs in both))
    assert len({envs.env_method("trace", indices=1)[0].notes["pursuer_seed"] for envs in both}) == 1


def test_the_guides_recipe_runs(capsys):
    recipe = re.search(r"(?s)```python\n(.*?)```", (DOCS / "guide" / "evader.md").read_text())[1]
    exec(re.sub(r"learn\([\d_]+\)", "learn(1)", recipe), {})
    assert re.fullmatch(r"(captured|evades|cutoff) after \d+ rounds\n", capsys.readouterr().out)

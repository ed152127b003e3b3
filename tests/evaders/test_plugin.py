import shutil
from pathlib import Path

import numpy as np
import pytest

import experiments
from arena.errors import InputError
from arena.polygon import Polygon
from arena.referee import confirm
from arena.trace import Trace
from envs.game import Game
from envs.scalar import EvaderEnv
from evaders.registry import run_evader

pytestmark = pytest.mark.slow

ROOM = Polygon([(0, 0), (9, 0), (9, 6), (5, 6), (4, 3), (3, 6), (0, 6)])
TEMPLATE = """
import random
class Mine:
    {option}
    def __init__(self, polygon):
        self.polygon = polygon
    def start(self, pursuer):
        return {start}
    def move(self, seen):
        return {move}
"""


@pytest.fixture
def written(tmp_path):
    def write(start="(8, 5)", move="seen.position", option=""):
        (tmp_path / "mine.py").write_text(TEMPLATE.format(start=start, move=move, option=option))
        return f"{tmp_path / 'mine.py'}:Mine"

    return write


def test_his_own_game_is_played_in_the_input_s_coordinates_and_not_for_the_whole_budget(written):
    far = Polygon(ROOM.vertices + 1e6)
    name = written("(pursuer[0] + 8, 1e6 + 5)", "(seen.position[0], seen.position[1] - 0.25)")
    game = Game(far, "chaser", max_rounds=4)
    result = run_evader(name, game, 10**9, 0)
    assert [far.to_input(point) for point in result.longest] == [(1e6 + 8, 1e6 + 5 - k / 4) for k in range(5)]
    assert result.rounds < 100


@pytest.mark.parametrize("layout", ["ranges", "moves"])
def test_observations_and_actions_are_the_environment_s(written, layout):
    choice = "int(1000 * abs(seen.observation).sum()) % 18"
    game = Game(ROOM, "monotone")
    path = run_evader(written(move=choice, option=f"observation = {layout!r}"), game, 1, 0).longest
    env = EvaderEnv(ROOM, "monotone", observation=layout)
    observation, over = env.reset(options={"start": (8, 5)})[0], False
    while not over:
        observation, _, over, _, _ = env.step(int(1000 * abs(observation).sum()) % 18)
    assert len(path) > 3
    np.testing.assert_array_equal(env.trace().evader_path, game.play(path).evader_path)


def test_a_seed_decides_a_random_evader(written):
    name, game = written("None", "random.randrange(18)"), Game(ROOM, "monotone")
    first, other, again = (run_evader(name, game, 300, seed).longest.tolist() for seed in (1, 2, 1))
    assert first == again != other


def test_a_start_within_her_reach_is_his_game_all_the_same(written):
    game = Game(ROOM, "chaser")
    assert run_evader(written("pursuer"), game, 100, 0).longest.tolist() == [0]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"move": "1 / 0"}, "Mine failed: ZeroDivisionError at mine.py:10"),
        ({"move": "None"}, "None is not a point"),
        ({"move": "18"}, "no action from 0 to 17"),
        ({"move": "(1, float('nan'))"}, "not a point"),
        ({"start": "(4, 5.5)"}, "outside"),
        ({"option": "observation = 'pixels'"}, "ranges or moves"),
        ({"option": "time_limit = 0.1", "move": "__import__('time').sleep(9)"}, "evader seems to hang"),
    ],
)
def test_his_faults_are_named(written, parts, message):
    with pytest.raises(InputError, match=message):
        run_evader(written(**parts), Game(ROOM, "chaser"), 100, 0)


def test_a_missing_file_or_class_is_named(written):
    with pytest.raises(InputError, match="no evader file"):
        run_evader("absent.py:Mine", Game(ROOM), 100, 0)
    with pytest.raises(InputError, match=r"write mine\.py:Mine"):
        run_evader(written() + "r", Game(ROOM), 100, 0)


def test_the_documented_model_plays_through_to_a_confirmed_trace(tmp_path):
    baselines = pytest.importorskip("stable_baselines3")
    model = baselines.PPO("MlpPolicy", EvaderEnv(ROOM), n_steps=64, n_epochs=1, seed=0, device="cpu")
    model.learn(64).save(tmp_path / "model.zip")
    file = shutil.copy(Path(__file__).parents[2] / "docs/examples/trained_evader.py", tmp_path)
    run = experiments.search(ROOM, evader=f"{file}:Trained", budget=300, workers=0, out=tmp_path / "run")
    trace = Trace.load(run.to_dict()["worst_trace"])
    assert "Trained" in trace.notes["evader"]
    assert trace.outcome == "captured"
    assert trace.rounds > 3
    assert confirm(trace)


def test_the_manual_shows_the_tested_example():
    docs = Path(__file__).parents[2] / "docs"
    assert (docs / "examples/trained_evader.py").read_text() in (docs / "guide/evader.md").read_text()

import json
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from arena.errors import InputError
from arena.generators import generate
from arena.polygon import Polygon
from envs.game import Game
from evaders.learned import LearnedPolicy, load_policy
from evaders.learned.evader import play_alone
from evaders.learned.network import PARAMETERS, choose
from evaders.learned.policy import Brain, untrained_policy
from experiments.cli import app
from experiments.cluster import Pool
from experiments.training import Recipe, ppo, run, train
from experiments.training.es import EvolutionLearner
from experiments.training.evaluate import Contest, Performance, contest, table
from experiments.training.imitation import ImitationLearner, misfit

pytestmark = pytest.mark.slow

POLYGONS = (generate("room", 1), generate("teeth", 2))


class Interrupted(Exception):
    pass


class BackwardPool:
    """Stands in for workers that finish their tasks last to first."""

    def __init__(self, workers):
        self.workers = workers

    def map(self, function, tasks):
        return [function(task) for task in reversed(tasks)][::-1]


def test_the_command_trains_a_policy_and_plots_its_curve(tmp_path):
    result = CliRunner().invoke(app, ["train", "--budget", "30k", "--out", str(tmp_path), "--json"])
    assert result.exit_code == 0, result.output
    answer = json.loads(result.stdout)
    recipe = load_policy(answer["policy"]).recipe
    assert 15_000 < recipe["rounds"] == answer["rounds"] < 60_000
    assert recipe["polygons"].keys() == {"monotone", "scallop"}
    assert Path(answer["curve"]).read_bytes().startswith(b"\x89PNG")


def test_training_lengthens_the_games_in_a_room_that_it_has_not_seen(tmp_path):
    rooms = [Polygon([(0, 0), (w, 1), (w + 2, 6), (w, 11), (0, 12), (-1, 5)]) for w in (9, 12, 15, 13)]
    policy = load_policy(train(Recipe(polygons=tuple(rooms[:3])), tmp_path, 600_000).policy)
    before, after = (
        np.mean([len(play_alone(Game(rooms[3]), each, 1000, seed).longest) for seed in range(5)])
        for each in (untrained_policy(), policy)
    )
    assert after > 1.05 * before


def test_the_policy_does_not_depend_on_the_workers():
    weights = []
    for workers in (0, 5):
        learner = EvolutionLearner(Recipe(polygons=POLYGONS, objective="claims"), 10**6)
        learner.step(BackwardPool(workers))
        weights.append(learner.policies()[0].weights.tolist())
    assert weights[0] == weights[1] != untrained_policy().weights.tolist()


@pytest.mark.parametrize(("algorithm", "seeds"), [("es", 1), ("ppo", 2)])
def test_a_resumed_run_ends_in_the_policy_of_an_unbroken_one(tmp_path, monkeypatch, algorithm, seeds):
    if algorithm == "ppo":
        pytest.importorskip("stable_baselines3")
    monkeypatch.setattr(run, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(ppo, "ENVIRONMENTS", 4)
    monkeypatch.setattr(ppo, "ROLLOUTS", 1)
    recipe, budget = Recipe(algorithm, polygons=POLYGONS, seeds=seeds), 1600 if algorithm == "ppo" else 30_000

    def interrupt(*progress):
        raise Interrupted

    with pytest.raises(Interrupted):
        train(recipe, tmp_path / "broken", budget, progress=interrupt)
    early = load_policy(tmp_path / "broken" / "policy.json")
    with pytest.raises(InputError, match="--resume"):
        train(recipe, tmp_path / "broken", budget)
    resumed = train(recipe, tmp_path / "broken", budget, resume=True).policy
    assert resumed.read_text() == train(recipe, tmp_path / "whole", budget).policy.read_text()
    assert load_policy(resumed).weights.tolist() != early.weights.tolist()


def test_a_damaged_checkpoint_or_another_recipe_is_refused(tmp_path):
    train(Recipe(polygons=POLYGONS), tmp_path, 1)
    with pytest.raises(InputError, match="seed"):
        train(Recipe(polygons=POLYGONS, seed=1), tmp_path, 1, resume=True)
    (tmp_path / "progress" / "checkpoint.json").write_text('{"lessons": [], "state": {}}')
    with pytest.raises(InputError, match="damaged"):
        train(Recipe(polygons=POLYGONS), tmp_path, 1, resume=True)


def test_the_torch_actor_gives_the_scores_of_the_compiled_network():
    pytest.importorskip("stable_baselines3")
    import torch

    from experiments.training.ppo_model import Networks

    policy, game = LearnedPolicy(np.random.default_rng(0).normal(size=PARAMETERS)), Game(POLYGONS[0])
    brain, networks = Brain(game, policy.weights), Networks(policy)
    for state in game.states(play_alone(game, untrained_policy(), 500).longest):
        choose(brain.record, game.record, state, 0.0, 0)
        outlook = np.frombuffer(brain.record["outlook"].tobytes(), np.float32)
        logits = networks.forward_actor(torch.tensor(outlook[None]))
        assert logits[0].tolist() == pytest.approx(brain.record["scores"], abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--algorithm", "ppo"], "outrook[rl]"),
        (["--algorithm", "dqn"], "es or ppo"),
        (["--objective", "fun"], "time or claims"),
        (["--seeds", "2"], "--algorithm ppo"),
        (["--seconds", "0"], "more than 0"),
        (["--resume"], "--out"),
    ],
)
def test_bad_usage_gets_one_line_and_leaves_nothing(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(ppo, "find_spec", lambda name: None)
    result = CliRunner().invoke(app, ["train", *arguments])
    assert (result.exit_code, len(result.stderr.splitlines()), list(tmp_path.iterdir())) == (2, 1, [])
    assert message in result.stderr


def test_the_comparison_has_a_row_for_each_evader():
    scores = contest(Contest("monotone", 0, 3000, {"untrained": untrained_policy()}))
    assert {"greedy", "beam", "mcts, guided, equal time", "untrained, alone"} <= scores.keys()
    assert all(score.length > 0 for score in scores.values())


def test_the_comparison_tells_the_share_of_the_mean_from_the_mean_share():
    lengths = [{"greedy": 5, "beam": 10}, {"greedy": 90, "beam": 90}]
    text = table([{name: Performance(length, 1, 1) for name, length in row.items()} for row in lengths])
    assert "| greedy | 47.5 | 95% | 75% | 0 : 0 |" in text


def test_imitation_s_gradient_is_the_slope_of_its_misfit():
    random = np.random.default_rng(0)
    outlooks, choices = random.uniform(-1, 1, (9, 1 + 11 + 17 * 18)), random.dirichlet([1] * 18, 9)
    outlooks[:, 0] = np.arange(9) % 2
    weights, nudge = random.normal(0, 0.3, PARAMETERS), random.normal(0, 1e-4, PARAMETERS)
    low, high = (misfit(LearnedPolicy(weights + sign * nudge), outlooks, choices)[0] for sign in (-1, 1))
    assert (high - low) / 2 == pytest.approx(
        misfit(LearnedPolicy(weights), outlooks, choices)[1] @ nudge, rel=0.02
    )


def test_imitation_comes_to_agree_with_the_beam_among_obstacles_and_under_other_rules(tmp_path):
    hall = Polygon([(0, 0), (14, 0), (14, 12), (0, 12)], holes=[[(6, 5), (7, 5), (7, 6)]])
    recipe = Recipe("imitate", pursuer="chaser", polygons=(hall,), evader_speed=0.9, sight_range=30)
    learner, pool = ImitationLearner(recipe, 30_000), Pool(0)
    before = learner.step(pool)[0].reward
    # The same game again. Another would be some other loop round the pillar, and agree only by luck.
    learner.state["steps"] = [0]
    assert learner.step(pool)[0].reward > 1.5 * before
    described = load_policy(train(recipe, tmp_path, 2000).policy).recipe
    assert (described["evader_speed"], described["sight_range"]) == (0.9, 30)


@pytest.mark.parametrize(("stop", "status"), [(KeyboardInterrupt(), 130), (SystemExit(143), 143)])
def test_an_interrupted_command_says_how_to_resume(tmp_path, monkeypatch, stop, status):
    def interrupt(*_):
        raise stop

    monkeypatch.chdir(tmp_path)
    command = ["train", "--budget", "1k"]
    with monkeypatch.context() as patch:
        patch.setattr(EvolutionLearner, "step", interrupt)
        result = CliRunner().invoke(app, command)
    assert result.exit_code == status
    advice = result.stderr.partition("repeat the command with")[2].split()
    assert CliRunner().invoke(app, command + advice).exit_code == 0
    assert [path.parent for path in Path().glob("runs/*/policy.json")] == [Path(advice[1])]

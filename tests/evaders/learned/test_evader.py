from pathlib import Path

import numpy as np
import pytest

from arena.generators import generate, sample
from arena.polygon import Polygon
from envs.game import Game
from evaders.learned import load_policy
from evaders.learned.evader import play_alone
from evaders.learned.evolution import Evolution
from evaders.registry import run_evader

POLICY = Path(__file__).with_name("policy-v1.json")
ROOM = Polygon([(0, 0), (20, 0), (20, 20), (0, 20)])


@pytest.mark.parametrize("pursuer", ["monotone", "chaser"])
@pytest.mark.parametrize("budget", [1, 400, 20_000])
def test_training_on_the_spot_keeps_to_any_budget_and_finishes_a_game(pursuer, budget):
    game = Game(generate("jagged", 3), pursuer, max_rounds=150)
    result = run_evader("learned", game, budget, 0)
    assert result.rounds == game.rounds_played <= budget + 150
    assert game.states(result.longest)[-1]["outcome"] != 0


def test_one_seed_gives_one_result():
    game = Game(generate("teeth", 1))
    first, again, other = (run_evader("learned", game, 10_000, seed).longest.tolist() for seed in (1, 1, 2))
    assert first == again != other


def test_claims_that_break_in_training_games_are_kept():
    found = 0
    for seed in range(4):
        game = Game(generate("jagged", seed, 30), "monotone-literal")
        result = run_evader("learned", game, 20_000, 0)
        assert bool(result.findings) == any(game.scores()[claim].breaks for claim in game.enforced)
        for claim, paths in result.findings.items():
            found += 1
            game.enforce([claim])
            assert game.play(paths[0]).violation["claim"] == claim
    assert found


def test_it_continues_a_prefix_on_a_lattice():
    prefix = np.array([10 + 15j, 11 + 15j])
    path = run_evader(
        "learned", Game(ROOM), 3000, 0, policy=load_policy(POLICY), prefix=prefix, lattice=0.5
    ).longest
    assert path[:2].tolist() == prefix.tolist()
    assert len(path) > 10
    assert (2 * path == np.round(2 * path)).all()


def test_a_trained_policy_alone_outlasts_random_play_in_unseen_polygons():
    games, policy = [Game(sample("monotone", 9000 + seed)) for seed in range(9)], load_policy(POLICY)
    alone = [len(play_alone(game, policy, 3000).longest) for game in games]
    at_random = [len(run_evader("random", game, 3000, 0).longest) for game in games]
    assert np.mean(np.divide(alone, at_random)) > 1.1


@pytest.mark.parametrize("name", ["beam", "mcts"])
def test_a_policy_guides_the_tree_searches(name):
    game, unguided = Game(ROOM), Game(ROOM)
    guided = run_evader(name, game, 10_000, 0, policy=load_policy(POLICY))
    assert game.play(guided.longest).outcome == "captured"
    unguided.play(run_evader(name, unguided, 10_000, 0).longest)
    assert game.branch_counts() != unguided.branch_counts()


def test_evolution_climbs_and_stays_put_when_all_do_alike():
    evolution = Evolution(0, 16)
    first = evolution.mean
    evolution.tell(evolution.ask(), np.zeros(16))
    assert evolution.mean.tolist() == first.tolist()
    for _ in range(10):
        population = evolution.ask()
        evolution.tell(population, population[:, 5])
    assert evolution.mean[5] > first[5] + 2

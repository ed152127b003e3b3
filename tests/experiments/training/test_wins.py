"""Every trainer puts a win before a capture."""

from pathlib import Path

import numpy as np
import pytest

from arena.polygon import Polygon
from arena.readers import load_polygon
from envs.game import Game
from evaders.learned.evader import _Player
from evaders.learned.evolution import run_heat
from evaders.learned.network import PARAMETERS
from evaders.protocol import Request
from evaders.registry import run_evader
from experiments.training import Recipe, imitation
from experiments.training.ppo_job import ROLLOUT, PpoJob
from experiments.training.ppo_model import run_stint

HALL = load_polygon(Path(__file__).parents[3] / "docs" / "examples" / "hall.wkt")
ROOM = Polygon([(0, 0), (40, 0), (40, 40), (0, 40)])


class Leaper:
    def __init__(self, polygon):
        self.rounds = 0

    def start(self):
        return 0.0, 0.0

    def move(self, seen):
        return 5.0, 5.0


class Counter(Leaper):
    """She never moves, and her memory never repeats."""

    def move(self, seen):
        self.rounds += 1
        return seen.position


@pytest.mark.parametrize(("max_rounds", "most_rounds"), [(None, 50), (50, 400)])
def test_evolution_scores_a_win_above_any_game_that_it_could_play(max_rounds, most_rounds):
    weights = np.zeros((2, PARAMETERS))
    won, cut_off = (
        run_heat(Game(ROOM, her, 0.01, max_rounds=max_rounds), weights[0], weights, 0, False, most_rounds)
        for her in (Leaper, Counter)
    )
    assert (won.reward, cut_off.reward) == (51, 50)


def test_so_does_evolution_inside_a_search():
    player = _Player(Request(Game(ROOM, Leaper, 0.01, max_rounds=50), 1000, 0))
    assert player.play(4, sampled=True).tolist() == [51] * 4


def test_ppo_counts_the_games_in_which_he_is_still_free():
    """Its seeds are ranked by this reward."""
    recipes = (Recipe("ppo", pursuer=her, polygons=(ROOM,), capture_radius=0.01) for her in (Leaper, Counter))
    assert [run_stint(PpoJob(recipe, 0, {}, 2, 1))[1].reward for recipe in recipes] == [ROLLOUT + 1, ROLLOUT]


def test_imitation_copies_a_win_though_a_capture_lasts_longer():
    recipe = Recipe("imitate", pursuer="chaser", polygons=(HALL,))
    game = recipe.game(0)
    result = run_evader("beam", game, 5000, 0)
    assert game.play(result.longest).outcome != game.play(result.best).outcome == "evades"
    assert len(result.best) < len(result.longest)
    assert len(imitation._examples((recipe, 0, 5000, 0)).choices) == len(result.best) - 1

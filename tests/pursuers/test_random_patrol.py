import pickle
from pathlib import Path

import numpy as np
import pytest

from arena.errors import InputError
from arena.polygon import Polygon
from arena.readers import load_polygon
from arena.rules import Outcome
from envs.blind import blind_poses
from envs.game import Game

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
ROOM = Polygon([(0, 0), (30, 0), (30, 30), (0, 30)])
STILL = [complex(14.5, 14.5)] * 60


def short_sighted(polygon=ROOM, **rules):
    return Game(polygon, "random-patrol", 1e-3, sight_range=2e-3, **rules)


def test_her_seed_decides_her_way_but_not_her_start():
    game = short_sighted()
    ways = [game.states(STILL, seed)["pursuer"] for seed in (*range(20), 0)]
    assert (ways[0] == ways[-1]).all()
    assert len({way[0] for way in ways}) == 1
    assert len({way[-1] for way in ways}) > 15
    assert game.play(STILL, seed=7).notes == {"pursuer_seed": 7}
    assert Game(ROOM, "chaser").play(STILL, seed=7).notes == {}


def test_she_draws_every_other_post_alike():
    game = short_sighted()
    posts = np.array([game.states(STILL[:2], seed)["memory"]["own"]["words"][1, 1] for seed in range(2100)])
    assert np.bincount(posts) == pytest.approx([0] + [300] * 7, rel=0.2)


def test_overwriting_luck_changes_only_the_future():
    game = short_sighted()
    state, ends = game.states(STILL[:5], 3)[-1], set()
    for luck in (3, 4, 5):
        future = state.copy()
        future["luck"] = luck
        for target in STILL[5:]:
            game.step(future, target)
        ends.add(complex(future["pursuer"]))
    assert len(ends) == 3
    assert game.states(STILL, 3)[-1]["pursuer"] in ends


def test_the_seed_of_a_game_serves_where_none_is_given():
    game = short_sighted()
    game.seed = 9
    way = game.states(STILL, 9)["pursuer"]
    assert (pickle.loads(pickle.dumps(game)).states(STILL)["pursuer"] == way).all()
    assert (blind_poses(game, len(way) - 1)[0, :, 0] == way.real).all()
    for seed in (1.5, "1", 2**63, True):
        with pytest.raises(InputError, match="seed must be a whole number"):
            game.start(STILL[0], seed)


@pytest.mark.parametrize("name", ["hall", "hook", "offices"])
@pytest.mark.parametrize("rules", [{}, {"body_radius": 0.3, "field_of_view": "90deg", "turn_rate": "30deg"}])
def test_she_moves_legally_and_no_state_counts_as_repeated(name, rules):
    game = Game(load_polygon(EXAMPLES / f"{name}.wkt"), "random-patrol", 0.01, max_rounds=500, **rules)
    rng, mesh = np.random.default_rng(0), game.polygon.mesh
    centres = mesh.points[mesh.triangles].mean(axis=1)
    for seed in range(30):
        last = game.states(np.repeat(rng.choice(centres, 51), 10), seed)[-1]
        assert last["outcome"] in (Outcome.CAPTURED, Outcome.CUTOFF)
    assert all(game.branch_counts().values())

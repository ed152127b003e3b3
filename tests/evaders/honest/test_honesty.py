"""No evader of `estimate` can use her future draws."""

import itertools
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from arena.readers import load_polygon
from arena.system.jit import address_of, location, new_record, routine, struct
from envs.game import Game
from envs.step import GAME, STATE
from evaders.honest import KINDS
from evaders.honest.futures import Futures, forget, sample, worth
from evaders.honest.roadmap import PLACE, ROADS, lay_way, roadmap_of
from evaders.honest.trials import Intruder, Trials
from evaders.protocol import ADVICE, Guide

HALL = load_polygon(Path(__file__).parents[3] / "docs" / "examples" / "hall.wkt")
LOOT = struct([("bits", "i8"), ("calls", "i8")])


def trials_of(**rules):
    return Trials(Game(HALL, "random-patrol", deadline=40, **rules))


@routine
def spy(loot, game, state, advice):
    loot.bits |= state.luck | game.luck | game.turn.draw
    loot.calls += 1
    advice.target = state.evader


def test_her_seed_is_nowhere_in_what_he_is_given():
    loot = new_record(LOOT)
    guide = Guide(address_of(spy, LOOT, GAME, STATE, ADVICE), location(loot))
    him = Intruder(HALL.to_local((17, 11)), SimpleNamespace(guide=lambda game: guide, cost=lambda *_: 0))
    results = trials_of().play(him, np.arange(1, 9))
    assert len(set(results["rounds"])) > 1
    assert (loot["bits"], loot["calls"]) == (0, results["rounds"].sum())


@pytest.mark.parametrize("kind", KINDS)
def test_his_moves_are_the_same_until_her_draws_have_differed(kind):
    trials = trials_of(sight_range=4, goal="detect")  # in a chase she would draw nothing
    him = KINDS[kind](trials, roadmap_of(trials.game), 1e6, np.random.default_rng(0))
    guide, games = him.policy.guide(trials.game), []
    for seed in range(40):
        rounds = trials.play(him, np.array([seed]), guide)["rounds"][0]
        games.append(trials.game.states(trials.path[: rounds + 1], seed))
    shared = []
    for one, other in itertools.combinations(games, 2):
        pairs = enumerate(zip(one, other, strict=False))
        parted = next((r for r, (a, b) in pairs if a["memory"].tobytes() != b["memory"].tobytes()), len(one))
        assert one["evader"][: parted + 1].tolist() == other["evader"][: parted + 1].tolist()
        shared.append(parted)
    assert min(shared) == 1 < 10 < max(shared)


@pytest.mark.parametrize("rules", [{}, {"goal": "detect", "field_of_view": "90deg", "evader_radius": 0.3}])
def test_a_way_fares_in_a_shared_future_as_in_the_game_itself(rules):
    game, futures = trials_of(sight_range=5, **rules).game, Futures(1, 40)
    roadmap, random, way = roadmap_of(game), np.random.default_rng(0), np.zeros(41, PLACE)
    roads, outcomes = np.array([roadmap.roads], ROADS)[0], []
    for seed in range(200):
        start, goal = random.choice(roadmap.starts, 2)
        way[0] = *roadmap.spots[start], start
        lay_way(game.record, roads, location(way), 0, 40, goal)
        forget(futures.record, seed)
        sample(game.record, futures.record, game.start(roadmap.point(start)))
        states = game.states(way["point"], int(futures._states[0, 0]["luck"]))
        assert np.allclose(states["evader"], way["point"][: len(states)])
        outcomes.append(states[-1]["claim"] >= 0)
        assert (worth(game.record, futures.record, 0, location(way), 0.0) > 0.5) == outcomes[-1]
    assert 0.1 < np.mean(outcomes) < 0.9

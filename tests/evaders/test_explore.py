"""Play in one polygon of the polygon search."""

import numpy as np

from arena.generators import generate
from arena.polygon import Polygon
from envs.game import Game
from evaders.explore.behaviours import PER_KIND, Kind
from evaders.explore.visit import Census, explore

COMB = generate("comb", 0, 20)


def visit(polygon=COMB, budget=5000, seed=0, census=None, *inherited):
    return explore(Game(polygon, "monotone"), budget, seed, census or Census(), *inherited)


def test_a_scene_is_a_real_game_that_shows_its_behaviour_again():
    game = Game(COMB, "monotone")
    for scene in visit().scenes:
        states = game.states(scene.path)
        assert (len(states), states[-1]["pursuer"]) == (len(scene.path), scene.pursuer)
        again = visit(COMB, len(scene.path), 1, None, scene.path, scene.behaviour)
        if scene.behaviour // PER_KIND not in (Kind.MOTION, Kind.HIDING):  # a probe may forget its streaks
            assert scene.behaviour in {each.behaviour for each in again.scenes}


def test_the_census_counts_each_behaviour_once_for_each_polygon():
    census = Census()
    first, second = (set(visit(census=census, seed=seed).met) for seed in (0, 1))
    assert set(np.flatnonzero(census.polygons == 2)) == first & second
    assert set(np.flatnonzero(census.polygons == 1)) == first ^ second


def test_the_scenes_that_are_kept_are_those_that_other_polygons_have_not_shown():
    census = Census()
    common = visit().met
    for _ in range(100):
        census.add(common)
    assert not {scene.behaviour for scene in visit(seed=1, census=census).scenes} & set(common)


def test_an_inherited_game_that_lies_outside_the_polygon_is_dropped():
    room = Polygon([(0, 0), (9, 0), (9, 8), (0, 8)])
    assert visit(room, 500, 0, None, np.array([50 + 50j, 51 + 50j])).scenes

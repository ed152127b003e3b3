"""The places where he could be, against geometry and against evaders who are played out."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from arena.polygon import Polygon
from arena.trace import Trace
from experiments.report import save_picture
from experiments.report.shade import possible
from experiments.report.shade.possible import Shade

ROOM = [(0, 0), (20, 0), (20, 20), (0, 20)]
HALL = Polygon(ROOM, holes=[[(8, 8), (12, 8), (12, 12), (8, 12)]])


def game(polygon, hers, his, **rules):
    hers, his = np.broadcast_arrays(np.array(hers, float), np.array(his, float))
    return Trace(polygon, "mine.py:Mine", 0.1, hers, his, "cutoff", **rules)


def places(trace, round_=None):
    round_ = trace.rounds if round_ is None else round_
    return Shade(trace, [round_]).region(round_)


def misfit(region, expected):
    return region.symmetric_difference(expected).area / expected.area


def test_an_evader_never_seen_is_anywhere_in_the_shadow():
    shadow = shapely.Polygon([(8, 8), (5, 20), (15, 20), (12, 8), (12, 12), (8, 12)])
    assert misfit(places(game(HALL, [(10, 0)] * 4, (10, 15))), shadow) < 0.01


@pytest.mark.parametrize(("speed", "rounds"), [(1, 4), (2.5, 2), (0.05, 100)])
def test_beyond_her_sight_range_the_set_grows_at_his_speed_from_where_she_lost_him(speed, rounds):
    his = [(10, 7)] + [(10, 7 + speed)] * rounds
    trace = game(Polygon(ROOM), (10, 0), his, evader_speed=speed, sight_range=7)
    expected = shapely.Point(10, 7).buffer(speed * rounds) - shapely.Point(10, 0).buffer(7)
    assert misfit(places(trace), expected) < 0.06


def test_the_set_goes_round_a_thin_wall_and_never_through_it():
    walled = Polygon(ROOM, holes=[[(2, 10), (18, 10), (18, 10.01), (2, 10.01)]])
    trace = game(walled, (10, 0), [(10, 8.5)] + [(10, 9.5)] * 20, sight_range=8.5)
    # The way to (10, 11) is two stretches of about 8.1.
    assert [places(trace, round_).covers(shapely.Point(10, 11)) for round_ in (5, 15, 18)] == [0, 0, 1]


def test_what_she_has_seen_stays_clear_until_he_can_come_back():
    corridor = Polygon([(0, 0), (40, 0), (40, 1), (0, 1)])
    walk = [*range(21), *range(19, 9, -1)]
    trace = game(corridor, [(x, 0.5) for x in walk], (39, 0.5), evader_speed=0.5, sight_range=3)
    # She last saw up to x = 23 just before she turned back, and he has had nine half steps since.
    assert places(trace).bounds == pytest.approx((18.5, 0, 40, 1), abs=0.15)


def test_there_is_no_shade_when_she_knows_his_place():
    glimpsed = game(HALL, [(10, 0), (11, 0)], [(6, 20), (5.5, 20)])
    assert not places(glimpsed).is_empty
    assert places(replace(glimpsed, full_sight=True)).is_empty
    # Seen after his move, he is hidden by hers, and has not moved since.
    assert places(game(HALL, [(10, 0), (11, 0)], [(5.5, 20), (4.9, 20)])).is_empty


@pytest.mark.parametrize("seed", range(3))
def test_every_evader_whom_she_cannot_tell_from_him_is_in_the_set(seed):
    random, turns = np.random.default_rng(seed), seed + np.arange(25) / 8
    hers = 10 + 8 * np.column_stack([np.cos(turns), np.sin(turns)])
    trace = game(HALL, hers, 10 - (hers - 10) * 0.4, evader_speed=1.5, sight_range=12)
    free = HALL.local_shape

    def unseen(points, eye):
        lines = shapely.linestrings(np.stack(np.broadcast_arrays(points, eye), axis=1))
        return points[~(shapely.covers(free, lines) & (shapely.length(lines) <= 12))]

    others = random.uniform(0, 20, (2000, 2))
    others = unseen(others[shapely.contains_xy(free, others)], hers[0])
    for round_ in range(1, len(hers)):
        starts, headings = random.choice(others, 800), random.uniform(0, 2 * math.pi, 800)
        ends = starts + 1.5 * np.column_stack([np.cos(headings), np.sin(headings)])
        ends = ends[shapely.covers(free, shapely.linestrings(np.stack([starts, ends], axis=1)))]
        others = unseen(unseen(ends, hers[round_ - 1]), hers[round_])
    assert shapely.distance(places(trace), shapely.points(others)).max() < 0.35


def test_the_end_of_a_long_game_is_shaded_from_a_stated_assumption(monkeypatch, tmp_path):
    monkeypatch.setattr(possible, "MAX_ROUNDS", 3)
    picture = save_picture(game(HALL, [(10, 0)] * 11, (10, 15)), tmp_path / "game.svg").read_text()
    assert "he could be here" in picture
    assert "anywhere out of her sight in round 7" in picture

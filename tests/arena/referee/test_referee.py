import math
import subprocess
import sys

import numpy as np
import pytest

from arena.polygon import Polygon
from arena.referee import Sight, confirm, sightings
from arena.trace import Trace

# A thin wall hangs from the ceiling down to (5, 5).
ROOM = Polygon([(0, 0), (10, 0), (10, 10), (5.1, 10), (5, 5), (4.9, 10), (0, 10)])


def game(hers, his, outcome, claim=None, polygon=ROOM, radius=1.0, **details):
    violation = claim and {"claim": claim, "round": len(his) - 1, **details}
    return Trace(polygon, "test", radius, hers, his, outcome, violation)


CONFIRMED = {
    "capture at the start": game([(0, 0)], [(1, 0)], "captured"),
    "capture on her move": game([(0, 0), (1, 0)], [(2.5, 0), (2, 0)], "captured"),
    "capture on his move": game([(0, 0), (0, 0)], [(2, 0), (1, 0)], "captured"),
    "capture within the tolerance": game([(0, 0)], [(1 + 1e-9, 0)], "captured"),
    "escape within the tolerance": game([(0, 0)], [(1 + 1e-9, 0)], "cutoff"),
    "smaller radius": game([(0, 0)], [(1, 0)], "cutoff", radius=0.5),
    "near but hidden": game([(4.7, 9)], [(5.3, 9)], "cutoff"),
    "step within the tolerance": game([(0, 0), (0, 0)], [(3, 0), (4 + 1e-9, 0)], "cutoff"),
    "long move": game([(0, 0), (2, 0)], [(3, 0), (2, 0)], "violation", "legal-move"),
    "move through a wall": game([(4.7, 9), (5.3, 9)], [(6, 9), (6, 9)], "violation", "legal-move"),
    "move to NaN": game([(0, 0), (math.nan, 0)], [(3, 0), (3, 0)], "violation", "legal-move"),
    "start outside": game([(-1, 0)], [(-1, 0)], "violation", "legal-move"),
    "crash before the start": game([(math.nan, math.nan)], [(0, 0)], "violation", "no-crash"),
    "another claim": game([(0, 0), (1, 0)], [(3, 0), (4, 0)], "violation", "frontier"),
    "loop": game([(0, 0)] * 4, [(5, 0), (4, 0), (3, 0), (4, 0)], "evades", "captures", loop_start=1),
}

STILL, AWAY = [(0, 0), (0, 0)], [(3, 0), (3, 0)]
REFUSED = [
    ("round 0: his start is outside", game([(0, 0)], [(11, 0)], "cutoff")),
    ("round 0: her start is outside", game([(5, 9)], [(1, 0)], "cutoff")),
    ("round 1: his move has length 1.00000001", game(STILL, [(3, 0), (4 + 1e-8, 0)], "cutoff")),
    ("round 1: his move leaves", game(STILL, [(4.7, 9), (5.3, 9)], "cutoff")),
    ("round 1: her move leaves", game([(4.7, 9), (5.3, 9)], AWAY, "violation", "frontier")),
    ("round 1: her move is not to a finite", game([(0, 0), (math.inf, 0)], AWAY, "violation", "no-crash")),
    ("round 1: her move has", game([(0, 0), (0, 2), (0, 4)], [(3, 0)] * 3, "violation", "legal-move")),
    ("said to be illegal", game([(0, 0), (0, 1 + 1.5e-9)], AWAY, "violation", "legal-move")),
    ("round 0: he is captured at the start", game(STILL, [(1, 0), (1, 0)], "captured")),
    ("round 1: he is captured after his", game([(0, 0), (0.5, 0)], [(2, 0), (1, 0)], "captured")),
    (
        "round 1: he is captured after his",
        game([(0, 0), (9, 0)], [(2, 0), (1, 0)], "violation", "legal-move"),
    ),
    ("round 1: he is captured after her", game([(0, 0), (1, 0)], [(2, 0), (2, 0)], "cutoff")),
    ("out of her reach", game([(0, 0)], [(1 + 1e-8, 0)], "captured")),
    ("out of her sight", game([(4.7, 9)], [(5.3, 9)], "captured")),
    ("dated round 0", game(STILL, AWAY, "violation", "frontier", round=0)),
    ("does not go with", game(STILL, AWAY, "cutoff", "frontier")),
    ("no earlier round", game(STILL, AWAY, "evades")),
    ("no earlier round", game(STILL, AWAY, "evades", "captures", loop_start=1)),
    ("do not repeat", game(STILL, [(3, 0), (3, 1e-12)], "evades", "captures", loop_start=0)),
    ("do not repeat", game([(0, 0), (0, 1)], AWAY, "evades", "captures", loop_start=0)),
]


@pytest.mark.parametrize("trace", CONFIRMED.values(), ids=CONFIRMED)
def test_confirms_a_legal_game_that_ends_as_it_says(trace):
    verdict = confirm(trace)
    assert verdict.confirmed, verdict.reason
    assert verdict.round is None


@pytest.mark.parametrize(("reason", "trace"), REFUSED)
def test_names_the_earliest_fault(reason, trace):
    verdict = confirm(trace)
    assert not verdict
    assert reason in verdict.reason
    assert verdict.reason.startswith(f"round {verdict.round}:")


def test_judges_a_far_polygon_in_its_local_coordinates():
    far = Polygon(ROOM.vertices + 1e7)
    assert confirm(game([(4.7, 9)], [(5.3, 9)], "cutoff", polygon=far))
    assert not confirm(game([(4.7, 4)], [(5.3, 4)], "cutoff", polygon=far))


def test_sightings_pair_his_new_position_with_her_old_one_and_then_her_new_one():
    trace = game([(4, 5), (4, 4), (4, 5)], [(7, 5), (7, 6), (7, 7)], "cutoff")
    seen, hidden = Sight.INSIDE, Sight.OUTSIDE
    assert sightings(trace) == [(seen, seen), (hidden, seen), (seen, hidden)]


def test_finds_one_bad_move_in_a_long_game():
    his = np.array([(8, 1), (8, 2)] * 1000, dtype=float)
    his[1234] = (8, 0.999999)
    assert confirm(game(np.zeros_like(his), his, "cutoff")).round == 1234


@pytest.mark.slow
def test_the_referee_and_the_readers_never_load_the_kernel():
    program = (
        "import sys; from arena import readers, referee;"
        "referee.sight(readers.load_polygon([(0, 0), (9, 0), (0, 9)]), (0, 0), (1, 1));"
        "print(sorted({'numba', 'arena.mesh'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"


HALL = Polygon([(0, 0), (10, 0), (10, 10), (0, 10)], holes=[[(4, 4), (4.5, 4), (4.5, 6), (4, 6)]])


@pytest.mark.parametrize(
    ("hers", "his", "outcome", "rules", "fault"),
    [
        (STILL, [(3, 0), (5, 0)], "cutoff", {"evader_speed": 2}, None),
        (STILL, [(3, 0), (3.6, 0)], "cutoff", {"evader_speed": 0.5}, "more than 0.5"),
        ([(0, 0), (2, 0)], [(9, 0), (9, 0)], "cutoff", {"evader_speed": 2}, "her move has length 2"),
        (STILL, [(3.9, 5), (4.6, 5)], "cutoff", {}, "his move leaves"),
        (STILL, [(4, 5.5), (4, 6.5)], "cutoff", {}, None),
        ([(0, 0)], [(4.2, 5)], "cutoff", {}, "his start is outside"),
        ([(3.9, 5)], [(4.6, 5)], "captured", {}, "out of her sight"),
        ([(0, 0)], [(0.8, 0)], "captured", {"sight_range": 0.5}, "out of her sight"),
        ([(0, 0)], [(0.8, 0)], "cutoff", {"sight_range": 0.5}, None),
    ],
)
def test_obstacles_speed_and_range_are_refereed(hers, his, outcome, rules, fault):
    verdict = confirm(Trace(HALL, "test", 1, hers, his, outcome, **rules))
    assert verdict.confirmed == (fault is None)
    assert (fault or "legal play") in verdict.reason

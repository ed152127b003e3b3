import functools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from arena.assumptions import check_assumptions
from arena.errors import InputError
from arena.families import monotone_axis, scallop_center
from arena.generators import sample
from arena.polygon import Polygon
from arena.referee import confirm
from envs.game import Game
from evaders.registry import run_evader
from experiments.findings import cause, group_findings
from experiments.replay import difference, replay
from experiments.shrink import shrink

INTERCEPTOR = f"{Path(__file__).parents[3]}/docs/examples/interceptor.py:Interceptor"
PATROL = f"{Path(__file__).parents[3]}/docs/examples/patrol.py:Patrol"
ROOM = Polygon([(0, 0), (20, 0), (20, 20), (0, 20)])
EFFORT = 1_500_000


@functools.cache
def finding(pursuer, family):
    """The first finding in a polygon of 20 vertices or more that meets the theorems' assumptions."""
    for seed in range(200):
        polygon = sample(family, seed)
        if len(polygon) >= 20 and check_assumptions(polygon).hold:
            game = Game(polygon, pursuer)
            findings = run_evader("random", game, 20_000 if game.strategy.compiled else 2000, seed).findings
            for trace in (game.play(paths[-1]) for paths in findings.values()):
                if confirm(trace):
                    return trace
    raise AssertionError(f"no finding against {pursuer}")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pursuer", "family"),
    [
        ("monotone-literal", "monotone"),
        ("scallop-literal", "scallop"),
        ("chaser", "monotone"),
        (INTERCEPTOR, "monotone"),
    ],
    ids=lambda name: name.rpartition(":")[2],
)
def test_a_finding_shrinks_and_keeps_its_cause_family_and_assumptions(pursuer, family):
    trace = finding(pursuer, family)
    small = shrink(trace, pursuer, effort=EFFORT)
    assert len(small.polygon) <= 10
    assert small.rounds <= 12
    assert cause(small) == cause(trace)
    assert confirm(small)
    assert difference(small, replay(small, pursuer)) is None
    assert check_assumptions(small.polygon).hold
    assert (monotone_axis if family == "monotone" else scallop_center)(small.polygon) is not None


def test_hiding_from_the_chaser_shrinks_to_the_least_possible():
    small = shrink(finding("chaser", "monotone"), effort=EFFORT)
    # Nobody can hide in a triangle, and standing still repeats the state at once.
    assert (len(small.polygon), small.rounds, small.outcome) == (4, 1, "evades")
    assert np.array_equal(small.polygon.vertices, small.polygon.vertices.round(1))


def test_obstacles_are_dropped_until_only_the_one_that_he_needs_is_left():
    pillars = [[(x, y), (x + 2, y), (x + 2, y + 2), (x, y + 2)] for x in (3, 9, 15) for y in (3, 9, 15)]
    hall = Polygon(ROOM.vertices, holes=pillars)
    game = Game(hall, Sentry, evader_speed=2, sight_range=30)
    small = shrink(game.play([(18, 18)] * 40), Sentry, effort=EFFORT)
    assert (small.polygon.vertex_count, len(small.polygon.holes)) == (6, 1)
    assert (small.outcome, small.rules) == ("evades", game.rules)
    assert small.notes["shrunk_from"]["holes"] == 9
    assert confirm(small)


@pytest.mark.slow
def test_a_patrol_who_is_evaded_among_pillars_is_evaded_round_one():
    pillars = [[(x, y), (x + 2, y), (x + 2, y + 2), (x, y + 2)] for x in (4, 14) for y in (4, 14)]
    game = Game(Polygon(ROOM.vertices, holes=pillars), PATROL)
    trace = game.play(run_evader("stealth", game, 1000, 0).findings["captures"][0])
    small = shrink(trace, PATROL, effort=EFFORT)
    assert (small.outcome, len(small.polygon.holes)) == ("evades", 1)
    assert small.rounds < trace.rounds / 2
    assert small.polygon.min_feature >= 1


class Sentry:
    """Keeps still, and gives up in a map without obstacles."""

    def __init__(self, polygon):
        self.home, self.lost = tuple(polygon.vertices[0]), not polygon.holes

    def start(self):
        return self.home

    def move(self, seen):
        return None if self.lost else self.home


def test_a_traced_map_loses_its_staircase_and_all_the_obstacles_that_do_not_matter():
    stairs = [(x + step, 40 - x) for x in range(40) for step in (0, 1)]
    posts = [[(x, 2), (x + 1, 2), (x, 3)] for x in range(4, 30, 3)]
    trace = Game(Polygon([(0, 0), *stairs, (40, 0)], holes=posts), Boaster, enforce=()).play([16 + 0j] * 2)
    small = shrink(trace, Boaster, effort=EFFORT)
    assert (small.polygon.vertex_count, cause(small)) == (3, cause(trace))


def test_the_result_depends_only_on_the_arguments():
    trace = finding("monotone-literal", "monotone")
    assert shrink(trace, effort=300_000).to_dict() == shrink(trace, effort=300_000).to_dict()


def test_a_finding_far_from_the_origin_is_brought_to_it():
    trace = finding("chaser", "monotone")
    far = Polygon(trace.polygon.vertices + 1e6)
    moved = Game(far, "chaser").play(trace.evader_path + (1e6 - far.origin))
    assert np.abs(shrink(moved, effort=EFFORT).polygon.vertices).max() < 100


def test_the_survivor_survives_the_result():
    trace = finding("monotone-literal", "monotone")
    assert replay(shrink(trace, survivor="monotone", effort=EFFORT), "monotone").violation is None
    with pytest.raises(InputError, match="does not survive"):
        shrink(trace, survivor="monotone-literal")


class Boaster:
    def __init__(self, polygon):
        self.home = tuple(polygon.vertices[0])

    def start(self):
        return self.home

    def move(self, seen):
        x, y = seen.evader
        if x > 15:
            raise KeyError(x)
        if y > 15:
            raise KeyError(y)
        return self.home

    def claim_early(self, played):
        return played.number > 1


def test_a_finding_made_with_other_claims_off_still_shrinks_and_replays():
    trace = Game(ROOM, Boaster, enforce=()).play([14 + 5j, 14.5 + 5j, 15.5 + 5j])
    small = shrink(trace, Boaster, effort=200_000)
    assert cause(small) == cause(trace)
    assert difference(small, replay(small, Boaster)) is None


def test_a_trace_without_a_finding_is_refused():
    with pytest.raises(InputError, match="nothing to shrink"):
        shrink(Game(ROOM, "lion").play([5 + 5j, 5 + 5j]))
    with pytest.raises(InputError, match="lion does not break captures"):
        shrink(finding("chaser", "monotone"), "lion")


def test_crashes_are_grouped_by_line():
    game = Game(ROOM, Boaster)
    starts = [16 + 1j, 1 + 16j, 17 + 2j, 18 + 3j]
    groups = group_findings([*(game.play([start, start]) for start in starts), game.play([5 + 5j])])
    line = Boaster.move.__code__.co_firstlineno
    assert {label: len(group) for label, group in groups.items()} == {
        f"no-crash: KeyError at test_shrink.py:{line + 3}": 3,
        f"no-crash: KeyError at test_shrink.py:{line + 5}": 1,
    }


def test_mirror_images_have_one_cause_and_other_branches_another():
    trace = finding("monotone-literal", "monotone")

    def label(*branches):
        return cause(replace(trace, violation=trace.violation | {"branches": list(branches)}))

    assert label("search-floor") == label("search-ceiling") != label("search-level")
    assert label("rook-upper", "rook-advance") == label("rook-lower", "rook-advance")


def test_a_replay_names_the_first_difference():
    trace = Game(ROOM, "chaser").play([10 + 0j] * 4)
    assert difference(trace, replay(trace)) is None
    edited = replace(trace, pursuer_path=[(0, 0), (1, 0), (1.5, 0), (2.5, 0)])
    assert difference(edited, replay(edited)) == "round 2: she is at (2, 0), but the trace has (1.5, 0)"
    assert "a capture" in difference(replace(trace, outcome="captured"), replay(trace))

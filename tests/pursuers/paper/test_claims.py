"""Every claim fires on a round that breaks it, and stays quiet on its nearest honest neighbour.

The rounds are made up and handed straight to the checkers, so no strategy has to misbehave for them.
"""

import math

import numpy as np
import pytest

from arena.generators import zigzag
from arena.geometry.sight import locate, sees
from arena.polygon import Polygon
from arena.system.jit import new_record
from envs.game import Game
from pursuers.claims import ROUND
from pursuers.paper.memory import Mode
from pursuers.paper.monotone import claims as monotone_claims
from pursuers.paper.scallop import claims as scallop_claims
from pursuers.paper.scallop.statements import POCKET_PERIOD
from pursuers.paper.shadows import AHEAD, BEHIND, BELIEF

CHECKERS = {"monotone": monotone_claims, "scallop": scallop_claims}
RINGS = {
    # A room with a peak at (4, 5) and a tooth hanging down to (14, 12).
    "monotone": [
        (0, 0),
        (3, 0),
        (4, 5),
        (5, 0),
        (20, 0),
        (20, 20),
        (14.1, 20),
        (14, 12),
        (13.9, 20),
        (0, 20),
    ],
    # About (0, 0): a peak at (-4, 8), and a trough to its right.
    "scallop": [(-14, 4), (-4, 8), (0, 2), (14, 12), (6, 20), (-6, 20)],
}


# She stands at the origin, between a peak on her right and a tooth above her.
FORK = [
    (-1, 0),
    (0.1, -1),
    (0.82, -0.002),
    (1, -2.5),
    (3, -2),
    (1.6, 3.2),
    (0.016, 3),
    (0.015, 1.2),
    (-0.7, 2.2),
]
CROSSES, HIDES = 0.82147 - 0.0063j, 0.02 + 1.81j


def broken(family, rounds, ring=None, **ledger_fields):
    """The claims that break in the last of some rounds: (her start, his start, her end, his end, memory)."""
    polygon = Polygon(ring or RINGS[family], center=(0, 0) if family == "scallop" else None)
    game, checker = Game(polygon, family), CHECKERS[family]
    mesh, facts, tally = polygon.mesh.record, game.binding.sweep.record, game.record["tally"]
    first = ledger_fields.pop("first_round", 1)
    if family == "scallop" and first > 1:
        ledger_fields = {"checkpoint": -14 + 4j, "search_up": 1j, "up": 1j, "gate": math.nan} | ledger_fields
    ledger, memory = (
        new_record(checker.LEDGER, **ledger_fields),
        game.binding.memory.base.copy().view(game.strategy.layout)[0],
    )
    for number, (p0, e0, p1, e1, declared) in enumerate(rounds, first):
        cell = {point: locate(mesh, complex(point)) for point in (p0, e0, p1, e1)}
        assert -1 not in cell.values()
        seen = [
            sees(mesh, complex(p), cell[p], complex(e), cell[e]) for p, e in ((p0, e0), (p0, e1), (p1, e1))
        ]
        truth = (p0, e0, p1, e1, cell[p0], cell[p1], cell[e1], number, *seen, seen[2] and abs(p1 - e1) <= 1)
        for name, value in declared.items():
            memory[name] = value
        if "right" not in declared:
            memory["right"] = memory["up"] * -1j
        tally["broken"] = 0
        checker.check(
            facts, new_record(ROUND, **dict(zip(ROUND.names, truth, strict=True))), memory, ledger, tally
        )
    return {claim.name for index, claim in enumerate(game.claims) if tally["broken"] >> index & 1}


SEARCH, ROOK = {"mode": Mode.SEARCH, "up": 1j}, {"mode": Mode.ROOK, "side": 1, "up": 1j}
PEAK = {"checkpoint": 4 + 5j, "checkpoint_chain": -1}
SCALLOP_PEAK = SEARCH | {"checkpoint": -4 + 8j, "guard_up": 1j}
AT_THE_PEAK = {"first_round": 2, "checkpoint": -4 + 8j, "search_up": -0.6 + 0.8j}
WALK = (8 + 5j, 18 + 9j, 9 + 5j, 18 + 9j, SEARCH)
SCALLOP_WALK = (-3 + 8j, 9 + 12j, -2 + 8j, 9 + 12j, SEARCH)
SHUTTLE = [(8j + k % 2, 9 + 12j, 1 + 8j - k % 2, 9 + 12j, SEARCH) for k in range(5)]
# In these two the peak of the lower chain is in her way. In the third nothing is: she lets him go.
ESCAPE = (3.3 + 2j, 3.8 + 9j, 3.4 + 2j, 4.7 + 9.4j, SEARCH)
SCALLOP_ESCAPE = [(-7 + 7j, -6.5 + 12j, -6.5 + 7j, -5.5 + 12j, SEARCH)]
LETS_GO = (8 + 5j, 8.5 + 9j, 8.9 + 5j, 9.5 + 9j, SEARCH)
UP_THE_FLOOR = (-9 + 6j, 3j, -9 + 6j + (10 + 4j) / abs(10 + 4j), 3j)
TOWARD_THE_PEAK = SEARCH | {"guard_up": (-4 + 8j) / abs(-4 + 8j)}
LOWER_ROOK = ROOK | {"side": -1}
# Further escapes over the same peak. In the last two she stops short of it, at (3.4, 2).
HIGHER_ESCAPE = (3.4 + 2j, 3.9 + 9j, 3.5 + 2.5j, 4.8 + 9.4j, SEARCH)
HELD_UP = [(x + 2j, x + 0.5 + 9j, x + 0.1 + 2j, x + 1.4 + 9.4j, SEARCH) for x in (3.0, 3.1)]
# A tooth hangs down to (5, 4). Only in the first are both ends of her frontier on the upper chain.
POCKET = [(0, 0), (10, 0.5), (6, 8), (5, 4), (4, 8)]
CHUTE = [(0, 0), (8, 0.5), (10, 6), (6, 8), (5, 4), (4, 8)]


def rook(hers, his):
    """She is at (8, 5), and he at (8.5, 7)."""
    return [(8 + 5j, 8.5 + 7j, hers, his, ROOK)]


def hiding(hers):
    return [(13.8 + 4j, 14.3 + 13j, hers, 14.02 + 13.5j, ROOK)]


def forking(hers, his):
    return [(0j, 0.5 + 0.94j, hers, his, ROOK)], {"ring": FORK}


def passing(his, ring=POCKET):
    return [(5.4 + 3.5j, 5.6 + 5j, 5.4 + 3.5j, his, ROOK)], {"ring": ring}


def escaping_again(**declared):
    return [*SCALLOP_ESCAPE, (*SCALLOP_ESCAPE[0][:4], SEARCH | declared)], {"first_round": 2}


def turning(sine):
    """Her frontier at y = 14 runs 12 to her right. One step higher, she turns it."""
    turned = ROOK | {"up": complex(sine, math.sqrt(1 - sine**2))}
    return [(13j, 19j, 14j, 19j, ROOK), (14j, 19j, 15j, 19j, turned), (15j, 19j, 16j, 19j, turned)]


def believing(round_):
    """He is hidden ahead of her. She believes that he is behind, or else ahead."""
    beliefs = (new_record(BELIEF, sides=side) for side in (BEHIND, AHEAD))
    return tuple(([(*round_, SEARCH | {"belief": belief})], {}) for belief in beliefs)


# (family, claim): the breaking case and the honest one, each as (rounds, the ledger before them).
CASES = {
    ("monotone", "territory"): (
        ([(5 + 5j, 3.6 + 5.5j, 4 + 5j, 3 + 4.9j, ROOK | PEAK)], {}),
        ([(5 + 5j, 3.6 + 5.5j, 4 + 5j, 2.9 + 5.1j, ROOK | PEAK)], {}),
    ),
    ("monotone", "stays-left"): (
        ([(8 + 5j, 8.7 + 9j, 9 + 5j, 8.2 + 9j, SEARCH)], {}),
        ([(8 + 5j, 8.7 + 9j, 9 + 5j, 9.2 + 9j, SEARCH)], {}),
    ),
    ("monotone", "seen-passing"): (
        ([(4.9 + 1j, 6 + 6j, 5.9 + 1j, 3.5 + 5.5j, SEARCH)], {}),
        ([(4.9 + 1j, 6 + 6j, 5.9 + 1j, 4.5 + 5.5j, SEARCH)], {}),
    ),
    ("monotone", "search-pace"): (([(8 + 5j, 18 + 9j, 8.9 + 5j, 18 + 9j, SEARCH)], {}), ([WALK], {})),
    ("monotone", "frontier"): (
        ([(8 + 5j, 8.5 + 6j, 8.1 + 5j, 9.4 + 5.8j, ROOK)], {}),
        ([(8 + 5j, 8.5 + 6j, 9 + 5j, 9.4 + 5.8j, ROOK)], {}),
    ),
    ("monotone", "rook-position"): ((rook(8.95 + 5j, 9.5 + 7j), {}), (rook(9 + 5j, 9.5 + 7j), {})),
    ("monotone", "hidden-advance"): ((hiding(14.3 + 4.86j), {}), (hiding(14.3 + 4.8661j), {})),
    ("monotone", "hiding-as-printed"): (forking(0.5 + 0.8661j, CROSSES), forking(0.83, CROSSES)),
    ("monotone", "visible-advance"): ((rook(8.5 + 5.318j, 9 + 7j), {}), (rook(8.5 + 5.319j, 9 + 7j), {})),
    ("monotone", "checkpoint-forward"): (
        ([(*WALK[:4], SEARCH | PEAK), (*WALK[:4], {"checkpoint": 3 + 0j})], {}),
        ([(*WALK[:4], SEARCH | PEAK), (*WALK[:4], {"checkpoint": 5 + 0j})], {}),
    ),
    ("monotone", "pocket-passing"): (passing(4.3 + 6j), passing(4.2 + 4.1j)),
    ("monotone", "chute-progress"): (([ESCAPE, ESCAPE], {}), (HELD_UP, {})),
    ("monotone", "chute-progress-as-printed"): ((HELD_UP, {}), ([ESCAPE, HIGHER_ESCAPE], {})),
    ("scallop", "chute-progress"): (
        escaping_again(),
        escaping_again(checkpoint=-6.5 + 7j),
    ),
    ("monotone", "search-time"): (([WALK], {"search_rounds": 90}), ([WALK], {"search_rounds": 70})),
    ("monotone", "mode-switches"): (([ESCAPE], {"losses": 250}), ([ESCAPE], {"losses": 170})),
    ("monotone", "mode-switches-as-printed"): (([ESCAPE], {"escapes": 10}), ([ESCAPE], {"escapes": 9})),
    ("monotone", "no-revisit"): ((rook(9 + 4.99j, 9.5 + 7j), {}), (rook(9 + 5j, 9.5 + 7j), {})),
    ("monotone", "no-retrace"): (
        ([WALK, (9 + 5j, 9.6 + 9j, 8.7 + 5j, 8.7 + 9j, SEARCH)], {}),
        ([WALK, (9 + 5j, 9.6 + 9j, 8.7 + 5.1j, 8.7 + 9j, SEARCH)], {}),
    ),
    ("monotone", "capture-time"): (([WALK], {"first_round": 7000}), ([WALK], {"first_round": 6000})),
    ("monotone", "capture-time-as-printed"): (
        ([WALK], {"first_round": 23400}),
        ([WALK], {"first_round": 23200}),
    ),
    ("monotone", "clean-shadows"): believing((1 + 1j, 6 + 1j, 2 + 1j, 6 + 1j)),
    ("scallop", "clean-shadows"): believing(UP_THE_FLOOR),
    ("monotone", "checkpoint-on-boundary"): (
        ([(*WALK[:4], SEARCH | {"checkpoint": 4 + 5.001j})], {}),
        ([(*WALK[:4], SEARCH | PEAK)], {}),
    ),
    ("scallop", "checkpoint-on-boundary"): (
        ([(*SCALLOP_WALK[:4], SCALLOP_PEAK | {"checkpoint": -6 + 20j})], {}),
        ([(*SCALLOP_WALK[:4], SCALLOP_PEAK)], {}),
    ),
    ("scallop", "valid-frame"): (
        ([(*SCALLOP_WALK[:4], SCALLOP_PEAK | {"guard_up": 0.6 + 0.8j})], {}),
        ([(*SCALLOP_WALK[:4], SCALLOP_PEAK | {"guard_up": (-6 + 20j) / abs(-6 + 20j)})], {}),
    ),
    ("scallop", "progress"): (
        ([(*UP_THE_FLOOR, TOWARD_THE_PEAK)], {}),
        ([(*UP_THE_FLOOR, TOWARD_THE_PEAK | {"checkpoint": -9 + 6j})], {}),
    ),
    ("scallop", "nested-frontiers"): ((turning(0.11), {}), (turning(0.06), {})),
    ("scallop", "territory"): (
        ([(-3 + 8j, -6 + 8.5j, -2 + 8j, -6 + 7.9j, SCALLOP_PEAK)], {}),
        ([(-3 + 8j, -6 + 8.5j, -2 + 8j, -6 + 8.1j, SCALLOP_PEAK)], {}),
    ),
    ("scallop", "guards-checkpoint"): (
        ([(-3 + 8.01j, *SCALLOP_WALK[1:4], SCALLOP_PEAK)], AT_THE_PEAK),
        ([(*SCALLOP_WALK[:4], SCALLOP_PEAK)], AT_THE_PEAK),
    ),
    ("scallop", "search-pace"): (
        ([(-8 + 7j, 3j, -7.1 + 7j, 3j, SEARCH)], {}),
        ([(-8 + 7j, 3j, -7 + 7j, 3j, SEARCH)], {}),
    ),
    ("scallop", "frontier"): (
        ([(9j, 3 + 9.5j, 9.1j, 3 + 9.5j, ROOK), (9.1j, 3 + 9.5j, 1 + 9.1j, 3 + 9j, ROOK)], {}),
        ([(9j, 3 + 9.5j, 9.1j, 3 + 9.5j, ROOK), (9.1j, 3 + 9.5j, 1 + 9.1j, 3 + 9.2j, ROOK)], {}),
    ),
    ("scallop", "rook-position"): (
        ([(9j, 0.5 + 12j, 0.95 + 9j, 1.5 + 12j, ROOK)], {}),
        ([(9j, 0.5 + 12j, 1 + 9j, 1.5 + 12j, ROOK)], {}),
    ),
    ("scallop", "visible-advance"): (
        ([(9j, 0.5 + 12j, 0.5 + 9.318j, 1 + 12j, ROOK)], {}),
        ([(9j, 0.5 + 12j, 0.5 + 9.319j, 1 + 12j, ROOK)], {}),
    ),
    ("scallop", "checkpoint-forward"): (
        ([(*SCALLOP_WALK[:4], SCALLOP_PEAK), (*SCALLOP_WALK[:4], {"checkpoint": -9 + 6j})], {}),
        ([(*SCALLOP_WALK[:4], SCALLOP_PEAK), (*SCALLOP_WALK[:4], {"checkpoint": 2j})], {}),
    ),
    ("scallop", "frame-forward"): (
        ([(*SCALLOP_WALK[:4], SCALLOP_PEAK), (*SCALLOP_WALK[:4], {"guard_up": -0.6 + 0.8j})], {}),
        ([(*SCALLOP_WALK[:4], SCALLOP_PEAK), (*SCALLOP_WALK[:4], {"guard_up": 0.6 + 0.8j})], {}),
    ),
    ("scallop", "search-time"): (
        ([SCALLOP_WALK], {"search_rounds": 160}),
        ([SCALLOP_WALK], {"search_rounds": 140}),
    ),
    ("scallop", "mode-switches"): ((SCALLOP_ESCAPE, {"returns": 400}), (SCALLOP_ESCAPE, {"returns": 350})),
    ("scallop", "mode-switches-as-printed"): (
        (SCALLOP_ESCAPE, {"escapes": 12}),
        (SCALLOP_ESCAPE, {"escapes": 11}),
    ),
    ("scallop", "visits"): ((SHUTTLE, {}), (SHUTTLE[:4], {})),
    ("scallop", "capture-time"): (
        ([SCALLOP_WALK], {"first_round": 11000}),
        ([SCALLOP_WALK], {"first_round": 9000}),
    ),
}

# Each pocket is a triangle or a trapezium, whose area and vertex count give the time allowed in it.
POCKETS = {
    "upper-pocket-time": ((18j, 19.9j, 18j, 19.9j, ROOK), 4, (12 + 15) / 2 * 2),
    "lower-pocket-time": ((5j, 2.5j, 5j, 2.5j, LOWER_ROOK), 3, (2 + 4.2) * 3 / 2),
}


@pytest.mark.parametrize(("family", "claim"), CASES)
def test_a_claim_fires_only_when_it_is_broken(family, claim):
    (bad, bad_ledger), (good, good_ledger) = CASES[family, claim]
    assert claim in broken(family, bad, **bad_ledger)
    assert claim not in broken(family, good, **good_ledger)


@pytest.mark.parametrize("claim", POCKETS)
def test_a_pockets_clock_runs_out_at_the_bound_for_its_own_area(claim):
    round_, vertices, area = POCKETS[claim]
    allowed = math.floor(14 * vertices + 92 * (abs(10 + 4j) + abs(18 + 4j)) + 26 * area)
    assert claim not in broken("scallop", [round_] * (POCKET_PERIOD + allowed))
    assert claim in broken("scallop", [round_] * (POCKET_PERIOD + allowed + 1))


def test_no_claim_is_without_a_case():
    declared = {(family, claim.name) for family, checker in CHECKERS.items() for claim in checker.CLAIMS}
    assert declared == {*CASES, *(("scallop", claim) for claim in POCKETS)}


def test_a_thin_zigzag_refutes_the_time_bound_with_the_euclidean_diameter():
    polygon = zigzag(200)
    assert polygon.area >= polygon.diameter
    game = Game(polygon, "monotone")
    far_end = polygon.mesh.points[polygon.vertices[:, 0].argmax()]
    last = game.states(np.full(60_000, far_end))[-1]
    assert last["outcome"] == 1
    assert 7 * len(polygon) + 59 * polygon.area < last["round"] <= game.bound


def test_a_step_to_the_right_does_not_make_up_for_a_checkpoint_that_goes_back():
    rounds = [(3 + 2.5j, 3.5 + 9j, 3.1 + 2.5j, 4.4 + 9.4j, SEARCH), HELD_UP[1]]
    assert "chute-progress" in broken("monotone", rounds)


def test_to_climb_a_wall_along_the_sweep_line_is_progress():
    ring = [(0, 0), (3, 0), (3, 5), (20, 5), (20, 20), (0, 20)]
    climbs = [(3 + y * 1j, 3 + 9j, 3 + (y + 1) * 1j, 3.9 + 9j, SEARCH) for y in (1, 2)]
    assert "chute-progress" not in broken("monotone", climbs, ring)
    assert "chute-progress" in broken("monotone", [climbs[0]] * 2, ring)


def test_lemma_5_says_nothing_of_a_chute():
    assert "pocket-passing" not in broken("monotone", passing(4.3 + 6j)[0], CHUTE)


def test_he_may_not_pass_her_and_cross_her_level_uncaptured():
    assert "pocket-passing" in broken("monotone", passing(3 + 3j)[0], POCKET)
    assert "seen-passing" in broken("monotone", [(8 + 5j, 10 + 7j, 9 + 5j, 7 + 3j, SEARCH)])


def test_a_checkpoint_must_keep_up_with_her_on_a_wall():
    climb = (3.1 + 0.5j, 18 + 9j, 3.2 + 1j, 18 + 9j)
    assert "checkpoint-forward" in broken("monotone", [(*climb, SEARCH)])
    assert "checkpoint-forward" not in broken("monotone", [(*climb, SEARCH | {"checkpoint": 3.2 + 1j})])


@pytest.mark.parametrize("mode", Mode)
@pytest.mark.parametrize("family", CHECKERS)
def test_no_mode_excuses_her_from_a_rook_move(family, mode):
    shift = 0 if family == "monotone" else -8 + 4j
    assert "rook-position" in broken(
        family, [(*(p + shift for p in LETS_GO[:4]), ROOK | {"mode": mode})], first_round=2
    )


def test_only_a_move_after_which_a_wall_keeps_her_from_rook_position_is_an_escape():
    assert "rook-position" not in broken("monotone", [ESCAPE]) | broken("scallop", SCALLOP_ESCAPE)
    assert "mode-switches-as-printed" not in broken("monotone", [LETS_GO], escapes=10)


def test_a_fork_excuses_only_the_way_on_her_right_and_only_if_she_answers_the_other():
    def claims(hers, his, ring=FORK):
        return broken("monotone", forking(hers, his)[0], ring)

    assert "frontier" not in claims(0.5 + 0.8661j, CROSSES)
    assert "hidden-advance" in claims(0.83, HIDES)
    assert "frontier" in claims(0j, CROSSES)
    assert "frontier" in claims(0.5 + 0.8661j, CROSSES, [*FORK[:6], FORK[-1]])  # no tooth
    assert "frontier" in claims(0.5 + 0.8661j, CROSSES, [*FORK[:6], (0, 3.4), (-0.1, 1.2), (-0.9, 2.15)])


def test_it_is_no_fork_if_one_move_answers_both_ways():
    ring = [*FORK[:2], (0.65, -0.002), (0.7, -2.5), *FORK[4:]]
    assert "frontier" in broken("monotone", [(0j, 0.45 + 0.97j, 0.45 + 0.893j, 0.6515 - 0.009j, ROOK)], ring)


def test_saying_that_she_searches_releases_a_frontier_only_after_an_escape():
    def comes_back_across(farthest):
        """Her frontier is level with (-7, 7), and ends on the floor at x = -6.5."""
        leaves = (-7 + 7j, -7 + 12j, -7 + 7j, farthest, SEARCH)
        return "frontier" in broken("scallop", [leaves, (-7 + 7j, -9 + 7.5j, -7 + 7j, -9 + 6.9j, SEARCH)])

    assert comes_back_across(-10 + 8j)
    assert not comes_back_across(-5.9 + 12j)


def test_a_frontier_may_not_retreat_in_its_own_frame():
    rounds = [(15j, 19j, 14.9j, 19j, ROOK), (14.9j, 19j, 15.9j, 19j, ROOK)]
    assert "nested-frontiers" in broken("scallop", rounds)


def test_she_may_not_search_on_in_the_frame_of_a_slab_that_she_has_left():
    walk = (1 + 12j, 13 + 12j, 2 + 12j, 13 + 12j)
    assert "progress" in broken("scallop", [(*walk, TOWARD_THE_PEAK)])
    assert "progress" not in broken("scallop", [(*walk, SEARCH | {"guard_up": 1j})])


def test_her_checkpoint_must_keep_up_only_on_the_floor_and_not_above_it_on_its_line():
    ring = [(-14, 4), (0, 8), (2e-4, 2), (14, 12), (6, 20), (-6, 20)]

    def walks_from(start):
        walk = (start, 13 + 12j, start + 1, 13 + 12j, SEARCH | {"guard_up": 1j})
        return broken("scallop", [walk], ring, first_round=2)

    assert "progress" in walks_from(1e-4 + 5j)
    assert "progress" not in walks_from(8.000001j)


@pytest.mark.parametrize("up", [1j, -1j])
def test_no_frame_makes_a_pocket_a_chute_that_he_could_escape_from(up):
    declared = SEARCH | {"up": up}
    rounds = [(15j, 19j, 15j, 1 + 19j, declared), (15j, 3 + 15.5j, 15j, 3 + 14.9j, declared)]
    assert "frontier" in broken("scallop", rounds)


def test_saying_that_she_changes_frames_excuses_no_rook_move():
    at_a_spoke = ROOK | {"mode": Mode.TRANSITION}
    to_a_corner = ROOK | {"mode": Mode.APPROACH, "up": 1e-13 + 1j}
    rounds = [(12j, 19j, 13j, 19j, at_a_spoke), (13j, 19j, 13.1j, 19j, to_a_corner)]
    assert "visible-advance" in broken("scallop", rounds, first_round=2)


def test_facing_a_distant_evader_as_he_vanishes_excuses_no_search_move():
    facing_him = ROOK | {"mode": Mode.APPROACH, "up": (10 + 3.5j) / abs(10 + 3.5j)}
    rounds = [(-8 + 7j, 2 + 9.6j, -7.9 + 7j, 2 + 9j, facing_him)]
    assert "search-pace" in broken("scallop", rounds, first_round=2)


@pytest.mark.parametrize("declared", [ROOK, LOWER_ROOK | {"up": -1j}])
def test_turning_her_frame_upside_down_does_not_make_him_escape(declared):
    hers, his = (10j, 10j, 9.7j, 10.7j), (14j, 1 + 14j, 0.2 + 14j, 0.2 + 14j)
    rounds = [(hers[n], his[n], hers[n + 1], his[n + 1], declared) for n in range(3)]
    assert "nested-frontiers" in broken("scallop", rounds, first_round=2, up=declared["up"])

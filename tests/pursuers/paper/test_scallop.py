"""Algorithms 5 to 9: one small test for each gambit. The centre is (0, 0), and rook frames are upright."""

from math import sqrt

import pytest

from arena.polygon import Polygon
from envs.game import Game
from pursuers.paper.memory import Mode
from pursuers.paper.scallop.corner import CLEARANCE

# A tooth hangs from the upper chain, with its tip at (-6, 8) and a pocket above and left of it.
UPPER_TOOTH = [(-14, 4), (14, 4), (10, 14), (-8, 14), (-6, 8), (-12, 12)]
# A tooth stands on the lower chain, with its tip at (6, 9) and a pocket below and left of it.
LOWER_TOOTH = [(-14, 4), (1, 4), (6, 9), (4, 3), (14, 3), (14, 16), (-14, 16)]
# The lower chain rises on the right, and the upper chain falls there.
RAMP = [(-14, 4), (3, 4), (9, 8), (20, 8), (20, 20), (-14, 20)]
EAVE = [(-14, 4), (-3, 9), (2, 2), (20, 2), (9, 10), (6, 14), (-14, 14)]

EITHER_SIDE = pytest.mark.parametrize("side", [1, -1])


def mirror(ring, side):
    return [(side * x, y) for x, y in ring]


def towards(start, goal):
    return start + (goal - start) / abs(goal - start)


def foot(point, spoke):
    """Of the perpendicular from a point to the line from the centre through `spoke`."""
    return spoke * (point / spoke).real


def test_as_printed_she_crosses_to_each_spoke_and_descends_it_to_guard_her_checkpoint():
    first, second = -3 + 4j, 9j
    ring = [(-3, 4), (2, 1), (30, 2), (30, 3), (2.5, 1.5), (0, 9)]
    hers = Game(Polygon(ring, center=(0, 0)), "scallop-literal", enforce=()).states([30 + 3j] * 9)["pursuer"]
    assert hers[1] == pytest.approx(first + 0.8 + 0.6j)  # along the transverse line of the first spoke
    assert hers[4] == pytest.approx(6.25j)  # which meets the second spoke here
    assert hers[5:8] == pytest.approx([5.25j, 4.25j, foot(first, second)])
    assert hers[8] == pytest.approx(1 + 4j)


def test_repaired_she_takes_each_spokes_frame_before_she_crosses_to_it():
    ring = [(-3, 4), (2, 1), (30, 2), (30, 3), (2.5, 1.5), (0, 9)]
    hers = Game(Polygon(ring, center=(0, 0)), "scallop", enforce=()).states([30 + 3j] * 5)["pursuer"]
    assert hers[1:5] == pytest.approx([-2 + 4j, -1 + 4j, foot(-3 + 4j, 9j), 3j])


def test_an_evader_between_the_two_frames_gives_her_a_vertical(position):
    game = position("scallop", [(-9, 4), (9, 4), (12, 16), (0, 16), (-9, 16)], 4j, 3 + 14j, Mode.TRANSITION)
    assert game.answer(3 + 14j) == pytest.approx(towards(4j, 3 + 14j))
    assert game.memory["up"] == pytest.approx(towards(0, 3 + 10j))


def test_below_her_she_keeps_the_old_frame_during_a_transition(position):
    game = position("scallop", [(-9, 4), (9, 4), (12, 16), (0, 16), (-9, 16)], 12j, 1 + 6j, Mode.TRANSITION)
    assert game.answer(0.2 + 6j) == pytest.approx(towards(12j, 0.2 + 6j))
    assert (game.memory["mode"], game.memory["up"], game.memory["side"]) == (Mode.ROOK, 1j, -1)


@EITHER_SIDE
def test_upper_hiding_move(position, side):
    game = position("scallop", mirror(UPPER_TOOTH, side), complex(-5.6 * side, 5), complex(-5.9 * side, 12))
    hidden = complex(-6.9 * side, 12)
    climb = [complex(-6 * side, height) for height in (5 + sqrt(0.84), 6 + sqrt(0.84), 7 + sqrt(0.84), 8)]
    assert [game.answer(hidden) for _ in climb] == pytest.approx(climb)
    assert game.answer(hidden) == pytest.approx(towards(climb[-1], hidden))
    assert game.memory["mode"] == Mode.ROOK


@EITHER_SIDE
def test_lower_hiding_move(position, side):
    game = position("scallop", mirror(LOWER_TOOTH, side), complex(5.7 * side, 11), complex(6.2 * side, 8))
    hidden = complex(5.7 * side, 7.5)
    game.state["pursuer"] = complex(6.2 * side, 11)
    descent = [complex(6 * side, height) for height in (11 - sqrt(0.96), 10 - sqrt(0.96), 9)]
    assert [game.answer(hidden) for _ in descent] == pytest.approx(descent)
    assert game.state["in_sight"]


@EITHER_SIDE
def test_she_returns_to_the_rook_frame_when_he_comes_out(position, side):
    game = position("scallop", mirror(UPPER_TOOTH, side), complex(-5.6 * side, 5), complex(-5.9 * side, 12))
    beneath = game.answer(complex(-6.6 * side, 12))
    assert game.answer(complex(-5.7 * side, 12)) == pytest.approx(towards(beneath, complex(-5.7 * side, 12)))
    assert (game.memory["mode"], game.memory["up"]) == (Mode.ROOK, 1j)


@EITHER_SIDE
def test_upper_blocking_move(position, side):
    game = position("scallop", mirror(UPPER_TOOTH, side), complex(-6.6 * side, 10), complex(-7 * side, 13))
    assert game.answer(complex(-7.7 * side, 13.6)) == pytest.approx(complex(-20 / 3 * side, 10))


@EITHER_SIDE
def test_lower_blocking_move_which_the_paper_rules_out(position, side):
    game = position("scallop", mirror(LOWER_TOOTH, side), complex(5.7 * side, 8), complex(5.2 * side, 4))
    assert game.answer(complex(4.4 * side, 3.6)) == pytest.approx(complex(17 / 3 * side, 8))


def test_a_cautious_search_that_guards_the_old_checkpoint_returns_to_the_earlier_rook_frame(position):
    ring = [(-14, 4), (14, 4), (10, 24), (-9, 24), (-8, 14), (-6, 8), (-12, 12)]
    game = position("scallop-without-look-ahead+pocket-mouth", ring, -6 + 8j, -8.5 + 22j)
    game.answer(-8.5 + 22j)
    assert game.memory["mode"] == Mode.CAUTIOUS
    game.state["evader"] = game.state["pursuer"] + 5j - 0.3
    game.state["evader_cell"] = game.game.start(game.state["evader"])["evader_cell"]
    game.answer(game.state["evader"] + 0.6)
    assert "cautious-return" in game.branches
    assert (game.memory["mode"], game.memory["up"]) == (Mode.ROOK, 1j)


def test_escape_from_an_upper_chute_starts_a_search_from_the_blocking_point(position):
    game = position("scallop", RAMP, 5.8 + 6j, 6.3 + 8j)
    assert game.answer(7.3 + 8j) == pytest.approx(6 + 6j)
    game.state["evader"] = 12 + 9j
    game.state["evader_cell"] = game.game.start(12 + 9j)["evader_cell"]
    assert game.answer(12 + 9j) == pytest.approx(towards(6 + 6j, 9 + 8j))
    assert "recover-upper-chute" in game.branches
    assert game.memory["checkpoint"] == game.state["pursuer"]


def test_escape_from_an_upper_chute_behind_her_sweep_line_gives_her_a_vertical(position):
    game = position("scallop", RAMP, 5.8 + 6j, 6.3 + 16j)
    assert game.answer(7.3 + 16j) == pytest.approx(6 + 6j)
    assert game.answer(7.45 + 16j) == pytest.approx(towards(6 + 6j, 7.45 + 16j))
    assert "recover-behind-sweep" in game.branches


def test_escape_from_a_lower_chute_sends_her_down_the_sweep_line(position):
    game = position("scallop", EAVE, 7.3 + 12j, 7.8 + 5j)
    assert game.answer(8.8 + 5j) == pytest.approx(7.5 + 12j)
    assert game.answer(9.8 + 5j) == pytest.approx(towards(7.5 + 12j, 0))
    assert "recover-lower-chute" in game.branches


def test_sent_from_one_corner_to_another_she_turns_there_and_goes_on(position):
    start, corner, evader = -6.6 + 10j, -20 / 3 + 10j, -7.7 + 13.6j
    game = position("scallop", UPPER_TOOTH, start, -7 + 13j)
    game.memory["corner"] = start
    hers = game.answer(evader)
    assert abs(hers - start) == pytest.approx(1)
    assert towards(corner, hers) == pytest.approx(towards(corner, evader))
    assert game.memory["up"] == pytest.approx(towards(corner, evader) - corner)


def test_sent_from_one_corner_to_an_exit_she_goes_on_along_its_wall(position):
    game = position("scallop", RAMP, 6.1 + 6.2j, 10 + 9j)
    game.memory["corner"] = 6.1 + 6.2j
    hers = game.answer(10 + 9j)
    assert abs(hers - (6.1 + 6.2j)) == pytest.approx(1)
    assert towards(6.3 + 6.2j, hers) == pytest.approx(towards(6.3 + 6.2j, 9 + 8j))


def test_he_cannot_stall_her_in_a_wedge_that_opens_within_a_step():
    """From afar he blocks her against each wall in turn, and a full step would leave the narrows."""
    ring = [
        (-5.627, 8.087),
        (-4.174, 6.102),
        (-1.241, 2.095),
        (-1.576, 3.04),
        (-0.258, 2.812),
        (-3.489, 9.157),
    ]
    wedge = Polygon(ring, center=(-0.442, 1.004))
    opening = [(-4.9, 8.3), (-4.073, 8.745), (-4.967, 8.298), (-5.052, 7.302)]
    game = Game(wedge, "scallop").play(opening + [(-4.178, 7.788), (-5.166, 7.941)] * 100)
    assert game.outcome == "captured"
    assert game.rounds < len(wedge) + wedge.area


def test_he_cannot_stall_her_between_an_exit_and_the_descent_from_it():
    """Each return to the wall would be shorter than the last, and she would never pass the tooth's tip."""
    lower = [
        (-3.069, 7.88),
        (-1.536, 4.752),
        (-0.788, 3.145),
        (-0.248, 2.303),
        (-0.084, 1.317),
        (2.173, 2.567),
    ]
    upper = [(3.365, 3.905), (2.357, 4.144), (1.922, 5.044), (-0.092, 5.777), (-2.419, 7.044)]
    opening = [
        *[-0.799 + 3.312j, -0.799 + 3.312j, 0.196 + 3.211j, 1.153 + 2.922j, 0.196 + 3.211j, -0.201 + 2.295j],
        *[0.625 + 2.859j, 1.451 + 3.423j, 2.408 + 3.656j, 2.09 + 2.708j, 2.013 + 2.478j, 2.331 + 3.426j],
    ]
    game = Game(Polygon(lower + upper, center=(0, 0)), "scallop")
    states = game.states([*opening, 2.555 + 4.097j] + [2.822 + 3.295j, 2.975 + 3.997j] * 10)
    assert list(states["memory"]["mode"][12:14]) == [Mode.APPROACH, Mode.TRANSITION]
    assert states["pursuer"][14] == pytest.approx(2.357 + 4.144j)


def test_a_descent_too_short_to_tell_from_standing_still_is_not_worth_a_turn(position):
    ring = [(-3, 4), (2, 1), (30, 2), (30, 3), (2.5, 1.5), (0, 9)]
    game = position("scallop", ring, -1 + 4j + 5e-10j, 30 + 3j, Mode.TRANSITION)
    assert game.answer(30 + 3j) == pytest.approx(4j)
    assert "transition-descend" not in game.branches


def test_with_two_real_pockets_she_first_looks_behind_her_sweep_line(position):
    """One step takes him under the tooth at (-0.6, 4), against the sweep, or under the eave at (0.1, 5.5)."""
    ring = [(-26, 10), (-3, 2), (-0.1, 0.2), (-0.6, 4), (0.8, 2.8), (8, 3), (0.1, 5.5), (-0.4, 20)]
    for hidden in (-0.62 + 3.4j, 0.3 + 4.3j):
        game = position("scallop", ring, -0.3 + 10j, -0.65 + 4.3j)
        hers = game.answer(hidden)
        assert "look-behind" in game.branches
        assert hers.real < -0.3 - 0.9


@pytest.mark.parametrize(
    ("hers", "his", "side"),
    [(10 + 3j, 10 - 5j, -1), (10 + 0.2j, 10 - 5j, 1), (10 - 3j, 10 + 5j, -1), (10 - 0.2j, 10 + 5j, 1)],
)
def test_her_rook_is_lower_only_while_the_centre_is_on_his_side(position, hers, his, side):
    game = position("scallop", [(5, -8), (15, -8), (15, 8), (5, 8)], hers, his)
    assert game.answer(his) == pytest.approx(towards(hers, his))
    assert game.memory["side"] == side
    assert game.memory["up"] * side == pytest.approx(towards(0, his - hers))


@pytest.mark.parametrize("peak", [[], [(1, 4), (4, 11)]], ids=["low", "overtopped"])
def test_she_searches_on_from_an_exit_only_if_no_peak_behind_her_overtops_it(position, peak):
    game = position("scallop", [RAMP[0], *peak, *RAMP[1:]], 6 + 6j, 9 + 8.05j)
    assert game.answer(9.9 + 8.05j) == pytest.approx(towards(6 + 6j, 9 + 8j))
    assert ("recover-upper-chute" in game.branches) == (not peak)
    assert game.memory["up"] == pytest.approx(towards(0, 3 + 2j if peak else 9 + 8j))


def test_she_searches_on_from_where_she_is_rather_than_walk_down_to_an_exit(position):
    ring = [(-14, 4), (3, 8), (4, 3), (20, 3), (20, 20), (-14, 20)]
    game = position("scallop", ring, 9j, 6 + 7.2j)
    game.memory["side"] = 1
    game.answer(6 + 6.5j)  # she first looks whether he has crossed her frontier
    game.answer(6 + 6.5j)
    assert {"goal-below", "recover-upper-chute"} <= game.branches


def test_with_two_shadows_ahead_she_crosses_to_the_spoke_of_the_first(position):
    """One step takes him round either of two teeth. She has no need to climb to them."""
    teeth = [(-3, 20), (-2.6, 12.6), (-4.9, 20), (-3.5, 12), (-9, 20)]
    hers, first = -4 + 8j, -3.5 + 12j
    for hidden in (-3.47 + 12.5j, -2.5 + 13.2j):
        game = position("scallop", [(-14, 4), (14, 4), (10, 20), *teeth], hers, -2.6 + 12.3j)
        assert game.answer(hidden) == pytest.approx(towards(hers, foot(hers, first)))
        assert (game.memory["mode"], game.memory["base"]) == (Mode.CAUTIOUS, hers)


def test_she_is_never_within_a_hair_of_a_corners_level_until_she_stands_on_it(position):
    game = position("scallop", UPPER_TOOTH, -6 + (7 - 1e-8) * 1j, -5.9 + 12j)
    assert game.answer(-6.9 + 12j) == pytest.approx(-6 + (8 - CLEARANCE) * 1j, abs=1e-9)
    assert game.answer(-6.9 + 12j) == -6 + 8j

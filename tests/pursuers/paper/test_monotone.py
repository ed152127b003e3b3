"""Algorithms 1 to 4. Each expected move is worked out from the paper's text."""

from math import sqrt

import pytest

from arena.polygon import Polygon
from arena.referee import sight
from arena.referee.exact import Sight
from arena.rules import Outcome
from envs.game import Game
from pursuers.paper.memory import PAPER_MEMORY, Mode

ROOM = [(0, 0), (20, 0), (20, 20), (0, 20)]
TOOTH = [(0, 0), (20, 0), (20, 20), (10.3, 20), (10.2, 7), (9, 20), (0, 20)]
RAMP = [(0, 0), (10, 0), (13, 4), (20, 4), (20, 20), (0, 20)]


def flipped(ring):
    return [(x, 20 - y) for x, y in ring]


def test_the_search_path_stays_level_until_a_chain_is_in_the_way():
    ring = [(0, 0), (2, -3), (3, 1), (4, -3), (9, -3), (9, 3), (6, 4), (5, -1), (1, 4)]
    hers = Game(Polygon(ring), "monotone").states([9 + 3j] * 9)["pursuer"]
    climb = (1 + 4j) / sqrt(17)
    # She stops at x = 1 and x = 2, level with vertices, then steps onto the wall that she meets at 2.75.
    assert hers[:3] == pytest.approx([0, 1, 2])
    assert abs(hers[3] - 2) == pytest.approx(1)
    assert ((hers[3] - 2.75) / climb).imag == pytest.approx(0)
    assert hers[4] == pytest.approx(3 + 1j)
    assert 5 - 1j in hers.round(12).tolist()


def test_she_climbs_a_vertical_wall():
    hers = Game(Polygon([(0, 0), (1, 0), (1, 2), (9, 2), (9, 3), (0, 3)]), "monotone").states([9 + 2j] * 5)
    assert hers["pursuer"] == pytest.approx([0, 1, 1 + 1j, 1 + 2j, 2 + 2j])
    assert hers["memory"].view(PAPER_MEMORY)["checkpoint"][3] == pytest.approx(1 + 2j)


@pytest.mark.parametrize("radius", [1.0, 0.25])
def test_the_search_stops_half_a_radius_short_of_him(radius):
    hers = Game(Polygon(ROOM), "monotone", radius).states([1.9 + 9j] * 3)["pursuer"]
    assert hers == pytest.approx([0, 1, 1.9 - radius / 2])


@pytest.mark.parametrize("up", [1, -1])
@pytest.mark.parametrize("right", [1, -1])
class TestRook:
    """With both offsets, above and below."""

    def test_she_matches_a_full_speed_run(self, position, up, right):
        game = position("monotone", ROOM, 10 + 10j, complex(10 + right / 2, 10 + 5 * up))
        assert game.answer(complex(10 + 1.5 * right, 10 + 5 * up)) == pytest.approx(10 + right + 10j)

    def test_she_advances_a_full_step_when_he_turns(self, position, up, right):
        game = position("monotone", ROOM, 10 + 10j, complex(10 + right / 2, 10 + 5 * up))
        sight = complex(-right / 2, 5 * up)
        assert game.answer(10 + 10j + sight) == pytest.approx(10 + 10j + sight / abs(sight))

    def test_the_least_advance_is_that_of_lemma_2_7(self, position, up, right):
        game = position("monotone", ROOM, 10 + 10j, complex(10 + right / 2, 10 + up))
        a = (sqrt(13) - 1) / 8
        hers = game.answer(complex(10 + right, 10 + up * (sqrt(3) / 2 + 1e-8)))
        assert hers == pytest.approx(complex(10 + right * (0.5 + a), 10 + up * sqrt(3) * a), abs=1e-6)

    def test_as_printed_she_takes_the_highest_point(self, position, up, right):
        game = position("monotone-literal", ROOM, 10 + 10j, complex(10 + right / 2, 10 + 5 * up))
        hers = game.answer(complex(10 + 1.1 * right, 10 + 5 * up))
        assert hers == pytest.approx(complex(10 + 0.6 * right, 10 + 0.8 * up))

    def test_she_captures_him_near_the_frontier(self, position, up, right):
        game = position("monotone", ROOM, 10 + 10j, complex(10 + right / 2, 10 + up))
        game.answer(complex(10 + 1.4 * right, 10 + 0.8 * up))
        assert game.state["outcome"] == Outcome.CAPTURED


@pytest.mark.parametrize(("ring", "up"), [(TOOTH, 1), (flipped(TOOTH), -1)])
def test_when_he_hides_she_goes_beneath_where_he_was(position, ring, up):
    game = position("monotone", ring, complex(10, 10 - 7 * up), complex(10.5, 10 - 2.5 * up))
    hers = game.answer(complex(10.24, 10 - 1.6 * up))
    assert "rook-hidden" in game.branches
    assert hers == pytest.approx(complex(10.5, 10 - (7 - sqrt(3) / 2) * up))
    assert game.state["in_sight"]


@pytest.mark.parametrize(("ring", "up"), [(RAMP, 1), (flipped(RAMP), -1)])
def test_after_an_escape_she_searches_up_the_wall_and_moves_her_checkpoint(position, ring, up):
    start = complex(11.5, 10 - 8 * up)
    game = position("monotone", ring, start, complex(12, 10))
    hers = game.answer(13 + 10j)
    assert hers == pytest.approx(start + complex(0.6, 0.8 * up))
    assert (game.memory["mode"], game.memory["checkpoint"]) == (Mode.SEARCH, hers)


def test_she_captures_him_when_he_crosses_the_frontier_behind_a_vertex(position):
    ring = [(0, 0), (9.7, 0), (10.75, 5), (10.76, 0), (20, 0), (20, 20), (0, 20)]
    naive, wary = (
        position(name, ring, 10 + 5j, 10.5 + 5.92j)
        for name in ("monotone-without-hidden-crossing", "monotone")
    )
    for game in (naive, wary):
        game.answer(10.7612 + 4.96j)
    assert naive.broken == {"frontier"}
    assert wary.state["outcome"] == Outcome.CAPTURED


# A peak at (0.82, -0.002) and a tooth at (0.015, 1.2). From (0.5, 0.94) he can get behind either.
FORK = [
    (-2, -1),
    (0, -1),
    (0.82, -0.002),
    (1, -2.5),
    (3, -2),
    (1.6, 3.2),
    (0.016, 3),
    (0.015, 1.2),
    (-0.7, 2.2),
]
CROSSES, HIDES = 0.82147 - 0.0063j, 0.02 + 1.81j


def test_at_a_fork_no_move_meets_both_lemmas():
    polygon, peak = Polygon(FORK), 0.82 - 0.002j
    assert {sight(polygon, (0, 0), (way.real, way.imag)) for way in (CROSSES, HIDES)} == {Sight.OUTSIDE}
    # Rook position with HIDES leaves her the unit disc up to x = 0.52. The edge of the peak's shadow leans
    # by under 30 degrees, so that part's upper right corner is nearest to it, and even that is in the shadow.
    edge, corner = (peak - CROSSES) / abs(peak - CROSSES), complex(0.52, sqrt(1 - 0.52**2))
    assert -0.5 < edge.real < 0
    assert ((corner - peak) / edge).imag > 0
    assert sight(polygon, (corner.real, corner.imag), (CROSSES.real, CROSSES.imag)) == Sight.OUTSIDE


def test_she_answers_both_ways_where_one_move_does(position):
    ring = [*FORK[:2], (0.5637, -0.0138), (0.7345, -2.5), *FORK[4:]]
    for way in (0.5688 - 0.0735j, 0.02 + 1.79j):
        game = position("monotone", ring, 0j, 0.4853 + 0.9218j)
        game.answer(way)
        assert sight(Polygon(ring), (0, 0), (way.real, way.imag)) == Sight.OUTSIDE
        assert game.broken == set()


@pytest.mark.parametrize(("right", "answered"), [(1, HIDES), (-1, CROSSES)])
def test_at_a_fork_she_answers_the_way_on_her_left(position, right, answered):
    def placed(point):
        return complex(right * point.real, point.imag)

    answers = set()
    for way in (CROSSES, HIDES):
        game = position("monotone", [(right * x, y) for x, y in FORK], 0j, placed(0.5 + 0.94j))
        answers.add(game.answer(placed(way)))
        assert game.broken == (set() if way == answered else {"hiding-as-printed"})
    assert len(answers) == 1

"""What she makes of her listed shadows. The sweep runs along x, and three teeth hang down."""

import pytest

from arena.polygon import Polygon
from arena.system.jit import new_record
from envs.game import Game
from pursuers.paper.hiding import point_to_face, short_of_shadows
from pursuers.paper.shadows import BELIEF

TIPS = LEFT, MIDDLE, RIGHT = 2 + 4j, 6 + 5j, 9 + 4j
TEETH = [(tip.real + dx, tip.imag if dx == 0 else 9) for tip in reversed(TIPS) for dx in (0.5, 0, -0.5)]


@pytest.fixture(scope="module")
def listing():
    """The chart, and a belief in the shadows of some tips."""
    game = Game(Polygon([(0, 0), (12, 0), (12, 9), *TEETH, (0, 9)]), "monotone")
    points = [complex(*point) for point in game.polygon.local]

    def make(*tips):
        belief = new_record(BELIEF, count=len(tips))
        belief["vertices"][: len(tips)] = [points.index(tip) + 1 for tip in tips]
        return game.binding.sweep.record, belief

    return make


def test_she_faces_a_goal_if_the_other_vertex_is_within_a_right_angle_of_it(listing):
    assert point_to_face(*listing(MIDDLE, RIGHT), 5 + 3j, RIGHT) == RIGHT


@pytest.mark.parametrize(("goal", "heading"), [(RIGHT, 1 + 3j), (LEFT, -1 + 4j)])
def test_a_turn_toward_one_hiding_vertex_leaves_the_other_level_with_her(listing, goal, heading):
    point = point_to_face(*listing(LEFT, RIGHT), 5 + 3j, goal)
    assert point - (5 + 3j) == pytest.approx(heading / abs(heading))


def test_a_move_stops_at_the_first_spoke_of_a_listed_vertex(listing):
    assert short_of_shadows(*listing(RIGHT, MIDDLE), 1 + 1j, 11 + 3j) == pytest.approx(6 + 2j)
    assert short_of_shadows(*listing(MIDDLE), 6 + 2j, 11 + 3j) == 11 + 3j

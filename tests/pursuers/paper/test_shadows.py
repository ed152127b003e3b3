"""Her memory of where he could be. Expected shadows are worked out by hand, or by the referee's sight."""

import numpy as np
import pytest

from arena.generators import generate
from arena.geometry.sight import locate, sees
from arena.polygon import Polygon
from arena.referee import Sight, sights
from arena.system.jit import new_record
from envs.game import Game
from pursuers.paper.shadows import AHEAD, BEHIND, BELIEF, MOST_SHADOWS, imagine

# Teeth hang down to (4, 4), (9, 7) and (9.6, 8.5), and one stands up to (8, 2).
CAVE = [
    *[(0, 0), (7, 0), (8, 2), (8.5, 0), (14, 0), (14, 12), (9.7, 12), (9.6, 8.5), (9.4, 12), (9.1, 12)],
    *[(9, 7), (8.8, 12), (4.5, 12), (4, 4), (3.5, 12), (0, 12)],
]


class Watcher:
    """She has just seen him at a point, and from now on does not."""

    def __init__(self, polygon, seen, name="monotone"):
        self.polygon, self.game = polygon, Game(polygon, name)
        self.points = polygon.local[:, 0] + 1j * polygon.local[:, 1]
        self.belief = new_record(BELIEF, last_seen=seen, last_cell=locate(polygon.mesh.record, complex(seen)))

    def look(self, eye, moved):
        cell = locate(self.polygon.mesh.record, complex(eye))
        after = imagine(self.game.binding.sweep.record, self.belief, complex(eye), cell, moved)
        self.belief.base[0] = after
        return {self.points[abs(code) - 1] for code in self.belief["vertices"][: self.belief["count"]]}

    def windows(self):
        for hit in self.belief["hits"][: self.belief["count"]]:
            start, end = np.roll(self.points, -int(hit))[:2]
            yield start + (hit % 1) * (end - start)


@pytest.mark.slow
def test_he_is_only_in_shadows_that_one_step_reaches():
    watcher = Watcher(Polygon(CAVE), 6.5 + 6j)
    assert watcher.look(0, True) == {4 + 4j}
    assert list(watcher.windows()) == pytest.approx([116 / 13 * (1 + 1j)])  # on the next tooth


def test_he_cannot_step_round_a_vertex_that_he_stands_in_front_of():
    assert Watcher(Polygon(CAVE), 3.8 + 4.3j).look(0, True) == set()
    assert Watcher(Polygon(CAVE), 4.1 + 3.9j).look(0, True) == {4 + 4j}


def test_a_shadow_that_she_sees_empty_stays_clean():
    watcher = Watcher(Polygon(CAVE), 4.3 + 4j)
    assert watcher.look(2 + 1j, True) == {4 + 4j}
    assert watcher.look(4 + 3j, False) == set()  # from beneath the tooth she sees both sides of it
    assert watcher.look(2 + 1j, False) == set()


def test_a_shadow_is_not_lost_when_she_stands_a_hair_from_its_vertex():
    """The tolerance lets her see him well inside it, and yet his next step can hide him."""
    cave, eye, seen, hidden = Polygon(CAVE), 4 + 4j - 3e-9, 7 + 5j, 7 + 5.9j
    mesh = cave.mesh.record
    views = [sees(mesh, eye, locate(mesh, eye), point, locate(mesh, point)) for point in (seen, hidden)]
    assert views == [True, False]
    assert Watcher(cave, seen).look(eye, True) == {4 + 4j}


def test_a_vertex_casts_a_shadow_when_she_stands_a_hair_inside_its_longer_wall():
    """Her line of sight has one wall on each side, but only the short one by more than rounding explains."""
    bend, eye, seen, hidden = 10j, 9.7j - 5e-10, 0.5 + 11j, 11.45j - 9.5e-9
    nook = Polygon([(0, 0), (4, 0), (4, 11.5), (-1e-8, 11.5), (bend.real, bend.imag)])
    mesh = nook.mesh.record
    assert not sees(mesh, eye, locate(mesh, eye), hidden, locate(mesh, hidden))
    assert Watcher(nook, seen).look(eye, True) == {bend}


def test_he_is_no_farther_than_his_moves_can_have_taken_him():
    """Its shadow holds those of the two teeth beyond, but he reaches their windows only in time."""
    seen = []
    for moves in (1, 9):
        watcher = Watcher(Polygon(CAVE), 4.3 + 4.05j)
        for _ in range(moves):
            watcher.look(2.5j, True)
        seen.append(watcher.look(4.5 + 1j, False))
    assert seen == [set(), {9 + 7j}]


def test_he_may_hop_between_shadows_that_face_each_other_a_step_apart():
    gate = [(0, 0), (5, 0), (5.2, 1.7), (5.4, 0), (14, 0), (14, 5), (5.1, 5), (5, 2.4), (4.9, 5), (0, 5)]
    watcher = Watcher(Polygon(gate), 12 + 2.9j)
    assert watcher.look(2j, True) == {5 + 2.4j}
    assert watcher.look(2j, True) == {5 + 2.4j, 5.2 + 1.7j}


def test_he_cannot_hop_through_the_tooth_that_she_stands_on():
    floor = [(0, 0), (4.5, 0), (4.6, 3), (5, 0.5), (5.4, 3), (5.5, 0), (10, 0)]
    watcher = Watcher(Polygon([*floor, (10, 6), (5.05, 6), (5, 2), (4.95, 6), (0, 6)]), 5.3 + 3.5j)
    assert [watcher.look(5 + 2j, True) for _ in range(3)] == [{5.4 + 3j}] * 3


def test_he_cannot_hop_between_shadows_that_face_the_same_way():
    watcher = Watcher(Polygon(CAVE), 10.4 + 9.2j)
    assert [watcher.look(8.9 + 1j, True) for _ in range(3)] == [{9.6 + 8.5j}] * 3


def test_with_too_many_shadows_he_could_be_anywhere():
    teeth = [point for k in range(MOST_SHADOWS + 1, 0, -1) for point in ((k / 10 + 1.05, 3), (k / 10 + 1, 2))]
    watcher = Watcher(Polygon([(0, 0), (3, 0), (3, 3), *teeth, (1, 3), (0, 3)]), 1.6 + 1.8j)
    assert watcher.look(0, True) == set()
    assert watcher.belief["sides"] == AHEAD | BEHIND


@pytest.mark.slow
@pytest.mark.parametrize(("family", "generator"), [("monotone", "thicket"), ("scallop", "scallop-thicket")])
def test_while_any_hidden_walk_is_left_she_does_not_rule_him_out(family, generator):
    """She wanders, and a crowd of evaders stays out of the referee's sight of her."""
    rng, checked = np.random.default_rng(0), 0

    def sees(starts, ends):
        pairs = (np.column_stack([np.real(z), np.imag(z)]) for z in np.broadcast_arrays(starts, ends))
        return np.array(sights(polygon, *pairs)) != Sight.OUTSIDE

    def steps(places, count):
        starts = rng.choice(places, count)
        ends = starts + np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))
        return ends[sees(starts, ends)]

    for seed in range(100):
        polygon = generate(generator, seed)
        corner = complex(*polygon.local[seed % len(polygon)])
        near = steps(steps([corner], 60).tolist() or [corner], 60)
        if len(near) < 2 or not sees(near[:1], near[1:2])[0]:
            continue
        eye, crowd = near[0], near[1:2]
        watcher = Watcher(polygon, crowd[0], family)
        for moved in (True, False) * 3:
            if moved:
                crowd = steps(crowd, 150)
            else:
                eye = next(iter(steps([eye], 20)), eye)
            crowd = crowd[~sees(eye, crowd)]
            if not len(crowd) or watcher.belief["sides"]:
                break
            assert watcher.look(eye, moved) or watcher.belief["sides"]
            checked += 1
    assert checked > 30

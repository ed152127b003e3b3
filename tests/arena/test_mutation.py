import numpy as np
import pytest

from arena import mutation
from arena.assumptions import check_assumptions
from arena.errors import InputError
from arena.families import FAMILIES, monotone_axis, scallop_center
from arena.generators import generate, sample, sized
from arena.mutation import mutate, stays_within
from arena.polygon import Polygon

ROOM = Polygon([(0, 0), (9, 0), (9, 9), (0, 9)])
# Its notches between them forbid every direction.
TIPS = np.array([30, 3, 31, 4, 32, 5, 33, 3.5, 34, 4.5]) * np.exp(1j * np.radians(36 * np.arange(10) ** 1.01))
STAR = Polygon(np.column_stack((TIPS.real, TIPS.imag)))


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_descendants_keep_the_family_and_the_assumptions(family):
    rng = np.random.default_rng(0)
    for seed in range(18):
        parent = sample(family, seed)
        for _ in range(25):
            child = mutate(parent, family, rng)
            assert child.center != parent.center or not np.array_equal(child.vertices, parent.vertices)
            fresh = Polygon(child.vertices, center=child.center)
            assert set(check_assumptions(fresh).failures) <= set(check_assumptions(parent).failures)
            if family == "monotone":
                assert monotone_axis(fresh) is not None
            else:
                assert scallop_center(fresh) == fresh.to_local(fresh.center)
            parent = child


@pytest.mark.parametrize("change", mutation.CHANGES, ids=lambda change: change.__name__)
def test_every_kind_of_change_can_succeed(change, monkeypatch):
    monkeypatch.setattr(mutation, "_CHANGES", [change])
    parent = Polygon(generate("scallop-teeth", 1, 20).vertices * 3, center=(0, 0))
    assert mutate(parent, "scallop", np.random.default_rng(0)) is not parent


def test_a_seed_decides_the_child():
    parent = generate("jagged", 2)
    first, second = (mutate(parent, "monotone", np.random.default_rng(5)) for _ in range(2))
    assert np.array_equal(first.vertices, second.vertices)


def test_changes_gather_near_the_given_point():
    parent, rng = sized("monotone", 60, 200), np.random.default_rng(0)
    end, places = parent.vertices[0], []
    for _ in range(100):
        child = mutate(parent, "monotone", rng, near=end)
        moved = set(map(tuple, parent.vertices)) - set(map(tuple, child.vertices))
        places += [x for x, _ in moved if len(moved) < 5]
    assert np.median(places) < end[0] + np.ptp(parent.vertices[:, 0]) / 8


def test_a_scallop_far_from_the_origin_gains_an_explicit_centre():
    parent = Polygon(generate("scallop-teeth", 1).vertices + 1e5)
    child = mutate(parent, "scallop", np.random.default_rng(0))
    assert scallop_center(child) == child.to_local(child.center)


def test_a_child_may_fail_only_what_its_parent_failed():
    collinear = Polygon([(0, 0), (4, 0), (9, 0), (9, 9), (0, 9)])
    assert not stays_within(ROOM, collinear, "monotone")
    assert stays_within(collinear, collinear, "monotone")
    assert not stays_within(collinear, Polygon([(0, 0), (9, 0), (9, 9), (8.5, 9)]), "monotone")
    assert not stays_within(ROOM, Polygon([(0, 0), (10, 0), (5, 1)]), "monotone")


def test_a_child_must_be_in_the_family():
    assert not stays_within(ROOM, STAR, "monotone")
    assert stays_within(ROOM, STAR, None)
    assert stays_within(ROOM, Polygon(ROOM.vertices, center=(4, -1)), "scallop")
    assert not stays_within(ROOM, Polygon(ROOM.vertices, center=(4, 1)), "scallop")


def test_a_parent_outside_the_family_is_refused():
    with pytest.raises(InputError, match="not a monotone polygon"):
        mutate(STAR, "monotone", np.random.default_rng(0))


def test_a_map_with_obstacles_keeps_some_and_may_gain_move_or_lose_one():
    rng, gained = np.random.default_rng(0), set()
    for vertices in (8, 16):
        parent = generate("pillars", 3, vertices)
        for _ in range(80):
            child = mutate(parent, None, rng)
            assert child.holes
            assert child.min_feature >= 1 - 1e-9
            assert not child.local_shape.equals_exact(parent.local_shape, 0)
            if np.array_equal(child.vertices, parent.vertices):
                gained.add(len(child.holes) - len(parent.holes))
    assert gained == {-1, 0, 1}

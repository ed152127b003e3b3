"""Witnesses against the families' definitions, tried point by point with Shapely and angles."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
import shapely

from arena.errors import InputError
from arena.families import in_family
from arena.generators import generate
from arena.generators.witnessed import witnessed
from arena.polygon import Polygon
from arena.walks import OPEN_FAMILIES, Witness, find_witness, witness_fault

SEEDS = range(6)
drawn = cache(witnessed)


def ring_of(polygon):
    return polygon.vertices @ [1, 1j]


def ends_of(polygon, witness):
    return np.interp(witness.chords, np.arange(len(polygon)), ring_of(polygon), period=len(polygon))


def segment(a, b):
    return shapely.LineString([(a.real, a.imag), (b.real, b.imag)])


def lines_of(polygon, witness):
    """The moving line, as (normal, offset), at a few moments of every step."""
    lines = [(1j * (b - a), ((1j * (b - a)).conjugate() * a).real) for a, b in ends_of(polygon, witness)]
    for (normal, offset), (next_normal, next_offset) in pairwise(lines):
        for t in (0.13, 0.5, 0.87):
            yield (1 - t) * normal + t * next_normal, (1 - t) * offset + t * next_offset


def crossings(polygon, witness):
    """How often the line passes over each of many points in the polygon and on its wall."""
    grid = np.random.default_rng(0).uniform(*np.reshape(polygon.local_shape.bounds, (2, 2)), (2000, 2))
    wall = shapely.get_coordinates(shapely.segmentize(polygon.local_shape, 0.05))
    points = np.concatenate((grid[shapely.contains_xy(polygon.local_shape, *grid.T)], wall)) @ [1, 1j]
    ahead = [(normal.conjugate() * points).real > offset for normal, offset in lines_of(polygon, witness)]
    return np.diff([np.ones(len(points), bool), *ahead, np.zeros(len(points), bool)], axis=0).sum(axis=0)


def is_swept(polygon, witness):
    for normal, offset in lines_of(polygon, witness):
        foot, along = normal * offset / abs(normal) ** 2, 1000j * normal / abs(normal)
        if polygon.local_shape.intersection(segment(foot - along, foot + along)).geom_type != "LineString":
            return False
    return True


def is_walked(polygon, witness):
    room = polygon.local_shape.buffer(1e-7)
    chords = [
        chord
        for (left, right), (new_left, new_right) in pairwise(ends_of(polygon, witness))
        for t in (0, 0.4, 1)
        for chord in (
            segment(left, right + t * (new_right - right)),
            segment(left + t * (new_left - left), new_right),
        )
    ]
    return (np.diff(witness.chords, axis=0) * [-1, 1] >= 0).all() and shapely.covers(room, chords).all()


def directions(polygon, witness):
    """Of both walks from the first vertex to the second, unwound."""
    ((start, end),) = witness.chords
    ring = np.roll(ring_of(polygon), -start)
    walks = ring[: end - start + 1], np.append(ring[end - start :], ring[0])[::-1]
    return [np.unwrap(np.angle(np.diff(walk))) for walk in walks]


def is_spiral(polygon, witness):
    return all((np.diff(walk) <= 1e-12).all() for walk in directions(polygon, witness))


def is_never_backward(polygon, witness):
    back = np.angle(complex(*witness.backward))
    return all(np.ptp((walk - back) // (2 * np.pi)) == 0 for walk in directions(polygon, witness))


DEFINITIONS = {
    "strictly-sweepable": lambda *both: is_swept(*both) and (crossings(*both) == 1).all(),
    "sweepable": is_swept,
    "straight-walkable": is_walked,
    "spiral": is_spiral,
    "weakly-monotone": lambda *both: all(np.ptp(walk) < np.pi for walk in directions(*both)),
    "never-backward": is_never_backward,
}


@pytest.mark.slow
@pytest.mark.parametrize("family", OPEN_FAMILIES)
def test_built_and_found_witnesses_meet_the_definition(family):
    for seed in SEEDS:
        polygon, built = drawn(family, seed)
        assert polygon.min_feature >= 1
        assert 25 <= polygon.area <= 150
        for witness in (built, find_witness(polygon, family)):
            assert witness_fault(polygon, witness) is None
            assert DEFINITIONS[family](polygon, witness)


@pytest.mark.slow
@pytest.mark.parametrize("family", OPEN_FAMILIES)
def test_the_polygons_are_seeded_and_mostly_outside_the_papers_families(family):
    polygons = [drawn(family, seed)[0] for seed in SEEDS]
    assert len({polygon.area for polygon in polygons}) == len(polygons)
    assert np.array_equal(generate(family, 3).vertices, polygons[3].vertices)
    assert sum(in_family(p, "monotone") or in_family(p, "scallop") for p in polygons) < len(polygons) / 2


def test_the_generators_aim_at_what_is_hard():
    assert all(crossings(*drawn("sweepable", seed)).max() >= 3 for seed in SEEDS)
    assert max(np.ptp(directions(*drawn("spiral", seed))[0]) for seed in SEEDS) > 3 * np.pi
    for seed in SEEDS[:3]:  # the line turns one way and then the other
        turns = np.diff(np.unwrap([np.angle(n) for n, _ in lines_of(*drawn("strictly-sweepable", seed))]))
        assert turns[turns > 0].sum() > 0.3 < -turns[turns < 0].sum()


@pytest.mark.parametrize("family", OPEN_FAMILIES)
def test_a_witness_that_passes_for_a_bent_polygon_is_still_true(family):
    rng, passed = np.random.default_rng(1), []
    polygon, witness = drawn(family, 1)
    while len(passed) < 30:
        vertices = polygon.vertices.copy()
        vertices[rng.integers(len(polygon))] += rng.normal(0, 1.5, 2)
        if witness.backward:
            witness = replace(witness, backward=tuple(rng.normal(-0.5, 1, 2)))
        if shapely.Polygon(vertices).is_valid:
            bent = Polygon(vertices)
            passed.append(witness_fault(bent, witness) is None)
            assert not passed[-1] or DEFINITIONS[family](bent, witness)
    assert 0 < sum(passed) < len(passed)


def test_a_witness_for_too_little_is_refused():
    polygon, witness = drawn("sweepable", 0)
    chords = witness.chords
    assert "goes back" in witness_fault(polygon, replace(witness, family="strictly-sweepable"))
    assert "one end" in witness_fault(polygon, replace(witness, chords=chords[1:]))
    assert "one end" in witness_fault(polygon, replace(witness, chords=chords[:-1]))
    assert "skips" in witness_fault(polygon, replace(witness, chords=(chords[0], chords[-1])))
    assert "finite" in witness_fault(polygon, Witness("sweepable", ((0, np.nan),)))
    assert "obstacles" in witness_fault(generate("pillars"), witness)
    with pytest.raises(InputError, match="unknown family 'round'"):
        witnessed("round")


def test_known_shapes_are_in_just_their_families():
    def families(vertices):
        return {family for family in OPEN_FAMILIES if find_witness(Polygon(vertices), family)}

    assert families([(0, 0), (6, 0), (6, 2), (2, 2), (2, 6), (0, 6)]) == set(OPEN_FAMILIES)
    coil = [
        (0, 0),
        (9, 0),
        (9, 9),
        (0, 9),
        (0, 3),
        (6, 3),
        (6, 6),
        (5, 6),
        (5, 4),
        (1, 4),
        (1, 8),
        (8, 8),
        (8, 1),
        (0, 1),
    ]
    assert families(coil) == {"spiral", "straight-walkable"}
    # Two walkers start in one arm and end in another. The third arm's far end is out of their sight.
    assert families(drawn("never-backward", 1)[0].vertices) == {"never-backward"}

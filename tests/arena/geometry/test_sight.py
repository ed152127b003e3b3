"""The kernel's sight and movement, held to the rational referee."""

import numpy as np
import pytest

from arena.generators import sample
from arena.geometry.sight import NOWHERE, clearance, follow, locate, sees, walk
from arena.polygon import Polygon
from arena.referee import Sight, sights

SPIRAL = [(0, 0), (9, 0), (9, 9), (2, 9), (2, 4), (5, 4), (5, 6), (4, 5), (3, 5), (3, 8), (8, 8), (8, 1)]
SPIRAL += [(4, 1), (0, 1)]
NOTCH = Polygon([(0, 0), (2, 0), (4, 0), (4, 4), (2, 2), (0, 4)])


def polygons():
    yield Polygon(SPIRAL)
    for seed in range(9):
        yield sample("monotone", seed)
        yield sample("scallop", seed)


def awkward_points(polygon, rng, count):
    """Vertices, points on walls, points in line with two vertices, and those nudged by tiny amounts."""
    ring = polygon.mesh.points
    i, j = rng.integers(len(ring), size=(2, count))
    kind, share = rng.integers(4, size=count), rng.random(count)
    other = np.where(kind == 1, ring[polygon.mesh.following[i]], ring[j])
    points = ring[i] + (other - ring[i]) * np.select([kind == 0, kind == 3], [0, -share / 2], share)
    nudge = np.where(rng.random(count) < 0.3, 10.0 ** rng.integers(-12, 0, count), 0)
    return points + nudge * np.exp(2j * np.pi * rng.random(count))


def xy(points):
    return np.column_stack([np.real(points), np.imag(points)])


def starts_and_targets(polygon, seed, count=150):
    rng = np.random.default_rng(seed)
    starts = [a for a in awkward_points(polygon, rng, count) if locate(polygon.mesh.record, a) != NOWHERE]
    return starts, awkward_points(polygon, rng, len(starts))


def assert_sight_agrees(polygon, starts, targets):
    mesh = polygon.mesh.record
    truths = sights(polygon, xy(starts), xy(targets))
    assert {Sight.INSIDE, Sight.OUTSIDE} <= set(truths)
    for a, b, truth in zip(starts, targets, truths, strict=True):
        if truth is not Sight.GRAZING:
            here, there = locate(mesh, a), locate(mesh, b)
            assert (follow(mesh, a, here, b) != NOWHERE) == (truth is Sight.INSIDE), (a, b)
            if there != NOWHERE:
                assert sees(mesh, a, here, b, there) == (truth is Sight.INSIDE), (a, b)
                assert (not np.signbit(clearance(mesh, a, here, b, there))) == (truth is Sight.INSIDE), (a, b)


def on_both_sides(polygon, point):
    """Whether a needle is thinner here than the tolerance, so that the referee may be the stricter."""
    tails = polygon.mesh.points
    spans = tails[polygon.mesh.following] - tails
    shares = ((point - tails) / spans).real
    walls = spans[(shares > 0) & (shares < 1) & (np.abs(tails + spans * shares - point) < 1e-9)]
    return len(walls) == 2 and (walls[0] / walls[1]).real < 0


def assert_walks_are_legal(polygon, starts, targets):
    mesh = polygon.mesh.record
    stops = [walk(mesh, a, locate(mesh, a), b) for a, b in zip(starts, targets, strict=True)]
    grades = sights(polygon, xy(starts), xy([stop.point for stop in stops]))
    illegal = [stop.point for stop, grade in zip(stops, grades, strict=True) if grade is Sight.OUTSIDE]
    assert [point for point in illegal if not on_both_sides(polygon, point)] == []
    blocked = [(a, b) for a, b, stop in zip(starts, targets, stops, strict=True) if stop.wall != NOWHERE]
    assert Sight.INSIDE not in sights(polygon, *map(xy, zip(*blocked, strict=True)))


@pytest.mark.parametrize("check", [assert_sight_agrees, assert_walks_are_legal])
@pytest.mark.parametrize(("seed", "polygon"), list(enumerate(polygons())))
def test_sight_and_walks_agree_with_the_referee(check, seed, polygon):
    check(polygon, *starts_and_targets(polygon, seed))


def grazing_segments(polygon, seed, count):
    """Segments through two corners and on past both, shifted sideways by nothing or by nearly nothing."""
    rng, corners = np.random.default_rng(seed), polygon.mesh.points
    i = rng.integers(len(corners), size=count)
    nearest = np.abs(corners - corners[i, None]).argsort(axis=1)
    a, b = corners[i], corners[nearest[np.arange(count), rng.integers(1, min(12, len(corners)), count)]]
    aside = rng.choice([0, 0, 1e-12, 5e-10, 3e-9, 1e-6], count) * rng.choice([1j, -1j], count)
    shift, (before, after) = aside * (b - a) / np.abs(b - a), rng.choice([0, 0.25, 1, 2], (2, count))
    starts, ends = a + (a - b) * before + shift, b + (b - a) * after + shift * rng.choice([1, -1], count)
    inside = [locate(polygon.mesh.record, start) != NOWHERE for start in starts]
    return starts[inside], ends[inside]


@pytest.mark.slow
@pytest.mark.parametrize("check", [assert_sight_agrees, assert_walks_are_legal])
@pytest.mark.parametrize("cases", [starts_and_targets, grazing_segments])
def test_sight_and_walks_among_obstacles_agree_with_the_referee(check, cases, cluttered):
    for seed, polygon in enumerate(cluttered):
        check(polygon, *cases(polygon, seed, 250))


@pytest.mark.parametrize(
    ("a", "b", "visible"),
    [
        ((0, 1), (7, 1), True),  # along three obstacles' walls
        ((0, 1 + 1e-8), (7, 1 + 1e-8), False),
        ((0, 0), (7, 7), False),  # from corner to corner through each
        ((1, 1), (2, 2), False),
        ((0, 1), (6, 7), True),  # between corners on alternate sides
        ((0, 1 + 1e-8), (6, 7), False),
        ((1.5, 1.5), (1.5, 1.5), False),
    ],
)
def test_sight_along_and_between_obstacles(a, b, visible, cluttered):
    assert cluttered[0].sees(a, b) is visible
    assert cluttered[0].sees(b, a) is visible


@pytest.mark.parametrize(
    ("a", "b", "visible"),
    [
        ((0, 0), (4, 0), True),  # along a wall, through a collinear vertex
        ((0, 2), (4, 2), True),  # touching the notch's tip
        ((0, 2 + 1e-6), (4, 2 + 1e-6), False),
        ((0, 0), (4, 4), True),  # through the tip, then along a wall
        ((2, 0), (2, 3), False),  # leaving through the tip, without crossing an edge
        ((0, 4), (4, 4), False),  # from vertex to vertex, outside
        ((1, 3), (1, 3), True),
        ((5, 5), (5, 5), False),
    ],
)
def test_sight_at_walls_and_vertices(a, b, visible):
    assert NOTCH.sees(a, b) is visible
    assert NOTCH.sees(b, a) is visible


@pytest.mark.parametrize(
    ("a", "b", "end"), [(1 + 1j, 1 + 9j, 1 + 3j), (2 + 0j, 2 + 9j, 2 + 2j), (1 + 0j, 9 + 0j, 4 + 0j)]
)
def test_a_walk_stops_where_it_meets_the_wall(a, b, end):
    mesh = NOTCH.mesh.record
    assert walk(mesh, a, locate(mesh, a), b).point == pytest.approx(end, abs=1e-12)


@pytest.mark.parametrize("height", [1.75, 2.25])
def test_clearance_is_the_signed_distance_to_the_vertex_in_the_way(height):
    mesh, a, b = NOTCH.mesh.record, complex(0.5, height), complex(3.5, height)
    assert clearance(mesh, a, locate(mesh, a), b, locate(mesh, b)) == pytest.approx(2 - height)


# No needles here: within the tolerance of a needle's tip, either side of it is a fair answer.
@pytest.mark.parametrize(("seed", "polygon"), list(enumerate([Polygon(SPIRAL), NOTCH] * 4)))
def test_a_point_beside_a_vertex_sees_itself_however_it_was_reached(seed, polygon):
    mesh, rng = polygon.mesh.record, np.random.default_rng(seed)
    middles = polygon.mesh.points[polygon.mesh.triangles].mean(axis=1)
    reached = 0
    for index, vertex in enumerate(polygon.mesh.points):
        fan = np.flatnonzero((polygon.mesh.triangles == index).any(axis=1))
        for point in vertex + 1.5e-9 * np.exp(2j * np.pi * rng.random(8)):
            if sights(polygon, xy([point]), xy([point])) == [Sight.INSIDE]:
                cells = {follow(mesh, middles[cell], cell, point) for cell in fan} - {NOWHERE}
                assert all(sees(mesh, point, a, point, b) for a in cells for b in cells), point
                reached += len(cells)
    assert reached > 0

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
import shapely

from arena.errors import InputError
from arena.families import monotone_axis, monotone_ranges, scallop_center
from arena.generators import generate, sample
from arena.polygon import Polygon

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]
COMB = np.array(
    [(0, 0), (5, 0), (5, 3), (4, 3), (4, 1), (3, 1), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)], float
)
# Square notches from above and from the left need two perpendicular sweeps.
NOTCHED = [(0, 0), (9, 0), (9, 9), (7, 9), (7, 6), (6, 6), (6, 9), (0, 9), (0, 3), (3, 3), (3, 2), (0, 2)]


def from_points(points, center=None):
    return Polygon(np.column_stack((points.real, points.imag)), center=center)


def points_of(vertices):
    return np.asarray(vertices) @ [1, 1j]


def reversals(steps):
    signs = [step > 0 for step in steps if step != 0]
    return sum(a != b for a, b in zip(signs, signs[1:] + signs[:1], strict=True))


def random_simple(rng, count, grid=None):
    while True:
        points = rng.uniform(0, 10, (count, 2)) if grid is None else rng.integers(0, grid, (count, 2))
        for _ in range(300):  # reversing stretches that shorten the tour untangles it
            i, j = sorted(rng.integers(0, count, 2))
            a, b, c, d = points[[i - 1, i, j, (j + 1) % count]] @ [1, 1j]
            if abs(a - c) + abs(b - d) < abs(a - b) + abs(c - d):
                points[i : j + 1] = points[i : j + 1][::-1].copy()
        if len(np.unique(points, axis=0)) == count and shapely.Polygon(points).is_valid:
            return Polygon(points)


def test_the_x_axis_is_preferred_and_then_the_y_axis():
    assert monotone_axis(Polygon(SQUARE)) == 1
    assert monotone_axis(Polygon(COMB)) == 1
    assert monotone_axis(Polygon(COMB[:, ::-1])) == 1j


def test_a_comb_has_one_direction_and_a_convex_polygon_has_all():
    assert monotone_ranges(Polygon(COMB)) == [(0, 0)]
    assert monotone_ranges(Polygon(COMB[:, ::-1])) == [(90, 90)]
    assert monotone_ranges(Polygon(SQUARE)) == [(-90, 90)]


def test_a_right_angled_notch_forbids_a_quarter_turn_and_the_axis_is_in_the_middle_of_the_rest():
    ell = points_of([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
    assert monotone_ranges(from_points(ell)) == [pytest.approx((-90, 0))]
    dart = points_of([(0, 0), (3, 1), (0, 2), (2, 1)]) * np.exp(0.8j)
    assert monotone_axis(from_points(dart)) == pytest.approx(np.exp(0.8j) * -1j)


@pytest.mark.parametrize("scale", [1, 10_000])
def test_a_rotated_comb_is_monotone_despite_rounding(scale):
    with_midpoints = np.column_stack((points_of(COMB), (points_of(COMB) + np.roll(points_of(COMB), -1)) / 2))
    for angle in np.random.default_rng(0).uniform(-1.5, 1.5, 40):
        axis = np.exp(1j * angle)
        assert monotone_axis(from_points(with_midpoints.ravel() * scale * axis)) == pytest.approx(axis)


def test_an_undercut_of_a_few_tolerances_is_not_monotone():
    undercut = COMB.copy()
    undercut[4, 0] += 3e-9
    assert monotone_axis(Polygon(undercut)) is None
    assert monotone_axis(Polygon(undercut * 1e-6)) is None


@pytest.mark.slow
def test_monotonicity_agrees_with_trying_every_edge_normal_in_whole_numbers():
    rng = np.random.default_rng(1)
    verdicts = set()
    for _ in range(120):
        polygon = random_simple(rng, int(rng.integers(6, 15)), grid=7)
        edges = (np.roll(polygon.vertices, -1, axis=0) - polygon.vertices).astype(int)
        expected = any(reversals(list(edges @ (-y, x))) == 2 for x, y in edges)
        assert (monotone_axis(polygon) is not None) == expected == bool(monotone_ranges(polygon))
        turned = from_points(points_of(polygon.vertices) * np.exp(1j * rng.uniform(0, 7)))
        assert (monotone_axis(turned) is not None) == expected
        verdicts.add(expected)
    assert verdicts == {True, False}


@pytest.mark.parametrize("turn", [-50, 0, 17, 60])
def test_a_ragged_map_has_the_range_that_its_steepest_walls_leave(turn):
    """Each chain climbs at 70 degrees at the most and falls at 65, so the axis may lean by 20 and 25."""

    def chain(*slopes):
        return np.cumsum(1 + 1j * np.tan(np.radians(slopes)))

    floor, ceiling = chain(0, 70, -65, 10, 70, -65, -30), chain(0, -65, 70, -20, -65, 70, 5) + 9j
    ring = np.concatenate((floor, [12 + 5j], ceiling[::-1], [-4 + 4j])) * np.exp(1j * np.radians(turn))
    assert monotone_ranges(from_points(ring + 300 - 40j)) == [pytest.approx((turn - 20, turn + 25))]


def sweeps_from(polygon, center):
    """The definition, in rational arithmetic."""
    if shapely.Polygon(polygon.local).convex_hull.intersects(shapely.Point(center.real, center.imag)):
        return False
    x, y = Fraction(center.real), Fraction(center.imag)
    spokes = [(Fraction(a) - x, Fraction(b) - y) for a, b in polygon.local]
    pairs = zip(spokes, spokes[1:] + spokes[:1], strict=True)
    return reversals([a[0] * b[1] - a[1] * b[0] for a, b in pairs]) == 2


def has_center_region(polygon, reach=1e4):
    """Intersects half-planes for every choice of first and last vertex."""
    ring = points_of(polygon.vertices)
    hull = shapely.Polygon(polygon.vertices).convex_hull
    halves = {}
    for i, (a, b) in enumerate(zip(ring, np.roll(ring, -1), strict=True)):
        for side in (1, -1):
            corners = a + (b - a) / abs(b - a) * reach * np.array([-1, 1, 1 + side * 1j, -1 + side * 1j])
            halves[i, side] = shapely.Polygon(np.column_stack((corners.real, corners.imag)))
    extreme = [i for i, v in enumerate(polygon.vertices) if tuple(v) in set(hull.exterior.coords)]
    for first, last in permutations(extreme, 2):
        far = {(first + k) % len(ring) for k in range((last - first) % len(ring))}
        region = shapely.intersection_all([halves[i, 1 if i in far else -1] for i in range(len(ring))])
        if region.difference(hull).area > 1e-9:
            return True
    return False


@pytest.mark.slow
def test_scallop_recognition_agrees_with_trying_every_first_and_last_vertex():
    rng = np.random.default_rng(2)
    verdicts = []
    for _ in range(60):
        polygon = random_simple(rng, int(rng.integers(10, 24)))
        center = scallop_center(polygon)
        assert (center is not None) == has_center_region(polygon)
        assert center is None or sweeps_from(polygon, center)
        verdicts.append(center is not None)
    assert 10 < sum(verdicts) < 50


@pytest.mark.slow
def test_a_centre_is_found_for_every_generated_scallop_without_being_told():
    for seed in range(300):
        assert scallop_center(Polygon(sample("scallop", seed).vertices)) is not None, seed


def test_radial_edges_pin_the_centre_to_the_point_where_they_meet():
    fan = (COMB[:, 1] + 3) * np.exp(0.55j * COMB[:, 0]) + (7 + 2j)
    assert monotone_axis(from_points(fan)) is None
    assert scallop_center(from_points(fan)) == pytest.approx(7 + 2j, abs=1e-9)


def test_a_distant_centre_is_found():
    fan = (COMB[:, 1] + 5000) * np.exp(1j * COMB[:, 0] / 5000) - 5000
    assert scallop_center(from_points(fan)) == pytest.approx(-5000, abs=0.01)


def test_parallel_walls_and_crossed_notches_have_no_centre():
    assert scallop_center(Polygon(COMB)) is None
    assert scallop_center(Polygon(NOTCHED)) is None
    assert monotone_axis(Polygon(NOTCHED)) is None


def test_a_sweep_past_half_a_turn_is_no_scallop():
    assert scallop_center(from_points((COMB[:, 1] + 3) * np.exp(0.64j * COMB[:, 0]))) is None


def test_a_given_centre_is_returned_in_local_coordinates():
    far = Polygon(generate("scallop-teeth", 1).vertices + 1e6, center=(1e6, 1e6))
    assert far.origin.any()
    assert far.to_input(scallop_center(far)) == (1e6, 1e6)


@pytest.mark.parametrize(
    ("center", "cause"),
    [((2, 0.5), "convex hull"), ((1.5, 3), "convex hull"), ((0, 0), "convex hull"), ((-5, 1), "two pieces")],
)
def test_a_wrong_centre_is_refused_with_its_cause(center, cause):
    with pytest.raises(InputError, match=cause):
        scallop_center(Polygon(COMB, center=center))

import re
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from arena.errors import InputError
from arena.polygon import Polygon
from arena.readers import load_polygon

ROOT = Path(__file__).parents[3]
TRIANGLE = [(0, 0), (4, 0), (0, 2)]


def blunt_spike(gap):
    """A room with a spike whose tip is two vertices this far apart."""
    return [(20 + gap, 40), (20, 40), (15, 10), (0, 10), (0, 0), (40, 0), (40, 10), (25, 10)]


def test_nothing_is_rescaled_unasked():
    polygon = Polygon(TRIANGLE)
    assert load_polygon(polygon) is polygon
    assert load_polygon(blunt_spike(1e-5)).min_feature == pytest.approx(1e-5)


@pytest.mark.parametrize("scale", [0.5, "0.5", "auto"])
def test_the_center_is_scaled_with_the_polygon(scale):
    polygon = load_polygon(Polygon(TRIANGLE, "yard", (-2, -6)), scale=scale)
    assert (polygon.name, polygon.center) == ("yard", (-1, -3))
    assert polygon.vertices.tolist() == [[0, 0], [2, 0], [0, 1]]
    assert load_polygon(TRIANGLE, scale=scale, center=(8, 0)).center == (4, 0)


def test_a_trace_gives_its_polygon_with_name_and_center():
    polygon = load_polygon(ROOT / "tests" / "arena" / "samples" / "trace-v1.json")
    assert (polygon.name, polygon.center, polygon.area) == ("yard", (9999990, 0), 40.5)


def test_a_map_smaller_than_a_step_suggests_a_scale_that_works():
    park = [(-73.958, 40.8), (-73.981, 40.768), (-73.973, 40.764), (-73.949, 40.797)]
    with pytest.warns(UserWarning, match="smaller than a step") as warned:
        load_polygon(park, coordinates="planar")
    scale = re.search(r"--scale (\S+)", str(warned[0].message))[1]
    assert 20 < load_polygon(park, scale=scale, coordinates="planar").diameter < 45


def test_a_map_across_longitude_180_is_a_warning():
    with pytest.warns(UserWarning, match="longitude 180.*--coordinates geographic"):
        load_polygon([(179, -17), (-179, -17), (-179, -16), (179, -16)])


def test_scale_and_notes_tell_every_choice_and_are_carried_on():
    rooms = {"geometries": [shapely.box(0, 0, 1, 1).__geo_interface__, {"points": blunt_spike(1e-3)}]}
    first = load_polygon(rooms, feature=1, simplify=0.1, scale="auto")
    assert first.scale == pytest.approx(0.1)
    assert re.match(
        "--feature 1.*--simplify 0.1 removes 1 of 8 vertices.*--scale auto", " ".join(first.notes)
    )
    second = load_polygon(first, scale=20)
    assert (second.scale, second.notes) == (pytest.approx(2), first.notes)
    assert (load_polygon(TRIANGLE).scale, load_polygon(TRIANGLE).notes) == (1, ())


def test_the_diameter_limit_applies_after_scaling():
    assert load_polygon([(0, 0), (3e6, 0), (0, 4e6)], scale=1e-3).diameter == 5000


@pytest.mark.parametrize(
    "option",
    [
        {"scale": 0},
        {"scale": "big"},
        {"scale": np.nan},
        {"scale": 1e308},
        {"simplify": -1},
        {"simplify": 9},
        {"center": "12"},
    ],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        load_polygon(TRIANGLE, **option)


def test_a_crossing_is_located_in_the_coordinates_of_the_source():
    with pytest.raises(InputError, match=r"at \(2, 1\)"):
        load_polygon([(0, 0), (4, 2), (4, 0), (0, 2)], scale=10)


@settings(derandomize=True, database=None, deadline=None)
@given(st.floats(0.01, 100), st.floats(0, 6.3), st.sampled_from([0, 3.3, 1e7]))
def test_auto_scale_reaches_unit_feature_size_despite_rounding(size, angle, offset):
    points = size * np.exp(1j * angle) * np.array([0, 1, 2, 2 + 1j, 1j])
    polygon = load_polygon(np.column_stack([points.real, points.imag]) + offset, scale="auto")
    assert 1 <= polygon.min_feature < 1 + 1e-5


def test_an_absurd_auto_scale_is_refused_with_a_simplification_that_works():
    with pytest.raises(InputError, match=r"near \(20.*--simplify") as refusal:
        load_polygon(blunt_spike(1e-5), scale="auto")
    tolerance = re.search(r"--simplify (\S+)", str(refusal.value))[1]
    polygon = load_polygon(blunt_spike(1e-5), scale="auto", simplify=tolerance)
    assert len(polygon) == 7
    assert polygon.diameter < 5


def test_a_merely_wide_auto_scale_is_a_warning():
    with pytest.warns(UserWarning, match="--simplify"):
        assert load_polygon(blunt_spike(1e-3), scale="auto").diameter > 40_000


def test_no_simplification_is_suggested_where_none_works():
    hourglass = [(0, 0), (10, 0), (5 + 1e-6, 5), (10, 10), (0, 10), (5, 5)]
    with pytest.raises(InputError, match="give --scale a number"):
        load_polygon(hourglass, scale="auto")


@pytest.mark.parametrize("tolerance", [0.01, 0.3, 3])
@pytest.mark.parametrize("seed", range(3))
def test_simplifying_keeps_a_simple_ring_near_the_original(seed, tolerance):
    rng = np.random.default_rng(seed)
    points = rng.uniform(5, 10, 300) * np.exp(1j * np.sort(rng.uniform(0, 2 * np.pi, 300)))
    ring = np.column_stack([points.real, points.imag])
    simple = shapely.LinearRing(load_polygon(ring, simplify=tolerance).vertices)
    assert simple.is_simple
    assert len(simple.coords) < 300
    assert shapely.hausdorff_distance(simple, shapely.LinearRing(ring)) <= 2 * tolerance

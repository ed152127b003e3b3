import numpy as np
import pytest
import shapely

from arena.assumptions import check_assumptions
from arena.errors import InputError
from arena.families import FAMILIES, monotone_axis, scallop_center
from arena.generators import GENERATORS, generate, sample, sized, zigzag

OF_A_FAMILY = [name for name, generator in GENERATORS.items() if generator.family]
BUILDINGS = ["floor-plan", "maze", "pillars"]


def drawn(name, count=30):
    return [generate(name, seed) for seed in range(count)]


def sweep_degrees(polygon):
    return np.degrees(np.ptp(np.angle(polygon.vertices @ [-1j, 1])))


@pytest.mark.parametrize("name", OF_A_FAMILY)
def test_a_generator_stays_in_its_family_with_vertices_a_step_apart(name):
    for seed, polygon in enumerate(drawn(name)):
        assert polygon.name == f"{name}-{seed}"
        assert polygon.min_feature >= 1
        assert 6 <= len(polygon) <= 60
        if GENERATORS[name].family == "monotone":
            assert monotone_axis(polygon) == 1
        else:
            assert polygon.center == (0, 0)
            assert scallop_center(polygon) == 0


@pytest.mark.parametrize("name", [name for name in OF_A_FAMILY if GENERATORS[name].any_size])
def test_a_generator_gives_the_vertices_asked_for(name):
    for vertices in (6, 7, 8, 9, 25, 300):
        assert len(generate(name, vertices, vertices)) == vertices


@pytest.mark.parametrize("name", BUILDINGS)
def test_buildings_are_seeded_and_have_obstacles_that_he_fits_between(name):
    polygons = drawn(name, 20)
    assert [p.local_shape.wkb for p in polygons] == [p.local_shape.wkb for p in drawn(name, 20)]
    assert len({polygon.local_shape.wkb for polygon in polygons}) > 17
    assert sum(bool(polygon.holes) for polygon in polygons) >= 5
    assert all(polygon.local_shape.minimum_clearance >= 1 for polygon in polygons)


@pytest.mark.parametrize("name", BUILDINGS)
def test_a_building_has_about_the_vertices_asked_for(name):
    assert generate(name, 0, 6).vertex_count <= 20
    for vertices in (60, 1000):
        assert 0.6 < generate(name, 1, vertices).vertex_count / vertices < 1.4


@pytest.mark.parametrize("family", FAMILIES)
def test_a_seed_decides_the_polygon(family):
    shapes = [sample(family, seed).vertices.tobytes() for seed in range(40)]
    assert shapes == [sample(family, seed).vertices.tobytes() for seed in range(40)]
    assert len(set(shapes)) > 36


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_samples_are_mostly_tight_and_within_the_assumptions(family):
    polygons = [sample(family, seed) for seed in range(200)]
    recognise = monotone_axis if family == "monotone" else scallop_center
    assert all(recognise(polygon) is not None and polygon.min_feature >= 1 for polygon in polygons)
    assert np.mean([check_assumptions(polygon).hold for polygon in polygons]) > 0.7
    assert np.median([polygon.min_feature for polygon in polygons]) < 1.05
    for pose in ("roomy", "mirrored", "turned"):
        assert any(pose in polygon.name for polygon in polygons)
    assert {len(sample(family, seed, vertices=11)) for seed in range(20)} == {11}


@pytest.mark.slow
def test_most_scallops_are_monotone_in_no_direction():
    assert np.mean([monotone_axis(sample("scallop", seed)) is None for seed in range(200)]) > 0.75


@pytest.mark.parametrize("name", ["comb", "staircase", "room"])
def test_square_shapes_come_both_on_the_lattice_and_in_general_position(name):
    assert any((polygon.vertices % 1 == 0).all() for polygon in drawn(name))
    assert any(check_assumptions(polygon).hold for polygon in drawn(name))


@pytest.mark.slow
def test_extreme_generators_reach_their_extremes():
    assert 179.8 < max(map(sweep_degrees, drawn("scallop-wide"))) < 180
    assert min(np.hypot(*polygon.vertices.T).min() for polygon in drawn("scallop-close")) < 0.02
    for name in ("gaps", "needles", "scallop-gaps", "scallop-needles"):
        assert min(shapely.Polygon(polygon.vertices).minimum_clearance for polygon in drawn(name)) < 0.005


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("vertices", "area"), [(10, 20), (10, 2e3), (10, 2e5), (1000, 2e3), (1000, 2e5)])
def test_size_and_area_are_chosen_independently(family, vertices, area):
    polygon = sized(family, vertices, area, seed=3)
    assert (len(polygon), polygon.area) == (vertices, pytest.approx(area))
    assert check_assumptions(polygon).hold
    assert monotone_axis(polygon) == 1 if family == "monotone" else scallop_center(polygon) == 0


@pytest.mark.parametrize("size", [10, 100])
def test_a_zigzag_has_linear_area_and_takes_quadratic_time_to_walk(size):
    found = check_assumptions(zigzag(size))
    assert found.diameter < found.area < 3 * size
    assert found.geodesic_diameter > 0.8 * size**2
    assert found.failures == ("area under geodesic diameter",)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: generate("igloo"), "unknown generator"),
        (lambda: generate("comb", -1), "seed"),
        (lambda: generate("comb", 0, 5), "6 to 20,000 vertices"),
        (lambda: generate("figure", 0, 12), "fixed shapes"),
        (lambda: sample("star", 0), "unknown polygon family"),
        (lambda: sized("monotone", 100, 50), "at least 200"),
        (lambda: zigzag(1), "at least 2"),
    ],
)
def test_bad_requests_name_their_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()

import numpy as np
import pytest
import shapely

from arena.generators import generate, sample
from arena.geometry import triangulation
from arena.polygon import Polygon

# Grid points, turned and stretched, so that three are in line to within rounding. GEOS gives up on it.
HEXAGON = [(-16.5, 22), (-8.8, 20.9), (-2.2, 12.1), (-9.9, 40.7), (8.8, 34.1), (1.1, 7.7)]


def assert_tiled(polygon):
    mesh = polygon.mesh
    corners = mesh.points[mesh.triangles]
    pieces = shapely.polygons(np.stack((corners.real, corners.imag), axis=-1))
    assert len(pieces) == polygon.vertex_count - 2 + 2 * len(polygon.holes)
    assert shapely.area(pieces).sum() == pytest.approx(polygon.area, rel=1e-12)
    assert shapely.covers(polygon.local_shape.buffer(1e-7), pieces).all()


def test_a_hexagon_with_three_vertices_nearly_in_line_is_triangulated():
    assert Polygon(HEXAGON).area == pytest.approx(347.875)
    assert_tiled(Polygon(HEXAGON))


@pytest.mark.slow
@pytest.mark.parametrize("answer", [shapely.errors.GEOSException("no"), np.array([[0, 1, 2]])])
def test_the_sweep_takes_over_when_the_library_fails_or_is_wrong(answer, monkeypatch):
    def fail(*arguments):
        if isinstance(answer, Exception):
            raise answer
        return answer

    monkeypatch.setattr(triangulation, "_by_geos", fail)
    for seed in range(8):
        assert_tiled(sample("scallop", seed))
        for name in ("floor-plan", "maze", "pillars"):
            plan = generate(name, seed)
            for turn in ([[1, 0], [0, 1]], [[0.66, 0.88], [-0.88, 0.66]]):
                assert_tiled(Polygon(plan.vertices @ turn, holes=[hole @ turn for hole in plan.holes]))


@pytest.mark.parametrize("turn", [1, 1j])
def test_a_long_corridor_is_not_cut_into_slivers(turn):
    floor = np.arange(1000) - 1j * (np.arange(1000) % 2)
    points = np.append(floor, floor[::-1].conj() + 3j) * turn
    corners = points[triangulation.triangles_of([np.column_stack([points.real, points.imag])])]
    assert np.abs(corners - np.roll(corners, 1, axis=1)).max() < 6

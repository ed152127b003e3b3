import numpy as np
import pytest

from arena.families import centers
from arena.families.centers import center_fault, find_center
from arena.generators import sample
from arena.geometry.arrays import as_points


def toothed(count, depth, bare=0):
    """A disc with shallow teeth all round, but for `bare` of them on either side."""
    index = np.arange(count)
    notches = (index % 2) * (np.abs(index % (count // 2) - count // 4) > bare)
    return (count / 4 - depth * notches) * np.exp(2j * np.pi * index / count)


def cells_tried(ring, monkeypatch):
    tried, centroid = [], centers._centroid
    monkeypatch.setattr(centers, "_centroid", lambda corners: tried.append(0) or centroid(corners))
    assert find_center(ring) is None
    return len(tried)


@pytest.mark.parametrize("depth", [1, 0.1, 0.03])
def test_a_toothed_disc_is_ruled_out_in_a_few_cells_for_each_tooth(depth, monkeypatch):
    assert cells_tried(toothed(1000, depth, bare=-1), monkeypatch) < 4000


def test_the_search_for_round_polygons_misses_no_centre(monkeypatch):
    monkeypatch.setattr(centers, "PATIENCE", 0)
    monkeypatch.setattr(centers, "PEELS", 3)
    monkeypatch.setattr(centers, "CORNERS", 5)
    rings = [as_points(sample("scallop", seed).local) for seed in range(80)]
    for ring in [*rings, toothed(400, 0.1, bare=12)]:
        assert center_fault(ring, find_center(ring)) is None

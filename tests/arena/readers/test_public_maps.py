"""Maps that others wrote, against the figures published with them."""

import csv
from pathlib import Path

import pytest

from arena.readers import load_polygon

MAPS = Path(__file__).parents[4] / "shared" / "polygons"

pytestmark = [
    pytest.mark.skipif(not MAPS.is_dir(), reason="the public maps are not beside the checkout"),
    pytest.mark.filterwarnings("ignore"),
]


def test_every_public_map_has_its_published_measures():
    for row in csv.DictReader((MAPS / "SOURCES.tsv").read_text().splitlines(), delimiter="\t"):
        polygon = load_polygon(MAPS / row["file"])
        assert len(polygon.holes) == int(row["holes"]), row["file"]
        if row["vertices"]:
            expected = [float(row[key]) for key in ("vertices", "min_vertex_distance", "diameter")]
            found = [polygon.vertex_count, polygon.min_feature, polygon.diameter]
            assert found == pytest.approx(expected, rel=1e-4), row["file"]


@pytest.mark.parametrize(
    ("file", "area"),
    [
        ("turtlebot3/map.yaml", 19.84),
        ("movingai_room-32-32-4.map", 682),
        ("movingai_maze-32-32-4.map", 790),
        ("visilibity_example1.environment", 26.37),
        ("rpg_hole1.line", 0.2029),
        ("houseexpo_7e80c5f4.json", 163.38),
    ],
)
def test_a_public_map_has_its_published_area(file, area):
    assert load_polygon(MAPS / file).area == pytest.approx(area, rel=3e-4)

"""`outrook inspect` on a map with obstacles."""

import json

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from experiments.cli import app


@pytest.fixture
def floor(tmp_path):
    """A ROS map of a room 10 m square, with a pillar of 4 m by 2 m in its upper half."""
    cells = np.full((20, 20), 254, np.uint8)
    cells[2:6, 6:14] = 0
    Image.fromarray(cells).save(tmp_path / "floor.png")
    (tmp_path / "floor.yaml").write_text("image: floor.png\nresolution: 0.5\norigin: [-5, -5, 0]\n")
    return tmp_path / "floor.yaml"


def inspect(*arguments):
    return CliRunner().invoke(app, ["inspect", *map(str, arguments)])


def test_obstacles_are_counted_and_the_area_is_the_free_area(floor):
    facts = json.loads(inspect(floor, "--json").stdout)
    assert (facts["holes"], facts["vertices"], facts["area"], facts["pursuer"]) == (1, 8, 92, None)
    assert "assumptions" not in inspect(floor).stdout


def test_the_picture_shows_the_obstacle_where_it_is(floor, tmp_path):
    assert inspect(floor, "--save", tmp_path / "read.png").exit_code == 0
    with Image.open(tmp_path / "read.png") as image:
        grey = image.convert("L")
    upper, lower = (grey.getpixel((grey.width // 2, int(share * grey.height))) for share in (0.25, 0.7))
    assert upper < lower == 255


@pytest.mark.filterwarnings("ignore")
def test_the_picture_never_replaces_the_map(floor):
    image = floor.with_suffix(".png")
    before = image.read_bytes()
    assert [inspect(source, "--save", image).exit_code for source in (floor, image)] == [2, 2]
    assert image.read_bytes() == before

"""ROS maps, images and Moving AI grids, against a count of cells."""

import io
import math

import networkx as nx
import numpy as np
import pytest
import shapely
from PIL import Image

from arena.errors import InputError

# A room of 19 cells with a pillar, and a closet of 2. ? is unknown.
PLAN = ["@@@@@@@@@", "@.....@.@", "@..@..@.@", "@.....@?@", "@.....@?@", "@@@@@@@@@", "?????????"]
ROOM = shapely.box(1, 2, 6, 6).difference(shapely.box(3, 4, 4, 5))
GREYS = np.array([[{"@": 0, ".": 254, "?": 205}[cell] for cell in row] for row in PLAN], np.uint8)

pytestmark = pytest.mark.filterwarnings("ignore:.*(free regions|at a corner)")


def picture(pixels, kind="PNG", mode=None):
    file, image = io.BytesIO(), Image.fromarray(pixels)
    (image.convert(mode, palette=Image.Palette.ADAPTIVE) if mode else image).save(file, kind)
    return file.getvalue()


def moving_ai(rows):
    return f"type octile\nheight {len(rows)}\nwidth {len(rows[0])}\nmap\n" + "\n".join(rows).replace("?", "T")


@pytest.fixture
def ros(load, folder):
    def ros(pixels=GREYS, feature=None, **changes):
        (folder / "floor.png").write_bytes(picture(pixels))
        settings = {
            "image": "floor.png",
            "resolution": 1,
            "origin": [0, 0, 0],
            "free_thresh": 0.196,
        } | changes
        text = "".join(f"{key}: {value}\n" for key, value in settings.items() if value is not None)
        return load(text, "site.yaml", feature=feature)

    return ros


FILES = {
    "PGM": picture(GREYS, "PPM"),
    "plain PGM": "P2\n# saved\n9 7\n255\n" + " ".join(map(str, GREYS.ravel())),
    "PBM": picture(GREYS == 254, "PPM"),
    "PNG": picture(GREYS),
    "colour": picture(GREYS, mode="RGB"),
    "palette": picture(GREYS, mode="P"),
    "16 bits": picture(GREYS.astype(np.uint16) * 257),
    "unknown as transparent": picture(np.dstack([(GREYS > 0) * 255, (GREYS != 205) * 255]).astype(np.uint8)),
    "walls on nothing": picture(np.dstack([GREYS * 0, (GREYS != 254) * 255]).astype(np.uint8)),
    "BMP": picture(GREYS, "BMP"),
    "Moving AI": moving_ai(PLAN),
    "Moving AI from Windows": moving_ai(PLAN).replace("\n", " \r\n").replace("..", "GS"),
}


@pytest.mark.parametrize("content", FILES.values(), ids=FILES)
def test_every_kind_of_grid_gives_the_same_room_the_same_way_up(load, content):
    with pytest.warns(UserWarning, match="largest of 2 separate free regions.*--feature 1"):
        assert load(content).local_shape.equals(ROOM)
    assert load(content, feature=1).area == 2


def test_a_ros_map_is_placed_by_resolution_origin_and_yaw(ros):
    polygon = ros(resolution="5e-1", origin=[10, -20, math.pi / 2])
    assert polygon.local_shape.bounds == (7, -19.5, 9, -17)
    assert polygon.area == 19 / 4


def test_a_ros_map_obeys_negate_thresholds_and_mode(ros):
    assert ros(255 - GREYS, negate="true").local_shape.equals(ROOM)
    assert ros(np.choose(GREYS % 3, [100, 255, 0]).astype(np.uint8), mode="raw").local_shape.equals(ROOM)
    with pytest.warns(UserWarning, match="grey 205 free"):
        assert ros(free_thresh=0.25, feature=2).area == 4


def test_a_ros_map_that_has_moved_finds_its_image_beside_it(ros):
    with pytest.warns(UserWarning, match="beside it"):
        assert ros(image="/home/robot/maps/floor.png").area == 19


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"resolution": None}, "gives no `resolution`"),
        ({"resolution": "0,05"}, "resolution must be a finite number"),
        ({"resolution": -1}, "above 0"),
        ({"origin": 3}, "origin must be"),
        ({"origin": "[0, 0"}, "bad YAML at line"),
        ({"image": "lost.pgm"}, "lost.pgm is missing"),
        ({"image": "site.yaml"}, "not a PGM"),
        ({"negate": 2}, "negate must be"),
        ({"free_thresh": 19.6}, "from 0 to 1"),
        ({"free_thresh": 0}, "no cell is free"),
        ({"feature": 2}, r"free regions 0 \(the largest\) to 1"),
    ],
)
def test_a_bad_ros_map_is_refused_by_cause(ros, changes, message):
    with pytest.raises(InputError, match=message):
        ros(**changes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (picture(GREYS, "PPM")[:-9], "cut short"),
        (b"P5 9000 9000 255 ", "over the limit"),
        (picture(GREYS * 0), "no pixel"),
        (picture(np.indices((700, 700)).sum(axis=0) % 2 == 0), "corners, over the limit"),
        (moving_ai(PLAN)[:-10], "height is 7, but 6 rows"),
        (moving_ai(PLAN)[:-1], "row 7 of the grid has 8 cells"),
        (moving_ai(["..x"]), "'x', which is neither"),
        (moving_ai(["@@"]), "no free region"),
    ],
    ids=lambda value: value if len(value) < 30 and isinstance(value, str) else "",
)
def test_a_bad_grid_is_refused_by_cause(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_nobody_sees_through_a_diagonal_wall(load):
    with pytest.warns(UserWarning, match="touch at a corner in 2 places"):
        polygon = load(moving_ai([".....", ".@...", "..@..", "...@.", "....."]))
    assert len(polygon.holes) == 1
    assert not polygon.sees((1.5, 2.5), (2.5, 3.5))


def speckled(seed):
    free = np.random.default_rng(seed).random((24, 24)) > 0.15 + seed / 40
    return free, moving_ai(["".join(row) for row in np.where(free, ".", "@")])


@pytest.mark.parametrize("seed", range(10))
def test_a_region_is_the_free_cells_that_join_along_their_sides(load, seed):
    free, text = speckled(seed)
    graph = nx.grid_2d_graph(*free.shape).subgraph(map(tuple, np.argwhere(free).tolist()))
    cells = max(nx.connected_components(graph), key=len)
    rows, columns = np.indices(free.shape)
    polygon = load(text)
    assert {
        *map(tuple, np.argwhere(shapely.contains_xy(polygon.local_shape, columns + 0.5, 23.5 - rows)))
    } == cells
    assert polygon.area == pytest.approx(len(cells), abs=0.02)


@pytest.mark.parametrize("tolerance", [0.8, 1.5, 5])
@pytest.mark.parametrize("seed", range(6))
def test_simplifying_opens_and_closes_no_passage(load, seed, tolerance):
    text = speckled(seed)[1]
    whole, simple = load(text), load(text, simplify=tolerance)
    assert len(simple.holes) == len(whole.holes)
    assert simple.vertex_count < whole.vertex_count
    assert shapely.minimum_clearance(simple.local_shape) > 0.005
    assert shapely.hausdorff_distance(simple.local_shape, whole.local_shape) <= 2 * tolerance


def test_simplifying_straightens_a_staircase(load):
    assert len(load(picture(np.tri(40, dtype=bool)), simplify=1.5)) == 3

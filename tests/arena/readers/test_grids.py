"""ROS maps, images and Moving AI grids, against a count of cells."""

import io
import math

import networkx as nx
import numpy as np
import pytest
import shapely
from PIL import ExifTags, Image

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
    "League of Robot Runners": moving_ai(PLAN).replace("..", "ES"),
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
    assert ros(255 - GREYS, negate="yes").local_shape.equals(ROOM)
    assert ros(np.where(GREYS == 254, 255, 0).astype(np.uint8), free_thresh=0, negate="off").area == 19
    assert ros(np.where(GREYS == 254, 0, 1).astype(np.uint8), mode="raw").area == 19


def test_a_ros_map_weighs_colours_by_luma(ros):
    pixels = np.dstack([GREYS] * 3)
    pixels[1, 1], pixels[1, 5] = (255, 150, 255), (255, 255, 0)
    assert ros(pixels).area == 18


def test_unexplored_space_is_no_floor_under_a_lax_threshold(ros):
    pixels = np.pad(GREYS, 5, constant_values=205)
    pixels[5, 7] = 205  # a window
    with pytest.warns(UserWarning, match="grey 205 is left out"):
        assert ros(pixels, free_thresh=0.25).area == 19
    with pytest.warns(UserWarning, match="makes grey 205 free"):
        assert ros(pixels, free_thresh=0.25, mode="scale", feature=0).area > 200


def page(*rooms, size=100):
    """White paper with the walls of rooms (top, left, height, width), one pixel thick."""
    pixels = np.full((size, size), 255, np.uint8)
    for top, left, height, width in rooms:
        pixels[top : top + height, left : left + width] = 0
        pixels[top + 1 : top + height - 1, left + 1 : left + width - 1] = 255
    return pixels


@pytest.mark.parametrize(
    "rooms",
    [
        [(40, 30, 22, 32)],
        [(40, 30, 22, 32), (90, 5, 3, 20)],
        [(0, 0, 22, 32)],
        [(40, 30, 22, 32), (40, 61, 22, 20), (61, 30, 20, 20), (40, 11, 22, 20)],
    ],
    ids=["alone", "with a scale bar", "in a corner", "with closed rooms"],
)
def test_the_floor_is_the_building_and_not_the_outdoors(load, ros, rooms):
    with pytest.warns(UserWarning, match="outdoors"):
        polygons = ros(page(*rooms), origin=[-7, 3, 0]), load(picture(page(*rooms)))
    assert [polygon.area for polygon in polygons] == [600, 600]
    assert polygons[0].local_shape.bounds[:2] == (rooms[0][1] - 6, 82 - rooms[0][0])
    assert "outdoors" in polygons[0].notes[0]
    assert ros(page(*rooms), feature=0).area > 7000


def test_a_hall_that_fills_the_picture_is_the_floor(ros):
    shelves = [(top, left, 20, 6) for top in (20, 60) for left in range(10, 90, 16)]
    assert ros(page(*shelves)).area == 10_000 - 10 * 120
    solid = page()
    solid[30:70, 30:70] = 0
    assert ros(solid).area == 8400


def test_outdoors_that_cannot_be_told_from_indoors_is_refused(ros):
    with pytest.raises(InputError, match=r"--feature 0.*--feature 1"):
        ros(page((10, 10, 20, 20), (10, 50, 20, 20), (50, 10, 20, 20)))
    framed = page((0, 0, 100, 100), (20, 20, 60, 60))
    framed[20:70, 30:80:10] = 0
    with pytest.raises(InputError, match=r"--feature 0.*--feature 1"):
        ros(framed)
    ajar = page((20, 20, 60, 60))
    ajar[20, 40:43] = 255
    with pytest.raises(InputError, match="walls have gaps"):
        ros(ajar)


def test_a_white_label_on_a_transparent_plan_is_not_the_floor(load):
    greys = page((40, 30, 22, 32))
    alpha = 255 - greys
    alpha[45:50, 35:45] = 255
    with pytest.warns(UserWarning, match="outdoors"):
        assert load(picture(np.dstack([greys, alpha]))).area == 600


def test_a_tinted_part_of_the_floor_is_refused_by_cause(load):
    pixels = np.dstack([page((0, 0, 100, 100))] * 3)
    pixels[1:-1, 70:-1] = (250, 180, 120)
    with pytest.raises(InputError, match="pale colour"):
        load(picture(pixels))


def test_a_photograph_is_turned_as_viewers_turn_it(load):
    file, exif = io.BytesIO(), Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    Image.fromarray(np.full((8, 24), 255, np.uint8)).save(file, "JPEG", exif=exif)
    assert load(file.getvalue()).local_shape.bounds == (0, 0, 8, 24)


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

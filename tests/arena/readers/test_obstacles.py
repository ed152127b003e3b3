"""One room with two obstacles in every format, and files whose rings are in doubt."""

import numpy as np
import pytest
import shapely

from arena.errors import InputError
from arena.readers import load_polygon

ROOM = [(0, 0), (10, 0), (10, 10), (0, 10)]
DESK = [(3, 7), (7, 7), (7, 3)]
BIN = [(1, 1), (1, 2), (2, 2), (2, 1)]
RINGS = [ROOM, DESK, BIN]
SHAPE = shapely.Polygon(ROOM, [DESK, BIN])


def rows(ring, form="{x} {y}", **more):
    return "".join(form.format(x=x, y=y, i=i, **more) + "\n" for i, (x, y) in enumerate(ring, 1))


def counted(ring):
    return f"{len(ring)} " + " ".join(f"{x}/1 {y}/1" for x, y in ring)


def triangle(rings, holes, first=1, extra=()):
    points = [point for ring in rings for point in ring]
    starts = np.cumsum([first, *map(len, rings)])
    segments = [
        (s + i, s + (i + 1) % len(r)) for s, r in zip(starts, rings, strict=False) for i in range(len(r))
    ]
    sections = [(points, " 2 0 0"), ([*segments, *extra], " 0"), (holes, "")]
    return "# a room\n" + "".join(
        f"{len(items)}{header}\n" + "".join(f"{i} {a} {b}\n" for i, (a, b) in enumerate(items, first))
        for items, header in sections
    )


FILES = {
    "a.geojson": SHAPE.__geo_interface__,
    "a.wkt": SHAPE.wkt,
    "rings.json": RINGS,
    "keys.json": {"vertices": ROOM, "holes": [DESK, BIN]},
    "objects.json": {
        "outer_boundary": [{"x": x, "y": y} for x, y in ROOM],
        "obstacles": [{"points": DESK}, [{"x": x, "y": y} for x, y in BIN]],
    },
    "esri.json": {"rings": [DESK, ROOM, BIN]},
    "gallery.pol": f"{counted(ROOM)}\n2\n{counted(DESK)}\n{counted(BIN)}",
    "uncounted.pol": " ".join(map(counted, RINGS)),
    "gallery.txt": f"{counted(ROOM)} 2 {counted(DESK)} {counted(BIN)}",
    "a.line": "".join(f"{len(ring) + 1}\n{rows([*ring, ring[0]])}\n" for ring in RINGS),
    "cgal.dat": f"4\n{rows(ROOM)}2\n3\n{rows(DESK)}4\n{rows(BIN)}",
    "a.environment": "//Model\n" + "".join(f"// next\n{rows(ring)}" for ring in RINGS),
    "poly2tri.dat": f"{rows(ROOM)}HOLE\n{rows(DESK)}STEINER\n9 9\n8 9\n9 8\nHOLE\n{rows(BIN)}",
    "comments.txt": f"{rows(ROOM)}# hole 1\n{rows(DESK)}# hole 2\n{rows(BIN)}",
    "closed.csv": "".join(rows([*ring, ring[0]], "{x},{y}") for ring in RINGS),
    "matlab.txt": "NaN NaN\n".join(map(rows, RINGS)),
    "column.csv": "x,y,ring\n" + "".join(rows(ring, "{x},{y},{n}", n=n) for n, ring in enumerate(RINGS)),
    "holes-first.csv": "part,x,y\n"
    + "".join(rows(ring, "{n},{x},{y}", n=n) for n, ring in enumerate(RINGS[::-1])),
    "triangle.poly": triangle(RINGS, [(6, 6), (1.5, 1.5)]),
    "from-zero.txt": triangle(RINGS, [(6, 6), (1.5, 1.5)], first=0),
    "osmosis.poly": f"room\n1\n{rows(ROOM)}END\n!2\n{rows(DESK)}END\n!3\n{rows(BIN)}END\nEND\n",
}
HINTED = {
    "blank rows": "\n".join(map(rows, RINGS)),
    "double spacing": "\n".join(rows(ring, "{x} {y}\n") for ring in RINGS),
    "comments": "# next\n".join(map(rows, RINGS)),
    "a comment, and blank rows within": f"{rows(ROOM[:2])}\n{rows(ROOM[2:])}#\n{rows(DESK)}#\n{rows(BIN)}",
    "a header for each": "".join("x,y\n" + rows(ring, "{x},{y}") for ring in RINGS),
    "a column of names": "name,x,y\n"
    + "".join(rows(r, "{n},{x},{y}", n=n) for n, r in zip("abc", RINGS, strict=True)),
    "an unnamed column": "".join(rows(ring, "{n} {x} {y}", n=n) for n, ring in enumerate(RINGS)),
    "numbering that starts again": "".join(rows(ring, "{i} {x} {y}") for ring in RINGS),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_obstacles(load, name):
    assert load(FILES[name], name).local_shape.equals(SHAPE)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("content", HINTED.values(), ids=HINTED)
def test_rings_that_are_only_hinted_at_are_found(load, content):
    assert load(content).local_shape.equals(SHAPE)


def test_rings_that_could_also_be_one_are_read_apart_with_a_warning(load):
    assert shapely.Polygon(ROOM + DESK).is_valid
    with pytest.warns(UserWarning, match="line 6 is taken to start another ring"):
        assert load(f"{rows(ROOM)}\n{rows(DESK)}").area == 92


def test_a_break_within_one_ring_is_passed_over_with_a_warning(load):
    with pytest.warns(UserWarning, match="from line 5 on are joined"):
        assert load("0 0\n4 0\n6 2\n# north\n4 4\n0 4\n-2 2").area == 24


def test_separate_rings_are_picked_by_feature(load):
    text = f"{rows(DESK)}ring\n{rows(BIN)}"
    with pytest.raises(InputError, match=r"2 separate parts.*--feature 0:0"):
        load(text)
    assert load(text, feature="0:1").area == 1


def test_python_objects_keep_their_obstacles_when_scaled():
    polygon = load_polygon(load_polygon(SHAPE), scale=2)
    assert (polygon.area, len(polygon.holes)) == (4 * 91, 2)
    assert load_polygon(shapely.affinity.scale(SHAPE, 3, 3), scale="auto").area == pytest.approx(91)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"4\n{rows(ROOM)}4\n{rows(DESK)}", "line 6 announces 4 vertices, but 3 follow"),
        (f"4\n{rows(ROOM)}2\n3\n{rows(DESK)}", "line 6 announces 2 more rings, but 1 follow"),
        (f"{rows(ROOM)}3\n{rows(DESK)}", "line 5 .* is not a vertex"),
        (f"{counted(ROOM)} 3 {counted(DESK)}", "announces 3 holes, but 1 follow"),
        (f"{rows(ROOM)}hole\n5 5\n15 5\n5 6", "ring 1 and ring 2 cross"),
        ([ROOM, [(5, 5), (15, 5), (5, 6)]], "obstacle 1 of map crosses the outer wall"),
        ([ROOM, [(15, 5), (16, 5), (15, 6)]], "obstacle 1 of map is not inside"),
        ([ROOM, [(4, 0), (5, 0), (5, 10), (4, 10)]], "touch its walls and cut it into separate parts"),
        ([ROOM, [(1, 1), (1, None), (2, 2)]], "vertex 2 of obstacle 1"),
        ({"vertices": ROOM, "holes": [[5, 5]]}, "holes must be a list of rings"),
        (triangle([ROOM], [], extra=[(1, 9)]), "line 12 should be .* two of the 4 vertices"),
        (triangle([ROOM], [(5, 5)]), "no free region"),
    ],
)
def test_a_fault_in_the_rings_is_named(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_a_triangle_segment_with_floor_on_both_sides_is_no_wall(load):
    with pytest.warns(UserWarning, match="not walls, and 3 are passed over"):
        assert load(triangle(RINGS, [(1.5, 1.5)])).area == 99


def test_triangle_vertices_may_be_in_a_node_file(load, folder):
    lines = triangle([ROOM, DESK], [(6, 6)]).splitlines(keepends=True)
    (folder / "mesh.1.node").write_text("".join(lines[:9]))
    assert load("0 2 0 1\n" + "".join(lines[9:]), "mesh.1.poly").area == 92


@pytest.mark.parametrize("offset", [0, 4e6 + 0.1])
@pytest.mark.parametrize(
    "holes",
    [
        [[(5, 0), (6, 2), (4, 2)]],
        [[(0, 0), (2, 1), (1, 2)]],
        [BIN, [(2, 2), (4, 3), (3, 4)]],
        [[(5, 0), (6, 5), (5, 10)]],
    ],
)
def test_rings_that_touch_at_a_point_are_parted_with_a_warning(holes, offset):
    with pytest.warns(UserWarning, match="touches another wall"):
        polygon = load_polygon([np.add(ring, offset) for ring in (ROOM, *holes)])
    assert len(polygon.holes) == len(holes)
    assert polygon.area == pytest.approx(shapely.Polygon(ROOM, holes).area, abs=1e-3)
    assert not polygon.walls_touch


def test_an_obstacle_against_a_wall_leaves_no_passage_behind_it():
    with pytest.warns(UserWarning, match="touch along a wall"):
        polygon = load_polygon([ROOM, [(4, 0), (6, 0), (6, 2), (4, 2)]])
    assert (polygon.area, polygon.holes) == (96, ())


def test_a_traced_house_loses_the_spike_that_its_ring_runs_out_and_back_along(load):
    with pytest.warns(UserWarning, match="touches itself"):
        assert load({"verts": [(0, 0), (10, 0), (10, 5), (12, 5), (10, 5), (10, 10), (0, 10)]}).area == 100

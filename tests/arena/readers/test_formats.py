"""One polygon, saved in every way that people save it."""

import json

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from arena.errors import InputError
from arena.readers import load_polygon

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=150)
RING = [[0.5, 0], [4, -1], [3, 2.25]]
CLOSED = [*RING, RING[0]]
WKT = "0.5 0, 4 -1, 3 2.25, 0.5 0"
OTHER = [[10, 10], [19, 10], [10, 19], [10, 10]]


def geometry(kind, coordinates):
    return {"type": kind, "coordinates": coordinates}


def feature(shape, **properties):
    return {"type": "Feature", "properties": properties, "geometry": shape}


def collection(*features):
    return {"type": "FeatureCollection", "features": features}


FORMS = {
    "plain": "0.5 0\n+4   -1\n3e0 2.25",
    "clockwise, with repeats": "3 2.25\n4 -1\n4 -1\n.5 0\n3 2.25",
    "tabs": "0.5\t0\t\n4\t\u22121\t\n3\t2.25\t",
    "semicolons and decimal commas": "sep=;\nX;Y\n0,5;0\n4;-1\n3;2,25",
    "spaces and decimal commas": "0,5 0\n4 -1\n3 2,25",
    "quoted decimal commas": '"0,5",0\n4,-1\n3,"2,25"',
    "title, blank rows and comments": "Room 12\n\n# corners\n0.5 0 # door\n\n// 7 7\n4 -1\n3 2.25\nEND",
    "spreadsheet": "Survey 2024,,\n,,\nName,Y (m),X (m)\nA,0,0.5\n,,\nB 2,-1,4\n,2.25,3\nTotal,1.25,7.5",
    "northing first": "Northing;Easting\n0;0.5\n-1;4\n2.25;3",
    "projected beside geographic": "lon,lat,POINT_X,POINT_Y\n9,9,0.5,0\n9,9,4,-1\n9,9,3,2.25",
    "header in a comment": "# columns: y, x\n0 0.5\n-1 4\n2.25 3",
    "header with units": "y [m] x [m]\n0 0.5\n-1 4\n2.25 3",
    "index named #": "#,y,x\n7,0,0.5\n8,-1,4\n12,2.25,3",
    "empty last column": "y,x,note\n0,0.5\n-1,4,door\n2.25,3",
    "pandas": ",y,x\n0,0,0.5\n1,-1,4\n2,2.25,3",
    "R": '"y" "x"\n"1" 0 0.5\n"2" -1 4\n"3" 2.25 3',
    "unnamed index": "1 0.5 0\n2 4 -1\n3 3 2.25\n1 0.5 0",
    "unnamed labels": "A,0.5,0\nB,4,-1\nC,3,2.25",
    "z": "0.5 0 7\n4 -1 8\n3 2.25 9",
    "index and z": "0 0.5 0 7\n1 4 -1 8\n2 3 2.25 9",
    "count": "3\n0.5 0\n4 -1\n3 2.25",
    "count without the closing vertex": "3\n0.5 0\n4 -1\n3 2.25\n0.5 0",
    "count with the closing vertex": "4\n0.5 0\n4 -1\n3 2.25\n0.5 0",
    "fractions on one line": "3 1/2 0/1 4/1 -1/1 3/1 9/4",
    "Python tuples": "[(0.5, 0), (4, -1),\n (3, 2.25)]",
    "one row": "0.5,0,4,-1,3,2.25",
    "one row, spaced": "0.5 0 4 -1 3 2.25",
    "one row of pairs": "0.5,0 4,-1 3,2.25",
    "one row of spaced pairs": "0.5 0, 4 -1, 3 2.25",
    "one row of triples": "0.5,0,7;4,-1,7;3,2.25,7",
    "one row with decimal commas": "yard;0,5;0;4;-1;3;2,25",
    "one row under a header": "id,y1,x1,y2,x2,y3,x3\n7,0,0.5,-1,4,2.25,3",
    "a row for each axis": "y,0,-1,2.25\nx,0.5,4,3",
    "a flat list": [0.5, 0, 4, -1, 3, 2.25],
    "a flat list under a key": {"points": [0.5, 0, 4, -1, 3, 2.25]},
    "line breaks in cells": 'name,x,y\n"door # 1\n\n# 9,9,9\nwest",0.5,0\n"a ""b""\nc",4,-1\n5" pipe,3,2.25',
    "ditto marks": 'x,y,note\n0.5,0,"\n4,-1,wall\n3,2.25,"',
    "quotes in comments": '# the "yard\n0.5 0 # a "door\n4 -1\n3 2.25 # end"',
    "colours": "colour,x,y\n#ff0000,0.5,0\n#0F0,4,-1\n#000080,3,2.25",
    "a colour last": "x y colour\n0.5 0 #ff0000\n4 -1 #0f0\n3 2.25 blue",
    "rows labelled like bitmaps": "P1 0.5 0\nP2 4 -1\nP3 3 2.25",
    "WKT after a colour": f'colour,WKT\n#ff0000,"POLYGON (({WKT}))"',
    "WKT after a number sign": f"id\tWKT\n#12\tPOLYGON (({WKT}))",
    "EWKT commented out": f"#SRID=32633;POLYGON ((0 0, 1 0, 0 1, 0 0))\nPOLYGON (({WKT}))",
    "WKT with empty parts": f"MULTIPOLYGON (EMPTY, (({WKT})), EMPTY)",
    "WKT in a collection": f"GEOMETRYCOLLECTION (POINT (1 1), POLYGON EMPTY, POLYGON (({WKT})))",
    "GeoJSON with empty parts": geometry("MultiPolygon", [[], [[]], [CLOSED, []]]),
    "GeoJSON beside an empty polygon": collection(
        feature(geometry("Polygon", [])), feature(geometry("Polygon", [CLOSED]))
    ),
    "HouseExpo": {"verts": RING, "id": "7e", "bbox": {"min": [0, 0], "max": [4, 3]}},
    "WKT": f"polygon(({WKT}))",
    "WKT, unclosed": "POLYGON ((0.5 0, 4 -1, 3 2.25))",
    "EWKT with z": "SRID=32633;POLYGON Z ((0.5 0 1, 4 -1 1, 3 2.25 1, 0.5 0 1))",
    "WKT with m": "POLYGON M ((0.5 0 1, 4 -1 1, 3 2.25 1, 0.5 0 1))",
    "WKT multipolygon": f"MULTIPOLYGON ((({WKT})))",
    "WKT line string": f"# was POLYGON ((0 0, 1 0, 0 1, 0 0))\nLINESTRING ({WKT})",
    "WKT in a table": f'WKT,name\n"POLYGON (({WKT}))",yard',
    "a title that looks like WKT": "Polygon (3 vertices)\n0.5,0\n4,-1\n3,2.25",
    "JSON ring": RING,
    "JSON rings": [CLOSED],
    "JSON objects": [{"Y": y, "X": x} for x, y in RING],
    "JSON columns": {"x": [0.5, 4, 3], "y": [0, -1, 2.25]},
    "JSON in a code fence": f"```json\n// yard\n{RING}\n```\n",
    "GeoJSON with z": geometry("Polygon", [[[*point, 5] for point in CLOSED]]),
    "GeoJSON multipolygon": feature(geometry("MultiPolygon", [[CLOSED]])),
    "GeoJSON line string": geometry("LineString", CLOSED),
    "GeoJSON among points": collection(
        feature(geometry("Point", [1, 1])), feature(None), feature(geometry("Polygon", [CLOSED]))
    ),
}

REFUSED = [
    ("", "is empty"),
    ("x,y", "no coordinates"),
    ("0 0\n4 0\n3 x\n0 4", "line 3 .* is not a vertex"),
    ("O 0\n4 0\n4 4\n0 4", "line 1 .* is not a vertex"),
    ("about 1,0\n4,0\n4,4\n0,4", "line 1 .* is not a vertex"),
    ("name,x,y\ngate,,0\nb,4,0\nc,4,4\nd,0,4", "line 2 .* is not a vertex"),
    ("0,0\n4,0\n4,4\n#N/A,#N/A", "line 4 .* is not a vertex"),
    ("0 0\n4 0\nhole\n4 4\n0 4", "line 3 .* interrupts"),
    ("0 0\n4 0\nnan 4", "vertex 3 of map is NaN"),
    ("5\n0 0\n4 0\n4 4", "announces 5 vertices, but 3 follow"),
    ("0,5,0,5\n4,5,0,5\n4,5,4,5", "decimal commas"),
    ("x,y\n0,0\n4,5,0\n4,4\n0,4", "line 3 .* more numbers"),
    ("0,0\n4,5,0\n4,4\n0,4", "line 2 .* more numbers"),
    ("0\t0\n1,500\t0\n0\t7", "line 2: 1,500 could have a decimal mark or a thousands separator"),
    ("0;0\n1.500;0\n0;7", "line 2: 1.500 could have"),
    ("0;0\n1.5;0\n0;7,5", "one decimal mark"),
    ("10 0 0\n20 4 0\n35 4 4", "3 columns of numbers; add a header"),
    ("y x\n0 0 5\n4 0 6\n4 4 7", "puts y before x"),
    ("x1,y1,x2,y2\n0,0,4,0\n4,0,4,4\n4,4,0,0", "several columns could be x or y"),
    ("0,0,4,0,4,4,0", "7 numbers, which do not make pairs"),
    ("0,4,4,0\n0,0,4,4", "two rows of numbers"),
    ("0 0\n4 0\n4 4\nnan nan", "NaN"),
    ("3 0/1 0/1 9/1 0/1 0/1 9/0", "9/0 has no finite value"),
    ("4 0/1 0/1 9/1 0/1 0/1 9/1", "needs 8 numbers, but 6 follow"),
    ("POLYGON ((0 0, 9 0, 0 9, 0 0)", "never closed"),
    ("POLYGON ((0 0, 9 0, 0 x, 0 0))", "bad WKT"),
    ("POLYGON ((0 0, 9 0, 0 NaN, 0 0))", "NaN"),
    ("POLYGON " + "(" * 9999 + "0 0", "nested deeper"),
    ("POLYGON EMPTY", "no polygon"),
    ("CURVEPOLYGON (CIRCULARSTRING (0 0, 4 0, 0 0))", "curved WKT"),
    ("[" * 9999, "nested deeper"),
    ([[0, 0], [1, None], [0, 1]], "vertex 2 must be two numbers"),
    (geometry("MultiPolygon", [[CLOSED], [OTHER]]), "2 separate parts.* --feature 0:1"),
    (geometry("MultiPoint", RING), "no polygon"),
    (("1," * 1001 + "\n") * 3, "more columns than the limit"),
    ("1 2\n" * 400_002, "reading limit"),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_polygon(load, content):
    assert load(content).vertices.tolist() == RING


@pytest.mark.slow
@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_a_bad_or_ambiguous_file_is_refused_by_cause(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


@pytest.mark.parametrize("content", ["LINESTRING (0.5 0, 4 -1, 3 2.25)", geometry("LineString", RING)])
def test_an_open_line_string_is_closed_with_a_warning(load, content):
    with pytest.warns(UserWarning, match="not closed"):
        assert load(content).vertices.tolist() == RING


@pytest.mark.parametrize(
    "content",
    [
        f"GEOMETRYCOLLECTION (LINESTRING (0 0, 1 1), POLYGON (({WKT})))",
        collection(feature(geometry("Polygon", [CLOSED])), feature(geometry("LineString", OTHER[:2]))),
        feature({"geometries": [geometry("LineString", OTHER[:2]), geometry("Polygon", [CLOSED])]}),
    ],
)
def test_a_line_beside_the_polygon_is_not_dropped_silently(load, content):
    with pytest.warns(UserWarning, match="not walls, so 1 "):
        assert load(content).vertices.tolist() == RING


def test_a_label_that_looks_like_a_comment_is_not_dropped_silently(load):
    with pytest.warns(UserWarning, match="line 3 starts with #"):
        assert load("id,x,y\na,0.5,0\n#2,9,-9\nb,4,-1\nc,3,2.25").vertices.tolist() == RING


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"<?xml version='1.0'?><kml/>", "KML"),
        (b"<!DOCTYPE html><html><svg/></html>", "web page"),
        (b"<sdf version='1.6'/>", "Gazebo"),
        (b"<plan/>", "XML other than SVG"),
        (b"\x00\x00\x27\x0a" + bytes(96), "shapefile"),
        (b"PK\x03\x04" + bytes(26), "ZIP"),
        (shapely.Polygon(RING).wkb, "WKB"),
        (b"  0\r\nSECTION\r\n  2\r\nENTITIES\r\n", "DXF"),
        (b"v 0 0 0\nv 4 0 0\nv 0 4 0\nf 1 2 3\n", "OBJ mesh"),
        (b"version 1\n0\tden.map\t9\t9\t1\t1\t2\t2\t1.4\n", "Moving AI scenario"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b"1,1,1,1,1\n1,0,0,0,1\n1,0,0,0,1\n1,1,1,1,1\n", "grid of 0s and 1s"),
        (b"#####\n#...#\n#####\n", "grid of characters"),
    ],
)
def test_a_format_that_is_not_read_is_named(load, content, kind):
    with pytest.raises(InputError, match=f"it is .*{kind}"):
        load(content)


@pytest.mark.parametrize(
    ("start", "shape", "count", "end"),
    [
        ("", "POLYGON((0 0,1 0,0 1,0 0))\n", 100_001, ""),
        ("MULTIPOLYGON(", "((0 0,1 0,0 1,0 0)),", 100_001, "EMPTY)"),
        ('{"features":[', '{"type":"Feature"},', 100_001, "{}]}"),
        ('{"features":[', "{},", 1_000_001, "{}]}"),
        ("GEOMETRYCOLLECTION(", "POLYGON EMPTY,", 100_001, "POINT(0 0))"),
        ("", "POINT (0 0)\n", 300_003, ""),
        ("[", "[],", 4_000_001, "[]]"),
    ],
)
def test_a_flood_of_shapes_is_refused_by_a_stated_limit(load, start, shape, count, end):
    with pytest.raises(InputError, match=r"than the limit of \d+,000"):
        load(start + shape * count + end)


def test_line_breaks_mean_nothing_in_a_pol_file(load):
    assert load("3\n1/2 0/1 4/1\n-1/1 3/1 9/4\n0", name="gallery.POL").vertices.tolist() == RING


@pytest.mark.parametrize(
    "text", ["0;0\n1.500,5;0\n0;2.000", '0,0\n"1,500.5",0\n0,"2,000"', "0;0\n1 500,5;0\n0;2 000"]
)
def test_one_clear_number_settles_the_thousands_separator(load, text):
    assert load(text).vertices.tolist() == [[0, 0], [1500.5, 0], [0, 2000]]


ISLANDS = collection(
    feature(geometry("Polygon", [OTHER]), NAME="Outpost", sovereign="Côte", code=7),
    feature(geometry("Polygon", [CLOSED]), NAME="Côte", sovereign="Côte", iso="CT", code=8),
    feature(geometry("MultiPolygon", [[OTHER], [CLOSED]]), NAME="Isles"),
)


@pytest.mark.parametrize("wanted", [1, "1", "côte", "Co\u0302te", "CT", "code=8", "Isles:1", "2:1"])
def test_a_feature_is_picked_by_index_name_or_property(load, wanted):
    polygon = load(ISLANDS, feature=wanted)
    assert polygon.vertices.tolist() == RING
    assert polygon.name == ("Isles" if ":" in str(wanted) else "Côte")


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        (None, r"3 shapes; pick one with --feature: 0 \(Outpost\), 1"),
        ("Outpots", "did you mean 'Outpost'"),
        ("sovereign=Côte", "2 features match"),
        (3, "no feature matches"),
        ("Isles:2", "no part 2"),
    ],
)
def test_an_unclear_choice_of_feature_is_refused(load, wanted, message):
    with pytest.raises(InputError, match=message):
        load(ISLANDS, feature=wanted)


@pytest.mark.parametrize(
    "source",
    [RING, np.array(CLOSED), shapely.Polygon(RING), shapely.LinearRing(RING), FORMS["GeoJSON with z"]],
)
def test_python_objects_load(source):
    assert load_polygon(source).vertices.tolist() == RING


@pytest.mark.slow
@SEEDED
@given(
    seed=st.integers(0, 999),
    columns=st.sampled_from(["xy", "yx", "ixy", "zyix"]),
    style=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", " .", " ,", "|."]),
    title=st.sampled_from(["", "Hall of 1999\n\n", "# 1 2\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    closed=st.booleans(),
    offset=st.sampled_from([0, -1e7]),
)
def test_any_table_style_gives_back_the_exact_vertices(
    load, seed, columns, style, title, encoding, closed, offset
):
    rng = np.random.default_rng(seed)
    count = rng.integers(3, 12)
    points = rng.uniform(1, 9, count) * np.exp(2j * np.pi * np.arange(count) / count)
    ring = (np.column_stack([points.real, points.imag]) + offset).tolist()
    rows = [{"x": x, "y": y, "z": 1.5, "i": i} for i, (x, y) in enumerate(ring + ring[:closed])]
    lines = [columns.upper(), *([str(row[key]).replace(".", style[1]) for key in columns] for row in rows)]
    text = title + "\r\n".join(map(style[0].join, lines))
    assert load(text, encoding=encoding).vertices.tolist() == ring


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@settings(SEEDED, max_examples=400)
@given(
    st.sampled_from(list(FORMS.values())),
    st.integers(0, 200),
    st.integers(0, 9),
    st.text('[]{}(),;#"\n 01.-/exy', max_size=4),
)
def test_a_damaged_file_gives_a_simple_polygon_or_one_line(load, form, at, cut, insert):
    text = form if isinstance(form, str) else json.dumps(form)
    at %= len(text)
    try:
        polygon = load(text[:at] + insert + text[at + cut :])
    except InputError as error:
        message = str(error)
    else:
        message = shapely.is_valid_reason(shapely.Polygon(polygon.vertices))
        assert message == "Valid Geometry"
    assert len(message.splitlines()) == 1

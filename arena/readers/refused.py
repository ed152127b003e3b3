"""Files that people bring and Outrook does not read, so that each is refused by its name."""

from __future__ import annotations

import re

from arena.errors import InputError
from arena.readers.source import Source

_GIS = "export GeoJSON or WKT"
_PLAN = "export the floor plan as SVG, WKT or a PNG image"
_ROS = "save the map with map_saver, and give its YAML file"
_IMAGE = "save it as an image whose free cells are white"

# How a file starts, what it is, and what to do.
_BINARY = [
    (rb"\x00\x00\x27\x0a", "an ESRI shapefile", _GIS),
    (rb"SQLite format 3", "a GeoPackage or another SQLite database", _GIS),
    (rb"fgb\x03", "a FlatGeobuf file", _GIS),
    (rb"PAR1[\x00-\x1f]", "a Parquet file", _GIS),
    (rb"(?:\x01[\x02-\x07]\x00\x00|\x00\x00\x00\x00[\x02-\x07])", "well-known binary (WKB)", _GIS),
    (rb"PK\x03\x04", "a ZIP archive, such as a workbook or KMZ", "unpack it, or export CSV or GeoJSON"),
    (rb"\xd0\xcf\x11\xe0", "an Office document", "export CSV"),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd", "a compressed file", "unpack it"),
    (rb"%PDF-", "a PDF document", _PLAN),
    (rb"%!PS", "a PostScript drawing", _PLAN),
    (rb"AC10\d\d\x00|AutoCAD Binary DXF", "an AutoCAD drawing", _PLAN),
    (rb"ply\r?\n|glTF|OFF\r?\n|solid\b.*\s+facet ", "a 3D mesh", _PLAN),
    (rb"# \.PCD|LASF", "a point cloud", _PLAN),
    (rb"#ROSBAG|\x89MCAP", "a ROS bag", _ROS),
    (rb"# Octomap OcTree", "an OctoMap", _ROS),
    (rb"\x93NUMPY", "a NumPy array", "load it in Python and pass the points to load_polygon"),
    (rb"MATLAB \d\.\d MAT|\x89HDF", "a MATLAB or HDF5 file", "export CSV"),
    (rb"\x80[\x02-\x05]", "a Python pickle", "export JSON or CSV"),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the file itself with `git lfs pull`"),
]
_TEXT = [
    (r"\A<(?s:.*?)(?<=<)kml\b", "KML", _GIS),
    (r"\A<(?s:.*?)(?<=<)(?:gml:|gpx\b|osm\b)", "GML, GPX or OpenStreetMap XML", _GIS),
    (r"\A<(?s:.*?)(?<=<)(?:sdf|world|robot)\b", "a Gazebo world or robot model", _ROS),
    (r"\A<(?s:.*?)(?<=<)(?:html|HTML)\b", "a web page", "download the raw file that it shows"),
    (r"\A<", "XML other than SVG", "export SVG, GeoJSON, WKT or CSV"),
    (r"^ *0\nSECTION\n *2\n", "a DXF drawing", _PLAN),
    (r"^f(?: +\d+[/\d]*){3,} *$", "a Wavefront OBJ mesh", _PLAN),
    (r"\A\$MeshFormat|^Point *\(\d+\) *= *\{", "a Gmsh file", _PLAN),
    (r"\Aversion [\d.]+\s+\d+\s+\S+\.map\s", "a Moving AI scenario", "give the .map file that it names"),
    (r"\A0[01]0[036][0-9A-Fa-f]{60}", "well-known binary (WKB) in hexadecimal", _GIS),
    (r"(?i)\Ancols\s+\d+\s+nrows\s", "an ESRI raster", _IMAGE),
    (r"\A(?:[01](?:[,; \t]?[01]){4,}[,; \t]*(?:\n|\Z)){4}", "a grid of 0s and 1s", _IMAGE),
    (
        r"\A(?=[^\n]*\n[#@T]*\.)(?:[.#@T]{3,}(?:\n|\Z)){3}",
        "a grid of characters without a header",
        "for a Moving AI map, put the lines `type octile`, `height H`, `width W` and `map` above it",
    ),
]


def refuse_binary(source: Source) -> None:
    for pattern, kind, advice in _BINARY:
        if re.match(pattern, source.data[:1024]):
            raise InputError(f"it is {kind}, which is not read; {advice}")


def refuse_text(source: Source) -> None:
    for pattern, kind, advice in _TEXT:
        if re.search(pattern, source.head, re.MULTILINE):
            raise InputError(f"it is {kind}, which is not read; {advice}")

"""The .poly files that cut areas out of OpenStreetMap. They share only their suffix with Triangle's."""

from __future__ import annotations

import re

from arena.errors import InputError
from arena.readers.geojson import read_geometry
from arena.readers.outline.nesting import nest
from arena.readers.source import Outline, Source, check_vertex_count

_ENDING = re.compile(r"\sEND\s+END\s*\Z")


def read_osmosis(source: Source) -> Outline | None:
    if not _ENDING.search(source.text[-200:]):
        return None
    check_vertex_count(source.text.count("\n") // 2)
    lines = [(number, line.strip()) for number, line in enumerate(source.text.split("\n"), 1) if line.strip()]
    rings: list[list[tuple[float, float]]] = []
    inside = False
    for number, line in lines[1:-1]:
        if line == "END":
            inside = False
        elif not inside:  # the ring's name
            inside = True
            rings.append([])
        else:
            try:
                x, y = map(float, line.split())
            except ValueError:
                raise InputError(f"line {number} ({line!r:.60}) should be x and y, or END") from None
            rings[-1].append((x, y))
    return read_geometry(nest(rings), source.feature)._replace(coordinates="customary")

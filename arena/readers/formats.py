"""The registry of file formats."""

from __future__ import annotations

from collections.abc import Callable

from arena.readers.geojson import read_json
from arena.readers.image import read_image
from arena.readers.movingai import read_movingai
from arena.readers.osmosis import read_osmosis
from arena.readers.pol import read_pol
from arena.readers.refused import refuse_binary, refuse_text
from arena.readers.ros import read_ros
from arena.readers.source import Outline, Source
from arena.readers.svg import read_svg
from arena.readers.table import read_table
from arena.readers.triangle import read_triangle
from arena.readers.wkt import read_wkt

# Each returns None for a file that is not of its format. They go by the content, since people name files as
# they please. What none of them takes is read as a table.
FORMATS: tuple[Callable[[Source], Outline | None], ...] = (
    read_image,
    refuse_binary,
    read_json,
    read_svg,
    read_ros,
    read_movingai,
    refuse_text,
    read_wkt,
    read_triangle,
    read_osmosis,
    read_pol,
)


def read_source(source: Source) -> Outline:
    for read in FORMATS:
        if (outline := read(source)) is not None:
            return outline
    return read_table(source)

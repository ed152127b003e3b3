"""A grid of the Moving AI path-finding benchmarks."""

from __future__ import annotations

import re

import numpy as np

from arena.errors import InputError
from arena.readers.outline.grid import check_cell_count, trace_grid
from arena.readers.source import Outline, Source

_HEADER = re.compile(
    r"^(?P<fields>(?:[ \t]*+(?:type|height|width)[ \t]++\w++\s*\n){2,3})[ \t]*+map[ \t]*+$",
    re.IGNORECASE | re.MULTILINE,
)
# Ground, swamp and the League of Robot Runners' stations (E, S) can be walked.
# Trees, water and what is out of bounds cannot.
_FREE, _BLOCKED = ".GSE", "@OTW#"


def read_movingai(source: Source) -> Outline | None:
    if not _HEADER.search(source.head) or not (header := _HEADER.search(source.text)):
        return None
    words = header["fields"].lower().split()
    fields = dict(zip(words[::2], words[1::2], strict=True))
    if fields.get("type") == "hex":
        raise InputError("it is a grid of hexagons, and only squares are read")
    if not all(re.fullmatch(r"[1-9][0-9]{0,8}", fields.get(key, "")) for key in ("width", "height")):
        raise InputError("a Moving AI map must give its height and width as whole numbers above 0")
    width, height = int(fields["width"]), int(fields["height"])
    check_cell_count(width, height)
    rows = source.text[header.end() :].split(maxsplit=height)
    if len(rows) != height:
        raise InputError(
            f"its height is {height}, but {len(rows) if len(rows) < height else 'more'} rows follow"
        )
    for number, row in enumerate(rows, 1):
        if strange := re.search(f"[^{_FREE}{_BLOCKED}]", row):
            raise InputError(
                f"row {number} of the grid has {strange[0]!r}, which is neither free ({_FREE}) "
                f"nor blocked ({_BLOCKED})"
            )
        if len(row) != width:
            raise InputError(f"its width is {width}, but row {number} of the grid has {len(row)} cells")
    cells = np.frombuffer("".join(rows).encode(), np.uint8).reshape(height, width)
    return trace_grid(np.isin(np.arange(256), list(_FREE.encode()))[cells], source.feature, on_paper=False)

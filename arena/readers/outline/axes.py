"""The names that tables and JSON give to x and y."""

from __future__ import annotations

import re
from collections.abc import Sequence

from arena.errors import InputError

_UNIT = re.compile(r"[(\[][^()\[\]]*+[)\]]")
_LONGITUDE = {"lon", "long", "lng", "longitude"}
# Names of x and y, in order of preference.
_AXIS_NAMES = [
    ({"x"}, {"y"}),
    ({"easting", "eastings"}, {"northing", "northings"}),
    (_LONGITUDE, {"lat", "latitude"}),
    ({"e", "east"}, {"n", "north"}),
]
# These count only as a whole name, since a title may well read "North wing, east side".
_COMPASS = {"e", "east", "n", "north"}


def without_units(text: str) -> str:
    return _UNIT.sub("", text)


def find_axes(names: Sequence[str]) -> tuple[int, int] | None:
    """Which of these column names are x and y: such as "X (m)", "POINT_X", "easting" or "Longitude"."""
    words = [_words(name) for name in names]
    for x_names, y_names in _AXIS_NAMES:
        xs, ys = _columns(words, x_names), _columns(words, y_names)
        if xs and ys and not {*xs} & {*ys}:
            if len(xs) > 1 or len(ys) > 1:
                listed = ", ".join(f"{names[index]!r:.30}" for index in sorted(xs + ys)[:6])
                raise InputError(f"several columns could be x or y ({listed}); keep one of each")
            return xs[0], ys[0]
    return None


def are_geographic(names: Sequence[str]) -> bool:
    """Whether the columns that `find_axes` finds are longitude and latitude."""
    axes = find_axes(names)
    return axes is not None and bool(_LONGITUDE.intersection(_words(names[axes[0]])))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", without_units(name).lower().replace("coord", " "))


def _columns(words: list[list[str]], axis: set[str]) -> list[int]:
    """The columns that are named for the axis, or else those whose names mention it."""
    named = [index for index, name in enumerate(words) if len(name) == 1 and name[0] in axis]
    return named or [index for index, name in enumerate(words) if (axis - _COMPASS).intersection(name)]

"""Art-gallery .pol files: a count and that many x y pairs for each ring. Line breaks mean nothing."""

from __future__ import annotations

from arena.errors import InputError
from arena.readers.geojson import read_geometry
from arena.readers.outline.nesting import nest
from arena.readers.source import Outline, Source, check_vertex_count, is_index
from arena.readers.table.lines import content_lines
from arena.readers.table.numbers import decimal_mark, is_number, to_float

_Words = list[tuple[int, str]]


def read_pol(source: Source) -> Outline | None:
    """Under another suffix, each ring must be on one line. With a pair to a line, it is a table."""
    lines = content_lines(source.text)[0]
    first = lines[0][1].split(maxsplit=8) if lines else []
    if not first or not is_index(first[0]) or (len(first) == 2 and len(lines) > 1):
        return None
    declared = source.suffix == ".pol"
    if not declared and (len(first) < 7 or int(first[0]) < 3 or not all(map(is_number, first[:7]))):
        return None
    check_vertex_count(sum(line.count(" ") + line.count("\t") for _, line in lines) // 8)
    words = [(number, word) for number, line in lines for word in line.split()]
    check_vertex_count(len(words) // 2)
    try:
        rings = _rings(words)
    except InputError:
        # An even row of plain numbers is all the coordinates, and several rows are a table.
        if declared or any("/" in word for word in first) or (len(lines) == 1 and len(words) % 2):
            raise
        return None
    mark = decimal_mark([word for ring in rings for word in ring], " ")
    values = [[to_float(word, mark, number) for number, word in ring] for ring in rings]
    return read_geometry(nest([list(zip(v[::2], v[1::2], strict=True)) for v in values]), source.feature)


def _rings(words: _Words) -> list[_Words]:
    """The outer ring may be followed by the number of holes, or by the holes at once."""
    outer = _ring(words, 0)
    at = 1 + len(outer)
    if at == len(words):
        return [outer]
    try:
        holes = _rings_from(words, at + 1)
    except InputError:
        holes = None
    if holes is not None and words[at][1] == str(len(holes)):
        return [outer, *holes]
    try:
        return [outer, *_rings_from(words, at)]
    except InputError:
        if holes and is_index(words[at][1]):
            raise InputError(f"it announces {words[at][1]} holes, but {len(holes)} follow") from None
        raise InputError(
            f"its count of {len(outer) // 2} vertices needs {len(outer)} numbers, "
            f"but {len(words) - 1} follow, and the rest are not whole rings"
        ) from None


def _rings_from(words: _Words, at: int) -> list[_Words]:
    rings = []
    while at < len(words):
        rings.append(_ring(words, at))
        at += 1 + len(rings[-1])
    return rings


def _ring(words: _Words, at: int) -> _Words:
    line, word = words[at]
    if not is_index(word) or int(word) < 3:
        raise InputError(f"line {line} has {word!r:.40} where a count of 3 or more vertices should be")
    numbers = words[at + 1 : at + 1 + 2 * int(word)]
    if len(numbers) < 2 * int(word):
        raise InputError(
            f"its count of {word} vertices needs {2 * int(word)} numbers, but {len(numbers)} follow"
        )
    return numbers

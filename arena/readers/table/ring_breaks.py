"""Where the rows of a table pass from one ring to the next.

Some breaks are plain, such as a count or the word "hole". Others are hints, such as a blank row or a comment,
which people also put within a ring. Geometry decides those, and a doubt is always reported.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from arena.errors import InputError
from arena.geometry.rings import as_ring, simple_shape
from arena.readers.outline.nesting import nest

# How strongly a break is marked. Blank rows count 1 each, up to `BLANKS`.
BLANKS, COLUMN, COMMENT, PLAIN = 3, 4, 5, 6

Points = Sequence[tuple[float, float]]
Parts = list[list[Any]]


class Break(NamedTuple):
    strength: int
    line: int


def split_rings(points: Points, breaks: Mapping[int, Break]) -> tuple[Parts, tuple[str, ...]]:
    """The parts of a multipolygon, and notes. A break is keyed by the index of the point after it."""
    # From the finest cut to the coarsest, which has only the plain breaks.
    levels = sorted({each.strength for each in breaks.values()} | {PLAIN})
    cuts = [sorted(at for at, each in breaks.items() if each.strength >= level) for level in levels]
    cuts = [cut for cut in cuts if cut == cuts[-1] or min(map(len, _pieces(points, cut))) >= 3]
    if len(cuts) == 1:
        return nest(_pieces(points, cuts[0])), _joined(points, breaks, cuts[0])
    nestings = [(cut, _nested(points, cut)) for cut in cuts]
    whole = [(cut, parts) for cut, parts in nestings if parts and len(parts) == 1]
    if not whole:
        return next((parts for _, parts in nestings if parts), None) or nest(_pieces(points, cuts[0])), ()
    cut, parts = whole[0]
    if doubted := sorted({*cut} - {*whole[-1][0]}):
        line = breaks[doubted[0]].line
        return parts, (
            f"line {line} is taken to start another ring; if it does not, remove the break above it",
        )
    return parts, _joined(points, breaks, cut)


def _pieces(points: Points, cut: list[int]) -> list[Points]:
    return [points[start:end] for start, end in pairwise([0, *cut, len(points)])]


def _nested(points: Points, cut: list[int]) -> Parts | None:
    try:
        if not cut:
            simple_shape(as_ring(points, "it"), "it")
        return nest(_pieces(points, cut))
    except InputError:
        return None


def _joined(points: Points, breaks: Mapping[int, Break], cut: list[int]) -> tuple[str, ...]:
    """A note on the strongest break that was passed over with room for a ring on each side."""
    if len(breaks) == len(points) - 1 and len({each.strength for each in breaks.values()}) == 1:
        return ()  # every row is set apart alike
    doubts = [
        breaks[at]
        for start, end in pairwise([0, *cut, len(points)])
        for at in range(start + 3, end - 2)
        if at in breaks
    ]
    if not doubts:
        return ()
    line = max(doubts, key=lambda each: each.strength).line
    return (
        f"the rows from line {line} on are joined to those above as one ring, since they make no obstacle "
        "in it; to start another ring there, put the word `ring` on a line between",
    )


def closings(points: Points, starts: set[int]) -> list[int]:
    """The points that follow a ring's return to its first vertex, where there is room for another ring."""
    found, first = [], 0
    for at in range(1, len(points) - 2):
        if at in starts:
            first = at
        elif at - first > 3 and points[at - 1] == points[first] != points[at]:
            found.append(first := at)
    return found

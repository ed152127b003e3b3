"""Witnesses, and their check in exact arithmetic.

A place on the wall is a number: 3 is vertex 3, and 3.25 is a quarter of the way on to vertex 4. Places count
counter-clockwise, and go on round the ring in both directions.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from arena.errors import InputError
from arena.polygon import Polygon

Chord = tuple[float, float]
Point = tuple[int, int]


@dataclass(frozen=True)
class Witness:
    """Why a polygon is in a family.

    Attributes:
        chords: pairs of places, (left, right). In a sweep or a walk, these are its two ends step by step,
            and the wall from left up to right is what they have passed. In the other families there is one
            pair: the vertices at which the two chains meet.
        backward: in a never-backward polygon, the direction that neither chain takes.
    """

    family: str
    chords: tuple[Chord, ...]
    backward: tuple[float, float] | None = None


def witness_fault(polygon: Polygon, witness: Witness) -> str | None:
    """Why the witness does not prove that the polygon is in its family, or None if it does."""
    check_open_family(witness.family)
    numbers = [*(place for chord in witness.chords for place in chord), *(witness.backward or ())]
    if polygon.holes:
        return "the polygon has obstacles"
    if not witness.chords or not all(map(math.isfinite, numbers)):
        return "it has no chord, or a number that is not finite"
    if not all(left < right < left + len(polygon) for left, right in witness.chords):
        return "a chord's ends are out of order"
    ring = _Ring(polygon, witness)
    return next(filter(None, (check(ring, witness) for check in _CHECKS[witness.family])), None)


def check_open_family(family: str) -> None:
    if family not in OPEN_FAMILIES:
        raise InputError(f"unknown family {family!r}: choose from {', '.join(OPEN_FAMILIES)}")


class _Ring:
    """The wall, magnified until its vertices and the witness's places have whole coordinates."""

    def __init__(self, polygon: Polygon, witness: Witness) -> None:
        rows = [tuple(map(Fraction, row)) for row in polygon.vertices.tolist()]
        self._parts = max(Fraction(place).denominator for chord in witness.chords for place in chord)
        scale = self._parts * max(value.denominator for row in rows for value in row)
        self._vertices = [(int(x * scale), int(y * scale)) for x, y in rows]
        self.size = len(rows)

    def vertex(self, index: int) -> Point:
        return self._vertices[index % self.size]

    def at(self, place: float) -> Point:
        index, part = divmod(int(Fraction(place) * self._parts), self._parts)
        (x, y), (dx, dy) = self.vertex(index), self.edge(index)
        return x + dx * part // self._parts, y + dy * part // self._parts

    def edge(self, index: int) -> Point:
        return _minus(self.vertex(index + 1), self.vertex(index))

    def chains(self, chord: Chord) -> tuple[list[Point], list[Point]]:
        """The edges of both walks from the chord's first vertex to its second."""
        start, end = map(int, chord)
        back = [_minus((0, 0), self.edge(index - 1)) for index in range(start + self.size, end, -1)]
        return [self.edge(index) for index in range(start, end)], back


def _minus(a: Point, b: Point) -> Point:
    return a[0] - b[0], a[1] - b[1]


def _cross(a: Point, b: Point) -> int:
    return a[0] * b[1] - a[1] * b[0]


def _turn(a: Point, b: Point, c: Point) -> int:
    return _cross(_minus(b, a), _minus(c, a))


def _parallel(a: Point, b: Point) -> bool:
    return _cross(a, b) == 0 and a[0] * b[0] + a[1] * b[1] > 0


def _between(low: float, high: float) -> range:
    """The vertices strictly between two places."""
    return range(math.floor(low) + 1, math.ceil(high))


def _whole_way(ring: _Ring, witness: Witness) -> str | None:
    """The ends start by cutting off one vertex, keep to one edge in each step, and stop one vertex short."""
    first, last = witness.chords[0], witness.chords[-1]
    if len(_between(*first)) != 1 or len(_between(last[1] - ring.size, last[0])) != 1:
        return "it does not run from one end of the polygon to another"
    for number, step in enumerate(pairwise(witness.chords)):
        if any(_between(min(places), max(places)) for places in zip(*step, strict=True)):
            return f"step {number} skips a vertex"
    return None


def _one_way(ring: _Ring, witness: Witness) -> str | None:
    """An end may pause. In a sweep every inequality is strict, so a slight change makes it creep instead."""
    for number, (before, after) in enumerate(pairwise(witness.chords)):
        if after[0] > before[0] or after[1] < before[1]:
            return f"step {number} goes back"
    return None


def _lines_separate(ring: _Ring, witness: Witness) -> str | None:
    """Each chord's line has just the passed vertices behind it, and so meets the polygon in the chord alone.

    A vertex's side is linear in the line's coefficients, so this also holds for every blend of two
    consecutive lines. Those blends are the sweep's motion.
    """
    for number, (left, right) in enumerate(witness.chords):
        a, b = ring.at(left), ring.at(right)
        behind = [-_turn(a, b, ring.vertex(index)) for index in _between(left, right)]
        ahead = [_turn(a, b, ring.vertex(index)) for index in _between(right - ring.size, left)]
        if not behind or not ahead or min(behind + ahead) <= 0:
            return f"the line of chord {number} meets the polygon elsewhere too"
    return None


def _triangles_tile(ring: _Ring, witness: Witness) -> str | None:
    """The right end steps, then the left, and each step covers a triangle.

    The triangles' sides add up to the wall. So if none is clockwise, they tile the polygon, and the two ends
    see each other throughout.
    """
    first, last = witness.chords[0], witness.chords[-1]
    ends = [(ring.at(left), ring.at(right)) for left, right in witness.chords]
    ends.insert(0, (ring.vertex(math.floor(first[0]) + 1),) * 2)
    ends.append((ring.vertex(math.floor(last[1]) + 1),) * 2)
    for number, ((left, right), (new_left, new_right)) in enumerate(pairwise(ends)):
        if _turn(left, right, new_right) < 0 or _turn(left, new_right, new_left) < 0:
            return f"the two ends lose sight of each other near chord {number}"
    return None


def _two_chains(ring: _Ring, witness: Witness) -> str | None:
    if len(witness.chords) != 1 or any(place % 1 for place in witness.chords[0]):
        return "it must be one pair of vertices"
    return None


def _reflex_then_convex(ring: _Ring, witness: Witness) -> str | None:
    start, end = map(int, witness.chords[0])
    turns = [
        _cross(ring.edge(index - 1), ring.edge(index)) for index in range(start + 1, start + ring.size + 1)
    ]
    if any(turn > 0 for turn in turns[: end - start - 1]) or any(
        turn < 0 for turn in turns[end - start - 1 :]
    ):
        return "the first chain is not reflex, or the second is not convex"
    return None


def _under_half_a_turn(ring: _Ring, witness: Witness) -> str | None:
    for edges in ring.chains(witness.chords[0]):
        if not any(all(_cross(a, b) > 0 or _parallel(a, b) for b in edges) for a in edges):
            return "a chain's directions span half a turn or more"
    return None


def _never_backward(ring: _Ring, witness: Witness) -> str | None:
    x, y = map(Fraction, witness.backward or (0, 0))
    backward = x.numerator * y.denominator, y.numerator * x.denominator
    if backward == (0, 0):
        return "it names no direction"
    if any(_ever_faces(edges, backward) for edges in ring.chains(witness.chords[0])):
        return "a chain faces backward, along an edge or in turning"
    return None


def _ever_faces(edges: Sequence[Point], way: Point) -> bool:
    return any(_parallel(edge, way) for edge in edges) or any(
        _cross(a, b) * _cross(a, way) > 0 and _cross(a, b) * _cross(way, b) > 0 for a, b in pairwise(edges)
    )


_CHECKS: dict[str, tuple[Callable[[_Ring, Witness], str | None], ...]] = {
    "strictly-sweepable": (_whole_way, _one_way, _lines_separate),
    "sweepable": (_whole_way, _lines_separate),
    "straight-walkable": (_whole_way, _one_way, _triangles_tile),
    "spiral": (_two_chains, _reflex_then_convex),
    "weakly-monotone": (_two_chains, _under_half_a_turn),
    "never-backward": (_two_chains, _never_backward),
}
OPEN_FAMILIES = tuple(_CHECKS)

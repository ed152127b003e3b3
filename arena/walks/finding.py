"""Looking for a witness. What is found is checked exactly. Finding none proves nothing."""

from __future__ import annotations

import cmath
import itertools
import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from arena.geometry.arrays import Points, as_points, following, preceding
from arena.polygon import Polygon
from arena.walks.witness import Chord, Witness, check_open_family, witness_fault

Floats = NDArray[np.float64]

# A doubled area under this may have the wrong sign.
_DOUBT = 1e-9
# Places are multiples of one over this, so that adding laps of the ring is exact.
_PARTS = 2**30
# Where a range of directions is sampled.
_SHARES = np.array([0.01, 0.25, 0.5, 0.75, 0.99])


def find_witness(polygon: Polygon, family: str) -> Witness | None:
    """A checked witness that the polygon is in one of `OPEN_FAMILIES`. The cost is cubic in its vertices."""
    check_open_family(family)
    found = _FINDERS[family](as_points(polygon.local), family)
    return next((witness for witness in found if witness_fault(polygon, witness) is None), None)


def _cross(a: Points, b: Points) -> Floats:
    return (a.conj() * b).imag


def _turns(ring: Points) -> Floats:
    """The angle by which the wall turns left at each vertex."""
    return np.angle((following(ring) - ring) / (ring - preceding(ring)))


def _spirals(ring: Points, family: str) -> Iterator[Witness]:
    turns = _turns(ring)
    convex = np.flatnonzero(turns > _DOUBT).tolist()
    for start, end in zip(convex, [*convex[1:], convex[0] + len(ring)], strict=True):
        yield Witness(family, ((start, end),))


def _ranges(ring: Points) -> Iterator[tuple[int, int, Floats, Floats]]:
    """Each pair of vertices, with the unwound directions of both walks from the first to the second."""
    n = len(ring)
    headings = cmath.phase(ring[0] - ring[-1]) + np.cumsum(np.tile(_turns(ring), 2))
    for start in range(n):
        for end in range(start + 1, start + n):
            yield start, end, headings[start:end], headings[end : start + n] - math.pi


def _splits(ring: Points, family: str) -> Iterator[Witness]:
    for start, end, one, other in _ranges(ring):
        if np.ptp(one) < math.pi and np.ptp(other) < math.pi:
            yield Witness(family, ((start, end),))


def _headings(ring: Points, family: str) -> Iterator[Witness]:
    for start, end, one, other in _ranges(ring):
        low, high = min(one.min(), other.min()), max(one.max(), other.max())
        if high - low < 2 * math.pi - _DOUBT:
            backward = -cmath.rect(1, (low + high) / 2)
            yield Witness(family, ((start, end),), (backward.real, backward.imag))


def _vertex_chords(ring: Points) -> Iterator[Chord]:
    """Chords with an end at a vertex whose lines meet the wall only twice: a few for each way to part it."""
    n = len(ring)
    for vertex in range(n):
        others = np.roll(ring, -vertex)[1:] - ring[vertex]
        angles = np.sort(np.angle(others) % math.pi)
        gaps = np.diff(angles, append=angles[0] + math.pi)
        ways = np.exp(1j * (angles[:, None] + gaps[:, None] * _SHARES)[gaps > _DOUBT].ravel())
        sides = _cross(ways[:, None], others)
        changes = np.diff(sides > 0, axis=1)
        for row in np.flatnonzero(changes.sum(axis=1) == 1):
            edge = int(changes[row].argmax())
            before, after = sides[row, edge : edge + 2]
            place = vertex + 1 + edge + round(before / (before - after) * _PARTS) / _PARTS
            if place % 1:
                yield vertex, place
                yield place % n, vertex + n - place // n * n


def _sweeps(ring: Points, family: str) -> Iterator[Witness]:
    """A line can move directly between any two such chords that end on the same two edges."""
    n, chords = len(ring), list(_vertex_chords(ring))
    on_edges = defaultdict(list)
    for chord in chords:
        for left, right in _edges_under(chord):
            lap = left // n * n
            on_edges[left - lap, right - lap].append((chord[0] - lap, chord[1] - lap))

    def onward(chord: Chord) -> Iterator[Chord]:
        for left, right in _edges_under(chord):
            lap = left // n * n
            for low, high in on_edges[left - lap, right - lap]:
                if family == "sweepable" or (low + lap <= chord[0] and high + lap >= chord[1]):
                    yield low + lap, high + lap

    if path := _shortest([chord for chord in chords if _passed(*chord) == 1], onward, n):
        yield Witness(family, path)


def _edges_under(chord: Chord) -> Iterator[tuple[int, int]]:
    left, right = (range(math.ceil(place) - 1, math.floor(place) + 1) for place in chord)
    return itertools.product(left, right)


def _passed(low: float, high: float) -> int:
    return math.ceil(high) - math.floor(low) - 1


def _stops(ring: Points) -> list[float]:
    """Where a walker may stop: vertices, middles of edges, and the places that reflex vertices point at."""
    edges, turns = following(ring) - ring, _turns(ring)
    places = [np.arange(0, len(ring), 0.5)]
    for vertex in np.flatnonzero(turns < 0):
        rays = edges[vertex - 1] * np.exp(1j * (math.pi + turns[vertex]) * _SHARES)[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            far = _cross(ring - ring[vertex], edges) / _cross(rays, edges)
            part = _cross(ring - ring[vertex], rays) / _cross(rays, edges)
        far[~((far > _DOUBT) & (part >= 0) & (part < 1))] = np.inf
        hit = far.argmin(axis=1)
        places.append((hit + part[np.arange(len(rays)), hit])[np.isfinite(far.min(axis=1))])
    return np.unique(np.round(np.concatenate(places) * _PARTS) / _PARTS % len(ring)).tolist()


def _walks(ring: Points, family: str) -> Iterator[Witness]:
    """One walker at a time goes on to the next stop, over a triangle that is not clockwise."""
    n, stops = len(ring), _stops(ring)
    places = [stop + lap for lap in (-n, 0, n, 2 * n) for stop in stops]
    after, before = dict(itertools.pairwise(places)), dict(itertools.pairwise(places[::-1]))
    at = dict(zip(places, np.interp(places, np.arange(n), ring, period=n).tolist(), strict=True))

    def ahead(chord: Chord, place: float) -> bool:
        left = at[chord[0]]
        return bool(((at[chord[1]] - left).conjugate() * (at[place] - left)).imag > -_DOUBT)

    def onward(chord: Chord) -> Iterator[Chord]:
        left, right = chord
        for new, place in (((left, after[right]), after[right]), ((before[left], right), before[left])):
            to_go = _passed(new[1] - n, new[0])
            if ahead(chord, place) and (to_go > 1 or ahead(new, math.floor(new[1]) + 1)):
                yield new

    if path := _shortest(
        [(before[v], after[v]) for v in np.flatnonzero(_turns(ring) > 0).tolist()], onward, n
    ):
        yield Witness(family, path)


def _shortest(starts: list[Chord], onward: Callable[[Chord], Iterator[Chord]], n: int) -> tuple[Chord, ...]:
    """Breadth first, to a chord with one vertex still ahead."""
    paths: deque[tuple[Chord, ...]] = deque((start,) for start in starts)
    seen = {(left % n, right - left) for left, right in starts}
    while paths:
        path = paths.popleft()
        if _passed(path[-1][1] - n, path[-1][0]) == 1:
            return path
        for left, right in onward(path[-1]):
            if (left % n, right - left) not in seen:
                seen.add((left % n, right - left))
                paths.append((*path, (left, right)))
    return ()


_FINDERS = {
    "strictly-sweepable": _sweeps,
    "sweepable": _sweeps,
    "straight-walkable": _walks,
    "spiral": _spirals,
    "weakly-monotone": _splits,
    "never-backward": _headings,
}

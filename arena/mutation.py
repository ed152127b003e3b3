"""Small random changes to a polygon, for searching over shapes that no generator draws."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from arena.assumptions import area_holds, feature_size_holds, in_general_position
from arena.errors import InputError
from arena.families import check_family, monotone_axis, scallop_center
from arena.families.centers import center_fault
from arena.generators.outline import FEATURE, Rng, feature_size, log_uniform
from arena.geometry.arrays import Points, as_pairs, as_points, following
from arena.geometry.chains import allowed_backtrack, backtracking
from arena.polygon import Polygon
from arena.rules import TOLERANCE

# A parent this large, or larger, gains no vertices.
MAX_GROWTH = 80

# Changes tried before giving up.
ATTEMPTS = 200

# Tries of one kind of change before another is picked. Without them, removals, which seldom fail, would
# wear every polygon down to a triangle.
PERSISTENCE = 5

# No change aims at a gap or an offset finer than this, where the game's tolerance would start to matter.
FINEST = 1e-6

_RECOGNISERS = {"monotone": monotone_axis, "scallop": scallop_center}


def stays_within(parent: Polygon, child: Polygon, family: str | None) -> bool:
    """Whether `child` is in `family` and meets every assumption that `parent` meets.

    A family of None is any polygon. A scallop's own `center`, if it has one, must be valid.
    """
    if family is not None:
        check_family(family)
    checks = (feature_size_holds, in_general_position, area_holds)  # the cheapest first
    met = [holds for holds in checks if holds(parent)]
    try:
        if child.walls_touch or (family is not None and _RECOGNISERS[family](child) is None):
            return False
        return all(holds(child) for holds in met)
    except InputError:  # its centre is wrong, or it is too pinched to triangulate
        return False


def mutate(polygon: Polygon, family: str | None, rng: Rng, near: Sequence[float] | None = None) -> Polygon:
    """A changed copy for which `stays_within` holds, or the polygon itself if no change could be found.

    A monotone polygon stays monotone along the same axis, and a scallop comes back with a valid `center`.

    Args:
        family: "monotone", "scallop", or None for any polygon. One with obstacles keeps at least one.
        near: an (x, y) point in the polygon's coordinates. Vertices close to it are changed more often.

    Raises:
        InputError: the polygon is not in the family.
    """
    axis, center = _sweep(polygon, family)
    rings = [as_points(ring) for ring in (polygon.vertices, *polygon.holes)]
    points, firsts = np.concatenate(rings), np.cumsum([0, *map(len, rings)])
    odds = np.ones(len(points)) if near is None else 1 / (1 + np.abs(points - complex(*near)) ** 2)
    odds = np.cumsum(odds)
    changes = _CHANGES + _OBSTACLE_CHANGES if polygon.holes else _CHANGES
    least = 1 - TOLERANCE if feature_size_holds(polygon) else FINEST
    for attempt in range(ATTEMPTS):
        if attempt % PERSISTENCE == 0:
            change = changes[rng.integers(len(changes))]
        vertex = int(odds.searchsorted(rng.random() * odds[-1]))
        chosen = int(firsts.searchsorted(vertex, "right")) - 1
        draft = Draft(rings, chosen, axis, center)
        change(draft, vertex - int(firsts[chosen]), rng)
        changed = draft.points()
        if min(map(len, draft.rings)) < 3 or len(changed) > max(len(points), MAX_GROWTH):
            continue
        if draft.center == center and np.array_equal(changed, points):
            continue
        if (family is not None and not draft.keeps_sweep()) or feature_size(changed) < least:
            continue
        try:
            child = draft.as_polygon(polygon.name)
        except InputError:
            continue
        if stays_within(polygon, child, family):
            return child
    return polygon


def _sweep(polygon: Polygon, family: str | None) -> tuple[complex, complex | None]:
    """The axis and, for a scallop, the centre in the polygon's own coordinates."""
    if family is None:
        return 1 + 0j, None
    check_family(family)
    found = _RECOGNISERS[family](polygon)
    if found is None:
        raise InputError(f"{polygon.name} is not a {family} polygon, so it cannot be mutated as one")
    if family == "monotone":
        return found, None
    return 1 + 0j, complex(*(polygon.center or polygon.to_input(found)))


class Draft:
    """A polygon being changed, with its sweep: a centre if there is one, else an axis.

    Attributes:
        rings: the outer ring and then the holes.
        chosen: the index of `ring`, the one that most changes work on.
    """

    def __init__(self, rings: list[Points], chosen: int, axis: complex, center: complex | None) -> None:
        self.rings, self.chosen = [ring.copy() for ring in rings], chosen
        self.axis, self.center = axis, center

    @property
    def ring(self) -> Points:
        return self.rings[self.chosen]

    @ring.setter
    def ring(self, ring: Points) -> None:
        self.rings[self.chosen] = ring

    def points(self) -> Points:
        return np.concatenate(self.rings)

    def transform(self, function: Callable[[Any], Any]) -> None:
        """Applies a function of points to every ring and to the centre."""
        self.rings = [function(ring) for ring in self.rings]
        self.center = None if self.center is None else complex(function(np.array([self.center]))[0])

    def up(self, point: complex) -> complex:
        """The unit vector along the sweep line through a point."""
        if self.center is None:
            return self.axis * 1j
        return (point - self.center) / abs(point - self.center)

    def neighbours(self, i: int) -> tuple[complex, complex]:
        return self.ring[i - 1], self.ring[(i + 1) % len(self.ring)]

    def nearby(self, i: int, rng: Rng) -> complex:
        """Another vertex, usually one of the nearest."""
        points = self.points()
        order = np.argsort(np.abs(points - self.ring[i]))
        return points[order[min(int(rng.geometric(0.35)), len(order) - 1)]]

    def insert_after(self, i: int, *points: complex) -> None:
        self.ring = np.concatenate((self.ring[: i + 1], points, self.ring[i + 1 :]))

    def keeps_sweep(self) -> bool:
        if self.center is not None:
            return center_fault(self.ring, self.center) is None
        places = ((self.ring - self.ring[0]) * self.axis.conjugate()).real
        return bool(backtracking(places).max() < allowed_backtrack(self.ring))

    def as_polygon(self, name: str) -> Polygon:
        center = None if self.center is None else (self.center.real, self.center.imag)
        return Polygon(as_pairs(self.rings[0]), name, center, map(as_pairs, self.rings[1:]))


def _offset(rng: Rng, low: float, high: float) -> float:
    """A length of either sign, of any order of magnitude in the range."""
    return math.copysign(log_uniform(rng, low, high), rng.random() - 0.5)


def _hair(rng: Rng) -> float:
    """Nothing at all, or very little."""
    return 0.0 if rng.random() < 0.4 else _offset(rng, FINEST, 0.05)


def _heading(rng: Rng) -> complex:
    return cmath.rect(1, rng.uniform(0, 2 * math.pi))


def _along(vector: complex, direction: complex) -> float:
    return (vector * direction.conjugate()).real


def nudge(draft: Draft, i: int, rng: Rng) -> None:
    draft.ring[i] += log_uniform(rng, 0.003, 0.5) * _heading(rng)


def jump(draft: Draft, i: int, rng: Rng) -> None:
    """Anywhere between its neighbours in the sweep, and well up or down."""
    before, after = draft.neighbours(i)
    foot = before + (after - before) * rng.random()
    draft.ring[i] = foot + draft.up(foot) * rng.normal(0, 2.5)


def slide(draft: Draft, i: int, rng: Rng) -> None:
    """Along its own sweep line."""
    draft.ring[i] += draft.up(draft.ring[i]) * _offset(rng, 0.05, 3)


def shift_run(draft: Draft, i: int, rng: Rng) -> None:
    """Moves a few consecutive vertices together, so that a tooth keeps its shape."""
    run = (i - 1 + np.arange(rng.integers(2, 5))) % len(draft.ring)
    draft.ring[run] += log_uniform(rng, 0.05, 1.5) * _heading(rng)


def add_vertex(draft: Draft, i: int, rng: Rng) -> None:
    foot = draft.ring[i] + (draft.neighbours(i)[1] - draft.ring[i]) * rng.random()
    draft.insert_after(i, foot + draft.up(foot) * _offset(rng, 0.1, 3))


def remove_vertex(draft: Draft, i: int, rng: Rng) -> None:
    draft.ring = np.delete(draft.ring, i)


def add_tooth(draft: Draft, i: int, rng: Rng) -> None:
    """A tooth or a spike on the edge that leaves the vertex, from that vertex or from a foot of its own."""
    start, edge = draft.ring[i], draft.neighbours(i)[1] - draft.ring[i]
    own_foot = rng.random() < 0.5
    first = rng.random() if own_foot else 0.0
    last = first + (1 - first) * log_uniform(rng, 0.01, 0.9)
    feet = [start + edge * along for along in (first, rng.uniform(first, last), last)]
    rises = (rng.normal(0, 0.3), _offset(rng, 1, 5), _offset(rng, 0.3, 1.5))
    points = [foot + draft.up(foot) * rise for foot, rise in zip(feet, rises, strict=True)]
    draft.insert_after(i, *(points if own_foot else points[1:]))


def remove_tooth(draft: Draft, i: int, rng: Rng) -> None:
    draft.ring = np.delete(draft.ring, (i - 1 + np.arange(rng.integers(2, 4))) % len(draft.ring))


def sharpen(draft: Draft, i: int, rng: Rng) -> None:
    """Draws both neighbours towards the vertex's sweep line."""
    across, keep = draft.up(draft.ring[i]) * 1j, log_uniform(rng, 0.02, 0.8)
    for j in (i - 1, (i + 1) % len(draft.ring)):
        width = _along(draft.ring[j] - draft.ring[i], across)
        if abs(width) * keep > FINEST:
            draft.ring[j] -= across * width * (1 - keep)


def align_height(draft: Draft, i: int, rng: Rng) -> None:
    """Makes it level with another vertex, in that vertex's frame or in a third one's."""
    other = draft.nearby(i, rng)
    up = draft.up(other if rng.random() < 0.5 else draft.nearby(i, rng))
    draft.ring[i] -= up * _along(draft.ring[i], up)  # two steps, so that equal heights are exactly equal
    draft.ring[i] += up * (_along(other, up) + _hair(rng))


def align_place(draft: Draft, i: int, rng: Rng) -> None:
    """Puts it on another vertex's sweep line, or half a step or a whole step from it."""
    other = draft.nearby(i, rng)
    across = draft.up(other) * 1j
    distance = (0, 0, 0, 0.5, -0.5, 1, -1)[rng.integers(7)]
    draft.ring[i] -= across * _along(draft.ring[i], across)
    draft.ring[i] += across * (_along(other, across) + distance + _hair(rng))


def pull_to_feature_size(draft: Draft, i: int, rng: Rng) -> None:
    other = draft.nearby(i, rng)
    draft.ring[i] = other + FEATURE * (draft.ring[i] - other) / abs(draft.ring[i] - other)


def pinch(draft: Draft, i: int, rng: Rng) -> None:
    """Slides it along its sweep line until it almost touches the opposite wall."""
    up = draft.up(draft.ring[i])
    tails = (draft.points() - draft.ring[i]) * up.conjugate()
    heads = (np.concatenate([following(ring) for ring in draft.rings]) - draft.ring[i]) * up.conjugate()
    crossing = tails.imag * heads.imag < 0  # which leaves out its own two walls
    tails, heads = tails[crossing], heads[crossing]
    if len(tails):
        walls = tails.real + (heads.real - tails.real) * tails.imag / (tails.imag - heads.imag)
        wall = walls[np.abs(walls).argmin()]
        draft.ring[i] += up * (wall - math.copysign(log_uniform(rng, 1e-4, 0.5), wall))


def stretch(draft: Draft, i: int, rng: Rng) -> None:
    """Stretches or shears everything. Such a map keeps both families."""
    pivot, up = complex(draft.ring[i]), draft.up(draft.ring[i])
    wider, taller, shear = math.exp(rng.normal(0, 0.12)), math.exp(rng.normal(0, 0.2)), rng.normal(0, 0.15)

    def stretched(points: Points) -> Points:
        local = (points - pivot) * up.conjugate()
        return pivot + up * (taller * local.real + (shear + 1j * wider) * local.imag)

    draft.transform(stretched)
    _rescale(draft, pivot, max(1, FEATURE / feature_size(draft.points())) if rng.random() < 0.5 else 1)


def tighten(draft: Draft, i: int, rng: Rng) -> None:
    """Shrinks everything towards a feature size of 1."""
    factor = max(FEATURE / feature_size(draft.points()), 0.5)
    if factor < 0.999:
        _rescale(draft, complex(draft.ring[i]), factor)


def _rescale(draft: Draft, pivot: complex, factor: float) -> None:
    draft.transform(lambda points: pivot + (points - pivot) * factor)


def move_center(draft: Draft, i: int, rng: Rng) -> None:
    if draft.center is not None:
        room = float(np.abs(draft.ring - draft.center).min())
        draft.center += room * log_uniform(rng, 0.01, 1) * _heading(rng)


def bend(draft: Draft, i: int, rng: Rng) -> None:
    """Opens or closes a scallop like a fan."""
    if draft.center is not None:
        spokes = draft.ring - draft.center
        angles = np.angle(spokes * spokes[i].conjugate())
        draft.ring = draft.center + spokes * np.exp(1j * angles * rng.normal(0.02, 0.1))


def move_obstacle(draft: Draft, i: int, rng: Rng) -> None:
    """Shifts it, and half the time turns and resizes it too."""
    if draft.chosen:
        middle = draft.ring.mean()
        twist = 1 if rng.random() < 0.5 else cmath.exp(complex(*rng.normal(0, 0.3, 2)))
        draft.ring = middle + (draft.ring - middle) * twist + log_uniform(rng, 0.05, 3) * _heading(rng)


def add_obstacle(draft: Draft, i: int, rng: Rng) -> None:
    """A triangle or a square, a few steps from the vertex."""
    sides, radius = int(rng.integers(3, 5)), rng.uniform(0.75, 1.5)
    middle = draft.ring[i] + (radius + rng.uniform(1, 4)) * _heading(rng)
    draft.rings.append(middle + radius * _heading(rng) * np.exp(-2j * np.pi * np.arange(sides) / sides))


def remove_obstacle(draft: Draft, i: int, rng: Rng) -> None:
    if draft.chosen and len(draft.rings) > 2:
        del draft.rings[draft.chosen]


# How often each change is tried, relative to the others.
CHANGES: dict[Callable[[Draft, int, Rng], None], int] = {
    nudge: 4,
    jump: 3,
    slide: 3,
    shift_run: 2,
    add_vertex: 3,
    remove_vertex: 3,
    add_tooth: 3,
    remove_tooth: 1,
    sharpen: 2,
    align_height: 3,
    align_place: 2,
    pull_to_feature_size: 2,
    pinch: 1,
    stretch: 1,
    tighten: 1,
    move_center: 2,
    bend: 1,
}
_CHANGES = [change for change, weight in CHANGES.items() for _ in range(weight)]
_OBSTACLE_CHANGES = [*4 * [move_obstacle], *2 * [add_obstacle], remove_obstacle]

"""Plug-in pursuers unlike the paper's and unlike each other. None tells a search her frame or her modes."""

from __future__ import annotations

import cmath
import math

import numpy as np

from pursuers.plugins.views import Map, Point, Seen


def _pair(point: complex) -> Point:
    return point.real, point.imag


def _step(polygon: Map, here: Point, goal: Point) -> Point:
    """A step along the shortest path."""
    corner = goal if polygon.sees(here, goal) else polygon.shortest_path(here, goal)[1]
    way = complex(*corner) - complex(*here)
    return corner if abs(way) <= 1 else _pair(complex(*here) + way / abs(way))


class _FromFirstVertex:
    def __init__(self, polygon: Map) -> None:
        self.polygon = polygon

    def start(self) -> Point:
        return _pair(complex(*self.polygon.vertices[0]))


class Rook(_FromFirstVertex):
    """In a rectangle, keeps `offset` short of him along the first wall, and gains on him with the rest."""

    offset = 0.5

    def __init__(self, polygon: Map) -> None:
        super().__init__(polygon)
        self.corner, along, far = (complex(*vertex) for vertex in polygon.vertices[:3])
        self.axis = cmath.rect(1, cmath.phase(along - self.corner))
        self.size = (far - self.corner) / self.axis

    def move(self, seen: Seen) -> Point:
        her, him = ((complex(*p) - self.corner) / self.axis for p in (seen.position, seen.evader or (0, 0)))
        gap = him - her
        step = gap / abs(gap)
        if abs(gap) > 2:
            across = max(-1.0, min(1.0, gap.real - math.copysign(self.offset, gap.real)))
            step = complex(across, math.copysign(math.sqrt(1 - across**2), gap.imag))
        x, y = _pair(her + step)
        inside = complex(min(max(x, 0), self.size.real), min(max(y, 0), self.size.imag))
        return _pair(self.corner + inside * self.axis)


class CloseRook(Rook):
    offset = 0.3


class Interceptor(_FromFirstVertex):
    """In a convex room, aims ahead of him by half the distance between them."""

    def move(self, seen: Seen) -> Point:
        now, before = seen.evader or seen.position, seen.evader_before or seen.position
        lead = max(0.0, math.dist(now, seen.position) - 2) / 2
        goal = _pair(complex(*now) + lead * (complex(*now) - complex(*before)))
        return _step(self.polygon, seen.position, goal if self.polygon.sees(now, goal) else now)


class Watchman(_FromFirstVertex):
    """Visits every `stride`-th vertex, and leaves her round for as long as she has a lead."""

    stride, post = 1, 0
    lead: Point | None = None

    def move(self, seen: Seen) -> Point:
        self.lead = seen.evader or (None if self.lead == seen.position else self.lead)
        posts = self.polygon.vertices[:: self.stride]
        if math.dist(seen.position, posts[self.post]) < 1e-9:
            self.post = (self.post + 1) % len(posts)
        return _step(self.polygon, seen.position, self.lead or _pair(complex(*posts[self.post])))


class HastyWatchman(Watchman):
    stride = 3


class Diarist(Watchman):
    """Keeps a list of everywhere that she has been."""

    def __init__(self, polygon: Map) -> None:
        super().__init__(polygon)
        self.diary: list[Point] = []

    def move(self, seen: Seen) -> Point:
        self.diary.append(seen.position)
        return super().move(seen)


class Surveyor(Watchman):
    """Looks up in a table of 10,000 entries whether to pause. She does not say that it never changes."""

    def __init__(self, polygon: Map) -> None:
        super().__init__(polygon)
        self.pauses = {(x, y): (x + y) % 7 == 0 for x in range(100) for y in range(100)}

    def move(self, seen: Seen) -> Point:
        if seen.evader and self.pauses.get((int(seen.evader[0]), int(seen.evader[1]))):
            return seen.position
        return super().move(seen)


class DeclaredSurveyor(Surveyor):
    constants = ("pauses",)


class Strategist(Watchman):
    """When she sees him, weighs 16 steps of hers against 16 of his. She spends her time in her own code."""

    STEPS = tuple(cmath.rect(0.999, turn * math.tau / 16) for turn in range(16))

    def move(self, seen: Seen) -> Point:
        goal = super().move(seen)
        if not seen.evader:
            return goal
        her, him = complex(*seen.position), complex(*seen.evader)
        best = min(self.STEPS, key=lambda step: max(abs(him + reply - her - step) for reply in self.STEPS))
        return _pair(her + best) if self.polygon.sees(seen.position, _pair(her + best)) else goal


class BeliefGrid(_FromFirstVertex):
    """Keeps the points of a grid at which he could be, and makes for him, or else for the nearest of them."""

    def __init__(self, polygon: Map) -> None:
        super().__init__(polygon)
        (left, bottom), (right, top) = polygon.vertices.min(axis=0), polygon.vertices.max(axis=0)
        grid = (np.arange(left + 0.5, right)[:, None] + 1j * np.arange(bottom + 0.5, top)).ravel()
        self.points = np.array([point for point in grid if polygon.sees(_pair(point), _pair(point))])
        self.near = np.abs(self.points[:, None] - self.points) < 1.5
        self.near.flags.writeable = False  # so that it is not copied with her memory
        self.possible = np.ones(len(self.points), bool)

    def move(self, seen: Seen) -> Point:
        if seen.evader:
            self.possible = np.abs(self.points - complex(*seen.evader)) < 1.5
            return _step(self.polygon, seen.position, seen.evader)
        hidden = np.array([not self.polygon.sees(seen.position, _pair(point)) for point in self.points])
        self.possible = self.near[self.possible].any(axis=0) & hidden
        if not self.possible.any():
            self.possible = hidden
        places = self.points[self.possible]
        if not len(places):
            return seen.position
        nearest = complex(places[np.abs(places - complex(*seen.position)).argmin()])
        return _step(self.polygon, seen.position, _pair(nearest))

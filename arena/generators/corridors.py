"""Sweepable, straight-walkable and weakly monotone polygons, built on the motion that is their witness.

A line is moved along, and at each station one vertex is put on it, in the left wall or the right. A draft may
cross itself or be crowded: `arena.generators.witnessed` then asks for another.
"""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from arena.generators.outline import Rng
from arena.geometry.arrays import Points
from arena.walks import Witness

LEFT, RIGHT = 1, -1

Witnessed = tuple[Points, Witness]


class _Station(NamedTuple):
    foot: complex
    heading: complex  # a unit vector at right angles to the line
    side: int
    offset: float  # of the vertex, along the line to the left


class _Corridor:
    """Lays stations along a path of about the length that gives the area."""

    def __init__(self, rng: Rng, area: float, widths: tuple[float, float]) -> None:
        self.rng, self.half = rng, rng.uniform(*widths) * (area / 100) ** 0.25
        self.left_to_go = area / (1.5 * self.half)
        self.foot, self.angle, self.side = 0j, 0.0, int(rng.choice([LEFT, RIGHT]))
        self.stations: list[_Station] = []
        self.put(self.half * rng.uniform(-1, 1))

    def move(self, length: float, turn: float = 0.0) -> None:
        self.foot += cmath.rect(length, self.angle + turn / 2)
        self.angle += turn
        self.left_to_go -= length

    def put(self, outwards: float) -> None:
        self.stations.append(_Station(self.foot, cmath.rect(1, self.angle), self.side, self.side * outwards))

    def tooth(self, base: float, tip: float, widest: float = 1.8) -> None:
        """Three vertices on one wall: a tooth, or a pocket if its tip is further out than its base."""
        width, share = self.rng.uniform(0.5, widest), self.rng.uniform(0.15, 0.85)
        stagger = self.rng.choice([-0.5, 0.5]) * math.sqrt(max(0.1, 1.1 - width**2))
        self.put(base + stagger)
        self.move(width * share)
        self.put(tip)
        self.move(width * (1 - share))
        self.put(base - stagger)

    def feature(self) -> None:
        """A tooth, a pocket or a plain corner, mostly on the other wall than the last."""
        rng, kind = self.rng, self.rng.random()
        self.side *= -1 if rng.random() < 0.75 else 1
        if kind < 0.6:
            self.tooth(self.half * rng.uniform(0.8, 1.4), self.half * rng.uniform(-0.45, 0.25))
        elif kind < 0.75:
            self.tooth(self.half * rng.uniform(0.3, 0.7), self.half * rng.uniform(1.6, 2.8), widest=2.5)
        else:
            self.put(self.half * rng.uniform(0.8, 1.4))

    def finish(self) -> list[_Station]:
        self.move(self.rng.uniform(1, 3))
        self.put(self.half * self.rng.uniform(-1, 1))
        return self.stations

    def wind(self, swing: tuple[float, float], pivots: float = 0.0) -> list[_Station]:
        """Turn left and right by turns, each time until the heading is `swing` degrees from the first.

        The line turns about centres outside the corridor. With the chance `pivots`, it turns about a point
        inside instead, between two teeth, which leaves a pocket with a narrow mouth.
        """
        rng, way = self.rng, int(self.rng.choice([LEFT, RIGHT]))
        limit = math.radians(rng.uniform(*swing))
        while self.left_to_go > 2:
            gap = rng.uniform(1, 3)
            if rng.random() < pivots:
                self._pivot(gap + self.half / 2, -way, rng.uniform(0.7, 1.7))
            else:
                self.move(gap, way * min(gap / (self.half * rng.uniform(1.3, 2)), limit - way * self.angle))
                self.feature()
            if way * self.angle >= limit - 1e-9:
                way, limit = -way, math.radians(rng.uniform(*swing))
        return self.finish()

    def _pivot(self, gap: float, side: int, turn: float) -> None:
        self.side = side
        for length, angle in ((gap, 0.0), (0.05, -side * turn)):
            self.move(length, angle)
            self.tooth(self.half * self.rng.uniform(1.2, 2.2), self.rng.uniform(0.1, 1), widest=1.2)
        self.left_to_go -= self.half * turn
        self.move(self.half)


def strictly_sweepable(rng: Rng, area: float) -> Witnessed:
    """The sweep's centre changes sides at every bend."""
    return _joined(_confined(_Corridor(rng, area, (2, 3.4)).wind((20, 60))), "strictly-sweepable")


def sweepable(rng: Rng, area: float) -> Witnessed:
    """While the line turns about a point inside, one of its ends goes back along the wall."""
    return _joined(_confined(_Corridor(rng, area, (1.4, 2.6)).wind((15, 50), pivots=0.35)), "sweepable")


def straight_walkable(rng: Rng, area: float) -> Witnessed:
    """A snake, whose bends are too long for a whole line to follow."""
    return _joined(_Corridor(rng, area, (1.5, 2.8)).wind((80, 200)), "straight-walkable")


def weakly_monotone(rng: Rng, area: float) -> Witnessed:
    """Each wall is monotone in a direction of its own, so their teeth lean as in a herringbone."""
    corridor = _Corridor(rng, area, (2, 3.6))
    while corridor.left_to_go > 2:
        corridor.move(rng.uniform(0.5, 2.5))
        corridor.feature()
    stations, lean = corridor.finish(), rng.uniform(0.3, 1.2)
    points = np.array([at.foot + at.offset * (1j + at.side * lean) for at in stations])
    right, left = _walls(stations)
    return points[right + left[-2:0:-1]], Witness("weakly-monotone", ((0, len(right) - 1),))


def _confined(stations: list[_Station]) -> list[_Station]:
    """Slides each vertex along its line until it is ahead of all earlier lines and behind all later ones."""
    feet, headings = np.array([station[:2] for station in stations]).T
    confined = []
    for number, station in enumerate(stations):
        forwards = headings.conj() * np.sign(number - np.arange(len(stations)))
        lead, gain = ((station.foot - feet) * forwards).real - 0.01, (1j * station.heading * forwards).real
        low = np.max(-lead[gain > 1e-9] / gain[gain > 1e-9], initial=-np.inf)
        high = np.min(-lead[gain < -1e-9] / gain[gain < -1e-9], initial=np.inf)
        confined.append(station._replace(offset=min(max(station.offset, low), high)))
    return confined


def _walls(stations: list[_Station]) -> tuple[list[int], list[int]]:
    """The stations of the right wall and of the left. The first and the last are in both."""
    last = len(stations) - 1
    right, left = (
        [0, *(k for k in range(1, last) if stations[k].side == side), last] for side in (RIGHT, LEFT)
    )
    return right, left


def _joined(stations: list[_Station], family: str) -> Witnessed:
    """The ring, and at each station the chord from its vertex to where its line meets the other wall."""
    points = np.array([at.foot + 1j * at.heading * at.offset for at in stations])
    right, left = _walls(stations)

    def place(wall: list[int], number: int) -> float:
        edge = sum(station <= number for station in wall) - 1
        start, end = ((points[wall[edge : edge + 2]] - points[number]) / stations[number].heading).real
        return edge + (round(1024 * start / (start - end)) / 1024 if start < 0 < end else 0.0)

    chords = tuple((-place(left, number), place(right, number)) for number in range(1, len(stations) - 1))
    return points[right + left[-2:0:-1]], Witness(family, chords)

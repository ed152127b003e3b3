"""The referee's account of what one robot sees: her range, her cone, and any part of his body.

Floats only choose points of his body to look at: one for each stretch of directions that no corner divides,
and one at each division. Each is then graded exactly. The cone's edges are not rational, so it alone is
graded in floats, whose error is far below the tolerance.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from arena.referee.culling import SAFE_GAP
from arena.referee.exact import Sight, Walls, within
from arena.rules import TOLERANCE, Rules

# The body, the range and the cone are made this much larger, so that whatever grazes them is looked at.
_SLACK = 1.5 * TOLERANCE
_PAIRS_AT_ONCE = 20_000


def graded(excess: float) -> Sight:
    """The grade of something that is past its limit by so much."""
    return Sight((excess <= 2 * TOLERANCE) + (excess <= TOLERANCE / 100))


def views(
    walls: Walls,
    rules: Rules,
    eyes: NDArray[np.float64],
    headings: NDArray[np.float64],
    his: NDArray[np.float64],
) -> list[Sight]:
    """Whether a robot at each pose sees him at each point."""
    cases, order = np.unique(np.column_stack([eyes, headings, his]), axis=0, return_inverse=True)
    with np.errstate(invalid="ignore", over="ignore"):
        near = (
            np.hypot(*(cases[:, :2] - cases[:, 3:]).T) <= rules.sight_limit + rules.evader_radius + SAFE_GAP
        )
    found = np.full(len(cases), Sight.OUTSIDE, object)
    lines = walls.sights(cases[near, :2], cases[near, 3:])
    for index, line in zip(np.flatnonzero(near), lines, strict=True):
        x, y, heading, *him = cases[index].tolist()
        found[index] = line and min(line, _covered(rules, (x, y), heading, him))
        if rules.evader_radius and found[index] is not Sight.INSIDE and math.isfinite(x + y):
            found[index] = max(found[index], _body(walls, rules, complex(x, y), heading, complex(*him)))
    return list(map(Sight, found[order.ravel()]))


def _covered(rules: Rules, eye: Sequence[float], heading: float, point: Sequence[float]) -> Sight:
    """Whether a point is in her range and her cone."""
    grade = Sight.INSIDE if rules.sight_range is None else within(eye, point, rules.sight_range)
    if rules.field_of_view is None:
        return grade
    away, bearing = cmath.polar(complex(point[0] - eye[0], point[1] - eye[1]))
    beyond = abs(math.remainder(bearing - heading, math.tau)) - rules.field_of_view / 2
    return min(grade, graded(away * math.sin(min(max(beyond, 0.0), math.pi / 2))))


def _body(walls: Walls, rules: Rules, eye: complex, heading: float, centre: complex) -> Sight:
    radius, limit = rules.evader_radius + _SLACK, rules.sight_limit + _SLACK
    (away, bearing), here, there = cmath.polar(centre - eye), _pair(eye), _pair(centre)
    if away <= radius:
        return within(here, there, rules.evader_radius)
    spread = math.asin(radius / away)
    if math.hypot(limit, radius) < away:
        spread = 2 * math.asin(math.sqrt(max(0.0, radius**2 - (away - limit) ** 2) / (4 * away * limit)))
    divisions = [-spread, spread]
    if rules.field_of_view is not None:
        ahead, half = math.remainder(heading - bearing, math.tau), rules.field_of_view / 2
        if abs(ahead) - half - spread > SAFE_GAP:
            return Sight.OUTSIDE
        divisions += [math.remainder(ahead + side * half, math.tau) for side in (-1, 1)]
    ends = walls.beside(eye, centre, radius)
    angles = np.unique(np.append(divisions, np.angle((ends - eye) / (centre - eye))).clip(-spread, spread))
    # Only a stretch of some width is sure: the kernel does not look through a gap of none.
    sure = np.append(np.diff(angles) > TOLERANCE, np.zeros(len(angles), bool))
    angles = np.append((angles[:-1] + angles[1:]) / 2, angles)
    reach = np.minimum(away * np.cos(angles), np.where(sure, rules.sight_limit, limit))
    points = eye + reach * np.exp(1j * (bearing + angles))
    # The walls nearest to either player hide the most, so few points are left for the others.
    ends = ends[np.argsort(np.minimum(np.abs(ends[:, 0] - eye), np.abs(ends[:, 0] - centre)))]
    best, uncut, tried = Sight.OUTSIDE, np.arange(len(points)), 0
    while tried < len(ends) and len(uncut):
        count = max(8, _PAIRS_AT_ONCE // len(uncut))
        uncut, tried = uncut[~_clearly_cut(eye, points[uncut], ends[tried : tried + count])], tried + count
    for index in uncut:
        point, most = _pair(points[index]), Sight.INSIDE if sure[index] else Sight.GRAZING
        grade = min(most, _covered(rules, here, heading, point), within(point, there, rules.evader_radius))
        if grade > best:
            best = max(best, min(grade, *walls.sights(np.array([here]), np.array([point]))))
    return best


def _clearly_cut(
    eye: complex, points: NDArray[np.complex128], walls: NDArray[np.complex128]
) -> NDArray[np.bool_]:
    """Whether the line to each point crosses some wall, well away from the ends of both."""

    def straddle(first: NDArray[np.float64], second: NDArray[np.float64]) -> NDArray[np.bool_]:
        return (np.minimum(first, second) < -SAFE_GAP) & (np.maximum(first, second) > SAFE_GAP)

    rays, (start, end) = np.exp(-1j * np.angle(points - eye))[:, None], walls.T
    along = np.exp(-1j * np.angle(end - start))
    across_ray = straddle(((start - eye) * rays).imag, ((end - eye) * rays).imag)
    across_wall = straddle(((eye - start) * along).imag, ((points[:, None] - start) * along).imag)
    return np.asarray((across_ray & across_wall).any(axis=1))


def _pair(point: complex) -> tuple[float, float]:
    return float(point.real), float(point.imag)

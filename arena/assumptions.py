"""The assumptions under which the paper proves its theorems (its section 1.2)."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from arena.chains import Points, as_points, following, preceding
from arena.families import monotone_axis, once_per_polygon, scallop_center
from arena.polygon import Polygon
from arena.rules import STEP, TOLERANCE

# Directions between vertices are compared in blocks of about this many, which fit the processor's cache.
_BLOCK = 1 << 16


@dataclass(frozen=True)
class Assumptions:
    """How a polygon stands against the theorems' assumptions.

    Attributes:
        feature_size_holds: no two vertices are nearer than one step.
        general_position: no three vertices are collinear, to within the tolerance. In a polygon that is a
            scallop but not monotone, the centre counts as a vertex.
        area_holds: the area is at least the geodesic diameter. The straight-line `diameter` would not do: a
            thin zigzag passes that test and takes quadratic time to walk.
    """

    min_feature: float
    feature_size_holds: bool
    general_position: bool
    area: float
    diameter: float
    geodesic_diameter: float
    area_holds: bool

    @property
    def hold(self) -> bool:
        return self.feature_size_holds and self.general_position and self.area_holds

    @property
    def failures(self) -> tuple[str, ...]:
        """A short phrase for each assumption that fails, for labelling results."""
        phrases = {
            "feature size under 1": self.feature_size_holds,
            "not in general position": self.general_position,
            "area under geodesic diameter": self.area_holds,
        }
        return tuple(phrase for phrase, holds in phrases.items() if not holds)

    def to_dict(self) -> dict[str, Any]:
        return {**asdict(self), "hold": self.hold, "failures": list(self.failures)}


@once_per_polygon
def check_assumptions(polygon: Polygon) -> Assumptions:
    from arena.geodesic import geodesic_diameter

    return Assumptions(
        min_feature=polygon.min_feature,
        feature_size_holds=feature_size_holds(polygon),
        general_position=in_general_position(polygon),
        area=polygon.area,
        diameter=polygon.diameter,
        geodesic_diameter=geodesic_diameter(polygon),
        area_holds=area_holds(polygon),
    )


def feature_size_holds(polygon: Polygon) -> bool:
    return polygon.min_feature >= STEP - TOLERANCE


@once_per_polygon
def area_holds(polygon: Polygon) -> bool:
    if polygon.area >= polygon.local_shape.length / 2:  # no shortest path is longer than this
        return True
    from arena.geodesic import geodesic_diameter

    return polygon.area >= geodesic_diameter(polygon) - TOLERANCE


@once_per_polygon
def in_general_position(polygon: Polygon) -> bool:
    ring = as_points(np.concatenate(polygon.local_rings))
    if _has_collinear_triple(ring, polygon.min_feature):
        return False
    center = scallop_center(polygon) if polygon.center or monotone_axis(polygon) is None else None
    return center is None or not _has_collinear_pair(ring - center)


def _has_collinear_triple(points: Points, min_feature: float) -> bool:
    """Sorts the directions from each point to the later ones, and looks closely only at near ties."""
    n = len(points)
    rows = max(1, _BLOCK // n)
    x, y = points.real.copy(), points.imag.copy()
    doubt = 2 * TOLERANCE / min_feature + 1e-15
    for first in range(0, n - 2, rows):
        dx, dy = x[first:] - x[first : first + rows, None], y[first:] - y[first : first + rows, None]
        np.fill_diagonal(dx, np.nan)  # which sorts last
        # This falls from 1 to -1 over half a turn, never faster than the angle rises, and costs far less.
        directions = dx / np.copysign(np.abs(dx) + np.abs(dy), dy)
        ranked = np.sort(directions, axis=1)[:, :-1]
        ties = np.diff(ranked, append=ranked[:, :1] + 2) <= doubt
        for row in np.flatnonzero(ties.any(axis=1)):
            tied = np.isin(directions[row], ranked[row, ties[row] | preceding(ties[row])])
            if _has_collinear_pair(points[first:][tied] - points[first + row]):
                return True
    return False


def _has_collinear_pair(spokes: Points) -> bool:
    """Whether the end of one spoke lies within the tolerance of the line of a longer one."""
    spokes = spokes[np.argsort(np.angle(spokes) % math.pi)]
    lengths = np.abs(spokes)
    crosses = np.abs((spokes.conj() * following(spokes)).imag)
    return bool((crosses <= TOLERANCE * np.maximum(lengths, following(lengths))).any())

"""The assumptions under which the paper proves its theorems (its section 1.2)."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from arena.families import monotone_axis, once_per_polygon, scallop_center
from arena.geometry.arrays import as_points
from arena.polygon import Polygon
from arena.rules import STEP, TOLERANCE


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
    from arena.geometry.collinear import has_collinear_triple

    points = as_points(np.concatenate(polygon.local_rings))
    if has_collinear_triple(points):
        return False
    center = scallop_center(polygon) if polygon.center or monotone_axis(polygon) is None else None
    return center is None or not has_collinear_triple(np.append(center, points), pivots=1)

"""Recognising the two families of the paper: monotone and scallop polygons."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from functools import wraps
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from arena.errors import InputError
from arena.families.centers import center_fault, find_center
from arena.geometry.arrays import Points, as_points
from arena.geometry.chains import allowed_backtrack, backtracking, reflex_runs
from arena.polygon import Polygon

FAMILIES = ("monotone", "scallop")

# Radians. Rounding in a computed direction stays well under this.
ANGLE_DOUBT = 1e-13

T = TypeVar("T")


def once_per_polygon(function: Callable[[Polygon], T]) -> Callable[[Polygon], T]:
    """Remember a function's result for as long as its polygon lives."""
    results: WeakKeyDictionary[Polygon, T] = WeakKeyDictionary()

    @wraps(function)
    def remembered(polygon: Polygon) -> T:
        if polygon not in results:
            results[polygon] = function(polygon)
        return results[polygon]

    return remembered


def in_family(polygon: Polygon, family: str | None) -> bool:
    """Whether a polygon is in one of `FAMILIES`. None stands for every polygon."""
    return family is None or (monotone_axis if family == "monotone" else scallop_center)(polygon) is not None


def check_family(family: str) -> None:
    if family not in FAMILIES:
        raise InputError(f"unknown polygon family {family!r}: choose {' or '.join(FAMILIES)}")


@once_per_polygon
def monotone_axis(polygon: Polygon) -> complex | None:
    """The unit vector of a direction in which the polygon is monotone, or None.

    Edges may be perpendicular to it. It is exactly 1 if the x axis works, else exactly 1j if the y axis does,
    else the middle of the widest range. A chain that goes backwards by under 1e-10 counts as monotone.
    A polygon with obstacles is in neither family.
    """
    if polygon.holes:
        return None
    for axis, coordinates in zip((1 + 0j, 1j), polygon.vertices.T, strict=True):
        if not backtracking(coordinates).any():
            return axis
    ranges = _axis_ranges(as_points(polygon.local))
    return max(ranges, key=lambda found: found.width).axis if ranges else None


def monotone_ranges(polygon: Polygon) -> list[tuple[float, float]]:
    """Every closed range of monotone directions, in degrees from the x axis, modulo 180.

    Each range's middle is above -90 and at most 90. A single direction has equal ends, and a convex polygon
    gives (-90, 90).
    """
    if polygon.holes:
        return []
    ranges = []
    for axis, width in _axis_ranges(as_points(polygon.local)):
        middle, half = math.degrees(cmath.phase(axis)), math.degrees(width) / 2
        ranges.append((middle - half + 0.0, middle + half + 0.0))
    return sorted(ranges)


@once_per_polygon
def scallop_center(polygon: Polygon) -> complex | None:
    """A sweep centre in local coordinates, or None if the polygon is no scallop.

    It lies strictly outside the convex hull, and both chains are angularly monotone from it. Edges may be
    radial. Centres over a million polygon sizes away are not looked for.

    Raises:
        InputError: the polygon has a `center` of its own, and that is no sweep centre.
    """
    if polygon.holes:
        return None
    ring = as_points(polygon.local)
    if polygon.center is None:
        return find_center(ring)
    center = polygon.to_local(polygon.center)
    fault = center_fault(ring, center, complex(*polygon.origin))
    if fault is not None:
        x, y = polygon.center
        raise InputError(f"({x:g}, {y:g}) is no sweep centre of {polygon.name}: {fault}")
    return center


class _Range(NamedTuple):
    axis: complex  # its middle
    width: float  # radians


def _axis_ranges(ring: Points) -> list[_Range]:
    """The gaps between the open ranges of normals that the reflex runs turn through."""
    runs = reflex_runs(ring)
    if not len(runs.starts):
        return [_Range(1 + 0j, math.pi)]
    edges = runs.heads - runs.tails
    # A run turns clockwise, so its last edge gives the low end of the range it forbids.
    low_edge, high_edge = np.append(runs.starts[1:], len(edges)) - 1, runs.starts
    low = np.angle(edges[low_edge] * 1j) % math.pi
    order = np.argsort(low)
    low, low_edge, high_edge = low[order], low_edge[order], high_edge[order]
    high = low + runs.turning[order]

    # Ranges that overlap by no more than rounding may leave one direction between them.
    doubt = allowed_backtrack(ring) / np.abs(edges) + ANGLE_DOUBT
    reached, reached_surely = _reach(high), _reach(high - doubt[high_edge])
    ranges: list[_Range] = []
    tried = -math.inf
    for gap in np.flatnonzero(reached_surely <= low + doubt[low_edge]):
        width = float(low[gap] - reached[gap])
        if width > ANGLE_DOUBT:
            ranges.append(_Range(_rightwards(cmath.rect(1, low[gap] - width / 2)), width))
            continue
        if low[gap] - tried < ANGLE_DOUBT:
            continue
        tried = low[gap]
        ends = np.concatenate((low_edge, high_edge))
        offsets = (np.concatenate((low, high)) - low[gap] + math.pi / 2) % math.pi - math.pi / 2
        bounding = ends[np.abs(offsets) <= doubt[ends] + doubt[low_edge[gap]]]
        axis = _single_axis(ring, edges[bounding])
        if axis is not None:
            ranges.append(_Range(axis, 0.0))
    return _without_repeats(ranges)


def _reach(high: np.ndarray) -> np.ndarray:
    """For each forbidden range, the highest end of those before it, round the half circle."""
    return np.maximum.accumulate(np.concatenate(([high.max() - math.pi], high[:-1])))


def _without_repeats(ranges: list[_Range]) -> list[_Range]:
    """Drops single directions that are, up to rounding, part of another range."""
    kept: list[_Range] = []
    for found in sorted(ranges, key=lambda found: -found.width):
        if found.width or all(
            abs(cmath.phase((found.axis / other.axis) ** 2)) > other.width + 1e-9 for other in kept
        ):
            kept.append(found)
    return kept


def _rightwards(axis: complex) -> complex:
    """Of an axis and its opposite, the one that points right, or up."""
    flip = axis.imag < 0 if abs(axis.real) < ANGLE_DOUBT else axis.real < 0
    return (-axis if flip else axis) + 0j


def _single_axis(ring: Points, edges: Points) -> complex | None:
    """The normal of the longest of these nearly parallel edges, if the ring is monotone along it.

    Within the limit on a polygon's size, rounding here stays under the allowance, so no exactly monotone
    polygon is refused.
    """
    longest = edges[np.argmax(np.abs(edges))]
    axis = _rightwards(complex(longest * 1j / abs(longest)))
    return axis if backtracking((ring * axis.conjugate()).real).max() < allowed_backtrack(ring) else None

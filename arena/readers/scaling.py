"""Simplifying a ring and choosing its scale."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np
import shapely

from arena import rings
from arena.errors import InputError
from arena.polygon import MAX_DIAMETER, MAX_VERTICES
from arena.rings import Ring

# A game in a polygon that is wider than this is too long to search well.
_WIDE = 10_000
# A suggested simplification aims at a polygon no wider than this.
_PLAYABLE = 1_000


def positive(value: Any, option: str, alternative: str = "") -> float:
    """The value of an option that must be a positive number, perhaps given as text."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 < number < math.inf:
        raise InputError(f"{option} must be a positive number{alternative}, not {value!r:.40}")
    return number


def scale_factor(ring: Ring, scale: float | str | None, name: str) -> float:
    """The factor that the `scale` option asks for."""
    if scale is None:
        return 1.0
    rings.simple_shape(ring, name)  # so that a fault is located in the source's own coordinates
    if isinstance(scale, str) and scale.strip().lower() == "auto":
        _check_auto_width(ring, name)
        return _unit_feature_factor(ring)
    factor = positive(scale, "--scale", ' or "auto"')
    if factor * float(np.abs(ring).max()) > rings.MAX_COORDINATE:
        raise InputError(f"--scale {factor:g} takes {name} past the limit of {rings.MAX_COORDINATE:g}")
    return factor


def _unit_feature_factor(ring: Ring) -> float:
    """The factor that puts the nearest two vertices 1 apart, raised just enough to outweigh rounding."""
    factor, nudge = 1 / rings.min_feature(ring), math.ulp(1.0)
    while rings.min_feature(ring * factor) < 1:
        factor, nudge = factor * (1 + nudge), 2 * nudge
    return factor


def _auto_width(ring: Ring) -> float:
    return rings.diameter(ring) / rings.min_feature(ring)


def _check_auto_width(ring: Ring, name: str) -> None:
    width = _auto_width(ring)
    if width <= _WIDE:
        return
    where = rings.point_text(ring[rings.closest_pair(ring)[0]])
    cause = (
        f"--scale auto makes {name} {width:,.0f} steps across, "
        f"because two vertices near {where} are {rings.min_feature(ring):.2g} apart"
    )
    if width > MAX_DIAMETER:
        raise InputError(f"{cause}, and the limit is {MAX_DIAMETER:,.0f}; {_advice(ring, name)}")
    warnings.warn(f"{cause}; {_advice(ring, name)}", stacklevel=4)


def _advice(ring: Ring, name: str) -> str:
    """The least round tolerance that is seen to make the polygon playable."""
    diameter = rings.diameter(ring)
    exponent = math.floor(math.log10(diameter / _PLAYABLE))
    for tolerance in (float(f"{digit}e{exponent + more}") for more in range(3) for digit in (1, 2, 5)):
        if not diameter / _PLAYABLE / 2 <= tolerance <= diameter / 20:
            continue
        try:
            simple = simplified(ring, tolerance, name)
        except InputError:
            break
        if len(simple) <= MAX_VERTICES and (width := _auto_width(simple)) <= _PLAYABLE:
            return f"--simplify {tolerance:g} gives {len(simple)} vertices and {width:,.0f} steps"
    return "--simplify does not help here, so give --scale a number"


def simplified(ring: Ring, tolerance: float, name: str) -> Ring:
    """A simple ring of some of these vertices, without detail or edges much finer than `tolerance`.

    Douglas-Peucker keeps both ends of a tiny edge when they are the corners of a thin tip, so those are
    merged afterwards. Near vertices that are not neighbours, as at a narrow neck, both stay.
    """
    shape = rings.simple_shape(ring, name)
    if tolerance >= rings.diameter(ring):
        raise InputError(f"--simplify {tolerance:g} is larger than {name} itself; it is in the file's units")
    thinned = shapely.simplify(shape, tolerance, preserve_topology=True)
    if thinned.is_valid:
        ring = rings.as_ring(shapely.get_coordinates(thinned), name)
    keep = np.ones(len(ring), dtype=bool)
    _drop_while_simple(ring, keep, _crowded(ring, tolerance))
    return ring[keep]


def _crowded(ring: Ring, tolerance: float) -> list[int]:
    """The vertices that are within `tolerance` of the last one kept, or of the first on the way back."""
    points, kept = ring.tolist(), [0]
    for index, point in enumerate(points):
        if math.dist(point, points[kept[-1]]) >= tolerance:
            kept.append(index)
    while len(kept) > 1 and math.dist(points[kept[-1]], points[0]) < tolerance:
        kept.pop()
    return sorted({*range(len(ring))} - {*kept})


def _drop_while_simple(ring: Ring, keep: Any, indices: list[int]) -> None:
    """Clear `keep` at these indices, except where the ring would then meet itself."""
    keep[indices] = False
    if keep.sum() >= 3 and shapely.Polygon(ring[keep]).is_valid:
        return
    keep[indices] = True
    if len(indices) > 1:
        _drop_while_simple(ring, keep, indices[: len(indices) // 2])
        _drop_while_simple(ring, keep, indices[len(indices) // 2 :])

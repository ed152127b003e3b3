"""Choosing a map's scale, and noticing a size that is not what the game expects."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np

from arena.errors import InputError
from arena.geometry import rings
from arena.geometry.rings import Ring
from arena.polygon import MAX_DIAMETER, MAX_VERTICES, Polygon
from arena.readers.outline.simplify import simplified
from arena.rules import STEP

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


def scale_factor(walls: list[Ring], scale: float | str | None, name: str) -> float:
    """The factor that the `scale` option asks for."""
    if scale is None:
        return 1.0
    ring = np.concatenate(walls)
    if isinstance(scale, str) and scale.strip().lower() == "auto":
        _check_auto_width(walls, name)
        return _unit_feature_factor(ring)
    factor = positive(scale, "--scale", ' or "auto"')
    if factor * float(np.abs(ring).max()) > rings.MAX_COORDINATE:
        raise InputError(f"--scale {factor:g} takes {name} past the limit of {rings.MAX_COORDINATE:g}")
    return factor


def size_notes(polygon: Polygon, factor: float) -> list[str]:
    """A note for a map so small that any game in it ends at once."""
    if np.ptp(polygon.vertices, axis=0).max() > STEP or polygon.diameter > STEP:
        return []
    scale = float(f"{30 * factor / polygon.diameter:.1g}")
    return [
        f"the map is only {polygon.diameter:.2g} across, smaller than a step; "
        f"--scale {scale:.12g} makes it {polygon.diameter * scale / factor:.0f} steps across"
    ]


def _unit_feature_factor(ring: Ring) -> float:
    """The factor that puts the nearest two vertices 1 apart, raised just enough to outweigh rounding."""
    factor, nudge = 1 / rings.min_feature(ring), math.ulp(1.0)
    while rings.min_feature(ring * factor) < 1:
        factor, nudge = factor * (1 + nudge), 2 * nudge
    return factor


def _auto_width(ring: Ring) -> float:
    return rings.diameter(ring) / rings.min_feature(ring)


def _check_auto_width(walls: list[Ring], name: str) -> None:
    ring = np.concatenate(walls)
    width = _auto_width(ring)
    if width <= _WIDE:
        return
    where = rings.point_text(ring[rings.closest_pair(ring)[0]])
    cause = (
        f"--scale auto makes {name} {width:,.0f} steps across, "
        f"because two vertices near {where} are {rings.min_feature(ring):.2g} apart"
    )
    if width > MAX_DIAMETER:
        raise InputError(f"{cause}, and the limit is {MAX_DIAMETER:,.0f}; {_advice(walls, name)}")
    warnings.warn(f"{cause}; {_advice(walls, name)}", stacklevel=4)


def _advice(walls: list[Ring], name: str) -> str:
    """The least round tolerance that is seen to make the polygon playable."""
    diameter = rings.diameter(walls[0])
    exponent = math.floor(math.log10(diameter / _PLAYABLE))
    for tolerance in (float(f"{digit}e{exponent + more}") for more in range(3) for digit in (1, 2, 5)):
        if not diameter / _PLAYABLE / 2 <= tolerance <= diameter / 20:
            continue
        try:
            simple = np.concatenate(simplified(walls, tolerance, name))
        except InputError:
            break
        if len(simple) <= MAX_VERTICES and (width := _auto_width(simple)) <= _PLAYABLE:
            return f"--simplify {tolerance:g} gives {len(simple)} vertices and {width:,.0f} steps"
    return "--simplify does not help here, so give --scale a number"

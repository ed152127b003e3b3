"""The lattice that the solver's evader lives on."""

from __future__ import annotations

import math

import numpy as np
import shapely

from arena.errors import InputError
from arena.polygon import Polygon
from arena.rules import STEP, TOLERANCE

# A move spans at most this many spacings.
FINEST = 20
MAX_SQUARES = 20_000_000


class Lattice:
    """The points of a polygon whose input coordinates are both multiples of `spacing`.

    Attributes:
        origin: one lattice point, in local coordinates. The others are `origin + spacing * (i + j * 1j)`.
        sites: the points in the polygon, and any that miss it by so little that only the kernel can tell.
        steps: each `i + j * 1j` that is at most his speed long, the longest first and standing still last.
    """

    def __init__(self, polygon: Polygon, spacing: float, speed: float = STEP) -> None:
        if not speed / FINEST <= spacing <= speed:
            raise InputError(
                f"the lattice spacing must be from {speed / FINEST:g} to {speed:g}, not {spacing}"
            )
        self.spacing = float(spacing)
        shift = -polygon.origin % spacing
        self.origin = complex(*shift)
        low = np.floor((polygon.local.min(axis=0) - shift) / spacing)
        high = np.ceil((polygon.local.max(axis=0) - shift) / spacing)
        if np.prod(high - low + 1) > MAX_SQUARES:
            raise InputError(
                f"{polygon.name} spans over {MAX_SQUARES:,} lattice points at spacing {spacing:g}: "
                "choose a wider spacing or a smaller --scale"
            )
        shape = polygon.local_shape.buffer(100 * TOLERANCE, join_style="bevel")
        shapely.prepare(shape)
        xs, ys = (shift[axis] + spacing * np.arange(low[axis], high[axis] + 1) for axis in (0, 1))
        self.sites = np.concatenate([x + 1j * ys[shapely.intersects_xy(shape, x, ys)] for x in xs])

        reach = np.arange(-math.ceil(speed / spacing), math.ceil(speed / spacing) + 1)
        steps = (reach[:, None] + 1j * reach).ravel()
        steps = steps[np.abs(steps * spacing) ** 2 <= speed * (speed + TOLERANCE / 16)]
        self.steps = steps[np.argsort(-np.abs(steps), kind="stable")]

"""From any source to a checked, scaled polygon."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from arena import rings
from arena.files import parse_json, read_text
from arena.polygon import Polygon


def load_polygon(
    source: Any,
    *,
    scale: float | str | None = None,
    simplify: float | None = None,
    feature: int | str | None = None,
    center: Sequence[float] | None = None,
) -> Polygon:
    """Read a polygon from a path or a list of points."""
    name = "polygon"
    if isinstance(source, Polygon):
        source, name, center = source.vertices, source.name, source.center if center is None else center
    elif isinstance(source, str | os.PathLike):
        name, text = Path(source).stem, read_text(source).strip()
        if text.startswith("{"):
            source = shapely.get_coordinates(shapely.from_geojson(text))
        elif text.startswith("["):
            source = np.squeeze(parse_json(text))
        else:
            source = np.loadtxt(text.replace(",", " ").splitlines())
    ring = rings.as_ring(source, name)
    if simplify:
        ring = rings.as_ring(shapely.get_coordinates(shapely.Polygon(ring).simplify(simplify)), name)
    factor = (1 + 1e-12) / rings.min_feature(ring) if scale == "auto" else float(scale or 1)
    return Polygon(ring * factor, name, None if center is None else [value * factor for value in center])

"""How a map was read, as the `map_reading` key of a trace or a certificate."""

from __future__ import annotations

from typing import Any

from arena.errors import InputError
from arena.polygon import Polygon

KEY = "map_reading"


def provenance_of(polygon: Polygon) -> dict[str, Any]:
    """The key to add to a file. A map that was not read from anything adds none."""
    return {} if polygon.scale is None else {KEY: {"scale": polygon.scale, "notes": list(polygon.notes)}}


def read_provenance(stored: Any) -> dict[str, Any]:
    """The value of that key, or None, as keywords for `Polygon`."""
    match stored:
        case None:
            return {}
        case {"scale": int() | float() as scale, "notes": list() as notes} if 0 < scale < 1e300:
            return {"scale": float(scale), "notes": map(str, notes)}
    raise InputError(f"{KEY} must have a scale above 0 and a list of notes, not {stored!r:.60}")

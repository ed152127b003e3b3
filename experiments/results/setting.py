"""What a verdict is about, in words: the map as it was read, its scale, and the rules."""

from __future__ import annotations

from typing import Any

from arena.floor import floor_of
from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.text import counted


def size_text(scale: float | None, vertices: int, holes: int, area: float, rules: Rules) -> str:
    parts = [] if scale is None or rules.speed else [f"scale {scale:.6g}"]
    parts += [
        f"{vertices:,} vertices",
        *[counted(holes, "obstacle")] * bool(holes),
        f"area {rules.units.area(area)}",
    ]
    return ", ".join(parts)


def setting(polygon: Polygon, rules: Rules) -> str:
    size = size_text(polygon.scale, polygon.vertex_count, len(polygon.holes), polygon.area, rules)
    return f"{polygon.name} ({size}), with {rules}"


def read_as(*polygons: Polygon) -> list[str]:
    """A sentence for each choice that was made in reading these maps."""
    notes = (f"{one.name}: {note.rstrip('.')}." for one in polygons for note in one.notes)
    return list(dict.fromkeys(notes))


def floor_notes(rules: Rules, *polygons: Polygon) -> list[str]:
    """If he has a body: a sentence for each map on the floor that the game leaves out."""
    notes = []
    for polygon in polygons if rules.evader_radius else ():
        lost = floor_of(polygon, rules.evader_radius).left_out
        notes.append(
            f"{polygon.name}: he starts in the largest part of the floor that his body fits in, which leaves "
            f"out {rules.units.area(round(lost, 2))} ({lost / polygon.area:.1%})."
        )
    return notes


def facts_of(polygon: Polygon) -> dict[str, Any]:
    """The same about a map, as keys for `--json`."""
    size = {"scale": polygon.scale, "vertices": polygon.vertex_count, "area": polygon.area}
    return size | {"notes": read_as(polygon)}

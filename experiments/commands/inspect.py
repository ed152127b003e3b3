"""What `inspect` reports of a polygon."""

from __future__ import annotations

from typing import Any

from arena.assumptions import check_assumptions
from arena.families import monotone_ranges, scallop_center
from arena.readers import load_polygon
from experiments.results.setting import facts_of
from pursuers.registry import family_of


def inspect_polygon(polygon: Any) -> dict[str, Any]:
    """A polygon's size, families and standing against the theorems' assumptions, as JSON data.

    It takes anything that `load_polygon` reads. docs/reference/commands.md lists the keys.

    >>> import experiments
    >>> room = [(0, 0), (4, 0), (4, 3), (0, 3)]
    >>> facts = experiments.inspect_polygon(room)
    >>> facts["area"], facts["pursuer"]
    (12.0, 'monotone')
    """
    polygon = load_polygon(polygon)
    directions, center = monotone_ranges(polygon), scallop_center(polygon)
    assumptions = check_assumptions(polygon).to_dict()
    return {
        "name": polygon.name,
        **facts_of(polygon),
        "holes": len(polygon.holes),
        "monotone": bool(directions),
        "monotone_directions": directions,
        "scallop": center is not None,
        "center": None if center is None else polygon.to_input(center),
        "pursuer": family_of(polygon) if directions or center is not None else None,
        "assumptions_hold": assumptions.pop("hold"),
        "assumption_failures": assumptions.pop("failures"),
        **assumptions,
    }

"""The paper's two families of maps: monotone and scallop polygons."""

from arena.families.recognition import (
    FAMILIES,
    check_family,
    in_family,
    monotone_axis,
    monotone_ranges,
    once_per_polygon,
    scallop_center,
)

__all__ = [
    "FAMILIES",
    "check_family",
    "in_family",
    "monotone_axis",
    "monotone_ranges",
    "once_per_polygon",
    "scallop_center",
]

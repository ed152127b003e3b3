"""Longitude and latitude, and turning them into metres."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from arena.errors import InputError
from arena.geometry.rings import Ring
from arena.readers.outline.regions import rings_of
from arena.readers.source import Coordinates


def declared(crs: Any) -> Coordinates | None:
    """The kind of a coordinate system that is given as in GeoJSON, Esri JSON or EWKT."""
    if isinstance(crs, Mapping):
        crs = crs.get("properties") or crs
    if isinstance(crs, Mapping):
        crs = next((crs[key] for key in ("name", "code", "latestWkid", "wkid", "wkt") if key in crs), None)
    if not (text := str(crs or "").strip()).strip("-01"):  # PostGIS writes 0 or -1 for unknown
        return None
    if match := re.match(r"GEO[GD]C|PROJC|LOCAL_CS|ENGCRS", text):
        return "geographic" if match[0].startswith("GEO") else "planar"
    if re.search(r"CRS:?(?:84|83|27)|WGS ?84$|longlat", text, re.IGNORECASE):
        return "geographic"
    from pyproj import CRS, exceptions

    # Only a number reaches PROJ, whose own syntax can name files.
    code = re.search(r"\d*$", text[-9:])
    for authority in ("EPSG", "ESRI"):
        try:
            return (
                "geographic"
                if CRS.from_authority(authority, code[0] if code else "").is_geographic
                else "planar"
            )
        except exceptions.CRSError:
            continue
    return "customary"


def kind_of(ring: Ring, said: Coordinates | None) -> tuple[bool, tuple[str, ...]]:
    """Whether a ring is geographic, given what its source says, and a note if that is in doubt."""
    if said in ("geographic", "planar") or not (np.abs(ring) <= (180, 90)).all():
        return said == "geographic", ()
    jumps = np.abs(ring[:, 0] - np.roll(ring[:, 0], 1))
    crosses = ((jumps > 270) & (jumps < 360)).any()
    away = bool((np.abs(ring).max(axis=1) > 1).all())
    small = away and np.ptp(unwrapped([ring])[0], axis=0).max() < 1
    if said == "customary" and small:
        return True, ()
    if crosses or small or (said == "customary" and away and (ring != ring.round(3)).any()):
        across = " across longitude 180" * bool(crosses)
        return False, (
            f"it is read as planar; if it is longitude and latitude{across}, give --coordinates geographic",
        )
    return False, ()


def unwrapped(rings: list[Ring]) -> list[Ring]:
    """The rings without jumps at longitude 180."""
    joined = [np.column_stack([np.unwrap(ring[:, 0], period=360), ring[:, 1]]) for ring in rings]
    middle = (joined[0][:, 0].min() + joined[0][:, 0].max()) / 2
    return [ring - (360 * round((ring[0, 0] - middle) / 360), 0) for ring in joined]


def check_degrees(ring: Ring) -> None:
    if not (np.abs(ring) <= (360, 90)).all():
        raise InputError(
            "its coordinates are out of range for longitude and latitude, in that order; "
            "if they are not degrees, give --coordinates planar"
        )


def projected(rings: list[Ring], center: Any) -> tuple[list[Ring], Any, str]:
    """Unwrapped rings and a point in metres east and north of the map's middle, and a note that says so."""
    from pyproj import Proj

    if np.ptp(rings[0][:, 0]) >= 180:
        raise InputError(
            "it spans half the globe or more, which cannot be laid flat; give --coordinates planar"
        )
    shape = shapely.Polygon(rings[0], rings[1:])
    if len(rings) > 1 and shapely.minimum_clearance(shape) < 1e-11:
        # A straight wall bends, so a corner that lies on one must become its vertex to stay there.
        rings = rings_of(shapely.snap(shape, shape, 1e-11))
    lon, lat = ((rings[0].min(axis=0) + rings[0].max(axis=0)) / 2).round(6).tolist()
    lon = round((lon + 180) % 360 - 180, 6)
    flat = Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
    note = (
        f"longitude and latitude are projected to metres east and north of ({lon}, {lat}), azimuthal "
        "equidistant on WGS 84; --coordinates planar keeps the numbers"
    )
    return [np.column_stack(flat(*ring.T)) for ring in rings], center and flat(*center), note

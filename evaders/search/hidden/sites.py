"""The points between which a hidden evader walks: a lattice, and points on the walls and in every cell."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from arena.geometry.sight import NOWHERE
from arena.mesh import Mesh
from arena.polygon import Polygon
from arena.system.jit import struct

# Sites are sorted by column, and then by height. Those in reach of one lie in three runs, one a column.
SITE = struct([("point", "c16"), ("cell", "i8"), ("low", "i4", (3,)), ("high", "i4", (3,))])

_SLACK = 1e-11

Points = NDArray[np.complex128]
Indices = NDArray[np.int64]


def site_estimate(polygon: Polygon, spacing: float) -> float:
    return float(polygon.area / spacing**2 + polygon.local_shape.length / spacing + 2 * polygon.vertex_count)


def lay_sites(polygon: Polygon, spacing: float, reach: float, lattice_only: bool = False) -> NDArray[np.void]:
    """`SITE` records for a lattice of this spacing, on which a move is at most `reach` long."""
    mesh = polygon.mesh
    parts = [_lattice(mesh, spacing, complex(*(-polygon.origin % spacing)))]
    if not lattice_only:
        middles = mesh.points[mesh.triangles].mean(axis=1)
        parts += [_along_walls(mesh, spacing), (middles, np.arange(len(middles)))]
    points, cells = (np.concatenate(part) for part in zip(*parts, strict=True))
    width = reach * (1 + 1e-6)
    pitch = np.ptp(polygon.local[:, 1]) + 3 * width
    keys = np.floor(points.real / width) * pitch + points.imag
    order = np.lexsort((points.real, keys))
    order = order[np.diff(points[order], prepend=np.inf) != 0]
    sites = np.zeros(len(order), SITE)
    sites["point"], sites["cell"], keys = points[order], cells[order], keys[order]
    for run in range(3):
        sites["low"][:, run] = np.searchsorted(keys, keys + ((run - 1) * pitch - width))
        sites["high"][:, run] = np.searchsorted(keys, keys + ((run - 1) * pitch + width))
    return sites


def _counted(counts: NDArray[np.float64]) -> tuple[Indices, Indices]:
    """Every pair (i, k) with k below `counts[i]`."""
    whole = np.maximum(counts, 0).astype(np.int64)
    owners = np.repeat(np.arange(len(whole)), whole)
    return owners, np.arange(len(owners)) - (whole.cumsum() - whole)[owners]


def _lattice(mesh: Mesh, spacing: float, origin: complex) -> tuple[Points, Indices]:
    """Each cell's lattice points, row by row."""
    corners = mesh.points[mesh.triangles] - origin
    corners = corners.real / spacing + 1j * (corners.imag / spacing)
    bottom = np.ceil(corners.imag.min(axis=1))
    cells, rise = _counted(np.floor(corners.imag.max(axis=1)) - bottom + 1)
    y, start = bottom[cells] + rise, corners[cells]
    span = start[:, [1, 2, 0]] - start
    share = (y[:, None] - start.imag) / np.where(span.imag == 0, np.nan, span.imag)
    x = np.where((share >= 0) & (share <= 1), start.real + share * span.real, np.nan)
    left = np.ceil(np.fmin.reduce(x, axis=1, initial=np.inf) - _SLACK)
    rows, run = _counted(np.floor(np.fmax.reduce(x, axis=1, initial=-np.inf) + _SLACK) - left + 1)
    return origin + spacing * (left[rows] + run + 1j * y[rows]), cells[rows]


def _along_walls(mesh: Mesh, spacing: float) -> tuple[Points, Indices]:
    walls = mesh.edges[mesh.edges["twin"] == NOWHERE]
    spans = walls["end"] - walls["start"]
    counts = np.ceil(np.abs(spans) / spacing)
    wall, step = _counted(counts)
    return walls["start"][wall] + (spans / counts)[wall] * step, walls["cell"][wall]

"""Grids of points over a map, in time that grows with their number and not with the bounding box."""

import numpy as np
from numpy.typing import NDArray

from arena.geometry.arrays import Points
from arena.geometry.sight import NOWHERE
from arena.mesh import Mesh

Indices = NDArray[np.int64]

_SLACK = 1e-11


def _ranges(counts: NDArray[np.float64]) -> tuple[Indices, Indices]:
    """Every pair (i, k) with k below `counts[i]`."""
    whole = np.maximum(counts, 0).astype(np.int64)
    owners = np.repeat(np.arange(len(whole)), whole)
    return owners, np.arange(len(owners)) - (whole.cumsum() - whole)[owners]


def lattice_points(mesh: Mesh, spacing: float, origin: complex) -> tuple[Points, Indices]:
    """The points of a square lattice through `origin` that lie in each cell, row by row, and their cells."""
    corners = mesh.points[mesh.triangles] - origin
    corners = corners.real / spacing + 1j * (corners.imag / spacing)
    bottom = np.ceil(corners.imag.min(axis=1))
    cells, rise = _ranges(np.floor(corners.imag.max(axis=1)) - bottom + 1)
    y, start = bottom[cells] + rise, corners[cells]
    span = start[:, [1, 2, 0]] - start
    share = (y[:, None] - start.imag) / np.where(span.imag == 0, np.nan, span.imag)
    x = np.where((share >= 0) & (share <= 1), start.real + share * span.real, np.nan)
    left = np.ceil(np.fmin.reduce(x, axis=1, initial=np.inf) - _SLACK)
    rows, run = _ranges(np.floor(np.fmax.reduce(x, axis=1, initial=-np.inf) + _SLACK) - left + 1)
    return origin + spacing * (left[rows] + run + 1j * y[rows]), cells[rows]


def wall_points(mesh: Mesh, spacing: float) -> tuple[Points, Indices]:
    """Points at most `spacing` apart along each wall, from its start, and the cell of each."""
    walls = mesh.edges[mesh.edges["twin"] == NOWHERE]
    spans = walls["end"] - walls["start"]
    counts = np.ceil(np.abs(spans) / spacing)
    wall, step = _ranges(counts)
    return walls["start"][wall] + (spans / counts)[wall] * step, walls["cell"][wall]

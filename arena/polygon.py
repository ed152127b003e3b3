"""A checked simple polygon."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from arena import rings
from arena.errors import InputError
from arena.rules import TOLERANCE

if TYPE_CHECKING:
    from arena.mesh import Mesh

# Beyond this distance from (0, 0), games are played about a nearer origin, to keep rounding far below
# the tolerance.
FAR = 4096.0

MAX_VERTICES = 20_000
# Across this many steps, rounding in local coordinates is about a hundredth of the tolerance.
MAX_DIAMETER = 100_000.0


class Polygon:
    """A simple polygon without holes. It never changes.

    Either orientation is accepted. A closing vertex and immediate repeats are dropped, and collinear
    vertices are kept. Anything else that is not a simple polygon within the limits raises `InputError`.

    Attributes:
        vertices: (n, 2) read-only array, counter-clockwise, in the input's coordinates after scaling.
        name: a label for tables and reports.
        center: the scallop sweep centre that the user chose, or None to have one found.
    """

    def __init__(
        self, vertices: ArrayLike, name: str = "polygon", center: Sequence[float] | None = None
    ) -> None:
        ring = rings.as_ring(vertices, name)
        check_vertex_limit(ring, name)
        _check_diameter_limit(ring, name)
        if not shapely.is_ccw(rings.simple_shape(ring, name).exterior):
            ring = ring[::-1].copy()
        ring.flags.writeable = False
        self.vertices: NDArray[np.float64] = ring
        self.name = name
        self.center = None if center is None else as_center(center)

    def __len__(self) -> int:
        return len(self.vertices)

    def __repr__(self) -> str:
        return f"<Polygon {self.name!r} with {len(self)} vertices>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Polygon, (self.vertices, self.name, self.center)

    def __deepcopy__(self, memo: dict[int, Any]) -> Polygon:
        return self

    @cached_property
    def origin(self) -> NDArray[np.float64]:
        """The point that compiled code calls (0, 0): that very point, unless the polygon is far from it."""
        if np.abs(self.vertices).max() <= FAR:
            return np.zeros(2)
        return np.floor(self.vertices.min(axis=0))

    @cached_property
    def local(self) -> NDArray[np.float64]:
        """The vertices relative to `origin`."""
        return self.vertices - self.origin

    @cached_property
    def area(self) -> float:
        return float(shapely.Polygon(self.local).area)

    @cached_property
    def min_feature(self) -> float:
        """The least distance between any two vertices, adjacent or not."""
        return rings.min_feature(self.vertices)

    @cached_property
    def diameter(self) -> float:
        """The greatest straight-line distance between two points, whatever walls lie between."""
        return rings.diameter(self.vertices)

    @cached_property
    def walls_touch(self) -> bool:
        """Whether a vertex is so near another wall that, within the tolerance, the polygon is not simple."""
        return bool(shapely.minimum_clearance(shapely.Polygon(self.local)) < 4 * TOLERANCE)

    @cached_property
    def mesh(self) -> Mesh:
        """The triangulation that the geometry kernel walks, in local coordinates."""
        from arena.mesh import Mesh

        return Mesh(self.local)

    def sees(self, a: Sequence[float], b: Sequence[float]) -> bool:
        """Whether the segment from `a` to `b` lies in the polygon, boundary included."""
        return self.mesh.sees(self.to_local(a), self.to_local(b))

    def to_local(self, point: Sequence[float]) -> complex:
        """An (x, y) point of the input as compiled code has it."""
        return complex(point[0] - self.origin[0], point[1] - self.origin[1])

    def to_input(self, point: complex) -> tuple[float, float]:
        """A point of compiled code as (x, y) in the input's coordinates."""
        return float(point.real + self.origin[0]), float(point.imag + self.origin[1])


def as_center(center: Any) -> tuple[float, float]:
    """A sweep centre as two finite floats."""
    try:
        point = np.array(center, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        point = np.empty(0)
    if point.shape != (2,) or not np.isfinite(point).all():
        raise InputError(f"the center must be two finite numbers, x and y, not {center!r:.60}")
    return float(point[0]), float(point[1])


def check_vertex_limit(ring: rings.Ring, name: str) -> None:
    if len(ring) > MAX_VERTICES:
        raise InputError(
            f"{name} has {len(ring):,} vertices, over the limit of {MAX_VERTICES:,}; thin it with --simplify"
        )


def _check_diameter_limit(ring: rings.Ring, name: str) -> None:
    reach = np.abs(ring).max()
    if 2 * math.sqrt(2) * reach > MAX_DIAMETER and (across := rings.diameter(ring)) > MAX_DIAMETER:
        raise InputError(
            f"{name} is {across:,.0f} steps across, over the limit of {MAX_DIAMETER:,.0f}; "
            "shrink it with a smaller --scale"
        )

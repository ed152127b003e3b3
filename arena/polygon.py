"""A checked simple polygon."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from arena.errors import InputError

if TYPE_CHECKING:
    from arena.mesh import Mesh

# Beyond this distance from (0, 0), games are played about a nearer origin, to keep rounding far below
# the tolerance.
FAR = 4096.0


class Polygon:
    """A simple polygon without holes. It never changes.

    Attributes:
        vertices: (n, 2) read-only array, counter-clockwise, in the input's coordinates after scaling.
        name: a label for tables and reports.
        center: the scallop sweep centre that the user chose, or None to have one found.
    """

    def __init__(
        self, vertices: ArrayLike, name: str = "polygon", center: Sequence[float] | None = None
    ) -> None:
        ring = np.array(vertices, dtype=np.float64)
        if not shapely.Polygon(ring).is_valid:
            raise InputError(f"{name} is not a simple polygon")
        if not shapely.LinearRing(ring).is_ccw:
            ring = ring[::-1].copy()
        ring.flags.writeable = False
        self.vertices: NDArray[np.float64] = ring
        self.name = name
        self.center = None if center is None else (float(center[0]), float(center[1]))

    def __len__(self) -> int:
        return len(self.vertices)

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

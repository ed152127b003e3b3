"""A checked map: a simple polygon, less any obstacles."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from arena.errors import InputError
from arena.geometry import rings
from arena.rules import TOLERANCE

if TYPE_CHECKING:
    from arena.geometry.shortest_paths import Routes
    from arena.geometry.visibility import View
    from arena.mesh import Mesh

# Beyond this distance from (0, 0), games are played about a nearer origin, to keep rounding far below
# the tolerance.
FAR = 4096.0

MAX_VERTICES = 20_000
# Across this many steps, rounding in local coordinates is about a hundredth of the tolerance.
MAX_DIAMETER = 100_000.0


class Polygon:
    """A simple polygon, and the obstacles inside it. It never changes.

    Either orientation is accepted. A closing vertex and immediate repeats are dropped, and collinear
    vertices are kept. Anything else that is not a simple polygon within the limits raises `InputError`,
    and so do rings that touch. `len(polygon)` counts `vertices`, and `vertex_count` the obstacles' too.

    Attributes:
        vertices: the outer ring: an (n, 2) read-only array, counter-clockwise, in the input's coordinates
            after scaling.
        holes: a tuple of such an array for each obstacle. These run clockwise, so that every wall has free
            space on its left.
        name: a label for tables and reports.
        center: the scallop sweep centre that the user chose, or None to have one found.
        scale: the factor by which the source's coordinates were multiplied, or None if it is not known.
        notes: a sentence for each choice that was made in reading the source.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        name: str = "polygon",
        center: Sequence[float] | None = None,
        holes: Iterable[ArrayLike] = (),
        scale: float | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        if not isinstance(holes, Iterable):
            raise InputError(f"the holes of {name} must be a list of rings, not {holes!r:.60}")
        ring = rings.as_ring(vertices, name)
        labelled = {f"obstacle {number} of {name}": hole for number, hole in enumerate(holes, 1)}
        inner = {label: rings.as_ring(hole, label) for label, hole in labelled.items()}
        check_vertex_limit(ring, name, inner.values())
        _check_diameter_limit(ring, name)
        self.vertices: NDArray[np.float64] = _oriented(ring, name, True)
        self.holes = tuple(_oriented(hole, label, False) for label, hole in inner.items())
        rings.check_apart(self.vertices, self.holes, name)
        self.name = name
        self.center = None if center is None else as_center(center)
        self.scale, self.notes = scale, tuple(notes)

    def __len__(self) -> int:
        return len(self.vertices)

    def __repr__(self) -> str:
        obstacles = f" and {len(self.holes)} obstacle{'s' * (len(self.holes) > 1)}" if self.holes else ""
        return f"<Polygon {self.name!r} with {self.vertex_count} vertices{obstacles}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Polygon, (self.vertices, self.name, self.center, self.holes, self.scale, self.notes)

    def __deepcopy__(self, memo: dict[int, Any]) -> Polygon:
        return self

    @cached_property
    def origin(self) -> NDArray[np.float64]:
        """The point that compiled code calls (0, 0): that very point, unless the polygon is far from it."""
        if np.abs(self.vertices).max() <= FAR:
            return np.zeros(2)
        return np.floor(self.vertices.min(axis=0))

    @cached_property
    def _origin(self) -> complex:
        return complex(*self.origin)

    @cached_property
    def local(self) -> NDArray[np.float64]:
        """The vertices relative to `origin`."""
        return self.vertices - self.origin

    @cached_property
    def local_rings(self) -> tuple[NDArray[np.float64], ...]:
        """The outer ring and then the holes, relative to `origin`."""
        return (self.local, *(hole - self.origin for hole in self.holes))

    @cached_property
    def local_shape(self) -> shapely.Polygon:
        """The free space as a Shapely polygon, relative to `origin`."""
        return shapely.Polygon(self.local, self.local_rings[1:])

    @cached_property
    def vertex_count(self) -> int:
        return len(self.vertices) + sum(map(len, self.holes))

    @cached_property
    def area(self) -> float:
        """The free area, which leaves out the obstacles."""
        return float(self.local_shape.area)

    @cached_property
    def min_feature(self) -> float:
        """The least distance between any two vertices, adjacent or not."""
        return rings.min_feature(np.concatenate((self.vertices, *self.holes)))

    @cached_property
    def diameter(self) -> float:
        """The greatest straight-line distance between two points, whatever walls lie between."""
        return rings.diameter(self.vertices)

    @cached_property
    def walls_touch(self) -> bool:
        """Whether a vertex is so near another wall that, within the tolerance, the polygon is not simple."""
        return bool(shapely.minimum_clearance(self.local_shape) < 4 * TOLERANCE)

    @cached_property
    def mesh(self) -> Mesh:
        """The triangulation that the geometry kernel walks, in local coordinates."""
        from arena.mesh import Mesh

        return Mesh(self.local, self.local_rings[1:])

    @cached_property
    def view(self) -> View:
        """What compiled code finds visible regions and shortest paths with."""
        from arena.geometry.visibility import View

        return View(self.mesh)

    @cached_property
    def _routes(self) -> Routes:
        from arena.geometry.shortest_paths import Routes

        return Routes(self.view, self._origin)

    def sees(self, a: Sequence[float], b: Sequence[float]) -> bool:
        """Whether the segment from `a` to `b` lies in the polygon, boundary included."""
        return self.mesh.sees(self.snapped(self.to_local(a)), self.snapped(self.to_local(b)))

    def shortest_path(self, a: Sequence[float], b: Sequence[float]) -> list[tuple[float, float]]:
        """The shortest way from `a` to `b`: `a`, each corner at which it bends, and `b`.

        Raises `InputError` if either point is outside the polygon.
        """
        first, last = _pair(a), _pair(b)
        start, goal = complex(*first) - self._origin, complex(*last) - self._origin
        if self.rounding:
            start, goal = self.snapped(start), self.snapped(goal)
        if (bends := self._routes.bends(start, goal)) is None:
            raise self._outside(start if self.mesh.cell_of(start) < 0 else goal)
        return [first, *bends, last]

    def visible_region(self, point: Sequence[float], within: float | None = None) -> shapely.Polygon:
        """All that is in sight of a point, and no farther than `within`, in the input's coordinates.

        Raises `InputError` if the point is outside the polygon.
        """
        if within is not None and not within > 0:
            raise InputError(f"the range of a visible region must be more than 0, not {within}")
        if (cell := self.mesh.cell_of(eye := self.snapped(self.to_local(_pair(point))))) < 0:
            raise self._outside(eye)
        return self.view.region(eye, cell, within or math.inf, self._origin)

    def _outside(self, point: complex) -> InputError:
        return InputError(f"{rings.point_text(self.to_input(point))} is outside {self.name}")

    @cached_property
    def rounding(self) -> float:
        """How far off a point computed in the input's coordinates may be, or 0 if the tolerance covers it."""
        error = 4 * float(np.spacing(np.abs(self.vertices).max()))
        return error if error > TOLERANCE / 4 else 0.0

    def snapped(self, point: complex) -> complex:
        """A local point as it is, or on the wall that it is outside of by no more than `rounding`."""
        return self.mesh.snapped(point, self.rounding) if self.rounding else point

    def to_local(self, point: Sequence[float]) -> complex:
        """An (x, y) point of the input as compiled code has it."""
        return complex(point[0], point[1]) - self._origin

    def to_input(self, point: complex) -> tuple[float, float]:
        """A point of compiled code as (x, y) in the input's coordinates."""
        point = complex(point) + self._origin
        return point.real, point.imag


def _pair(point: Sequence[float]) -> tuple[float, float]:
    try:
        x, y = point
        return float(x), float(y)
    except (TypeError, ValueError):
        raise InputError(f"a point is two numbers, (x, y), not {point!r:.60}") from None


def as_center(center: Any) -> tuple[float, float]:
    """A sweep centre as two finite floats."""
    try:
        point = np.array(center, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        point = np.empty(0)
    if point.shape != (2,) or not np.isfinite(point).all():
        raise InputError(f"the center must be two finite numbers, x and y, not {center!r:.60}")
    return float(point[0]), float(point[1])


def _oriented(ring: rings.Ring, name: str, counter_clockwise: bool) -> rings.Ring:
    if shapely.is_ccw(rings.simple_shape(ring, name).exterior) != counter_clockwise:
        ring = ring[::-1].copy()
    ring.flags.writeable = False
    return ring


def check_vertex_limit(ring: rings.Ring, name: str, holes: Iterable[rings.Ring] = ()) -> None:
    if (count := len(ring) + sum(map(len, holes))) > MAX_VERTICES:
        raise InputError(
            f"{name} has {count:,} vertices, over the limit of {MAX_VERTICES:,}; thin it with --simplify"
        )


def _check_diameter_limit(ring: rings.Ring, name: str) -> None:
    reach = np.abs(ring).max()
    if 2 * math.sqrt(2) * reach > MAX_DIAMETER and (across := rings.diameter(ring)) > MAX_DIAMETER:
        raise InputError(
            f"{name} is {across:,.0f} steps across, over the limit of {MAX_DIAMETER:,.0f}; "
            "shrink it with a smaller --scale"
        )

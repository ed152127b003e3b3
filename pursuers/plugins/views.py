"""All that a plug-in's code is given. Points are (x, y) tuples in the input's coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.errors import InputError
from arena.floor import floor_of
from arena.polygon import Polygon
from arena.rules import RULES, Rules
from arena.system.jit import location
from arena.units import dimension_of
from pursuers.plugins.dice import Dice
from pursuers.plugins.relay import sees_at

Point = tuple[float, float]
Pose = tuple[float, float, float]


class Rings(NamedTuple):
    vertices: NDArray[np.float64]
    holes: tuple[NDArray[np.float64], ...]


class Map:
    """The `polygon` that her constructor gets. It knows the rules, and nothing of any game.

    Each field of `Rules`, such as `sight_range` or `body_radius`, is an attribute too, in steps and rounds.

    Attributes:
        vertices: the outer ring, as an (n, 2) read-only array, counter-clockwise.
        holes: a tuple of such an array for each obstacle, clockwise.
        scale: the steps in one unit of the map's file.
    """

    __slots__ = ("_address", "_floor", "_origin", "_polygon", "_rules", "holes", "scale", "vertices", *RULES)
    sight_range: float | None

    def __init__(self, polygon: Polygon, rules: Rules) -> None:
        self.vertices, self.holes = _own_copy(polygon.vertices), tuple(map(_own_copy, polygon.holes))
        self._rules, self.scale = rules, polygon.scale or 1.0
        for name in RULES:
            setattr(self, name, getattr(rules, name))
        # A polygon of her own, since the game's keeps the tables of its latest look, which may be from him.
        self._polygon = Polygon(polygon.vertices, polygon.name, holes=polygon.holes)
        self._polygon.mesh, self._origin = polygon.mesh, complex(*polygon.origin)
        self._address = location(polygon.mesh.record)
        self._floor = floor_of(polygon, rules.body_radius) if rules.body_radius else None

    @property
    def floor(self) -> Rings:
        """The `vertices` and `holes` of the largest part of the map where her centre may be."""
        part = self if self._floor is None else self._floor.parts[0]
        return Rings(part.vertices, part.holes)

    def to_steps(self, quantity: str) -> float:
        """A quantity such as "8m", "30s" or "1.4m/s" in steps and rounds. It needs `--speed`."""
        return float(self._rules.units.read(quantity, dimension_of(quantity), "the quantity"))

    def to_metres(self, steps: float) -> float:
        return steps / self.to_steps("1m")

    def __deepcopy__(self, memo: object) -> Map:
        return self

    def sees(self, a: Sequence[float], b: Sequence[float]) -> bool:
        """Whether the segment from `a` to `b` lies in the polygon, boundary included, however long it is."""
        start, end = complex(a[0], a[1]) - self._origin, complex(b[0], b[1]) - self._origin
        return sees_at(self._address, start, end, self._polygon.rounding)

    def shortest_path(self, a: Sequence[float], b: Sequence[float]) -> list[Point]:
        """The shortest way from `a` to `b`: `a`, each corner at which it bends, and `b`.

        With a body it is a way that she fits along, and it ends as near `b` as she fits.
        """
        if self._floor is None:
            return self._polygon.shortest_path(a, b)
        if (path := self._floor.shortest_path(a, b)) is None:
            ends = (self._rules.units.place(point) for point in (a, b))
            raise InputError("a door between {} and {} is too narrow for her".format(*ends))
        return path

    def visible_region(self, point: Sequence[float], within: float | None = None) -> shapely.Polygon:
        """What she would see from a point, out to `within`, which is by default her sight range."""
        return self._polygon.visible_region(point, self.sight_range if within is None else within)


def _own_copy(ring: NDArray[np.float64]) -> NDArray[np.float64]:
    ring = ring.copy()
    ring.flags.writeable = False
    return ring


class Seen(NamedTuple):
    """What she knows when it is her turn. A position that she did not see is None."""

    position: Point
    evader: Point | None  # after his move
    evader_before: Point | None  # after her previous move

    @property
    def poses(self) -> tuple[Pose, ...]:
        """(x, y, heading) for each of her robots. `position` is that of the first."""
        return getattr(self, "_poses", None) or ((*self.position, 0.0),)

    @property
    def heading(self) -> float:
        return self.poses[0][2]

    @property
    def rng(self) -> np.random.Generator:
        """For a randomised pursuer: the generator of this round's draws."""
        dice: Dice | None = getattr(self, "_dice", None)
        if dice is None:
            raise AttributeError("seen.rng is for a pursuer whose class has randomised = True")
        return dice.take()


class _PosedSeen(Seen):
    """Still a tuple of three, which a plug-in may unpack."""

    _poses: tuple[Pose, ...]
    _dice: Dice


def seen_from(
    poses: Sequence[Pose], evader: Point | None, evader_before: Point | None, dice: Dice | None = None
) -> Seen:
    if len(poses) == 1 and not poses[0][2] and dice is None:
        return Seen(poses[0][:2], evader, evader_before)
    seen = _PosedSeen(poses[0][:2], evader, evader_before)
    seen._poses = tuple(poses)
    if dice is not None:
        seen._dice = dice
    return seen


class Played(NamedTuple):
    """The truth about a round, for her claims. He moved first, and then she did."""

    pursuer_before: Point
    evader_before: Point
    pursuer: Point
    evader: Point
    number: int
    seen_before: bool  # whether they were in sight before his move
    seen_between: bool  # after his move
    seen_after: bool  # after hers
    captured: bool

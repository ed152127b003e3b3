"""A learning pursuer's observations and actions, the same in training and in a plug-in.

They are made from a plug-in's `polygon` and `seen` alone, so they cannot hold a hidden evader's position.
"""

from __future__ import annotations

import cmath
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from arena.floor import wall_grid
from arena.geometry.bodies import glide
from arena.geometry.sight import NOWHERE, walk
from arena.polygon import Polygon
from arena.rules import STEP, TOLERANCE
from envs.observations.ranges import RAY_LENGTH, RAYS
from envs.scalar import checked_displacement, checked_move
from envs.view import DIRECTIONS, HEADINGS, ray
from pursuers.plugins.views import Map, Point, Seen

_OWN_VALUES = 10 + RAYS
_RAY_HEADINGS = DIRECTIONS[: HEADINGS : HEADINGS // RAYS].tolist()
_CLEARANCE = 1e-6  # from a wall that stops her, so that no rounding puts her in it


def _squashed(vector: complex) -> complex:
    return vector / (abs(vector) + 3.0)


class Controls:
    """What one robot observes, and the move that its action stands for. It remembers nothing of a game.

    Args:
        polygon: what a plug-in's constructor is given.
        continuous: whether an action is a displacement, and not the number of a heading.

    Attributes:
        start: where a robot starts by default, the leftmost corner of her floor.
    """

    def __init__(self, polygon: Map, continuous: bool = False) -> None:
        self._map, self._continuous = polygon, continuous
        self._polygon = Polygon(polygon.vertices, holes=polygon.holes)
        self._radius: float = getattr(polygon, "body_radius")  # noqa: B009
        self.start: Point = tuple(min(polygon.floor.vertices.tolist()))
        low, high = self._polygon.local.min(axis=0), self._polygon.local.max(axis=0)
        self._middle, self._half = complex(*(low + high) / 2), float((high - low).max() / 2)

    def __deepcopy__(self, memo: object) -> Controls:
        return self

    def spaces(self, robots: int = 1) -> tuple[spaces.Space[Any], spaces.Space[Any]]:
        """The observation space and the action space of one robot in a team of so many."""
        observations = spaces.Box(-1.0, 1.0, (_OWN_VALUES + 2 * (robots - 1),), np.float32)
        if self._continuous:
            return observations, spaces.Box(-1.0, 1.0, (2,), np.float32)
        return observations, spaces.Discrete(len(DIRECTIONS))

    def observe(self, seen: Seen, lead: Point | None, robot: int = 0) -> NDArray[np.float32]:
        """The observation of one robot. `lead` is where she last saw him, or None if she never has."""
        polygon, (*position, heading) = self._polygon, seen.poses[robot]
        here, cell = self._placed(position)
        gap = way = 0j
        if lead is not None:
            legs = np.array([complex(*point) for point in polygon.shortest_path(position, lead)]) - complex(
                *position
            )
            gap, first = legs[-1], legs[np.argmax(np.abs(legs) > 2 * _CLEARANCE)]
            way = first / abs(first) if first else 0j
        others = [
            polygon.to_local(pose[:2]) - here for index, pose in enumerate(seen.poses) if index != robot
        ]
        vectors = [
            (here - self._middle) / self._half,
            cmath.rect(1, heading),
            complex(seen.evader is not None, lead is not None),
            _squashed(gap),
            way,
        ]
        mesh = polygon.mesh.record
        ranges = [ray(mesh, here, cell, along, RAY_LENGTH, STEP)[0] / RAY_LENGTH for along in _RAY_HEADINGS]
        pairs = np.array([*vectors, *map(_squashed, others)], np.complex64).view(np.float32)
        return np.insert(pairs, 2 * len(vectors), ranges).clip(-1, 1)

    def target(self, seen: Seen, action: Any, robot: int = 0) -> Point:
        """Where an action takes one robot. It stops at a wall, so the move is always legal."""
        polygon, position = self._polygon, seen.poses[robot][:2]
        here, cell = self._placed(position)
        if self._continuous:
            way = checked_displacement(action)
        else:
            way = complex(DIRECTIONS[int(checked_move(action, len(DIRECTIONS)).real)])
        if abs(way) <= TOLERANCE:
            return position
        heading, size = way / abs(way), min(abs(way), STEP - 2 * polygon.rounding)
        room = self._room(here, cell, here + heading * size)
        target = polygon.to_input(here + heading * (size if room is None else max(0.0, room - _CLEARANCE)))
        return target if self._room(here, cell, polygon.to_local(target)) is None else position

    def _placed(self, position: Any) -> tuple[complex, int]:
        here = self._polygon.snapped(self._polygon.to_local(position))
        return here, self._polygon.mesh.cell_of(here)

    def _room(self, here: complex, cell: int, target: complex) -> float | None:
        """How far she gets toward a target before a wall stops her, or None if none does."""
        if self._radius:
            share, overlap = glide(wall_grid(self._polygon).record, here, target, self._radius)
            return share * abs(target - here) if overlap else None
        stop = walk(self._polygon.mesh.record, here, cell, target)
        return None if stop.wall == NOWHERE else abs(stop.point - here)

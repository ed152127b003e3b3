"""The pursuer whose moves come from outside the game, as an agent's do."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.jit import Record, address_of, location, new_record, routine, row_reader, struct
from envs.controls import Controls
from pursuers.plugins.views import Map, Point
from pursuers.protocol import TURN, Binding, Strategy, memory_layout, new_memory, order_of

_CHART = struct([("targets", "i8")])  # the address of a (rounds, robots) table
# As it counts her moves, no state ever repeats: an agent need not answer the same way twice.
_MEMORY = memory_layout([("moves", "i8")])
_target = row_reader(struct([("point", "c16")]))


@routine
def _move(chart: Record, memory: Record, turn: Record) -> None:
    first = memory.moves * (1 + turn.used)
    turn.target = _target(chart.targets, first).point
    for index in range(turn.used):
        order_of(turn, index).target = _target(chart.targets, first + 1 + index).point
    memory.moves += 1


@dataclass(kw_only=True)
class Reins(Binding):
    """It keeps every order of the episode, so the game can be played again for a trace or a frame."""

    controls: Controls

    def __post_init__(self) -> None:
        self._targets = np.zeros((0, 1 + len(self.partners)), np.complex128)
        self._chart = new_record(_CHART)
        self.chart = location(self._chart)

    def order(self, moves: int, targets: Sequence[complex]) -> None:
        """Say where each robot goes after so many moves, in local coordinates."""
        if moves >= len(self._targets):
            self._targets = np.pad(self._targets, ((0, moves + 1), (0, 0)))
            self._chart["targets"] = location(self._targets)
        self._targets[moves] = targets


class Steered(Strategy):
    """A team that does as its `Reins` say. Without `starts`, all start at the leftmost corner."""

    name = "agent"

    def __init__(self, robots: int, starts: Sequence[Point] | None, continuous: bool) -> None:
        self._robots, self._starts, self._continuous = robots, starts, continuous

    def bind(self, polygon: Polygon, rules: Rules) -> Reins:
        controls = Controls(Map(polygon, rules), self._continuous)
        starts = self._starts or [controls.start] * self._robots
        first, *partners = (polygon.snapped(polygon.to_local(start)) for start in starts)
        memory, move = new_memory(_MEMORY, right=1, up=1j), address_of(_move, _CHART, _MEMORY, TURN)
        return Reins(first, memory, move, partners=tuple(partners), controls=controls)

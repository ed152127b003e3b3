"""The naive line-of-sight pursuer. A search that cannot beat her is broken."""

from __future__ import annotations

import numpy as np

from arena.jit import Record, address_of, location, new_record, routine
from arena.points import step_toward
from arena.polygon import Polygon
from arena.sight import MESH, NOWHERE, walk
from pursuers.protocol import MEMORY, TURN, Binding, Strategy, took

_CHASE, _FOLLOW, _WAIT = range(3)


@routine
def move(mesh: Record, memory: Record, turn: Record) -> None:
    """Run at him, or else to where she last saw him, which `memory.anchor` holds."""
    if turn.evader_cell != NOWHERE:
        memory.anchor = turn.evader
        took(turn, _CHASE)
    else:
        if turn.before_cell != NOWHERE:
            memory.anchor = turn.evader_before
        took(turn, _WAIT if memory.anchor == turn.position else _FOLLOW)
    target = step_toward(turn.position, memory.anchor)
    # A sight line may graze a corner by the whole tolerance, and a step along it by a rounding error more.
    if walk(mesh, turn.position, turn.cell, target).wall == NOWHERE:
        turn.target = target


class Chaser(Strategy):
    """She never searches, so he evades her wherever he can hide."""

    name = "chaser"
    branches = ("chase", "follow", "wait")

    def bind(self, polygon: Polygon, capture_radius: float) -> Binding:
        mesh = polygon.mesh
        start = complex(np.min(mesh.points))
        memory = new_record(MEMORY, right=1, up=1j, anchor=start)
        return Binding(
            start, memory, address_of(move, MESH, MEMORY, TURN), location(mesh.record), owned=[mesh]
        )

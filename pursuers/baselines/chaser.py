"""The naive line-of-sight pursuer. A search that cannot beat her is broken."""

from __future__ import annotations

import numpy as np

from arena.geometry.points import step_toward
from arena.geometry.sight import MESH, NOWHERE, walk
from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.jit import Record, address_of, location, routine
from pursuers.protocol import TURN, Binding, Strategy, memory_layout, new_memory, took

_CHASE, _FOLLOW, _WAIT = range(3)

MEMORY = memory_layout([("lead", "c16")])  # where she last saw him


@routine
def move(mesh: Record, memory: Record, turn: Record) -> None:
    """Run at him, or else to where she last saw him."""
    if turn.evader_cell != NOWHERE:
        memory.lead = turn.evader
        took(turn, _CHASE)
    else:
        if turn.before_cell != NOWHERE:
            memory.lead = turn.evader_before
        took(turn, _WAIT if memory.lead == turn.position else _FOLLOW)
    target = step_toward(turn.position, memory.lead)
    # A sight line may graze a corner by the whole tolerance, and a step along it by a rounding error more.
    if walk(mesh, turn.position, turn.cell, target).wall == NOWHERE:
        turn.target = target


class Chaser(Strategy):
    """She never searches, so he evades her wherever he can hide."""

    name = "chaser"
    branches = ("chase", "follow", "wait")

    def bind(self, polygon: Polygon, rules: Rules) -> Binding:
        mesh = polygon.mesh
        start = complex(np.min(mesh.points))
        memory = new_memory(MEMORY, right=1, up=1j, lead=start)
        return Binding(
            start, memory, address_of(move, MESH, MEMORY, TURN), location(mesh.record), owned=[mesh]
        )

"""The naive line-of-sight pursuer. A search that cannot beat her is broken."""

from __future__ import annotations

import numpy as np

from arena.floor import floor_of, wall_grid
from arena.geometry.bodies import WALL_GRID, glide
from arena.geometry.points import between, step_toward
from arena.geometry.sight import MESH, NOWHERE, walk
from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.jit import Record, address_of, location, new_record, routine, struct
from pursuers.protocol import TURN, Binding, Strategy, memory_layout, new_memory, took

_CHASE, _FOLLOW, _WAIT = range(3)

CHART = struct([("mesh", MESH), ("walls", WALL_GRID), ("radius", "f8")])
MEMORY = memory_layout([("lead", "c16")])  # where she last saw him


@routine
def move(chart: Record, memory: Record, turn: Record) -> None:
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
    if chart.radius:
        target = between(turn.position, target, glide(chart.walls, turn.position, target, chart.radius)[0])
    if walk(chart.mesh, turn.position, turn.cell, target).wall == NOWHERE:
        turn.target = target


class Chaser(Strategy):
    """She never searches, so he evades her wherever he can hide."""

    name = "chaser"
    branches = ("chase", "follow", "wait")

    def bind(self, polygon: Polygon, rules: Rules) -> Binding:
        chart, start = new_record(CHART, mesh=polygon.mesh.record), complex(np.min(polygon.mesh.points))
        if rules.body_radius:
            chart["walls"], chart["radius"] = wall_grid(polygon).record, rules.body_radius
            floor = floor_of(polygon, rules.body_radius).parts[0]
            start = polygon.to_local(min(floor.vertices.tolist()))
        memory = new_memory(MEMORY, right=1, up=1j, lead=start)
        return Binding(
            start, memory, address_of(move, CHART, MEMORY, TURN), location(chart), owned=[chart, polygon]
        )

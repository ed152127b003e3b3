"""The paper's strategies as `Strategy` objects, with any set of repairs."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from arena.errors import InputError
from arena.families import monotone_axis, scallop_center
from arena.geodesic import geodesic_diameter
from arena.jit import address_of, location, new_record
from arena.polygon import Polygon
from pursuers import monotone, monotone_claims, scallop, scallop_claims
from pursuers.branches import MONOTONE_BRANCHES, SCALLOP_BRANCHES
from pursuers.claims import ROUND, TALLY
from pursuers.protocol import MEMORY, TURN, Binding, Mode, Strategy
from pursuers.repairs import MONOTONE_REPAIRS, SCALLOP_REPAIRS, Repair
from pursuers.sweep import CHART, Sweep


@dataclass
class PaperBinding(Binding):
    """A binding that also offers her chart, for pictures and for planting faults."""

    sweep: Sweep | None = None


class PaperStrategy(Strategy):
    """What the two strategies share. `without` names the repairs to switch off."""

    family: str
    all_repairs: tuple[Repair, ...]

    def __init__(self, without: Iterable[str] = ()) -> None:
        known = [repair.label for repair in self.all_repairs]
        off = set(without)
        for label in off - set(known):
            raise InputError(f"{self.family} has no repair {label!r}: choose from {', '.join(known)}")
        self.repairs = tuple(repair for repair in self.all_repairs if repair.label not in off)
        if not self.repairs:
            self.name = f"{self.family}-literal"
        elif off:
            self.name = f"{self.family}-without-" + "+".join(label for label in known if label in off)
        else:
            self.name = self.family

    def _bind(self, sweep: Sweep, move: Any, check: Any, ledger: np.dtype[Any], bound: float) -> PaperBinding:
        chart, first = sweep.record, sweep.spokes[0]
        chart["repairs"] = sum(1 << repair for repair in self.repairs)
        chart["width"], chart["bound"] = sweep.polygon.diameter, bound
        facts = chart.base.copy()
        start = complex(first["floor"])
        return PaperBinding(
            start=start,
            memory=new_record(MEMORY, right=first["right"], up=first["up"], checkpoint=start, auxiliary=-1),
            move=address_of(move, CHART, MEMORY, TURN),
            chart=location(chart),
            check=address_of(check, CHART, ROUND, MEMORY, ledger, TALLY),
            facts=location(facts),
            bound=bound,
            owned=[facts],
            sweep=sweep,
        )


class Monotone(PaperStrategy):
    """The strategy of Theorem 1.1."""

    family = "monotone"
    all_repairs = MONOTONE_REPAIRS
    claims = monotone_claims.CLAIMS
    branches = MONOTONE_BRANCHES

    def bind(self, polygon: Polygon, capture_radius: float) -> PaperBinding:
        axis = monotone_axis(polygon)
        if axis is None:
            raise InputError(f"{polygon.name} is not monotone in any direction, which {self.name} needs")
        sweep = Sweep(polygon, capture_radius, axis=axis)
        diameter = sweep.record["diameter"] = geodesic_diameter(polygon)
        bound = monotone_claims.capture_time_bound(len(polygon), polygon.area, diameter, capture_radius)
        return self._bind(sweep, monotone.move, monotone_claims.check, monotone_claims.LEDGER, bound)


class Scallop(PaperStrategy):
    """The strategy of Theorem 1.2."""

    family = "scallop"
    all_repairs = SCALLOP_REPAIRS
    claims = scallop_claims.CLAIMS
    branches = SCALLOP_BRANCHES

    def bind(self, polygon: Polygon, capture_radius: float) -> PaperBinding:
        center = scallop_center(polygon)
        if center is None:
            raise InputError(f"{polygon.name} is not a scallop about any centre, which {self.name} needs")
        # She cannot use a frame that is a right angle or more ahead of her.
        widest = math.pi / 3 if Repair.LOOK_AHEAD in self.repairs else math.pi
        sweep = Sweep(polygon, capture_radius, center=center, widest=widest)
        diameter = sweep.record["diameter"] = geodesic_diameter(polygon)
        bound = scallop_claims.capture_time_bound(len(polygon), polygon.area, diameter, capture_radius)
        binding = self._bind(sweep, scallop.move, scallop_claims.check, scallop_claims.LEDGER, bound)
        binding.memory["mode"], binding.memory["guard_up"] = Mode.TRANSITION, binding.memory["up"]
        return binding

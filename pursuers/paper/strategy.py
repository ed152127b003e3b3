"""What the paper's strategies share as `Strategy` objects: a chart, and any set of repairs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from arena.errors import InputError
from arena.rules import BASIC
from arena.system.jit import address_of, location, new_record
from pursuers.claims import ROUND, TALLY
from pursuers.paper.repairs import READINGS, Repair
from pursuers.paper.shadows import AHEAD, BELIEF
from pursuers.paper.sweep import CHART, Sweep
from pursuers.paper.traits import describe
from pursuers.protocol import TRAITS, TURN, Binding, Strategy, new_memory


@dataclass
class PaperBinding(Binding):
    """A binding that also offers her chart, for pictures and for planting faults."""

    sweep: Sweep | None = None


class PaperStrategy(Strategy):
    """What the two strategies share. `without` names the repairs and readings to switch off."""

    family: str
    all_repairs: tuple[Repair, ...]
    layout: np.dtype[Any]  # of her memory
    covers = (*BASIC, "goal", "deadline")

    def __init__(self, without: Iterable[str] = ()) -> None:
        known = [repair.label for repair in self.all_repairs]
        off = set(without)
        for label in off - set(known):
            raise InputError(f"{self.family} has no repair {label!r}: choose from {', '.join(known)}")
        self.repairs = tuple(repair for repair in self.all_repairs if repair.label not in off)
        if set(self.repairs) == set(READINGS) & set(self.all_repairs):
            self.name = f"{self.family}-literal"
        elif off:
            self.name = f"{self.family}-without-" + "+".join(label for label in known if label in off)
        else:
            self.name = self.family

    @classmethod
    def literal(cls) -> PaperStrategy:
        """The strategy as printed, in its kindest reading."""
        return cls(repair.label for repair in cls.all_repairs if repair not in READINGS)

    def _bind(self, sweep: Sweep, move: Any, check: Any, ledger: np.dtype[Any], bound: float) -> PaperBinding:
        chart, first = sweep.record, sweep.spokes[0]
        chart["repairs"] = sum(1 << repair for repair in self.repairs)
        chart["width"], chart["bound"] = sweep.polygon.diameter, bound
        scratch = new_record(BELIEF)
        chart["scratch"] = location(scratch)
        facts = chart.base.copy()
        start = complex(first["floor"])
        memory = new_memory(self.layout, right=first["right"], up=first["up"], checkpoint=start)
        memory.base.view(self.layout)["belief"]["sides"] = AHEAD
        return PaperBinding(
            start=start,
            memory=memory,
            move=address_of(move, CHART, self.layout, TURN),
            chart=location(chart),
            check=address_of(check, CHART, ROUND, self.layout, ledger, TALLY),
            facts=location(facts),
            bound=bound,
            owned=[facts, scratch],
            describe=address_of(describe, CHART, self.layout, TRAITS),
            sweep=sweep,
        )

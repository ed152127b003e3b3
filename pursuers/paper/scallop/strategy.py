"""The scallop strategy as a `Strategy`."""

import math

from arena.errors import InputError
from arena.families import scallop_center
from arena.geodesic import geodesic_diameter
from arena.polygon import Polygon
from arena.rules import Rules
from pursuers.paper.branches import SCALLOP_BRANCHES
from pursuers.paper.memory import Mode
from pursuers.paper.repairs import SCALLOP_REPAIRS
from pursuers.paper.scallop import claims, play
from pursuers.paper.scallop.second_checks import second_checks
from pursuers.paper.strategy import PaperBinding, PaperStrategy
from pursuers.paper.sweep import Sweep


class Scallop(PaperStrategy):
    """The strategy of Theorem 1.2."""

    family = "scallop"
    all_repairs = SCALLOP_REPAIRS
    layout = play.MEMORY
    claims = claims.CLAIMS
    second_checks = staticmethod(second_checks)
    branches = SCALLOP_BRANCHES

    def bind(self, polygon: Polygon, rules: Rules) -> PaperBinding:
        center = scallop_center(polygon)
        if center is None:
            raise InputError(f"{polygon.name} is not a scallop about any centre, which {self.name} needs")
        # A frame that is a right angle from her sweep line is of no use to her.
        sweep = Sweep(polygon, rules.capture_radius, center=center, widest=math.pi / 3)
        diameter = sweep.record["diameter"] = geodesic_diameter(polygon)
        bound = claims.capture_time_bound(len(polygon), polygon.area, diameter, rules.capture_radius)
        binding = self._bind(sweep, play.move, claims.check, claims.LEDGER, bound)
        memory = binding.memory.base.view(self.layout)
        memory["mode"], memory["guard_up"] = Mode.TRANSITION, memory["up"]
        return binding

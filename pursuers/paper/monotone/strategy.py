"""The monotone strategy as a `Strategy`."""

from arena.errors import InputError
from arena.families import monotone_axis
from arena.geodesic import geodesic_diameter
from arena.polygon import Polygon
from arena.rules import Rules
from pursuers.paper.branches import MONOTONE_BRANCHES
from pursuers.paper.monotone import claims, play
from pursuers.paper.monotone.second_checks import second_checks
from pursuers.paper.repairs import MONOTONE_REPAIRS
from pursuers.paper.strategy import PaperBinding, PaperStrategy
from pursuers.paper.sweep import Sweep


class Monotone(PaperStrategy):
    """The strategy of Theorem 1.1."""

    family = "monotone"
    all_repairs = MONOTONE_REPAIRS
    layout = play.MEMORY
    claims = claims.CLAIMS
    second_checks = staticmethod(second_checks)
    branches = MONOTONE_BRANCHES

    def bind(self, polygon: Polygon, rules: Rules) -> PaperBinding:
        axis = monotone_axis(polygon)
        if axis is None:
            raise InputError(f"{polygon.name} is not monotone in any direction, which {self.name} needs")
        sweep = Sweep(polygon, rules.capture_radius, axis=axis)
        diameter = sweep.record["diameter"] = geodesic_diameter(polygon)
        bound = claims.capture_time_bound(len(polygon), polygon.area, diameter, rules.capture_radius)
        return self._bind(sweep, play.move, claims.check, claims.LEDGER, bound)

"""The cheapest pursuer there can be, against whom the searches are compiled."""

from arena.geometry.points import unit
from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.jit import Record, address_of, new_record, routine
from pursuers.protocol import MEMORY, TURN, Binding, Strategy


@routine
def _move(chart: Record, memory: Record, turn: Record) -> None:
    turn.target = turn.position + unit(turn.evader - turn.position)


class Sparring(Strategy):
    """Walks straight at him, so she needs a convex room."""

    name = "sparring"

    def bind(self, polygon: Polygon, rules: Rules) -> Binding:
        memory = new_record(MEMORY, right=1, up=1j)
        return Binding(complex(*polygon.local[0]), memory, address_of(_move, MEMORY, MEMORY, TURN))

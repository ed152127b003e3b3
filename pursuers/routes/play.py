"""The compiled routine that plays a table of poses."""

from arena.rules import MAX_ROBOTS
from arena.system.jit import Record, inlined, routine, row_reader, struct
from pursuers.protocol import memory_layout, order_of

# Where a robot is after a round, the heading that she asks for in it, and the row of her next round.
ROW = struct([("point", "c16"), ("heading", "f8"), ("following", "i8")])
CHART = struct([("table", "i8")])
MEMORY = memory_layout([("at", [("rows", "i8", (MAX_ROBOTS,))])])  # each robot's row

_row = row_reader(ROW)


@inlined
def _advance(chart: Record, memory: Record, robot: int) -> tuple[complex, float]:
    index = _row(chart.table, memory.at.rows[robot]).following
    memory.at.rows[robot] = index
    return _row(chart.table, index).point, _row(chart.table, index).heading


@routine
def move(chart: Record, memory: Record, turn: Record) -> None:
    """Every robot goes on to her next row, whatever she sees."""
    turn.target, turn.target_heading = _advance(chart, memory, 0)
    for index in range(turn.used):
        order = order_of(turn, index)
        order.target, order.target_heading = _advance(chart, memory, index + 1)

"""Where he may have gone when she loses sight of him, worked out from the map and his last position."""

from arena.jit import Record, kernel
from arena.points import Frame, length, x_in, y_in
from arena.rules import STEP, TOLERANCE
from arena.sight import NOWHERE, follow
from pursuers.sweep import past, reflex_row, slab_of, spoke_at, vertex_at


@kernel
def first_reflex_near(chart: Record, point: complex) -> int:
    """The first row of the reflex table that could be within a step of a point."""
    spoke = slab_of(chart, point, 1)
    while spoke > 0 and past(spoke_at(chart, spoke), point) <= STEP:
        spoke -= 1
    low, high = 0, chart.reflex_count
    while low < high:
        middle = (low + high) // 2
        if vertex_at(chart, reflex_row(chart.reflex, middle).vertex).spoke < spoke:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def crossing_vertex(chart: Record, turn: Record, frame: Frame) -> int:
    """A vertex at or below the frontier that he could have rounded as he crossed it, or NOWHERE.

    Only one beyond his last position counts, as she sees behind the others from beneath that position.
    """
    before = turn.evader_before
    if y_in(frame, before) >= STEP:
        return NOWHERE
    for row in range(first_reflex_near(chart, before), chart.reflex_count):
        index = reflex_row(chart.reflex, row).vertex
        vertex = vertex_at(chart, index)
        if past(spoke_at(chart, vertex.spoke), before) < -STEP:
            break
        if (
            y_in(frame, vertex.point) <= TOLERANCE
            and length(vertex.point - before) < STEP
            and (x_in(frame, vertex.point) - x_in(frame, before)) * x_in(frame, before) > 0.0
            and follow(chart.mesh, before, turn.before_cell, vertex.point) != NOWHERE
        ):
            return int(index)
    return NOWHERE

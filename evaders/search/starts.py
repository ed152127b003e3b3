"""Where he starts: anywhere, near her, or on the walls and at their corners."""

import math

from arena.geometry.points import between, scaled
from arena.geometry.sight import edge_row, walk
from arena.rules import STEP
from arena.system.jit import Record, inlined, kernel
from evaders.search.moves import in_disc, small_length
from evaders.search.tables import below, corner_row, game_of, point_row, uniform


@inlined
def _in_cell(search: Record, cell: int) -> complex:
    edges = game_of(search).mesh.edges
    side, apex = edge_row(edges, 3 * cell), edge_row(edges, 3 * cell + 2).start
    return between(apex, between(side.start, side.end, uniform(search)), math.sqrt(uniform(search)))


@inlined
def _anywhere(search: Record) -> complex:
    """A uniformly random point of the polygon. `sites` holds the running total of the cells' areas."""
    low, high = 0, game_of(search).mesh.cells - 1
    share = uniform(search) * point_row(search.sites, high).point.real
    while low < high:
        middle = (low + high) // 2
        low, high = (
            (middle + 1, high) if point_row(search.sites, middle).point.real < share else (low, middle)
        )
    return _in_cell(search, low)


@kernel
def some_start(search: Record) -> complex:
    """A point to start from. It may be outside the polygon, or within her reach."""
    game = game_of(search)
    if search.spacing:
        return point_row(search.sites, below(search, search.site_count)).point
    choice = 0 if search.blind else below(search, 8)
    if game.evader_radius:  # his body does not fit on a wall
        choice %= 3
    if choice == 0:
        return _anywhere(search)
    if choice == 1:
        return _in_cell(search, below(search, game.mesh.cells))
    if choice == 2:
        near = game.start + scaled(in_disc(search), game.radius + 4 * STEP)
        return walk(game.mesh, game.start, game.start_cell, near).point
    corner = corner_row(search.corners, below(search, search.corner_count))
    if choice == 3:
        return corner.point
    if choice < 6:
        return corner.point + scaled(corner.inward + in_disc(search), 4 * small_length(search))
    return between(corner.point, corner.following, uniform(search))

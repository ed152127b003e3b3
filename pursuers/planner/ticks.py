"""One tick on the board: the cells where he could be spread, and each robot takes out what she sees."""

import math

import numpy as np

from arena.decision.board.masks import ONE, Masks, ones
from arena.geometry.points import cross, turned
from arena.system.jit import Record, inlined, kernel, lowest_bit
from pursuers.planner.tables import WORK, Stands, Tables, copy, count

_TOP = np.uint64(63)


@inlined
def _enter(row: Masks, west: Masks, level: Masks, east: Masks, out: Masks) -> None:
    """Add the cells that he enters from a row of squares, which begins a word before `out`."""
    before, here, after = row, row[1:], row[2:]
    for i in range(len(out)):
        from_west, from_east = here[i] << ONE | before[i] >> _TOP, here[i] >> ONE | after[i] << _TOP
        out[i] |= from_west & west[i] | here[i] & level[i] | from_east & east[i]


@inlined
def _hop(tables: Tables, cells: Masks, out: Masks) -> None:
    doors, edge = tables.doors, tables.width + 1
    copy(out, cells)
    for row in range(3):  # one loop over all nine would not be vectorised
        west, level, east = doors[3 * row][edge:], doors[3 * row + 1][edge:], doors[3 * row + 2][edge:]
        _enter(cells[row * tables.width :], west, level, east, out[edge:-edge])
    for link in range(len(tables.links)):
        source, target = tables.links[link, 0], tables.links[link, 1]
        out[target >> 6] |= (cells[source >> 6] >> np.uint64(source & 63) & ONE) << np.uint64(target & 63)
    tables.counters[WORK] += len(cells) + len(tables.links)


@kernel
def spread(tables: Tables, cells: Masks) -> None:
    """Add every cell that he could reach in a tick."""
    spare, size = tables.spare[0], 0
    for pair in range(tables.hops // 2):
        if pair % 4 == 3:  # a very fast evader soon reaches all that he ever will
            size, before = count(cells), size
            if size == before:
                return
        _hop(tables, cells, spare)
        _hop(tables, spare, cells)
    if tables.hops % 2:
        _hop(tables, cells, spare)
        copy(cells, spare)


@inlined
def in_sight(tables: Tables, cells: Masks, post: int) -> int:
    """How many of the cells a post sees, all round."""
    look, part, total = tables.looks[post], cells[tables.look_at[post] :], 0
    for index in range(len(look)):
        total += ones(part[index] & look[index])
    tables.counters[WORK] += len(look) // 2
    return total


@inlined
def look_round(tables: Tables, cells: Masks, post: int) -> None:
    look, part = tables.looks[post], cells[tables.look_at[post] :]
    for index in range(len(look)):
        part[index] &= ~look[index]
    tables.counters[WORK] += len(look) // 4


@kernel
def _best_heading(tables: Tables, cells: Masks, post: int, otherwise: float) -> float:
    """Roughly the heading from which she sees most of the cells, with those in the middle of her cone."""
    look, at, sectors = tables.looks[post], tables.look_at[post], tables.sectors
    sectors[:], turn = 0.0, len(sectors)
    for index in range(len(look)):
        bits, skipped = cells[at + index] & look[index], 0
        while bits:
            if skipped % 4 == 0:
                way = tables.sites[64 * (at + index) + lowest_bit(bits)] - tables.posts[post]
                sectors[int((math.atan2(way.imag, way.real) / math.tau + 1) * turn + 0.5) % turn] += min(
                    ones(bits), 4
                )
                tables.counters[WORK] += 20
            bits, skipped = bits & (bits - ONE), skipped + 1
    half = min(int(math.atan2(tables.edge.imag, tables.edge.real) / math.tau * turn - 0.25), turn // 2 - 1)
    best, most = otherwise, 0.0
    for sector in range(turn):
        seen = 0.0
        for offset in range(-half, half + 1):
            seen += sectors[(sector + offset + turn) % turn] * (1 - abs(offset) / (4 * turn))
        if seen > most:
            best, most = sector * math.tau / turn, seen
    return best


@kernel
def _look_ahead(tables: Tables, cells: Masks, post: int, heading: float) -> None:
    look, at, facing = tables.looks[post], tables.look_at[post], complex(math.cos(heading), math.sin(heading))
    right, left, narrow = facing * tables.edge.conjugate(), facing * tables.edge, tables.edge.real >= 0
    for index in range(len(look)):
        bits = cells[at + index] & look[index]
        tables.counters[WORK] += 2 + 3 * ones(bits)
        while bits:
            way = tables.sites[64 * (at + index) + lowest_bit(bits)] - tables.posts[post]
            one, other, rest = cross(right, way), cross(way, left), bits & (bits - ONE)
            if (min(one, other) if narrow else max(one, other)) > tables.inset:
                cells[at + index] ^= bits ^ rest
            bits = rest


@inlined
def _aim(tables: Tables, cells: Masks, robot: Record, before: Record) -> float:
    wanted = robot.heading
    if math.isnan(wanted):
        way = tables.posts[robot.post] - tables.posts[before.post]
        onward = math.atan2(way.imag, way.real) if way != 0 else before.heading
        wanted = _best_heading(tables, cells, robot.post, 0.0 if math.isnan(onward) else onward)
    return turned(wanted if math.isnan(before.heading) else before.heading, wanted, tables.turn)


@kernel
def tick(tables: Tables, cells: Masks, before: Stands, team: Stands) -> int:
    """Let him move, and the team look from its posts. Returns how many cells are left.

    A robot turns as far as she can toward the heading in `team`, which is set to what she reaches. If it is
    NaN, she turns to where she sees most. At the start, `before` is the team itself.
    """
    spread(tables, cells)
    for index in range(len(team)):
        robot = team[index]
        if tables.edge == 0:
            robot.heading = 0.0
            look_round(tables, cells, robot.post)
        else:
            robot.heading = _aim(tables, cells, robot, before[index])
            _look_ahead(tables, cells, robot.post, robot.heading)
    tables.counters[WORK] += len(cells) // 2 + 100
    return count(cells)

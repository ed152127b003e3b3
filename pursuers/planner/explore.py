"""Finding a plan: keep the most promising state of each kind, and try walks from those."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.decision.board.masks import Indices, Masks, as_int, ones
from arena.geometry.points import dot
from arena.system.jit import inlined, kernel, lowest_bit, mix, struct
from pursuers.planner.tables import STAND, WORK, Stands, Tables, below, copy, count, some, uniform
from pursuers.planner.ticks import in_sight, look_round, spread, tick
from pursuers.planner.walks import ANYWHERE, Trees, any_reached, grow, lay, stand

ENTRY = struct(
    [
        ("row", "i8"),  # of the trail, where the team now stands
        ("ticks", "i8"),
        ("size", "i8"),  # the cells where he could be now
        ("left", "i8"),  # and if the team stood still for a while
        ("guards", "i8"),  # bit i: robot i is needed where she is
        ("cost", "f8"),  # among states of its kind
        ("tries", "i8"),
    ]
)
# The slots of `Archive.counts`: entries, rows of the trail, and the fewest cells left with their row.
ENTRIES, ROWS, FEWEST, BEST_ROW = range(4)
_KINDS, _TRAIL, _LONGEST_WALK = 4096, 1_500_000, 160
# A state is judged by what he would gain if the team stood still for up to so many ticks.
_PATIENCE = 40
# Two states are of one kind if what is left is in the same band of sizes, and their frontiers in one zone.
_BANDS = 40
# The cost of a state among its kind: for each robot that is tied down, for the logarithms of its frontier
# and of its time, and for each time that it was tried.
_GUARD, _FRONTIER, _TIME, _AGE = 1.5, 1.8, 0.3, 0.06
# A walk may give up at most this share of the floor.
_SETBACK = 0.15


class Archive(NamedTuple):
    """States, at most one of each kind, and the trail of teams that leads to them.

    Attributes:
        kinds: the entry of each kind, or -1.
        earlier: for each row of the trail, the row before it, or -1.
        walk, sets: scratch.
        greed: how much a state is preferred for having little left to clear.
        zones: along the side of a square of the map's area.
    """

    entries: NDArray[np.void]
    cells: Masks
    kinds: Indices
    trail: Stands
    earlier: Indices
    counts: NDArray[np.int64]
    walk: Stands
    sets: Masks
    greed: float
    zones: float

    @classmethod
    def blank(cls, robots: int, words: int, seed: int) -> "Archive":
        """No one setting suits all buildings, so the last two vary with the seed."""
        return cls(
            np.zeros(_KINDS, ENTRY),
            np.zeros((_KINDS, words), np.uint64),
            np.full(_KINDS, -1, np.int32),
            np.zeros((_TRAIL, robots), STAND),
            np.zeros(_TRAIL, np.int32),
            np.array([0, 0, 64 * words, -1]),
            np.zeros((2 * _LONGEST_WALK + 4, robots), STAND),
            np.zeros((4, words), np.uint64),
            (4.0, 20.0, 8.0)[seed % 3],
            (2.0, 1.3, 2.0, 4.0)[seed % 4],
        )

    def best_route(self) -> Stands:
        rows = [int(self.counts[BEST_ROW])]
        while self.earlier[rows[-1]] >= 0:
            rows.append(int(self.earlier[rows[-1]]))
        return self.trail[rows[::-1]]


@kernel
def _settled(tables: Tables, archive: Archive, cells: Masks, team: Stands, size: int, limit: float) -> int:
    """The most cells that he could be in if the team stood still for a while, or some number past a limit."""
    later, standing, calm = archive.sets[1], archive.walk[-1], 0
    copy(later, cells)
    copy(standing, team)
    for _ in range(_PATIENCE):
        copy(archive.walk[-2], standing)
        for robot in range(len(team)):
            standing[robot].heading = np.nan
        now = tick(tables, later, archive.walk[-2], standing)
        size, calm = max(size, now), 0 if now > size else calm + 1
        if size > limit or calm > (4 if tables.edge else 0):
            break
    return size


@kernel
def _frontier(tables: Tables, cells: Masks, out: Masks) -> None:
    """The cells that he would gain in a tick if nobody looked."""
    copy(out, cells)
    spread(tables, out)
    for index in range(len(out)):
        out[index] &= ~cells[index]


@kernel
def _guards(tables: Tables, frontier: Masks, team: Stands, spare: Masks) -> int:
    """Some robots, as bits, who see as much of the frontier as all do, and of whom none can be spared."""
    guards = (1 << len(team)) - 1
    for robot in range(len(team)):
        copy(spare, frontier)
        for other in range(len(team)):
            if other != robot and guards >> other & 1:
                look_round(tables, spare, team[other].post)
        if not in_sight(tables, spare, team[robot].post):
            guards ^= 1 << robot
    return guards


@kernel
def _middle(tables: Tables, cells: Masks) -> complex:
    total, weight = 0j, 1e-9
    for index in range(len(cells)):
        if cells[index]:
            total += tables.sites[64 * index + lowest_bit(cells[index])] * ones(cells[index])
            weight += ones(cells[index])
    return total / weight


@kernel
def _record(archive: Archive, row: int, first: int, last: int) -> int:
    """Add some rows of the walk to the trail, after one of its rows. Returns the last."""
    for step in range(first, last + 1):
        archive.earlier[archive.counts[ROWS]], row = row, archive.counts[ROWS]
        copy(archive.trail[row], archive.walk[step])
        archive.counts[ROWS] += 1
    return row


@kernel
def _offer(
    tables: Tables, archive: Archive, row: int, ticks: int, step: int, size: int, limit: float
) -> None:
    """Keep the state after a step of the walk, if it is the best of its kind. The walk began at a row."""
    cells, frontier, team = archive.sets[0], archive.sets[1], archive.walk[step]
    left = _settled(tables, archive, cells, team, size, limit) if size else 0
    if left > limit:
        return
    _frontier(tables, cells, frontier)
    guards, whole = _guards(tables, frontier, team, archive.sets[2]), count(tables.everywhere)
    band, zone = (
        math.sqrt(left / whole) * _BANDS,
        _middle(tables, frontier) / math.sqrt(whole) * archive.zones,
    )
    kind = mix(mix(mix(0, int(band)), int(zone.real)), int(zone.imag)) % _KINDS
    cost = band % 1 + _GUARD * ones(np.uint64(guards)) + _FRONTIER * math.log(1 + count(frontier))
    cost += _TIME * math.log(10 + ticks + step)
    tables.counters[WORK] += (4 + len(team)) * len(cells)
    number = archive.kinds[kind]
    if number < 0:
        archive.kinds[kind] = number = archive.counts[ENTRIES]
        archive.counts[ENTRIES] += 1
    elif left >= archive.counts[FEWEST] and cost >= archive.entries[number].cost:
        return
    entry = archive.entries[number]
    entry.row, entry.ticks, entry.size = _record(archive, row, int(row >= 0), step), ticks + step, size
    entry.left, entry.guards, entry.cost, entry.tries = left, guards, cost, 0
    copy(archive.cells[number], cells)
    if left < archive.counts[FEWEST]:
        archive.counts[FEWEST], archive.counts[BEST_ROW] = left, entry.row


@inlined
def _choose(tables: Tables, archive: Archive) -> int:
    """The best of a few entries: little left to clear, few robots tied down, and seldom tried."""
    best, least, whole = 0, math.inf, count(tables.everywhere)
    for _ in range(some(tables, 80)):
        number = below(tables, archive.counts[ENTRIES])
        entry = archive.entries[number]
        rank = math.log(1 + entry.tries) + archive.greed * math.sqrt(entry.left / whole)
        rank += 0.2 * ones(np.uint64(entry.guards))
        if rank < least:
            best, least = number, rank
    return best


@kernel
def _goal(tables: Tables, trees: Trees, robot: int, wanted: Masks, way: complex) -> int:
    """The best of a few posts that a robot can walk to: the farthest one way, or else by what it sees."""
    best, most = 0, -math.inf
    for _ in range(some(tables, 48)):
        post = any_reached(tables, trees, robot)
        gain = dot(tables.posts[post], way) if way else float(in_sight(tables, wanted, post))
        if gain > most:
            best, most = post, gain
    return best


@kernel
def _propose(tables: Tables, archive: Archive, trees: Trees, movers: int, cells: Masks) -> int:
    """Lay out a walk for some of the movers while the others stand. Returns its length."""
    walk, robots, length = archive.walk, archive.walk.shape[1], 1
    angle, kind = math.tau * uniform(tables), below(tables, 5)
    way = complex(math.cos(angle), math.sin(angle)) if kind == 0 else 0j
    ends = archive.walk[-1]
    for robot in range(robots):
        ends[robot].post = 0
        if movers >> robot & 1:
            goal = _goal(tables, trees, robot, cells if kind < 3 else archive.sets[3], way)
            ends[robot].post = lay(trees, robot, goal, walk, 0)
            length = max(length, ends[robot].post)
    for robot in range(robots):
        stand(walk, robot, ends[robot].post, length)
    if below(tables, 8):
        return length
    for step in range(length):  # and back, before he can use the gap
        copy(walk[2 * length - step], walk[step])
    for robot in range(robots):
        walk[2 * length, robot].heading = np.nan
    return 2 * length


@kernel
def _expand(tables: Tables, archive: Archive, trees: Trees, number: int) -> None:
    entry, walk, cells = archive.entries[number], archive.walk, archive.sets[0]
    row, ticks, guards, robots = entry.row, entry.ticks, entry.guards, walk.shape[1]
    limit = entry.left + 20 + _SETBACK * count(tables.everywhere) * uniform(tables) ** 3
    entry.tries += 1
    entry.cost += _AGE
    copy(walk[0], archive.trail[row])
    _frontier(tables, archive.cells[number], archive.sets[3])
    movers, first = 0, below(tables, robots)
    for _ in range(2):  # a free robot is likelier to be sent
        first = below(tables, robots) if guards >> first & 1 else first
    depth = 2 + some(tables, 24 if guards >> first & 1 else _LONGEST_WALK - 2)
    together = below(tables, 2)
    for robot in range(robots):
        if robot == first or (together and below(tables, 3)):
            movers |= 1 << robot
            near = guards >> robot & 1 and not guards >> first & 1
            grow(
                tables,
                trees,
                robot,
                walk[0, robot].post,
                min(depth, some(tables, 24)) if near else depth,
                ANYWHERE,
            )
    for _ in range(4):
        if entry.row != row or not archive.counts[FEWEST]:
            return
        length, least = _propose(tables, archive, trees, movers, archive.cells[number]), entry.size
        copy(cells, archive.cells[number])
        for step in range(1, length + 1):
            size = tick(tables, cells, walk[step - 1], walk[step])
            if size > limit:
                break
            if step == length or not size or (size < least and not below(tables, 3)):
                _offer(tables, archive, row, ticks, step, size, limit)
                least = size
            if not size:
                return


@kernel
def explore(tables: Tables, archive: Archive, trees: Trees, fixed_start: bool, work: int) -> bool:
    """Go on until the work is spent, or the map is cleared. Returns whether there is more to try."""
    walk, cells = archive.walk, archive.sets[0]
    while archive.counts[FEWEST] and archive.counts[ROWS] < _TRAIL - 8 * len(walk) ** 2:
        if tables.counters[WORK] >= work and archive.counts[ENTRIES]:
            return True
        if archive.counts[ENTRIES] and (fixed_start or below(tables, 12)):
            _expand(tables, archive, trees, _choose(tables, archive))
            continue
        start = 0 if fixed_start else below(tables, len(tables.posts))
        for robot in range(walk.shape[1]):
            walk[0, robot].post, walk[0, robot].heading = start, np.nan
        copy(cells, tables.everywhere)
        zero = as_int(0)
        _offer(tables, archive, zero - 1, zero, zero, tick(tables, cells, walk[0], walk[0]), math.inf)
    return False

"""The tables that the planner's compiled code works on. A set of cells is a row of 64-bit words."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.decision.board.masks import Indices, Masks, ones
from arena.geometry.arrays import Points
from arena.system.jit import inlined, kernel, mix, struct

# One robot in one tick. A team is a row of these, and a route is a row of teams.
STAND = struct([("post", "i8"), ("heading", "f8")])
Stands = NDArray[np.void]

# The slots of `Tables.counters`.
WORK, DRAWS = range(2)


class Tables(NamedTuple):
    """A map as bits. Each row of squares takes `width` words, with a blank row and word at either end.

    Cells that share a square with another come after that. Lengths are in squares, and times in ticks.

    Attributes:
        doors: (9, words), the cells that he may enter from each neighbouring square, in the order of `WAYS`.
        links: (m, 2), the bits from and to which he may hop, where `doors` cannot say so.
        hops: in a tick.
        sites: the middle of each bit's square.
        posts: where a robot may stand. `moves[first[p]:first[p + 1]]` are those within a tick of post p.
        looks: for each post, the cells in sight all round. Its row begins at word `look_at[p]` of a set.
        edge: the unit vector at half the field of view, or 0 if she sees all round.
        inset: how far within her cone a site must be.
        turn: the most that she turns in a tick.
        step: her longest move in a tick.
        spare: scratch, for two sets.
        sectors: scratch, for a count in each direction.
    """

    width: int
    everywhere: Masks
    doors: Masks
    links: Indices
    hops: int
    sites: Points
    posts: Points
    first: Indices
    moves: Indices
    looks: Masks
    look_at: Indices
    edge: complex
    inset: float
    turn: float
    step: float
    spare: Masks
    sectors: NDArray[np.float64]
    counters: NDArray[np.int64]


# Columns and rows from a cell to the neighbour that he comes from.
WAYS = [(column, row) for row in (-1, 0, 1) for column in (-1, 0, 1)]


@inlined
def below(tables: Tables, count: int) -> int:
    """A random integer from 0 to `count` - 1."""
    tables.counters[DRAWS] += 1
    return ((mix(mix(0, tables.counters[DRAWS]), 0) >> 20 & 0x7FFFFFFF) * count) >> 31


@inlined
def uniform(tables: Tables) -> float:
    return below(tables, 2**31) / 2**31


@inlined
def some(tables: Tables, most: float) -> int:
    """A random integer from 1 to `most`, as likely to be of one order of magnitude as of another."""
    return int((most + 1.0) ** uniform(tables))


@inlined
def count(cells: Masks) -> int:
    total = 0
    for index in range(len(cells)):
        total += ones(cells[index])
    return total


@inlined
def copy(target: np.ndarray, source: np.ndarray) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def beyond(cells: Masks, others: Masks) -> bool:
    """Whether any of the cells is not among the others."""
    extra = np.uint64(0)
    for index in range(len(cells)):
        extra |= cells[index] & ~others[index]
    return bool(extra)

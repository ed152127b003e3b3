"""Generators of x-monotone polygons."""

from __future__ import annotations

import numpy as np

from arena.generators import sketches
from arena.generators.outline import Drawing, Rng, log_uniform, straight
from arena.geometry.arrays import Points


def jagged(rng: Rng, vertices: int) -> Drawing:
    return straight(sketches.jagged(rng, vertices, rng.uniform(2.5, 8), rng.uniform(0.3, 1.0)), gap=0.3)


def teeth(rng: Rng, vertices: int) -> Drawing:
    return straight(sketches.interlocking(rng, vertices), gap=0.3)


def needles(rng: Rng, vertices: int) -> Drawing:
    return straight(sketches.needles(rng, vertices), gap=0.2)


def gaps(rng: Rng, vertices: int) -> Drawing:
    return straight(sketches.pinched(rng, vertices), gap=log_uniform(rng, 1e-4, 0.1))


def thicket(rng: Rng, vertices: int) -> Drawing:
    return straight(sketches.thicket(rng, vertices, log_uniform(rng, 2, 7)), gap=log_uniform(rng, 0.1, 1))


def comb(rng: Rng, vertices: int) -> Drawing:
    """Square teeth on one chain."""
    columns = (vertices - 2) // 2
    spine, depth = rng.integers(1, 4), rng.integers(1, 6)
    depths = np.full(columns, depth) if rng.random() < 0.5 else rng.integers(1, depth + 2, columns)
    ceiling = spine + depths * ((np.arange(columns) + rng.integers(2)) % 2)
    ring = _columns(rng.integers(1, 3, columns), np.zeros(columns), ceiling)
    return _squared(rng, ring if rng.random() < 0.5 else ring.conj(), vertices)


def staircase(rng: Rng, vertices: int) -> Drawing:
    """A corridor whose floor and ceiling step by turns, with the odd change between up and down."""
    floor, ceiling = [0], [int(rng.integers(1, 4))]
    direction = rng.choice([-1, 1])
    for _ in range((vertices - 4) // 2):
        low, high = floor[-1], ceiling[-1]
        rise = int(rng.integers(1, 3))
        narrowing = high - low - rise >= 1
        if narrowing == (direction > 0):
            low += direction * rise
        else:
            high += direction * rise
        floor.append(low)
        ceiling.append(high)
        direction = -direction if rng.random() < 0.15 else direction
    ring = _columns(rng.integers(1, 3, len(floor)), np.array(floor), np.array(ceiling))
    return _squared(rng, ring, vertices)


def room(rng: Rng, vertices: int) -> Drawing:
    """A wide room, where rook mode lasts long, with shallow alcoves."""
    columns = 1 + int(rng.integers((vertices - 4) // 4, (vertices - 4) // 2 + 1))
    in_floor = rng.random(columns) < 0.5
    floor = -(np.cumsum(in_floor) % 2) * rng.integers(1, 3)
    ceiling = rng.integers(5, 15) + np.cumsum(~in_floor) % 2 * rng.integers(1, 3)
    widths = rng.integers(1, 3, columns) + rng.integers(6, 18) // columns
    return _squared(rng, _columns(widths, floor, ceiling), vertices)


def zigzag(rng: Rng, vertices: int) -> Drawing:
    """A steep corridor. One in three is left too thin for the assumption on area."""
    thin = rng.random() < 1 / 3
    height = rng.uniform(2, 6)
    thickness = rng.uniform(1, 2) if thin else height + 1
    return Drawing(zigzag_ring(rng, vertices, height, thickness), thin)


def zigzag_ring(rng: Rng, vertices: int, height: float, thickness: float) -> Points:
    """Legs a little over 1 wide that climb and fall by `height`; `thickness` is measured vertically."""
    bends = (vertices + 1) // 2
    x = np.cumsum(rng.uniform(1, 1.1, bends))
    floor = x + 1j * (np.arange(bends) % 2 * height + rng.uniform(0, 0.1, bends))
    # Shifted so little that the steep legs cannot meet.
    ceiling = floor + 1j * thickness * rng.uniform(1, 1.1, bends) + rng.uniform(-0.1, 0.1, bends) / height
    return np.concatenate((floor, ceiling[::-1][vertices % 2 :]))


def _columns(widths: np.ndarray, floor: np.ndarray, ceiling: np.ndarray) -> Points:
    """The outline of adjoining columns: the floor from left to right, then the ceiling back."""
    x = np.concatenate(([0], np.cumsum(widths)))
    chains = []
    for level in (floor, ceiling):
        chain = [complex(0, level[0])]
        for i in np.flatnonzero(np.diff(level)) + 1:
            chain += [complex(x[i], level[i - 1]), complex(x[i], level[i])]
        chains.append([*chain, complex(x[-1], level[-1])])
    return np.array(chains[0] + chains[1][::-1])


def _squared(rng: Rng, ring: Points, vertices: int) -> Drawing:
    """Fills a ring on the integer lattice up to `vertices`, then puts half of them in general position."""
    while len(ring) < vertices:
        edges = np.roll(ring, -1) - ring
        longest = int(np.argmax(np.abs(edges)))
        length = abs(edges[longest])
        if length < 2:
            ring = ring * 2
        else:
            ring = np.insert(ring, longest + 1, ring[longest] + edges[longest] / length * (length // 2))
    if rng.random() < 0.5:
        return Drawing(ring + 0j)
    # Leaning every wall the way its chain runs keeps both chains monotone.
    ring = np.roll(ring, -int(np.argmin(ring.real)))
    turn = int(np.argmax(ring.real))
    lean = np.zeros(len(ring))
    limit = log_uniform(rng, 0.005, 0.3)
    for chain, forwards in ((np.arange(turn + 1), 1), (np.arange(turn + 1, len(ring)), -1)):
        for x in np.unique(ring.real[chain]):
            wall = chain[ring.real[chain] == x]
            lean[wall] = forwards * np.sort(rng.uniform(0, limit, len(wall)))
    return Drawing(ring + lean + 1j * rng.uniform(0, limit, len(ring)))

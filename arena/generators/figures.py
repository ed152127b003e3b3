"""The polygons drawn in the paper.

The coordinates are those of the figures in Berry, Beveridge, Butterfield, Isler, Keller, Shine and Wang,
"Line-of-Sight Pursuit in Monotone and Scallop Polygons" (arXiv:1508.07603). Each entry is an upper and a
lower chain, from left to right.
"""

from __future__ import annotations

import numpy as np

from arena.generators.outline import Drawing, Rng

Chain = list[tuple[float, float]]

# fmt: off
_CEILING: Chain = [
    (0, 1), (0.5, 2), (1, 0), (1.3, 1.8), (1.7, 1.3), (2.1, 1.9), (2.6, 0.2), (3.2, 2), (3.5, 1), (3.75, 1.8),
    (3.9, 0.5), (4.3, -0.2),
]
_FLOOR: Chain = [
    (0.45, -0.3), (0.6, 0.2), (1.1, -1.5), (1.4, -0.4), (1.7, -1), (1.9, 0.5), (3, -1.75), (3.5, -0.75),
    (4.2, -1.5),
]

# (x, y)
_MONOTONE: list[tuple[Chain, Chain]] = [
    (  # the definition of a monotone polygon
        [(0.75, 0.5), (1.3, 2.3), (1.7, 1.8), (2.1, 2.4), (2.6, -0.5), (3.2, 2.5), (3.5, 1.5), (3.75, 2.3),
         (4.5, 0)],
        [(1.1, -2), (1.4, -0.75), (1.9, 0), (3, -2.25), (3.25, 0), (3.5, 0.1), (3.7, -0.05), (4.2, -2)],
    ),
    (  # the example pursuit
        [*_CEILING, (5, 2.1), (5.5, -0.75), (6.25, 1.5), (6.5, 0)],
        [*_FLOOR, (4.9, -0.5), (5.5, -1.6), (5.75, -1), (6, -1.7)],
    ),
    ([*_CEILING, (5, 1.5), (5.25, 0.5)], [*_FLOOR, (5, -0.5)]),  # the search path
    ([*_CEILING[2:], (5, 2.1), (5.5, 0.5)], _FLOOR[4:]),  # the territories
    (  # hiding to her left
        [(0, 1), (1, 3), (2, 4), (2.35, 2), (3, 4), (4, 3), (5, 2)],
        [(0.25, 0.5), (1.5, 0.5), (2, 1.5), (2.5, 0.5), (4, 1)],
    ),
]

# (degrees, radius)
_SCALLOP: list[tuple[Chain, Chain]] = [
    (  # the definition of a scallop polygon
        [(150 - 10 * k, 4 if k % 2 else 2.5) for k in range(13)],
        [(140 - 12.5 * k, 1.5 if k % 2 else 1) for k in range(9)],
    ),
    (  # the search path
        [(160, 4), (150, 6), (145, 3.5), (130, 6), (115, 4), (110, 6), (90, 5), (80, 3.6), (60, 4.5),
         (35, 3)],
        [(150, 2), (130, 3), (120, 2), (100, 3.7), (80, 1), (70, 2), (60, 3.05), (50, 1)],
    ),
    ([(150, 1), (150, 3), (135, 5), (120, 2), (90, 5), (45, 3), (30, 2)], []),  # the change of mode
    (  # recovery in a lower chute, closed at both ends
        [(140, 1), (140, 2.5), (115, 3), (105, 2), (95, 3), (60, 2), (55, 3), (40, 2)],
        [(120, 2.25), (50, 0.5)],
    ),
]
# fmt: on


def monotone(rng: Rng, vertices: int) -> Drawing:
    (x, y), stretch = _pick(rng, _MONOTONE)
    return Drawing(x + 1j * y * stretch)


def scallop(rng: Rng, vertices: int) -> Drawing:
    (degrees, radii), stretch = _pick(rng, _SCALLOP)
    ring = radii * np.exp(1j * np.radians(degrees))
    return Drawing(ring.real + 1j * ring.imag * stretch)


def _pick(rng: Rng, drawn: list[tuple[Chain, Chain]]) -> tuple[np.ndarray, float]:
    """A figure's coordinates, and a vertical stretch.

    One in four is as drawn. The rest are stretched, and shaken into general position.
    """
    upper, lower = drawn[rng.integers(len(drawn))]
    coordinates = np.array([upper[0], *lower, *upper[:0:-1]], dtype=np.float64).T
    if rng.random() < 0.25:
        return coordinates, 1.0
    return coordinates + rng.uniform(-0.02, 0.02, coordinates.shape), rng.uniform(0.5, 1.5)

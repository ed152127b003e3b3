import numpy as np
import pytest

from arena.generators import generate
from arena.polygon import Polygon


def box(x, y, width=1, height=1):
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def turned(polygon, turn):
    rings = [((ring @ [1, 1j]) * turn).view(float).reshape(-1, 2) for ring in polygon.local_rings]
    return Polygon(rings[0], f"{polygon.name} turned", holes=rings[1:])


@pytest.fixture(scope="session")
def cluttered():
    """Maps full of corners in line, exactly and to within rounding; thin obstacles; a narrow gap."""
    grid = Polygon(box(0, 0, 7, 7), "grid", holes=[box(x, y) for x in (1, 3, 5) for y in (1, 3, 5)])
    straight = [(1, 1), (2, 1), (3, 1), (3, 2), (2, 1.5)]
    needle, blade = [(5, 1), (5 + 1e-7, 1), (5, 5)], box(1, 4, 3, 1e-6)
    thin = Polygon(box(0, 0, 8, 6), "thin", holes=[straight, needle, blade, box(6, 1e-6)])
    built = [generate("floor-plan", 1, 48), generate("maze", 3, 30), generate("pillars", 1, 24)]
    plain = [grid, thin, *built]
    return plain + [turned(polygon, 1.1 * np.exp(0.7j * (i + 1))) for i, polygon in enumerate(plain)]

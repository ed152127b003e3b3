"""The referee's short cuts, against exact arithmetic on every edge."""

import numpy as np
import pytest

from arena.referee import Sight, exact
from arena.referee.exact import Walls, all_within, within

OFFSETS = [0, 0, 0, 0, 0, 4e-12, 9.9e-12, 2e-11, 1e-9, 1.9e-9, 2.1e-9, 3e-9, 1e-7, 2e-6, 0.5, 1]


def corridor(kind, rng):
    """Rings, as complex numbers, in which many walls touch the line y = 0 between x = 0 and x = 24."""
    teeth = {
        "saw": [0, 1 - 1j],
        "comb": [0, 1, 1 - 1j, 2 - 1j],
        "overhangs": [0, -0.5 - 1j, 0.5 - 1j],
        "straight": [0, 1],
    }
    floor = (np.arange(0, 24, 2)[:, None] + teeth.get(kind, teeth["saw"])).ravel()
    if rng.random() < 0.6:
        floor = floor + 1j * rng.choice(OFFSETS[:-2], len(floor)) * (rng.random(len(floor)) < 0.1)
    roof = np.array([24 + 3j, 3j])
    if kind == "both sides":
        roof = np.array([24 + 3j, 21 + 3j, 21, 20 + 3j, 8 + 3j, 7, 6 + 3j, 3j])
    if kind == "thin wall":  # it lies along the line, and a fin hangs from it
        wall = np.array([1, 11, 11 - 1j, 12 - 1j, 12, 23, 23 + 4e-12j, 1 + 4e-12j])
        return [np.array([-2j, 24 - 2j, 24 + 3j, 3j]), wall[::-1] + 2e-12j]
    holes = [x + np.array([0, 1j - 0.5, 1j + 0.5]) for x in (1, 13) if kind == "obstacles"]
    return [np.concatenate([floor, [24], roof]), *holes]


def pairs(points):
    return np.stack([points.real, points.imag], axis=-1)


@pytest.mark.parametrize(
    "kind", ["saw", "comb", "overhangs", "straight", "both sides", "obstacles", "thin wall"]
)
def test_a_long_segment_is_graded_as_if_every_edge_were_looked_at(kind, monkeypatch):
    monkeypatch.setattr(exact, "_MANY_IN_BOX", -1)
    monkeypatch.setattr(exact, "_MANY_NEAR", 0)
    grades = set()
    for seed in range(6):
        rng = np.random.default_rng(seed)
        turn = [1, 1j, np.exp(0.7j)][seed % 3] * (1 if kind == "thin wall" else rng.choice([1, 1000]))
        rings = [pairs(ring * turn) for ring in corridor(kind, rng)]
        along = rng.integers(0, 49, (30, 2)) / 2
        aside = rng.choice(OFFSETS, (30, 2)) * rng.choice([-1, 1], (30, 2))
        segments = pairs((along + 1j * aside / np.where(np.abs(aside) < 0.1, abs(turn), 1)) * turn)
        walls, every_edge = Walls(*rings), list(range(sum(map(len, rings))))
        expected = [walls._sight(*map(exact._point, ends), every_edge) for ends in segments.tolist()]
        assert walls.sights(segments[:, 0], segments[:, 1]) == expected
        grades |= set(expected)
    assert grades == set(Sight)


def test_a_line_along_thousands_of_tips_needs_exact_work_only_at_its_ends(monkeypatch):
    tips = np.arange(4000) - 1j * (np.arange(4000) % 2)
    walls, sizes = Walls(pairs(np.append(tips, [3999 + 2j, 2j]))), []
    contacts = Walls._contacts
    monkeypatch.setattr(Walls, "_contacts", lambda *given: sizes.append(len(given[3])) or contacts(*given))
    starts, ends = (pairs(np.array(points)) for points in ([0j] * 3, [3998, 3998.5 - 1e-9j, 3999 - 0.5j]))
    assert walls.sights(starts, ends) == [Sight.INSIDE, Sight.GRAZING, Sight.OUTSIDE]
    assert sum(sizes) < 30


@pytest.mark.parametrize("limit", [1e-3, 1.0, 5e4])
def test_floats_settle_a_length_only_as_exact_arithmetic_would(limit):
    rng = np.random.default_rng(0)
    starts = rng.uniform(-100, 100, 300) + 0j
    ends = starts + (limit + rng.choice([*OFFSETS, np.nan, np.inf], 300)) * np.exp(
        1j * rng.uniform(0, 7, 300)
    )
    expected = [within(a, b, limit) for a, b in zip(pairs(starts), pairs(ends), strict=True)]
    assert set(expected) == set(Sight)
    assert all_within(pairs(starts), pairs(ends), limit) == expected


@pytest.mark.parametrize("depth", [9e-12, 1.75e-9])
@pytest.mark.parametrize("lean", [0, 1, 1e3])
def test_a_tip_is_graded_alike_where_a_lane_begins_or_ends(depth, lean, monkeypatch):
    monkeypatch.setattr(exact, "_MANY_IN_BOX", -1)
    monkeypatch.setattr(exact, "_MANY_NEAR", 0)
    foot, half = -1j if lean < 1 else -1e-3j, 0.1 + lean / 100
    floor = np.array([-2e3 + foot, lean - half + foot, depth * 1j, lean + half + foot, 2e3 + foot])
    walls = Walls(pairs(np.append(floor, [2e3 + 1j, -2e3 + 1j])))
    near = np.outer([-1, 1], 1e-5 + depth * np.array([-1e3, -0.9, -1e-3, 0, 1e-3, 0.9, 1e3])).ravel() + 0j
    starts, ends = (pairs(np.append(*both)) for both in ((near, -near * 1e6), (-near * 1e6, near)))
    segments = zip(starts.tolist(), ends.tolist(), strict=True)
    expected = [walls._sight(*map(exact._point, both), list(range(7))) for both in segments]
    assert walls.sights(starts, ends) == expected

"""How small can a polygon be in which he wins? Fewer vertices come first, and then less area."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np
import shapely

from arena.errors import InputError
from arena.generators.witnessed import rounded, well_formed
from arena.geometry.arrays import Points, as_pairs, as_points, following, preceding
from arena.walks import OPEN_FAMILIES, find_witness
from experiments.research.survey import pictures
from experiments.research.survey.batches import (
    Batches,
    PartResult,
    Question,
    Ring,
    Settled,
    polygons_of,
    ring_of,
)
from experiments.research.survey.file import Smallest

# So many candidates are tried side by side. It is fixed, so that the workers do not change the result.
_BATCH = 4


def run(smallest: Smallest, batches: Batches) -> PartResult:
    polygons = [polygon for _, polygon in polygons_of(smallest.polygons, batches.home)]
    for polygon in polygons:
        if polygon.holes:
            raise InputError(f"{polygon.name} has obstacles, and only simple polygons are shrunk here")
    starts = batches.ask([_question(p.name, ring_of(p), smallest) for p in polygons])
    figures, rows, tiles = [], [], []
    for start in starts:
        batches.progress.say(f"Shrinking {start.name}.")
        steps, trials = shrunk(start, smallest, batches) if start.verdict == "evader" else ([start], 0)
        end = steps[-1]
        batches.keep(end)
        figures.append(
            {
                "from": start.name,
                "verdict": end.verdict,
                "vertices at first": len(start.ring),
                "area at first": start.area,
                "trials": trials,
                "vertices": len(end.ring),
                "area": end.area,
                "witness found for": [
                    family for family in OPEN_FAMILIES if find_witness(end.polygon, family)
                ],
            }
        )
        rows += [step.row() for step in steps]
        tiles += [pictures.Tile(answer.polygon, answer) for answer in (start, end)]
    pictures.gallery(
        batches.folder.path / "smallest.svg", [tiles[i : i + 4] for i in range(0, len(tiles), 4)]
    )
    return PartResult(figures, rows)


def shrunk(start: Settled, smallest: Smallest, batches: Batches) -> tuple[list[Settled], int]:
    """Ever smaller polygons in which he wins, and the number of trials that it took.

    Each pass is repeated while it helps, and goes on from the place where it last did.
    """
    steps, trials = [start], 0
    while True:
        before = len(steps)
        for changes in (_fewer_vertices, _less_area):
            candidates, place, failed = _candidates(changes(_points(steps[-1])), steps[-1]), 0, 0
            while failed < len(candidates) and trials < smallest.trials:
                count = min(_BATCH, len(candidates) - failed, smallest.trials - trials)
                batch = [candidates[(place + i) % len(candidates)] for i in range(count)]
                name = f"{start.name}-shrunk-{len(steps)}"
                answers = batches.ask([_question(name, ring, smallest) for ring in batch])
                trials += count
                if wins := [answer for answer in answers if answer.verdict == "evader"]:
                    steps.append(min(wins, key=lambda answer: (len(answer.ring), answer.area)))
                    candidates, failed = _candidates(changes(_points(steps[-1])), steps[-1]), 0
                else:
                    place, failed = place + count, failed + count
        if len(steps) == before:
            return steps, trials


def _question(name: str, ring: Ring, smallest: Smallest) -> Question:
    return Question(name, ring, smallest.effort, side="evader", spacing=smallest.spacing)


def _points(answer: Settled) -> Points:
    return as_points(np.array(answer.ring))


def _candidates(rings: Iterator[Points], best: Settled) -> list[Ring]:
    """Those that are well formed and smaller, once each. Losing a vertex may cost a little area."""
    found = {}
    for ring in map(rounded, rings):
        if np.isfinite(ring).all() and well_formed(ring):
            limit = 1.25 * best.area if len(ring) < len(best.ring) else best.area - 0.2
            if shapely.Polygon(as_pairs(ring)).area <= limit:
                found[frozenset(ring.tolist())] = [(z.real, z.imag) for z in ring.tolist()]
    return list(found.values())


def _fewer_vertices(ring: Points) -> Iterator[Points]:
    for i in range(len(ring)):
        a, b, c, d = ring[np.arange(i - 1, i + 3) % len(ring)]
        j = (i + 1) % len(ring)
        yield np.delete(ring, [i, j])
        yield np.delete(ring, i)
        merged = [(b + c) / 2]
        if slant := ((b - a).conjugate() * (d - c)).imag:  # where the edges on either side would meet
            merged.append(a + (b - a) * ((c - a).conjugate() * (d - c)).imag / slant)
        for point in merged:
            yield np.delete(np.where(np.arange(len(ring)) == i, point, ring), j)
    for i, j in itertools.combinations(range(len(ring)), 2):
        if abs(ring[i] - ring[j]) < 2:  # the two corners of a corridor's bend
            yield np.delete(ring, [i, j])


def _less_area(ring: Points) -> Iterator[Points]:
    yield from (ring * factor for factor in (0.75, 0.9, 0.96))
    for reach in (2, 0.5):
        for i in range(len(ring)):
            towards = [preceding(ring)[i], following(ring)[i], (preceding(ring)[i] + following(ring)[i]) / 2]
            for way in towards - ring[i]:
                step = reach * way / (abs(way) or 1)
                yield ring + step * (np.arange(len(ring)) == i)
                yield ring + step * (np.abs(ring - ring[i]) < 2)

"""The claim that her belief leaves out no place where he hides, with its second check."""

from __future__ import annotations

import numpy as np
import shapely

from arena.geometry.points import between, cross, length, unit
from arena.system.jit import Record, kernel
from pursuers.claims import Claim
from pursuers.evidence import YES, Evidence, Truths, every, fails
from pursuers.paper.outline import SweptPolygon
from pursuers.paper.shadows import AHEAD, BEHIND
from pursuers.paper.sweep import ahead_of, vertex_at

CLEAN_SHADOWS = Claim(
    "clean-shadows",
    "Outrook's own",
    "He is never hidden in a place that she believes clean.",
    "how far inside the places that she allows for",
)


@kernel
def belief_margin(facts: Record, round_: Record, belief: Record) -> float:
    """For a round that ends with him hidden."""
    him, her = round_.evader, round_.pursuer
    if belief.sides != 0:
        lead = ahead_of(facts, him, her)
        return max(lead if belief.sides & AHEAD else -1.0, -lead if belief.sides & BEHIND else -1.0)
    margin = -length(him - belief.last_seen) if belief.age == 0 else -1.0
    for index in range(belief.count):
        code, hit = belief.vertices[index], belief.hits[index]
        side, tip, edge = np.sign(code), vertex_at(facts, abs(code) - 1), vertex_at(facts, int(hit))
        way = side * tip.chain
        beyond_tip = way * ahead_of(facts, him, tip.point)
        beyond_end = way * ahead_of(facts, him, between(edge.point, edge.next, hit - int(hit)))
        aside = side * cross(unit(tip.point - her), him - tip.point)
        depth = min(aside, -beyond_end) if edge.chain == tip.chain else max(aside, beyond_end)
        margin = max(margin, min(beyond_tip, depth))
    return float(margin)


def _allowed_for(outline: SweptPolygon, belief: np.void) -> list[shapely.Geometry]:
    """Each shadow as the boundary from its vertex to the end of its window, closed by that window."""
    count, places = len(outline.points), [belief["last_seen"]] * int(belief["age"] == 0)
    shapes: list[shapely.Geometry] = [shapely.Point(place.real, place.imag) for place in places]
    for code, hit in zip(
        belief["vertices"][: belief["count"]].tolist(), belief["hits"].tolist(), strict=False
    ):
        tip, edge = abs(code) - 1, int(hit)
        end = outline.points[edge] + (hit - edge) * (outline.ends[edge] - outline.points[edge])
        first, last = (edge + 1, tip) if code > 0 else (tip, edge)
        ring = np.append(outline.points[(first + np.arange((last - first) % count + 1)) % count], [end] * 3)
        shapes.append(shapely.Polygon(np.column_stack([ring.real, ring.imag])))
    return shapes


def hides_in_the_clean(evidence: Evidence, outline: SweptPolygon, layout: np.dtype[np.void]) -> Truths:
    """Whether he ends each round hidden in a place that she has ruled out."""
    hidden = every(evidence.answered, YES - evidence.seen_after)
    beliefs, margins = evidence.memories(layout)["belief"], np.zeros(len(hidden))
    leads = outline.ahead(evidence.his, evidence.hers)
    for number in np.flatnonzero(hidden).tolist():
        belief, him, lead = beliefs[number], evidence.his[number], leads[number]
        if belief["sides"]:
            margins[number] = max(
                way * lead for way, bit in ((1, AHEAD), (-1, BEHIND)) if belief["sides"] & bit
            )
        else:
            gaps = shapely.distance(_allowed_for(outline, belief), shapely.Point(him.real, him.imag))
            margins[number] = -np.min(gaps, initial=1.0)
    return every(hidden, fails(margins))

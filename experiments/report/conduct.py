"""What he does in a game, in one sentence: where he starts, walks and waits, and when he is seen."""

from __future__ import annotations

import math

import numpy as np
import shapely

from arena.geometry.arrays import as_pairs, as_points
from arena.trace import Trace
from experiments.report.sightings import Sightings
from experiments.report.wording import distance, place, when

# Of a longer game, her looks are followed in this many rounds from the end.
MAX_ROUNDS = 100_000
# In steps: he is standing if he moves less than this, and behind what is no farther from his body than this.
_STILL, _BESIDE = 1e-6, 4
_SHORTEST_WAIT = 3


def what_he_does(trace: Trace) -> str:
    his = as_points(trace.evader_path)
    first = max(0, trace.rounds - MAX_ROUNDS)
    seen = first + np.flatnonzero(Sightings(trace, first).at_either_look())
    moves = np.abs(np.diff(his))
    # He stands from each of these rounds until the one before the next.
    arrivals = np.concatenate([[0], np.flatnonzero(moves > _STILL) + 1, [len(his)]])
    longest = int(np.diff(arrivals).argmax())
    arrives, leaves = int(arrivals[longest]), int(arrivals[longest + 1]) - 1
    hidden = arrives >= first and not ((seen >= arrives) & (seen <= leaves)).any()
    spot = f"{_cover(trace, arrives, leaves) if hidden else ''}at {place(trace, his[arrives])}"
    sight = _sight(trace, seen.tolist(), first)
    if len(arrivals) == 2:
        return f"He {'waits' if trace.rounds else 'starts'} {spot}, and {sight}."
    way = distance(trace, float(moves.sum()))
    way += "" if trace.rules.speed else " step" if way == "1" else " steps"
    walk = f"He starts at {place(trace, his[0])}, walks {way}"
    if leaves - arrives < _SHORTEST_WAIT:
        return f"{walk} to {place(trace, his[-1])}, and {sight}."
    return f"{walk}, waits longest {spot}, for {trace.rules.units.duration(leaves - arrives)}, and {sight}."


def _cover(trace: Trace, arrives: int, leaves: int) -> str:
    """What stands close by him, toward the nearest robot that looks his way while he waits."""
    him = complex(*trace.evader_path[arrives])
    poses = trace.poses[:, arrives : leaves + 1].reshape(-1, 3)
    gaps = as_points(poses[:, :2]) - him
    facing = (
        np.abs(np.angle(-gaps * np.exp(-1j * poses[:, 2]))) <= (trace.rules.field_of_view or math.tau) / 2
    )
    gaps = gaps[facing & (np.abs(gaps) <= trace.rules.sight_limit)]
    gap = min(gaps, key=abs, default=0j)
    if not abs(gap) > _STILL:
        return ""
    reach = min(abs(gap), trace.rules.evader_radius + _BESIDE)
    line = shapely.LineString(as_pairs([him, him + gap / abs(gap) * reach]))
    shape = trace.polygon.local_shape
    if shape.covers(line):
        return ""
    met = shapely.distance(
        shapely.intersection(shapely.get_rings(shape), line), shapely.Point(him.real, him.imag)
    )
    return "behind the obstacle " if np.nan_to_num(met, nan=np.inf).argmin() else "behind the wall "


def _sight(trace: Trace, seen: list[int], first: int) -> str:
    since = f" in the last {trace.rules.units.duration(MAX_ROUNDS)}" if first else ""
    if not seen:
        return f"is not seen{since}" if first else "is never seen"
    if len(seen) == trace.rounds + 1 > 1:
        return "is in sight throughout"
    times = ["at the start" if round_ == 0 else when(trace, round_) for round_ in (seen[0], seen[-1])]
    if len(seen) == 1 and not first:
        return f"is seen {times[0]}" if seen[0] == trace.rounds else f"is seen only {times[0]}"
    return f"is last seen {times[1]}" if first else f"is seen first {times[0]} and last {times[1]}"

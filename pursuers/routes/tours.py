"""A route without times: she visits her waypoints in order, for ever."""

from __future__ import annotations

import math
from itertools import pairwise

from arena.geometry.points import nearest_on_segment, wrapped
from arena.rules import TOLERANCE
from pursuers.routes.track import Stop, Track
from pursuers.routes.ways import LONGEST, length_of

# She passes a waypoint without ending a move on it only if she comes this near, in steps.
_NEAR = 0.1
_MOST_PASSED = 100


def tour(track: Track) -> None:
    """Lay a lap, and point its end at its beginning.

    How long a turn takes depends on how she arrives. So the lap begins at the first waypoint with a heading,
    where her whole pose is the same every time.
    """
    stops = _thinned(track)
    legs, rounds = [], 0
    for start, stop in pairwise([*stops, stops[0]]):
        path = track.path(start.point, stop)
        track.check_room(rounds + length_of(path), stop)
        legs.append((track.ways.moves(path), stop))
        rounds += len(legs[-1][0])
    track.face([end for ends, _ in legs for end in ends])
    first = next((index for index, stop in enumerate(stops) if math.isfinite(stop.heading)), 0)
    _follow(track, legs[:first])
    lap = len(track.points)
    _follow(track, legs[first:] + legs[:first])
    track.again = lap if lap < len(track.points) else None


def _follow(track: Track, legs: list[tuple[list[complex], Stop]]) -> None:
    for ends, stop in legs:
        for end in ends:
            track.go(end)
        if math.isfinite(stop.heading):
            track.check_room(abs(wrapped(stop.heading - track.heading)) / track.turn_rate, stop)
            while abs(wrapped(stop.heading - track.heading)) > TOLERANCE / 16:
                track.go(stop.point, stop.heading)


def _thinned(track: Track) -> list[Stop]:
    """Her stops, less those that one move passes anyway, so that a densely drawn path does not slow her."""
    kept, passed = track.stops[:1], list[complex]()
    for stop, after in pairwise([*track.stops[1:], track.stops[0]]):
        a, b = kept[-1].point, after.point
        passed.append(stop.point)
        if not (
            math.isnan(stop.heading)
            and len(passed) < _MOST_PASSED
            and length_of([a, *passed, b]) <= LONGEST
            and all(abs(point - nearest_on_segment(point, a, b)) <= _NEAR for point in passed)
            and track.ways.clear(a, b)
        ):
            kept.append(stop)
            passed = []
    return kept

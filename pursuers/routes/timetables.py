"""A route with times: she is where the timetable has her at the end of each round, and then stands."""

from __future__ import annotations

import math
from bisect import bisect_left
from itertools import pairwise

from arena.errors import InputError
from arena.geometry.points import turned, wrapped
from pursuers.routes.track import Stop, Track
from pursuers.routes.ways import LONGEST, length_of, line, point_along, slowed

# How far rounding in the file may leave her behind her timetable, in steps and in radians.
_ROUNDING, _TURN_ROUNDING = 0.03, 0.02
# Rows between rounds can bend where a move cannot. That may leave her this many steps behind for a while.
_LAG = 2.0


def keep_timetable(track: Track) -> None:
    """Lay every round up to her last row. Raises `InputError` at a row that she cannot keep."""
    last = track.stops[-1]
    track.check_room(last.time, last, "; times count from the start of the game")
    ends = _positions(track)
    track.face(ends)
    _steer(track, ends)


def _marks(track: Track) -> list[Stop]:
    """The timetable at whole rounds: at each row, or else just before and after it."""
    first, last = track.stops[0], track.stops[-1]
    marks = [first._replace(time=0), first._replace(time=math.floor(first.time))]
    for start, stop in pairwise(track.stops):
        path, span = track.path(start.point, stop), stop.time - start.time
        if length_of(path) > span + (_ROUNDING if len(path) == 2 else _LAG):
            raise _too_far(track, stop, length_of(path), span)
        for time in (math.ceil(start.time), math.floor(stop.time)):
            if marks[-1].time < time <= stop.time and start.time <= time:
                point = stop.point if time == stop.time else point_along(path, (time - start.time) / span)
                marks.append(stop._replace(point=point, time=time))
    return [*marks, last._replace(time=math.ceil(last.time))]


def _positions(track: Track) -> list[complex]:
    """Where each round ends."""
    allowed = _LAG if any(stop.time % 1 for stop in track.stops) else _ROUNDING
    points, owed, late = track.points[:1], 0.0, list[complex]()
    for before, mark in pairwise(_marks(track)):
        here, rounds, way = points[-1], int(mark.time - before.time), abs(mark.point - before.point)
        if (owed := max(0.0, owed + way - rounds)) > _ROUNDING:
            raise _too_far(track, mark, way, rounds)
        path = track.path(here, mark)
        if len(path) == 2 and (gap := abs(mark.point - here)) > rounds * LONGEST:
            ends = [*line(here, here + (mark.point - here) * (rounds / gap), rounds), mark.point]
        else:
            ends = line(here, mark.point, rounds) if len(path) == 2 else track.ways.moves(path)
        points += slowed(here, ends, rounds) if len(ends) < rounds else ends[:rounds]
        late = [points[-1], *ends[rounds:]]
        if length_of(late) > allowed:
            raise InputError(
                f"row {mark.row}: she cannot keep the timetable: her moves are straight, so bends cost time, "
                f"and she would be {(len(ends) - rounds) * track.rules.round:.6g} s late"
            )
    return points[1:] + [end for leg in pairwise(late) for end in track.ways.moves(list(leg))]


def _steer(track: Track, ends: list[complex]) -> None:
    """Between two rows with headings she turns evenly. Before any other heading, as late as she can."""
    stops, headed = track.stops, [stop for stop in track.stops if math.isfinite(stop.heading)]
    for start, stop in pairwise(headed):
        angle = abs(wrapped(stop.heading - start.heading))
        if angle > _turn_in(track, stop.time - start.time) + _TURN_ROUNDING:
            raise _too_sharp(track, stop)
    times, dues = [stop.time for stop in stops], [math.ceil(stop.time) for stop in headed]
    for now, end in enumerate(ends, 1):
        index = bisect_left(times, now)
        start, stop = stops[max(index - 1, 0)], stops[min(index, len(stops) - 1)]
        wanted = start.heading if start is stop else _between(start, stop, now)
        if math.isnan(wanted) and (due := bisect_left(dues, now)) < len(dues):
            stop, leeway = headed[due], _turn_in(track, dues[due] - now)
            if abs(wrapped(stop.heading - track.unguided(end))) > leeway:
                wanted = turned(stop.heading, track.heading, leeway)
        track.go(end, wanted)
        if abs(wrapped(wanted - track.heading)) > _TURN_ROUNDING:
            raise _too_sharp(track, stop)


def _between(start: Stop, stop: Stop, time: int) -> float:
    if time == stop.time:
        return stop.heading
    share = (time - start.time) / (stop.time - start.time)
    return start.heading + share * wrapped(stop.heading - start.heading)


def _turn_in(track: Track, rounds: float) -> float:
    return track.turn_rate * rounds if rounds else 0.0


def _too_far(track: Track, stop: Stop, way: float, rounds: float) -> InputError:
    rules = track.rules
    speed = rules.phrase("speed") if rules.speed else "one step a second, without --speed"
    return InputError(
        f"row {stop.row}: she cannot keep the timetable: it is {rules.units.length(way)}"
        f"{' steps' * (not rules.speed)} in {rounds * rules.round:.6g} s ({speed})"
    )


def _too_sharp(track: Track, stop: Stop) -> InputError:
    return InputError(
        f"row {stop.row}: she cannot turn to {track.rules.units.text(stop.heading, 'angle')} "
        f"by {stop.time * track.rules.round:.6g} s ({track.rules.phrase('turn_rate')})"
    )

"""The pursuer that a route file stands for."""

from __future__ import annotations

import math
import os
from pathlib import Path

import numpy as np

from arena.errors import InputError
from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.files import read_text
from arena.system.jit import address_of, location, new_record
from pursuers.protocol import TURN, Binding, Strategy, new_memory
from pursuers.routes.play import CHART, MEMORY, ROW, move
from pursuers.routes.reading import read_routes
from pursuers.routes.timetables import keep_timetable
from pursuers.routes.tours import tour
from pursuers.routes.track import MAX_POSES, Track

# A run makes many games of one file in copies of one map, and they share the latest table.
_latest: dict[tuple[object, ...], Binding] = {}


class Routes(Strategy):
    """A team that follows a route file, whatever it sees. The file is read once, here."""

    own_map = True

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.name = str(Path(path).expanduser().resolve())
        self._text = read_text(self.name)
        try:
            self.robots, self._lengths = read_routes(self._text)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from error

    def bind(self, polygon: Polygon, rules: Rules) -> Binding:
        rings = (ring.tobytes() for ring in (polygon.vertices, *polygon.holes))
        key = self._text, rules, polygon.scale, *rings
        if (binding := _latest.get(key)) is None:
            try:
                tracks = self._tracks(polygon, rules)
            except InputError as error:
                raise InputError(f"{self.name}: {error}") from error
            _latest.clear()
            binding = _latest[key] = _binding(tracks, rules)
        return binding

    def _tracks(self, polygon: Polygon, rules: Rules) -> list[Track]:
        for length in self._lengths:
            if len(self._lengths) > 1 or (rules.speed and not math.isclose(length, rules.map_unit)):
                raise InputError(
                    f"x and y must be in the map's own unit, not in units of {length:g} m; see --map-unit"
                )
        tracks, room = [], MAX_POSES
        for waypoints in self.robots.values():
            track = Track(polygon, rules, waypoints, room)
            (keep_timetable if len(waypoints) > 1 and math.isfinite(waypoints[0].time) else tour)(track)
            tracks.append(track)
            room -= len(track.points)
        return tracks


def _binding(tracks: list[Track], rules: Rules) -> Binding:
    sizes = [len(track.points) for track in tracks]
    firsts, table = np.cumsum([0, *sizes[:-1]]), np.zeros(sum(sizes), ROW)
    table["following"] = np.arange(1, len(table) + 1)
    for track, first, size in zip(tracks, firsts, sizes, strict=True):
        rows = table[first : first + size]
        rows["point"], rows["heading"] = track.points, track.orders
        rows["following"][-1] = first + (size - 1 if track.again is None else track.again)
    chart, memory = new_record(CHART, table=location(table)), new_memory(MEMORY, right=1, up=1j)
    memory.base.view(MEMORY)["at"]["rows"][0, : len(tracks)] = firsts
    # Where no heading matters, the game has none, and its trace is one that any version reads.
    given = any(math.isfinite(stop.heading) for stop in tracks[0].stops)
    headed = given or len(tracks) > 1 or rules.field_of_view or rules.turn_rate
    return Binding(
        tracks[0].points[0],
        memory,
        address_of(move, CHART, MEMORY, TURN),
        location(chart),
        owned=[chart, table],
        partners=tuple(track.points[0] for track in tracks[1:]),
        headings=tuple(track.first_heading for track in tracks) if headed else (),
    )

"""The games of one page, and the work that they share."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from markupsafe import Markup

from arena.polygon import Polygon
from arena.trace import Trace
from experiments.report import story
from experiments.report.overlays import overlays_of
from experiments.report.player import game_data, map_data
from experiments.report.shade.coverage import WORK, Coverages
from experiments.report.shade.possible import Shade

# The games after a page's first get this many times less work for their shade.
_COARSER = 40


class PageGames:
    """Games in one map share its data on the page, and all that has been worked out about it.

    Args:
        polygons: maps whose triangulation and measures may be known already.

    Attributes:
        games, maps: each game's title and data, and each map's data, as JSON.
        size: the characters in all that JSON.
    """

    def __init__(self, polygons: Iterable[Polygon] = ()) -> None:
        self.games: list[tuple[str, Markup]] = []
        self.maps: list[Markup] = []
        self.size = 0
        self._polygons = {_key(polygon): polygon for polygon in polygons}
        self._numbers: dict[tuple[Any, ...], int] = {}
        self.load, self.overlays = cache(self._load), cache(overlays_of)
        self.coverages = Coverages()
        self._fine: dict[Trace, Shade] = {}

    def _load(self, path: Path) -> Trace:
        trace = Trace.load(path)
        return replace(trace, polygon=self._polygons.setdefault(_key(trace.polygon), trace.polygon))

    def last_shade(self, trace: Trace) -> Shade:
        """A fine one that has the game's last round."""
        return self._fine.get(trace) or Shade(trace, [trace.rounds], WORK, self.coverages)

    def add(self, trace: Trace) -> int:
        """Put a game on the page, and return its index."""
        number = self._numbers.setdefault(_key(trace.polygon), len(self.maps))
        if number == len(self.maps):
            self.maps.append(script_json(map_data(trace.polygon)))
            self.size += len(self.maps[-1])
        shade = Shade(trace, range(trace.rounds + 1), WORK // (_COARSER if self.games else 1), self.coverages)
        if not self.games:
            self._fine[trace] = shade
        data = game_data(trace, self.overlays(trace), shade)
        self.games.append((story.title(trace), script_json(data | {"map": number})))
        self.size += len(self.games[-1][1])
        return len(self.games) - 1


def _key(polygon: Polygon) -> tuple[Any, ...]:
    return polygon.name, polygon.center, *(ring.tobytes() for ring in (polygon.vertices, *polygon.holes))


def script_json(data: Any) -> Markup:
    """JSON that cannot end the script element that holds it."""
    return Markup(json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"))

"""One visit to a polygon, and the count of behaviours that carries over from visit to visit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.system.jit import location, new_record
from envs.game import Game
from evaders.explore.behaviours import BEHAVIOURS, STREAKS, Kind
from evaders.explore.probes import COUNT, FIRST_SCENE, MOST_SCENES, SLOTS, VISIT, probe_scenes
from evaders.protocol import Path, SearchResult
from evaders.search import Search
from evaders.search.tables import WORK

Behaviours = NDArray[np.int32]

# A visit hands back so many of its scenes.
_KEPT_SCENES = 6
# No kind counts as having fewer behaviours than this.
_LEAST_VARIETY = 300
_NO_PATH = np.empty(0, np.complex128)


class Census:
    """How many polygons have shown each behaviour.

    Attributes:
        variety: for each kind, about how many behaviours of it had been seen when the census was made. A new
            one of a kind that has thousands is less news.
    """

    def __init__(self, polygons: NDArray[np.uint16] | None = None) -> None:
        self.counts = np.zeros(BEHAVIOURS, COUNT)
        self.polygons = self.counts["polygons"]
        self.polygons[:] = 0 if polygons is None else polygons
        self.variety = _LEAST_VARIETY + np.count_nonzero(self.polygons.reshape(len(Kind), -1), axis=1)

    def add(self, met: Behaviours) -> None:
        """Count one polygon's behaviours."""
        self.polygons[met] = np.minimum(self.polygons[met], np.iinfo(np.uint16).max - 1) + 1


class Scene(NamedTuple):
    """His path up to a round that showed a behaviour, and where she then stood. Both are local."""

    behaviour: int
    path: Path
    pursuer: complex


class Visit(NamedTuple):
    """What a visit found, every behaviour that it met, and its rarest scenes."""

    result: SearchResult
    met: Behaviours
    scenes: list[Scene]


def explore(
    game: Game, budget: int, seed: int, census: Census, inherited: Path = _NO_PATH, wanted: int = -1
) -> Visit:
    """Follow a path from another polygon as far as this one allows, and probe from the rarest rounds.

    `wanted` is the behaviour that the path ended in there. What is met is added to the census.
    """
    search, streaks = Search(game, budget, seed, work=SLOTS), np.zeros(SLOTS, STREAKS)
    search.record["hunting"] = True
    path = np.ascontiguousarray(inherited, np.complex128)
    visit = new_record(
        VISIT,
        counts=location(census.counts),
        variety=census.variety,
        path=location(path),
        path_length=len(path),
        wanted=wanted,
        streaks=location(streaks),
    )
    shown = visit["shown"]
    shown["describe"], shown["size"] = game.binding.describe, game.polygon.vertex_count + game.polygon.area
    shown["claims"] = sum(
        1 << number
        for number, claim in enumerate(game.claims)
        if not claim.refuted or claim.name in game.enforced
    )
    while search.within(budget):
        search.run(probe_scenes, visit, until=budget)
    met = visit["met"][: visit["met_count"]].copy()
    census.counts["here"][met] = 0
    census.add(met)
    rarest = np.argsort(visit["commonness"][: visit["scene_count"]], kind="stable")[:_KEPT_SCENES]
    places = {int(visit["behaviour"][scene]): scene for scene in rarest}
    if visit["wanted_count"]:
        places[wanted] = MOST_SCENES
    scenes = []
    for behaviour, scene in places.items():
        slot = WORK + FIRST_SCENE + 2 * scene + 1
        scenes.append(Scene(behaviour, search.path(slot), complex(search.slots["state"]["pursuer"][slot])))
    return Visit(search.result(), met, scenes)

"""A polygon and a game for each rare behaviour, and the choice of parents among them.

It is MAP-Elites (Mouret and Clune, 2015) with a niche for each behaviour, and with the return to a kept state
of Go-Explore (Ecoffet et al., 2021).
"""

from __future__ import annotations

import base64
import zlib
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaders.explore.behaviours import PER_KIND, Kind
from evaders.explore.visit import Behaviours, Census
from experiments.results.summary import PolygonSearchResult
from experiments.runs.harvest import Harvest, PackedPolygon

# Of each kind of behaviour, the archive keeps this many of the rarest, so that its size has a limit.
NICHES_PER_KIND = 400
# A game may replace one that is this much smaller, so that no unlucky polygon holds a niche for ever.
_DRIFT = 1.1
# No game counts as lighter than this, or the archive would wear down to pentagons, where little happens.
_LIGHT = 70


@dataclass(frozen=True)
class Elite:
    """A game that ends in some behaviour. Its points are in the polygon's own coordinates.

    Attributes:
        moves: his path, as `Sample.pack` gives it.
        pursuer: where she ends.
        weight: as in `experiments.findings.weight`. A lighter game is cheaper, and survives more mutations.
    """

    behaviour: int
    shape: PackedPolygon
    moves: str
    pursuer: tuple[float, float]
    pursuer_seed: int
    weight: int


class BatchResult(NamedTuple):
    """What some children showed.

    Attributes:
        met: the behaviours of each child.
        elites: their rarest games.
        outside: how many children are outside the theorems' assumptions.
        refusals: why each of the others could not be played.
    """

    harvest: Harvest
    met: list[Behaviours]
    elites: list[Elite]
    outside: int
    best_ratio: float
    refusals: list[str]


def unpack(census: str) -> Census:
    return Census(np.frombuffer(zlib.decompress(base64.b64decode(census)), "<u2") if census else None)


@dataclass
class Archive:
    """The whole state of one pursuer's search, as plain data that is saved between generations.

    Attributes:
        polygons, refused: how many children were played, and how many could not be.
        refusal: why the first of those could not.
        census: for `unpack`.
        children: for each niche, how many it has had.
    """

    harvest: Harvest
    generations: int = 0
    polygons: int = 0
    refused: int = 0
    refusal: str = ""
    outside: int = 0
    best_ratio: float = 0.0
    census: str = ""
    niches: dict[int, Elite] = field(default_factory=dict)
    children: dict[int, int] = field(default_factory=dict)

    def admit(self, results: list[BatchResult]) -> None:
        """Take in a whole generation."""
        census = unpack(self.census)
        for result in results:
            self.harvest.add(result.harvest)
            self.polygons += len(result.met)
            self.refused += len(result.refusals)
            self.refusal = self.refusal or next(iter(result.refusals), "")
            self.outside += result.outside
            self.best_ratio = max(self.best_ratio, result.best_ratio)
            for met in result.met:
                census.add(met)
            for elite in result.elites:
                if elite.weight <= max(_LIGHT, _DRIFT * self.niches.get(elite.behaviour, elite).weight):
                    self.niches[elite.behaviour] = elite
        self.census = base64.b64encode(zlib.compress(census.polygons.astype("<u2").tobytes(), 1)).decode()
        self.generations += 1
        behaviours, promise = self._promise(census)
        order = np.lexsort((-promise, behaviours // PER_KIND))
        kinds = behaviours[order] // PER_KIND
        for behaviour in behaviours[order][
            np.arange(len(order)) - kinds.searchsorted(kinds) >= NICHES_PER_KIND
        ]:
            del self.niches[behaviour]

    def parents(self, count: int, rng: np.random.Generator) -> list[Elite]:
        """So many draws, or none from an empty archive. Each kind of behaviour has the same chance."""
        if not self.niches:
            return []
        behaviours, promise = self._promise(unpack(self.census))
        kinds = behaviours // PER_KIND
        odds = promise / np.bincount(kinds, promise, len(Kind))[kinds]
        chosen = rng.choice(behaviours, count, p=odds / odds.sum()).tolist()
        for behaviour in chosen:
            self.children[behaviour] = self.children.get(behaviour, 0) + 1
        return [self.niches[behaviour] for behaviour in chosen]

    def _promise(self, census: Census) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """The niches. One promises more if few polygons show it, it has had few children, and it is light."""
        rows = [(key, self.children.get(key, 0), elite.weight) for key, elite in self.niches.items()]
        behaviours, children, weights = np.array(rows, np.int64).reshape(-1, 3).T
        return behaviours, 1.0 / ((census.polygons[behaviours] + children) ** 2 * np.maximum(weights, _LIGHT))

    def result(self) -> PolygonSearchResult:
        pursuer, rounds = self.harvest.pursuer, self.harvest.rounds
        return PolygonSearchResult(
            pursuer, self.generations, self.polygons, rounds, len(self.niches), self.best_ratio
        )

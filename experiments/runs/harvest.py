"""What searches found against one pursuer, in a form that adds up in any order and stays small."""

from __future__ import annotations

import base64
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena.polygon import Polygon
from arena.rules import Rules
from experiments.results.summary import EvaderResult, GameResult, escape, severity

# Traces are kept for this many of a pursuer's longest games, and as many of the longest for their size.
KEPT_GAMES = 3
# A refuted claim keeps this many small games, in case the referee turns the smallest down.
KEPT_REFUTATIONS = 3


def _pack(values: NDArray[Any], dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()


@dataclass(frozen=True)
class PackedPolygon:
    """A polygon as exact JSON data."""

    name: str
    vertices: str
    center: tuple[float, float] | None
    holes: tuple[str, ...] = ()
    scale: float | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, polygon: Polygon) -> PackedPolygon:
        holes = tuple(_pack(hole, "<f8") for hole in polygon.holes)
        return cls(
            polygon.name, _pack(polygon.vertices, "<f8"), polygon.center, holes, polygon.scale, polygon.notes
        )

    def polygon(self) -> Polygon:
        rings = (self.vertices, *self.holes)
        outer, *holes = (np.frombuffer(base64.b64decode(ring), "<f8").reshape(-1, 2) for ring in rings)
        return Polygon(outer, self.name, self.center, holes, self.scale, self.notes)


@dataclass(frozen=True)
class Sample:
    """All that it takes to play one game again.

    Attributes:
        weight: as in `experiments.findings.weight`.
        effort: the rounds for the whole map, and the rounds and the seed of the search that found the game.
        pursuer_seed: that of a randomised pursuer's draws.
    """

    shape: PackedPolygon
    rules: Rules
    enforced: list[str]
    evader: str
    moves: str
    weight: int
    outside: list[str]
    effort: tuple[int, int, int] = (0, 0, 0)
    pursuer_seed: int = 0

    @staticmethod
    def pack(path: NDArray[np.complex128]) -> str:
        return _pack(path, "<c16")

    @staticmethod
    def unpack(moves: str) -> NDArray[np.complex128]:
        return np.frombuffer(base64.b64decode(moves), "<c16").copy()

    @property
    def path(self) -> NDArray[np.complex128]:
        return self.unpack(self.moves)

    @property
    def order(self) -> tuple[Any, ...]:
        """Smaller is better to show: within the assumptions first. The rest makes the order total."""
        rest = self.moves, self.evader, self.shape.name, self.rules.capture_radius, self.effort
        return bool(self.outside), self.weight, *rest


@dataclass(frozen=True)
class Hits:
    """Games that break one claim for one cause, and the best of them to show.

    Attributes:
        tie: the break is within rounding, and so is not confirmed.
        place: the map's name if it is the user's own, so that each such map has findings of its own.
    """

    claim: str
    cause: str
    confirmed: bool
    verdict: str
    count: int
    sample: Sample
    tie: bool = False
    place: str = ""

    @property
    def key(self) -> str:
        return f"{self.cause}|{self.confirmed}|{self.tie}|{self.place}"


@dataclass(frozen=True)
class Count:
    """The checks of one claim. `least` is None until one gives a margin."""

    checks: int = 0
    breaks: int = 0
    least: float | None = None

    def __add__(self, other: Count) -> Count:
        least = min((value for value in (self.least, other.least) if value is not None), default=None)
        return Count(self.checks + other.checks, self.breaks + other.breaks, least)


@dataclass(frozen=True, order=True)
class Probe:
    """What one search was given, spent and came across, for deciding where to search next."""

    game: str
    evader: str
    budget: int
    spent: int
    longest: int
    signs: list[str]


def ratio(game: GameResult) -> float:
    """Rounds for the polygon's size. The theorems bound it by a constant."""
    return game.rounds * min(game.capture_radius, 1.0) / (game.vertices + game.area)


@dataclass
class Harvest:
    """Results for one pursuer. However the same harvests are added together, the sum is the same.

    Attributes:
        games: the longest game of each match, by its name in the run.
        kept: samples of those games that are worth a trace: the worst few, and all in the user's own maps.
        broken: the claims with a confirmed finding in each match.
        seconds: the wall time that the driver spent waiting for these results.
        disputes: by claim, the audited games in which the referee and the compiled check disagree.
        unaudited: why the referee could not derive a claim.
        own_generators: as in `PursuerResult`.
        probes: one for each search of a run that adapts its budget. The driver takes them out.
    """

    pursuer: str
    rounds: int = 0
    seconds: float = 0.0
    claims: dict[str, Count] = field(default_factory=dict)
    branches: dict[str, int] = field(default_factory=dict)
    hits: dict[str, Hits] = field(default_factory=dict)
    refutations: dict[str, list[Sample]] = field(default_factory=dict)
    games: dict[str, GameResult] = field(default_factory=dict)
    kept: dict[str, Sample] = field(default_factory=dict)
    broken: dict[str, list[str]] = field(default_factory=dict)
    audited_games: int = 0
    audited_rounds: int = 0
    disputes: dict[str, Hits] = field(default_factory=dict)
    unaudited: dict[str, str] = field(default_factory=dict)
    probes: list[Probe] = field(default_factory=list)
    own_generators: list[str] = field(default_factory=list)

    @property
    def escaped(self) -> bool:
        """Whether the referee has confirmed that he evades forever, or outlasts the deadline."""
        return any(hits.confirmed and hits.claim in ("captures", "deadline") for hits in self.hits.values())

    def add(self, other: Harvest) -> None:
        self.rounds += other.rounds
        self.seconds += other.seconds
        self.audited_games += other.audited_games
        self.audited_rounds += other.audited_rounds
        self.probes += other.probes
        self.own_generators = sorted({*self.own_generators, *other.own_generators})
        self.add_unaudited(other.unaudited)
        for hits in other.disputes.values():
            self.add_dispute(hits)
        for name, count in other.claims.items():
            self.claims[name] = self.claims.get(name, Count()) + count
        for name, taken in other.branches.items():
            self.branches[name] = self.branches.get(name, 0) + taken
        for hits in other.hits.values():
            self.add_hits(hits)
        for claim, samples in other.refutations.items():
            self.add_refutations(claim, samples)
        for name, game in other.games.items():
            self.add_game(name, game, other.kept.get(name))
        for name, claims in other.broken.items():
            self.add_broken(name, claims)

    def add_broken(self, name: str, claims: list[str]) -> None:
        self.broken[name] = sorted({*self.broken.get(name, []), *claims})

    def add_hits(self, hits: Hits) -> None:
        self.hits[hits.key] = _merged(self.hits.get(hits.key), hits)

    def add_dispute(self, hits: Hits) -> None:
        self.disputes[hits.claim] = _merged(self.disputes.get(hits.claim), hits)

    def add_unaudited(self, reasons: dict[str, str]) -> None:
        for claim, why in reasons.items():
            self.unaudited[claim] = min(why, self.unaudited.get(claim, why))

    def add_refutations(self, claim: str, samples: list[Sample]) -> None:
        ranked = sorted([*self.refutations.get(claim, []), *samples], key=lambda sample: sample.order)
        self.refutations[claim] = ranked[:KEPT_REFUTATIONS]

    def add_game(self, name: str, game: GameResult, sample: Sample | None) -> None:
        if (known := self.games.get(name)) is not None:
            evaders = _both(known.evaders, game.evaders)
            game, sample = max(
                (known, self.kept.pop(name, None)),
                (game, sample),
                key=lambda pair: (
                    severity(pair[0]),
                    pair[0].evader,
                    (pair[1].moves, pair[1].pursuer_seed) if pair[1] else (),
                ),
            )
            game = replace(game, evaders=evaders)
        self.games[name] = game
        if sample is not None:
            self.kept[name] = sample
            self._thin()

    def _thin(self) -> None:
        """Forget the samples that are not among the worst, and with them the games of evolved polygons."""
        worst = {name for name in self.kept if self.games[name].own}
        # Neither measure of a match ever falls, so what is forgotten would never have been wanted again.
        for measure in (severity, lambda game: (escape(game), ratio(game))):
            ranked = sorted(self.kept, key=lambda name: (measure(self.games[name]), name))
            worst.update(ranked[-KEPT_GAMES:])
        for name in self.kept.keys() - worst:
            del self.kept[name]
            if self.games[name].evolved:
                del self.games[name]


def _merged(known: Hits | None, hits: Hits) -> Hits:
    if known is None:
        return hits
    return replace(min(known, hits, key=lambda group: group.sample.order), count=known.count + hits.count)


def _both(first: dict[str, EvaderResult], second: dict[str, EvaderResult]) -> dict[str, EvaderResult]:
    both = first | second
    for name in first.keys() & second.keys():
        a, b = first[name], second[name]
        both[name] = EvaderResult(
            max(a.rounds, b.rounds), a.simulated_rounds + b.simulated_rounds, a.hits + b.hits
        )
    return dict(sorted(both.items()))

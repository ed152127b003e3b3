"""The result of estimating how often he outlasts her."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.text import counted
from experiments.results.setting import facts_of, floor_notes, read_as

CAVEAT = "This is a least chance for him, and no guarantee for her: a better evader may exist."


def interval(survived: int, games: int) -> tuple[float, float]:
    """The Clopper-Pearson interval, which holds the true chance at least 95 times in 100."""
    from scipy.special import betaincinv

    low = betaincinv(survived, games - survived + 1, 0.025) if survived else 0.0
    high = betaincinv(survived + 1, games - survived, 0.975) if survived < games else 1.0
    return float(low), float(high)


def percent(share: float) -> str:
    """With enough places that only none reads as 0%, and only all as 100%."""
    places = 1
    while 0 < share < 1 and not 0 < round(100 * share, places) < 100:
        places += 1
    return f"{share:.{places}%}"


@dataclass(frozen=True)
class EvaderScore:
    """How the best evader of one kind did on fresh seeds.

    Attributes:
        start: in the coordinates of the map's file.
        survivors: item r is the number of games in which he is free after round r.
        faults: the games in which she crashed or moved illegally. He counts as surviving them.
    """

    name: str
    start: tuple[float, float]
    games: int
    survivors: tuple[int, ...] = field(repr=False)
    faults: int

    @property
    def survival(self) -> float:
        return self.survivors[-1] / self.games

    @property
    def low(self) -> float:
        return interval(self.survivors[-1], self.games)[0]

    @property
    def high(self) -> float:
        return interval(self.survivors[-1], self.games)[1]

    @property
    def curve(self) -> list[float]:
        """His survival after each round, from 0 to the deadline."""
        return [count / self.games for count in self.survivors]

    def to_dict(self) -> dict[str, Any]:
        names = ("name", "survival", "low", "high", "games", "start", "faults")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Estimate:
    """How often the best evader found outlasts the deadline.

    Attributes:
        best: the one of `evaders` who was chosen before the fresh seeds were played. The figures are his.
        refereed: how many of the games the referee has confirmed.
        policy: the file of the learned evader's policy.
        traces: the files of the typical games, and of one fault of hers if there is any.
    """

    best: EvaderScore
    evaders: tuple[EvaderScore, ...]
    refereed: int
    pursuer: str
    randomised: bool
    policy: Path
    traces: tuple[Path, ...]
    report: Path
    polygon: Polygon
    rules: Rules

    @property
    def survival(self) -> float:
        return self.best.survival

    @property
    def low(self) -> float:
        """The lower end of the 95% interval."""
        return self.best.low

    @property
    def high(self) -> float:
        return self.best.high

    @property
    def games(self) -> int:
        return self.best.games

    @property
    def faults(self) -> int:
        """The fresh games, of any evader, in which she crashed or moved illegally."""
        return sum(evader.faults for evader in self.evaders)

    @property
    def statement(self) -> str:
        time = self.rules.units.duration(self.rules.deadline or 0)
        return (
            f"He stays {'unseen' if self.rules.goal == 'detect' else 'free'} for {time} in "
            f"{percent(self.survival)} of {counted(self.games, 'game')} "
            f"(95% interval {percent(self.low)} to {percent(self.high)}), as the {self.best.name} evader."
        )

    @property
    def notes(self) -> list[str]:
        """What is amiss with her, how the map was read, and what floor is left out."""
        fault = (
            f"She crashed or moved illegally in {counted(self.faults, 'game')}, which he counts as "
            "surviving. The first trace shows one."
        )
        fixed = (
            "She is not randomised, so an evader's games are all alike. Set randomised = True and draw from "
            "seen.rng, or use search, which is stronger against her."
        )
        own = [fault] * bool(self.faults) + [fixed] * (not self.randomised)
        return [*own, *read_as(self.polygon), *floor_notes(self.rules, self.polygon)]

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        figures = ("survival", "low", "high", "games", "refereed", "faults", "statement", "pursuer")
        return {
            **{name: getattr(self, name) for name in figures},
            "evader": self.best.name,
            "evaders": [evader.to_dict() for evader in self.evaders],
            "policy": str(self.policy),
            "traces": list(map(str, self.traces)),
            "report": str(self.report),
            "map": self.polygon.name,
            **facts_of(self.polygon),
            "notes": self.notes,
            "rules": self.rules.to_dict(),
            "curve": self.best.curve,
        }

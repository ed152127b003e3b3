"""What to train, and on which games."""

from __future__ import annotations

import hashlib
import secrets
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from arena.errors import InputError
from arena.generators import sample
from arena.polygon import Polygon
from arena.rules import BASIC, Rules
from envs.game import Game
from envs.rewards import Objective
from pursuers.protocol import Strategy
from pursuers.registry import PAPER_FAMILIES, find_pursuer

ALGORITHMS = ("es", "ppo", "imitate")
DEFAULT_BUDGET = {"es": 20_000_000, "ppo": 2_000_000, "imitate": 20_000_000}

# Training draws from `sample(family, seed)` with seeds below this. Any higher seed is an unseen polygon.
POLYGONS_A_FAMILY = 256
MAX_SEEDS = 64


@dataclass(frozen=True)
class Recipe:
    """With the budget, this decides the policy.

    Attributes:
        algorithm: "es", an evolution strategy; "ppo"; or "imitate", which learns the moves of a beam.
        objective: "time" or "claims", the rewards of the environment.
        pursuer: a name or a `Strategy`. With "auto", each polygon gets the strategy of its family.
        polygons: where to train. By default, generated ones of each family that the pursuer plays.
        seeds: how many PPO learners train side by side, from `seed` up. They share the budget.
        rules: those of the games, which the three keywords before it amend.
    """

    algorithm: str = "es"
    objective: str = "time"
    pursuer: Any = "auto"
    polygons: tuple[Polygon, ...] = ()
    capture_radius: float | None = None
    seed: int = 0
    seeds: int = 1
    evader_speed: float | None = None
    sight_range: float | None = None
    rules: Rules = field(default_factory=Rules)
    # Tells a worker that the games which it has built are still the right ones.
    key: str = field(default_factory=lambda: secrets.token_hex(8), init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.algorithm not in ALGORITHMS:
            raise InputError(f"unknown algorithm {self.algorithm!r}: choose {' or '.join(ALGORITHMS)}")
        Objective.named(self.objective)
        rules = Rules.given(self.rules, **{name: getattr(self, name) for name in BASIC})
        vars(self).update({name: getattr(rules, name) for name in BASIC}, rules=rules)
        if not 0 <= self.seed < 2**63:
            raise InputError(f"the seed must be from 0 to 2^63 - 1, not {self.seed}")
        if not 1 <= self.seeds <= MAX_SEEDS:
            raise InputError(f"--seeds must be from 1 to {MAX_SEEDS}, not {self.seeds}")
        if self.seeds > 1 and self.algorithm != "ppo":
            raise InputError("--seeds is for --algorithm ppo: the others spread one learner over the workers")
        if self.algorithm == "imitate" and self.objective != "time":
            raise InputError("--algorithm imitate learns from a beam's best games, so its objective is time")
        if self.pursuer != "auto":
            object.__setattr__(self, "pursuer", find_pursuer(self.pursuer))

    @property
    def families(self) -> tuple[str, ...]:
        own = self.pursuer.family if isinstance(self.pursuer, Strategy) else None
        return (own,) if own else PAPER_FAMILIES

    @property
    def polygon_count(self) -> int:
        return len(self.polygons) or POLYGONS_A_FAMILY * len(self.families)

    def polygon(self, index: int) -> Polygon:
        if self.polygons:
            return self.polygons[index]
        seed, family = divmod(index, len(self.families))
        return sample(self.families[family], seed)

    def game(self, index: int) -> Game:
        """The game in one of the polygons, which this process builds once."""
        if index not in self.kept:
            self.kept[index] = Game(self.polygon(index), self.pursuer, rules=self.rules)
        game: Game = self.kept[index]
        return game

    @property
    def kept(self) -> dict[Any, Any]:
        """Room for what this process builds for the recipe. It is dropped when others take its place."""
        return _kept(self.key)

    def describe(self) -> dict[str, Any]:
        """The recipe as JSON data."""
        given = [
            {"name": each.name, "digest": _digest(each)}
            | ({"center": list(each.center)} if each.center else {})
            for each in self.polygons
        ]
        return {
            "algorithm": self.algorithm,
            "objective": self.objective,
            "pursuer": getattr(self.pursuer, "name", self.pursuer),
            "polygons": given or {family: POLYGONS_A_FAMILY for family in self.families},
            "capture_radius": self.capture_radius,
            "seed": self.seed,
            "seeds": self.seeds,
        } | (self.rules.to_dict() if self.rules.departures else {})


def _digest(polygon: Polygon) -> str:
    rings = (polygon.vertices, *polygon.holes)
    return hashlib.sha256(b"|".join(ring.tobytes() for ring in rings)).hexdigest()[:16]


@lru_cache(maxsize=2)
def _kept(key: str) -> dict[Any, Any]:
    return {}

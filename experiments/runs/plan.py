"""What a run will do, cut into tasks that depend on its seed and budget but never on its workers."""

from __future__ import annotations

import hashlib
import math
import os
import pickle
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from arena.errors import InputError
from arena.generators import generate, sample, sized, zigzag
from arena.polygon import Polygon
from arena.rules import RULES, Rules
from envs.game import Game
from evaders.budgets import LONGEST_TASK, Attempt, cost, divide, first_probe, in_turn, seed_from, share_out
from evaders.registry import evader_names, full_name
from experiments.results.folder import CODE
from pursuers.claims import Claim, common_claims
from pursuers.protocol import Strategy
from pursuers.registry import split_plugin

# The work of a task that runs for about a second.
_SHORT_TASK = 2**20
# A beam builds on its own earlier passes, and needs about this much work to do so.
_BEAM_WORK = 2**22
# The share of an adaptive run's budget that is spread evenly over its games, before any is favoured. A game
# with few rounds gets the larger share, up to so many, since a shorter search would finish no game.
_FIRST_WAVE, _SMALL_FIRST_WAVE, _FIRST_ROUNDS = 0.1, 0.4, 2000
# A run that may stop early begins with one part in so many of its budget. `stealth` looks for an escape with
# it, and `hunt` for crashes and illegal moves, in these shares.
_SCOUTING, SCOUTS = 16, {"stealth": 1, "hunt": 4}
# The referee audits this many clean games for each pursuer, and one more for each so much work.
_LEAST_AUDITS, _WORK_PER_AUDIT = 6, 3_000_000
# Each search meets one seed of a randomised pursuer, so an evader's share is cut into up to so many, each
# of at least so much work. A search finishes a game whatever its budget, so each also has room for one.
_HER_SEEDS, _SEED_WORK, _LONG_GAME = 16, 20_000, 4000


def _square(family: str, side: float) -> Polygon:
    return Polygon([(0, 0), (side, 0), (side, side), (0, side)], f"{family}-square{side:g}")


_DRAWERS: dict[str, Any] = {
    "sample": sample,
    "generate": generate,
    "sized": sized,
    "square": _square,
    "corridor": zigzag,
}


@dataclass(frozen=True)
class PolygonRecipe:
    """A generated polygon before it is drawn, so that the workers share the drawing."""

    family: str | None
    drawer: str
    arguments: tuple[Any, ...]
    suffix: str = ""  # for its name
    factor: float = 1.0  # about (0, 0), which is a generated scallop's centre

    def draw(self) -> Polygon:
        polygon: Polygon = _DRAWERS[self.drawer](*self.arguments)
        suffix = self.suffix + f"-x{self.factor:g}" * (self.factor != 1)
        if not suffix:
            return polygon
        holes = [hole * self.factor for hole in polygon.holes]
        return Polygon(polygon.vertices * self.factor, polygon.name + suffix, polygon.center, holes)


# A later wave need not draw, triangulate and classify a small polygon again.
_drawn: dict[PolygonRecipe, Polygon] = {}
_KEPT_POLYGONS, _KEPT_VERTICES = 1024, 128


class Match(NamedTuple):
    """One game to attack, and the simulated rounds to spend on it.

    Attributes:
        series: only a study's game has one.
        own: the map is the user's own, and was not generated.
    """

    shape: Polygon | PolygonRecipe
    strategy: Strategy
    rules: Rules
    budget: int
    series: str | None = None
    own: bool = False

    def polygon(self) -> Polygon:
        if isinstance(self.shape, Polygon):
            return self.shape
        polygon = _drawn.get(self.shape) or self.shape.draw()
        if polygon.vertex_count <= _KEPT_VERTICES and len(_drawn) < _KEPT_POLYGONS:
            _drawn[self.shape] = polygon
        return polygon


@dataclass(frozen=True)
class Enforcement:
    """What ends the games of a run, besides their rules.

    Attributes:
        enforce: the refuted claims that count as findings all the same.
        play_on: a break of one of her own claims is still a finding, but the search plays past it.
    """

    enforce: tuple[str, ...] = ()
    max_rounds: int | None = None
    play_on: bool = False

    def game(self, polygon: Polygon, strategy: Strategy, rules: Rules, enforce: Iterable[str]) -> Game:
        return Game(polygon, strategy, rules=rules, max_rounds=self.max_rounds, enforce=enforce)

    def enforced(self, strategy: Strategy, rules: Rules) -> list[str]:
        claims = common_claims(rules) + strategy.claims
        return [claim.name for claim in claims if not claim.refuted or claim.name in self.enforce]

    def ending(self, strategy: Strategy, rules: Rules) -> list[str]:
        """The claims that end a game."""
        return (
            [claim.name for claim in common_claims(rules)] if self.play_on else self.enforced(strategy, rules)
        )


class Task(NamedTuple):
    """Some attempts on one match.

    Attributes:
        game: names the match within its run.
        audited: the index of the attempt whose longest game goes to the referee even if it is clean.
        probing: whether to report what each attempt came across.
    """

    game: str
    match: Match
    attempts: tuple[Attempt, ...]
    enforcement: Enforcement
    policy: Any = None
    audited: int | None = None
    probing: bool = False

    @property
    def work(self) -> int:
        return sum(attempt.budget for attempt in self.attempts) * cost(self.match.strategy)


@dataclass(frozen=True)
class Evolution:
    """How much to search over polygons: `budget` rounds or `minutes`, shared among the pursuers."""

    budget: int | None = None
    minutes: float | None = None
    population: int = 32
    rounds_per_polygon: int = 6000


@dataclass(frozen=True)
class Plan:
    """A whole run. Raises `InputError` if its parts do not fit together.

    Attributes:
        adaptive: `tasks` are only a first wave, and `Allocation` hands out the rest of the budget.
        until_escape: the run's one game is attacked in `stages`, and only until he is shown to escape.
        optimum: decide the map too, to set her time beside the best possible.
        notes: for the summary.
    """

    command: str
    title: str
    matches: Sequence[Match]
    evaders: tuple[str, ...]
    seed: int
    enforcement: Enforcement = Enforcement()
    policy: Any = None
    expected_to_break: frozenset[str] = field(default_factory=frozenset)
    evolution: Evolution | None = None
    study: str | None = None
    adaptive: bool = False
    optimum: bool = False
    notes: tuple[str, ...] = ()
    until_escape: bool = False

    def __post_init__(self) -> None:
        if self.seed < 0:
            raise InputError(f"the seed must be 0 or more, not {self.seed}")
        claims = [claim for strategy in self.strategies.values() for claim in self.claims_of(strategy)]
        refuted = ", ".join(dict.fromkeys(claim.name for claim in claims if claim.refuted)) or "none"
        for name in sorted(set(self.enforcement.enforce) - {claim.name for claim in claims}):
            raise InputError(f"there is no claim {name!r} to enforce; the refuted claims here are: {refuted}")

    @property
    def rules(self) -> Rules:
        """Those of every match, but for the capture radius."""
        return self.matches[0].rules

    def claims_of(self, strategy: Strategy) -> tuple[Claim, ...]:
        return common_claims(self.rules) + strategy.claims

    @cached_property
    def strategies(self) -> dict[str, Strategy]:
        return {match.strategy.name: match.strategy for match in self.matches}

    @cached_property
    def budget(self) -> int:
        return sum(match.budget for match in self.matches)

    @cached_property
    def work(self) -> int:
        return sum(match.budget * cost(match.strategy) for match in self.matches)

    def policy_for(self, evader: str) -> Any:
        """The policy is the learned evader's. Without him, it guides whichever evaders there are."""
        return self.policy if evader == "learned" or "learned" not in self.evaders else None

    def first_budget(self, match: Match) -> int:
        """The rounds that `tasks` give a match."""
        if self.until_escape:
            return match.budget - match.budget // _SCOUTING
        least = min(match.budget * _SMALL_FIRST_WAVE, _FIRST_ROUNDS)
        return math.ceil(max(match.budget * _FIRST_WAVE, least)) if self.adaptive else match.budget

    def shares(self, match: Match, budget: int) -> dict[str, int]:
        """Each evader's part of a budget."""
        return share_out(budget, self.evaders, bool(match.strategy.claims), self.adaptive)

    def stands_alone(self, match: Match, budget: int) -> bool:
        """Whether each attempt within such a budget is a task of its own."""
        return (
            budget * cost(match.strategy) > _SHORT_TASK or len(self.matches) == 1 or self.policy is not None
        )

    def task(self, number: int, attempts: Sequence[Attempt]) -> Task:
        policy = self.policy_for(attempts[0].evader)
        return Task(
            str(number), self.matches[number], (*attempts,), self.enforcement, policy, probing=self.adaptive
        )

    def tasks(self) -> Iterator[Task]:
        """Always the same tasks in the same order.

        Their number and their size both grow as the square root of the work: a larger run can occupy more
        workers, and still gives each search a wider beam or a deeper tree.
        """
        wanted = 2 ** math.ceil(math.log2(max(1, self.work / _SHORT_TASK)) / 2)
        piece = min(self.work / wanted, LONGEST_TASK)
        for number, match in enumerate(self.matches):
            attempts = list(self._attempts(number, match, piece / cost(match.strategy)))
            if self.stands_alone(match, self.first_budget(match)):
                for attempt in sorted(attempts, key=lambda attempt: -attempt.budget):
                    yield self.task(number, [attempt])
            else:
                yield self.task(number, attempts)

    def stages(self) -> list[list[Task]]:
        """Groups of tasks, each of which ends before the next begins.

        Most escapes are found by a short try of `stealth`, and most of the rest by its full share.
        """
        tasks = with_audits(list(self.tasks()), first_wave=True)
        if not self.until_escape:
            return [tasks]
        parts = divide(self.budget // _SCOUTING, list(SCOUTS.values()))
        scouts = [
            self.task(0, [Attempt(evader, budget, seed_from(self.seed, "scout", evader))])
            for evader, budget in zip(SCOUTS, parts, strict=True)
        ]
        sweeps = [task for task in tasks if task.attempts[0].evader == "stealth"]
        return [scouts, sweeps, [task for task in tasks if task.attempts[0].evader != "stealth"]]

    def _attempts(self, number: int, match: Match, piece: float) -> Iterator[Attempt]:
        parts = self.shares(match, self.first_budget(match))
        parts = first_probe(parts, number, cost(match.strategy)) if self.adaptive else in_turn(parts, number)
        for evader, budget in parts.items():
            longest = max(piece, _whole_work(evader) / cost(match.strategy))
            pieces = max(1, round(budget / longest))
            if match.strategy.randomised and not _undivided(evader):
                game = match.rules.deadline or self.enforcement.max_rounds or _LONG_GAME
                least = max(game, _SEED_WORK // cost(match.strategy))
                pieces = max(pieces, min(_HER_SEEDS, budget // least))
            for part in range(pieces):
                size = (budget + part) // pieces
                yield Attempt(evader, size, seed_from(self.seed, number, evader, part))

    def settings(self) -> dict[str, Any]:
        """All that the result depends on, as JSON data, so that a run is resumed only as itself."""
        budgets, series = zip(*((match.budget, match.series) for match in self.matches), strict=True)
        changed = self.rules.changed
        return {
            "command": self.command,
            "polygons": _digest(_identity(match.shape) for match in self.matches),
            "pursuers": [[name, _plugin_digest(name)] for name in self.strategies],
            "capture radii": sorted({match.rules.capture_radius for match in self.matches}),
            **{name.replace("_", " "): changed.get(name) for name in RULES if name != "capture_radius"},
            "evaders": list(self.evaders),
            "evader files": list(filter(None, map(_plugin_digest, self.evaders))) or None,
            "optimum": self.optimum or None,
            "allocation": "adaptive" if self.adaptive else "until escape" if self.until_escape else None,
            "budget": self.budget,
            "seed": self.seed,
            "enforced claims": sorted(self.enforcement.enforce),
            "play_on": self.enforcement.play_on or None,
            "study": self.study and [self.study, _digest([repr(series).encode()])],
            "effort": _digest([repr(budgets).encode()]) if max(budgets) > min(budgets) + 1 else None,
            "round limit": self.enforcement.max_rounds,
            "policy": None if self.policy is None else _digest([pickle.dumps(self.policy)]),
            "polygon search": self.evolution and asdict(self.evolution),
            CODE: code_digest(),
        }


def with_audits(tasks: Sequence[Task], first_wave: bool) -> list[Task]:
    """These tasks, with some of each pursuer's, evenly spread and taking the evaders in turn, audited."""
    result = list(tasks)
    for pursuer in {task.match.strategy.name for task in tasks}:
        hers = [index for index, task in enumerate(tasks) if task.match.strategy.name == pursuer]
        work = sum(tasks[index].work for index in hers)
        wanted = min(len(hers), _LEAST_AUDITS * first_wave + work // _WORK_PER_AUDIT)
        for turn in range(wanted):
            index = hers[turn * len(hers) // wanted]
            result[index] = tasks[index]._replace(audited=turn % len(tasks[index].attempts))
    return result


def _undivided(evader: str) -> bool:
    """Whether he would only repeat himself if his share were cut into several searches."""
    return evader in ("stealth", "solved") or evader.lower().endswith(".npz")


def _whole_work(evader: str) -> int:
    """The work up to which his share is one search, although more tasks could occupy more workers."""
    return LONGEST_TASK if _undivided(evader) else _BEAM_WORK if evader == "beam" else 0


def choose_evaders(names: str | Iterable[str]) -> tuple[str, ...]:
    """The evaders that names stand for. `all` is every search, which leaves out random play and `solved`."""
    chosen: list[str] = []
    for name in (
        names.split(",") if isinstance(names, str) else names if isinstance(names, Iterable) else [names]
    ):
        if not isinstance(name, str):
            raise InputError(f"an evader is a name or FILE.py:Class, as text, not {name!r:.60}")
        if name.strip() == "all":
            chosen += evader_names(searches_only=True)
        else:
            chosen.append(full_name(name.strip()))
    if not chosen:
        raise InputError("name at least one evader, or all")
    return tuple(dict.fromkeys(chosen))


def read_policy(policy: Any) -> Any:
    """The policy in a file. Anything but a path is returned as it is."""
    if not isinstance(policy, str | os.PathLike):
        return policy
    from evaders.learned.policy import load_policy

    return load_policy(policy)


def _digest(parts: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return digest.hexdigest()[:16]


def _identity(shape: Polygon | PolygonRecipe) -> bytes:
    if isinstance(shape, PolygonRecipe):
        return repr(shape).encode()
    rings = b"|".join(ring.tobytes() for ring in (shape.vertices, *shape.holes))
    return rings + repr((shape.name, shape.center)).encode()


def _plugin_digest(name: str) -> str | None:
    plugin = split_plugin(name)
    file = Path(plugin[0] if plugin else name)
    is_ours = plugin is None and not file.suffix
    return _digest([file.read_bytes()]) if not is_ours and os.path.isfile(file) else None


@cache
def code_digest() -> str:
    """Changes with any source that a result depends on."""
    root = Path(__file__).resolve().parents[2]
    packages = ("arena", "pursuers", "envs", "evaders", "experiments/runs", "experiments/confirm")
    return _digest(file.read_bytes() for name in packages for file in sorted((root / name).rglob("*.py")))

"""The paper's strategies beside the solver: their time against the optimum, and small capture radii."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any, NamedTuple

from arena.errors import InputError
from arena.families import FAMILIES, in_family
from arena.polygon import Polygon
from arena.rules import Rules
from experiments.research.survey import pictures
from experiments.research.survey.batches import (
    Batches,
    PartResult,
    Question,
    Ring,
    Settled,
    polygons_of,
    ring_of,
)
from experiments.research.survey.file import Comparison, Radius
from experiments.runs.attack import attack_all
from experiments.runs.plan import Match, Plan
from pursuers.registry import find_pursuer


@dataclass(frozen=True)
class LongestGame:
    """The longest game found against one of the paper's strategies, and the claims confirmed broken."""

    pursuer: str
    rounds: int
    outcome: str
    broken: list[str]


class _Case(NamedTuple):
    series: str
    polygon: Polygon
    radius: float
    attack: LongestGame

    def row(self, answer: Settled) -> dict[str, Any]:
        return answer.row(series=self.series, **vars(self.attack))


def optimum(comparison: Comparison, batches: Batches) -> PartResult:
    games = _attacked(comparison, [1.0], batches)
    pairs = list(zip(games, _decided(games, comparison, batches, tighten=True), strict=True))
    rows = [game.row(answer) for game, answer in pairs]
    series = {name: [row for row in rows if row["series"] == name] for name, *_ in games}
    pictures.bounds(batches.folder.path / "optimum.svg", series)
    alarms = [
        f"He wins in {batches.keep(answer)}, against the theorem for {game.attack.pursuer}: "
        f"{answer.certificate}"
        for game, answer in pairs
        if answer.verdict == "evader"
    ]
    return PartResult([_ratios(name, own) for name, own in series.items()], rows, alarms)


def radius(table: Radius, batches: Batches) -> PartResult:
    games = _attacked(table, list(dict.fromkeys(table.capture_radii)), batches)
    broken = [game for game in games if game.attack.broken]
    pairs = list(zip(broken, _decided(broken, table, batches, tighten=False), strict=True))
    figures, tiles = [], []
    for key in dict.fromkeys((game.attack.pursuer, game.radius) for game in games):
        own = [(game, answer) for game, answer in pairs if (game.attack.pursuer, game.radius) == key]
        verdicts = [answer.verdict for _, answer in own]
        figures.append(
            {
                "strategy": key[0],
                "radius": key[1],
                "polygons": sum((game.attack.pursuer, game.radius) == key for game in games),
                "with a broken lemma": len(own),
                "some pursuer wins": verdicts.count("pursuer"),
                "he wins": verdicts.count("evader"),
                "undecided": verdicts.count("undecided"),
            }
        )
        for game, answer in sorted(own, key=lambda pair: len(pair[0].attack.broken))[-1:]:
            note = f"{key[0]} breaks {len(game.attack.broken)} of her claims"
            tiles.append(pictures.Tile(game.polygon, answer, note=note))
    for _, answer in pairs:
        batches.keep(answer)
    pictures.gallery(batches.folder.path / "radius.svg", [tiles[i : i + 4] for i in range(0, len(tiles), 4)])
    return PartResult(figures, [game.row(answer) for game, answer in pairs])


def _attacked(comparison: Comparison, radii: Sequence[float], batches: Batches) -> list[_Case]:
    cases = [(*drawn, radius) for drawn in polygons_of(comparison.polygons, batches.home) for radius in radii]
    tasks = [
        (ring_of(polygon), polygon.center, _strategy(polygon), radius, comparison.budget, batches.seed)
        for _, polygon, radius in cases
    ]
    batches.progress.say(f"Attacking the paper's strategies in {len(tasks):,} games.")
    return [
        _Case(*case, attack)
        for case, attack in zip(cases, batches.each(_attack, tasks, LongestGame), strict=True)
    ]


def _strategy(polygon: Polygon) -> str:
    """A polygon that is in both families goes to `scallop` if it names a centre."""
    for family in FAMILIES[:: -1 if polygon.center else 1]:
        if in_family(polygon, family):
            return family
    raise InputError(f"{polygon.name} is neither monotone nor a scallop, so the paper has no strategy for it")


def _attack(task: tuple[Ring, Any, str, float, int, int]) -> tuple[LongestGame, None]:
    ring, center, pursuer, radius, budget, seed = task
    polygon = Polygon(ring, center=center)
    match = Match(polygon, find_pursuer(pursuer, polygon), Rules(radius), budget)
    found = attack_all(Plan("survey", pursuer, [match], ("beam", "mcts"), seed).tasks())
    (worst,), broken = (
        found.games.values(),
        sorted({hits.claim for hits in found.hits.values() if hits.confirmed}),
    )
    return LongestGame(pursuer, worst.rounds, worst.outcome, broken), None


def _decided(games: list[_Case], comparison: Comparison, batches: Batches, tighten: bool) -> list[Settled]:
    questions = [
        Question(game.polygon.name, ring_of(game.polygon), 0, game.radius, None, tighten) for game in games
    ]
    return batches.settle(questions, comparison.efforts)


def _ratios(series: str, rows: list[dict[str, Any]]) -> dict[str, Any]:
    """Her time over `upper` is a factor by which she is surely slower than the best pursuer."""
    timed = sorted(
        (row for row in rows if row["upper"] and row["outcome"] == "captured"), key=lambda row: row["area"]
    )
    ratios = [round(row["rounds"] / row["upper"], 2) for row in timed]
    return {
        "series": series,
        "polygons": len(rows),
        "she wins": sum(row["verdict"] == "pursuer" for row in rows),
        "he wins": sum(row["verdict"] == "evader" for row in rows),
        "rounds / upper in the smallest": ratios[0] if ratios else None,
        "median": round(median(ratios), 2) if ratios else None,
        "in the largest": ratios[-1] if ratios else None,
    }

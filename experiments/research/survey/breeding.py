"""Can a family's polygons be bred until he wins in one?"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from arena.generators.outline import seeded
from arena.generators.witnessed import witnessed
from arena.polygon import Polygon
from arena.walks import Witness, find_witness
from experiments.research.survey import pictures
from experiments.research.survey.batches import Batches, PartResult, Question, Ring, Settled, ring_of
from experiments.research.survey.census import CONJECTURED, refutations
from experiments.research.survey.changes import child
from experiments.research.survey.file import SIMPLE, Breeding


@dataclass(frozen=True)
class _Born:
    ring: Ring


def hardness(answer: Settled) -> float:
    """The rounds that he is proved to last, for each step of the polygon's length.

    In a plain corridor it is a half to one, whatever the length. It grows when she must search a place twice.
    """
    return math.inf if answer.lower is None else answer.lower / answer.diameter


def run(breeding: Breeding, batches: Batches) -> PartResult:
    lines: dict[str, list[Settled]] = {family: [] for family in breeding.families}
    for generation in range(breeding.generations + 1):
        batches.progress.say(f"Generation {generation} of {breeding.generations}.")
        births = [
            (
                family,
                f"bred-{family}-{generation}-{number}",
                parent,
                batches.seed + number,
                breeding.largest_area,
            )
            for family, line in lines.items()
            for number, parent in enumerate(_parents(line, breeding))
        ]
        born = zip(births, batches.each(_bear, births, _Born), strict=True)
        questions = [
            Question(birth[1], new.ring, breeding.effort, side="evader", tighten=True) for birth, new in born
        ]
        for birth, answer in zip(births, batches.ask(questions), strict=True):
            lines[birth[0]].append(answer)

    best = [(family, answer) for family, line in lines.items() for answer in _hardest(line, breeding.parents)]
    questions = [Question(answer.name, answer.ring, 0, tighten=True) for _, answer in best]
    finals = [
        bred if bred.verdict == "evader" else final
        for (_, bred), final in zip(best, batches.settle(questions, breeding.efforts), strict=True)
    ]
    figures, tiles, alarms = [], [], []
    for family, line in lines.items():
        own = [final for (of, _), final in zip(best, finals, strict=True) if of == family]
        for answer in own:
            alarms += refutations(answer, family, batches.keep(answer, _witness(answer, family)))
        figures.append(_figures(family, line, own, breeding.children))
        tiles.append(pictures.Tile(own[0].polygon, own[0], _witness(own[0], family)))
    pictures.gallery(
        batches.folder.path / "breeding.svg", [tiles[i : i + 3] for i in range(0, len(tiles), 3)]
    )
    decided = {answer.name: answer for answer in finals}
    rows = [
        decided.get(answer.name, answer).row(family=family, her_side_tried=answer.name in decided)
        for family, line in lines.items()
        for answer in line
    ]
    return PartResult(figures, rows, alarms)


def _hardest(line: list[Settled], count: int) -> list[Settled]:
    """Of two that are as hard, the younger, so that a line drifts across a plateau."""
    return sorted(reversed(line), key=hardness, reverse=True)[:count]


def _parents(line: list[Settled], breeding: Breeding) -> list[Ring | None]:
    """One for each child. The founders have none, and a line ends once he wins."""
    best = _hardest(line, breeding.parents)
    if best and best[0].verdict == "evader":
        return []
    return [best[number % len(best)].ring if best else None for number in range(breeding.children)]


def _bear(birth: tuple[str, str, Ring | None, int, float]) -> tuple[_Born, None]:
    family, name, parent, seed, largest_area = birth
    if parent is None:
        source = CONJECTURED[seed % len(CONJECTURED)] if family == SIMPLE else family
        return _Born(ring_of(witnessed(source, seed)[0])), None
    kept = None if family == SIMPLE else family
    return _Born(ring_of(child(Polygon(parent), kept, seeded(name, seed), largest_area))), None


def _witness(answer: Settled, family: str) -> Witness | None:
    return None if family == SIMPLE else find_witness(answer.polygon, family)


def _figures(family: str, line: list[Settled], finals: list[Settled], founders: int) -> dict[str, Any]:
    def top(answers: list[Settled]) -> float | None:
        most = max(map(hardness, answers))
        return round(most, 2) if math.isfinite(most) else None

    verdicts = [answer.verdict for answer in finals]
    return {
        "family": family,
        "polygons": len(line),
        "hardness at first": top(line[:founders]),
        "hardness at last": top(line),
        "finalists": len(finals),
        "she wins": verdicts.count("pursuer"),
        "he wins": verdicts.count("evader"),
        "undecided": verdicts.count("undecided"),
    }

"""Putting many polygons to the solver, on a pool, so that nothing is worked out twice."""

from __future__ import annotations

import hashlib
import json
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from arena.decision.ladder import settle
from arena.geodesic import geodesic_diameter
from arena.polygon import Polygon
from arena.proof.certificate import SUFFIX, Certificate
from arena.rules import Rules
from arena.system.files import write_atomically
from arena.walks import Witness
from experiments.cluster import Pool
from experiments.results.folder import RunFolder, slug
from experiments.results.progress import Progress
from experiments.runs.campaign import Polygons

KEPT = "polygons"

Task = TypeVar("Task")
Result = TypeVar("Result")
Ring = list[tuple[float, float]]


class Question(NamedTuple):
    """The arguments of `settle`, as plain data."""

    name: str
    ring: Ring
    effort: float
    radius: float = 1.0
    side: str | None = None
    tighten: bool = False
    spacing: float | None = None


@dataclass(frozen=True)
class Settled:
    """What a checked certificate says of one polygon.

    Attributes:
        diameter: the longest shortest path.
        seconds: of processor time, at the last effort.
        certificate: only a win for him is kept, here in the run's folder. Hers are many and large.
    """

    name: str
    ring: Ring
    area: float
    diameter: float
    radius: float
    verdict: str
    lower: int | None
    upper: int | None
    effort: float
    seconds: float
    certificate: str | None = None

    @property
    def polygon(self) -> Polygon:
        return Polygon(self.ring, self.name)

    def row(self, **more: Any) -> dict[str, Any]:
        """A line of a part's table."""
        facts = {key: value for key, value in vars(self).items() if key != "ring"}
        return {"name": self.name, **more, "vertices": len(self.ring), **facts, "wkt": wkt(self.ring)}


@dataclass(frozen=True)
class PartResult:
    """What a part found.

    Attributes:
        figures: its summary, one line of a table each.
        rows: one for each polygon.
        alarms: results that go against a theorem or a conjecture of the paper.
    """

    figures: list[dict[str, Any]]
    rows: list[dict[str, Any]]
    alarms: list[str] = field(default_factory=list)


def ring_of(polygon: Polygon) -> Ring:
    return [(x, y) for x, y in polygon.vertices.tolist()]


def wkt(ring: Ring) -> str:
    return f"POLYGON (({', '.join(f'{x!r} {y!r}' for x, y in [*ring, ring[0]])}))"


class Batches:
    """What the parts of a survey share. `home` is the folder that its polygon files are relative to."""

    def __init__(self, pool: Pool, folder: RunFolder, progress: Progress, home: Path, seed: int) -> None:
        self.pool, self.folder, self.progress, self.home, self.seed = pool, folder, progress, home, seed

    def each(
        self, function: Callable[[Task], tuple[Result, Any]], tasks: Sequence[Task], kind: type[Result]
    ) -> list[Result]:
        """The results in order, from the folder where it has them.

        Beside its result, a function returns None, or something to save as the result's `certificate`.
        """
        names = [_digest((function.__name__, task)) for task in tasks]
        results: list[Any] = [self.folder.load(name, kind) for name in names]
        missing = [index for index, result in enumerate(results) if result is None]
        for done, (turn, (result, proof)) in enumerate(
            self.pool.imap_unordered(function, [tasks[index] for index in missing]), 1
        ):
            if proof is not None:
                proof.save(self.folder.path / result.certificate)  # type: ignore[attr-defined]
            results[missing[turn]] = result
            self.folder.save(names[missing[turn]], result)
            if done % 50 == 0:
                self.progress.say(f"  {done:,} of {len(missing):,}")
        return results

    def ask(self, questions: Sequence[Question]) -> list[Settled]:
        return self.each(_answer, questions, Settled)

    def settle(self, questions: Sequence[Question], efforts: Iterable[float]) -> list[Settled]:
        """Each effort in turn goes to the polygons that are still undecided."""
        answers: dict[int, Settled] = {}
        left = list(range(len(questions)))
        for effort in efforts:
            if left:
                self.progress.say(f"Deciding {len(left):,} at effort {effort:g}.")
            answers |= zip(left, self.ask([questions[i]._replace(effort=effort) for i in left]), strict=True)
            left = [index for index in left if answers[index].verdict == "undecided"]
        return list(answers.values())

    def keep(self, answer: Settled, witness: Witness | None = None) -> str:
        """Write a polygon where `outrook decide` can read it, with its witness. Returns the file's name."""
        file = f"{KEPT}/{slug(answer.name)}.wkt"
        write_atomically(self.folder.path / file, wkt(answer.ring) + "\n")
        if witness is not None:
            write_atomically(
                (self.folder.path / file).with_suffix(".witness.json"), json.dumps(asdict(witness))
            )
        return file


def polygons_of(tables: Iterable[Polygons], home: Path) -> list[tuple[str, Polygon]]:
    """Each polygon of these tables, with its series."""
    return [
        (table.series, polygon)
        for table in tables
        for polygon in (table.read(home, {}) if table.file else [recipe.draw() for recipe in table.recipes()])
    ]


def _digest(value: Any) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _answer(question: Question) -> tuple[Settled, Certificate | None]:
    name, ring, effort, radius, side, tighten, spacing = question
    polygon, began = Polygon(ring, name), time.process_time()
    proof = settle(
        polygon, Rules(radius), effort=effort, side=side, spacing=spacing, tighten=tighten
    ).certificate
    seconds = round(time.process_time() - began, 2)
    sizes = round(polygon.area, 3), round(geodesic_diameter(polygon), 3)
    answer = Settled(name, ring, *sizes, radius, proof.verdict, proof.lower, proof.upper, effort, seconds)
    if proof.verdict != "evader":
        return answer, None
    return replace(answer, certificate=f"{KEPT}/{slug(name)}-{_digest(question)[:6]}{SUFFIX}"), proof

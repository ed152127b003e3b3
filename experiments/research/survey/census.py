"""Who wins in seeded polygons of each family?"""

from __future__ import annotations

from dataclasses import dataclass
from statistics import median
from typing import Any

from arena.families import FAMILIES, in_family
from arena.generators.witnessed import witnessed
from arena.polygon import Polygon
from arena.walks import Witness
from experiments.research.survey import pictures
from experiments.research.survey.batches import Batches, PartResult, Question, Ring, Settled, ring_of
from experiments.research.survey.file import Census

# The paper expects her to win in these.
CONJECTURED = ("strictly-sweepable", "sweepable", "straight-walkable", "spiral")
# The effort of the first try.
_GLANCE = 0.02


@dataclass(frozen=True)
class Member:
    name: str
    ring: Ring
    witness: Witness
    covered: bool  # by the paper's theorems: it is monotone or a scallop


def run(census: Census, batches: Batches) -> PartResult:
    families = census.families
    tasks = [(family, seed) for family in families for seed in census.seeds(family)]
    batches.progress.say(f"Drawing {len(tasks):,} polygons.")
    members = batches.each(_member, tasks, Member)
    answers = _decided(members, census, batches)
    pairs = list(zip(members, answers, strict=True))
    alarms = []
    for member, answer in pairs:
        if answer.verdict != "pursuer":
            alarms += refutations(answer, member.witness.family, batches.keep(answer, member.witness))
    groups = {family: [pair for pair in pairs if pair[0].witness.family == family] for family in families}
    pictures.gallery(
        batches.folder.path / "census.svg",
        [[_tile(*pair) for pair in _examples(group)] for group in groups.values()],
    )
    return PartResult(
        [_figures(family, group) for family, group in groups.items()],
        [
            answer.row(family=member.witness.family, monotone_or_scallop=member.covered)
            for member, answer in pairs
        ],
        alarms,
    )


def _decided(members: list[Member], census: Census, batches: Batches) -> list[Settled]:
    """Her game on the coarsest grid is the cheapest of all, and wins most."""
    batches.progress.say("Trying her game on the coarsest grid.")
    questions = [Question(member.name, member.ring, _GLANCE) for member in members]
    first = batches.ask([question._replace(side="pursuer", spacing=0.5) for question in questions])
    left = [question for question, answer in zip(questions, first, strict=True) if answer.upper is None]
    later = {answer.name: answer for answer in batches.settle(left, census.efforts)}
    return [later.get(answer.name, answer) for answer in first]


def refutations(answer: Settled, family: str, file: str) -> list[str]:
    if answer.verdict != "evader" or family not in CONJECTURED:
        return []
    return [f"He wins in {file}, which is {family}, against the paper's conjecture: {answer.certificate}"]


def _member(task: tuple[str, int]) -> tuple[Member, None]:
    polygon, witness = witnessed(*task)
    covered = any(in_family(polygon, family) for family in FAMILIES)
    return Member(polygon.name, ring_of(polygon), witness, covered), None


def _figures(family: str, group: list[tuple[Member, Settled]]) -> dict[str, Any]:
    answers = [answer for _, answer in group]
    verdicts = [answer.verdict for answer in answers]
    return {
        "family": family,
        "polygons": len(group),
        "monotone or scallop": sum(member.covered for member, _ in group),
        "median vertices": median(len(answer.ring) for answer in answers),
        "median area": round(median(answer.area for answer in answers)),
        "she wins": verdicts.count("pursuer"),
        "he wins": verdicts.count("evader"),
        "undecided": verdicts.count("undecided"),
        "needed more effort": sum((answer.effort, answer.lower) != (_GLANCE, 0) for answer in answers),
    }


def _examples(group: list[tuple[Member, Settled]]) -> list[tuple[Member, Settled]]:
    """The first three, and then the one that gave her most trouble."""

    def trouble(pair: tuple[Member, Settled]) -> tuple[bool, float, float]:
        answer = pair[1]
        return answer.upper is None, answer.effort, (answer.upper or answer.lower or 0) / answer.diameter

    return group[:3] + sorted(group[3:], key=trouble)[-1:]


def _tile(member: Member, answer: Settled) -> pictures.Tile:
    return pictures.Tile(Polygon(member.ring, member.name), answer, member.witness)

"""Who wins in seeded polygons of each family?"""

from __future__ import annotations

from dataclasses import dataclass
from statistics import median
from typing import Any

from arena.families import FAMILIES, in_family
from arena.generators.witnessed import witnessed
from arena.polygon import Polygon
from arena.walks import Witness
from experiments.questions import pictures
from experiments.questions.desk import Answer, Desk, Outcome, Question, Ring, ring_of
from experiments.questions.file import Census

# The paper expects her to win in these.
CONJECTURED = ("strictly-sweepable", "sweepable", "straight-walkable", "spiral")


@dataclass(frozen=True)
class Member:
    name: str
    ring: Ring
    witness: Witness
    covered: bool  # by the paper's theorems: it is monotone or a scallop


def run(census: Census, desk: Desk) -> Outcome:
    seeds = range(census.first_seed, census.first_seed + census.count)
    families = census.families
    desk.progress.say(f"Drawing {len(families) * len(seeds):,} polygons.")
    members = desk.each(_member, [(family, seed) for family in families for seed in seeds], Member)
    answers = desk.settle([Question(member.name, member.ring, 0) for member in members], census.efforts)
    pairs = list(zip(members, answers, strict=True))
    alarms = []
    for member, answer in pairs:
        if answer.verdict != "pursuer":
            alarms += refutations(answer, member.witness.family, desk.keep(answer, member.witness))
    groups = {family: [pair for pair in pairs if pair[0].witness.family == family] for family in families}
    pictures.gallery(
        desk.folder.path / "census.svg",
        [[_tile(*pair) for pair in _examples(group)] for group in groups.values()],
    )
    return Outcome(
        [_figures(family, group, census.efforts[0]) for family, group in groups.items()],
        [
            answer.row(family=member.witness.family, monotone_or_scallop=member.covered)
            for member, answer in pairs
        ],
        alarms,
    )


def refutations(answer: Answer, family: str, file: str) -> list[str]:
    if answer.verdict != "evader" or family not in CONJECTURED:
        return []
    return [f"He wins in {file}, which is {family}, against the paper's conjecture: {answer.certificate}"]


def _member(task: tuple[str, int]) -> tuple[Member, None]:
    polygon, witness = witnessed(*task)
    covered = any(in_family(polygon, family) for family in FAMILIES)
    return Member(polygon.name, ring_of(polygon), witness, covered), None


def _figures(family: str, group: list[tuple[Member, Answer]], least_effort: float) -> dict[str, Any]:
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
        "needed more effort": sum(answer.effort != least_effort for answer in answers),
    }


def _examples(group: list[tuple[Member, Answer]]) -> list[tuple[Member, Answer]]:
    """The first three, and then the one that gave her most trouble."""

    def trouble(pair: tuple[Member, Answer]) -> tuple[bool, float, float]:
        answer = pair[1]
        return answer.upper is None, answer.effort, (answer.upper or answer.lower or 0) / answer.diameter

    return group[:3] + sorted(group[3:], key=trouble)[-1:]


def _tile(member: Member, answer: Answer) -> pictures.Tile:
    return pictures.Tile(Polygon(member.ring, member.name), answer, member.witness)

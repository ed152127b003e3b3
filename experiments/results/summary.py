"""What a run found: the `summary.json` of its folder (docs/reference/files.md).

Every path here is relative to the run folder, so that the folder can be moved.
"""

from __future__ import annotations

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from arena.errors import InputError
from arena.rules import Rules
from arena.system.files import parse_json, read_text, write_atomically

FORMAT = "outrook-summary"
VERSION = 3
# These stand at the top level too. Before version 3 they were the only rules of a whole run.
_FLAT_RULES = ("evader_speed", "sight_range")
SUMMARY_FILE = "summary.json"
MAX_SUMMARY_BYTES = 512 * 2**20
# Those of every pursuer. A sweep bears out all three, as the game ends when she is first told anything.
_COMMON_CLAIMS = 3

EVIDENCE = "A search that finds nothing is evidence, never proof."

Status = Literal[
    "held", "proved", "broken", "unconfirmed", "tie", "refuted", "never exercised", "inconclusive", "disputed"
]


@dataclass(frozen=True)
class ClaimResult:
    """How one claim fared against one pursuer.

    Attributes:
        status: `proved` takes a checked certificate for every game. `broken` takes a finding that the referee
            confirmed. A claim that broke only in other games is `unconfirmed`, or a `tie` if each of those
            breaks is within rounding. `refuted` is a claim known to be false as printed, which the run
            counted but did not enforce. `captures` is `inconclusive` if a game was cut off, or she is
            randomised. A claim is `disputed` if the referee and the compiled check disagree on it in a clean
            game, unless that makes it `broken`.
        checks, breaks: simulated rounds in which it was checked, and in which it broke.
        least_margin: None if it was never checked.
        trace: a game in which it breaks, or that leaves it inconclusive or disputed.
        note: why it is inconclusive or disputed.
    """

    name: str
    source: str
    statement: str
    measure: str
    status: Status
    checks: int
    breaks: int
    least_margin: float | None
    trace: str | None = None
    note: str | None = None


@dataclass(frozen=True)
class PursuerResult:
    """The totals for one pursuer.

    Attributes:
        expected_to_break: the campaign says so, and her findings do not fail it.
        polygons, outside_assumptions: how many she played, and how many of those are outside the theorems'.
        branches: how often she took each. 0 flags one that the run never reached.
        outside: every reason why a game is outside the theorems. Only the paper's strategies have any.
        cut_off: her games in which he outlasted the round limit.
        audited, audited_rounds: the clean games in which the referee derived her claims, and their rounds.
        unaudited: the claims that it could not derive, each with the reason.
        own_generators: the attributes in which a plug-in keeps a random generator that she drew from.
    """

    name: str
    family: str | None
    full_sight: bool
    expected_to_break: bool
    polygons: int
    outside_assumptions: int
    simulated_rounds: int
    claims: list[ClaimResult]
    branches: dict[str, int]
    outside: list[str] = field(default_factory=list)
    cut_off: int = 0
    audited: int = 0
    audited_rounds: int = 0
    unaudited: dict[str, str] = field(default_factory=dict)
    own_generators: list[str] = field(default_factory=list)

    def claims_that(self, status: str) -> list[str]:
        """The names of her claims with this status."""
        return [claim.name for claim in self.claims if claim.status == status]


@dataclass(frozen=True)
class Finding:
    """All the hits with one cause, and the smallest game among them.

    Attributes:
        hits: the distinct games that the searches handed back for this cause.
        polygon, evader, rounds, outside: those of `trace`. `outside` lists the assumptions that it fails.
        verdict: what the independent referee said of `trace`.
        corpus_trace: where its shrunk form was added to a corpus, as the user named that folder.
        story: what happens in `trace`, in one sentence.
        tie: it is unconfirmed because the break is within rounding.
    """

    pursuer: str
    claim: str
    cause: str
    hits: int
    trace: str
    polygon: str
    evader: str
    rounds: int
    outside: list[str]
    verdict: str
    corpus_trace: str | None = None
    story: str = ""
    tie: bool = False


@dataclass(frozen=True)
class Disagreement:
    """The audited `games` in which the referee and the compiled check differ on a claim, and the smallest."""

    pursuer: str
    claim: str
    polygon: str
    games: int
    reason: str
    trace: str


@dataclass(frozen=True)
class EvaderResult:
    """What one search achieved in one game: its longest play, and what it spent."""

    rounds: int
    simulated_rounds: int
    hits: int = 0


@dataclass(frozen=True)
class Proved:
    """She sees every evader within so many rounds, as the checker has confirmed of this file."""

    rounds: int
    certificate: str


@dataclass(frozen=True)
class Doubt:
    """Why there is no proof, although no evader got away.

    Attributes:
        picture: of the places from which he is not ruled out.
        fault: a game that was played contradicts the proof, so neither can be trusted.
    """

    reason: str
    picture: str | None = None
    fault: bool = False


@dataclass(frozen=True)
class GameResult:
    """The longest game found for one polygon, pursuer and capture radius.

    Attributes:
        bound: the most rounds that her claims allow, if they set a limit.
        outside: for the paper's strategies, the theorems' rules and assumptions that the game fails.
        rounds, outcome, evader: those of the longest game.
        trace: kept for each pursuer's longest games, and for those longest against n + area.
        evolved: the polygon came from the polygon search.
        own: the map is the user's own, and was not generated. Its game always has a trace.
        scale: the factor that the map was read with.
        broken: the claims with a confirmed finding in this map, in this game or another.
        proved, doubt: under the goal `detect`, one of these is given if no evader got away.
        foresight: she is randomised, and he knew her draws. If he reached the deadline, that is a `cutoff`.
    """

    polygon: str
    pursuer: str
    capture_radius: float
    vertices: int
    area: float
    geodesic_diameter: float
    bound: float | None
    outside: list[str]
    rounds: int
    outcome: str
    evader: str
    evaders: dict[str, EvaderResult]
    trace: str | None = None
    evolved: bool = False
    holes: int = 0
    own: bool = False
    scale: float | None = None
    broken: list[str] = field(default_factory=list)
    proved: Proved | None = None
    doubt: Doubt | None = None
    foresight: bool = False


def escape(game: GameResult) -> int:
    return {"evades": 2, "cutoff": 1}.get(game.outcome, 0)


def severity(game: GameResult) -> tuple[int, int, bool]:
    """Greater is worse for her: an endless game, or else one that was cut off, or else a longer one."""
    return escape(game), game.rounds, game.outcome == "violation"


@dataclass(frozen=True)
class OpenFinding:
    """A known fault of a built-in pursuer that no repair has closed."""

    pursuer: str
    claim: str
    summary: str


@dataclass(frozen=True)
class PolygonSearchResult:
    """The search over polygons for one pursuer. `best_ratio` is the most rounds / (n + area)."""

    pursuer: str
    generations: int
    polygons: int
    simulated_rounds: int
    niches: int
    best_ratio: float


@dataclass(frozen=True)
class Optimum:
    """What `decide` proves of the map, for a line-of-sight pursuer."""

    verdict: str
    lower: int | None
    upper: int | None
    statement: str


@dataclass(frozen=True)
class Summary:
    """A finished run of `search` or `verify`.

    Attributes:
        search_seconds: wall time of the search, without start-up and compilation.
        findings: confirmed by the independent referee, one for each cause.
        unconfirmed: reported by the fast game but not confirmed. They do not count as broken claims.
        worst_trace: a game that he never loses if there is one, else one that was cut off, else the longest.
        worst_confirmed, worst_verdict: what the referee said of it.
        rules: those of every game, but that each game has its own `capture_radius`.
        max_rounds: the user's own round limit, if there was one.
        notes: what a reader should know of the whole run.
    """

    command: str
    title: str
    seed: int
    budget: int
    simulated_rounds: int
    search_seconds: float
    workers: int
    evaders: list[str]
    pursuers: list[PursuerResult]
    findings: list[Finding]
    unconfirmed: list[Finding]
    games: list[GameResult]
    worst_trace: str
    worst_confirmed: bool
    worst_verdict: str
    open_findings: list[OpenFinding] = field(default_factory=list)
    polygon_search: list[PolygonSearchResult] = field(default_factory=list)
    rules: Rules = field(default_factory=Rules)
    max_rounds: int | None = None
    disagreements: list[Disagreement] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    optimum: Optimum | None = None

    evader_speed = property(lambda self: self.rules.evader_speed)
    sight_range = property(lambda self: self.rules.sight_range)

    @property
    def worst(self) -> GameResult:
        """The game of `worst_trace`."""
        return next(game for game in self.games if game.trace == self.worst_trace)

    @property
    def failed(self) -> bool:
        """Whether a claim broke for a pursuer who was not expected to break."""
        excused = {pursuer.name for pursuer in self.pursuers if pursuer.expected_to_break}
        return any(finding.pursuer not in excused for finding in self.findings)

    @property
    def rests_on_search(self) -> bool:
        """Whether some pursuer is neither broken nor proved in all that she claims."""
        return not all(
            her.claims_that("broken") or (her.claims_that("proved") and len(her.claims) == _COMMON_CLAIMS)
            for her in self.pursuers
        )

    @property
    def inconclusive(self) -> bool:
        """Whether nothing failed, but something is unsettled: anything but a break within rounding."""
        unsettled = any(
            her.claims_that("disputed")
            or (
                not her.expected_to_break and her.claims_that("inconclusive") + her.claims_that("unconfirmed")
            )
            for her in self.pursuers
        )
        tied = any(finding.tie for finding in self.unconfirmed) and self.worst.outcome == "violation"
        excused = {her.name for her in self.pursuers if her.expected_to_break}
        unsettled |= any(not found.tie and found.pursuer not in excused for found in self.unconfirmed)
        return not self.failed and (unsettled or not (self.worst_confirmed or tied))


def save_summary(summary: Summary, folder: str | os.PathLike[str]) -> None:
    data = {"format": FORMAT, "version": VERSION, **vars(summary), "rules": summary.rules.to_dict()}
    data |= {name: getattr(summary, name) for name in _FLAT_RULES}
    write_atomically(Path(folder, SUMMARY_FILE), json.dumps(data, default=vars, allow_nan=False) + "\n")


def load_summary(folder: str | os.PathLike[str]) -> Summary:
    """The summary of the run in `folder`. Raises `InputError` if there is none, or it is malformed.

    >>> import experiments
    >>> room = [(0, 0), (4, 0), (4, 3), (0, 3)]
    >>> run = experiments.search(room, evader="greedy", budget=1000)
    >>> experiments.load_summary(run.folder) == run.summary
    True
    """
    from pydantic import TypeAdapter, ValidationError

    path = Path(folder, SUMMARY_FILE)
    if not path.is_file():
        raise InputError(f"{folder} holds no finished run: it has no {SUMMARY_FILE}")
    text = read_text(path, MAX_SUMMARY_BYTES)
    try:
        data = parse_json(text)
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise InputError(f'not a summary: it lacks "format": "{FORMAT}"')
        if data.get("version") not in range(1, VERSION + 1):
            raise InputError(f"it has version {data.get('version')}, and this Outrook reads 1 to {VERSION}")
        rules = Rules.from_dict(data.get("rules", {name: data[name] for name in _FLAT_RULES if name in data}))
        summary = TypeAdapter(Summary).validate_python(data | {"rules": rules})
        if all(game.trace != summary.worst_trace for game in summary.games):
            raise InputError("worst_trace is the trace of none of its games")
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path}: {'.'.join(map(str, first['loc']))}: {first['msg'].lower()}") from error
    return summary

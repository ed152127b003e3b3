"""From harvests to the traces and the summary of a run folder."""

from __future__ import annotations

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from arena.polygon import Polygon
from arena.referee import Verdict, confirm
from arena.rules import STEP
from arena.system.text import counted
from arena.trace import Trace
from experiments.replay import broken_claim
from experiments.results.folder import TRACES, slug
from experiments.results.setting import floor_notes, read_as
from experiments.results.summary import (
    ClaimResult,
    Disagreement,
    Finding,
    GameResult,
    OpenFinding,
    PursuerResult,
    Status,
    Summary,
    severity,
)
from experiments.runs.attack import judge, play_sample
from experiments.runs.harvest import Count, Harvest, Sample
from experiments.runs.plan import Plan
from experiments.runs.polygon_search.archive import Archive
from experiments.runs.proofs import optimum_of
from experiments.runs.stories import story, why_no_loop
from pursuers.claims import CAPTURES, Claim
from pursuers.protocol import Strategy

# A refuted claim's example decides nothing, so none over so many rounds times vertices goes to the referee.
_EXAMPLE_SIZE = 1_000_000

# A run that misses one of these must not read as a clean bill of health. Each has a game in the corpus.
OPEN_FINDINGS = (
    OpenFinding(
        "monotone", "no-retrace", "she can retrace a step on a razor-thin wall (docs/paper/evidence.md)."
    ),
    OpenFinding("scallop", "captures", "between two shadows she can pace for ever (docs/paper/evidence.md)."),
    OpenFinding("scallop", "visits", "that pacing brings her to one point three times."),
    OpenFinding("scallop", "territory", "he can get behind her checkpoint by a slit along her sweep line."),
    OpenFinding("scallop", "nested-frontiers", "beside such a slit, a new frontier can give back ground."),
    OpenFinding("scallop", "frontier", "he can cross it as she descends from a lower chute."),
    OpenFinding("scallop", "progress", "after such a descent she can go on in her old search frame."),
)


def summarise(
    plan: Plan, harvests: dict[str, Harvest], archives: dict[str, Archive], folder: Path, workers: int
) -> Summary:
    """Write the traces that are worth keeping, and return the summary that names them."""
    writer = _TraceWriter(plan, folder)
    pursuers: list[PursuerResult] = []
    findings: dict[bool, list[Finding]] = {True: [], False: []}
    games: list[GameResult] = []
    disagreements: list[Disagreement] = []
    radius = plan.rules.capture_radius
    for name, strategy in plan.strategies.items():
        harvest, archive = harvests[name], archives.get(name, Archive(Harvest(name)))
        polygons = [game for game in harvest.games.values() if game.capture_radius == radius]
        harvest.add(archive.harvest)
        hers = {confirmed: writer.findings(strategy, harvest, confirmed) for confirmed in findings}
        for confirmed, found in hers.items():
            findings[confirmed] += found
        games += writer.games(strategy, harvest)
        disputed = writer.disagreements(strategy, harvest)
        disagreements += disputed.values()
        pursuers.append(
            PursuerResult(
                name=name,
                family=strategy.family,
                full_sight=strategy.full_sight,
                expected_to_break=name in plan.expected_to_break,
                polygons=len(polygons) + archive.polygons,
                outside_assumptions=sum(bool(game.outside) for game in polygons) + archive.outside,
                simulated_rounds=harvest.rounds,
                claims=[
                    writer.claim(strategy, harvest, claim, hers, disputed.get(claim.name))
                    for claim in plan.claims_of(strategy)
                ],
                branches={branch: harvest.branches.get(branch, 0) for branch in strategy.branches},
                outside=sorted({reason for game in harvest.games.values() for reason in game.outside}),
                cut_off=sum(game.outcome == "cutoff" for game in harvest.games.values()),
                audited=harvest.audited_games,
                audited_rounds=harvest.audited_rounds,
                unaudited=dict(sorted(harvest.unaudited.items())),
                own_generators=harvest.own_generators,
            )
        )
    worst = max((game for game in games if game.trace), key=severity)
    verdict = writer.verdict(str(worst.trace), plan.strategies[worst.pursuer], findings[True])
    own = list(dict.fromkeys(match.polygon() for match in plan.matches if match.own))
    return Summary(
        command=plan.command,
        title=plan.title,
        open_findings=[found for found in OPEN_FINDINGS if found.pursuer in plan.strategies],
        seed=plan.seed,
        budget=plan.budget + ((plan.evolution and plan.evolution.budget) or 0),
        simulated_rounds=sum(harvest.rounds for harvest in harvests.values()),
        search_seconds=sum(harvest.seconds for harvest in harvests.values()),
        workers=workers,
        evaders=list(plan.evaders),
        pursuers=pursuers,
        findings=findings[True],
        unconfirmed=findings[False],
        games=games,
        worst_trace=str(worst.trace),
        worst_confirmed=verdict.confirmed,
        worst_verdict=verdict.reason,
        polygon_search=[archive.result() for archive in archives.values()],
        rules=plan.rules,
        max_rounds=plan.enforcement.max_rounds,
        disagreements=disagreements,
        notes=[
            *plan.notes,
            *read_as(*own),
            *floor_notes(plan.rules, *own),
            *_tiny_maps(own),
            *_stopped_early(plan, worst),
            *(_refusals(archive) for archive in archives.values() if archive.refused),
        ],
        optimum=optimum_of(plan),
    )


def _stopped_early(plan: Plan, worst: GameResult) -> list[str]:
    if plan.until_escape and len(worst.evaders) < len(plan.evaders):
        return [
            f"The search stopped once he escaped. With --budget {plan.budget} it goes on, for other faults."
        ]
    return []


def _refusals(archive: Archive) -> str:
    return (
        f"The polygon search could not play {archive.refused:,} of its "
        f"{counted(archive.refused + archive.polygons, 'map')}. The first: {archive.refusal}"
    )


def _tiny_maps(polygons: list[Polygon]) -> list[str]:
    """A map in degrees or kilometres is played as if it were in steps, and then any pursuer wins at once."""
    tiny = [polygon for polygon in polygons if polygon.diameter <= STEP]
    if not tiny:
        return []
    others = f" So {'is' if len(tiny) == 2 else 'are'} {counted(len(tiny) - 1, 'other map')}." * (
        len(tiny) > 1
    )
    return [
        f"{tiny[0].name} is {tiny[0].diameter:.3g} across, smaller than one step, so its games say little."
        f"{others} Use --scale to say how many steps one of its units is, or --scale auto."
    ]


def _left_to_chance(harvest: Harvest) -> str:
    escaped = any(game.outcome == "cutoff" for game in harvest.games.values())
    result = "That he got away is no finding" if escaped else "He never got away, but other seeds may let him"
    return (
        f"she is randomised, and a search foresees her draws. {result}: "
        "`outrook estimate` measures how often an intruder outlasts her."
    )


def _game_of(trace: Trace) -> dict[str, Any]:
    return trace.to_dict() | {"notes": trace.notes.get("enforced")}


class _TraceWriter:
    """Plays samples again and saves their traces, each under a name that says what it shows."""

    def __init__(self, plan: Plan, folder: Path) -> None:
        self.plan, self.folder = plan, folder
        self.traces: dict[str, Trace] = {}
        self.longest: dict[tuple[str, str], str] = {}

    def _play(self, strategy: Strategy, sample: Sample, **notes: Any) -> Trace:
        return play_sample(sample, strategy, self.plan.enforcement, seed=self.plan.seed, **notes)

    def _save(self, trace: Trace, label: str) -> str:
        stem = f"{TRACES}/{slug(Path(trace.pursuer).name)}--{slug(label)}"
        name, copies = f"{stem}.json", 1
        while name in self.traces:
            copies += 1
            name = f"{stem}-{copies}.json"
        trace.save(self.folder / name)
        self.traces[name] = trace
        return name

    def verdict(self, name: str, strategy: Strategy, confirmed: list[Finding]) -> Verdict:
        """The referee's word on a saved game. A finding's game has had it already."""
        trace = self.traces[name]
        if (claim := broken_claim(trace)) is None:
            return confirm(trace)
        for finding in confirmed:
            alike = (finding.claim, finding.rounds) == (claim, trace.rounds)
            if alike and _game_of(self.traces[finding.trace]) == _game_of(trace):
                return Verdict(True, finding.verdict)
        return judge(trace, claim, strategy)

    def findings(self, strategy: Strategy, harvest: Harvest, confirmed: bool) -> list[Finding]:
        """Those that the referee confirmed, or the others. The commonest cause is first."""
        findings, claims = [], {claim.name: claim for claim in self.plan.claims_of(strategy)}
        for hits in sorted(harvest.hits.values(), key=lambda hits: (-hits.count, hits.cause, hits.key)):
            if hits.confirmed == confirmed:
                effort = dict(zip(("budget", "rounds", "seed"), hits.sample.effort, strict=True))
                trace = self._play(strategy, hits.sample, found_with=effort)
                findings.append(
                    Finding(
                        pursuer=strategy.name,
                        claim=hits.claim,
                        cause=hits.cause,
                        hits=hits.count,
                        trace=self._save(trace, hits.cause if confirmed else f"unconfirmed {hits.cause}"),
                        polygon=trace.polygon.name,
                        evader=hits.sample.evader,
                        rounds=trace.rounds,
                        outside=hits.sample.outside,
                        verdict=hits.verdict,
                        story=story(trace, claims[hits.claim], hits.verdict),
                        tie=hits.tie,
                    )
                )
        return findings

    def games(self, strategy: Strategy, harvest: Harvest) -> list[GameResult]:
        """Every game in the plan's order, the worst of them with a trace."""
        games = []
        for name in sorted(harvest.games, key=lambda name: (len(name), name)):
            game = replace(harvest.games[name], broken=harvest.broken.get(name, []))
            if name in harvest.kept:
                trace = self._play(strategy, harvest.kept[name])
                game = replace(game, trace=self._save(trace, f"longest {game.polygon}"))
                self.longest[strategy.name, name] = str(game.trace)
            games.append(game)
        return games

    def disagreements(self, strategy: Strategy, harvest: Harvest) -> dict[str, Disagreement]:
        found = {}
        for claim, hits in sorted(harvest.disputes.items()):
            trace = self._save(self._play(strategy, hits.sample), f"disputed {claim}")
            where = hits.sample.shape.name
            found[claim] = Disagreement(strategy.name, claim, where, hits.count, hits.verdict, trace)
        return found

    def claim(
        self,
        strategy: Strategy,
        harvest: Harvest,
        claim: Claim,
        findings: dict[bool, list[Finding]],
        dispute: Disagreement | None,
    ) -> ClaimResult:
        count = harvest.claims.get(claim.name, Count())
        goal, games = self.plan.claims_of(strategy)[CAPTURES], harvest.games.values()
        confirmed, doubted = (
            [finding for finding in findings[kind] if finding.claim == claim.name] for kind in (True, False)
        )
        status: Status = "held" if count.checks else "never exercised"
        traces, note = [found.trace for found in confirmed or sorted(doubted, key=lambda f: f.tie)], None
        if confirmed:
            status = "broken"
        elif dispute is not None:
            status, traces = "disputed", [dispute.trace]
            note = f"in {dispute.polygon}, {dispute.reason}."
            note += " One of the two checks is at fault." * (claim.name != "no-crash")
        elif claim.name not in self.plan.enforcement.enforced(strategy, self.plan.rules):
            status, traces = "refuted", self._refutation(strategy, claim, harvest)
        elif claim is goal and strategy.randomised:
            status, note = "inconclusive", _left_to_chance(harvest)
        elif claim is goal and (cutoff := self._cutoff(strategy, harvest)):
            status, traces, note = "inconclusive", [cutoff[0]], cutoff[1]
        elif claim is goal and (faults := [game for game in games if game.doubt and game.doubt.fault]):
            status, traces = "disputed", [faults[0].trace] if faults[0].trace else []
            note = (
                f"in {faults[0].polygon} a game contradicts the proof, which is a fault in Outrook or in her."
            )
        elif claim is goal and not doubted and all(game.proved for game in games):
            status = "proved"
        elif doubted:
            status = "tie" if all(finding.tie for finding in doubted) else "unconfirmed"
        elif count.breaks:
            status, note = "unconfirmed", "it broke in a game that was not found to break it again."
        facts = {key: value for key, value in asdict(claim).items() if key != "refuted"}
        return ClaimResult(
            **facts,
            status=status,
            checks=count.checks,
            breaks=count.breaks,
            least_margin=count.least,
            trace=next(iter(traces), None),
            note=note,
        )

    def _cutoff(self, strategy: Strategy, harvest: Harvest) -> tuple[str, str] | None:
        """The trace of the longest game that was cut off, if any was, and why it settles nothing."""
        cut = [name for name, game in harvest.games.items() if game.outcome == "cutoff"]
        if not cut:
            return None
        name = max(cut, key=lambda name: (severity(harvest.games[name]), name))
        worst, sample, enforcement = harvest.games[name], harvest.kept[name], self.plan.enforcement
        game = enforcement.game(sample.shape.polygon(), strategy, sample.rules, sample.enforced)
        rounds = counted(worst.rounds, "round")
        where = worst.polygon + f" (and {counted(len(cut) - 1, 'other game')})" * (len(cut) > 1)
        if worst.rounds < game.max_rounds:
            note = f"in {where} he was still free when {worst.evader} stopped, after {rounds}."
        elif enforcement.max_rounds is not None:
            note = f"in {where} he was still free at your own limit of {rounds} (--max-rounds)."
        else:
            note = f"in {where} he outlasts the default limit of {rounds}; {why_no_loop(game, sample.path)}."
        return self.longest[strategy.name, name], note

    def _refutation(self, strategy: Strategy, claim: Claim, harvest: Harvest) -> list[str]:
        """The trace of one confirmed game in which a refuted claim breaks, if the run met a small one."""
        for sample in harvest.refutations.get(claim.name, []):
            trace = self._play(strategy, sample)
            if trace.rounds * trace.polygon.vertex_count <= _EXAMPLE_SIZE and judge(
                trace, claim.name, strategy
            ):
                return [self._save(trace, f"refuted {claim.name}")]
        return []

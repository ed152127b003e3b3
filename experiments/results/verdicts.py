"""A run's verdicts in words, which the terminal, the JSON and the report share."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from arena.rules import Rules
from arena.system.text import counted
from experiments.results.setting import size_text
from experiments.results.statements import own_generator, sighting
from experiments.results.summary import GameResult, PursuerResult, Summary

_SMALL_RADIUS = (
    "Under a capture radius of 1, Lemma 2.4 does not hold for this strategy: he can cross her frontier "
    "behind a vertex (docs/paper/errata.md)."
)
_HELD = (
    "Held means that no round of this run broke a claim. Some claims check only part of their lemma: "
    "docs/paper/claims.md says which part."
)

Kind = Literal["held", "broken", "inconclusive", "unconfirmed"]


@dataclass(frozen=True)
class PursuerVerdict:
    """How one pursuer fared. `text` is one sentence that starts with her name, and `remarks` qualify it."""

    kind: Kind
    text: str
    remarks: list[str]


def verdict(summary: Summary, pursuer: PursuerResult) -> PursuerVerdict:
    played = f"{counted(pursuer.simulated_rounds, 'round')} in {counted(pursuer.polygons, 'map')}"
    broken, doubted = (", ".join(pursuer.claims_that(status)) for status in ("broken", "unconfirmed"))
    undecided = ", ".join(pursuer.claims_that("inconclusive") + pursuer.claims_that("disputed"))
    kind: Kind
    if broken:
        kind, text = "broken", f"BROKEN{', as expected' * pursuer.expected_to_break}: {broken}"
    elif undecided:
        kind, text = "inconclusive", f"INCONCLUSIVE: no claim is confirmed broken, but {undecided} is open"
    elif doubted:
        kind, text = "unconfirmed", f"UNCONFIRMED: {doubted} broke, but the referee confirms no such game"
    else:
        untried = len(pursuer.claims_that("never exercised"))
        kind, text = "held", f"no claim broke{', although that was expected' * pursuer.expected_to_break}"
        text += ": " + "1 proved, " * bool(pursuer.claims_that("proved"))
        text += f"{len(pursuer.claims_that('held'))} held" + f", {untried} never exercised" * bool(untried)
    return PursuerVerdict(kind, f"{pursuer.name}: {text} ({played}).", _remarks(summary, pursuer, kind))


def _remarks(summary: Summary, pursuer: PursuerResult, kind: Kind) -> list[str]:
    remarks = [f"{claim.name} is {claim.status}: {claim.note}" for claim in pursuer.claims if claim.note]
    if ties := pursuer.claims_that("tie"):
        remarks.append(f"A tie, within rounding of a break and not counted: {', '.join(ties)}.")
    if kind != "unconfirmed" and (doubted := pursuer.claims_that("unconfirmed")):
        remarks.append(f"Broken, but not confirmed by the referee: {', '.join(doubted)}.")
    if pursuer.own_generators:
        remarks.append(f"She {own_generator(pursuer.own_generators)}.")
    if pursuer.full_sight:
        remarks.append("Full sight: she is told where he is even when he is hidden.")
    the_papers = pursuer.name.partition("-")[0] == pursuer.family
    if the_papers and kind == "held":
        remarks.append(_HELD)
    hers = [game for game in summary.games if game.pursuer == pursuer.name]
    if the_papers and any(game.capture_radius < 1 for game in hers):
        remarks.append(_SMALL_RADIUS)
    if pursuer.outside_assumptions:
        why = ", ".join(sorted({failure for game in hers for failure in game.outside}))
        some = f" in {counted(pursuer.outside_assumptions, 'map')}" * (pursuer.polygons > 1)
        remarks.append(f"Outside the theorems' assumptions{some} ({why}).")
    for found in summary.open_findings:
        if found.pursuer == pursuer.name:
            remarks.append(f"Known and not yet repaired, {found.claim}: {found.summary}")
    return remarks


def proof_lines(summary: Summary) -> list[tuple[str, str | None]]:
    """What is proved and what is in doubt, each with its file: a line for each of the user's own maps."""
    lines: list[tuple[str, str | None]] = []
    tried = [game for game in summary.games if game.proved or game.doubt]
    for game in (game for game in tried if game.own):
        which = f" ({Path(game.pursuer).name} in {game.polygon})." if len(summary.games) > 1 else "."
        if game.proved:
            lines.append((sighting(game.proved.rounds, summary.rules)[:-1] + which, game.proved.certificate))
        elif game.doubt:
            lines.append((f"Not proved: {game.doubt.reason}{which}", game.doubt.picture))
    if generated := [game for game in tried if not game.own]:
        proved = sum(game.proved is not None for game in generated)
        games = f"{proved:,} of the {counted(len(generated), 'game')} in generated maps that she never lost"
        lines.append((f"That every intruder is seen is proved in {games}.", None))
    return lines


def setting(summary: Summary) -> str:
    """The maps and the rules that the verdicts are about."""
    radii = dict.fromkeys(game.capture_radius for game in summary.games)
    rules = "; or ".join(str(replace(summary.rules, capture_radius=radius)) for radius in radii)
    limit = "" if summary.max_rounds is None else f", for at most {counted(summary.max_rounds, 'round')}"
    maps = len({game.polygon for game in summary.games if not game.evolved})
    maps += sum(search.polygons for search in summary.polygon_search)  # most of which are not kept
    worst = summary.worst
    where = f"{worst.polygon} ({size_of(worst, summary.rules)})" if maps == 1 else f"{maps:,} maps"
    return f"Played in {where}, with {rules}{limit}."


def size_of(game: GameResult, rules: Rules) -> str:
    return size_text(game.scale, game.vertices, game.holes, game.area, rules)


def outcome_of(game: GameResult, rules: Rules) -> str:
    """How she fared in one map. Only a capture has a time that can be compared with another."""
    time, detect = rules.units.duration(game.rounds), rules.goal == "detect"
    ending = {
        "captured": f"he is {'seen' if detect else 'captured'} after {time}",
        "evades": "he evades forever",
        "violation": f"a claim breaks after {time}",
        "cutoff": f"it was cut off after {time}, which proves nothing",
    }[game.outcome]
    outlasted = game.outcome == "violation" or (game.outcome == "cutoff" and game.foresight)
    if outlasted and game.rounds == rules.deadline:
        ending = f"he is still {'unseen' if detect else 'free'} at the deadline of {time}"
    if game.foresight:
        ending += " (he foresaw her draws, as no real intruder can)"
    if game.proved:
        ending += f", and everyone within {rules.units.duration(game.proved.rounds)} (proved)"
    others = [claim for claim in game.broken if claim not in ("captures", "deadline")]
    return ending + f"; BROKEN: {', '.join(others)}" * bool(others)


def checked(summary: Summary) -> str:
    """Just what the independent referee checked, and what it could not."""
    parts = []
    if summary.findings:
        parts.append(f"confirmed {counted(len(summary.findings), 'finding')}")
    for tie, said in ((True, "found a tie, within rounding, in"), (False, "did not confirm")):
        whose = (f"{one.claim} of {one.pursuer}" for one in summary.unconfirmed if one.tie == tie)
        if listed := ", ".join(dict.fromkeys(whose)):
            parts.append(f"{said} {listed}")
    if not summary.worst_confirmed:
        parts.append(f"does NOT confirm the worst game ({summary.worst_verdict})")
    elif summary.worst.outcome in ("captured", "cutoff"):
        parts.append("found the worst game legal")
    if audited := sum(pursuer.audited for pursuer in summary.pursuers):
        rounds = counted(sum(pursuer.audited_rounds for pursuer in summary.pursuers), "round")
        disputes = len(summary.disagreements)
        result = f"DISAGREES on {counted(disputes, 'claim')}" if disputes else "agrees"
        parts.append(f"checked {rounds} of {counted(audited, 'clean game')} again, and {result}")
    text = f"The independent referee {'; '.join(parts or ['confirmed the worst game'])}."
    for pursuer in summary.pursuers:
        for why in dict.fromkeys(pursuer.unaudited.values()):
            claims = ", ".join(claim for claim, reason in pursuer.unaudited.items() if reason == why)
            text += f" For {pursuer.name} it could not check {claims}, as {why}."
    return text

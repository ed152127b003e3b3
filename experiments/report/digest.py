"""What the report works out from a run's summary."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import fmean

from experiments.report.story import short_name
from experiments.results.summary import GameResult, Summary, severity

_LONGEST_ROWS = 20


@dataclass(frozen=True)
class Standing:
    """One evader, over all the games that it searched.

    Attributes:
        longest, alone: the games in which no other evader lasted longer, and in which none lasted as long.
        share: the mean of its rounds over the most that any evader reached in the same game.
    """

    name: str
    games: int
    longest: int
    alone: int
    share: float
    most_rounds: int
    hits: int
    simulated_rounds: int


def standings(summary: Summary) -> list[Standing]:
    """The evaders, best first."""
    played = defaultdict(list)
    for game in summary.games:
        for name, result in game.evaders.items():
            rivals = max((other.rounds for key, other in game.evaders.items() if key != name), default=-1)
            played[name].append((result, rivals))
    table = [
        Standing(
            name=name,
            games=len(rows),
            longest=sum(own.rounds >= rivals for own, rivals in rows),
            alone=sum(own.rounds > rivals for own, rivals in rows),
            share=fmean(own.rounds / rivals if rivals > max(own.rounds, 0) else 1 for own, rivals in rows),
            most_rounds=max(own.rounds for own, _ in rows),
            hits=sum(own.hits for own, _ in rows),
            simulated_rounds=sum(own.simulated_rounds for own, _ in rows),
        )
        for name, rows in played.items()
    ]
    return sorted(table, key=lambda standing: -standing.share)


def short_names(summary: Summary) -> dict[str, str]:
    """Each pursuer's name on the page. A plug-in's folders are left out, unless they tell two apart."""
    names = {her.name: short_name(her.name) for her in summary.pursuers}
    counts = Counter(names.values())
    return {name: short if counts[short] == 1 else name for name, short in names.items()}


def longest_games(summary: Summary) -> list[GameResult]:
    """Each pursuer's longest games, with those nearest her bound, longest first."""
    each = max(2, _LONGEST_ROWS // max(1, len(summary.pursuers)) // 2)
    chosen = {id(summary.worst): summary.worst}
    for her in summary.pursuers:
        games = [game for game in summary.games if game.pursuer == her.name]
        by_length = sorted(games, key=severity, reverse=True)
        by_share = sorted(by_length, key=lambda game: -game.rounds / (game.bound or math.inf))
        chosen |= {id(game): game for game in by_length[:each] + by_share[:each]}
    return sorted(chosen.values(), key=severity, reverse=True)


def traces_to_show(summary: Summary) -> list[str]:
    """The run's traces, those that matter most first. Each broken claim comes before any claim's second."""
    claims = [claim for her in summary.pursuers for claim in her.claims]
    excused = {her.name for her in summary.pursuers if her.expected_to_break}
    names: list[str | None] = [found.trace for found in summary.findings if found.pursuer not in excused]
    del names[1:]
    # What was not expected comes first, and of his endless games the one that the run calls worst.
    if summary.worst.outcome == "evades" and (not names or summary.worst.pursuer not in excused):
        names = [summary.worst_trace]
    names += [
        *(claim.trace for claim in claims if claim.status in ("disputed", "inconclusive")),
        *(finding.trace for finding in summary.findings[:1]),
        summary.worst_trace,
        *(claim.trace for claim in claims if claim.status == "broken"),
        *(claim.trace for claim in claims),
        *(game.trace for game in summary.games if game.own),
        *(game.trace for game in longest_games(summary)),
        *(finding.trace for finding in summary.findings + summary.unconfirmed),
    ]
    return [name for name in dict.fromkeys(names) if name]

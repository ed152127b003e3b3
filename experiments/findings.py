"""Grouping findings by cause, so that thousands of hits read as a few faults."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from arena.trace import Trace
from envs.game import Game
from evaders.protocol import Path, SearchResult
from experiments.replay import broken_claim
from pursuers.claims import CAPTURES

# A fault and its mirror image are one fault.
_MIRRORED = {"upper": "side", "lower": "side", "floor": "wall", "ceiling": "wall"}


def honest_findings(game: Game, result: SearchResult) -> dict[str, list[Path]]:
    """What a search found, but for escapes from a randomised pursuer: to find those, it foresaw her draws."""
    foreseen = game.claims[CAPTURES].name if game.strategy.randomised else None
    return {claim: paths for claim, paths in result.findings.items() if claim != foreseen}


def branch_kind(branch: str) -> str:
    """A branch's name with up and down made alike."""
    return re.sub(r"[^-]+", lambda word: _MIRRORED.get(word[0], word[0]), branch)


def cause(trace: Trace) -> str:
    """A short label that findings of one fault share: the claim, and what she was doing when it broke.

    That is the exception's type and line for a crash. Otherwise it is the decisive branch of her last move:
    of those she took, the last in her list, where the special cases follow the general ones.
    A trace that breaks nothing is labelled with its outcome.
    """
    claim = broken_claim(trace)
    if claim is None:
        return trace.outcome
    violation = trace.violation or {}
    if "exception" in violation:
        return f"{claim}: {violation['exception']} at {violation.get('where', 'an unknown line')}"
    branches = violation.get("branches")
    if isinstance(branches, list) and branches:
        return f"{claim}: {branch_kind(str(branches[-1]))}"
    return claim


def group_findings(traces: Iterable[Trace]) -> dict[str, list[Trace]]:
    """The traces that break a claim, by cause. The commonest cause and its smallest trace come first."""
    groups: dict[str, list[Trace]] = {}
    for trace in traces:
        if broken_claim(trace) is not None:
            groups.setdefault(cause(trace), []).append(trace)
    for group in groups.values():
        group.sort(key=weight)
    return dict(sorted(groups.items(), key=lambda item: (-len(item[1]), item[0])))


def weight(trace: Trace) -> int:
    """How much there is to read in a trace. A vertex counts as two rounds."""
    size = 2 * trace.polygon.vertex_count + trace.rounds
    if broken_claim(trace) == "deadline":  # all such games are equally long, and waiting is easiest to read
        size += int(np.diff(trace.evader_path, axis=0).any(axis=1).sum())
    return size

"""The exact best response of an evader who keeps to a lattice (docs/reference/solvers.md)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from arena.errors import InputError
from arena.rules import BASIC, Outcome
from arena.system.jit import location, new_record
from envs.game import Game
from evaders.methods.beam import beam_search
from evaders.protocol import Path, SearchResult
from evaders.search import Search
from evaders.search.driver import UNLIMITED
from evaders.search.playouts import LINE
from evaders.solver.enumeration import ENTRY, LINK, NO_CAPTURE, WALK, Stop, explore, move_entries, play_best

DEFAULT_SPACING = 0.5  # of his speed
DEFAULT_STATE_LIMIT = 2_000_000

_MAX_DEPTH = 200_000
_FIRST_TABLE = 1 << 12


@dataclass(frozen=True)
class Solution:
    """What the solver found.

    Attributes:
        path: his best game: one that evades, or else the longest that ends in capture. If none does, the
            longest of any.
        outcome: how that game ends, as in its trace.
        complete: whether the question is settled, by trying every move or by finding a loop.
        loop: the rounds between which the state repeats, if he can evade forever.
        findings, refutations: as in `SearchResult`.
        sites: how many lattice points the polygon holds.
        states, transitions: how many distinct states were entered, and how many rounds simulated.
        statement: exactly what was proved, in plain words.
    """

    path: Path
    outcome: str
    complete: bool
    loop: tuple[int, int] | None
    findings: dict[str, list[Path]]
    refutations: dict[str, list[Path]]
    spacing: float
    sites: int
    states: int
    transitions: int
    statement: str

    @property
    def rounds(self) -> int:
        return len(self.path) - 1


def solve(
    game: Game,
    spacing: float | None = None,
    max_states: int = DEFAULT_STATE_LIMIT,
    *,
    histories: bool = False,
    progress: Callable[[int], None] | None = None,
) -> Solution:
    """Try every start and every move on the lattice. She is not confined to it.

    Args:
        spacing: of the lattice. The default is half his speed.
        max_states: stop after this many, with the best game so far, which a beam then tries to better.
        histories: tell states apart by the round number and the claims' ledger too. That checks the claims
            that count or remember along every history, and needs many more states.
        progress: called now and then with the number of states so far.
    """
    if max_states < 1:
        raise InputError(f"the state limit must be at least 1, not {max_states}")
    if game.strategy.randomised:
        raise InputError(
            f"{game.strategy.name} is randomised, and solve would foresee her draws: use `outrook estimate`"
        )
    game.rules.require_only(BASIC, "solve")
    spacing = DEFAULT_SPACING * game.rules.evader_speed if spacing is None else spacing
    max_depth = min(game.max_rounds + 1, _MAX_DEPTH)
    search = Search(game, UNLIMITED, 0, lattice=spacing, work=max_depth + 1)
    search.record["blind"] = True
    line, entries = np.zeros(max_depth, LINK), np.zeros(0, ENTRY)
    walk = new_record(WALK, line=location(line), max_depth=max_depth, histories=histories, value=NO_CAPTURE)
    walk["max_states"] = min(max_states, UNLIMITED)
    stop = Stop.PAUSED
    while stop == Stop.PAUSED and not search.record["overflowed"]:
        if walk["states"] >= walk["room"]:
            old, entries = entries, np.zeros(max(_FIRST_TABLE, 2 * len(entries)), ENTRY)
            walk["entries"], walk["mask"] = location(entries), len(entries) - 1
            walk["room"] = 0.7 * len(entries)
            move_entries(walk, location(old), len(old))
            del old
        stop = Stop(search.run(explore, walk, until=UNLIMITED))
        if progress is not None:
            progress(int(walk["states"]))

    loop, path = None, None
    if stop == Stop.LOOP:
        path = search.path(LINE)
        loop = (int(walk["loop_start"]), len(path) - 1)
        search.replay(_with_laps(path, loop[0]))
    if stop in (Stop.LOOP, Stop.ROUND_LIMIT) or search.run(play_best, walk, until=UNLIMITED):
        path = search.path(LINE)
    result = search.result()
    path = result.longest if path is None else path
    if stop == Stop.STATE_LIMIT:
        # A depth-first walk that is cut short has seen few starts, so its best game is a poor one.
        result = _joined(result, beam_search(game, 1000 + result.rounds // 4, 0, lattice=spacing))
        path = max(path, result.longest, key=len)
    outcome = game.play(path).outcome
    if stop == Stop.EXHAUSTED and outcome == Outcome.CUTOFF.name.lower():
        stop = Stop.ROUND_LIMIT
    sites = int(walk["starts"]) if stop == Stop.EXHAUSTED else int(search.record["site_count"])
    states = int(walk["states"])
    verdict = _verdict(stop, len(path) - 1, outcome, loop, bool(result.findings), histories, states)
    return Solution(
        path,
        outcome,
        stop in (Stop.EXHAUSTED, Stop.LOOP),
        loop,
        result.findings,
        result.refutations,
        spacing,
        sites,
        states,
        result.rounds,
        f"The lattice has spacing {spacing:g} ({sites:,} points in the polygon), and he moves straight to a "
        f"point of it at most {game.rules.evader_speed:g} away, or stays. {verdict}",
    )


def _joined(walked: SearchResult, searched: SearchResult) -> SearchResult:
    findings, refutations = searched.findings | walked.findings, searched.refutations | walked.refutations
    return SearchResult(searched.longest, findings, refutations, walked.rounds + searched.rounds, None)


def _with_laps(path: Path, loop_start: int) -> Path:
    """The path with enough further laps for the game to notice the loop: at most 3 times as many rounds."""
    lap = path[loop_start + 1 :]
    return np.concatenate([path, np.tile(lap, math.ceil(3 * len(path) / len(lap)))])


def _verdict(
    stop: Stop,
    rounds: int,
    outcome: str,
    loop: tuple[int, int] | None,
    broke: bool,
    histories: bool,
    states: int,
) -> str:
    if loop is not None:
        return (
            f"Proved: he can evade forever, since round {loop[1]} of one game repeats the state of round "
            f"{loop[0]}. The solver stopped there, so other games were not checked."
        )
    if stop != Stop.EXHAUSTED:
        limit = f"limit of {states:,} states" if stop == Stop.STATE_LIMIT else "round limit"
        return f"Not proved: the solver stopped at its {limit}. The best game so far lasts {rounds:,} rounds."
    if broke:
        longest = f" The longest other game lasts {rounds:,} rounds." if outcome == "captured" else ""
        return f"Proved: he can break a claim. Games end where one breaks, and every move was tried.{longest}"
    checked = (
        "No standing claim breaks in any of those games."
        if histories
        else "No standing claim broke on any move from any state. Claims that count rounds or remember "
        "earlier ones were checked along one way to each state and along the longest game, not every way."
    )
    return (
        f"Proved: she captures every such evader within {rounds:,} rounds, and one lasts that long. "
        f"{checked} Off the lattice he may do better."
    )

"""What an entry of a corpus expects, and whether that still holds."""

from __future__ import annotations

import os
from collections.abc import Callable
from itertools import chain
from typing import Any, Literal

import numpy as np

from arena.errors import InputError
from arena.trace import Trace
from envs.game import Game
from evaders.protocol import Path
from evaders.registry import run_evader
from experiments.confirm import audit_game, confirm_finding
from experiments.corpus.afresh import attack_afresh
from experiments.replay import broken_claim, difference, ending, escapes, game_of, lucky_escape, replay
from pursuers.claims import CAPTURES
from pursuers.registry import PAPER_FAMILIES, find_pursuer, is_route_file, is_users, plays, split_plugin

Status = Literal["passed", "open", "skipped", "inconclusive", "failed", "error"]
Ruling = tuple[Status, str]

# Simulated rounds for each of the searches that finish a game, against a compiled and a Python pursuer.
FINISHING_BUDGET = {True: 20_000, False: 2_000}
_FINISHERS = ("beam", "mcts")


def expectation_of(trace: Trace) -> tuple[str, str | None]:
    """The notes' `expect` and `repaired`. Where they are missing, they follow from the trace."""
    expect, repaired = trace.notes.get("expect"), trace.notes.get("repaired")
    family, _, variant = trace.pursuer.partition("-")
    if repaired is None and variant and family in PAPER_FAMILIES and not is_users(trace.pursuer):
        repaired = family
    if expect is None:
        expect = _usual_expectation(trace, repaired)
    if not isinstance(expect, str) or expect not in EXPECTATIONS:
        raise InputError(f"expect must be one of {', '.join(EXPECTATIONS)}, not {expect!r:.60}")
    if (expect == "record") != (broken_claim(trace) is None):
        raise InputError(f"a trace that ends with {ending(trace)} cannot be kept as {expect!r}")
    if expect != "counterexample":
        return expect, None
    if not isinstance(repaired, str):
        raise InputError("a counterexample must name the pursuer who survives it, as repaired in its notes")
    return expect, repaired


def _usual_expectation(trace: Trace, repaired: str | None) -> str:
    if broken_claim(trace) is None:
        return "record"
    claims = None
    if not is_users(trace.pursuer):
        try:
            claims = find_pursuer(trace.pursuer, trace.polygon).claims
        except InputError:  # a class that was given from Python
            claims = None
    if any(claim.refuted and claim.name == broken_claim(trace) for claim in claims or ()):
        return "refuted"
    if repaired is not None:
        return "counterexample"
    return "fixed" if claims is None else "open"


def judge(trace: Trace, pursuer: Any = None) -> Ruling:
    """Whether an entry's expectation holds; or with `pursuer`, whether she survives the entry.

    Without `pursuer`, this runs the files that the entry names.
    """
    expect = expectation_of(trace)[0]
    if pursuer is None:
        return EXPECTATIONS[expect](trace)
    strategy = find_pursuer(pursuer, trace.polygon)
    if not plays(strategy, trace.polygon):
        maps = f"{strategy.family} polygons" if strategy.family else "maps without obstacles"
        return "skipped", f"{short_name(strategy.name)} plays only {maps}"
    return _fixed(trace, strategy) if expect == "fixed" else _survives(trace, strategy)


def _reproduces(trace: Trace) -> Ruling:
    again, claim, name = replay(trace, trace.pursuer), broken_claim(trace), short_name(trace.pursuer)
    if broken_claim(again) != claim:
        return "failed", f"{name} no longer breaks {claim}: the game ends with {ending(again)}"
    if not (verdict := confirm_finding(again, trace.pursuer)):
        return "failed", f"the independent referee does not confirm that {claim} breaks: {verdict.reason}"
    return "passed", f"{name} breaks {claim} in round {again.rounds}"


def _counterexample(trace: Trace) -> Ruling:
    status, breaks = _reproduces(trace)
    if status != "passed":
        return status, breaks
    status, survives = _survives(trace, expectation_of(trace)[1])
    return status, f"{breaks}; {survives}"


def _open(trace: Trace) -> Ruling:
    status, message = _reproduces(trace)
    if status == "passed":
        return "open", message
    return status, f'{message}; if that is a repair, change the entry\'s "expect" from "open" to "fixed"'


def _record(trace: Trace) -> Ruling:
    game = game_of(trace, trace.pursuer)
    again = game.play(trace.evader_path)
    if broken_claim(again) is not None or again.rounds < trace.rounds:
        return "failed", f"the record of {trace.rounds} rounds now ends with {ending(again)}"
    if not (audit := audit_game(again, game.strategy)).agrees:
        return "failed", f"the independent referee rejects the game: {audit.reason}"
    lasts = f"he still lasts {again.rounds} rounds against {short_name(trace.pursuer)}"
    if again.outcome == "captured":
        return "passed", lasts
    status, finish = _outlasts(game, trace, set(game.enforced))
    return status, f"{lasts}, uncaptured; {finish}"


def _fixed(trace: Trace, pursuer: Any = None) -> Ruling:
    """One fault is asked about, so that a pursuer with several can be mended one at a time."""
    game = game_of(trace, trace.pursuer if pursuer is None else pursuer)
    game.enforce(name for name in game.enforced if name == broken_claim(trace))
    if pursuer is None and broken_claim(trace) not in game.enforced:
        return "failed", f"{short_name(trace.pursuer)} no longer makes the claim {broken_claim(trace)}"
    return _outlasts(game, trace, {broken_claim(trace)})


def _survives(trace: Trace, pursuer: Any) -> Ruling:
    game = game_of(trace, pursuer)
    game.enforce(None)
    return _outlasts(game, trace, set(game.enforced))


def _outlasts(game: Game, trace: Trace, claims: set[str | None]) -> Ruling:
    """`_keeps`, but that no game can show whether a randomised pursuer lets him escape."""
    goal = game.claims[CAPTURES].name
    if not game.strategy.randomised or (goal not in claims and not escapes(trace)):
        return _keeps(game, trace, claims)
    status, message = _keeps(game, trace, claims - {goal})
    if status != "passed":
        return status, message
    name = short_name(game.strategy.name)
    return (
        "inconclusive",
        f"{name} is randomised, so no game settles {goal}: use `outrook estimate --at-most`",
    )


def _keeps(game: Game, trace: Trace, claims: set[str | None]) -> Ruling:
    """Whether she keeps these claims against his recorded moves, and in a new attack if hers differ."""
    played = game.play(trace.evader_path)
    status, message = _against_the_record(game, trace, played, claims)
    claim, name = broken_claim(trace), short_name(game.strategy.name)
    if status == "failed" and broken_claim(played) not in (claim, None) and _in_a_shrunk_map(trace):
        return "inconclusive", f"{message}, but in a shrunk map that may lack her waypoints: search again"
    if status == "failed" or claim not in game.enforced or difference(trace, played) is None:
        return status, message
    if game.strategy.randomised and escapes(trace):
        return status, message
    assert claim is not None
    found = attack_afresh(game, trace, claim)
    attack = f"a new search of {found.rounds:,} rounds for a break of {claim}"
    if found.breaks:
        return _finding(game, found.breaks, f"{name} leaves the recorded game, but fails {attack}")
    if found.cut_off and escapes(trace):
        return "inconclusive", f"{name} leaves the recorded game, and in {attack} a game is cut off"
    others = f" (it does break {', '.join(found.others)})" if found.others else ""
    return status, f"{message}; she leaves the recorded game, and survives {attack}{others}"


def _in_a_shrunk_map(trace: Trace) -> bool:
    """Whether a plug-in's entry holds the shrinker's map in the place of her own."""
    return bool(split_plugin(trace.pursuer)) and trace.polygon.name.endswith("-shrunk")


def _against_the_record(game: Game, trace: Trace, played: Trace, claims: set[str | None]) -> Ruling:
    """His recorded moves, and then a search from there."""
    name = short_name(game.strategy.name)
    # A crash or an illegal move ends the game before it can show anything, so it always counts.
    if broken_claim(played) in claims or (played.outcome == "violation" and not lucky_escape(played)):
        return _finding(game, [played], f"{name} fails against the recorded moves")
    if played.outcome != "cutoff":
        return "passed", f"against {name} the recorded moves end with {ending(played)}"
    start = (trace.violation or {}).get("loop_start")
    if start is not None and start < trace.rounds and not game.strategy.randomised:
        loop = trace.evader_path[start + 1 :]
        endless = game.play(np.concatenate((trace.evader_path, np.resize(loop, (game.max_rounds, 2)))))
        if endless.outcome != "captured":
            return "failed", f"{name} does not catch him if he keeps to his loop: {_fault(endless)}"
    return _finishes(game, game.states(trace.evader_path)["evader"].copy(), claims)


def _finishes(game: Game, prefix: Path, claims: set[str | None]) -> Ruling:
    """A game that he draws out to the round limit shows nothing about her, so it is no pass."""
    # A short search may only ever blunder into a pursuer who waits, so he also tries standing still.
    games = [game.play(np.append(prefix, np.full(game.max_rounds, prefix[-1])))]
    for evader in _FINISHERS:
        result = run_evader(evader, game, FINISHING_BUDGET[game.strategy.compiled], 0, prefix=prefix)
        games += map(game.play, [result.longest, *chain.from_iterable(result.findings.values())])
    name, broken = short_name(game.strategy.name), [played for played in games if broken_claim(played)]
    if findings := [played for played in broken if broken_claim(played) in claims]:
        return _finding(game, findings, f"{name} fails when a search finishes the game")
    if any(played.outcome == "cutoff" for played in games) and not game.strategy.randomised:
        return (
            "inconclusive",
            f"{name} has not caught him when the game is cut off, in round {game.max_rounds}",
        )
    others = ", ".join(sorted({str(broken_claim(played)) for played in broken}))
    aside = f" (it does break {others})" if others else ""
    return "passed", f"{name} survives the recorded moves and a search from there{aside}"


def _finding(game: Game, findings: list[Trace], fails: str) -> Ruling:
    """She fails by the first of these that the referee confirms. If it confirms none, she has not passed."""
    for finding in sorted(findings, key=lambda trace: (trace.rounds, ending(trace))):
        if verdict := confirm_finding(finding, game.strategy):
            return "failed", f"{fails}: {_fault(finding)}"
    return "inconclusive", f"{fails}, but the independent referee does not confirm it: {verdict.reason}"


def _fault(trace: Trace) -> str:
    violation = trace.violation or {}
    crash = f" ({violation['exception']} at {violation['where']})" if "exception" in violation else ""
    return ending(trace) + crash


def short_name(pursuer: str) -> str:
    plugin = split_plugin(pursuer)
    return plugin[1] if plugin else os.path.basename(pursuer) if is_route_file(pursuer) else pursuer


EXPECTATIONS: dict[str, Callable[[Trace], Ruling]] = {
    "counterexample": _counterexample,
    "refuted": _reproduces,
    "open": _open,
    "record": _record,
    "fixed": _fixed,
}

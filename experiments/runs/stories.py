"""Games in one plain sentence: what broke, or why a game that was cut off proves nothing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from arena.system.text import number
from arena.trace import Trace
from envs.game import Game
from experiments.replay import broken_claim
from experiments.report.faults import faulty_robot
from experiments.report.story import how_it_ended
from experiments.report.wording import place, robot_name, when
from pursuers.claims import Claim, common_claims

# Her memory is compared in this many of the rounds that look like the last.
_COMPARED = 50
_SAME_PLACE = 1e-6


def story(trace: Trace, claim: Claim, verdict: str) -> str:
    """How a game breaks a claim, with the numbers. If it does not end so, the referee's verdict must do."""
    if broken_claim(trace) != claim.name:
        return f"{verdict[0].upper()}{verdict[1:]}."
    found = {key: value for key, value in (trace.violation or {}).items() if key != "branches"}
    if claim in common_claims(trace.rules):
        return how_it_ended(replace(trace, violation=found or None), None)
    robot = faulty_robot(trace)
    her, him = (place(trace, complex(*path[-1])) for path in (trace.team_paths[robot], trace.evader_path))
    who = robot_name(trace, robot) if len(trace.partner_paths) else "her"
    margin = found.get("margin")
    by = f" by {number(-margin)}" if isinstance(margin, float) and margin != -1 else ""  # -1 is a plain no
    return (
        f"{when(trace, trace.rounds).capitalize()}, with {who} at {her} and him at {him}, "
        f'"{claim.statement.rstrip(".")}" ({claim.source}) fails{by}.'
    )


def why_no_loop(game: Game, path: NDArray[np.complex128]) -> str:
    """Why a game that was cut off is no proof that he evades forever."""
    states = game.states(path)
    hers, his = (np.abs(states[who] - states[who][-1]) <= _SAME_PLACE for who in ("pursuer", "evader"))
    alike = np.flatnonzero(hers & his)
    what = "the positions repeat"
    if len(alike) < 3:
        alike, what = np.flatnonzero(hers), "her route repeats"
    if len(alike) < 3:
        poses = game.poses(states)
        least = np.abs(poses[..., 0] + 1j * poses[..., 1] - states["evader"])[:, len(states) // 2 :].min()
        gap = game.rules.units.length(least) if game.rules.speed else number(float(least))
        return f"the positions never repeat, and in the second half of the game she gets no nearer than {gap}"
    if names := _never_repeating(game, states[alike[-_COMPARED:]]):
        listed = ", ".join(f"`{name}`" for name in names)
        noun, verb = ("attribute", "does") if len(names) == 1 else ("attributes", "do")
        return f"{what}, but her {noun} {listed} never {verb}"
    seen = np.flatnonzero(states["in_sight"])
    unseen = len(states) - 1 - int(seen[-1]) if len(seen) else len(states) - 1
    hidden = f", and he is unseen for the last {game.rules.units.duration(unseen)}" if unseen else ""
    return f"{what}{hidden}, but the whole state with her memory was not seen to"


def _never_repeating(game: Game, states: NDArray[np.void]) -> list[str]:
    """The attributes of a Python plug-in that have a different value in each of these states."""
    player = getattr(game.binding, "player", None)
    if player is None or game.strategy.compiled:
        return []
    values: dict[str, set[bytes]] = {}
    for state in states:
        player.restore(state["memory"])
        for name, data in player.memory.prints().items():
            values.setdefault(name, set()).add(data)
    return sorted(name for name, seen in values.items() if len(seen) == len(states))

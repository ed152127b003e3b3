"""Playing a trace again."""

from __future__ import annotations

import os
import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from arena.errors import InputError
from arena.rules import TOLERANCE
from arena.system.text import counted
from arena.trace import Trace
from envs.game import Game
from pursuers.registry import relocated, split_plugin
from pursuers.routes.reading import EVADER
from pursuers.routes.writing import robot_names, save_routes

# What the first release called `scallop-literal`, which did not have the reading `pocket-mouth`.
EARLIER_SCALLOP_LITERAL = (
    "scallop-without-step-back+no-stall+proof-step+straight-at-him+look-ahead+pocket-mouth+lower-blocking"
)
# The claims that an earlier release did not make, so that a game which it recorded may play on past them.
LATER_CLAIMS = ("chute-progress", "pocket-passing")
# A key in the notes of a plug-in's trace: `shrink` has changed her map.
CHANGED_MAP = "shrunk_map"
# Keys in the notes of a randomised pursuer's trace: the seed of her draws, and that a search foresaw them.
PURSUER_SEED, FORESIGHT = "pursuer_seed", "foresight"


def load_trace(path: str | os.PathLike[str]) -> Trace:
    """`Trace.load`, with her file's relative name looked for beside the trace before anywhere else."""
    trace = _under_todays_name(Trace.load(path))
    folder, notes = Path(path).parent, dict(trace.notes)
    if isinstance(notes.get("repaired"), str):
        notes["repaired"] = _located(notes["repaired"], folder)
    return replace(trace, pursuer=_located(trace.pursuer, folder), notes=notes)


def _under_todays_name(trace: Trace) -> Trace:
    """A game that only the earlier `scallop-literal` plays is hers, and not the paper's."""
    if trace.pursuer != "scallop-literal" or difference(trace, replay(trace)) is None:
        return trace
    earlier = replace(trace, pursuer=EARLIER_SCALLOP_LITERAL)
    return trace if difference(earlier, replay(earlier)) else earlier


def _located(pursuer: str, folder: Path) -> str:
    return relocated(
        pursuer, lambda file: (folder / file).resolve() if os.path.isfile(folder / file) else file
    )


def file_of(pursuer: Any) -> str | None:
    """The Python file that playing a pursuer of this name runs, if any."""
    plugin = split_plugin(pursuer) if isinstance(pursuer, str) else None
    return plugin[0] if plugin else None


def pursuer_option(pursuer: str) -> str:
    """The option, with a space before it, that lets a command run her. A built-in pursuer needs none."""
    name = pursuer.removeprefix(os.path.join(os.getcwd(), ""))
    return f" --pursuer {shlex.quote(name)}" if file_of(pursuer) else ""


def game_of(trace: Trace, pursuer: Any = None) -> Game:
    """The game that a trace was played in, or the same game with another pursuer.

    It enforces the claims listed under `enforced` in the trace's notes, or else all that are not refuted,
    and also the claim that the trace breaks. Against its own pursuer, `LATER_CLAIMS` count only if the trace
    names them. Its seed is the one that the trace records.

    Raises:
        InputError: the trace's pursuer is a plug-in, and none is given. A trace is data, and runs no file.
    """
    if pursuer is None and file_of(trace.pursuer):
        raise InputError(
            f"a trace never runs the file that it names: if you trust it, add{pursuer_option(trace.pursuer)}"
        )
    game = Game(trace.polygon, trace.pursuer if pursuer is None else pursuer, rules=trace.rules)
    if trace.rounds > game.max_rounds:
        game = Game(trace.polygon, game.strategy, max_rounds=trace.rounds, rules=trace.rules)
    listed = trace.notes.get("enforced")
    if not isinstance(listed, list):
        hers = game.strategy.name == trace.pursuer
        listed = [name for name in game.enforced if not (hers and name in LATER_CLAIMS)]
    wanted = [*listed, broken_claim(trace)]
    game.enforce(claim.name for claim in game.claims if claim.name in wanted)
    game.seed = trace.notes.get(PURSUER_SEED, 0)
    return game


def carried_notes(trace: Trace) -> dict[str, Any]:
    """The notes for a trace's next playing, which records a seed only if its own pursuer has one."""
    return {key: value for key, value in trace.notes.items() if key != PURSUER_SEED}


def replay(trace: Trace, pursuer: Any = None) -> Trace:
    """What happens when he makes the trace's moves again. It ends `cutoff` if they run out first."""
    return game_of(trace, pursuer).play(trace.evader_path, carried_notes(trace))


def save_game(trace: Trace, path: str | os.PathLike[str]) -> Path:
    """Write every player's path as a route file. He is the robot `evader`, which is not read back."""
    his = np.column_stack([trace.evader_path, np.full(trace.rounds + 1, np.nan)])
    names = [*robot_names(len(trace.poses)), EVADER]
    return save_routes(
        path, trace.polygon, trace.rules, [*trace.poses, his], trace.headings is not None, names
    )


def lucky_escape(trace: Trace) -> bool:
    """Whether he outlasts the deadline on one seed of a randomised pursuer, which breaks no claim."""
    return PURSUER_SEED in trace.notes and (trace.violation or {}).get("claim") == "deadline"


def broken_claim(trace: Trace) -> str | None:
    """The name of the claim that a trace breaks, which is `captures` when he evades."""
    if lucky_escape(trace):
        return None
    if trace.violation is None:
        return "captures" if trace.outcome == "evades" else None
    return str(trace.violation["claim"])


def escapes(trace: Trace) -> bool:
    """Whether he evades forever, or is still free at the deadline."""
    return broken_claim(trace) in ("captures", "deadline") or lucky_escape(trace)


def difference(recorded: Trace, replayed: Trace) -> str | None:
    """One line on the first way in which a replay departs from its record, or None if it does not."""
    if len(recorded.poses) != len(replayed.poses):
        return f"she has {counted(len(replayed.poses), 'robot')}, but the trace has {len(recorded.poses)}"
    shared = min(recorded.rounds, replayed.rounds) + 1
    hers = (
        [f"robot {robot + 1}" for robot in range(len(recorded.poses))]
        if len(recorded.partner_paths)
        else ["she"]
    )
    paths = ([trace.evader_path, *trace.poses] for trace in (recorded, replayed))
    for player, then, now in zip(["he", *hers], *paths, strict=True):
        same = np.isclose(then[:shared], now[:shared], rtol=0, atol=TOLERANCE, equal_nan=True).all(axis=1)
        if not same.all():
            shared = int(same.argmin())
            here, there = (_pose(recorded, path[shared]) for path in (now, then))
            departure = f"round {shared}: {player} is at {here}, but the trace has {there}"
    if shared <= min(recorded.rounds, replayed.rounds):
        return departure
    if ending(recorded) != ending(replayed):
        return f"the replay ends with {ending(replayed)}, but the trace with {ending(recorded)}"
    return None


def ending(trace: Trace) -> str:
    """How a game ends, as a noun phrase: "a capture in round 7"."""
    what = {
        "captured": "a sighting" if trace.rules.goal == "detect" else "a capture",
        "evades": "an endless loop",
        "violation": "an escape on one seed of hers"
        if lucky_escape(trace)
        else f"{broken_claim(trace)} broken",
    }
    return f"{what.get(trace.outcome, 'a cutoff')} in round {trace.rounds}"


def _pose(trace: Trace, pose: Any) -> str:
    facing = (
        f" facing {np.degrees(pose[2]):.12g} degrees" if len(pose) > 2 and trace.headings is not None else ""
    )
    return trace.rules.units.place((pose[:2] + trace.polygon.origin), places=12) + facing

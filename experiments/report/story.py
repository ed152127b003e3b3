"""A game in words: its title, and the sentence that says how it ended."""

from __future__ import annotations

import math
import os
from pathlib import PurePath
from typing import Any

import numpy as np

from arena.geometry.arrays import as_points
from arena.polygon import Polygon
from arena.rules import STEP, UNITS
from arena.system.text import counted, number
from arena.trace import Trace
from experiments.replay import FORESIGHT, PURSUER_SEED, broken_claim
from experiments.report.conduct import what_he_does
from experiments.report.drawing.regions import is_sweep
from experiments.report.faults import faulty_robot, illegal_move
from experiments.report.overlays import Overlays, is_paper_strategy
from experiments.report.shade.possible import Shade
from experiments.report.sightings import Sightings
from experiments.report.wording import distance, place, robot_name, when
from pursuers.claims import COMMON_CLAIMS
from pursuers.paper.memory import Mode
from pursuers.registry import split_plugin


def rounds(count: int) -> str:
    return counted(count, "round")


def short_name(pursuer: str) -> str:
    """A pursuer's name without the folders of her file."""
    if plugin := split_plugin(pursuer):
        return f"{PurePath(plugin[0]).name}:{plugin[1]}" if os.path.isabs(plugin[0]) else pursuer
    return PurePath(pursuer).name if os.path.isabs(pursuer) else pursuer


def title(trace: Trace) -> str:
    who = f"{short_name(trace.pursuer)}{' (full sight)' if trace.full_sight else ''} in {trace.polygon.name}"
    if PURSUER_SEED in trace.notes and trace.notes.get(FORESIGHT) and broken_claim(trace) is None:
        who += ", with her draws foreseen"
    time, detect = trace.rules.units.duration(trace.rounds), trace.rules.goal == "detect"
    if is_sweep(trace):
        return f"{who}: a sweep of {time}"
    if trace.outcome == "evades":
        return f"{who}: he evades forever"
    if trace.violation and trace.violation["claim"] == "deadline":
        return f"{who}: he is still {'unseen' if detect else 'free'} at the deadline of {time}"
    if trace.violation:
        return f"{who}: {trace.violation['claim']} breaks {when(trace, trace.violation['round'])}"
    ended = "cut off after" if trace.outcome != "captured" else "seen after" if detect else "captured in"
    return f"{who}: {ended} {time}"


def map_caption(polygon: Polygon) -> str:
    width, height = np.ptp(polygon.vertices, axis=0)
    return (
        f"White is free: an area of {polygon.area:,.6g} within {width:,.4g} by {height:,.4g} steps, "
        f"with {counted(len(polygon.holes), 'obstacle')} and {polygon.vertex_count:,} vertices."
    )


def caveat(trace: Trace, overlays: Overlays | None, shade: Shade | None = None) -> str:
    """What the reader of a picture must know: rules other than the usual, and what is not drawn."""
    notes, papers = [], is_paper_strategy(trace.pursuer)
    rules = trace.rules
    radius = rules.goal != "detect" and (rules.capture_radius != STEP or rules.speed is not None)
    own = [f"capture radius {distance(trace, rules.capture_radius, 6)}"] * radius
    if changed := [
        *(rules.phrase(name) for name in UNITS[:2] if name in rules.changed),
        *own,
        *rules.departures,
    ]:
        team = f"{len(trace.poses)} robots, " * bool(len(trace.partner_paths))
        notes.append(f"Played with {team}{', '.join(changed)}.")
    if PURSUER_SEED in trace.notes:
        notes.append("Her draws are those of one seed.")
    if papers and trace.rules.departures:
        notes.append("That is outside the theorems.")
    if papers and overlays is None:
        notes.append(f"{trace.pursuer} does not play this game now, so only the recorded paths are drawn.")
    if shade is not None and shade.assumed:
        notes.append(f"The shade takes him to be anywhere out of her sight {when(trace, shade.first)}.")
    return " ".join(notes)


def how_it_ended(trace: Trace, overlays: Overlays | None) -> str:
    """How the game ended, with the numbers."""
    found, time = trace.violation or {}, trace.rules.units.duration(trace.rounds)
    end, detect = when(trace, trace.rounds), trace.rules.goal == "detect"
    if is_sweep(trace):
        return (
            f"The sweep of {counted(len(trace.poses), 'robot')} takes {time}. "
            "The shade is where an evader could be who has not been seen yet."
        )
    if not found and trace.outcome != "evades":
        robot = faulty_robot(trace)
        gap = distance(trace, math.dist(trace.team_paths[robot, -1], trace.evader_path[-1]))
        if trace.outcome != "captured":
            return f"The game stops after {time} with them {gap} apart, which proves nothing."
        if detect:
            return what_he_does(trace)
        return f"She captures him {end}, at distance {gap}."
    if trace.outcome == "evades":
        start = found.get("loop_start")
        earlier = "an earlier round" if start is None else _moment(trace, start)
        return (
            f"{what_he_does(trace)} After {_moment(trace, trace.rounds)} both players and her memory are as "
            f"they were after {earlier}, so he can repeat those moves and evade forever."
        )
    if found["claim"] == "deadline":
        return f"{what_he_does(trace)} The deadline of {time} passes{'' if detect else ' with him free'}."
    if found["claim"] == "no-crash":
        error = ": ".join(str(found[key]) for key in ("exception", "message") if found.get(key))
        where = f" at {found['where']}" if found.get("where") else ""
        return f"{end.capitalize()} her code fails{where}: {error or 'she gives no point':.300}"
    if trace.rounds == 0:
        return f"Her start, {place(trace, as_points(trace.pursuer_path)[0], 5)}, breaks {found['claim']}."
    if found["claim"] == "legal-move":
        return f"{end.capitalize()} {illegal_move(trace)}{_branches(found)}"
    return f"{_last_round(trace, overlays)} {_claim_sentence(found, overlays)}{_branches(found)}"


def _moment(trace: Trace, round_: int) -> str:
    return trace.rules.units.duration(round_) if trace.rules.speed else f"round {round_:,}"


def _last_round(trace: Trace, overlays: Overlays | None) -> str:
    robot, seen = faulty_robot(trace), Sightings(trace, trace.rounds - 1)
    (before, after), (his_before, his) = (
        as_points(path[-2:]).tolist() for path in (trace.team_paths[robot], trace.evader_path)
    )
    first, then = ("in sight" if look else "hidden" for look in (seen.after[-1], seen.at_the_end()))
    his_move = "stays at" if his == his_before else f"moves {distance(trace, abs(his - his_before))} to"
    her_move = "stays at" if after == before else f"moves {distance(trace, abs(after - before))} to"
    mode = offset = ""
    if overlays is not None:
        mode = f", in {Mode(overlays.modes[-1]).name.lower()} mode,"
        x, y = (
            number(round(((his - after) * axis.conjugate()).real, 10))
            for axis in (overlays.right[-1], overlays.up[-1])
        )
        offset = f", at ({x}, {y}) in her frame"
    return (
        f"{when(trace, trace.rounds).capitalize()} he {his_move} {place(trace, his, 5)}, {first}. "
        f"{robot_name(trace, robot).capitalize()}{mode} {her_move} {place(trace, after, 5)}, "
        f"which leaves him {then} and {distance(trace, abs(his - after))} away{offset}."
    )


def _claim_sentence(found: dict[str, Any], overlays: Overlays | None) -> str:
    claims = COMMON_CLAIMS if overlays is None else overlays.claims
    claim = next((claim for claim in claims if claim.name == found["claim"]), None)
    source = found.get("source") or (claim and claim.source)
    statement = claim.statement if claim else found.get("statement")
    text = f"That breaks {found['claim']}" + (f" ({source})" if source else "")
    text += f": \u201c{statement}\u201d" if statement else "."
    if isinstance(margin := found.get("margin"), float):
        text += f" The margin is {number(margin)}" + (f" ({claim.measure})." if claim else ".")
    return text


def _branches(found: dict[str, Any]) -> str:
    taken = found.get("branches")
    return f" Branches: {', '.join(map(str, taken))}." if isinstance(taken, list) and taken else ""

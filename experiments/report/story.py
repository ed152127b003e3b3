"""A game in words: its title, and the sentence that says how it ended."""

from __future__ import annotations

import math
import os
from pathlib import PurePath
from typing import Any

import numpy as np
import shapely

from arena.geometry.arrays import as_points
from arena.polygon import Polygon
from arena.rules import STEP, TOLERANCE
from arena.system.text import counted, number
from arena.trace import Trace
from experiments.report.overlays import Overlays, is_paper_strategy
from experiments.report.shade.possible import Shade
from pursuers.claims import COMMON_CLAIMS
from pursuers.paper.memory import Mode
from pursuers.registry import split_plugin


def rounds(count: int) -> str:
    return counted(count, "round")


def short_name(pursuer: str) -> str:
    """A pursuer's name without the folders of a plug-in's file."""
    plugin = split_plugin(pursuer)
    return f"{PurePath(plugin[0]).name}:{plugin[1]}" if plugin and os.path.isabs(plugin[0]) else pursuer


def title(trace: Trace) -> str:
    who = f"{short_name(trace.pursuer)}{' (full sight)' if trace.full_sight else ''} in {trace.polygon.name}"
    if trace.outcome == "evades":
        return f"{who}: he evades forever"
    if trace.violation:
        return f"{who}: {trace.violation['claim']} breaks in round {trace.violation['round']:,}"
    return (
        f"{who}: {'captured in' if trace.outcome == 'captured' else 'cut off after'} {rounds(trace.rounds)}"
    )


def map_caption(polygon: Polygon) -> str:
    width, height = np.ptp(polygon.vertices, axis=0)
    return (
        f"White is free: an area of {polygon.area:,.6g} within {width:,.4g} by {height:,.4g} steps, "
        f"with {counted(len(polygon.holes), 'obstacle')} and {polygon.vertex_count:,} vertices."
    )


def caveat(trace: Trace, overlays: Overlays | None, shade: Shade | None = None) -> str:
    """What the reader of a picture must know: rules other than the usual, and what is not drawn."""
    notes, papers = [], is_paper_strategy(trace.pursuer)
    radius = [f"capture radius {trace.capture_radius:g}"] * (trace.capture_radius != STEP)
    if changed := [*radius, *trace.rules.departures]:
        notes.append(f"Played with {', '.join(changed)}.")
    if papers and trace.rules.departures:
        notes.append("That is outside the theorems.")
    if papers and overlays is None:
        notes.append(f"{trace.pursuer} does not play this game now, so only the recorded paths are drawn.")
    if shade is not None and shade.assumed:
        notes.append(f"The shade takes him to be anywhere out of her sight in round {shade.first:,}.")
    return " ".join(notes)


def in_sight(trace: Trace, eye: complex, point: complex) -> bool:
    return abs(point - eye) <= trace.rules.sight_limit + TOLERANCE and trace.polygon.mesh.sees(eye, point)


def how_it_ended(trace: Trace, overlays: Overlays | None) -> str:
    """How the game ended, with the numbers."""
    found = trace.violation or {}
    if not found and trace.outcome != "evades":
        gap = number(math.dist(trace.pursuer_path[-1], trace.evader_path[-1]))
        if trace.outcome == "captured":
            return f"She captures him in round {trace.rounds:,}, at distance {gap}."
        return f"The game stops after {rounds(trace.rounds)} with them {gap} apart, which proves nothing."
    if trace.outcome == "evades":
        start = found.get("loop_start")
        earlier = "an earlier round" if start is None else f"round {start:,}"
        return (
            f"After round {trace.rounds:,} both players and her memory are as they were after {earlier}, "
            "so he can repeat those moves and evade forever."
        )
    if found["claim"] == "no-crash":
        error = ": ".join(str(found[key]) for key in ("exception", "message") if found.get(key))
        where = f" at {found['where']}" if found.get("where") else ""
        return f"In round {trace.rounds:,} her code fails{where}: {error or 'she gives no point':.300}"
    if trace.rounds == 0:
        return f"Her start, {_xy(trace, as_points(trace.pursuer_path)[0])}, breaks {found['claim']}."
    if found["claim"] == "legal-move":
        return f"{_illegal_move(trace)}{_branches(found)}"
    return f"{_last_round(trace, overlays)} {_claim_sentence(found, overlays)}{_branches(found)}"


def _xy(trace: Trace, point: complex) -> str:
    x, y = (round(value, 5) + 0.0 for value in trace.polygon.to_input(point))
    return f"({x:.12g}, {y:.12g})"


def _illegal_move(trace: Trace) -> str:
    start, end = as_points(trace.pursuer_path[-2:]).tolist()
    size = math.hypot((end - start).real, (end - start).imag)
    tried = f"In round {trace.rounds:,} she tries to move from {_xy(trace, start)} to {_xy(trace, end)}"
    if not math.isfinite(size):
        return f"{tried}, which is no point."
    if size > STEP + TOLERANCE:
        return f"{tried}, a length of {number(size)}, which is {number(size - STEP)} more than a step."
    outside = shapely.LineString(trace.pursuer_path[-2:]).difference(trace.polygon.local_shape)
    return f"{tried}. That is {number(size)} long, and outside the polygon for {number(outside.length)}."


def _last_round(trace: Trace, overlays: Overlays | None) -> str:
    (before, after), (his_before, his) = (
        as_points(path[-2:]).tolist() for path in (trace.pursuer_path, trace.evader_path)
    )

    def view(eye: complex) -> str:
        return "in sight" if in_sight(trace, eye, his) else "hidden"

    his_move = "stays at" if his == his_before else f"moves {number(abs(his - his_before))} to"
    her_move = "stays at" if after == before else f"moves {number(abs(after - before))} to"
    mode = offset = ""
    if overlays is not None:
        mode = f", in {Mode(overlays.modes[-1]).name.lower()} mode,"
        x, y = (
            number(round(((his - after) * axis.conjugate()).real, 10))
            for axis in (overlays.right[-1], overlays.up[-1])
        )
        offset = f", at ({x}, {y}) in her frame"
    return (
        f"In round {trace.rounds:,} he {his_move} {_xy(trace, his)}, {view(before)}. "
        f"She{mode} {her_move} {_xy(trace, after)}, which leaves him {view(after)} "
        f"and {number(abs(his - after))} away{offset}."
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

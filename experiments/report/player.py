"""A game as the data that assets/player.js plays."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.geometry.arrays import Points, as_pairs, as_points
from arena.polygon import Polygon
from arena.trace import Trace
from experiments.replay import lucky_escape
from experiments.report import story
from experiments.report.drawing.regions import drawn_headings, drawn_paths, is_sweep, left_out, wall_positions
from experiments.report.drawing.shapes import MARKERS, STYLES
from experiments.report.faults import faulty_robot
from experiments.report.overlays import Overlays
from experiments.report.shade.possible import Shade
from experiments.report.sightings import Sightings
from pursuers.paper.memory import Mode

# Of a longer game, the player gets this many rounds from the end.
MAX_ROUNDS = 25_000
# A game's search paths share about this many points, beyond those that she walks.
_PATH_POINTS = 20_000
_DECIMALS = 4


def looks() -> dict[str, Any]:
    """The styles and markers of the pictures, so that the player matches them."""
    return {
        "styles": {name: asdict(style) for name, style in STYLES.items()},
        "markers": {name: _flat(outline) for name, outline in MARKERS.items()},
    }


def map_data(polygon: Polygon) -> dict[str, Any]:
    """Every ring's points in one list, and the triangulation through which the player finds her view."""
    mesh = polygon.mesh
    return {
        "origin": polygon.origin.tolist(),
        "walls": _flat(mesh.points),
        "ringSizes": [len(ring) for ring in polygon.local_rings],
        "sides": mesh.edges["vertex"].tolist(),
        "twins": mesh.edges["twin"].tolist(),
    }


def game_data(trace: Trace, overlays: Overlays | None, shade: Shade) -> dict[str, Any]:
    """Row 0 of every column is round `first`. Points are flat lists of local x and y."""
    first = max(0, trace.rounds - MAX_ROUNDS)
    hers, stands = (paths[:, first:] for paths in drawn_paths(trace))
    his = as_points(trace.evader_path)[first:]
    claim = trace.violation["claim"] if trace.violation and not lucky_escape(trace) else None
    cut = f"Only the last {story.rounds(MAX_ROUNDS)} are shown." if first else ""
    sightings, rules = Sightings(trace, first), trace.rules
    seen = np.append(sightings.after[:-1], sightings.at_the_end())
    if shade.first > first and not (trace.full_sight or seen[: shade.first - first].all()):
        cut += f" Where he could be is shaded from round {shade.first:,} on."
    lost = shapely.get_rings(
        shapely.orient_polygons(shapely.get_parts(left_out(trace.polygon, rules.evader_radius)))
    )
    headings = drawn_headings(trace)[:, first:]
    return {
        "title": story.title(trace),
        "ending": story.how_it_ended(trace, overlays),
        "caveat": f"{story.caveat(trace, overlays, shade)} {cut}".strip(),
        "claim": claim,
        "first": first,
        "opening": _opening(trace, shade) - first,
        "radius": None if rules.goal == "detect" else rules.capture_reach,
        "sightRange": rules.sight_range if rules.sight_limit < trace.polygon.diameter else None,
        "fieldOfView": rules.field_of_view,
        "bodies": {"her": rules.body_radius, "him": rules.evader_radius},
        "units": rules.units._asdict(),
        "leftOut": [_flat(as_points(shapely.get_coordinates(ring))) for ring in lost],
        "team": list(map(_flat, hers)),
        "headings": headings.round(3).tolist() if rules.field_of_view or rules.turn_rate else None,
        "faulty": faulty_robot(trace),
        "his": None if is_sweep(trace) else _flat(his),
        "lastStands": _flat(stands[:, -1].copy()),
        "seen": _runs(np.array(seen, np.int64)),
        "shade": _shade(shade, first),
        "plan": None if overlays is None else _plan(trace, overlays, first),
    }


def _opening(trace: Trace, shade: Shade) -> int:
    """The round that shows most: the last, or in a game that she wins, the end of his longest time unseen."""
    if is_sweep(trace):
        return trace.rounds // 2
    if trace.outcome != "captured" or not shade.outlines:
        return trace.rounds
    hidden = np.array(list(shade.outlines))
    return int(max(reversed(np.split(hidden, np.flatnonzero(np.diff(hidden) > 1) + 1)), key=len)[-1])


def _shade(shade: Shade, first: int) -> dict[str, Any]:
    """Each row's rings, and their pieces in whole numbers of `unit`: a first point, and then the steps."""
    unit = shade.size / 4

    def packed(piece: Points) -> list[int]:
        whole = (piece / unit).round()
        whole[1:] -= whole[:-1].copy()
        return whole.view(np.float64).astype(int).tolist()

    rows = {round_ - first: rings for round_, rings in shade.outlines.items()}
    return {"unit": unit, "pieces": list(map(packed, shade.pieces)), "rows": rows}


def _plan(trace: Trace, overlays: Overlays, first: int) -> dict[str, Any]:
    gate, index = overlays.gate[first:], overlays.path_index[first:]
    places = np.full(gate.shape, np.nan)
    guarded = np.isfinite(gate).all(axis=1)
    places[guarded] = wall_positions(trace.polygon, gate[guarded])
    used, rows = np.unique(index[index >= 0], return_counts=True)
    masks, branches = np.unique(overlays.branches[first:], return_inverse=True)
    return {
        "modeNames": [mode.name.lower() for mode in Mode],
        "modes": _runs(overlays.modes[first:]),
        "frame": _runs(as_pairs(np.column_stack([overlays.right, overlays.up])[first:])),
        "frontier": _runs(as_pairs(overlays.frontier[first:])),
        "gate": _runs(np.column_stack([as_pairs(gate).reshape(-1, 4), np.floor(places * 1e4) / 1e4])),
        "checkpoint": _runs(as_pairs(overlays.checkpoint[first:])),
        "corner": _runs(as_pairs(overlays.corner[first:])),
        "pathIndex": _runs(index),
        "paths": {
            path: _flat(overlays.paths[path][: walked + 4 + _PATH_POINTS // len(used)])
            for path, walked in zip(used.tolist(), rows.tolist(), strict=True)
        },
        "branches": _runs(branches),
        "branchNames": [
            ", ".join(name for bit, name in enumerate(overlays.branch_names) if mask >> bit & 1)
            for mask in masks.tolist()
        ],
    }


def _flat(points: Points) -> list[float]:
    return as_pairs(points).round(_DECIMALS).ravel().tolist()


def _runs(column: NDArray[Any]) -> dict[str, Any]:
    """A column as the rows where it changes, and its value from each on. A value with a NaN is None."""
    rows = np.nan_to_num(column.reshape(len(column), -1).round(_DECIMALS), nan=np.inf)
    starts = np.flatnonzero(np.append(True, (rows[1:] != rows[:-1]).any(axis=1)))
    values = (rows[starts] if column.ndim > 1 else rows[starts, 0]).tolist()
    present = np.isfinite(rows[starts]).all(axis=1).tolist()
    return {
        "starts": starts.tolist(),
        "values": [value if there else None for value, there in zip(values, present, strict=True)],
    }

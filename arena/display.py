"""How a trace shows itself in a notebook: a plain sketch, until a higher package offers something better."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from arena.trace import Trace

_SIZE = np.array([640, 360])
_MARGIN = 10


def sketch(trace: Trace) -> str:
    """The polygon and every player's path as an HTML figure."""
    low, high = trace.polygon.local.min(axis=0), trace.polygon.local.max(axis=0)
    scale = (_SIZE / (high - low)).min()

    def spots(points: NDArray[np.float64]) -> NDArray[np.float64]:
        finite = points[np.isfinite(points).all(axis=1)].clip(low - _SIZE / scale, high + _SIZE / scale)
        return (finite - (low[0], high[1])) * (scale, -scale) + _MARGIN

    def listed(points: NDArray[np.float64]) -> str:
        return " ".join(f"{x:.1f},{y:.1f}" for x, y in spots(points).tolist())

    shapes = [f'<polygon points="{listed(trace.polygon.local)}" fill="white" stroke="black"/>']
    for hole in trace.polygon.local_rings[1:]:
        shapes.append(f'<polygon points="{listed(hole)}" fill="lightgray" stroke="black"/>')
    rules, units, sweep = trace.rules, trace.rules.units, trace.notes.get("sweep") is True
    players = [(path, rules.body_radius, "#0072b2", "0") for path in trace.team_paths]
    players += [(trace.evader_path, rules.evader_radius, "#c77c00", "4 3")] * (not sweep)
    for pose in trace.poses[:, -1] if rules.field_of_view or rules.sight_range else ():
        shapes.append(f'<polygon points="{listed(_cone(trace, pose))}" stroke="#0072b2" opacity="0.3"/>')
    for path, radius, color, dash in players:
        shapes.append(f'<polyline points="{listed(path)}" stroke="{color}" stroke-dasharray="{dash}"/>')
        size = radius * scale or 4
        shapes += [
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{size:.3g}" fill="{color}"/>' for x, y in spots(path[-1:])
        ]
    width, height = (high - low) * scale + 2 * _MARGIN
    claim = f" of {trace.violation['claim']}" if trace.violation and trace.outcome == "violation" else ""
    ending = "seen" if trace.outcome == "captured" and rules.goal == "detect" else trace.outcome
    clock = units.duration(trace.rounds) if units.step else f"round {trace.rounds}"
    caption = (
        f"{trace.pursuer} (solid) in {trace.polygon.name}, {clock}: {'a sweep' if sweep else ending + claim}"
    )
    return (
        f'<figure><svg width="{width:.0f}" height="{height:.0f}" fill="none">{"".join(shapes)}</svg>'
        f'<figcaption class="tex2jax_ignore mathjax_ignore">{escape(caption)}</figcaption></figure>'
    )


def _cone(trace: Trace, pose: NDArray[np.float64]) -> NDArray[np.float64]:
    """The limits of a robot's view, walls aside. A cone without a range is drawn short."""
    angle, diameter = trace.rules.field_of_view, trace.polygon.diameter
    turns = pose[2] + np.linspace(-0.5, 0.5, 49) * (angle or 2 * np.pi)
    arc = min(trace.rules.sight_range or diameter / 12, diameter) * np.column_stack(
        [np.cos(turns), np.sin(turns)]
    )
    return np.asarray(pose[:2] + (np.vstack([arc, (0, 0)]) if angle else arc))


_renderers: list[Callable[[Trace], str]] = [sketch]


def register_renderer(renderer: Callable[[Trace], str]) -> None:
    _renderers.append(renderer)


def trace_html(trace: Trace) -> str:
    return _renderers[-1](trace)

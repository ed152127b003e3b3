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
    """The polygon and both paths as an HTML figure."""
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
    for path, color, dash in ((trace.pursuer_path, "#0072b2", "0"), (trace.evader_path, "#c77c00", "4 3")):
        shapes.append(f'<polyline points="{listed(path)}" stroke="{color}" stroke-dasharray="{dash}"/>')
        shapes += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" fill="{color}"/>' for x, y in spots(path[-1:])]
    width, height = (high - low) * scale + 2 * _MARGIN
    claim = f" of {trace.violation['claim']}" if trace.violation and trace.outcome == "violation" else ""
    caption = f"{trace.pursuer} (solid) in {trace.polygon.name}, round {trace.rounds}: {trace.outcome}{claim}"
    return (
        f'<figure><svg width="{width:.0f}" height="{height:.0f}" fill="none">{"".join(shapes)}</svg>'
        f'<figcaption class="tex2jax_ignore mathjax_ignore">{escape(caption)}</figcaption></figure>'
    )


_renderers: list[Callable[[Trace], str]] = [sketch]


def register_renderer(renderer: Callable[[Trace], str]) -> None:
    _renderers.append(renderer)


def trace_html(trace: Trace) -> str:
    return _renderers[-1](trace)

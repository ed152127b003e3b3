"""A drawing as plain shapes in page units, with y downward, and its SVG form."""

from __future__ import annotations

from dataclasses import dataclass, field
from html import escape

import numpy as np

from arena.geometry.arrays import Points
from arena.system.text import printable

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness. Nothing is told by
# colour alone: each also has its own marker or dash.
INK, GREY, PAPER = "#1c2430", "#667080", "#ffffff"
BLUE, ORANGE, GREEN, PURPLE, RED = "#0072b2", "#c77c00", "#007f5f", "#a8508a", "#d03c00"


@dataclass(frozen=True)
class Style:
    """How a shape is painted. `label` names it in a legend."""

    stroke: str | None = None
    fill: str | None = None
    width: float = 1.0
    dash: tuple[float, ...] = ()
    opacity: float = 1.0
    label: str = ""


STYLES = {
    "outside": Style(fill="#e2e5ea"),
    "floor": Style(fill=PAPER),
    "left-out": Style(fill="#aab1bc", label="floor left out"),
    "shade": Style(fill="#5e3c99", opacity=0.3, label="he could be here"),
    "visible": Style(fill="#f0e442", opacity=0.35, label="she sees"),
    "territory": Style(fill="#56b4e9", opacity=0.35, label="her territory"),
    "wall": Style(INK, width=1.3),
    "path": Style(GREEN, width=1.4, dash=(7, 4), label="search path"),
    "frontier": Style(PURPLE, width=1.3, dash=(9, 3, 2, 3), label="frontier"),
    "gate": Style(PURPLE, width=2.4, label="guarded frontier"),
    "her-trail": Style(BLUE, width=1.3, opacity=0.6),
    "team-trail": Style(BLUE, width=0.8, opacity=0.4, label="her paths"),
    "his-trail": Style(ORANGE, width=1.3, dash=(3, 2.5), opacity=0.8),
    "reach": Style(BLUE, width=0.8, dash=(1, 3), label="capture radius"),
    "cone": Style(BLUE, width=0.7, dash=(4, 3), opacity=0.55, label="limit of her view"),
    "heading": Style(BLUE, width=2),
    "sight": Style(GREY, width=1, label="in sight"),
    "no-sight": Style(GREY, width=1.2, dash=(1.5, 3.5), label="out of sight"),
    "route": Style(BLUE, width=1.5, opacity=0.8, label="the routes that end there"),
    "her-move": Style(BLUE, width=2),
    "his-move": Style(ORANGE, width=2),
    "illegal": Style(RED, width=2.6, dash=(5, 3), label="illegal move"),
    "frame": Style(INK, width=1),
    "checkpoint": Style(PAPER, PURPLE, label="checkpoint"),
    "corner": Style(PAPER, GREEN, label="corner she makes for"),
    "her": Style(PAPER, BLUE, label="pursuer P"),
    "him": Style(PAPER, ORANGE, label="evader E"),
    "her-before": Style(BLUE, PAPER, 1.4),
    "him-before": Style(ORANGE, PAPER, 1.4),
    "her-halo": Style(BLUE, width=1.2),
    "him-halo": Style(ORANGE, width=1.6),
    "her-body": Style(fill=BLUE),
    "him-body": Style(fill=ORANGE),
    "her-large": Style(fill=BLUE, opacity=0.3),
    "him-large": Style(fill=ORANGE, opacity=0.3),
    "window": Style(GREY, width=0.8),
}

# Outlines of unit size. A style that is not here is a line, or an area if it has a fill.
_SQUARE = np.array([1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j]) * 0.85
CIRCLE = np.exp(2j * np.pi * np.arange(12) / 12)
MARKERS = {
    "her": CIRCLE,
    "her-before": CIRCLE * 0.65,
    "him": _SQUARE,
    "him-before": _SQUARE * 0.65,
    "her-halo": CIRCLE * 1.3,
    "him-halo": _SQUARE * 1.5,
    "checkpoint": np.array([1, 1j, -1, -1j]) * 1.45,
    "corner": np.array([-1.4j, 1.3 + 0.9j, -1.3 + 0.9j]),
}
MARKER_SIZE = 5.5


@dataclass(frozen=True)
class Shape:
    """A line or an area. Each of `more` is another piece of it, or a hole if it runs the other way round."""

    points: Points
    style: Style
    closed: bool = False
    more: tuple[Points, ...] = ()


@dataclass(frozen=True)
class Text:
    """One line of plain text. `at` is on its baseline, at its start or its middle."""

    at: complex
    text: str
    size: float = 12
    color: str = INK
    centered: bool = False
    bold: bool = False


@dataclass
class Picture:
    """Shapes in the order they are painted, and texts on top."""

    width: float
    height: float = 0.0
    shapes: list[Shape] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)


def paint(style: Style) -> str:
    """A style as SVG attributes."""
    parts = [f'fill="{style.fill}"'] if style.fill else []
    if style.stroke:
        parts.append(f'stroke="{style.stroke}" stroke-width="{style.width:g}"')
    if style.dash:
        parts.append(f'stroke-dasharray="{" ".join(f"{length:g}" for length in style.dash)}"')
    if style.opacity < 1:
        parts.append(f'opacity="{style.opacity:g}"')
    return " ".join(parts)


def _path(shape: Shape) -> str:
    pieces = (
        "M"
        + " ".join(f"{point.real:g},{point.imag:g}" for point in piece.round(1).tolist())
        + "z" * shape.closed
        for piece in (shape.points, *shape.more)
    )
    return f'<path d="{"".join(pieces)}" {paint(shape.style)}/>'


def _text(text: Text) -> str:
    looks = ' text-anchor="middle"' * text.centered + ' font-weight="bold"' * text.bold
    return (
        f'<text x="{text.at.real:.0f}" y="{text.at.imag:.0f}" font-size="{text.size:g}" '
        f'fill="{text.color}"{looks}>{escape(printable(text.text), quote=False)}</text>'
    )


def to_svg(drawing: Picture) -> str:
    width, height = round(drawing.width), round(drawing.height)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" fill="none" stroke-linejoin="round" '
            'font-family="Helvetica,Arial,sans-serif">',
            f'<rect width="{width}" height="{height}" fill="{PAPER}"/>',
            *map(_path, drawing.shapes),
            *map(_text, drawing.texts),
            "</svg>\n",
        ]
    )

"""What every picture has round its panels: a title, a legend and captions."""

from __future__ import annotations

import textwrap

import numpy as np

from experiments.report.drawing.shapes import GREY, INK, MARKERS, STYLES, Picture, Shape, Style, Text

WIDTH = 760
EDGE = 10
INNER = WIDTH - 2 * EDGE


def titled(title: str) -> Picture:
    drawing = Picture(WIDTH, 2)
    paragraph(drawing, title, size=14, bold=True)
    drawing.height += 10
    return drawing


def paragraph(drawing: Picture, text: str, size: float = 12.5, bold: bool = False) -> None:
    columns = int(INNER / size / (0.6 if bold else 0.51))
    for line in textwrap.wrap(text, columns, max_lines=8, placeholder=" \u2026"):
        drawing.height += 1.4 * size
        drawing.texts.append(Text(complex(EDGE, drawing.height), line, size, INK, bold=bold))


def swatch(name: str, style: Style, at: complex) -> Shape:
    """A style's sample for a legend, 20 wide about a point."""
    if name in MARKERS:
        return Shape(at + MARKERS[name] * 5, style, closed=True)
    if style.fill:
        return Shape(at + np.array([-10 - 5j, 10 - 5j, 10 + 5j, -10 + 5j]), style, closed=True)
    return Shape(at + np.array([-10, 10 + 0j]), style)


def legend(drawing: Picture, names: list[str], styles: dict[str, Style] = STYLES) -> None:
    x = float(WIDTH)
    for name in sorted(names, key=lambda name: name not in ("her", "him")):
        label = styles[name].label
        width = 36 + 5.6 * len(label)
        if x + width > WIDTH:
            x = EDGE
            drawing.height += 18
        drawing.shapes.append(swatch(name, styles[name], complex(x + 10, drawing.height - 4)))
        drawing.texts.append(Text(complex(x + 24, drawing.height), label, 11, GREY))
        x += width
    drawing.height += 6

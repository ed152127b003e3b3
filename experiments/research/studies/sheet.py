"""A study's plot: a few panels in the report's colours, saved as SVG."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arena.system.files import write_atomically
from arena.system.text import printable
from experiments.report.drawing.plots import LOOKS, file_bytes, new_figure, plain_log_ticks
from experiments.report.drawing.shapes import GREY, INK
from experiments.research.studies.rows import exponent
from experiments.results.summary import EVIDENCE

_PANEL_WIDTH, _PANEL_HEIGHT = 3.5, 3.6  # inches


class Sheet:
    """Panels, laid out in the order in which they are asked for."""

    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        self._names: list[str] = []

    def panel(self, title: str, x: str, y: str, log_y: bool = True) -> Axes:
        axes = self.figure.add_subplot(title=printable(title), xlabel=printable(x), ylabel=printable(y))
        axes.set(xscale="log", yscale="log" if log_y else "linear")
        return axes

    def look(self, name: str) -> dict[str, Any]:
        """A name keeps one colour and marker across the panels."""
        if name not in self._names:
            self._names.append(name)
        color, marker = LOOKS[self._names.index(name) % len(LOOKS)]
        return {"color": color, "marker": marker}

    def curve(self, axes: Axes, name: str, curve: Mapping[float, float], note: str = "") -> None:
        if curve:
            axes.plot(list(curve), list(curve.values()), label=printable(name + note), **self.look(name))

    def fitted(self, axes: Axes, name: str, curve: Mapping[float, float]) -> float | None:
        """Draw a curve with its exponent in the legend, and return that."""
        power = exponent(curve)
        self.curve(axes, name, curve, "" if power is None else f", exponent {power:.2f}")
        return power

    def guide(
        self, axes: Axes, label: str, curve: Mapping[float, float], dash: str = "--", color: str = INK
    ) -> None:
        """A line that is worked out, not measured."""
        if curve:
            axes.plot(list(curve), list(curve.values()), dash, color=color, lw=1, label=printable(label))

    def svg(self) -> bytes:
        panels = self.figure.axes
        columns = 2 if len(panels) == 4 else max(1, min(len(panels), 3))
        lines = max(1, math.ceil(len(panels) / columns))
        self.figure.set_size_inches(_PANEL_WIDTH * (columns if columns > 2 else 2.5), _PANEL_HEIGHT * lines)
        grid = self.figure.add_gridspec(lines, columns)
        for number, axes in enumerate(panels):
            axes.set_subplotspec(grid[number])
            _finish(axes, wide=columns < 3)
        self.figure.supxlabel(f"Each time is the longest game found. {EVIDENCE}", size=8.5, color=GREY)
        return file_bytes(self.figure, "svg")


def _finish(axes: Axes, wide: bool) -> None:
    if not axes.lines:
        axes.set(xscale="linear", yscale="linear", xticks=[], yticks=[])
        axes.text(0.5, 0.5, "no game to show", ha="center", color=GREY, transform=axes.transAxes)
        return
    plain_log_ticks(axes)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=1 + (wide and len(axes.lines) > 3))


@contextlib.contextmanager
def drawing(path: Path) -> Iterator[Sheet]:
    """A sheet that is saved to `path` at the end of the block."""
    with new_figure(_PANEL_WIDTH, _PANEL_HEIGHT) as figure:
        sheet = Sheet(figure)
        yield sheet
        write_atomically(path, sheet.svg())

"""A survey's pictures: galleries of decided polygons, and times beside their bounds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from arena.geometry.arrays import as_pairs, as_points
from arena.polygon import Polygon
from arena.system.files import write_atomically
from arena.system.text import printable
from arena.walks import Witness
from experiments.report.drawing.plots import file_bytes, new_figure
from experiments.report.drawing.shapes import BLUE, GREEN, GREY, INK, ORANGE
from experiments.research.survey.batches import Settled

_FLOORS = {"pursuer": "#e3edf9", "evader": "#fbe3d5", "undecided": "#ececec"}


class Tile(NamedTuple):
    polygon: Polygon
    answer: Settled
    witness: Witness | None = None
    note: str = ""


def gallery(path: Path, rows: Sequence[Sequence[Tile]]) -> None:
    """A witness is drawn as its chords, or as its first chain."""
    lines, columns = max(1, len(rows)), max(map(len, rows), default=1)
    with new_figure(2.6 * columns, 2.3 * lines) as figure:
        for line, tiles in enumerate(rows):
            for column, tile in enumerate(tiles):
                _draw(figure.add_subplot(lines, columns, line * columns + column + 1), tile)
        if not rows:
            figure.text(0.5, 0.5, "no polygon to show", ha="center", color=GREY)
        write_atomically(path, file_bytes(figure, "svg"))


def bounds(path: Path, series: Mapping[str, Sequence[Mapping[str, Any]]]) -> None:
    """One panel for each series: her longest game against area, over a bar from `lower` to `upper`."""
    columns = 2 if len(series) == 4 else min(len(series), 3)
    lines = -(-len(series) // columns)
    with new_figure(4.2 * columns, 0.4 + 2.8 * lines) as figure:
        for number, (name, rows) in enumerate(series.items(), 1):
            axes = figure.add_subplot(
                lines, columns, number, title=printable(name), xlabel="area", ylabel="rounds"
            )
            area, rounds, lower, upper = (
                np.array([row[key] for row in rows], float) for key in ("area", "rounds", "lower", "upper")
            )
            axes.vlines(area, lower, upper, color=BLUE, lw=1)
            axes.plot(
                area, rounds, "o", color=ORANGE, label="longest game found against the paper's strategy"
            )
            axes.plot(area, upper, "v", color=BLUE, label="upper (proved)")
            axes.plot(area, lower, "^", color=GREEN, label="lower (proved)")
            axes.set(xlim=(0, None), ylim=(0, None))
        figure.legend(
            *figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=columns + 1
        )
        write_atomically(path, file_bytes(figure, "svg"))


def _draw(axes: Axes, tile: Tile) -> None:
    polygon, answer, witness, note = tile
    axes.fill(*polygon.vertices.T, facecolor=_FLOORS[answer.verdict], edgecolor=INK, lw=0.8)
    if witness is not None:
        ring = as_points(polygon.vertices)
        if len(witness.chords) == 1:
            start, end = map(int, witness.chords[0])
            axes.plot(*as_pairs(ring.take(range(start, end + 1), mode="wrap")).T, color=GREEN, lw=1.6)
        else:
            ends = np.interp(witness.chords, np.arange(len(ring)), ring, period=len(ring))
            axes.add_collection(LineCollection(list(map(as_pairs, ends)), color=GREEN, lw=0.5))
    size = f"{len(polygon)} vertices, area {polygon.area:.0f}" + f", radius {answer.radius:g}" * (
        answer.radius != 1
    )
    axes.set_title(
        "\n".join(map(printable, filter(None, (answer.name, size, note, _said(answer))))), size=8.5
    )
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()


def _said(answer: Settled) -> str:
    if answer.verdict == "evader":
        return "he evades for ever"
    if answer.verdict == "undecided":
        return f"undecided: he lasts {answer.lower} or more"
    return (
        f"she needs {answer.lower} to {answer.upper} rounds"
        if answer.lower
        else f"she wins within {answer.upper}"
    )

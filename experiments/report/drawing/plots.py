"""What every use of matplotlib shares. Loading it is slow, so commands import this only to draw."""

from __future__ import annotations

import contextlib
import io
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from experiments.report.drawing.shapes import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED

_SETTINGS = {
    "svg.fonttype": "none",
    "svg.hashsalt": "outrook",  # so that one result gives one file
    "pdf.fonttype": 42,
    "text.parse_math": False,
    "font.size": 9,
    "font.sans-serif": ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"],
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "grid.color": "#e2e5ea",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "lines.markersize": 4.5,
}
LOOKS = ((BLUE, "o"), (ORANGE, "s"), (GREEN, "^"), (PURPLE, "D"), (RED, "v"), (GREY, "P"))
_UNDATED = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}


@contextlib.contextmanager
def new_figure(width: float, height: float, settings: Any = None) -> Iterator[Figure]:
    """A figure of so many inches. The user's own settings, such as TeX for all text, do not reach it."""
    with matplotlib.style.context(["default", _SETTINGS, settings or {}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure((width, height), layout="constrained")


def file_bytes(figure: Figure, kind: str, dpi: float = 100) -> bytes:
    """An "svg", "pdf" or "png" file. Call it inside the block of `new_figure`."""
    figure.savefig(file := io.BytesIO(), format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
    return file.getvalue()


def plain_log_ticks(axes: Axes) -> None:
    """Mark logarithmic axes with numbers written out, such as 1,000."""
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            low, high = sorted(axis.get_view_interval())
            axis.set_major_locator(LogLocator(subs=(1,) if high > 200 * low else (1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
            axis.set_minor_formatter(NullFormatter())

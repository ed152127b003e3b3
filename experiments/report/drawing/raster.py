"""Drawings as PDF, PNG and GIF, through matplotlib and Pillow."""

from __future__ import annotations

import io
from collections.abc import Iterable

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PIL import Image

from arena.geometry.arrays import as_pairs
from arena.system.text import printable
from experiments.report.drawing.plots import file_bytes, new_figure
from experiments.report.drawing.shapes import Picture

_FRAME_MS, _LAST_FRAME_MS = 100, 3000


def render(drawing: Picture, kind: str, dpi: float = 180) -> bytes:
    """The bytes of a "pdf" or "png" file."""
    inches = drawing.width / 72, drawing.height / 72  # a page unit is a point
    with new_figure(*inches, {"lines.scale_dashes": False}) as figure:
        figure.set_layout_engine("none")
        page = Affine2D().scale(1 / drawing.width, -1 / drawing.height).translate(0, 1) + figure.transFigure
        for shape in drawing.shapes:
            style = shape.style
            pieces = (
                Path(as_pairs(np.append(piece, piece[: shape.closed])), closed=shape.closed)
                for piece in (shape.points, *shape.more)
            )
            patch = PathPatch(
                Path.make_compound_path(*pieces),
                facecolor=style.fill or "none",
                edgecolor=style.stroke or "none",
                linewidth=style.width,
                linestyle=(0, style.dash) if style.dash else "solid",
                alpha=style.opacity,
                joinstyle="round",
                transform=page,
            )
            figure.add_artist(patch)
        for text in drawing.texts:
            figure.text(
                text.at.real,
                text.at.imag,
                printable(text.text),
                size=text.size,
                color=text.color,
                ha="center" if text.centered else "left",
                weight="bold" if text.bold else "normal",
                transform=page,
            )
        _fit_texts(figure)
        return file_bytes(figure, kind, dpi)


def _fit_texts(figure: Figure) -> None:
    """The layout assumes Helvetica's widths, and the font that matplotlib ships with is an eighth wider."""
    for text in figure.texts:
        if text.get_fontname() == "DejaVu Sans":
            text.set_fontsize(0.88 * float(text.get_fontsize()))


def animate(drawings: Iterable[Picture]) -> bytes:
    """The bytes of a looping GIF that rests on its last frame."""
    frames = [Image.open(io.BytesIO(render(drawing, "png", 72))).convert("RGB") for drawing in drawings]
    # With one palette for all, a frame stores only what changed.
    width, height = frames[0].size
    samples = Image.new("RGB", (width, 3 * height))
    for row, index in enumerate((0, len(frames) // 2, -1)):
        samples.paste(frames[index], (0, row * height))
    palette = samples.quantize(255, Image.Quantize.FASTOCTREE)
    frames = [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]
    file = io.BytesIO()
    durations = [_FRAME_MS] * (len(frames) - 1) + [_LAST_FRAME_MS]
    frames[0].save(file, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0)
    return file.getvalue()

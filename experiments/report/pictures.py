"""A game or a map as a picture file."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from arena.errors import InputError
from arena.polygon import Polygon
from arena.system.files import write_atomically
from arena.trace import Trace
from experiments.report.drawing.floors import map_drawing
from experiments.report.drawing.scene import Scene
from experiments.report.drawing.shapes import Picture, to_svg
from experiments.report.overlays import overlays_of
from experiments.report.page import player_page
from experiments.report.shade.possible import Shade

STILLS = ("svg", "pdf", "png")
KINDS = (*STILLS, "gif", "html")
MAX_FRAMES = 100
# However long the game, this many of its last rounds each get a frame.
_LAST_FRAMES = 10


def picture_kind(path: str | os.PathLike[str], kinds: tuple[str, ...] = KINDS) -> str:
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in kinds:
        raise InputError(f"cannot tell what to draw for {path}: end its name with .{', .'.join(kinds)}")
    return kind


def frame_rounds(rounds: int) -> list[int]:
    """The rounds that an animation shows."""
    if rounds < MAX_FRAMES:
        return list(range(rounds + 1))
    early = np.linspace(0, rounds - _LAST_FRAMES, MAX_FRAMES - _LAST_FRAMES).round().astype(int)
    return [*early.tolist(), *range(rounds - _LAST_FRAMES + 1, rounds + 1)]


def save_picture(trace: Trace, path: str | os.PathLike[str]) -> Path:
    """Draw the end of a game as SVG, PDF or PNG, or all of it as GIF or HTML, by the suffix of `path`."""
    kind = picture_kind(path)
    if kind == "html":
        write_atomically(path, player_page(trace))
    elif kind == "gif":
        from experiments.report.drawing.raster import animate

        rounds = frame_rounds(trace.rounds)
        write_atomically(
            path, animate(map(Scene(trace, overlays_of(trace), Shade(trace, rounds)).frame, rounds))
        )
    else:
        save_drawing(Scene(trace, overlays_of(trace), Shade(trace, [trace.rounds])).still(), path)
    return Path(path)


def save_map(polygon: Polygon, path: str | os.PathLike[str]) -> Path:
    """Draw a map with its coordinates as SVG, PDF or PNG, by the suffix of `path`."""
    return save_drawing(map_drawing(polygon), path)


def save_drawing(drawing: Picture, path: str | os.PathLike[str]) -> Path:
    """Write a drawing as SVG, PDF or PNG, by the suffix of `path`."""
    if (kind := picture_kind(path, STILLS)) == "svg":
        write_atomically(path, to_svg(drawing))
    else:
        from experiments.report.drawing.raster import render

        write_atomically(path, render(drawing, kind))
    return Path(path)

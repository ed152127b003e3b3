"""A game as a picture file."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from arena.errors import InputError
from arena.files import write_atomically
from arena.trace import Trace
from experiments.report.drawing import to_svg
from experiments.report.overlays import overlays_of
from experiments.report.page import player_page
from experiments.report.scene import Scene

KINDS = ("svg", "pdf", "png", "gif", "html")
MAX_FRAMES = 100
# However long the game, this many of its last rounds each get a frame.
_LAST_FRAMES = 10


def picture_kind(path: str | os.PathLike[str]) -> str:
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in KINDS:
        raise InputError(f"cannot tell what to draw for {path}: end its name with .{', .'.join(KINDS)}")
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
        return Path(path)
    scene = Scene(trace, overlays_of(trace))
    if kind == "svg":
        write_atomically(path, to_svg(scene.still()))
    else:
        from experiments.report.raster import animate, render

        frames = map(scene.frame, frame_rounds(trace.rounds))
        write_atomically(path, animate(frames) if kind == "gif" else render(scene.still(), kind))
    return Path(path)

"""Writing poses as a timed route file."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.files import write_atomically
from arena.system.text import exact, printable


def save_routes(
    path: str | os.PathLike[str],
    polygon: Polygon,
    rules: Rules,
    poses: ArrayLike,
    headings: bool,
    names: Sequence[str] | None = None,
) -> Path:
    """Write a timed route file in the map file's own coordinates, which plays these poses again.

    Rows in the middle of a wait are left out, and so is a position that is not finite.

    Args:
        poses: (players, rounds + 1, 3) in local coordinates, like `Trace.poses`.
        headings: whether to write the headings. One that is NaN is left blank.
        names: one for each player. By default they are "robot 1" and so on.
    """
    players = np.asarray(poses, np.float64)[..., : 2 + headings]
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["robot", "x", "y", *["heading (rad)"] * headings, "time"])
    for name, track in zip(names or robot_names(len(players)), players, strict=True):
        rounds = np.flatnonzero(np.isfinite(track[:, :2]).all(axis=1))
        same = np.isclose(track[rounds[1:]], track[rounds[:-1]], 0, 0, equal_nan=True).all(axis=1)
        for number in np.delete(rounds, 1 + np.flatnonzero(same[1:] & same[:-1])).tolist():
            x, y = (_coordinate(track[number, axis], polygon, axis) for axis in (0, 1))
            heading = ["" if np.isnan(angle) else exact(angle) for angle in track[number, 2:]]
            table.writerow([_as_text(name), x, y, *heading, f"{number * rules.round:.15g}"])
    write_atomically(path, text.getvalue())
    return Path(path)


def robot_names(count: int) -> list[str]:
    return [f"robot {number + 1}" for number in range(count)]


def _coordinate(local: float, polygon: Polygon, axis: int) -> str:
    """Far from the origin this has more digits than a float holds, as local coordinates do."""
    scale = polygon.scale or 1.0
    if not polygon.origin.any():
        return exact(local / scale + 0.0)
    value = (Decimal(local) + Decimal(polygon.origin[axis])) / Decimal(scale)
    return f"{Decimal(f'{value:.{max(0, 16 + Decimal(scale).adjusted())}f}').normalize():f}"


def _as_text(name: str) -> str:
    """A spreadsheet must not take a name for a formula, nor the reader for a comment."""
    name = printable(name).strip()
    return "'" * name.startswith((*"=+-@#'", "//")) + name

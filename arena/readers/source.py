"""What a reader is given, what it hands back, and how much it reads."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from arena.errors import InputError
from arena.system.files import decode_text, read_bytes

# Before --simplify. What is left must be within the polygon's own, lower limit.
MAX_SOURCE_VERTICES = 200_000
MAX_SHAPES = 100_000

# What a source says of its numbers. "Customary" is a hint of degrees: planar maps are saved as GeoJSON too.
Coordinates = Literal["geographic", "planar", "customary"]


class Source:
    """A map file, and the `--feature` that is wanted of it."""

    def __init__(self, path: Path, feature: int | str | None) -> None:
        self.path, self.feature = path, feature
        self.suffix = path.suffix.lower()
        self.data = read_bytes(path)

    @cached_property
    def text(self) -> str:
        text = decode_text(self.data, self.path)
        if not text.strip():
            raise InputError("the file is empty")
        return text

    @cached_property
    def head(self) -> str:
        """Enough of the text to tell its format."""
        return self.text[: 2**16].lstrip()


class Outline(NamedTuple):
    """Unchecked rings, the outer wall first, with whatever else their source said about them.

    Attributes:
        notes: what the user should know of how they were read. Each becomes a warning.
        remarks: notes that need no warning.
    """

    rings: Sequence[Any]
    name: str | None = None
    center: Sequence[float] | None = None
    notes: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    coordinates: Coordinates | None = None

    def noting(self, *notes: str) -> Outline:
        return self._replace(notes=self.notes + notes)


def check_vertex_count(count: int) -> None:
    if count > MAX_SOURCE_VERTICES:
        raise InputError(f"{count:,} vertices or rows are over the reading limit of {MAX_SOURCE_VERTICES:,}")


def check_shape_count(count: int) -> None:
    if count > MAX_SHAPES:
        raise InputError(
            f"it holds more shapes than the limit of {MAX_SHAPES:,}; export only the one to play"
        )


def is_index(text: str) -> bool:
    return text.isdecimal() and len(text) < 10

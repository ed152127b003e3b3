"""A picture of a map, in which what is light is free."""

from __future__ import annotations

import io
import re
import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.errors import InputError
from arena.readers.outline.grid import MAX_CELLS, check_cell_count, trace_grid
from arena.readers.source import Outline, Source

# ROS's usual threshold: a pixel that is less dark than this is free. Its grey for unknown is just darker.
FREE_THRESHOLD = 0.196

_FORMATS = ("PNG", "PPM", "BMP", "JPEG", "GIF", "TIFF", "WEBP")
_MAGIC = re.compile(
    rb"\x89PNG|P[1-6]\s+(?:#.*\s+)*\d+\s+(?:#.*\s+)*\d+\s|BM(?s:....)\0\0\0\0|\xff\xd8\xff|GIF8[79]a"
    rb"|II\*\0|MM\0\*|RIFF(?s:....)WEBP"
)


class Pixels(NamedTuple):
    """Each pixel's level from 0 (black) to `white`, which is the sum of its colours."""

    levels: NDArray[np.uint16]
    white: int
    opaque: NDArray[np.bool_]

    def shades(self) -> NDArray[np.float64]:
        """The shade of each level, from 0 to 255. Indexing a test of these by `levels` applies it."""
        return np.arange(self.white + 1) * 255 / self.white


def read_image(source: Source) -> Outline | None:
    # A table whose rows are labelled P1, P2 and so on starts like a bitmap.
    if not _MAGIC.match(source.data[:4096]) or re.match(rb"P\d[ \t].*\s+P\d+[ \t]", source.data[:200]):
        return None
    pixels = decode_image(source.data)
    light = ((255 - pixels.shades()) / 255 < FREE_THRESHOLD)[pixels.levels]
    free = light & pixels.opaque
    if not free.any():  # walls drawn on nothing
        free = ~pixels.opaque
    if not free.any():
        raise InputError("no pixel of the image is light enough to be free; the floor must be white")
    outline = trace_grid(free, source.feature)
    if source.path.with_suffix(".yaml").is_file():
        sibling = source.path.with_suffix(".yaml").name
        outline = outline.noting(f"a pixel is taken as one step; give {sibling} instead to have metres")
    if (
        outline.notes
        and len(outline.rings[0]) == 4
        and tuple(np.ptp(outline.rings[0], axis=0)) == free.shape[::-1]
    ):
        outline = outline.noting("this region runs all round the image's edge, so it may be the outside")
    return outline


def decode_image(data: bytes) -> Pixels:
    from PIL import Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(io.BytesIO(data), formats=_FORMATS)
        check_cell_count(*image.size)
        image.load()
    except InputError:
        raise
    except Image.DecompressionBombError as error:
        raise InputError(f"the image has more pixels than the limit of {MAX_CELLS:,}; crop it") from error
    except Image.UnidentifiedImageError as error:
        raise InputError("it is damaged, or is not a PGM, PNG, BMP, JPEG, GIF, TIFF or WebP image") from error
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise InputError(f"the image is damaged or cut short ({error!s:.80})") from error
    everywhere = np.broadcast_to(True, image.size[::-1])
    if image.mode == "F":
        raise InputError("the image has floating-point pixels; save it with 8 or 16 bits")
    if image.mode.startswith("I"):
        return Pixels(np.asarray(image).clip(0, 65535).astype(np.uint16), 65535, everywhere)
    if image.mode in ("1", "L") and not image.has_transparency_data:
        return Pixels(np.asarray(image.convert("L"), np.uint16), 255, everywhere)
    colours = np.asarray(image.convert("RGBA"))
    return Pixels(colours[..., :3].sum(axis=2, dtype=np.uint16), 765, colours[..., 3] == 255)

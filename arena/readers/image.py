"""A picture of a map, in which what is light is free."""

from __future__ import annotations

import io
import math
import re
import warnings
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.errors import InputError
from arena.readers.outline.grid import MAX_CELLS, check_cell_count, free_regions, trace_grid
from arena.readers.source import Outline, Source

# ROS's usual threshold: a pixel that is less dark than this is free. Its grey for unknown is just darker.
FREE_THRESHOLD = 0.196
# A pixel has a colour if its channels differ by more than this.
_TINT = 24

_FORMATS = ("PNG", "PPM", "BMP", "JPEG", "GIF", "TIFF", "WEBP")
_MAGIC = re.compile(
    rb"\x89PNG|P[1-6]\s+(?:#.*\s+)*\d+\s+(?:#.*\s+)*\d+\s|BM(?s:....)\0\0\0\0|\xff\xd8\xff|GIF8[79]a"
    rb"|II\*\0|MM\0\*|RIFF(?s:....)WEBP"
)


class Pixels(NamedTuple):
    """Each pixel's luma from 0 (black) to `white`, its opacity from 0 to 255, and whether it has a colour."""

    levels: NDArray[np.uint16]
    white: int
    alpha: NDArray[np.uint8]
    coloured: NDArray[np.bool_]
    remarks: tuple[str, ...]

    def shades(self) -> NDArray[np.float64]:
        """The shade of each level, from 0 to 255. Indexing a test of these by `levels` applies it."""
        return np.arange(self.white + 1) * 255 / self.white


def read_image(source: Source) -> Outline | None:
    # A table whose rows are labelled P1, P2 and so on starts like a bitmap.
    if not _MAGIC.match(source.data[:4096]) or re.match(rb"P\d[ \t].*\s+P\d+[ \t]", source.data[:200]):
        return None
    pixels = decode_image(source.data, upright=True)
    free = ((255 - pixels.shades()) / 255 < FREE_THRESHOLD)[pixels.levels] & (pixels.alpha == 255)
    notes = []
    if (pixels.alpha < 255).any():
        if _is_on_nothing(free, pixels.alpha < 128):
            darkness = (1 - pixels.levels / np.float32(pixels.white)) * pixels.alpha / 255
            has_ink = (darkness >= FREE_THRESHOLD).any()
            free = darkness < FREE_THRESHOLD if has_ink else pixels.alpha < 128
            notes.append("the plan is drawn on nothing, so transparent pixels are free")
        else:
            notes.append("the floor is painted white, so transparent pixels are not free")
    _check_tints(pixels, free)
    if not free.any():
        raise InputError("no pixel of the image is light enough to be free; the floor must be white")
    outline = trace_grid(free, source.feature)._replace(remarks=(*notes, *pixels.remarks))
    if source.path.with_suffix(".yaml").is_file():
        sibling = source.path.with_suffix(".yaml").name
        outline = outline.noting(f"a pixel is taken as one step; give {sibling} instead to have metres")
    return outline


def _is_on_nothing(white: NDArray[np.bool_], clear: NDArray[np.bool_]) -> bool:
    """Whether the floor is what is transparent, and anything white is only a mark on it."""
    if not white.any():
        return True
    rim = shapely.box(0, 0, *clear.shape[::-1]).exterior
    enclosed = sum(region.area for region in free_regions(clear) if not region.intersects(rim))
    extent = math.prod(int(np.ptp(np.flatnonzero(~clear.all(axis=axis)))) + 1 for axis in (0, 1))
    return bool(white.sum() < max(enclosed, min(extent / 10, (~clear & ~white).sum())))


def _check_tints(pixels: Pixels, free: NDArray[np.bool_]) -> None:
    """A pale colour is too dark to be free, yet plans tint rooms with it as often as furniture."""
    pale = pixels.coloured & (pixels.levels > pixels.white // 2) & (pixels.alpha > 0) & ~free
    solid = pale[1:, 1:] & pale[:-1, 1:] & pale[1:, :-1] & pale[:-1, :-1]  # not the blurred side of a line
    if solid.sum() > min(free.sum() / 20, (~free).sum() / 4):
        raise InputError(
            "it has areas of pale colour, which may be floor or obstacles; paint the floor white and the "
            "obstacles dark, or give a ROS map whose free_thresh tells them apart"
        )


def decode_image(data: bytes, upright: bool = False) -> Pixels:
    """`upright` turns the image as its EXIF data asks. Viewers do that, and ROS does not."""
    from PIL import ExifTags, Image, ImageOps

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(io.BytesIO(data), formats=_FORMATS)
        check_cell_count(*image.size)
        image.load()
        turned = upright and image.getexif().get(ExifTags.Base.Orientation, 1) != 1
        if turned:
            ImageOps.exif_transpose(image, in_place=True)
    except InputError:
        raise
    except Image.DecompressionBombError as error:
        raise InputError(f"the image has more pixels than the limit of {MAX_CELLS:,}; crop it") from error
    except Image.UnidentifiedImageError as error:
        raise InputError("it is damaged, or is not a PGM, PNG, BMP, JPEG, GIF, TIFF or WebP image") from error
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise InputError(f"the image is damaged or cut short ({error!s:.80})") from error
    remarks = ("the image is turned as its EXIF data asks",) * turned
    alpha, coloured = np.full(image.size[::-1], 255, np.uint8), np.zeros(image.size[::-1], bool)
    if image.mode == "F":
        raise InputError("the image has floating-point pixels; save it with 8 or 16 bits")
    if image.mode.startswith("I"):
        return Pixels(np.asarray(image).clip(0, 65535).astype(np.uint16), 65535, alpha, coloured, remarks)
    if image.mode not in ("1", "L") or image.has_transparency_data:
        colours = np.asarray(rgba := image.convert("RGBA"))
        return Pixels(
            np.asarray(rgba.convert("L"), np.uint16),
            255,
            colours[..., 3],
            np.ptp(colours[..., :3], axis=2) > _TINT,
            remarks,
        )
    return Pixels(np.asarray(image.convert("L"), np.uint16), 255, alpha, coloured, remarks)

"""A ROS map: a YAML file that names an image and says how to read it."""

from __future__ import annotations

import cmath
import math
import re
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arena.errors import InputError
from arena.readers.image import FREE_THRESHOLD, Pixels, decode_image
from arena.readers.outline.grid import trace_grid
from arena.readers.source import Outline, Source
from arena.system.files import read_bytes

_KEY = re.compile(r"""(?:^|[{,])[ \t]*["']?(image|resolution|free_thresh)["']?[ \t]*:""", re.MULTILINE)
_MAX_CHARACTERS = 2**16
# What map savers write for unknown and for free cells.
_UNKNOWN_GREY, _FREE_GREY = 205, 254
# Less unknown grey than this share of the image is only the fringe of walls.
_FRINGE = 0.1
_YES, _NO = ("1", "true", "yes", "y", "on"), ("0", "false", "no", "n", "off")


def image_of(path: Path) -> Path | None:
    """The image that a file names, if it is a ROS map."""
    try:
        source = Source(path, None)
        return _image_path(path, _settings(source.text)["image"])[0] if _is_ros(source) else None
    except InputError:
        return None


def _is_ros(source: Source) -> bool:
    is_yaml = source.suffix in (".yaml", ".yml") and re.search(r"\w:\s", source.head)
    return bool(is_yaml) or len({*_KEY.findall(source.head)}) >= 2


def read_ros(source: Source) -> Outline | None:
    if not _is_ros(source):
        return None
    settings = _settings(source.text)
    resolution = _number(settings["resolution"], "resolution")
    if resolution <= 0:
        raise InputError(f"its resolution must be above 0, not {resolution:g}")
    origin = settings.get("origin", [0, 0])
    if not isinstance(origin, list) or len(origin) not in (2, 3):
        raise InputError("its origin must be [x, y, yaw]")
    x, y, yaw = (_number(value, "origin") for value in [*origin, 0][:3])
    path, notes = _image_path(source.path, settings["image"])
    data = read_bytes(path)
    try:
        pixels = decode_image(data)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from error
    free, doubts = _free(pixels, settings)
    outline = trace_grid(free, source.feature).noting(*notes, *doubts)
    step = cmath.rect(resolution, yaw)
    turn = np.array([[step.real, step.imag], [-step.imag, step.real]])
    # Rounding makes 3 cells of 0.05 exactly the 0.15 that a user would type.
    return outline._replace(rings=[(ring @ turn + (x, y)).round(12) for ring in outline.rings])


def _settings(text: str) -> dict[Any, Any]:
    import yaml

    if len(text) > _MAX_CHARACTERS:
        raise InputError("it is YAML, but too long to be a ROS map's")
    try:
        # OpenCV writes a directive that is not YAML. This loader builds only text, lists and dicts.
        settings = yaml.load(text.replace("%YAML:1.0", "").expandtabs(1), yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1}" if mark else ""
        raise InputError(
            f"bad YAML{where}: {getattr(error, 'problem', None) or 'it cannot be parsed'}"
        ) from error
    for key in ("image", "resolution"):
        if not isinstance(settings, dict) or not settings.get(key):
            raise InputError(f"it is YAML, but not a ROS map: it gives no `{key}`")
    return dict(settings)


def _number(value: Any, key: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not abs(number) < 1e12:
        shown = f", not {value!r:.40}" if isinstance(value, str) else ""
        raise InputError(f"its {key} must be a finite number{shown}")
    return number


def _image_path(yaml_path: Path, name: Any) -> tuple[Path, tuple[str, ...]]:
    """Savers often write a full path, which is wrong once the pair of files has moved."""
    if not isinstance(name, str) or "\0" in name:
        raise InputError("its image must be the name of a file")
    given, beside = yaml_path.parent / name, yaml_path.parent / PureWindowsPath(name).name
    if given.is_file():
        return given, ()
    if beside.is_file():
        return beside, (f"its image {name} is missing, so the {beside.name} beside it is read",)
    raise InputError(f"its image {given} is missing; keep it beside the YAML file")


def _free(pixels: Pixels, settings: dict[Any, Any]) -> tuple[NDArray[np.bool_], tuple[str, ...]]:
    """The cells that Nav2's map server calls free, less those that a map saver wrote as unknown."""
    mode, negate = (str(settings.get(*pair)).lower() for pair in (("mode", "trinary"), ("negate", "0")))
    if mode not in ("trinary", "scale", "raw"):
        raise InputError(f"its mode must be trinary, scale or raw, not {mode!r:.40}")
    if negate not in _YES + _NO:
        raise InputError(f"its negate must be 0 or 1, not {negate!r:.40}")
    threshold = _number(settings.get("free_thresh", FREE_THRESHOLD), "free_thresh")
    occupied = _number(settings.get("occupied_thresh", 1), "occupied_thresh")
    if not (0 <= threshold <= 1 and 0 <= occupied <= 1):
        raise InputError("its free_thresh and occupied_thresh must be from 0 to 1")
    shades = pixels.shades()
    darkness = (shades if negate in _YES else 255 - shades) / 255
    # A raw shade is the percentage itself.
    is_free = shades < 0.5 if mode == "raw" else (darkness <= threshold) & (darkness <= occupied)
    free = is_free[pixels.levels] & (pixels.alpha == 255)
    if not free.any():
        raise InputError(f"no cell is free, with free_thresh {threshold:g} and negate {negate}")
    unknown, known = (pixels.levels == grey * pixels.white // 255 for grey in (_UNKNOWN_GREY, _FREE_GREY))
    share = (free & unknown).mean()
    if mode == "trinary" and share > _FRINGE and known.any():
        return free & ~unknown, (
            f"grey {_UNKNOWN_GREY} is left out, as map savers write it for unknown, though free_thresh "
            f"{threshold:g} would make it free; `mode: scale` keeps it",
        )
    note = f"free_thresh {threshold:g} makes grey {_UNKNOWN_GREY} free; {FREE_THRESHOLD} would leave it out"
    return free, (note,) * bool(share > 0.01)

"""What a plug-in's methods return, checked and made plain."""

from __future__ import annotations

import math
import numbers
import reprlib
from typing import Any

import numpy as np

from arena.errors import InputError
from pursuers.plugins.guard import Crash
from pursuers.plugins.views import Point, Pose
from pursuers.protocol import MODES, SEARCHING

_REAL: Any = (float, int, numbers.Real)  # the first two only for speed


def as_point(value: Any, method: str) -> Point:
    """What `start` or `move` returned, as two finite floats. Anything else is a `Crash`."""
    pair = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(pair, tuple | list) and len(pair) == 2:
        x, y = pair
        if not (isinstance(x, float) and isinstance(y, float)):
            x, y = (v.item() if isinstance(v, np.generic) else v for v in pair)
        # Beyond this size a square overflows, and the comparison is false for NaN.
        if isinstance(x, _REAL) and isinstance(y, _REAL) and abs(x) < 1e150 > abs(y):
            return float(x), float(y)
    raise Crash(
        "BadReturn", f"{method}()", f"{reprlib.repr(value)} is not a point: return two finite numbers"
    )


def as_poses(value: Any, robots: int, method: str) -> list[Pose]:
    """What `start` or `move` returned, as a pose for each robot. A heading that she did not give is NaN."""
    if robots == 1 and type(value) is tuple and len(value) == 2:
        x, y = value
        if type(x) is float is type(y) and -1e150 < x < 1e150 > y > -1e150:
            return [(x, y, math.nan)]
        return [(*as_point(value, method), math.nan)]
    given = value.tolist() if isinstance(value, np.ndarray) else value
    nested = isinstance(given, tuple | list) and all(
        isinstance(one, tuple | list | np.ndarray) for one in given
    )
    if robots > 1 and not (nested and len(given) == robots):
        raise Crash("BadReturn", f"{method}()", f"{reprlib.repr(value)} is not a list of {robots} poses")
    poses = []
    for pose in given if nested and len(given) == robots else [given]:
        if isinstance(pose, tuple | list | np.ndarray) and len(pose) == 3:
            poses.append(
                (*as_point(pose[:2], method), as_point((pose[2], 0.0), f"the heading of {method}")[0])
            )
        else:
            poses.append((*as_point(pose, method), math.nan))
    return poses


def same_poses(asked: list[Pose], reached: Any, within: float) -> bool:
    """Whether her robots are where she asked them to be, and face as she asked if she did."""
    return all(
        math.dist((x, y), pose[:2]) <= within + 2 * math.ulp(max(abs(x), abs(y)))
        and not abs(math.remainder(heading - pose[2], math.tau)) > within
        for (x, y, heading), pose in zip(asked, reached, strict=True)
    )


def listed(poses: list[Pose]) -> str:
    return ", ".join(str(pose[:2] if math.isnan(pose[2]) else pose) for pose in poses)


def as_hints(hints: Any) -> tuple[int, int, float, float]:
    """What `search_hints` returned: a dict with any of `mode`, `side` and `right`."""
    if isinstance(hints, dict) and hints.keys() <= {"mode", "side", "right"}:
        mode, side = hints.get("mode", SEARCHING), hints.get("side", 0)
        x, y = as_point(hints.get("right", (1, 0)), "search_hints")
        if mode in range(MODES) and side in (-1, 0, 1) and (size := math.hypot(x, y)):
            return int(mode), int(side), x / size, y / size
    wanted = f"a dict with a mode from 0 to {MODES - 1}, a side from -1 to 1, or a direction, right"
    raise Crash("BadReturn", "search_hints()", f"{reprlib.repr(hints)} is not {wanted}")


def as_margin(value: Any, method: str) -> float:
    if isinstance(value, bool | np.bool_):
        return 1.0 if value else -1.0
    if not isinstance(value, numbers.Real) or math.isnan(value):
        raise InputError(f"{method} must return a number, True, False or None, not {reprlib.repr(value)}")
    return float(value)

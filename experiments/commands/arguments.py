"""Checks that the commands share, of what a program passes them."""

import contextlib
import math
import operator
from typing import Any

from arena.errors import InputError


def whole_number(value: Any, name: str, least: int, most: float) -> int:
    with contextlib.suppress(TypeError):
        if least <= operator.index(value) <= most:
            return operator.index(value)
    span = f"{least} or more" if most == math.inf else f"from {least} to {most}"
    raise InputError(f"{name} must be a whole number, {span}, not {value!r:.60}")

"""Quantities as people type and read them, such as 0.5m/s.

Inside, lengths are in steps and times in rounds.
"""

from __future__ import annotations

import math
import re
from typing import Any, Literal, NamedTuple

from arena.errors import InputError
from arena.system.text import counted, exact

Dimension = Literal["length", "time", "speed", "angle", "turn"]

_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "in": 0.0254}
_TIMES = {"s": 1.0, "sec": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0}
_ANGLES = {"deg": math.pi / 180, "\u00b0": math.pi / 180, "rad": 1.0}
_UNITS: dict[Dimension, dict[str, float]] = {
    "length": _LENGTHS,
    "time": _TIMES,
    "speed": {f"{a}/{b}": _LENGTHS[a] / _TIMES[b] for a in _LENGTHS for b in _TIMES},
    "angle": _ANGLES,
    "turn": {f"{a}/{b}": _ANGLES[a] / _TIMES[b] for a in _ANGLES for b in _TIMES},
}
_EXAMPLES = {"length": "8m", "time": "10min", "speed": "0.5m/s", "angle": "90deg", "turn": "60deg/s"}
_QUANTITY = re.compile(r"\s*([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?))\s*(.*?)\s*", re.I)


def _split(value: Any) -> tuple[Any, str]:
    """A number and its unit, which may be empty. What is no quantity comes back as it is."""
    match = _QUANTITY.fullmatch(value) if isinstance(value, str) and len(value) < 100 else None
    return (float(match[1]), match[2].replace(" ", "")) if match else (value, "")


def dimension_of(quantity: str) -> Dimension:
    """What a quantity measures, by its unit. One without a known unit is taken for a length."""
    return next((dimension for dimension, units in _UNITS.items() if _split(quantity)[1] in units), "length")


def in_si(value: Any, dimension: Dimension, name: str) -> float:
    """A quantity with its unit, in metres, seconds and radians."""
    number, unit = _split(value)
    if unit not in _UNITS[dimension]:
        kind = "rate of turn" if dimension == "turn" else dimension
        fault = f"{unit!r:.20} is no unit of {kind}" if unit else "it has no unit"
        raise InputError(f"{name} {value!s:.40}: {fault}; write it like {_EXAMPLES[dimension]}")
    return float(number * _UNITS[dimension][unit])


class Units(NamedTuple):
    """What a step and a round stand for. Without `--speed` they stand for themselves, and `step` is None."""

    step: float | None = None  # metres
    round: float = 1.0  # seconds

    def read(self, value: Any, dimension: Dimension, name: str) -> Any:
        """A quantity in steps, rounds and radians. What is no number is left for its rule to refuse."""
        number, unit = _split(value)
        if number == math.inf and not unit:
            return number
        if dimension == "turn" and self.step is None and unit.removesuffix("/round") in ("", *_ANGLES):
            return in_si(str(value).removesuffix("/round"), "angle", name)
        if dimension == "angle":
            return in_si(value, dimension, name)
        if self.step is not None:
            # Twelve digits keep 0.3m at 0.1m a step from being a hair under 3.
            return float(f"{in_si(value, dimension, name) / self._size(dimension):.12g}")
        if unit:
            raise InputError(f"{name} {value!s:.40} has a unit, which needs --speed, such as --speed 0.5m/s")
        return number

    def _size(self, dimension: Dimension) -> float:
        step = self.step or 1.0
        sizes = {"length": step, "time": self.round, "speed": step / self.round, "turn": 1 / self.round}
        return sizes[dimension]

    def text(self, value: float, dimension: Dimension) -> str:
        """The value of a rule, as it could be typed again."""
        if dimension == "angle":
            return f"{math.degrees(value):.6g} deg"
        if dimension == "turn":
            return f"{math.degrees(value) / self.round:.6g} deg{'/s' if self.step else ' a round'}"
        if dimension == "time":
            return self.duration(value)
        unit = "m" if dimension == "length" else "m/s"
        return exact(value) if self.step is None else f"{value * self._size(dimension):.6g} {unit}"

    def duration(self, rounds: float) -> str:
        """Such as "4 min 10 s", or "250 rounds"."""
        if self.step is None:
            return counted(int(rounds), "round")
        minutes, seconds = divmod(round(rounds * self.round, 6), 60)
        parts = ((minutes // 60, "h"), (minutes % 60, "min"), (seconds, "s"))
        return " ".join(f"{count:g} {unit}" for count, unit in parts if count) or "0 s"

    def length(self, steps: float) -> str:
        return f"{steps:,.4g}" if self.step is None else f"{round(steps * self.step, 2):,g} m"

    def area(self, squares: float) -> str:
        return f"{squares:,.6g}" if self.step is None else f"{round(squares * self.step**2, 1):,g} m\u00b2"

    def place(self, point: Any, places: int = 2) -> str:
        """A point of the scaled map, in metres if there are any."""
        size, unit = self.step or 1.0, " m" * bool(self.step)
        return "({:.12g}{unit}, {:.12g}{unit})".format(
            *(round(v * size, places) + 0.0 for v in point[:2]), unit=unit
        )

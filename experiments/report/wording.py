"""The places, lengths and times of a game, in the user's units."""

from __future__ import annotations

from arena.system.text import number
from arena.trace import Trace


def place(trace: Trace, point: complex, places: int = 2) -> str:
    """A local point. In metres it is given to the millimetre at most."""
    return trace.rules.units.place(
        trace.polygon.to_input(point), min(places, 3) if trace.rules.speed else places
    )


def distance(trace: Trace, steps: float, digits: int | None = None) -> str:
    """Such as "0.25 m", or a bare number of steps."""
    step = trace.rules.units.step
    value = steps * (step or 1.0)
    return (number(value) if digits is None else f"{value:.{digits}g}") + " m" * bool(step)


def when(trace: Trace, round_: int) -> str:
    """Such as "after 4 min 10 s", or "in round 250"."""
    return f"after {trace.rules.units.duration(round_)}" if trace.rules.speed else f"in round {round_:,}"


def robot_name(trace: Trace, robot: int) -> str:
    return f"robot {robot + 1}" if len(trace.partner_paths) else "she"

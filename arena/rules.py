"""The constants of the game, and the rules that a user may choose."""

import math
import numbers
from dataclasses import asdict, dataclass
from enum import IntEnum
from typing import Any

from arena.errors import InputError

# The one tolerance. A point this near the polygon is inside it, a sight line may cut a corner this deep, and
# a length or a claim's margin may be out by this much.
TOLERANCE = 1e-9

# Her longest move, which is the unit of length.
STEP = 1.0

# Below this, the tolerance is no longer small beside a capture radius, a speed or a sight range.
MIN_LENGTH = 1e-3
MAX_SPEED = 1000.0


@dataclass(frozen=True)
class Rules:
    """What a user may choose about the game. The defaults are the paper's.

    Attributes:
        capture_radius: she captures him when he is this near and in sight.
        evader_speed: his longest move. Hers is 1.
        sight_range: how far she sees, or None for no limit. Infinity becomes None.
    """

    capture_radius: float = 1.0
    evader_speed: float = STEP
    sight_range: float | None = None

    def __post_init__(self) -> None:
        self._settle("capture_radius", 0.0, 1e300, "0 or more")
        self._settle("evader_speed", MIN_LENGTH, MAX_SPEED, f"from {MIN_LENGTH} to {MAX_SPEED:g}")
        if isinstance(self.sight_range, numbers.Real) and self.sight_range == math.inf:
            object.__setattr__(self, "sight_range", None)
        if self.sight_range is not None:
            self._settle("sight_range", MIN_LENGTH, 1e300, f"{MIN_LENGTH} or more")

    def _settle(self, name: str, least: float, most: float, wanted: str) -> None:
        value: Any = getattr(self, name)
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if not (is_number and least <= value <= most):
            shown = str(value) if is_number else repr(value)
            raise InputError(f"the {name.replace('_', ' ')} must be {wanted}, not {shown:.60}")
        object.__setattr__(self, name, float(value))

    @property
    def sight_limit(self) -> float:
        """The sight range as a number, which may be infinite."""
        return math.inf if self.sight_range is None else self.sight_range

    @property
    def capture_reach(self) -> float:
        """How near she must come. A capture needs sight, so a short sight range counts too."""
        return min(self.capture_radius, self.sight_limit)

    @property
    def departures(self) -> tuple[str, ...]:
        """A short phrase for his speed and her sight range, where they are not the paper's."""
        speed = [] if self.evader_speed == STEP else [f"evader speed {self.evader_speed:g}"]
        sight = [] if self.sight_range is None else [f"sight range {self.sight_range:g}"]
        return (*speed, *sight)

    def to_dict(self) -> dict[str, Any]:
        """The rules as JSON data, and as keywords for `Game`, `Trace` and the environments."""
        return asdict(self)


class Outcome(IntEnum):
    """How a game stands. Traces and reports use the lower-case name."""

    PLAYING = 0
    CAPTURED = 1
    VIOLATION = 2  # a claim broke
    EVADES = 3  # the full state repeated, so he can evade forever
    CUTOFF = 4  # the round limit, which proves nothing

"""The constants of the game."""

from enum import IntEnum

# The one tolerance. A point this near the polygon is inside it, a sight line may cut a corner this deep, and
# a length or a claim's margin may be out by this much.
TOLERANCE = 1e-9

# The longest move of either player.
STEP = 1.0


class Outcome(IntEnum):
    """How a game stands. Traces and reports use the lower-case name."""

    PLAYING = 0
    CAPTURED = 1
    VIOLATION = 2  # a claim broke
    EVADES = 3  # the full state repeated, so he can evade forever
    CUTOFF = 4  # the round limit, which proves nothing

"""What both of the paper's strategies remember: a mode, and the checkpoint that they guard."""

from enum import IntEnum
from typing import Any

import numpy as np

from pursuers.protocol import HOLDING, SEARCHING, memory_layout


class Mode(IntEnum):
    """What she is doing. In rook mode, `side` is +1 when he is above the frontier and -1 when below."""

    SEARCH = SEARCHING
    ROOK = HOLDING
    TRANSITION = 2  # descending a spoke line to change frames
    APPROACH = 3  # making for a hiding vertex or a blocking point
    CAUTIOUS = 4  # searching, while watching the earlier rook frame


def paper_layout(fields: list[Any]) -> np.dtype[np.void]:
    """`memory_layout`, with the fields that the two strategies share before a strategy's own."""
    shared = [
        ("checkpoint", "c16"),
        ("guard_up", "c16"),  # the vertical of the latest frame in which she guarded it, if hers turn
        ("corner", "c16"),  # the point that she is making for, in the mode `APPROACH`
        ("checkpoint_chain", "i2"),  # +1 on the upper chain, -1 on the lower
    ]
    return memory_layout([*shared, *fields])


# Any memory of theirs, as far as they are alike.
PAPER_MEMORY = paper_layout([])

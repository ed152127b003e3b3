"""The branches of the paper's strategies, which campaigns count and searches try to reach."""

from enum import IntEnum


class Branch(IntEnum):
    """A bit of a turn's `branches` mask. The monotone strategy takes those up to `ROOK_CROSSING`."""

    SEARCH_LEVEL = 0
    SEARCH_FLOOR = 1
    SEARCH_CEILING = 2
    SEARCH_VERTEX_STOP = 3
    SEARCH_EVADER_STOP = 4
    SEARCH_STRIKE = 5
    ROOK_UPPER = 6
    ROOK_LOWER = 7
    ROOK_STRIKE = 8
    ROOK_ADVANCE = 9
    ROOK_RUN_RIGHT = 10
    ROOK_RUN_LEFT = 11
    ROOK_ALONG_SIGHT = 12
    SEARCH_ALONG_SPOKE = 13
    SEARCH_HOLD = 14
    SEARCH_STEP_BACK = 15
    ROOK_HIDDEN = 16
    ESCAPE_SEEN = 17
    ESCAPE_HIDDEN = 18
    ROOK_CROSSING = 19

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


MONOTONE_BRANCHES = tuple(branch.label for branch in Branch if branch <= Branch.ROOK_CROSSING)

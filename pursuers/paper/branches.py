"""The branches of the paper's strategies, which campaigns count and searches try to reach."""

from enum import IntEnum


class Branch(IntEnum):
    """A bit of a turn's `branches` mask. The monotone strategy takes those up to `ROOK_HIDDEN`."""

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
    ESCAPE_SEEN = 16
    ESCAPE_HIDDEN = 17
    ROOK_CROSSING = 18
    ROOK_HIDDEN = 19

    # Algorithms 5 and 6. The guards are the cases of Definition 3.0.3.
    TRANSITION_DESCEND = 20
    TRANSITION_OLD_FRAME = 21
    TRANSITION_NEW_FRAME = 22
    TRANSITION_SIGHT_FRAME = 23
    GUARD_CHECKPOINT = 24
    GUARD_FLOOR = 25
    GUARD_LOWER_VERTEX = 26
    GUARD_AUXILIARY = 27

    # Algorithms 7 to 9.
    HIDING_UPPER_LEFT = 28
    HIDING_UPPER_RIGHT = 29
    HIDING_LOWER_LEFT = 30
    HIDING_LOWER_RIGHT = 31
    HIDING_EITHER_CHAIN = 32
    BLOCKING_UPPER_LEFT = 33
    BLOCKING_UPPER_RIGHT = 34
    BLOCKING_LOWER_LEFT = 35
    BLOCKING_LOWER_RIGHT = 36
    OVERHANG = 37
    APPROACH = 38
    APPROACH_REAPPEARS = 39
    CAUTIOUS_SWEEP = 40
    CAUTIOUS_SEARCH = 41
    CAUTIOUS_RETURN = 42
    CAUTIOUS_NEW_FRAME = 43
    RECOVER_UPPER_CHUTE = 44
    RECOVER_LOWER_CHUTE = 45
    LOOK_BEHIND = 46
    SEARCH_SIGHT_FRAME = 47
    ROOK_NARROW = 48
    RECOVER_BEHIND_SWEEP = 49
    ROOK_TURNS_OVER = 50
    GOAL_BELOW = 51

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


MONOTONE_BRANCHES = tuple(branch.label for branch in Branch if branch <= Branch.ROOK_HIDDEN)
SCALLOP_BRANCHES = tuple(branch.label for branch in Branch)

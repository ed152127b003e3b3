"""The switches of the paper's strategies. docs/paper/errata.md explains each."""

from enum import IntEnum


class Repair(IntEnum):
    """A bit of the chart's `repairs` mask. The name that users see is in lower case, with hyphens."""

    # Both families.
    STEP_BACK = 0
    NO_STALL = 1
    PROOF_STEP = 2
    STRAIGHT_AT_HIM = 3
    HIDDEN_ESCAPE = 4
    HIDDEN_CROSSING = 5

    # The scallop strategy only.
    LOOK_AHEAD = 6
    POCKET_MOUTH = 7
    LOWER_BLOCKING = 8
    OVERHANG = 9
    NARROW_FRONTIER = 10

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


MONOTONE_REPAIRS = tuple(repair for repair in Repair if repair < Repair.LOOK_AHEAD)
SCALLOP_REPAIRS = tuple(Repair)

# These mend nothing that the paper prints and draws. They are the kindest way to run what it leaves open, so
# the `-literal` strategies have them too. Switching one off shows what it is for.
READINGS = (
    Repair.HIDDEN_ESCAPE,
    Repair.HIDDEN_CROSSING,
    Repair.POCKET_MOUTH,
    Repair.OVERHANG,
    Repair.NARROW_FRONTIER,
)

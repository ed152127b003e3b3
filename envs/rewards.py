"""The two rewards, which environments pay and training adds up."""

from enum import IntEnum

from arena.errors import InputError
from arena.rules import Outcome
from arena.system.jit import Record, inlined, lowest_bit, struct
from pursuers.claims import MAX_CLAIMS

# How far below 1, down to 0, each claim's margin has been in this episode.
PRESSURE = struct([("claims", "f8", (MAX_CLAIMS,))])


class Objective(IntEnum):
    TIME = 0
    CLAIMS = 1

    @classmethod
    def named(cls, name: str) -> "Objective":
        if name not in ("time", "claims"):
            raise InputError(f"unknown objective {name!r}: choose time or claims")
        return cls[name.upper()]


@inlined
def clear_pressure(pressure: Record) -> None:
    for claim in range(MAX_CLAIMS):
        pressure.claims[claim] = 0.0


@inlined
def has_won(state: Record) -> bool:
    """Whether he evades forever or has broken a claim."""
    return bool(state.outcome == Outcome.VIOLATION or state.outcome == Outcome.EVADES)


@inlined
def time_return(state: Record, limit: int) -> float:
    """What a game of at most `limit` rounds has earned: its length, or for a win one more than the limit."""
    return float(limit + 1 if has_won(state) else state.round)


@inlined
def time_reward(state: Record, limit: int) -> float:
    """For the round just played: 1, or for a win all the rest of its return.

    A win is thus paid no less than any other game, and no later, so no discount can put it behind one.
    """
    return float(time_return(state, limit) - (state.round - 1))


@inlined
def claims_reward(game: Record, state: Record, pressure: Record) -> float:
    """For the round just played: 1 if a claim broke, and up to 1 an episode for new least margins."""
    reward = 1.0 if has_won(state) else 0.0
    checked = game.tally.checked & game.enforced
    while checked:
        claim = lowest_bit(checked)
        checked &= checked - 1
        now = min(1.0, 1.0 - game.tally.margins[claim])
        if now > pressure.claims[claim]:
            reward += (now - pressure.claims[claim]) / MAX_CLAIMS
            pressure.claims[claim] = now
    return reward

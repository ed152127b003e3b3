"""What the game needs from a pursuer, whether built in or plugged in.

A pursuer is a routine `move(chart, memory, turn)`. The chart is what she worked out from the map, the memory
is all that she carries from round to round, and the turn is what she sees. Nothing else reaches her.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TYPE_CHECKING, Any

import numpy as np

from arena.rules import MAX_ROBOTS, RULES, Rules
from arena.system.jit import Record, inlined, item_reader, mix, new_record, struct
from pursuers.claims import Claim

if TYPE_CHECKING:
    from arena.polygon import Polygon
    from pursuers.evidence import Evidence, SecondChecks


class Trouble(IntEnum):
    """What went wrong in a call to `move`."""

    NONE = 0
    CRASH = 1  # a finding against her: `no-crash`
    ABORT = 2  # the run cannot go on; `Binding.raise_pending` says why


# Hints, which any pursuer may give in her memory. Searches and observations read them, and no rule does.
_SHARED = [
    ("right", "c16"),  # the unit axes of the frame that she thinks in. His likeliest moves run along them
    ("up", "c16"),
    ("mode", "i4"),  # what she is doing, as a number below `MODES`. States in two modes are never merged
    ("side", "i4"),  # -1, 0 or 1: tells apart the mirror images of a mode
    ("token", "i8"),  # no hint: it stands for memory that is kept elsewhere, as a Python plug-in's is
]
MEMORY = struct([*_SHARED, ("own", [("words", "i8", (31,))])])

MODES = 5
SEARCHING = 0  # she has no lead on him. A pursuer who gives no hints stays in this mode
HOLDING = 1  # she holds a line along `right`, and gains only by moving it along `up`


def memory_layout(fields: list[Any]) -> np.dtype[np.void]:
    """`MEMORY` as one strategy's routines see it: the shared fields, and hers in the place of `own`."""
    used = struct([*_SHARED, *fields]).itemsize
    if used > MEMORY.itemsize:
        raise ValueError(f"these fields need {used - MEMORY.itemsize} bytes more than a memory has")
    spare = [("spare", [("words", "i8", ((MEMORY.itemsize - used) // 8,))])] if used < MEMORY.itemsize else []
    return struct([*_SHARED, *fields, *spare])


def new_memory(layout: np.dtype[np.void], **fields: Any) -> Record:
    """A `MEMORY` record with these fields of a strategy's own layout set."""
    return new_record(layout, **fields).base.view(MEMORY)[0]


# What a robot is told of itself, and her answer for it. A heading of NaN turns it toward its way of travel.
_ORDER = [("position", "c16"), ("cell", "i8"), ("heading", "f8"), ("target", "c16"), ("target_heading", "f8")]
ORDER = struct(_ORDER)

# A position that she did not see is NaN, and its cell is NOWHERE.
TURN = struct(
    [
        *_ORDER,  # for the first robot
        ("evader", "c16"),  # after his move
        ("evader_before", "c16"),  # after her previous move
        ("evader_cell", "i8"),
        ("before_cell", "i8"),
        ("branches", "i8"),  # her report: bit i is set when she took `Strategy.branches[i]`
        ("trouble", "i8"),
        ("draw", "i8"),  # for a randomised pursuer: 64 random bits, new in each round
        ("used", "i8"),
        ("partners", ORDER, (MAX_ROBOTS - 1,)),  # for the other robots
    ]
)
order_of = item_reader(TURN)

MAX_BRANCHES = 63

# Given where she stands, two numbers for the kind of state that her memory is in, which name no place. The
# digest may have thousands of values, and the outline should have tens.
TRAITS = struct([("position", "c16"), ("digest", "i8"), ("outline", "i8")])


@inlined
def took(turn: Record, branch: int) -> None:
    """Report a branch of the strategy, for the coverage counts."""
    turn.branches |= 1 << (branch + 0)  # adding 0 turns an enum member into its number


@inlined
def draw_of(luck: int, number: int) -> int:
    """The 64 random bits that have this number in a stream. They do not give `luck` away."""
    key = mix(mix(mix(0, luck), 0), 0)
    # `mix` can be undone, but not once its input is folded into its output.
    return mix(mix(mix(mix(key, number), 0), key), 0) ^ key


@inlined
def uniform(turn: Record) -> float:
    """Her next random number of this round, from 0 up to 1."""
    turn.draw = draw_of(turn.draw, 0)
    return float((turn.draw & (2**53 - 1)) / 2**53)


@dataclass
class Binding:
    """A strategy made ready for one polygon and set of rules. It owns whatever its addresses point to.

    Attributes:
        start: the first position of her first robot.
        memory: her first `MEMORY` record.
        move: address of the routine `move(chart, memory, turn)`.
        chart: address of the record passed to it.
        check: address of the routine `check(facts, round, memory, ledger, tally)` for her claims, or 0.
        facts: address of the record passed to that. It is not hers, so a fault in her chart is noticed.
        bound: the most rounds that her claims allow, if they set a limit.
        partners: the first positions of her other robots.
        headings: the first heading of each robot, if she gives any. Otherwise they are 0.
        describe: address of a routine `describe(facts, memory, traits)` that fills a `TRAITS`, or 0. It is a
            hint: the polygon search seeks the kinds of state that it has seldom met.
    """

    start: complex
    memory: Record
    move: int
    chart: int = 0
    check: int = 0
    facts: int = 0
    bound: float | None = None
    owned: list[Any] = field(default_factory=list)
    partners: tuple[complex, ...] = ()
    headings: tuple[float, ...] = ()
    describe: int = 0

    def raise_pending(self) -> None:
        """Raise the error behind a `Trouble.ABORT`, if there was one."""

    def explain(self, claim: str) -> dict[str, Any]:
        """Extra fields, such as a traceback, for the violation that the latest round ended in."""
        return {}


class Strategy(ABC):
    """A pursuer before she is given a polygon. Instances pickle, so that workers can be sent them.

    Attributes:
        name: as given to `--pursuer` and written in traces.
        family: "monotone" or "scallop" when she plays only that family; None for any polygon.
        obstacles: False when she needs a polygon without obstacles. No polygon of a family has any.
        full_sight: whether she is told his position even when he is hidden.
        claims: her own claims. Those that every pursuer is held to come before them in a game.
        branches: the names of the branches that she reports.
        compiled: False when her moves run as plain Python, so that budgets can be smaller.
        covers: the rules that she can play by. She refuses any other by name.
        own_map: True when she is made for one map, so that it must not be shrunk.
        randomised: True when her moves depend on `turn.draw`. Her memory must hold no generator.
    """

    name: str
    family: str | None = None
    obstacles: bool = True
    full_sight: bool = False
    claims: tuple[Claim, ...] = ()
    branches: tuple[str, ...] = ()
    compiled: bool = True
    covers: tuple[str, ...] = tuple(RULES)
    own_map: bool = False
    randomised: bool = False

    @abstractmethod
    def bind(self, polygon: Polygon, rules: Rules) -> Binding:
        """Prepare to play. Raises `InputError` for a polygon outside her family."""

    def second_checks(self, evidence: Evidence) -> SecondChecks:
        """The referee's check of each of her own claims, by name. One that has none is never confirmed."""
        return {}

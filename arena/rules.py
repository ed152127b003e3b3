"""The constants of the game, and the rules that a user may choose."""

from __future__ import annotations

import difflib
import math
import numbers
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from enum import IntEnum
from typing import Any, NamedTuple

from arena.errors import InputError
from arena.system.text import exact

# The one tolerance. A point this near the polygon is inside it, a sight line may cut a corner this deep, and
# a length or a claim's margin may be out by this much.
TOLERANCE = 1e-9

# Her longest move, which is the unit of length.
STEP = 1.0

# Below this, the tolerance is no longer small beside a capture radius, a speed or a sight range.
MIN_LENGTH = 1e-3
MAX_SPEED = 1000.0


class Rule(NamedTuple):
    """How a field of `Rules` is checked and offered to the user.

    Attributes:
        check: takes a value or its text and the rule's name in words. Returns the value, or raises.
        metavar, help: for its option.
    """

    check: Callable[[Any, str], Any]
    metavar: str
    help: str


def _number(least: float, most: float = 1e300, unlimited: bool = False) -> Callable[[Any, str], float | None]:
    """A check for a number in a range. If it may be `unlimited`, that is None, and infinity becomes None."""
    wanted = f"{least:g} or more" if most == 1e300 else f"from {least:g} to {most:g}"

    def check(value: Any, name: str) -> float | None:
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if unlimited and (value is None or (is_number and value == math.inf)):
            return None
        if not (is_number and least <= value <= most):
            raise InputError(
                f"the {name} must be {wanted}, not {str(value) if is_number else repr(value):.60}"
            )
        return float(value)

    return check


def _rule(default: Any, check: Callable[[Any, str], Any], metavar: str, text: str) -> Any:
    return field(default=default, metadata={"rule": Rule(check, metavar, text)})


@dataclass(frozen=True)
class Rules:
    """What a user may choose about the game. The defaults are the paper's.

    A rule is declared here and nowhere else. Its keyword, option, campaign key and JSON field follow.

    >>> Rules.given(evader_speed=0.5).departures
    ('evader speed 0.5',)
    """

    capture_radius: float = _rule(
        1.0, _number(0), "R", "She captures him this near, in sight. By default, 1."
    )
    evader_speed: float = _rule(
        STEP, _number(MIN_LENGTH, MAX_SPEED), "V", "His longest move. By default 1, as hers is."
    )
    sight_range: float | None = _rule(
        None, _number(MIN_LENGTH, unlimited=True), "D", "How far she sees. By default, without limit."
    )

    def __post_init__(self) -> None:
        for name, rule in RULES.items():
            object.__setattr__(self, name, rule.check(getattr(self, name), name.replace("_", " ")))

    @classmethod
    def given(cls, rules: Rules | None = None, **keywords: Any) -> Rules:
        """What a public call's keywords stand for. They amend `rules`, and None leaves a rule as it is."""
        _refuse_unknown(keywords)
        chosen = {name: _read(value) for name, value in keywords.items() if value is not None}
        return replace(rules or cls(), **chosen)

    @classmethod
    def from_dict(cls, data: Any) -> Rules:
        """What `to_dict` wrote. An unknown rule is refused, as ignoring it would change the game."""
        if not isinstance(data, Mapping):
            raise InputError(f"the rules must be an object, not {data!r:.60}")
        _refuse_unknown(data)
        return cls(**data)

    def to_dict(self) -> dict[str, Any]:
        """The rules as JSON data: those of `BASIC`, and any other that is not at its default."""
        return {name: getattr(self, name) for name in BASIC} | self.changed

    @property
    def changed(self) -> dict[str, Any]:
        """The rules that are not at their defaults."""
        return {one.name: value for one in fields(self) if (value := getattr(self, one.name)) != one.default}

    @property
    def basic(self) -> bool:
        """Whether no rule but those of `BASIC` is changed."""
        return self.changed.keys() <= set(BASIC)

    def require_only(self, covered: Collection[str], who: str) -> None:
        """Refuse by name a changed rule that some part of Outrook does not cover."""
        if others := [option_of(name) for name in self.changed if name not in covered]:
            raise InputError(f"{who} does not cover {', '.join(others)}")

    def phrase(self, name: str) -> str:
        """One rule in words, such as "evader speed 0.5"."""
        value = getattr(self, name)
        shown = "unlimited" if value is None else exact(value) if isinstance(value, float) else value
        return f"{name.replace('_', ' ')} {shown}"

    def __str__(self) -> str:
        return ", ".join(map(self.phrase, self.to_dict()))

    @property
    def departures(self) -> tuple[str, ...]:
        """A phrase for each rule that is not the paper's. The paper allows any capture radius."""
        return tuple(self.phrase(name) for name in self.changed if name != "capture_radius")

    @property
    def sight_limit(self) -> float:
        """The sight range as a number, which may be infinite."""
        return math.inf if self.sight_range is None else self.sight_range

    @property
    def capture_reach(self) -> float:
        """How near she must come. A capture needs sight, so a short sight range counts too."""
        return min(self.capture_radius, self.sight_limit)


RULES: dict[str, Rule] = {one.name: one.metadata["rule"] for one in fields(Rules)}
# The rules that every stored file gives, and that the game solver and the best response cover.
BASIC = ("capture_radius", "evader_speed", "sight_range")


def option_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _refuse_unknown(names: Collection[Any]) -> None:
    for name in names:
        if name not in RULES:
            close = difflib.get_close_matches(str(name), RULES, 1)
            hint = f"did you mean {close[0]}?" if close else f"the rules are {', '.join(RULES)}"
            raise InputError(f"unknown keyword or rule {name!r}: {hint}")


def _read(value: Any) -> Any:
    """A number for the text of one, as the command line gives it. Anything else is left to its rule."""
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value


class Outcome(IntEnum):
    """How a game stands. Traces and reports use the lower-case name."""

    PLAYING = 0
    CAPTURED = 1
    VIOLATION = 2  # a claim broke
    EVADES = 3  # the full state repeated, so he can evade forever
    CUTOFF = 4  # the round limit, which proves nothing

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
from arena.units import Dimension, Units, in_si

# The one tolerance. A point this near the polygon is inside it, a sight line may cut a corner this deep, and
# a length or a claim's margin may be out by this much.
TOLERANCE = 1e-9

# Her longest move, which is the unit of length.
STEP = 1.0

# Below this, the tolerance is no longer small beside a capture radius, a speed or a sight range.
MIN_LENGTH = 1e-3
MAX_SPEED = 1000.0
MAX_ROBOTS = 16


class Rule(NamedTuple):
    """How a field of `Rules` is checked and offered to the user.

    Attributes:
        check: takes a value and the rule's name in words. Returns the value, or raises.
        metavar, help: for its option.
        dimension: what it measures, if the user may give it with a unit.
    """

    check: Callable[[Any, str], Any]
    metavar: str
    help: str
    dimension: Dimension | None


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


def _radius(value: Any, name: str) -> float | None:
    return 0.0 if _number(0)(value, name) == 0 else _number(MIN_LENGTH, 1e6)(value, name)


def _goal(value: Any, name: str) -> str:
    if value not in ("capture", "detect"):
        raise InputError(f"the {name} must be capture or detect, not {value!r:.60}")
    return str(value)


def _rounds(value: Any, name: str) -> int | None:
    """She must see him by the deadline, so a part of a round does not count."""
    rounds = _number(1, 2e9, unlimited=True)(value, f"{name}, in rounds,")
    return None if rounds is None else math.floor(rounds)


def _view(value: Any, name: str) -> float | None:
    angle = _number(MIN_LENGTH, math.tau + TOLERANCE, unlimited=True)(value, f"{name}, in radians,")
    return None if angle is None or angle >= math.tau - TOLERANCE else angle


def _rule(
    default: Any,
    check: Callable[[Any, str], Any],
    metavar: str,
    text: str,
    dimension: Dimension | None = None,
) -> Any:
    return field(default=default, metadata={"rule": Rule(check, metavar, text, dimension)})


@dataclass(frozen=True)
class Rules:
    """What a user may choose about the game. The defaults are the paper's.

    A rule is declared here and nowhere else. Its keyword, option, campaign key and JSON field follow. The
    fields are in steps, rounds and radians, but for the last three, which say what those stand for in metres
    and seconds. `given` takes what users type.

    >>> rules = Rules.given(speed="0.5m/s", sight_range="8m")
    >>> rules.sight_range, rules.departures
    (16.0, ('sight range 8 m',))
    """

    capture_radius: float = _rule(
        1.0, _number(0), "R", "She captures him this near, in sight. By default, one step.", "length"
    )
    evader_speed: float = _rule(
        STEP, _number(MIN_LENGTH, MAX_SPEED), "V", "How fast he is. By default, as fast as she is.", "speed"
    )
    sight_range: float | None = _rule(
        None,
        _number(MIN_LENGTH, unlimited=True),
        "D",
        "How far she sees. By default, without limit.",
        "length",
    )
    goal: str = _rule("capture", _goal, "capture|detect", "With detect, seeing him ends the game.")
    deadline: int | None = _rule(
        None, _rounds, "T", "It is a finding if he is still free after this.", "time"
    )
    body_radius: float = _rule(0.0, _radius, "R", "Each robot's centre keeps this far from walls.", "length")
    evader_radius: float = _rule(0.0, _radius, "R", "So does his, and any part of him can be seen.", "length")
    field_of_view: float | None = _rule(
        None, _view, "ANGLE", "Such as 90deg. By default, all round.", "angle"
    )
    turn_rate: float | None = _rule(
        None, _number(1e-6, unlimited=True), "RATE", "Such as 60deg/s. By default, without limit.", "turn"
    )
    speed: float | None = _rule(
        None,
        _number(1e-9, 1e9, unlimited=True),
        "V",
        "Hers, such as 0.5m/s. Every rule then needs its unit.",
        "speed",
    )
    round: float = _rule(
        1.0, _number(1e-9, 1e9), "T", "With --speed: a round's time. By default, 1s.", "time"
    )
    map_unit: float = _rule(
        1.0, _number(1e-9, 1e9), "L", "With --speed: the map's unit. By default, 1m.", "length"
    )

    def __post_init__(self) -> None:
        for name, rule in RULES.items():
            object.__setattr__(self, name, rule.check(getattr(self, name), name.replace("_", " ")))
        if self.speed is None and (self.round, self.map_unit) != (1, 1):
            raise InputError("--round and --map-unit need --speed, such as --speed 0.5m/s")

    @classmethod
    def given(cls, rules: Rules | None = None, **keywords: Any) -> Rules:
        """What a public call's keywords stand for. They amend `rules`, and None leaves a rule as it is."""
        _refuse_unknown(keywords)
        chosen = {name: value for name, value in keywords.items() if value is not None}
        scale = {
            name: in_si(chosen.pop(name), _measure(name), option_of(name)) for name in UNITS if name in chosen
        }
        rules = replace(rules or cls(), **scale)  # type: ignore[arg-type]
        for name in chosen:
            if RULES[name].dimension is not None:
                chosen[name] = rules.units.read(chosen[name], _measure(name), option_of(name))
        return replace(rules, **chosen)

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
        if others := [option_of(name) for name in self.changed if name not in (*covered, *UNITS)]:
            raise InputError(f"{who} does not cover {', '.join(others)}")

    def phrase(self, name: str) -> str:
        """One rule in words, such as "evader speed 0.5"."""
        value = getattr(self, name)
        if value is not None and RULES[name].dimension is not None:
            value = (Units(1.0) if name in UNITS else self.units).text(value, _measure(name))
        shown = "unlimited" if value is None else exact(value) if isinstance(value, float) else value
        return f"{name.replace('_', ' ')} {shown}"

    def __str__(self) -> str:
        idle = {"capture_radius"} if self.goal == "detect" else ()
        names = sorted(
            (name for name in self.to_dict() if name not in idle), key=lambda name: name not in UNITS
        )
        return ", ".join(map(self.phrase, names))

    @property
    def departures(self) -> tuple[str, ...]:
        """A phrase for each rule that is not the paper's. The paper allows any capture radius."""
        return tuple(self.phrase(name) for name in self.changed if name not in ("capture_radius", *UNITS))

    @property
    def units(self) -> Units:
        return Units(self.speed and self.speed * self.round, self.round)

    @property
    def scale(self) -> float | None:
        """The steps in one unit of the map, if `speed` sets that."""
        return self.speed and self.map_unit / (self.speed * self.round)

    @property
    def sight_limit(self) -> float:
        """The sight range as a number, which may be infinite."""
        return math.inf if self.sight_range is None else self.sight_range

    @property
    def capture_reach(self) -> float:
        """How near she must come. A capture needs sight, so a short sight range counts too."""
        return min(self.capture_radius, self.sight_limit + self.evader_radius)


RULES: dict[str, Rule] = {one.name: one.metadata["rule"] for one in fields(Rules)}
# The rules that every stored file gives, and that the game solver and the best response cover.
BASIC = ("capture_radius", "evader_speed", "sight_range")
# These change no game: they say what its steps and rounds stand for.
UNITS = ("speed", "round", "map_unit")


def option_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _refuse_unknown(names: Collection[Any]) -> None:
    for name in names:
        if name not in RULES:
            close = difflib.get_close_matches(str(name), RULES, 1)
            hint = f"did you mean {close[0]}?" if close else f"the rules are {', '.join(RULES)}"
            raise InputError(f"unknown keyword or rule {name!r}: {hint}")


def _measure(name: str) -> Dimension:
    dimension = RULES[name].dimension
    assert dimension is not None
    return dimension


class Outcome(IntEnum):
    """How a game stands. Traces and reports use the lower-case name."""

    PLAYING = 0
    CAPTURED = 1  # or seen, if that is her goal
    VIOLATION = 2  # a claim broke
    EVADES = 3  # the full state repeated, so he can evade forever
    CUTOFF = 4  # the round limit, which proves nothing

"""Pursuers by name."""

from __future__ import annotations

import ast
import difflib
import os
import re
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any

from arena.errors import InputError
from arena.families import in_family, monotone_axis, scallop_center
from arena.polygon import Polygon
from arena.rules import Rules
from pursuers.protocol import Strategy

# name -> "module:Class". Modules are imported on use, as each loads compiled code.
PURSUERS = {
    "monotone": "pursuers.paper.monotone.strategy:Monotone",
    "scallop": "pursuers.paper.scallop.strategy:Scallop",
    "chaser": "pursuers.baselines.chaser:Chaser",
    "lion": "pursuers.baselines.lion:Lion",
    "random-patrol": "pursuers.baselines.random_patrol:RandomPatrol",
    "solved": "pursuers.solved.strategy:Solved",
}
LOW_EFFORT = 0.05  # of `solved-low`, which is for campaigns over many maps
PAPER_FAMILIES = ("monotone", "scallop")


def pursuer_names() -> list[str]:
    return [*PURSUERS, "solved-low", *(f"{family}-literal" for family in PAPER_FAMILIES)]


def _load(name: str) -> Any:
    module, attribute = PURSUERS[name].split(":")
    factory: Callable[..., Strategy] = getattr(import_module(module), attribute)
    return factory


def split_plugin(name: str) -> tuple[str, str] | None:
    """The file and the class of a name of the form FILE.py:Class, or None for any other name."""
    if name.lower().endswith(".py"):
        return name, ""
    match = re.fullmatch(r"(.*?\.py):([^:/\\(]*(?:\(.*)?)", name, re.IGNORECASE | re.DOTALL)
    return (match[1], match[2]) if match else None


def is_route_file(name: str) -> bool:
    """Whether a name is that of a route file, which is data: playing it runs nothing."""
    return name.lower().endswith((".csv", ".tsv")) and not split_plugin(name)


def is_users(name: str) -> bool:
    """Whether she is in a file that the user wrote and can mend: a plug-in or a route file."""
    return bool(split_plugin(name)) or is_route_file(name)


def relocated(name: str, place: Callable[[str], object]) -> str:
    """The name of a plug-in or a route file, with `place(file)` for its file. Any other name is kept."""
    if plugin := split_plugin(name):
        return f"{place(plugin[0])}:{plugin[1]}"
    return str(place(name)) if is_route_file(name) else name


def with_parameters(pursuer: str, parameters: Iterable[str]) -> str:
    """A plug-in's name with some NAME=VALUE added, as FILE.py:Class(NAME=VALUE).

    A value is a literal, or text.
    """
    pairs = []
    for parameter in parameters:
        name, equals, value = parameter.partition("=")
        if not (equals and name.strip().isidentifier()):
            raise InputError(f"--param must be NAME=VALUE, not {parameter!r:.60}")
        try:
            pairs.append(f"{name.strip()}={ast.literal_eval(value)!r}")
        except (SyntaxError, ValueError):
            pairs.append(f"{name.strip()}={value!r}")
    if pairs and (not split_plugin(pursuer) or pursuer.endswith(")")):
        raise InputError(
            f"--param is for a plug-in, FILE.py:Class, with no parameters in its name: not {pursuer}"
        )
    return f"{pursuer}({', '.join(pairs)})" if pairs else pursuer


def _plugin(pursuer: Any) -> Strategy:
    from pursuers.plugins.strategy import Plugin

    parts = None if isinstance(pursuer, type) else split_plugin(str(pursuer))
    return Plugin.from_file(*parts) if parts else Plugin(pursuer)


def plays(strategy: Strategy, polygon: Polygon) -> bool:
    """Whether a polygon is in her family, and has no obstacles unless she plays among them."""
    return (strategy.obstacles or not polygon.holes) and in_family(polygon, strategy.family)


def has_theorems(strategy: Strategy) -> bool:
    """Whether she is one of the paper's strategies, the only ones that its assumptions concern."""
    from pursuers.paper.strategy import PaperStrategy

    return isinstance(strategy, PaperStrategy)


def outside_theorems(strategy: Strategy, polygon: Polygon, rules: Rules) -> tuple[str, ...]:
    """A short phrase for each way in which a game is not the theorems'. None at all for other pursuers."""
    from arena.assumptions import check_assumptions

    return (*check_assumptions(polygon).failures, *rules.departures) if has_theorems(strategy) else ()


def check_obstacles(strategy: Strategy, polygon: Polygon) -> None:
    if polygon.holes and (strategy.family is not None or not strategy.obstacles):
        raise InputError(
            f"{_has_obstacles(polygon)}, and {strategy.name} plays only maps without any: "
            "name chaser or a plug-in with --pursuer"
        )


def _has_obstacles(polygon: Polygon) -> str:
    return f"{polygon.name} has {len(polygon.holes)} obstacle{'s' * (len(polygon.holes) > 1)}"


def paper_family(polygon: Polygon) -> str | None:
    """The paper's family to play a polygon as: scallop if it was given a centre, else monotone first."""
    if polygon.center is None and monotone_axis(polygon) is not None:
        return "monotone"
    return None if scallop_center(polygon) is None else "scallop"


def family_of(polygon: Polygon) -> str:
    """The family of the paper's strategy for a polygon. Raises `InputError` if it has none."""
    if family := paper_family(polygon):
        return family
    why = _has_obstacles(polygon) if polygon.holes else f"{polygon.name} is neither monotone nor a scallop"
    raise InputError(
        f"{why}, so the paper has no strategy for it: name a baseline or a plug-in with --pursuer"
    )


def find_pursuer(pursuer: Any, polygon: Polygon | None = None) -> Strategy:
    """The strategy that a name stands for.

    Besides the names of `pursuer_names`, there is `FAMILY-without-REPAIR[+REPAIR...]` for the paper's
    strategies, and `auto`: the paper's strategy for the polygon, or `solved` if there is none. A plug-in is
    `FILE.py:Class`, which runs that file, or the class itself. `FILE.csv` is a route file, and `FILE.npz` a
    certificate to play. A `Strategy` is returned as it is.
    """
    if isinstance(pursuer, Strategy):
        return pursuer
    if not isinstance(pursuer, type | str | os.PathLike):
        raise InputError(f"a pursuer is a name or a class, not an object of class {type(pursuer).__name__}")
    name = str(pursuer)
    if isinstance(pursuer, type) or split_plugin(name):
        return _plugin(pursuer)
    if is_route_file(name):
        from pursuers.routes.strategy import Routes

        return Routes(name)
    if name.lower().endswith(".npz"):
        from pursuers.solved.strategy import Certified

        return Certified(name)
    if name == "solved-low":
        return _load("solved")(LOW_EFFORT, name)
    if name == "auto":
        if polygon is None:
            raise InputError("the pursuer 'auto' needs a polygon to choose by")
        name = paper_family(polygon) or "solved"
    if name in PURSUERS:
        return _load(name)()
    family, _, variant = name.partition("-")
    if family in PAPER_FAMILIES and variant == "literal":
        return _load(family).literal()
    if family in PAPER_FAMILIES and variant.startswith("without-"):
        return _load(family)(without=variant.removeprefix("without-").split("+"))
    close = difflib.get_close_matches(name, pursuer_names(), 1)
    hint = (
        f"did you mean {close[0]}?"
        if close
        else f"choose auto, {', '.join(pursuer_names())}, FILE.py:Class, a route file, FILE.csv, "
        "or a certificate, FILE.npz"
    )
    raise InputError(f"unknown pursuer {name!r}: {hint}")

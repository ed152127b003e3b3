"""Outrook's front door: `search`, `verify`, `decide` and the other commands, as Python calls."""

import os
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"

# Editors and type checkers read these. At run time each is imported on first use, as it loads compiled code.
if TYPE_CHECKING:
    from experiments.commands.decide import decide
    from experiments.commands.estimate import estimate
    from experiments.commands.inspect import inspect_polygon
    from experiments.commands.plan import plan
    from experiments.commands.search import search
    from experiments.commands.solve import solve
    from experiments.commands.survey import survey
    from experiments.commands.verify import verify
    from experiments.results.decision import Decision
    from experiments.results.estimate import Estimate
    from experiments.results.progress import Progress
    from experiments.results.run import Run
    from experiments.results.summary import load_summary
    from experiments.results.team_plan import TeamPlan

__all__ = [
    "Decision",
    "Estimate",
    "Progress",
    "Run",
    "TeamPlan",
    "decide",
    "estimate",
    "inspect_polygon",
    "load_summary",
    "plan",
    "search",
    "solve",
    "survey",
    "verify",
]

_HOMES = {
    **{
        name: f"commands.{name}"
        for name in ("decide", "estimate", "plan", "search", "solve", "survey", "verify")
    },
    **{name: f"results.{name.lower()}" for name in ("Decision", "Estimate", "Progress", "Run")},
    "TeamPlan": "results.team_plan",
    "inspect_polygon": "commands.inspect",
    "load_summary": "results.summary",
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


class _SiblingFinder:
    """Finds Outrook's other packages beside this one, so that a user's own `envs/` cannot shadow ours."""

    root = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))

    @classmethod
    def find_spec(cls, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        ours = name in ("arena", "pursuers", "envs", "evaders")
        return PathFinder.find_spec(name, [cls.root]) if ours else None


sys.meta_path.insert(0, _SiblingFinder)

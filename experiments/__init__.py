"""Campaigns, shrinking, the corpus, reports, benchmarks and the `outrook` command."""

import os
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any

__version__ = "0.2.0"

# name -> the module that defines it, which is imported on first use.
_EXPORTS = {
    "Decision": "experiments.results.decision",
    "Progress": "experiments.results.progress",
    "Run": "experiments.commands.pipeline",
    "decide": "experiments.commands.decide",
    "inspect_polygon": "experiments.commands.inspect",
    "load_summary": "experiments.results.summary",
    "search": "experiments.commands.search",
    "solve": "experiments.commands.solve",
    "survey": "experiments.commands.survey",
    "verify": "experiments.commands.verify",
}
__all__ = sorted(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_EXPORTS[name]), name)


class _SiblingFinder:
    """Finds Outrook's other packages beside this one, so that a user's own `envs/` cannot shadow ours."""

    root = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))

    @classmethod
    def find_spec(cls, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        ours = name in ("arena", "pursuers", "envs", "evaders")
        return PathFinder.find_spec(name, [cls.root]) if ours else None


sys.meta_path.insert(0, _SiblingFinder)

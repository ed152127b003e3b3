"""`outrook check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from experiments.cli import options
from experiments.cli.options import finish, print_json, show

if TYPE_CHECKING:
    from arena.trace import Trace

PluginName = Annotated[str, typer.Argument(metavar="FILE.py:Class", help="The plug-in pursuer.")]
Own = Annotated[
    Path | None, typer.Option("--polygon", metavar="FILE", help="Try her here, not in the built-in polygons.")
]


def check(
    pursuer: PluginName,
    *,
    polygon: Own = None,
    param: options.Parameters = None,
    rules: options.RuleOptions,
    reading: options.Reading,
    budget: options.Budget = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Check that a plug-in pursuer keeps to the protocol."""
    from experiments.contract import DEFAULT_BUDGET, check_plugin
    from pursuers.registry import with_parameters

    pursuer = with_parameters(pursuer, param or ())
    polygons = None if polygon is None else [reading.load(polygon, rules.chosen())]
    report = check_plugin(pursuer, polygons, budget or DEFAULT_BUDGET, seed, rules=rules.chosen())
    if as_json:
        breaches = [
            {"cause": label, "polygon": trace.polygon.name, **trace.to_dict()["violation"]}
            for label, trace in report.breaches.items()
        ]
        result = {"pursuer": report.pursuer, "ok": report.ok, "full_sight": report.full_sight}
        trial = {"claims": report.claims, "simulated_rounds": report.rounds}
        print_json(result | trial | {"violations": breaches, "hints": report.hints})
        finish(not report.ok)

    lines = [
        f"{pursuer} ({'full sight' if report.full_sight else 'line of sight'})",
        f"Her own claims: {', '.join(report.claims) or 'none'}.",
        f"Simulated {report.rounds:,} rounds in {report.polygons} polygon{'s' * (report.polygons != 1)}.",
    ]
    for label, trace in report.breaches.items():
        lines += f"BROKEN {label}, in {trace.polygon.name}: {_what_happened(trace)}".split("\n")
    lines += [f"Hint: {hint}." for hint in report.hints]
    if report.ok:
        steady = "played each seed alike" if report.randomised else "was deterministic"
        lines.append(f"She {steady}, never crashed and moved legally. That is evidence, not proof.")
    else:
        lines.append(f"For a trace and a picture, run: outrook search POLYGON --pursuer {pursuer}")
    show(*lines)
    finish(not report.ok)


def _what_happened(trace: "Trace") -> str:
    from arena.referee import confirm

    crash = (trace.violation or {}).get("traceback")
    return f"round {trace.rounds}\n{crash.rstrip()}" if crash else confirm(trace).reason

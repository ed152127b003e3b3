"""`outrook inspect`."""

from typing import Any

from experiments.cli import options


def inspect(
    polygon: options.PolygonFile,
    scale: options.Scale = None,
    simplify: options.Simplify = None,
    feature: options.Feature = None,
    center: options.Center = None,
    as_json: options.Json = False,
) -> None:
    """Classify a polygon and check the theorems' assumptions."""
    from experiments.inspection import inspect_polygon

    facts = inspect_polygon(options.read_polygon(polygon, scale, simplify, feature, center))
    if as_json:
        options.print_json(facts)
        return
    for label, text in _lines(facts):
        options.console().print(f"{label:<19}{options.printable(text)}")


def _lines(facts: dict[str, Any]) -> list[tuple[str, str]]:
    monotone = scallop = "no"
    if facts["monotone"]:
        ranges = (f"{a:.4g}" if a == b else f"{a:.4g} to {b:.4g}" for a, b in facts["monotone_directions"])
        monotone = f"yes, in directions {' and '.join(ranges)} degrees from the x axis"
    if facts["scallop"]:
        scallop = "yes, about the centre ({:.10g}, {:.10g})".format(*facts["center"])
    assumptions = "hold" if facts["assumptions_hold"] else f"fail: {', '.join(facts['assumption_failures'])}"
    if not facts["feature_size_holds"]:
        assumptions += " (--scale auto puts the nearest two vertices 1 apart)"
    return [
        ("polygon", facts["name"]),
        ("vertices", f"{facts['vertices']:,}"),
        ("area", f"{facts['area']:,.7g}"),
        ("diameter", f"{facts['diameter']:,.7g} straight, {facts['geodesic_diameter']:,.7g} geodesic"),
        ("nearest vertices", f"{facts['min_feature']:.7g} apart"),
        ("monotone", monotone),
        ("scallop", scallop),
        ("assumptions", assumptions),
        ("--pursuer auto", facts["pursuer"] or "has no strategy for it: name a baseline or a plug-in"),
    ]

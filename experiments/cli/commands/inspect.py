"""`outrook inspect`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from arena.errors import InputError
from experiments.cli import options

Save = Annotated[
    Path | None, typer.Option("--save", metavar="FILE", help="Draw what was read as .png, .svg or .pdf.")
]


def inspect(
    polygon: options.PolygonFile,
    *,
    reading: options.Reading,
    save: Save = None,
    as_json: options.Json = False,
) -> None:
    """Say what a map holds and which strategy suits it, and draw it."""
    from experiments.commands.inspect import inspect_polygon

    read = reading.load(polygon)
    if save is not None:
        from experiments.report import save_map

        if save.exists() and _is_source(save, polygon):
            raise InputError(f"{save} is part of the map that was read; --save needs another name")
        options.say(f"Saved {save_map(read, save)}")
    facts = inspect_polygon(read)
    if as_json:
        options.print_json(facts)
        return
    options.show(*(f"{label:<19}{text}" for label, text in _lines(facts)))


def _is_source(picture: Path, source: Path) -> bool:
    """Whether a picture would replace the map's own file, or the image that a ROS map names."""
    from arena.readers.ros import image_of

    return picture.samefile(source) or picture.samefile(image_of(source) or source)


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
    lines = [
        ("polygon", facts["name"]),
        *(("read so", note) for note in facts["notes"]),
        ("scale", f"{facts['scale'] or 1:.7g}"),
        ("vertices", f"{facts['vertices']:,}"),
        ("obstacles", f"{facts['holes']:,}"),
        ("free area", f"{facts['area']:,.7g}"),
        ("diameter", f"{facts['diameter']:,.7g} straight, {facts['geodesic_diameter']:,.7g} geodesic"),
        ("nearest vertices", f"{facts['min_feature']:.7g} apart"),
        ("monotone", monotone),
        ("scallop", scallop),
    ]
    if facts["pursuer"] is None:
        return [*lines, ("--pursuer auto", "solved, if `outrook decide` proves that she wins")]
    return [*lines, ("--pursuer auto", facts["pursuer"]), ("its assumptions", assumptions)]

"""An SVG drawing: one closed shape is the floor, and the smaller ones on it are obstacles."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import shapely

from arena.errors import InputError
from arena.readers.regions import choose_region, rings_of
from arena.readers.source import Outline, Source, check_vertex_count, is_index
from arena.rings import as_ring, simple_shape

MAX_ELEMENTS = 20_000
_MAX_CHARACTERS = 8 * 2**20
# A curve becomes this many straight walls; an arc, this many for each quarter turn.
_PIECES = 8
_NUMBER = re.compile(r"(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?")
_ROOT = re.compile(r"\A(?:<[?!](?s:.*?))?<(?:\w+:)?svg[\s>/]")


class _Figure(NamedTuple):
    shape: shapely.Polygon
    name: str | None
    stroked: bool


def read_svg(source: Source) -> Outline | None:
    if not _ROOT.match(source.head) or re.search(r"<html\b", source.head, re.IGNORECASE):
        return None
    figures, lines, page = _figures(source.text)
    if not figures:
        raise InputError("the SVG has no closed shape; draw the floor as one polygon or closed path")
    figures.sort(key=lambda figure: -figure.shape.area)
    shapes = np.array([figure.shape for figure in figures])
    notes = [f"open lines have no thickness and are not walls, so {lines:,} are passed over"] * bool(lines)
    wanted, _, part = ("" if source.feature is None else str(source.feature).strip()).partition(":")
    if wanted:
        index = _index(figures, wanted)
    elif index := int(_is_background(figures, page)):
        notes.append(
            "the rectangle that fills the page is taken as background; --feature 0 makes it the floor"
        )
    floor, smaller = shapes[index], shapes[index + 1 :]
    smaller = smaller[~shapely.equals(floor, smaller)]  # a fill and its outline may be drawn apart
    on_it = shapely.intersects(floor, smaller) & ~shapely.touches(floor, smaller)
    if not wanted and not on_it.all():
        other = next(rank for rank, shape in enumerate(shapes) if shape is smaller[~on_it][0])
        notes.append(
            f"the largest shape is taken as the floor; --feature {other} picks the next one beside it"
        )
    free = shapely.get_parts(floor.difference(shapely.union_all(smaller[on_it])))
    region, parts = choose_region([piece for piece in free if piece.area > 0], part or None)
    notes += [note.replace("--feature ", f"--feature {index}:") for note in parts]
    return Outline(rings_of(region), figures[index].name if wanted else None, notes=tuple(notes))


def _index(figures: list[_Figure], wanted: str) -> int:
    """A shape's rank by area, from that or its id."""
    names = [figure.name for figure in figures]
    if is_index(wanted) and int(wanted) < len(figures):
        return int(wanted)
    if wanted in names:
        return names.index(wanted)
    raise InputError(
        f"no feature matches {wanted!r:.40}; give the id of a shape, or 0 (the largest) to {len(figures) - 1}"
    )


def _is_background(figures: list[_Figure], page: shapely.Polygon) -> bool:
    """Whether the largest shape is the paper: it fills the page, and the next is large and holds the rest."""
    if len(figures) < 2 or figures[0].stroked or not figures[0].shape.covers(page):
        return False
    floor, others = figures[1].shape, [figure.shape for figure in figures[2:]]
    return floor.envelope.area > page.area / 4 and bool(shapely.intersects(floor, others).all())


def _figures(text: str) -> tuple[list[_Figure], int, shapely.Polygon]:
    """The closed shapes, the number of open lines, and the page. y runs upward from the page's bottom."""
    import svgelements

    document = _prepared(text)
    try:
        drawing = svgelements.SVG.parse(io.BytesIO(document), on_error="raise")
        width, height = float(drawing.width), float(drawing.height)
        paths = [
            (element, list(filter(None, _subpaths(abs(svgelements.Path(element))))))
            for element in drawing.elements()
            if isinstance(element, svgelements.Shape) and element.values.get("visibility") != "hidden"
        ]
    except (ValueError, TypeError, AttributeError, LookupError, ArithmeticError, RecursionError) as error:
        raise InputError("bad SVG: a path, length or transform cannot be read") from error
    check_vertex_count(sum(len(points) for _, parts in paths for points in parts))
    figures: list[_Figure] = []
    lines = 0
    for element, parts in paths:
        filled, stroked = (
            getattr(paint, "value", None) is not None for paint in (element.fill, element.stroke)
        )
        for points in parts:
            # Relative moves add up their rounding, so a path returns only nearly to its start.
            ring = (np.array(points) * (1, -1) + (0, height)).round(9) + 0.0
            if len(np.unique(ring, axis=0)) < 3 or not (filled or (ring[0] == ring[-1]).all()):
                lines += len(ring) > 1
                continue
            name = f"shape {element.id!r:.40}" if element.id else f"shape {len(figures) + 1} of the SVG"
            ring = as_ring(ring, name)
            if shapely.MultiPoint(ring).convex_hull.area == 0:
                lines += 1
            else:
                figures.append(_Figure(simple_shape(ring, name), element.id, stroked))
    return figures, lines, shapely.box(0, 0, width, height)


def _subpaths(path: Any) -> Iterator[list[tuple[float, float]]]:
    import svgelements

    points: list[tuple[float, float]] = []
    for segment in path:
        if isinstance(segment, svgelements.Move):
            yield points
            points = []
        elif not points:
            points = [(float(segment.start.x), float(segment.start.y))]
        if isinstance(segment, svgelements.Curve):
            quarters = abs(segment.sweep) / (math.pi / 2) if isinstance(segment, svgelements.Arc) else 1
            count = max(1, round(_PIECES * quarters))
            bends = [segment.point(step / count) for step in range(1, count)]
            points += [(float(bend.x), float(bend.y)) for bend in bends]
        points.append((float(segment.end.x), float(segment.end.y)))
        if isinstance(segment, svgelements.Close):
            yield points
            points = []
    yield points


def _prepared(text: str) -> bytes:
    """The document within the limits, in the units of its viewBox, with what is never drawn put aside."""
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"the SVG is larger than the limit of {_MAX_CHARACTERS // 2**20} MB")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"bad SVG: {error}") from error
    _check_size(root)
    for element in list(root.iter()):
        element.tag = element.tag.removeprefix("{http://www.w3.org/2000/svg}")
        if element.tag == "symbol":  # drawn only where it is used
            group = ElementTree.Element("g", element.attrib)
            group.extend(element)
            element.clear()
            element.append(group)
        if element.tag in ("symbol", "marker", "mask"):
            element.tag = "defs"
        # The library would pass over these faults, and give a shape that was never drawn.
        if element.tag == "path" and re.search(r"(?i)[^-+.,\de\smzlhvcsqta]", element.get("d", "")):
            raise InputError("bad SVG: a path has a character that cannot be read")
        if element.tag in ("polygon", "polyline"):
            points = element.get("points", "")
            if re.search(r"[^-+.,\deE\s]", points) or len(_NUMBER.findall(points)) % 2:
                raise InputError(f"bad SVG: the points of a {element.tag} must be pairs of numbers")
    if len(box := root.get("viewBox", "").replace(",", " ").split()) == 4:
        root.attrib |= {"width": box[2], "height": box[3]}
    return bytes(ElementTree.tostring(root))


def _check_size(root: ElementTree.Element) -> None:
    """Count what is drawn, every copy that a <use> makes included."""
    by_id = {f"#{element.get('id')}": element for element in root.iter()}
    waiting, count, characters = [root], 0, 0
    while waiting:
        element = waiting.pop()
        count += 1
        characters += len(element.get("d", "")) + len(element.get("points", ""))
        if count > MAX_ELEMENTS or characters > _MAX_CHARACTERS:
            raise InputError(
                f"the SVG draws more than the limit of {MAX_ELEMENTS:,} elements or 8 MB of paths"
            )
        waiting += element
        if element.tag.rpartition("}")[2] == "use":
            waiting += [
                by_id[link] for key, link in element.items() if key.endswith("href") and link in by_id
            ]

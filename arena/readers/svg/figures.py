"""The shapes that an SVG draws, in order and in place. No other file or address is ever opened."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple
from xml.etree import ElementTree

import cssselect2
import numpy as np
import pathops
import shapely
import svgelements as svg
from shapely.geometry.base import BaseGeometry

from arena.errors import InputError
from arena.geometry.rings import Ring, as_ring, simple_shape
from arena.readers.source import check_vertex_count
from arena.readers.svg.styles import Colour, apply_styles, colour, share

MAX_ELEMENTS = 20_000
_MAX_CHARACTERS = 8 * 2**20
# A curve becomes this many straight walls; an arc, this many for each quarter turn.
_PIECES = 8
_NUMBER = re.compile(r"(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?")
_SHAPES = {
    "path": svg.Path,
    "rect": svg.Rect,
    "circle": svg.Circle,
    "ellipse": svg.Ellipse,
    "line": svg.SimpleLine,
    "polyline": svg.Polyline,
    "polygon": svg.Polygon,
}
_INHERITED = re.compile(r"(?:fill|stroke).*|color|visibility|clip-rule")
# Properties that change what is seen and are not read, with the values that change nothing.
_EXOTIC = {"mask": ("none",), "transform-origin": ("0 0", "0px 0px"), "transform-box": ("view-box",)}
_FAULTS = (ValueError, TypeError, AttributeError, LookupError, ArithmeticError, RuntimeError)


class Painted(NamedTuple):
    """What a shape fills, and the rings that it strokes. A `plain` one was given no paint, so is black."""

    name: str | None
    inside: BaseGeometry
    outline: BaseGeometry
    fill: Colour | None
    stroke: Colour | None
    plain: bool = False


class _State(NamedTuple):
    matrix: Any
    size: tuple[float, float]  # what percentages are of
    style: dict[str, str]
    clip: BaseGeometry | None = None
    opacity: float = 1.0
    rule: str = "fill-rule"


class Document:
    """The `figures`, open `lines`, number of `images` and `page` of an SVG. y runs up from the bottom."""

    def __init__(self, text: str) -> None:
        if len(text) > _MAX_CHARACTERS:
            raise InputError(f"the SVG is larger than the limit of {_MAX_CHARACTERS // 2**20} MB")
        try:
            root = ElementTree.fromstring(text.lstrip())
        except ElementTree.ParseError as error:
            raise InputError(f"bad SVG: {error}") from error
        self.lines: list[BaseGeometry] = []
        self.images = self._elements = self._vertices = self._characters = 0
        self._count(sum(1 for _ in root.iter()))
        for element in root.iter():
            element.tag = element.tag.removeprefix("{http://www.w3.org/2000/svg}")
        self._by_id = {element.get("id"): element for element in root.iter()}
        self._elements = 0
        try:
            apply_styles(root)
            self.figures = self._draw_page(root)
        except InputError:
            raise
        except cssselect2.SelectorError as error:
            raise InputError("bad SVG: a selector of its style sheet cannot be read") from error
        except RecursionError as error:
            raise InputError("the SVG uses itself, or is nested more than the limit allows") from error
        except (*_FAULTS, shapely.errors.ShapelyError) as error:
            raise InputError("bad SVG: a path, length, colour or transform cannot be read") from error

    def _count(self, elements: int, characters: int = 0) -> None:
        self._elements += elements
        self._characters += characters
        if self._elements > MAX_ELEMENTS or self._characters > _MAX_CHARACTERS:
            raise InputError(
                f"the SVG draws more than the limit of {MAX_ELEMENTS:,} elements or 8 MB of paths"
            )

    def _draw_page(self, root: ElementTree.Element) -> list[Painted]:
        x, y, width, height = _view_box(root) or (0, 0, *_lengths(root, ("width", "height"), (1000, 1000)))
        self.page = shapely.box(0, 0, width, height)
        sized = "viewBox" in root.attrib or all("%" not in root.get(key, "%") for key in ("width", "height"))
        root.tag = "g"
        flip = svg.Matrix(1, 0, 0, -1, -x, y + height)
        return self._draw(root, _State(flip, (width, height), {}, self.page if sized else None))

    def _draw(self, element: Any, state: _State, user: Any = None) -> list[Painted]:
        """The figures of an element. `user` is the <use> that asks for it."""
        self._count(1, len(element.get("d", "")) + len(element.get("points", "")))
        tag, own = element.tag, element.attrib
        drawn = tag in (*_SHAPES, "g", "a", "switch", "svg", "use", "image") or (
            tag == "symbol" and user is not None
        )
        if not drawn or own.get("display") == "none":
            return []
        for key, harmless in _EXOTIC.items():
            if own.get(key, harmless[0]) not in harmless:
                raise InputError(f"the SVG uses `{key}`, which is not read; remove it, or export a PNG image")
        state = state._replace(
            matrix=svg.Matrix(own.get("transform", "")) * state.matrix,
            style=state.style | {key: value for key, value in own.items() if _INHERITED.fullmatch(key)},
            opacity=state.opacity * share(own.get("opacity", "1")),
        )
        if tag == "use":
            state = state._replace(
                matrix=svg.Matrix.translate(*_lengths(own, "xy", state.size)) * state.matrix
            )
        if own.get("clip-path", "none") != "none":
            state = self._clipped(own["clip-path"], state)
        if tag == "use":
            link = own.get("href", own.get("{http://www.w3.org/1999/xlink}href", ""))
            return self._draw(self._target(link), state, element)
        if tag in _SHAPES or tag == "image":
            shown = state.opacity and state.style.get("visibility", "visible") == "visible"
            self.images += bool(shown and tag == "image")
            return self._shape(element, state) if shown and tag != "image" else []
        if tag in ("svg", "symbol"):
            sizes = (
                {} if user is None else {key: user.get(key) for key in ("width", "height") if user.get(key)}
            )
            state = _in_viewport(own | sizes, state)
        children = list(element)
        if tag == "switch":
            children = [child for child in children if not any("required" in key for key in child.attrib)][:1]
        return [figure for child in children for figure in self._draw(child, state)]

    def _target(self, link: str) -> Any:
        if (
            not (found := re.fullmatch(r"""(?:url\(["']?)?#(.+?)(?:["']?\))?""", link))
            or found[1] not in self._by_id
        ):
            raise InputError(f"the SVG refers to {link!r:.60}, which is not an element of this file")
        return self._by_id[found[1]]

    def _clipped(self, link: str, state: _State) -> _State:
        path = self._target(link)
        if path.get("clipPathUnits") == "objectBoundingBox":
            raise InputError(
                "the SVG clips in objectBoundingBox units, which are not read; export a PNG image"
            )
        group = ElementTree.Element("g", path.attrib)
        group.extend(path)
        figures = self._draw(group, _State(state.matrix, state.size, {}, state.clip, rule="clip-rule"))
        return state._replace(clip=shapely.union_all([figure.inside for figure in figures]))

    def _shape(self, element: Any, state: _State) -> list[Painted]:
        style = state.style if state.rule == "fill-rule" else {}
        fill, stroke = (colour(style, paint, state.opacity) for paint in ("fill", "stroke"))
        if not _lengths({"x": style.get("stroke-width", "1")}, "x", state.size)[0]:
            stroke = None
        if not fill and not stroke:
            return []
        paths = [_placed(points, state.matrix) for points in _subpaths(element, state.size)]
        self._vertices += sum(map(len, paths))
        check_vertex_count(self._vertices)
        rings = []
        for path in paths:
            line = shapely.LineString(path)
            if line.convex_hull.area and (fill or line.is_closed):
                rings.append(path)
            elif stroke and line.length and (state.clip is None or state.clip.intersects(line)):
                self.lines.append(line)
        if not rings:
            return []
        inside = _filled(rings, state.style.get(state.rule) == "evenodd")
        if len(rings) == 1 and not isinstance(inside, shapely.Polygon) and not inside.is_empty:
            name = f"shape {element.get('id')!r:.40}" if element.get("id") else f"a {element.tag} of the SVG"
            simple_shape(as_ring(rings[0], name), name)
        areas = [inside, *(_filled([ring], False) for ring in rings)] if len(rings) > 1 else [inside, inside]
        inside, *enclosed = (_within(area, state.clip) for area in areas)
        if all(area.is_empty for area in enclosed):
            return []
        plain = "fill" not in style and not stroke
        outline = shapely.MultiLineString(
            list(shapely.get_rings(shapely.get_parts(enclosed if stroke else inside)))
        )
        return [Painted(element.get("id"), inside, outline, fill, stroke, plain)]


def _view_box(attributes: Any) -> list[float]:
    return [float(word) for word in attributes.get("viewBox", "").replace(",", " ").split()]


def _lengths(attributes: Any, keys: Any, size: tuple[float, float]) -> list[float]:
    """Lengths along x and y. A position is 0 by default, and a width or height is all that there is."""
    return [
        float(
            svg.Length(attributes.get(key, "0" if key in "xy" else "100%")).value(
                ppi=96, relative_length=whole, font_size=16
            )
        )
        for key, whole in zip(keys, size, strict=False)
    ]


def _in_viewport(own: dict[str, str], state: _State) -> _State:
    """The state inside a <symbol> or an inner <svg>."""
    (x, y), (width, height) = _lengths(own, "xy", state.size), _lengths(own, ("width", "height"), state.size)
    if own.get("overflow", "hidden") in ("hidden", "scroll"):
        corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
        state = state._replace(clip=_within(shapely.Polygon(_placed(corners, state.matrix)), state.clip))
    box = _view_box(own) or [0, 0, width, height]
    fit = svg.Viewbox.viewbox_transform(x, y, width, height, *box, own.get("preserveAspectRatio"))
    return state._replace(matrix=svg.Matrix(fit) * state.matrix, size=(box[2], box[3]))


def _subpaths(element: Any, size: tuple[float, float]) -> list[list[Any]]:
    # The library would pass over these faults, and give a shape that was never drawn.
    if re.search(r"(?i)[^-+.,\de\smzlhvcsqta]", element.get("d", "")):
        raise InputError("bad SVG: a path has a character that cannot be read")
    if re.search(r"[^-+.,\deE\s]", points := element.get("points", "")) or len(_NUMBER.findall(points)) % 2:
        raise InputError(f"bad SVG: the points of a {element.tag} must be pairs of numbers")
    if element.tag == "rect" and not (element.get("width") and element.get("height")):
        return []
    shape = _SHAPES[element.tag](
        {key: value for key, value in element.items() if not _INHERITED.fullmatch(key)}
    )
    shape.render(ppi=96, width=size[0], height=size[1])
    paths: list[list[Any]] = []
    for segment in shape.segments(transformed=False):
        if isinstance(segment, svg.Move):
            paths.append([])
        elif isinstance(segment, svg.Curve):
            quarters = abs(segment.sweep) / (math.pi / 2) if isinstance(segment, svg.Arc) else 1
            count = max(1, round(_PIECES * quarters))
            paths[-1] += [segment.point(step / count) for step in range(1, count)]
        paths[-1].append(segment.end)
        if isinstance(segment, svg.Close):
            paths.append([segment.end])
    return [[(point.x, point.y) for point in path] for path in paths if len(path) > 1]


def _placed(points: list[Any], m: Any) -> Ring:
    # Relative moves add up their rounding, so a path returns only nearly to its start.
    return (np.array(points, float) @ [[m.a, m.b], [m.c, m.d]] + (m.e, m.f)).round(9) + 0.0


def _filled(rings: list[Ring], even_odd: bool) -> BaseGeometry:
    """What a fill rule covers. Skia has only single precision, so it is asked just which faces those are."""
    if len(rings) == 1 and (shape := shapely.Polygon(rings[0])).is_valid:
        return shape
    path = pathops.Path(fillType=pathops.FillType.EVEN_ODD if even_odd else pathops.FillType.WINDING)
    for ring in rings:
        path.moveTo(*ring[0] - rings[0][0])
        for point in ring[1:] - rings[0][0]:
            path.lineTo(*point)
        path.close()
    faces = faces_of([shapely.LinearRing(ring) for ring in rings])
    spots = shapely.get_coordinates(shapely.point_on_surface(faces)) - rings[0][0]
    return shapely.union_all(
        [face for face, spot in zip(faces, spots, strict=True) if path.contains(tuple(spot))]
    )


def faces_of(lines: Any) -> Any:
    """The areas that lines enclose."""
    return shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(lines))))


def _within(area: BaseGeometry, clip: BaseGeometry | None) -> BaseGeometry:
    if clip is None or clip.covers(area):
        return area
    return shapely.MultiPolygon([part for part in shapely.get_parts(area.intersection(clip)) if part.area])

"""Which patch of a drawing is the floor: the outermost that is neither the paper nor a wall."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NoReturn

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from arena.errors import InputError
from arena.readers.outline.regions import choose_region, rings_of
from arena.readers.source import Outline, Source, is_index

if TYPE_CHECKING:
    from arena.readers.svg.figures import Document, Painted
    from arena.readers.svg.patches import Patch

_ROOT = re.compile(r"\A(?:<[?!](?s:.*?))?<(?:\w+:)?svg[\s>/]")
_DARK = 0.5


def read_svg(source: Source) -> Outline | None:
    if not _ROOT.match(source.head) or re.search(r"<html\b", source.head, re.IGNORECASE):
        return None
    # The libraries are slow to import.
    from arena.readers.svg.figures import Document
    from arena.readers.svg.patches import patches_of

    drawing = Document(source.text)
    figures, notes = drawing.figures, _join_lines(drawing)
    notes += [f"pictures inside the SVG are not read, so {drawing.images:,} are passed over"] * bool(
        drawing.images
    )
    if not figures or not (patches := patches_of(figures)):
        raise InputError(
            "the SVG has no closed shape on its page; draw the floor as one polygon or closed path"
        )
    if source.feature is not None:
        return _named(figures, patches, str(source.feature).strip()).noting(*notes)
    papers = [index for index, figure in enumerate(figures) if _is_paper(figure, drawing)]
    rim = shapely.union_all([patch.whole for patch in patches]).boundary
    outside = [patch for patch in patches if patch.top in papers and patch.shape.intersection(rim).length]
    paper = outside[0] if outside else None
    patches = [patch for patch in patches if patch not in outside]
    patches = [patch._replace(top=-1, light=1) if patch.top in papers else patch for patch in patches]
    if any(patch.light >= _DARK for patch in patches):
        patches = [patch for patch in patches if not _is_bar(patch)]
    if paper and _is_floor(paper, patches, drawing):
        return Outline(rings_of(paper.shape)).noting(
            *notes, "no room is drawn, so the page is taken as the floor"
        )
    if paper:
        notes.append(
            "the rectangle that fills the page is taken as background; --feature 0 makes it the floor"
        )
    floor = _within_walls(patches[0], patches)
    if floor is not patches[0]:
        notes.append("the darker shape around the floor is taken as its wall")
    if beside := [
        patch
        for patch in patches
        if not floor.whole.intersects(patch.shape.point_on_surface()) and not patch.whole.covers(floor.whole)
    ]:
        _check_one_colour(floor, beside, figures)
        if any(patch.light >= _DARK or not patch.shape.intersects(floor.whole) for patch in beside):
            notes.append("what lies beside the floor is left out; --feature picks a shape by its id or rank")
    return Outline(rings_of(floor.shape)).noting(*notes)


def _whole(figure: Painted) -> BaseGeometry:
    return shapely.union_all(
        shapely.polygons([shapely.LinearRing(line) for line in shapely.get_parts(figure.outline)])
    )


def _is_paper(figure: Painted, drawing: Document) -> bool:
    unlined = figure.stroke in (None, figure.fill)
    return (
        unlined
        and not figure.plain
        and figure.inside.area > 0.95 * drawing.page.area
        and drawing.page.covers(figure.inside)
    )


def _is_bar(patch: Patch) -> bool:
    """Whether it is solid, dark and slender, as a scale bar is, which may be larger than the room."""
    solid = patch.shape.area > 0.99 * patch.shape.convex_hull.area
    return patch.light < _DARK and solid and patch.shape.length**2 > 40 * patch.shape.area


def _join_lines(drawing: Document) -> list[str]:
    """Add what open lines enclose as a figure, if that is larger than any closed shape. Returns notes."""
    from arena.readers.svg.figures import Painted, faces_of

    notes = []
    faces = faces_of(drawing.lines)
    closed = [each.inside.area for each in drawing.figures if not _is_paper(each, drawing)]
    if shapely.area(faces).max(initial=0) > max(closed, default=0):
        room = shapely.union_all(faces)
        drawing.figures.append(Painted(None, room, room.boundary, None, (0, 0, 0, 1)))
        drawing.lines = [line for line in drawing.lines if not room.boundary.covers(line)]
        notes.append("lines that together enclose an area are taken as its wall")
    if drawing.lines:
        notes.append(
            f"open lines have no thickness and are not walls, so {len(drawing.lines):,} are passed over"
        )
    return notes


def _is_floor(paper: Patch, others: list[Patch], drawing: Document) -> bool:
    """Whether the paper is itself the floor, since all that is drawn on it is solid and small."""
    if others and paper.light < _DARK:
        return False
    pieces = shapely.get_parts(shapely.union_all([patch.whole for patch in others]))
    main = max(pieces, key=lambda piece: piece.area, default=shapely.Polygon())
    alone = main.area > shapely.area(pieces).sum() / 2
    large = main.envelope.area > drawing.page.area / 4
    if any(patch.light >= _DARK for patch in others) or (alone and large):
        if not alone:
            _refuse("its shapes may be rooms, or obstacles on a floor as large as the page")
        if main.area > main.convex_hull.area / 3 or any(patch.light >= _DARK for patch in others):
            return False
        _refuse("its walls do not close")
    if drawing.lines or (drawing.images and not others):
        _refuse("what is drawn on the page encloses no room")
    return True


def _within_walls(outer: Patch, patches: list[Patch]) -> Patch:
    """`outer`, unless it is a wall: a patch that mostly holds lighter ones."""
    shapely.prepare(outer.whole)
    inner = [
        each for each in patches if each is not outer and outer.whole.contains(each.shape.point_on_surface())
    ]
    lighter = [each for each in inner if each.light > outer.light]
    if sum(each.shape.area for each in lighter) > outer.whole.area / 2:
        return _within_walls(lighter[0], inner)
    if lighter and outer.light < _DARK:
        share, painted = lighter[0].whole.area / outer.whole.area, lighter[0].top >= 0
        if painted and share > 1 / 4:
            return _within_walls(lighter[0], inner)
        if share > 1 / 4 or (painted and lighter[0].light >= _DARK):
            _refuse("its dark shape may be the floor, or the walls of the light one inside")
    elif inner and inner[0].light == outer.light >= _DARK and inner[0].whole.area > outer.whole.area * 3 / 4:
        _refuse("its two outlines may be the sides of a wall, or of a corridor")
    return outer


def _check_one_colour(floor: Patch, beside: list[Patch], figures: list[Painted]) -> None:
    """A pale patch that lies against a pale floor, with no line between, may be more of it."""
    for patch in beside:
        if (
            min(patch.light, floor.light) > 2 / 3
            and patch.light != floor.light
            and patch.shape.area > floor.shape.area / 10
        ):
            border = floor.shape.intersection(patch.shape)
            if border.length and not any(each.stroke and each.outline.covers(border) for each in figures):
                _refuse("it has pale areas side by side, which may be one floor")


def _refuse(doubt: str) -> NoReturn:
    raise InputError(
        f"the floor of the SVG is unclear: {doubt}; "
        "redraw it, or name the floor with --feature, by its id or its rank in size from 0"
    )


def _named(figures: list[Painted], patches: list[Patch], feature: str) -> Outline:
    """The outermost patch of the shape with this id or rank. After a colon comes a patch's rank by area."""
    wanted, _, part = feature.partition(":")
    ranked = sorted(((_whole(each), each.name) for each in figures), key=lambda pair: -pair[0].area)
    found = ranked[int(wanted) :] if is_index(wanted) else [pair for pair in ranked if pair[1] == wanted]
    if not found:
        raise InputError(
            f"no feature matches {wanted!r:.40}; "
            f"give the id of a shape, or 0 (the largest) to {len(ranked) - 1}"
        )
    whole, name = found[0]
    shapes = np.array([patch.shape for patch in patches])
    shapes = shapes[shapely.area(shapely.intersection(shapes, whole)) > 1e-6 * whole.area]
    return Outline(rings_of(choose_region(list(shapes), part)[0] if part else shapes[0]), name)

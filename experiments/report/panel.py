"""A window onto the polygon, placed on a drawing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import ArrayLike

from experiments.report.drawing import MARKER_SIZE, MARKERS, STYLES, Drawing, Shape, Style, Text
from experiments.report.regions import Points, as_pairs, as_points

# Detail finer than this many page units is dropped.
_FINEST = 0.15
_LABEL_SIZE = 12


def bounds(points: ArrayLike) -> tuple[complex, complex]:
    """The middle of some points, and their width and height."""
    pairs = as_pairs(points)
    low, high = complex(*pairs.min(axis=0)), complex(*pairs.max(axis=0))
    return (low + high) / 2, high - low


class Panel:
    """Draws in the polygon's coordinates, clipped to a rectangle of the page.

    Args:
        corner, size: the rectangle's top left corner, and its width and height.
        subject: points that must fit, with `margin` page units to spare.
    """

    def __init__(
        self, drawing: Drawing, corner: complex, size: complex, subject: Points, margin: float
    ) -> None:
        self.drawing, self.corner, self.size = drawing, corner, size
        self.middle, span = bounds(subject)
        self.scale = min(
            (size.real - 2 * margin) / max(span.real, 1e-9), (size.imag - 2 * margin) / max(span.imag, 1e-9)
        )
        self._box = (corner.real, corner.imag, (corner + size).real, (corner + size).imag)
        self._taken: list[complex] = []
        self._lines: list[shapely.Geometry] = []

    def to_page(self, points: ArrayLike) -> Points:
        offsets = np.asarray(points, np.complex128) - self.middle
        return offsets.conj() * self.scale + self.corner + self.size / 2

    def outline(self) -> Points:
        """The panel's corners, in the polygon's coordinates."""
        half = self.size / 2 / self.scale
        return self.middle + np.array([half, half.conjugate(), -half, -half.conjugate()])

    def _shows(self, spot: complex) -> bool:
        left, top, right, bottom = self._box
        return left <= spot.real <= right and top <= spot.imag <= bottom

    def backdrop(self, name: str) -> None:
        self.drawing.shapes.append(Shape(self.to_page(self.outline()), STYLES[name], closed=True))

    def line(self, points: ArrayLike, name: str) -> None:
        spots = self.to_page(points)
        if len(spots) > 1 and np.isfinite(spots).all():
            self._add(shapely.LineString(as_pairs(spots)), STYLES[name], closed=False)

    def ring(self, points: Points, name: str) -> None:
        self.line(np.append(points, points[:1]), name)

    def area(self, points: Points, name: str) -> None:
        if len(points) > 2 and np.isfinite(points).all():
            shape = shapely.Polygon(as_pairs(self.to_page(points)))
            self._add(shapely.make_valid(shape, method="structure", keep_collapsed=False), STYLES[name], True)

    def _add(self, shape: shapely.Geometry, style: Style, closed: bool) -> None:
        shape = shapely.simplify(shapely.clip_by_rect(shape, *self._box), _FINEST, preserve_topology=False)
        if not closed and style.opacity == 1:
            self._lines.append(shape)
        for part in shapely.get_parts(shape):
            if part.length > 0:
                self.drawing.shapes.append(Shape(as_points(shapely.get_coordinates(part)), style, closed))

    def marker(self, point: complex, name: str, size: float = MARKER_SIZE) -> None:
        spot = complex(self.to_page(point))
        if self._shows(spot):
            self.drawing.shapes.append(Shape(spot + MARKERS[name] * size, STYLES[name], closed=True))
            self._taken.append(spot)

    def arrow(self, start: complex, end: complex, name: str, gap: float = 0.0) -> None:
        """An arrow whose tip stops `gap` page units short, to leave room for a marker."""
        a, b = self.to_page([start, end]).tolist()
        if not abs(b - a) > gap + 4:
            self.line([start, end], name)
            return
        heading = (b - a) / abs(b - a)
        style, tip = STYLES[name], b - heading * gap
        head = min(5 + 2 * style.width, abs(tip - a))
        self.line([start, end - heading.conjugate() * (gap + 0.8 * head) / self.scale], name)
        if self._shows(tip):
            barbs = tip - heading * head * np.array([0, 1 + 0.4j, 1 - 0.4j])
            solid = replace(style, fill=style.stroke, stroke=None, dash=(), label="")
            self.drawing.shapes.append(Shape(barbs, solid, closed=True))
        self._taken += np.linspace(a, b, 9).tolist()

    def label(self, point: complex, text: str, color: str) -> None:
        """Write beside a point, where it is clearest of what has been drawn so far."""
        spot = complex(self.to_page(point))
        if not self._shows(spot):
            return
        half = 0.31 * _LABEL_SIZE * len(text)
        turns = np.exp(2j * np.pi * (np.arange(12) - 3) / 12)
        places = spot + turns.real * (half + 10) + 15j * turns.imag
        extents = places[:, None] + np.linspace(-half, half, 5)
        room = np.abs(extents[:, :, None] - np.array([spot, *self._taken])).min(axis=2).clip(0, 18)
        inside = [self._shows(row[0] - 6j) and self._shows(row[-1] + 6j) for row in extents]
        boxes = shapely.box(places.real - half, places.imag - 6, places.real + half, places.imag + 6)
        crossed = shapely.intersects(boxes[:, None], np.array(self._lines, object)).sum(axis=1)
        best = int(np.argmax(room.min(axis=1) + room.mean(axis=1) - 6 * crossed + 100 * np.array(inside)))
        self._taken += [*(extents[best] - 4j), *(extents[best] + 4j)]
        self.drawing.texts.append(Text(places[best] + 4j, text, _LABEL_SIZE, color, centered=True, bold=True))

    def ruler(self) -> None:
        """A scale bar in the bottom left corner."""
        lengths = np.outer(10.0 ** np.arange(-6, 7), [1, 2, 5]).ravel()
        length = lengths[max(0, int(np.searchsorted(lengths, 110 / self.scale)) - 1)]
        start = self.corner + complex(8, self.size.imag - 7)
        end = start + length * self.scale
        self.drawing.shapes.append(Shape(np.array([start - 4j, start, end, end - 4j]), STYLES["frame"]))
        self.drawing.texts.append(Text(end + 5, f"{length:g} step{'s' * bool(length != 1)}", 10))

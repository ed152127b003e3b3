"""A window onto the polygon, placed on a drawing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from arena.geometry.arrays import Points, as_pairs, as_points
from arena.units import Units
from experiments.report.drawing.regions import sector, thinned
from experiments.report.drawing.shapes import GREY, MARKER_SIZE, MARKERS, STYLES, Picture, Shape, Text

# Detail finer than this many page units is dropped.
_FINEST = 0.15
_LABEL_SIZE = 12


def bounds(points: ArrayLike) -> tuple[complex, complex]:
    """The middle of some points, and their width and height."""
    pairs = as_pairs(points)
    low, high = complex(*pairs.min(axis=0)), complex(*pairs.max(axis=0))
    return (low + high) / 2, high - low


def _round_length(most: float) -> float:
    power = 10.0 ** np.floor(np.log10(most))
    return float(power * next((digit for digit in (5, 2) if digit * power < most), 1))


class Panel:
    """Draws in the polygon's coordinates, clipped to a rectangle of the page.

    Args:
        corner, size: the rectangle's top left corner, and its width and height.
        subject: points that must fit, with `margin` page units to spare.
    """

    def __init__(
        self, drawing: Picture, corner: complex, size: complex, subject: Points, margin: float
    ) -> None:
        self.drawing, self.corner, self.size = drawing, corner, size
        self.middle, span = bounds(subject)
        self.scale = min(
            (size.real - 2 * margin) / max(span.real, 1e-9), (size.imag - 2 * margin) / max(span.imag, 1e-9)
        )
        self._box = (corner.real, corner.imag, (corner + size).real, (corner + size).imag)
        self._taken: list[complex] = []
        self._lines: list[BaseGeometry] = []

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
        pairs = as_pairs(points)
        if len(pairs) > 1 and np.isfinite(pairs).all():
            self.shape(shapely.LineString(pairs), name)

    def ring(self, points: Points, name: str) -> None:
        self.line(np.append(points, points[:1]), name)

    def area(self, points: Points, *names: str) -> None:
        """Fill a ring in each of these styles in turn."""
        if len(points) > 2 and np.isfinite(points).all():
            shape: BaseGeometry = shapely.Polygon(as_pairs(points))
            if not shape.is_valid:
                shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
            for name in names:
                self.shape(shape, name)

    def shape(self, shape: BaseGeometry, name: str) -> None:
        """Draw the areas of a valid Shapely geometry if the style has a fill, and else its lines."""
        style = STYLES[name]
        closed = style.fill is not None
        pieces = self._pieces(shape, closed)
        if not closed and style.opacity == 1:
            self._lines += [shapely.LineString(as_pairs(piece)) for piece in pieces]
        if pieces:
            self.drawing.shapes.append(Shape(pieces[0], style, closed, tuple(pieces[1:])))

    def surround(self, shape: shapely.Polygon, name: str) -> None:
        """Fill all of the panel but a shape."""
        clockwise = self.to_page(self.outline())
        self.drawing.shapes.append(Shape(clockwise, STYLES[name], True, tuple(self._pieces(shape, True))))

    def _pieces(self, shape: BaseGeometry, closed: bool) -> list[Points]:
        """What the panel shows of a shape, in page units. Rings have their inside on the left."""
        window = shapely.box(*as_pairs(self.outline()[[2, 0]]).ravel())
        if not shape.is_empty and not window.covers(shape.envelope):
            shape = shape.intersection(window) if closed else shapely.clip_by_rect(shape, *window.bounds)
        parts = shapely.get_parts(shape)
        lines = shapely.get_rings(shapely.orient_polygons(parts)) if closed else parts
        pieces = [self.to_page(as_points(shapely.get_coordinates(line))) for line in lines if line.length > 0]
        return [thinned(piece, _FINEST) if len(piece) > 8 else piece for piece in pieces]

    def marker(self, point: complex, name: str, size: float = MARKER_SIZE) -> None:
        spot = complex(self.to_page(point))
        if self._shows(spot):
            self.drawing.shapes.append(Shape(spot + MARKERS[name] * size, STYLES[name], closed=True))
            self._taken.append(spot)

    def body(self, point: complex, radius: float, name: str) -> None:
        """A player: a marker, or a body to scale. One too small to find gets its marker's outline too."""
        if radius * self.scale > 2 * MARKER_SIZE:  # it must not hide the moves and labels under it
            self.area(sector(point, 0, None, radius), f"{name}-large")
            radius = 0
        if not radius:
            self.marker(point, name)
            return
        self.area(sector(point, 0, None, radius), f"{name}-body")
        if radius * self.scale < 1.3 * MARKER_SIZE:
            self.marker(point, f"{name}-halo")
        self._taken.append(complex(self.to_page(point)))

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

    def ticks(self, origin: complex, units: Units) -> None:
        """Round values of x below the panel, and of y to the left: in metres, or else the input's."""
        step, unit = units.step or 1.0, " m" * bool(units.step)
        high, _, low, _ = self.outline() + origin
        gap = _round_length(150 * step / self.scale) / step
        left, _, _, bottom = self._box
        for x in np.arange(np.ceil(low.real / gap), high.real / gap) * gap:
            spot = complex(self.to_page(x - origin).real, bottom)
            self._tick(spot, 4j, spot + 16j, f"{x * step + 0.0:.12g}{unit}")
        for y in np.arange(np.ceil(low.imag / gap), high.imag / gap) * gap:
            spot = complex(left, self.to_page(1j * y - origin).imag)
            text = f"{y * step + 0.0:.12g}{unit}"
            self._tick(spot, -4, spot - 8 - 2.8 * len(text) + 3j, text)

    def _tick(self, spot: complex, mark: complex, label: complex, text: str) -> None:
        self.drawing.shapes.append(Shape(np.array([spot, spot + mark]), STYLES["window"]))
        self.drawing.texts.append(Text(label, text, 10, GREY, centered=True))

    def ruler(self, units: Units) -> None:
        """A scale bar in the bottom left corner."""
        step = units.step or 1.0
        length = _round_length(110 * step / self.scale)
        start = self.corner + complex(8, self.size.imag - 7)
        end = start + length / step * self.scale
        self.drawing.shapes.append(Shape(np.array([start - 4j, start, end, end - 4j]), STYLES["frame"]))
        self._taken += np.linspace(start - 4j, end + 45 - 4j, 16).tolist()
        unit = "m" if units.step else f"step{'s' * bool(length != 1)}"
        self.drawing.texts.append(Text(end + 5, f"{length:g} {unit}", 10))

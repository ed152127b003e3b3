"""Small compiled helpers for points and vectors, which are complex numbers: x + yj."""

import math
from typing import NamedTuple

from arena.system.jit import inlined


@inlined
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@inlined
def cross(a: complex, b: complex) -> float:
    """Positive when `b` points to the left of `a`."""
    return a.real * b.imag - a.imag * b.real


@inlined
def length(a: complex) -> float:
    return math.sqrt(dot(a, a))


@inlined
def scaled(a: complex, factor: float) -> complex:
    return complex(a.real * factor, a.imag * factor)


@inlined
def unit(a: complex) -> complex:
    size = length(a)
    return complex(a.real / size, a.imag / size)


@inlined
def between(a: complex, b: complex, fraction: float) -> complex:
    return a + scaled(b - a, fraction)


@inlined
def step_toward(a: complex, b: complex) -> complex:
    """The point nearest `b` that is at most one step from `a`."""
    return b if dot(b - a, b - a) <= 1.0 else a + unit(b - a)


@inlined
def nearest_on_segment(point: complex, a: complex, b: complex) -> complex:
    along, size = dot(point - a, b - a), dot(b - a, b - a)
    if along <= 0.0:
        return a
    return b if along >= size else between(a, b, along / size)


@inlined
def step_onto_segment(origin: complex, a: complex, b: complex) -> complex:
    """The point of segment `ab` nearest `b` that is one step from `origin`, given that `a` is within one."""
    if dot(b - origin, b - origin) <= 1.0:
        return b
    heading, start = unit(b - a), a - origin
    aside = cross(heading, start)
    return a + scaled(heading, math.sqrt(max(0.0, 1.0 - aside * aside)) - dot(heading, start))


@inlined
def wrapped(angle: float) -> float:
    """The same direction, from -pi to pi."""
    return angle + 0.0 if abs(angle) <= math.pi else (angle + math.pi) % (2.0 * math.pi) - math.pi


@inlined
def turned(heading: float, wanted: float, rate: float) -> float:
    """The heading nearest `wanted` that is at most `rate` from `heading`."""
    gap = wrapped(wanted - heading)
    return wrapped(wanted if abs(gap) <= rate else heading + math.copysign(rate, gap))


class Frame(NamedTuple):
    """A frame of reference: an origin and two perpendicular unit vectors, of either handedness."""

    origin: complex
    right: complex
    up: complex


@inlined
def x_in(frame: Frame, point: complex) -> float:
    return dot(point - frame.origin, frame.right)


@inlined
def y_in(frame: Frame, point: complex) -> float:
    return dot(point - frame.origin, frame.up)


@inlined
def point_in(frame: Frame, x: float, y: float) -> complex:
    return frame.origin + (scaled(frame.right, x) + scaled(frame.up, y))

"""Who surely sees what, and what may see what. Doubt always falls on the side that proves less."""

import math

import numpy as np
from numpy.typing import NDArray

from arena.decision.board.cells import WALL, Numbers, Shards
from arena.decision.board.masks import Masks, has, put, unlocked
from arena.geometry.arrays import Points
from arena.geometry.points import cross, dot
from arena.system.jit import inlined, kernel, struct

# Margins for cross products and for lengths, in squares. They are wider than the checker's, and than the
# game's tolerance.
MARGIN, LENGTH_MARGIN = 1e-4, 2e-7

# Sight through a side of a triangle, between the rays to two vertices.
WINDOW = struct([("right", "c16"), ("left", "c16"), ("triangle", "i8"), ("whole", "i8")])


@inlined
def _within(eye: complex, right: complex, left: complex, point: complex, slack: float) -> bool:
    return (cross(right - eye, point - eye) >= slack or point == right) and (
        cross(point - eye, left - eye) >= slack or point == left
    )


@kernel
def holds(shards: Shards, triangle: int, point: complex) -> bool:
    corners = shards.triangles[triangle]
    least = math.inf
    for side in range(3):
        least = min(least, cross(corners[(side + 1) % 3] - corners[side], point - corners[side]))
    return least >= -1e-10


@kernel
def _windows(shards: Shards, eye: complex, found: NDArray[np.void]) -> int:
    """List the windows through which a point sees each triangle, and return how many there are."""
    count = done = 0
    for triangle in range(len(shards.triangles)):
        if holds(shards, triangle, eye):
            found[count].triangle, found[count].whole = triangle, 1
            count += 1
    while done < count:
        window = found[done]
        done += 1
        for side in range(3):
            onward = shards.neighbours[window.triangle, side]
            right = shards.triangles[window.triangle, side]
            left = shards.triangles[window.triangle, (side + 1) % 3]
            if onward == WALL or cross(right - eye, left - eye) <= 1e-10:
                continue
            if not window.whole and cross(window.right - eye, right - eye) < 0:
                right = window.right
            if not window.whole and cross(left - eye, window.left - eye) < 0:
                left = window.left
            if cross(right - eye, left - eye) >= 0 and count < len(found):
                new = found[count]
                new.right, new.left, new.triangle, new.whole = right, left, onward, 0
                count += 1
    return count


@unlocked
def look(
    shards: Shards,
    eyes: Points,
    slack: float,
    limits: tuple[float, float],
    clear: Masks,
    caught: Masks,
    windows: NDArray[np.void],
    tally: Numbers,
) -> None:
    """Mark the cells that each eye sees wholly, within the first limit and within the second."""
    for number in range(len(eyes)):
        eye = eyes[number]
        for cell in range(len(tally)):
            tally[cell, 0] = tally[cell, 1] = 0
        for index in range(_windows(shards, eye, windows)):
            window = windows[index]
            for shard in range(shards.starts[window.triangle], shards.starts[window.triangle + 1]):
                seen, farthest = True, 0.0
                for corner in range(shards.sizes[shard]):
                    point = shards.corners[shard, corner]
                    if not (window.whole or _within(eye, window.right, window.left, point, slack)):
                        seen = False
                        break
                    farthest = max(farthest, dot(point - eye, point - eye))
                if seen and farthest < limits[0] * limits[0]:
                    cell = shards.cell[shard]
                    tally[cell, 0] += 1
                    tally[cell, 1] += farthest < limits[1] * limits[1]
                    if tally[cell, 0] == shards.shares[cell]:
                        put(clear[number], cell)
                    if tally[cell, 1] == shards.shares[cell]:
                        put(caught[number], cell)


@unlocked
def find_steps(
    shards: Shards,
    eyes: Points,
    points: Points,
    slack: float,
    most: float,
    steps: Masks,
    windows: NDArray[np.void],
) -> None:
    """Mark the points that each eye sees, and whose squared distance is at most `most`."""
    for number in range(len(eyes)):
        eye = eyes[number]
        count, far = 0, math.sqrt(most) + MARGIN
        for index in range(_windows(shards, eye, windows)):  # keep those on triangles that are near
            corners = shards.triangles[windows[index].triangle]
            a, b, c = corners[0] - eye, corners[1] - eye, corners[2] - eye
            if min(a.real, b.real, c.real) > far or max(a.real, b.real, c.real) < -far:
                continue
            if min(a.imag, b.imag, c.imag) <= far and max(a.imag, b.imag, c.imag) >= -far:
                windows[count] = windows[index]
                count += 1
        for target in range(len(points)):
            point = points[target]
            if dot(point - eye, point - eye) > most:
                continue
            for index in range(count):
                window = windows[index]
                inside = window.whole or _within(eye, window.right, window.left, point, slack)
                if inside and holds(shards, window.triangle, point):
                    put(steps[number], target)
                    break


@inlined
def _products(a: float, b: float, c: float, d: float) -> tuple[float, float]:
    return min(a * c, a * d, b * c, b * d), max(a * c, a * d, b * c, b * d)


@kernel
def _side(low: complex, high: complex, far_low: complex, far_high: complex) -> int:
    """1 or -1 if (0, 0) is on that side of every line from one box to another, and else 0."""
    least, most = _products(low.real, high.real, far_low.imag, far_high.imag)
    less, more = _products(low.imag, high.imag, far_low.real, far_high.real)
    return 1 if least - more > MARGIN else -1 if most - less < -MARGIN else 0


@inlined
def _squared_gap(shards: Shards, low: complex, high: complex, shard: int) -> float:
    before, after = shards.low[shard] - high, low - shards.high[shard]
    return float(max(0.0, before.real, after.real) ** 2 + max(0.0, before.imag, after.imag) ** 2)


@kernel
def _may_see(shards: Shards, low: complex, high: complex, home: int, shard: int, trail: Numbers) -> bool:
    """Whether a segment in the map might join a box in the triangle `home` to a shard.

    It would cross a chain of the triangles' sides, so each side is tested for whether any such segment can.
    `trail` is a queue and a row of flags, which is left clear.
    """
    far_low, far_high, goal = shards.low[shard], shards.high[shard], shards.triangle[shard]
    west, east = min(low.real, far_low.real) - MARGIN, max(high.real, far_high.real) + MARGIN
    south, north = min(low.imag, far_low.imag) - MARGIN, max(high.imag, far_high.imag) + MARGIN
    queue, visited = trail[0], trail[1]
    queue[0], visited[home], done, count = home, 1, 0, 1
    while done < count and not visited[goal]:
        triangle = queue[done]
        done += 1
        for side in range(3):
            onward = shards.neighbours[triangle, side]
            if onward == WALL or visited[onward]:
                continue
            a, b = shards.triangles[triangle, side], shards.triangles[triangle, (side + 1) % 3]
            if max(a.real, b.real) < west or min(a.real, b.real) > east:
                continue
            if max(a.imag, b.imag) < south or min(a.imag, b.imag) > north:
                continue
            first = _side(low - a, high - a, far_low - a, far_high - a)
            if first == 0 or first != _side(low - b, high - b, far_low - b, far_high - b):
                queue[count], visited[onward] = onward, 1
                count += 1
    found = visited[goal] == 1
    for index in range(count):
        visited[queue[index]] = 0
    return bool(found)


@unlocked
def find_reach(
    shards: Shards, order: Numbers, most: int, longest: float, reach: Masks, touch: Masks, trail: Numbers
) -> None:
    """Mark the cells that one move may join, and those of them that are neighbours.

    The squared gap between their squares is at most `most`, and the gap between their boxes at most
    `longest`. `order` sorts the shards by column.
    """
    for place in range(len(order)):
        a = order[place]
        for b in order[place:]:
            across = max(0, shards.square[b, 0] - shards.square[a, 0] - 1)
            up = max(0, abs(shards.square[b, 1] - shards.square[a, 1]) - 1)
            if across * across > most:
                break
            first, second = shards.cell[a], shards.cell[b]
            if across * across + up * up > most or has(reach[first], second):
                continue
            near = _squared_gap(shards, shards.low[a], shards.high[a], b) <= longest * longest
            if near and _may_see(shards, shards.low[a], shards.high[a], shards.triangle[a], b, trail):
                put(reach[first], second)
                put(reach[second], first)
                if across + up == 0:
                    put(touch[first], second)
                    put(touch[second], first)


@unlocked
def find_exposure(
    shards: Shards, points: Points, limits: tuple[float, float], seen: Masks, caught: Masks, trail: Numbers
) -> None:
    """Mark the cells from which each point may be seen, within the first limit and within the second."""
    for number in range(len(points)):
        point = points[number]
        for home in range(len(shards.triangles)):
            if not holds(shards, home, point):
                continue
            for shard in range(len(shards.cell)):
                gap = _squared_gap(shards, point, point, shard)
                if gap <= limits[0] * limits[0] and _may_see(shards, point, point, home, shard, trail):
                    put(seen[number], shards.cell[shard])
                    if gap <= limits[1] * limits[1]:
                        put(caught[number], shards.cell[shard])

"""Shortest walks between posts, by breadth-first search."""

from typing import NamedTuple

import numpy as np

from arena.decision.board.masks import Indices, as_int
from arena.geometry.points import dot
from arena.system.jit import inlined, kernel
from pursuers.planner.tables import WORK, Tables, below

ANYWHERE = -1


class Trees(NamedTuple):
    """For each robot, the posts that the latest search reached, nearest first.

    Attributes:
        ticks, parents: for each post, how far it is (-1 if it was not reached), and the post before it.
    """

    sizes: Indices
    reached: Indices
    ticks: Indices
    parents: Indices

    @classmethod
    def blank(cls, robots: int, posts: int) -> "Trees":
        reached, ticks, parents = np.full((3, robots, posts), -1, np.int32)
        return cls(np.zeros(robots, np.int32), reached, ticks, parents)


@inlined
def grow(tables: Tables, trees: Trees, robot: int, root: int, depth: int, goal: int) -> bool:
    """Reach every post within so many ticks, or only what it takes to get to a goal. Says if that was met."""
    return _grow(tables, trees, as_int(robot), root, depth, as_int(goal))


@kernel
def _grow(tables: Tables, trees: Trees, robot: int, root: int, depth: int, goal: int) -> bool:
    reached, ticks, parents = trees.reached[robot], trees.ticks[robot], trees.parents[robot]
    for index in range(trees.sizes[robot]):
        ticks[reached[index]] = -1
    reached[0], ticks[root], parents[root] = root, 0, root
    done, size, backward = 0, 1, below(tables, 2)
    while done < size and ticks[reached[done]] < depth and (goal == ANYWHERE or ticks[goal] < 0):
        post = reached[done]
        done += 1
        gap = tables.posts[goal] - tables.posts[post]
        if goal != ANYWHERE and dot(gap, gap) > ((depth - ticks[post]) * tables.step) ** 2:
            continue
        moves = tables.moves[tables.first[post] : tables.first[post + 1]]
        tables.counters[WORK] += 2 * len(moves)
        for index in range(len(moves)):
            onward = np.uint32(moves[len(moves) - 1 - index if backward else index])
            if ticks[onward] < 0:
                reached[size], ticks[onward], parents[onward] = onward, ticks[post] + 1, post
                size += 1
    trees.sizes[robot] = size
    return bool(goal == ANYWHERE or ticks[goal] >= 0)


@inlined
def any_reached(tables: Tables, trees: Trees, robot: int) -> int:
    return int(trees.reached[robot, below(tables, trees.sizes[robot])])


@kernel
def lay(trees: Trees, robot: int, goal: int, route: np.ndarray, first: int) -> int:
    """Write a robot's walk to a post into a route, whose row `first` is its root. Returns its last row."""
    post, last = goal, first + trees.ticks[robot, goal]
    for row in range(last, first, -1):
        route[row, robot].post, route[row, robot].heading = post, np.nan
        post = trees.parents[robot, post]
    return int(last)


@kernel
def stand(route: np.ndarray, robot: int, first: int, last: int) -> None:
    """Keep a robot where she is in row `first`, up to row `last`."""
    for row in range(first + 1, last + 1):
        route[row, robot].post, route[row, robot].heading = route[first, robot].post, np.nan

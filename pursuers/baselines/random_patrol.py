"""A patrol between random posts, who runs at him when she sees him."""

from __future__ import annotations

import numpy as np

from arena.floor import floor_of
from arena.geometry.arrays import Points
from arena.geometry.points import length, step_toward
from arena.geometry.shortest_paths import TREE, Tree, next_point
from arena.geometry.sight import MESH, NOWHERE, follow, walk
from arena.mesh import Mesh
from arena.polygon import Polygon
from arena.rules import TOLERANCE, Rules
from arena.system.jit import Record, address_of, inlined, location, new_record, routine, row_reader, struct
from pursuers.protocol import TURN, Binding, Strategy, memory_layout, new_memory, took, uniform

POSTS = 24
_NEAR = 16 * TOLERANCE
_CHASE, _PATROL, _DRAW = range(3)

# She keeps to the floor that her body fits on, which is a map of its own. `shift` is its local origin.
CHART = struct([("mesh", MESH), ("shift", "c16"), ("trees", "i8"), ("posts", "i8")])
# Her cell of that floor, the post that she is bound for or has reached, and the next bend on her way there.
MEMORY = memory_layout([("cell", "i8"), ("post", "i8"), ("bend", "c16")])

_tree = row_reader(TREE)


@inlined
def _patrol(chart: Record, memory: Record, turn: Record, here: complex) -> complex:
    if length(_tree(chart.trees, memory.post).root - here) <= _NEAR:
        memory.post = (memory.post + 1 + int(uniform(turn) * (chart.posts - 1))) % chart.posts
        memory.bend = here
        took(turn, _DRAW)
    if length(memory.bend - here) <= _NEAR:
        memory.bend = next_point(_tree(chart.trees, memory.post), here, memory.cell)
    took(turn, _PATROL)
    return step_toward(here, memory.bend)


@routine
def move(chart: Record, memory: Record, turn: Record) -> None:
    """Run at him if she sees him and can get nearer. Otherwise go on to her post, and there draw another."""
    here = target = turn.position - chart.shift
    if turn.evader_cell != NOWHERE:
        target = walk(chart.mesh, here, memory.cell, step_toward(here, turn.evader - chart.shift)).point
    if length(target - here) > _NEAR:
        memory.bend = target
        took(turn, _CHASE)
    else:
        target = _patrol(chart, memory, turn, here)
    cell = follow(chart.mesh, here, memory.cell, target)
    if cell == NOWHERE:  # by a rounding error at a corner: she stays, and draws another post
        memory.post, memory.bend = int(uniform(turn) * chart.posts), here
    else:
        memory.cell, turn.target = cell, target + chart.shift


def spread_posts(mesh: Mesh) -> Points:
    """Points all over a map: the leftmost of many, and then each time the farthest from those so far."""
    weights = np.array([[2, 2, 2], [4, 1, 1], [1, 4, 1], [1, 1, 4]]) / 6
    points = (mesh.points[mesh.triangles] @ weights.T).ravel()
    posts, gaps = [points.min()], np.full(len(points), np.inf)
    while len(posts) < min(POSTS, len(points)):
        gaps = np.minimum(gaps, np.abs(points - posts[-1]))
        posts.append(points[gaps.argmax()])
    return np.array(posts)


class RandomPatrol(Strategy):
    """At each post she draws the next, all others being equally likely, and takes the shortest way there."""

    name = "random-patrol"
    branches = ("chase", "patrol", "draw")
    randomised = True

    def bind(self, polygon: Polygon, rules: Rules) -> Binding:
        floor = floor_of(polygon, rules.body_radius).parts[0] if rules.body_radius else polygon
        mesh, shift = floor.mesh, complex(*(floor.origin - polygon.origin))
        posts = spread_posts(mesh).tolist()
        trees = [Tree(floor.view, post, mesh.cell_of(post)) for post in posts]
        table = np.array([tree.record for tree in trees], TREE)
        chart = new_record(CHART, mesh=mesh.record, shift=shift, trees=location(table), posts=len(posts))
        return Binding(
            start=posts[0] + shift,
            memory=new_memory(MEMORY, right=1, up=1j, cell=mesh.cell_of(posts[0])),
            move=address_of(move, CHART, MEMORY, TURN),
            chart=location(chart),
            owned=[chart, table, trees, floor],
        )

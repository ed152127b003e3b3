"""The compiled half of the stress test: short probes in one polygon, from rounds that few polygons show.

A round has three *kinds*, made of her branches, the shadows that she suspects and his bearing. None names a
place, so one tally serves every polygon.
"""

from arena.jit import Record, copy_record, inlined, kernel, row_reader, struct
from arena.points import dot, length, scaled
from arena.rules import STEP, TOLERANCE
from evaders.moves import in_disc
from evaders.tables import (
    SLOT,
    WORK,
    Intent,
    Move,
    attempt,
    below,
    game_of,
    mixed,
    open_game,
    paused,
    playing,
    point_row,
    slot_at,
)
from pursuers.paper.moves import SEARCH_FIELDS, searches
from pursuers.paper.shadows import shadow_at
from pursuers.paper.sweep import CHART, reflex_index, vertex_at
from pursuers.protocol import memory_layout

KINDS = 1 << 20
MOST_SCENES = 1024  # in one polygon; scene i is in the slot WORK + i
LINE, TRIAL = WORK + MOST_SCENES, WORK + MOST_SCENES + 1

KIND = struct([("polygons", "i4"), ("latest", "i4")])  # how many have shown it, and the number of the last
SCENE = struct([("kind", "i4"), ("polygons", "i4"), ("probes", "i4")])  # for its rarest kind
STAGE = struct([(name, "i8") for name in ("kinds", "scenes", "scene_count", "polygon", "chart")])

_kind_row, _scene_row, _chart_row = row_reader(KIND), row_reader(SCENE), row_reader(CHART)
_memory_row = row_reader(memory_layout(SEARCH_FIELDS))
_MEMORY_OFFSET, _SLOT_SIZE = SLOT["state"].fields["memory"][1], SLOT.itemsize  # type: ignore[index]
_PLAIN_BRANCHES = 0b1111110  # of the search, which say little


@inlined
def _sign(value: float) -> int:
    return int(value > TOLERANCE) - int(value < -TOLERANCE)


@kernel
def _stance(search: Record, chart: Record, index: int) -> int:
    """A digest of her mode in a slot, and of how the shadows that she suspects lie about her."""
    state = slot_at(search, index).state
    memory, digest = _memory_row(search.slots + index * _SLOT_SIZE + _MEMORY_OFFSET, 0), 0
    for row in range(memory.belief.count):
        shadow = shadow_at(memory.belief, row)
        vertex = vertex_at(chart, shadow.vertex)
        sight = vertex.point - state.pursuer
        place = 3 * _sign(dot(sight, memory.right)) + _sign(dot(sight, memory.up)) * memory.side
        digest += mixed(mixed(place, shadow.side), vertex.chain * memory.side) >> 8
    return mixed(mixed(mixed(digest, memory.belief.sides), memory.mode + 8 * memory.side), state.in_sight)


@inlined
def _bearing(line: Record, trial: Record) -> int:
    """Where he is in her rook frame, and whether she has stalled or turned back."""
    state, moved = trial.state, trial.state.pursuer - line.state.pursuer
    if searches(state.memory):
        return 0
    x = dot(state.evader - state.pursuer, state.memory.right)
    y = dot(state.evader - state.pursuer, state.memory.up) * state.memory.side
    square = 8 * int(max(-3.0, min(3.0, 2 * x))) + int(max(0.0, min(3.0, y + 2.0)))
    turned_back = dot(moved, line.state.pursuer - line.pursuer_before) < -TOLERANCE
    return mixed(square, 1 + 2 * int(length(moved) < STEP / 10) + 4 * int(turned_back))


@kernel
def _note(search: Record, stage: Record) -> bool:
    """Count the round from `LINE` to `TRIAL`. If it is new in this polygon, keep it as a scene."""
    line, trial, chart = slot_at(search, LINE), slot_at(search, TRIAL), _chart_row(stage.chart, 0)
    branches = trial.state.branches & ~_PLAIN_BRANCHES
    stance = mixed(mixed(_stance(search, chart, TRIAL), branches), game_of(search).latest.seen_between)
    sequence = mixed(mixed(branches, line.state.branches & ~_PLAIN_BRANCHES), trial.state.in_sight)
    rarest = -1
    for digest in (
        mixed(stance, _stance(search, chart, LINE)),
        mixed(stance, _bearing(line, trial)),
        sequence,
    ):
        kind = _kind_row(stage.kinds, digest & (KINDS - 1))
        if kind.latest != stage.polygon:
            kind.polygons, kind.latest = kind.polygons + 1, stage.polygon
            if rarest < 0 or kind.polygons < _kind_row(stage.kinds, rarest).polygons:
                rarest = digest & (KINDS - 1)
    if rarest >= 0 and stage.scene_count < MOST_SCENES:
        scene = _scene_row(stage.scenes, stage.scene_count)
        scene.kind, scene.polygons, scene.probes = rarest, _kind_row(stage.kinds, rarest).polygons, 0
        copy_record(slot_at(search, WORK + stage.scene_count), trial)
        stage.scene_count += 1
    return rarest >= 0


@inlined
def _play(search: Record, stage: Record, move: int) -> bool:
    """Move `LINE` on by a round, unless that ends the game. Returns whether the round was new."""
    attempt(search, slot_at(search, TRIAL), slot_at(search, LINE), move)
    if not playing(slot_at(search, TRIAL)):
        return False
    new = _note(search, stage)
    copy_record(slot_at(search, LINE), slot_at(search, TRIAL))
    return new


@inlined
def _choose_scene(search: Record, stage: Record) -> int:
    """The rarest and least probed of a few scenes, or one that was met just before it."""
    best, least = 0, 1 << 62
    for _ in range(1 + below(search, 12)):
        index = below(search, stage.scene_count)
        wear = _scene_row(stage.scenes, index).polygons * (1 + _scene_row(stage.scenes, index).probes)
        if wear < least:
            best, least = index, wear
    _scene_row(stage.scenes, best).probes += 1
    while best > 0 and below(search, 9) < 4:
        best -= 1
    return best


@inlined
def _aim_at_a_tip(search: Record, chart: Record) -> None:
    """Send him to the nearer of two reflex vertices, give or take anything from 1e-7 up."""
    line = slot_at(search, LINE)
    one = vertex_at(chart, reflex_index(chart, below(search, chart.reflex_count))).point
    other = vertex_at(chart, reflex_index(chart, below(search, chart.reflex_count))).point
    tip = one if length(one - line.state.evader) < length(other - line.state.evader) else other
    line.intent, line.aim = Intent.GOAL.value, tip + scaled(in_disc(search), 1 / (2 << below(search, 22)))


@kernel
def explore(search: Record, stage: Record, points: int, count: int) -> None:
    """Head for each of a table of points from `LINE`, and then probe until the search pauses."""
    line, chart = slot_at(search, LINE), _chart_row(stage.chart, 0)
    for index in range(count if playing(line) else 0):
        line.intent, line.aim = Intent.GOAL.value, point_row(points, index).point
        _play(search, stage, Move.KEEP.value)
    while not paused(search):
        if stage.scene_count == 0 or below(search, 30) == 0:
            open_game(search, line, 0)
            patience = 30
        else:
            copy_record(line, slot_at(search, WORK + _choose_scene(search, stage)))
            patience = 2 << below(search, 4)
        while patience > 0:
            choice = below(search, 10)
            if choice == 0 and chart.reflex_count:
                _aim_at_a_tip(search, chart)
            new = _play(search, stage, (Move.KEEP.value if choice < 2 else Move.PROBING.value))
            patience = max(patience - 1, 4 if new else 0)

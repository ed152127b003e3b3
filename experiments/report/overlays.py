"""What a trace does not record: her mode, frame, search path, frontier, checkpoint and territory.

They come from playing the game again, and only with the paper's strategies, so no user's code runs.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from arena.errors import InputError
from arena.geometry.arrays import Points, as_pairs, as_points
from arena.trace import Trace
from envs.game import Game
from experiments.report.drawing.regions import drawn_paths
from experiments.report.probes import extend, search_alone
from pursuers.claims import Claim
from pursuers.paper.memory import Mode

_PAPER_NAME = re.compile(r"(monotone|scallop)(-literal|-without-[a-z0-9+-]+)?")
# Points this near are one point in any picture.
_SAME = 1e-6
# A search path is followed for at most this many moves, and drawn again when she reaches its end.
_PATH_MOVES = 2_000
# A move can cost as much as the map has vertices, so paths are drawn for the last this / vertices rounds.
_PATH_WORK = 10_000_000
_NONE = complex(np.nan, np.nan)


@dataclass(frozen=True)
class Overlays:
    """Row t describes her after round t, as seen from her standpoint. What she does not have is NaN.

    Attributes:
        modes: the `Mode` in which move t was made.
        frontier: (rounds + 1, 2) the left and right ends of her horizontal line.
        gate: (rounds + 1, 2) the ends of the guarded frontier. Her territory is bounded by it and by the
            walls that run counter-clockwise from its first end to its second.
        path_index: the row's search path in `paths`, or -1.
        branches: a bit mask over `branch_names`.
    """

    modes: NDArray[np.int32]
    right: Points
    up: Points
    frontier: Points
    gate: Points
    checkpoint: Points
    corner: Points
    path_index: NDArray[np.int64]
    paths: list[Points]
    branches: NDArray[np.int64]
    branch_names: tuple[str, ...]
    claims: tuple[Claim, ...]


def is_paper_strategy(name: str) -> bool:
    return _PAPER_NAME.fullmatch(name) is not None


def overlays_of(trace: Trace) -> Overlays | None:
    """None unless the pursuer is one of the paper's, and still plays the game as it was recorded."""
    if not is_paper_strategy(trace.pursuer):
        return None
    try:
        game = Game(trace.polygon, trace.pursuer, max_rounds=trace.rounds + 1, enforce=(), rules=trace.rules)
        states = game.states(trace.evader_path)
    except InputError:
        return None
    hers = as_points(trace.pursuer_path)
    if len(states) != len(hers) or not (np.abs(states["pursuer"] - hers) <= _SAME).all():
        return None

    strategy: Any = game.strategy
    memory, stands = states["memory"].view(strategy.layout), drawn_paths(trace)[1][0]
    right = memory["up"] * -1j  # not her own x axis, which a backward search mirrors
    frontier = np.column_stack([_reach(game, stands, -right), _reach(game, stands, right)])
    paths, path_index = _search_paths(game, states, memory, stands)
    return Overlays(
        modes=memory["mode"],
        right=memory["right"],
        up=memory["up"],
        frontier=frontier,
        gate=_gates(game, memory, frontier, (trace.violation or {}).get("claim") == "territory"),
        checkpoint=memory["checkpoint"],
        corner=np.where(memory["mode"] == Mode.APPROACH, memory["corner"], _NONE),
        path_index=path_index,
        paths=paths,
        branches=states["branches"],
        branch_names=game.strategy.branches,
        claims=game.claims,
    )


def _reach(game: Game, starts: Points, headings: Points) -> Points:
    ends = starts + headings * (game.polygon.diameter + 1)
    extend(game.polygon.mesh.record, np.array(starts), ends)
    return ends


def _gates(game: Game, memory: NDArray[np.void], frontier: Points, invaded: bool) -> Points:
    """The guarded frontier: all of her frontier in rook mode, and else the line left from her checkpoint.

    If the game ends with her territory `invaded`, the last is the checkpoint's, as that is what he crossed.
    """
    by_mode = np.arange(len(memory)) < len(memory) - invaded
    rook = by_mode & (memory["mode"] == Mode.ROOK)
    # While she changes frames in a scallop, her checkpoint is still guarded in the earlier one.
    up = np.where(memory["guard_up"] != 0, memory["guard_up"], memory["up"])
    behind = np.column_stack([_reach(game, memory["checkpoint"], up * 1j), memory["checkpoint"]])
    gate = np.where(rook[:, None], frontier, behind)
    his_side = np.where(rook, memory["side"], -memory["checkpoint_chain"])
    gate = np.where((his_side < 0)[:, None], gate[:, ::-1], gate)
    gate[(his_side == 0) | ~(np.abs(gate[:, 0] - gate[:, 1]) > _SAME)] = _NONE
    # The last rook frontier stays guarded until she has settled where he went.
    unsettled = np.isin(memory["mode"], (Mode.APPROACH, Mode.CAUTIOUS))
    return gate[np.maximum.accumulate(np.where(unsettled & by_mode, 0, np.arange(len(gate))))]


def _search_paths(
    game: Game, states: NDArray[np.void], memory: NDArray[np.void], stands: Points
) -> tuple[list[Points], NDArray[np.int64]]:
    """One path serves for as long as she keeps to it."""
    binding: Any = game.binding
    last_spoke = int(binding.sweep.record["spoke_count"]) - 1
    paths: list[Points] = []
    index = np.full(len(states), -1)
    affordable = _PATH_WORK // game.polygon.vertex_count
    buffer = np.empty(min(_PATH_MOVES, affordable), np.complex128)
    spots = np.asarray(shapely.points(as_pairs(stands)))
    line = None
    for round_, mode in enumerate(states["memory"]["mode"].tolist()):
        if mode not in (Mode.SEARCH, Mode.TRANSITION) or round_ < len(states) - affordable:
            line = None
            continue
        if line is None or not shapely.dwithin(line, spots[round_], _SAME):
            moved_on = states["pursuer"][round_] != stands[round_]
            first = round_ - int(moved_on)
            count = search_alone(game.record, states[first], memory[first].copy(), last_spoke, buffer)
            if count < 2:
                line = None
                continue
            line = shapely.simplify(shapely.linestrings(as_pairs(buffer[:count])), _SAME / 2)
            paths.append(as_points(shapely.get_coordinates(line)))
        index[round_] = len(paths) - 1
    return paths, index

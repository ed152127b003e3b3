"""The `full` observation: `ranges`, and what he may know of her robots, her view, her belief and the time.

It depends on the episode's past, so it has tables of its own. Only an environment that shows it compiles it.
"""

import math

import numpy as np
from numpy.typing import NDArray

from arena.geometry.points import Frame, dot, scaled
from arena.rules import MAX_ROBOTS
from arena.system.jit import Record, copy_record, inlined, kernel, location, new_record, row_reader, struct
from envs.episodes import BATCH, EPISODE, VENUE, action_frame
from envs.game import Game
from envs.observations.belief import HUNCH, NET, SITE, Net, look, pin, spread
from envs.observations.ranges import RANGES, put, squash
from envs.step import GAME, STATE
from envs.team import in_view, partner
from envs.view import HEADINGS, direction_of, ray

GRID = 12
# A point counts as one where he could be when he could be within this share of a link's reach from it.
_NEAR = 0.3

ROBOT = struct(
    [
        ("present", "f4"),
        ("position", "f4", (2,)),  # in the polygon's bounding square
        ("offset", "f4", (2,)),  # from him to it, squashed. This and the next two are in the action frame
        ("facing", "f4", (2,)),
        ("step", "f4", (2,)),  # its latest
    ]
)
_FIELDS = [
    ("ranges", RANGES),
    ("time_left", "f4"),  # the share of the rounds up to the deadline or the round limit
    ("rounds_left", "f4"),  # squashed
    ("known", "f4"),  # 1 if she knows where he is
    ("exposed", "f4", (HEADINGS,)),  # 1 if she would see him after a full step, before she moves
    # Rows of the bounding square from south to north. Each is the share of a square's points, or -1 for none.
    ("watched", "f4", (GRID, GRID)),
    ("belief", "f4", (GRID, GRID)),
]
_COMMON = struct(_FIELDS)


def full_layout(robots: int = 1) -> np.dtype[np.void]:
    """The dtype that gives a `full` observation's values by name."""
    return struct([*_FIELDS, ("robots", ROBOT, (robots,))])


_COMMON_BYTES, _HUNCH_BYTES = _COMMON.itemsize, HUNCH.itemsize
_PAST = struct([("points", "c16", (MAX_ROBOTS,)), ("steps", "c16", (MAX_ROBOTS,)), ("state", STATE)])
_TABLES = struct(
    [
        ("nets", "i8"),  # addresses of tables: a row for each venue, and then one for each episode
        ("pasts", "i8"),
        ("hunches", "i8"),
        ("observations", "i8"),
        ("sites", "i8"),  # the most of any net
        ("robots", "i8"),  # and of any game
        ("row_bytes", "i8"),
        ("counts", "f4", (GRID, GRID)),  # scratch
    ]
)

_batch, _venue, _game, _episode = map(row_reader, (BATCH, VENUE, GAME, EPISODE))
_tables, _past, _net, _site, _hunch = map(row_reader, (_TABLES, _PAST, NET, SITE, HUNCH))
_common, _robot, _ranges = map(row_reader, (_COMMON, ROBOT, RANGES))


@inlined
def _point_of(state: Record, robot: int) -> complex:
    return complex(partner(state.team, robot - 1).point if robot else state.pursuer)


@inlined
def _in_axes(frame: Frame, vector: complex) -> complex:
    return complex(dot(vector, frame.right), dot(vector, frame.up))


@kernel
def _follow(game: Record, state: Record, past: Record, net: Record, hunches: int) -> bool:
    """Take in a start, or the round after `past`. Returns whether she knows where he is."""
    known = bool(state.in_sight or game.full_sight)
    if state.round:
        known = known or in_view(game, past.state, state.evader, state.evader_cell)
        if not known:
            spread(game, net, hunches)
    else:
        for index in range(net.count):
            _hunch(hunches, index).way = 0.0
    look(game, state, net, hunches)
    if known:
        pin(game, state, net, hunches)
    for robot in range(1 + state.team.used):
        point = _point_of(state, robot)
        past.steps[robot] = point - past.points[robot] if state.round else 0j
        past.points[robot] = point
    copy_record(past.state, state)
    return known


@inlined
def _square(venue: Record, point: complex) -> tuple[int, int]:
    place = scaled(point - venue.middle, GRID / 2 / venue.half) + complex(GRID / 2, GRID / 2)
    return max(0, min(GRID - 1, int(place.imag))), max(0, min(GRID - 1, int(place.real)))


@kernel
def _draw_grids(tables: Record, venue: Record, state: Record, net: Record, hunches: int, out: Record) -> None:
    for row in range(GRID):
        for column in range(GRID):
            tables.counts[row, column] = out.watched[row, column] = out.belief[row, column] = 0.0
    for index in range(net.count):
        hunch, square = _hunch(hunches, index), _square(venue, _site(net.sites, index).point)
        tables.counts[square] += 1.0
        out.watched[square] += hunch.seen
        out.belief[square] += not out.known and hunch.way <= _NEAR * net.reach
    for row in range(GRID):
        for column in range(GRID):
            count = tables.counts[row, column]
            out.watched[row, column] = out.watched[row, column] / count if count else -1.0
            out.belief[row, column] = out.belief[row, column] / count if count else -1.0
    if out.known:
        out.belief[_square(venue, state.evader)] = 1.0


@kernel
def _describe_robots(venue: Record, state: Record, past: Record, frame: Frame, slots: int, rows: int) -> None:
    for robot in range(slots):
        out, place, gap, facing, step = _robot(rows, robot), 0j, 0j, 0j, 0j
        out.present = robot <= state.team.used
        if out.present:
            place = scaled(past.points[robot] - venue.middle, 1.0 / venue.half)
            gap, step = _in_axes(frame, past.points[robot] - state.evader), past.steps[robot]
            facing = partner(state.team, robot - 1).facing if robot else state.team.facing
        put(out.position, place)
        put(out.offset, complex(squash(gap.real), squash(gap.imag)))
        put(out.facing, _in_axes(frame, facing))
        put(out.step, _in_axes(frame, step))


@kernel
def _update(address: int, own: int, first: int, end: int) -> None:
    batch, tables = _batch(address, 0), _tables(own, 0)
    for index in range(first, end):
        episode, past = _episode(batch.episodes, index), _past(tables.pasts, index)
        venue, net, state = (
            _venue(batch.venues, episode.venue),
            _net(tables.nets, episode.venue),
            episode.state,
        )
        if state.round and state.round == past.state.round:  # a step after the end plays no round
            continue
        game, frame = _game(venue.game, 0), action_frame(batch, state)
        hunches = tables.hunches + index * tables.sites * _HUNCH_BYTES
        row = tables.observations + index * tables.row_bytes
        out = _common(row, 0)
        copy_record(out.ranges, _ranges(batch.observations, index))
        limit = min(game.max_rounds, game.deadline or math.inf)
        out.time_left, out.rounds_left = 1.0 - state.round / limit, squash(limit - state.round)
        out.known = _follow(game, state, past, net, hunches)
        for move in range(HEADINGS):
            heading = direction_of(frame, move)
            room, cell = ray(game.mesh, state.evader, state.evader_cell, heading, game.speed, game.speed)
            out.exposed[move] = in_view(game, state, state.evader + scaled(heading, room), cell)
        _draw_grids(tables, venue, state, net, hunches, out)
        _describe_robots(venue, state, past, frame, tables.robots, row + _COMMON_BYTES)


class Historian:
    """Keeps the `full` observations of the batch at an address.

    Attributes:
        observations: a row for each episode.
    """

    def __init__(self, batch: int, games: list[Game], size: int) -> None:
        self._batch, self._nets = batch, [Net(game) for game in games]
        robots, sites = max(game.robots for game in games), max(len(net.sites) for net in self._nets)
        self.observations: NDArray[np.float32] = np.zeros(
            (size, full_layout(robots).itemsize // 4), np.float32
        )
        self._owned = {
            "nets": np.array([net.record for net in self._nets], NET),
            "pasts": np.zeros(size, _PAST),
            "hunches": np.zeros((size, sites), HUNCH),
            "observations": self.observations,
        }
        addresses = {name: location(table) for name, table in self._owned.items()}
        self._record = new_record(
            _TABLES, sites=sites, robots=robots, row_bytes=self.observations[0].nbytes, **addresses
        )
        self._address = location(self._record)

    def update(self, first: int, end: int) -> None:
        """Bring these episodes up to date. It must be called after each start and each round."""
        _update(self._batch, self._address, first, end)

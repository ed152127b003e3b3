"""The compiled reset and step behind both environments. The scalar one is a batch of one.

Python passes only the address of a `BATCH` record, which is the cheapest call that there is.
"""

import numpy as np

from arena.geometry.points import Frame, scaled
from arena.geometry.sight import edge_row
from arena.rules import Outcome
from arena.system.jit import Record, inlined, kernel, row_reader, struct
from envs.observations.moves import OUTLOOK, observe_moves
from envs.observations.ranges import RANGES, observe_ranges
from envs.observations.walls import WALLS
from envs.rewards import PRESSURE, claims_reward, clear_pressure, time_reward
from envs.step import GAME, STATE, begin, play_round
from envs.team import nearest_robot
from envs.view import FAR_END, his_frame, target_of
from pursuers.protocol import draw_of

START_TRIES = 100
ANY_VENUE = -1

# One of the polygons that a reset draws from.
VENUE = struct(
    [
        ("game", "i8"),
        ("shares", "i8"),  # address of the running share of the area, cell by cell
        ("origin", "c16"),
        ("middle", "c16"),  # of the bounding square
        ("half", "f8"),
        ("far_end", FAR_END),  # also his start when random ones are all captured at once
        ("walls", WALLS),
    ]
)
EPISODE = struct(
    [
        ("state", STATE),
        ("pressure", PRESSURE),
        ("venue", "i8"),
        ("random", "u8"),  # for venues and starts
        ("seeds", "i8"),  # for her seeds: a stream apart, since his start gives much of the other away
        ("over", "i8"),
    ]
)

# What Python reads after a step. It is all floats, so that it can be read as one row.
REPORT = struct(
    [("evader", "c16"), ("pursuer", "c16")]
    + [(name, "f8") for name in ("reward", "round", "outcome", "claim", "venue")]
)
BATCH = struct(
    [
        ("size", "i8"),
        ("venue_count", "i8"),
        ("round_limit", "i8"),  # the highest of any venue
        ("continuous", "?"),
        ("for_claims", "?"),
        ("by_moves", "?"),
        ("venues", "i8"),  # these are addresses of tables
        ("episodes", "i8"),
        ("observations", "i8"),
        ("reports", "i8"),
        ("actions", "i8"),  # complex; a discrete action is the real part
        ("paths", "i8"),  # (rounds, size): his start, and then the points that he headed for
    ]
)

_batch, _venue, _game, _episode = map(row_reader, (BATCH, VENUE, GAME, EPISODE))
_report, _ranges, _outlook = map(row_reader, (REPORT, RANGES, OUTLOOK))
_point, _share = row_reader(struct([("value", "c16")])), row_reader(struct([("value", "f8")]))


@inlined
def _uniform(episode: Record) -> float:
    """The episode's next random number (SplitMix64)."""
    episode.random += np.uint64(0x9E3779B97F4A7C15)
    bits = episode.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(bits >> np.uint64(11)) / 2.0**53


@kernel
def next_seed(episode: Record) -> int:
    """A fresh seed for a randomised pursuer, of 53 bits so that any reader of JSON keeps it whole."""
    episode.seeds = draw_of(episode.seeds, 0)
    return draw_of(episode.seeds, 1) & (2**53 - 1)


@inlined
def _random_point(venue: Record, episode: Record) -> complex:
    mesh, share = _game(venue.game, 0).mesh, _uniform(episode)
    low, high = 0, mesh.cells - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if _share(venue.shares, middle).value < share else (low, middle)
    first, second = edge_row(mesh.edges, 3 * low), edge_row(mesh.edges, 3 * low + 1)
    u, v = _uniform(episode), _uniform(episode)
    along = scaled(first.end - first.start, max(u, v))
    return complex(first.start + along + scaled(second.end - second.start, min(u, v)))


@inlined
def action_frame(batch: Record, state: Record) -> Frame:
    return Frame(nearest_robot(state), 1 + 0j, 1j) if batch.continuous else his_frame(state)


@kernel
def publish(address: int, index: int, reward: float) -> None:
    """Write an episode's observation and report."""
    batch = _batch(address, 0)
    episode, report = _episode(batch.episodes, index), _report(batch.reports, index)
    venue, state = _venue(batch.venues, episode.venue), episode.state
    game = _game(venue.game, 0)
    if batch.by_moves:
        observe_moves(game, state, venue.far_end, _outlook(batch.observations, index))
    else:
        frame = action_frame(batch, state)
        observe_ranges(
            game, state, frame, venue.walls, venue.middle, venue.half, _ranges(batch.observations, index)
        )
    report.evader, report.pursuer = state.evader + venue.origin, nearest_robot(state) + venue.origin
    report.reward, report.round, report.venue = reward, state.round, episode.venue
    report.outcome, report.claim = state.outcome, state.claim


@kernel
def restart(address: int, index: int, choice: int) -> None:
    """Begin an episode at a random point where he is not captured. `choice` is a venue or `ANY_VENUE`."""
    batch = _batch(address, 0)
    episode = _episode(batch.episodes, index)
    episode.venue = choice if choice >= 0 else int(_uniform(episode) * batch.venue_count)
    venue, state = _venue(batch.venues, episode.venue), episode.state
    for attempt in range(START_TRIES + 1):
        start = _random_point(venue, episode) if attempt < START_TRIES else venue.far_end.point
        if begin(_game(venue.game, 0), state, start) and state.outcome == Outcome.PLAYING:
            break
    if _game(venue.game, 0).randomised:
        state.luck = next_seed(episode)
    episode.over = 0
    clear_pressure(episode.pressure)
    _point(batch.paths, index).value = state.evader
    publish(address, index, 0.0)


@kernel
def advance(address: int, index: int, action: complex) -> bool:
    """Play one round of an episode, unless it has ended. Returns whether the pursuer cannot go on."""
    batch = _batch(address, 0)
    episode = _episode(batch.episodes, index)
    venue = _venue(batch.venues, episode.venue)
    game, state, reward = _game(venue.game, 0), episode.state, 0.0
    if state.outcome == Outcome.PLAYING:
        target = (
            state.evader + scaled(action, game.speed)
            if batch.continuous
            else target_of(game, state, venue.far_end, int(action.real))
        )
        play_round(game, state, target)
        _point(batch.paths, state.round * batch.size + index).value = target
        if batch.for_claims:
            reward = claims_reward(game, state, episode.pressure)
        else:
            reward = time_reward(state, batch.round_limit)
    episode.over = state.outcome != Outcome.PLAYING
    publish(address, index, reward)
    return bool(game.aborted)


@kernel
def advance_all(address: int) -> int:
    """Step every episode, but restart those that the last step ended.

    Returns the highest round number, or -1 as soon as a pursuer cannot go on.
    """
    batch, longest = _batch(address, 0), 0
    for index in range(batch.size):
        episode = _episode(batch.episodes, index)
        if episode.over:
            restart(address, index, int(ANY_VENUE))
        elif advance(address, index, _point(batch.actions, index).value):
            return -1
        longest = max(longest, episode.state.round)
    return longest

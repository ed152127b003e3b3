"""A series of a policy's games inside a search, compiled, since many of them last only microseconds."""

from arena.system.jit import Record, copy_record, kernel, struct
from envs.rewards import time_return
from evaders.search.playouts import LINE
from evaders.search.tables import WORK, Move, attempt, game_of, open_game, paused, playing, slot_at

MAX_GAMES = 64
BEST_START, _START, _NEXT = WORK, WORK + 1, WORK + 2
SLOTS = 3

# Game after game takes the next of these. Cold play suits the long runs of a wide room, and hot play finds
# the risks that pay among narrow chambers.
_TEMPERATURES = (0.0, 0.5, 0.15, 1.0, 0.3, 2.0, 0.7, 1.4)

SERIES = struct(
    [
        ("games", "i8"),
        ("repeats", "i8"),  # so many games begin at `BEST_START`, and the rest at new starts
        ("weights", "i8"),  # address of the first game's weights
        ("stride", "i8"),  # bytes from there to the next game's
        ("sampled", "i8"),  # whether moves are sampled, rather than the best
        ("played", "i8"),
        ("underway", "i8"),
        ("best", "f8"),
        ("returns", "f8", (MAX_GAMES,)),
    ]
)


@kernel
def play_series(search: Record, series: Record, brain: Record) -> None:
    """Play on, by the search's guide, until the series ends or the search pauses.

    The start of the best game is left in `BEST_START`. `brain` is pointed at each game's weights.
    """
    line, start, after = slot_at(search, LINE), slot_at(search, _START), slot_at(search, _NEXT)
    while series.played < series.games and not paused(search):
        if not series.underway:
            if series.played < series.repeats:
                copy_record(start, slot_at(search, BEST_START))
            else:
                open_game(search, start, 0)
            copy_record(line, start)
            brain.weights, series.underway = series.weights + series.played * series.stride, 1
            brain.temperature = _TEMPERATURES[series.played % len(_TEMPERATURES)]
        noisy = series.sampled and brain.temperature > 0.0
        attempt(search, after, line, Move.GUIDED_NOISY if noisy else Move.GUIDED)
        copy_record(line, after)
        if not playing(line):
            earned = time_return(line.state, game_of(search).max_rounds)
            if earned > series.best:
                series.best = earned
                copy_record(slot_at(search, BEST_START), start)
            series.returns[series.played] = earned
            series.played, series.underway = series.played + 1, 0

"""The hunt for broken claims: short probes, each of which varies a rare round and plays on from it."""

from arena.system.jit import Record, copy_record, inlined, kernel
from evaders.search.novelty import rare_round
from evaders.search.playouts import LINE, engaged
from evaders.search.tables import ANY_JUMP, Move, attempt, below, open_game, paused, playing, slot_at, uniform
from pursuers.protocol import SEARCHING

PROBE_SLOTS = _TRIAL, _PROBE = LINE + 1, LINE + 2
_FIRST_MOVES = (Move.KEEP, Move.NUDGE, Move.NUDGE, Move.PROBING, Move.PROBING, Move.PROBING, Move.PROBING)
_PROBES_A_START = 15
# After a round that shows something new, a probe goes on for at least this many.
_ENCORE = 6
_MOST_MISSES = 3


@inlined
def _shaken_off(line: Record, trial: Record) -> bool:
    """Whether she has just gone back to searching, which is long and shows little."""
    resumes = line.state.memory.mode != SEARCHING and trial.state.memory.mode == SEARCHING
    return bool(resumes and not trial.novelty)


@inlined
def _probe(search: Record, line: Record, move: int, patience: int) -> None:
    """Wander from `line`, dodging capture, for `patience` rounds and while new things keep turning up."""
    trial, misses = slot_at(search, _TRIAL), 0
    while patience > 0 and misses < _MOST_MISSES and not paused(search):
        attempt(search, trial, line, move)
        patience = max(patience - 1, _ENCORE if trial.novelty else 0)
        if not playing(trial):
            move, misses = Move.PROBING, misses + 1
        elif _shaken_off(line, trial) and below(search, 4):
            return
        else:
            line, trial, misses = trial, line, 0
            # Far from her little that he does matters, so he mostly holds his course.
            move = Move.PROBING if uniform(search) < (0.7 if engaged(line) else 0.2) else Move.KEEP


@kernel
def hunt(search: Record) -> None:
    """Probe from the rarest rounds, and now and then from a new start, until the search pauses."""
    line, search.hunting = slot_at(search, _PROBE), 1
    while not paused(search):
        index = rare_round(search) if below(search, _PROBES_A_START) else 0
        if index:
            copy_record(line, slot_at(search, index))
            move, patience = _FIRST_MOVES[below(search, len(_FIRST_MOVES))], 1 << below(search, 5)
        else:
            open_game(search, line, ANY_JUMP if below(search, 2) else 0)
            move, patience = Move.STILL if below(search, 2) else Move.PROBING, 8 << below(search, 5)
        _probe(search, line, move, patience)
    search.hunting = 0

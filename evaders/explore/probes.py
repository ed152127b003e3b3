"""Short probes from *scenes*: the rounds in which this polygon first showed some behaviour.

A behaviour's *commonness* grows with the number of polygons that have shown it. A scene has that of its
rarest new behaviour, and is probed in inverse proportion to it. A fixed share of the probes goes to rounds
that show the behaviour which the inherited game was kept for.
"""

import math
from enum import IntEnum

from arena.system.jit import Record, copy_record, inlined, kernel, row_reader, struct
from evaders.explore.behaviours import PER_KIND, SHOWN, STREAKS, Kind, list_behaviours
from evaders.search.novelty import rare_round
from evaders.search.playouts import engaged
from evaders.search.rounds import start_at
from evaders.search.tables import (
    WORK,
    Intent,
    Move,
    attempt,
    below,
    game_of,
    open_game,
    paused,
    playing,
    point_row,
    slot_at,
    uniform,
)

MOST_SCENES, _MOST_MET = 128, 1 << 14
# After those scenes come a few of the wanted behaviour.
MOST_WANTED = 8
# Slots, from `WORK` on. Scene i has two: FIRST_SCENE + 2i is before its round, and the next is after it.
_LINE, _TRIAL, FIRST_SCENE = range(3)
SLOTS = FIRST_SCENE + 2 * (MOST_SCENES + MOST_WANTED)

# For each behaviour: how many polygons have shown it, and whether this one has.
COUNT = struct([("polygons", "u2"), ("here", "u2")])

VISIT = struct(
    [
        ("counts", "i8"),
        ("variety", "f8", (len(Kind),)),  # multiplies the commonness of a behaviour of each kind
        ("path", "i8"),  # the inherited game, as a table of points
        ("path_length", "i8"),
        ("wanted", "i8"),  # the behaviour that it was kept for, or -1
        ("wanted_count", "i8"),  # the rounds that have shown that
        ("shown", SHOWN),
        ("streaks", "i8"),  # a row for each slot
        ("met", "i4", (_MOST_MET,)),  # the behaviours that this polygon has shown
        ("met_count", "i8"),
        ("scene_count", "i8"),
        ("commonest", "i8"),  # the scene that gives way when there is no more room
        ("behaviour", "i4", (MOST_SCENES,)),
        ("commonness", "f4", (MOST_SCENES,)),
        ("wear", "f4", (MOST_SCENES,)),  # its commonness, times one more than its probes
    ]
)

_count_row, _streaks_row = row_reader(COUNT), row_reader(STREAKS)


class _Habit(IntEnum):
    """What he does in a probe between changes of move. Many faults show only if he keeps on."""

    FIDGET = 0  # he holds his course, but near her he changes it often
    HOLD = 1
    SHUTTLE = 2
    WAIT = 3
    RETURN = 4  # he makes for where she began, which is the ground that she cleared first


_HABITS = tuple(habit.value for habit, odds in zip(_Habit, (5, 4, 1, 3, 3), strict=True) for _ in range(odds))
_FIRST_MOVES = (Move.KEEP.value, Move.NUDGE.value, *4 * [Move.PROBING.value])
# The shares of probes that begin with the inherited game, and with a new one.
_REPLAYS, _NEW_GAMES = 0.05, 0.03
# The share of the others that begin at the wanted behaviour, and of the rest that begin where the hunt would.
# It tells places apart, and so covers a new polygon more closely.
_WANTED, _HUNTED = 0.5, 0.6
# After a round that shows something new, a probe goes on for at least this many.
_ENCORE = 6
_MOST_MISSES = 3
_REFUSED, _FAMILIAR, _NEW = range(3)


@inlined
def _slot(search: Record, number: int) -> Record:
    return slot_at(search, WORK + number)


@kernel
def _copy(search: Record, visit: Record, target: int, source: int) -> None:
    copy_record(_slot(search, target), _slot(search, source))
    copy_record(_streaks_row(visit.streaks, target), _streaks_row(visit.streaks, source))


@kernel
def _store(search: Record, visit: Record, scene: int) -> None:
    _copy(search, visit, FIRST_SCENE + 2 * scene, int(_LINE))
    _copy(search, visit, FIRST_SCENE + 2 * scene + 1, int(_TRIAL))
    before, trial = _slot(search, FIRST_SCENE + 2 * scene), _slot(search, _TRIAL)
    before.intent, before.aim = trial.intent, trial.aim


@inlined
def _keep_wanted(search: Record, visit: Record) -> None:
    """The first such round stays. The others give way to later ones, so that they wander."""
    place = visit.wanted_count if visit.wanted_count < MOST_WANTED else below(search, 4 * MOST_WANTED) + 1
    visit.wanted_count += 1
    if place < MOST_WANTED:
        _store(search, visit, MOST_SCENES + place)


@inlined
def _keep_scene(search: Record, visit: Record, behaviour: int, commonness: float) -> None:
    scene = visit.scene_count
    if scene < MOST_SCENES:
        visit.scene_count += 1
    elif commonness < visit.commonness[visit.commonest]:
        scene = visit.commonest
    else:
        return
    visit.behaviour[scene], visit.commonness[scene], visit.wear[scene] = behaviour, commonness, commonness
    _store(search, visit, scene)
    for other in range(visit.scene_count):
        if visit.commonness[other] > visit.commonness[visit.commonest]:
            visit.commonest = other


@kernel
def _play(search: Record, visit: Record, move: int, shy: bool) -> int:
    """Move the line on by a round, unless that ends the game, or he is `shy` and it shows him to her."""
    line, trial, streaks = _slot(search, _LINE), _slot(search, _TRIAL), _streaks_row(visit.streaks, _TRIAL)
    attempt(search, trial, line, move)
    if not playing(trial) or (shy and trial.state.in_sight and not line.state.in_sight):
        return _REFUSED
    copy_record(streaks, _streaks_row(visit.streaks, _LINE))
    list_behaviours(visit.shown, game_of(search), trial, line, streaks)
    rarest, least = -1, math.inf
    for index in range(visit.shown.count):
        behaviour = visit.shown.behaviours[index]
        count = _count_row(visit.counts, behaviour)
        if behaviour == visit.wanted:
            _keep_wanted(search, visit)
        if not count.here and visit.met_count < _MOST_MET:
            count.here, visit.met[visit.met_count] = 1, behaviour
            visit.met_count += 1
            commonness = (count.polygons + 1.0) * visit.variety[behaviour // PER_KIND]
            if commonness < least:
                rarest, least = behaviour, commonness
    if rarest >= 0:
        _keep_scene(search, visit, rarest, least)
    _copy(search, visit, int(_LINE), int(_TRIAL))
    return _NEW if rarest >= 0 else _FAMILIAR


@kernel
def _probe(search: Record, visit: Record, move: int, patience: int) -> None:
    """Play the line on, dodging capture, for `patience` rounds and while new things keep turning up."""
    line, misses = _slot(search, _LINE), 0
    habit, shy = _HABITS[below(search, len(_HABITS))], below(search, 2) == 0
    while patience > 0 and misses < _MOST_MISSES and not paused(search):
        answer = _play(search, visit, move, shy and misses < _MOST_MISSES - 1)
        patience = max(patience - 1, _ENCORE if answer == _NEW else 0)
        misses = misses + 1 if answer == _REFUSED else 0
        if misses:
            move = Move.PROBING.value
        elif uniform(search) < (0.7 if habit == _Habit.FIDGET and engaged(line) else 0.15):
            move = Move.PROBING.value
            if habit != _Habit.FIDGET and below(search, 2):
                habit = _HABITS[below(search, len(_HABITS))]
        elif habit == _Habit.SHUTTLE:
            move = Move.BACK.value
        elif habit == _Habit.WAIT:
            move = Move.STILL.value
        else:
            move = Move.KEEP.value
            if habit == _Habit.RETURN:
                line.intent, line.aim = Intent.GOAL.value, game_of(search).start


@inlined
def _forget_streaks(visit: Record) -> None:
    streaks = _streaks_row(visit.streaks, _LINE)
    streaks.stalled = streaks.hidden = 0


@kernel
def _replay(search: Record, visit: Record, varied: bool) -> None:
    """Head for each point of the inherited game in turn, and probe from its end.

    A changed wall changes her timing. So if it is `varied`, he waits or skips up to two rounds somewhere.
    """
    line, first = _slot(search, _LINE), 0
    while not (start_at(search, line, point_row(visit.path, first).point) and playing(line)):
        first += 1
        if first == visit.path_length:
            visit.path_length = 0  # none of it is left in this polygon
            return
    _forget_streaks(visit)
    cut, shift = below(search, visit.path_length), below(search, 5) - 2 if varied else 0
    end = visit.path_length - (below(search, 4) if varied else 0)
    while not paused(search):
        number = line.state.round + 1
        index = number if number <= cut else max(cut, number + shift)
        if index >= end:
            break
        line.intent, line.aim = Intent.GOAL.value, point_row(visit.path, max(first, index)).point
        move, shy = Move.KEEP.value, False
        while _play(search, visit, move, shy) == _REFUSED:
            if move == Move.PROBING:
                return
            move = Move.PROBING.value
    _probe(search, visit, Move.PROBING.value, int(_ENCORE))


@inlined
def _least_worn(visit: Record) -> int:
    best = 0
    for scene in range(visit.scene_count):
        if visit.wear[scene] < visit.wear[best]:
            best = scene
    visit.wear[best] += visit.commonness[best]
    return best


@inlined
def _choose_scene(search: Record, visit: Record) -> None:
    """Put the line just before a scene's round or just after it, or before a rare round of the hunt's."""
    if visit.wanted_count and uniform(search) < _WANTED:
        scene = MOST_SCENES + below(search, min(visit.wanted_count, MOST_WANTED))
    else:
        rare = rare_round(search) if uniform(search) < _HUNTED else 0
        if rare:
            copy_record(_slot(search, _LINE), slot_at(search, rare))
            _forget_streaks(visit)
            return
        scene = _least_worn(visit)
    _copy(search, visit, int(_LINE), FIRST_SCENE + 2 * scene + below(search, 2))


@kernel
def probe_scenes(search: Record, visit: Record) -> None:
    """Replay the inherited game, and then probe until the search pauses."""
    while not paused(search):
        choice, fresh = uniform(search), visit.scene_count == 0
        if visit.path_length and (choice < _REPLAYS or search.rounds == 0):
            _replay(search, visit, search.rounds > 0)
        elif choice > 1 - _NEW_GAMES or fresh:
            open_game(search, _slot(search, _LINE), 0)
            _forget_streaks(visit)
            move = Move.STILL.value if below(search, 2) else Move.PROBING.value
            _probe(search, visit, move, 8 << below(search, 3))
        else:
            _choose_scene(search, visit)
            _probe(search, visit, _FIRST_MOVES[below(search, len(_FIRST_MOVES))], 1 << below(search, 5))

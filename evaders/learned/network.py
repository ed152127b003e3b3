"""The policy network, compiled, and the games that it plays in training.

One small network scores every discrete move from that move's features and the situation, and he takes the
best. There is one set of weights for her rook mode and one for the rest, as the two ask different things.
"""

import numpy as np
from numpy.typing import NDArray

from arena.rules import Outcome
from arena.system.jit import Record, copy_record, inlined, kernel, routine, row_reader, struct
from envs.observations.moves import MOVE_FEATURES, OUTLOOK, SITUATION, observe_moves
from envs.rewards import PRESSURE, claims_reward, clear_pressure, time_reward
from envs.step import STATE, play_round
from envs.view import FAR_END, MOVES, target_of

HIDDEN = 6
_FEATURES, _SITUATION = len(MOVE_FEATURES), len(SITUATION)

# score = direct . features + output . relu(moves @ features + situation @ now + bias)
LAYERS = {
    "direct": (_FEATURES,),
    "moves": (HIDDEN, _FEATURES),
    "situation": (HIDDEN, _SITUATION),
    "bias": (HIDDEN,),
    "output": (HIDDEN,),
}
HALF = struct([(name, "f4", shape) for name, shape in LAYERS.items()])
PARAMETERS = 2 * HALF.itemsize // 4

# `OUTLOOK` as arrays.
_INPUTS = struct([("rook", "f4"), ("situation", "f4", (_SITUATION,)), ("moves", "f4", (_FEATURES, MOVES))])

# A network with its scratch space. It must know its own address, to read its outlook as arrays.
BRAIN = struct(
    [
        ("outlook", OUTLOOK),
        ("scores", "f4", (MOVES,)),
        ("address", "i8"),
        ("temperature", "f8"),  # of noisy moves
        ("weights", "i8"),  # address of two `HALF` records, the second for rook mode
        ("far_end", FAR_END),
        ("state", STATE),
        ("pressure", PRESSURE),
    ]
)
_half, _inputs = row_reader(HALF), row_reader(_INPUTS)

# Adding a run of Gumbel numbers to the scores makes the best move a draw from their softmax.
_RUNS = 4093
_GUMBEL = np.random.RandomState(0).gumbel(size=_RUNS + MOVES).astype(np.float32)


@inlined
def _score_moves(half: Record, inputs: Record, scores: NDArray[np.float32]) -> None:
    for move in range(MOVES):
        total = np.float32(0.0)
        for feature in range(_FEATURES):
            total += half.direct[feature] * inputs.moves[feature, move]
        scores[move] = total
    for unit in range(HIDDEN):
        base = half.bias[unit]
        for index in range(_SITUATION):
            base += half.situation[unit, index] * inputs.situation[index]
        for move in range(MOVES):
            total = base
            for feature in range(_FEATURES):
                total += half.moves[unit, feature] * inputs.moves[feature, move]
            scores[move] += half.output[unit] * (total if total > 0 else np.float32(0.0))


@kernel
def choose(brain: Record, game: Record, state: Record, temperature: float, draw: int) -> int:
    """The move of highest score, or at a temperature above 0 the one that a random number `draw` samples."""
    observe_moves(game, state, brain.far_end, brain.outlook)
    scores = brain.scores
    _score_moves(_half(brain.weights, int(brain.outlook.rook)), _inputs(brain.address, 0), scores)
    for move in range(MOVES):
        scores[move] += temperature * _GUMBEL[draw % _RUNS + move]
    best = 0
    for move in range(1, MOVES):
        best = move if scores[move] > scores[best] else best
    return best


@routine
def advise(brain: Record, game: Record, state: Record, advice: Record) -> None:
    """The routine of a `Guide`."""
    temperature = brain.temperature if advice.noise != 0 else 0.0
    move = choose(brain, game, state, temperature, int(abs(advice.noise.real) * 2.0**40))
    advice.target = target_of(game, state, brain.far_end, move)


@kernel
def play_out(
    brain: Record, game: Record, start: Record, for_claims: bool, most_rounds: int, draw: int
) -> float:
    """Play on from a state, for at most so many rounds. `draw` seeds the moves. Returns the rewards' sum."""
    state, total = brain.state, 0.0
    copy_record(state, start)
    clear_pressure(brain.pressure)
    limit = min(game.max_rounds, start.round + most_rounds)
    while state.outcome == Outcome.PLAYING and state.round < limit:
        draw = (draw * 48271 + 1) % (2**31 - 1)
        move = choose(brain, game, state, brain.temperature, draw)
        play_round(game, state, target_of(game, state, brain.far_end, move))
        total += claims_reward(game, state, brain.pressure) if for_claims else time_reward(state, limit)
    return total

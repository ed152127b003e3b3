"""The policy network, compiled, and the games that it plays in training.

One small network scores every discrete move from that move's features and the situation, and he takes the
best. There is one set of weights for her rook mode and one for the rest, as the two ask different things.
"""

import numpy as np
from numpy.typing import NDArray

from arena.jit import Record, copy_record, inlined, kernel, routine, row_reader, struct
from arena.points import dot
from arena.rules import Outcome
from envs.observations import MOVE_FEATURES, OUTLOOK, SITUATION, observe_moves
from envs.rewards import PRESSURE, claims_reward, clear_pressure
from envs.step import STATE, play_round
from envs.view import MOVES, direction_of, his_frame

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
        ("heat", "f8"),
        ("weights", "i8"),  # address of two `HALF` records, the second for rook mode
        ("state", STATE),
        ("pressure", PRESSURE),
    ]
)
_half, _inputs = row_reader(HALF), row_reader(_INPUTS)

# Adding Gumbel numbers to the scores makes the best a draw from their softmax. The noise picks which
# numbers, and its length sets the temperature.
_GUMBEL = np.random.RandomState(0).gumbel(size=2048).astype(np.float32)
_HOTTEST = 1.0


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
def choose(brain: Record, game: Record, state: Record, noise: complex) -> int:
    """The policy's discrete move. Without noise, that is the one of highest score."""
    observe_moves(game, state, brain.outlook)
    scores = brain.scores
    _score_moves(_half(brain.weights, int(brain.outlook.rook)), _inputs(brain.address, 0), scores)
    if noise != 0:
        heat, first = brain.heat * dot(noise, noise), int(abs(noise.real) * 2.0**40) % (len(_GUMBEL) - MOVES)
        for move in range(MOVES):
            scores[move] += heat * _GUMBEL[first + move]
    best = 0
    for move in range(1, MOVES):
        best = move if scores[move] > scores[best] else best
    return best


@routine
def advise(brain: Record, game: Record, state: Record, advice: Record) -> None:
    """The routine of a `Guide`."""
    advice.target = state.evader + direction_of(his_frame(state), choose(brain, game, state, advice.noise))


@kernel
def play_out(brain: Record, game: Record, start: Record, for_claims: bool, most_rounds: int) -> float:
    """Play on from a state, for at most so many rounds. Returns the sum of the rewards."""
    state, total = brain.state, 0.0
    copy_record(state, start)
    clear_pressure(brain.pressure)
    while state.outcome == Outcome.PLAYING and state.round - start.round < most_rounds:
        move = choose(brain, game, state, np.complex128(0))
        play_round(game, state, state.evader + direction_of(his_frame(state), move))
        total += claims_reward(game, state, brain.pressure) if for_claims else 1.0
    return total

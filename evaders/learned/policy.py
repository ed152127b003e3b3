"""A policy and its file: plain arrays in JSON, with their training recipe (docs/reference/training.md)."""

from __future__ import annotations

import json
import math
import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arena.errors import InputError
from arena.system.files import parse_json, read_text, write_atomically
from arena.system.jit import address_of, location, new_record
from envs.batch import far_end
from envs.game import Game
from envs.observations.moves import MOVE_FEATURES, SITUATION
from envs.step import GAME, STATE
from evaders.learned.network import BRAIN, HALF, LAYERS, PARAMETERS, advise
from evaders.protocol import ADVICE, Guide

FORMAT = "outrook-policy"
VERSION = 1
MAX_WEIGHT = 1e9
# Of the moves that are sampled in training, and of those that a search asks for as alternatives.
TEMPERATURE = 0.5

_MAX_FILE_BYTES = 4 * 2**20
_INPUTS = {"situation": list(SITUATION), "moves": list(MOVE_FEATURES)}

# Where training starts: keep out of her reach and off her horizontal, and give her no room to advance.
_FIRST_GUESS = (
    {"caught": -4, "exposed": -2, "distance": 0.5, "progress": 1, "height": 3},
    {"caught": -4, "cornered": -3, "low": -3, "slack": -2, "room": 0.5, "height": 1},
)


class Brain:
    """Owns a `BRAIN` record, for one game. Writing to `weights` changes how it plays."""

    def __init__(self, game: Game, weights: ArrayLike) -> None:
        self.weights = np.array(weights, np.float32).reshape(PARAMETERS)
        self.record = new_record(BRAIN, weights=location(self.weights), far_end=far_end(game))
        self.record["address"], self.record["temperature"] = location(self.record), TEMPERATURE

    def guide(self, game: Game) -> Guide:
        return Guide(address_of(advise, BRAIN, GAME, STATE, ADVICE), location(self.record), [self])


@dataclass(frozen=True, eq=False)
class LearnedPolicy:
    """An evader for any polygon and pursuer. Give it to `run_evader` as `policy`.

    Attributes:
        weights: the network's parameters, flat.
        recipe: how it was trained, as JSON data.
    """

    weights: NDArray[np.float32] = field(repr=False)
    recipe: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", np.array(self.weights, np.float32).reshape(PARAMETERS))

    @classmethod
    def from_layers(cls, layers: dict[str, Any], recipe: dict[str, Any]) -> LearnedPolicy:
        halves: NDArray[np.void] = np.zeros(2, HALF)
        for name in LAYERS:
            halves[name] = layers[name]
        return cls(halves.view(np.float32), recipe)

    @property
    def layers(self) -> dict[str, NDArray[np.float32]]:
        """The arrays of `network.LAYERS`, each with a first axis of two: her other modes, then rook mode."""
        halves: NDArray[np.void] = self.weights.view(HALF)
        return {name: halves[name].copy() for name in LAYERS}

    def guide(self, game: Game) -> Guide:
        return Brain(game, self.weights).guide(game)

    def save(self, path: str | os.PathLike[str]) -> None:
        head = {"format": FORMAT, "version": VERSION, "recipe": self.recipe, "inputs": _INPUTS}
        arrays = {name: array.tolist() for name, array in self.layers.items()}
        lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in (head | arrays).items()]
        write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")


def untrained_policy(seed: int = 0) -> LearnedPolicy:
    """A written first guess in the direct weights, and a random hidden layer that has no effect yet."""
    random = np.random.default_rng(seed)
    layers = {name: np.zeros((2, *shape)) for name, shape in LAYERS.items()}
    layers["direct"][:] = [[guess.get(name, 0) for name in MOVE_FEATURES] for guess in _FIRST_GUESS]
    for name in ("moves", "situation"):
        layers[name] = random.normal(0, 0.5, layers[name].shape)
    return LearnedPolicy.from_layers(layers, {"algorithm": "none", "seed": seed})


def load_policy(path: str | os.PathLike[str]) -> LearnedPolicy:
    """Read a policy file. Anything wrong with it raises a one-line `InputError`."""
    text = read_text(path, _MAX_FILE_BYTES)
    try:
        data = parse_json(text)
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise InputError("it is not a policy from `outrook train`")
        if data.get("version") != VERSION:
            raise InputError(f"its version is {data.get('version')!r:.20}, but this Outrook reads {VERSION}")
        if data.get("inputs") != _INPUTS:
            raise InputError(f"its inputs are not those of version {VERSION}")
        if not isinstance(data.get("recipe"), dict):
            raise InputError("it has no recipe")
        return LearnedPolicy.from_layers({name: _layer(data, name) for name in LAYERS}, data["recipe"])
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _layer(data: dict[str, Any], name: str) -> NDArray[np.float32]:
    shape, array = (2, *LAYERS[name]), np.array(data.get(name), object)
    if array.shape != shape or not all(type(x) in (int, float) and abs(x) <= MAX_WEIGHT for x in array.flat):
        raise InputError(
            f"{name} must be {math.prod(shape)} numbers of shape {shape}, none beyond {MAX_WEIGHT:g}"
        )
    return array.astype(np.float32)

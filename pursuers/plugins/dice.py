"""`seen.rng`: the random numbers that the game gives a randomised plug-in, which are new in each round."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numba.core.types import containers
from numba.extending import overload_method
from numpy.typing import NDArray

from pursuers.protocol import draw_of

_STREAM = 0x9E3779B97F4A7C15F39CC0605CEDC835  # any odd number


class Dice:
    """One generator, seeded again before each move. She may keep it, as it holds nothing of the next."""

    def __init__(self) -> None:
        self._bits = np.random.PCG64(0)
        self.generator, self._taken = np.random.Generator(self._bits), False
        self._state: Any = self._bits.state
        self._due: int | None = None

    def seed(self, draw: int, lazily: bool = False) -> None:
        """`lazily` puts it off until `take`, which is right only if she has not kept the generator."""
        self._due, self._taken = draw, False
        if not lazily:
            self._catch_up()

    def _catch_up(self) -> None:
        if self._due is not None:
            self._state["state"] = {"state": self._due % 2**64 * (2**64 + 1), "inc": _STREAM}
            self._bits.state, self._due = self._state, None

    def take(self) -> np.random.Generator:
        self._catch_up()
        self._taken = True
        return self.generator

    @property
    def used(self) -> bool:
        """Whether her move may depend on the latest seed."""
        return self._taken or (self._due is None and bool(self._bits.state != self._state))


class CompiledDice(NamedTuple):
    """A few methods of a NumPy generator for `compiled_move`, each of which gives one number."""

    bits: NDArray[np.int64]

    def random(self: Any) -> Any:
        self.bits[0] = draw_of(self.bits[0], 0)
        return (self.bits[0] & (2**53 - 1)) / 2**53

    def uniform(self: Any, low: Any = 0.0, high: Any = 1.0) -> Any:
        return low + (high - low) * self.random()

    def integers(self: Any, low: Any, high: Any = None) -> Any:
        if high is None:
            first, count = 0, int(low)
        else:
            first, count = int(low), int(high) - int(low)
        if count < 1:
            raise ValueError("seen.rng.integers has no number to choose from")
        return first + int(count * self.random())

    def normal(self: Any, loc: Any = 0.0, scale: Any = 1.0) -> Any:
        size = math.sqrt(-2.0 * math.log(1.0 - self.random()))
        return loc + scale * size * math.cos(math.tau * self.random())


@overload_method(containers.BaseNamedTuple, "random")
def _compile_random(self: Any) -> Any:
    return CompiledDice.random if self.instance_class is CompiledDice else None


@overload_method(containers.BaseNamedTuple, "uniform")
def _compile_uniform(self: Any, low: Any = 0.0, high: Any = 1.0) -> Any:
    return CompiledDice.uniform if self.instance_class is CompiledDice else None


@overload_method(containers.BaseNamedTuple, "integers")
def _compile_integers(self: Any, low: Any, high: Any = None) -> Any:
    return CompiledDice.integers if self.instance_class is CompiledDice else None


@overload_method(containers.BaseNamedTuple, "normal")
def _compile_normal(self: Any, loc: Any = 0.0, scale: Any = 1.0) -> Any:
    return CompiledDice.normal if self.instance_class is CompiledDice else None

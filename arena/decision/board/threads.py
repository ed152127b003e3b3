"""The threads that share a job, and the count of work that bounds it."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


class OutOfWork(Exception):
    """The allowance of work, or of memory, does not stretch to the end of this job."""


class Workers:
    """Runs compiled code on slices of a job. Results do not depend on the number of threads.

    Work is counted from the sizes of tables and never from a clock, so that one allowance gives one result on
    any machine. A unit is about a nanosecond of a desktop core.

    Attributes:
        spent: the work so far.
        limit: `spend` raises `OutOfWork` beyond this.
    """

    def __init__(self, threads: int = 1, watch: Callable[[float], None] | None = None) -> None:
        self.spent, self.limit, self._watch = 0.0, math.inf, watch
        self._pool = ThreadPoolExecutor(threads) if threads > 1 else None

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *error: object) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)

    def share(self, job: Callable[[slice], T], count: int, size: int) -> list[T]:
        """The results of a job on each slice of `size` items out of `count`."""
        slices = [slice(first, min(first + size, count)) for first in range(0, count, size)]
        return list(self._pool.map(job, slices) if self._pool and len(slices) > 1 else map(job, slices))

    def spend(self, work: float) -> None:
        self.spent += work
        if self._watch is not None:
            self._watch(self.spent)
        if self.spent > self.limit:
            raise OutOfWork

"""What only whole processes show: start-up, the first compile, workers and memory."""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from arena.errors import InputError
from arena.rules import Rules
from arena.system.cache import CACHE_VARIABLE
from experiments.bench.figures import Measurement, rounded
from experiments.cluster import Pool, cpu_count

_ROOT = Path(__file__).resolve().parents[3]
_OUTROOK = ("-m", "experiments.cli")
_ROOM = "0 0\n20 0\n20 20\n0 20\n"
_GIGABYTE = 10**9
# Memory is flat if ten times the budget takes at most this many times as much.
_FLAT = 1.2


@dataclass(frozen=True)
class _Finished:
    seconds: float
    output: str
    news: list[tuple[float, str]]  # the lines of standard error, with the time of day at which each came


def _python(*arguments: str, cache: str | None = None) -> _Finished:
    """Run Python in an empty folder that holds room.txt."""
    path = os.pathsep.join(filter(None, (str(_ROOT), os.environ.get("PYTHONPATH"))))
    environment = os.environ | {"PYTHONPATH": path} | ({CACHE_VARIABLE: cache} if cache else {})
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        Path(folder, "room.txt").write_text(_ROOM)
        command, began = [sys.executable, *arguments], time.perf_counter()
        with subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=subprocess.PIPE, text=True
        ) as process:
            news = [(time.time(), line.strip()) for line in process.stderr or ()]
        seconds = time.perf_counter() - began
        if process.returncode not in (0, 1) or any(line.startswith("Traceback") for _, line in news):
            cause = news[-1][1] if news else f"status {process.returncode}"
            raise InputError(f"the timed command `python {' '.join(arguments)}` failed: {cause}")
        output.seek(0)
        return _Finished(seconds, output.read(), news)


def _duration(what: str, seconds: float, baseline: str, most: float) -> Measurement:
    return Measurement(what, f"{rounded(seconds)} s", baseline, f"{most:g} s", seconds, seconds <= most)


def start_up(quick: bool) -> Iterator[Measurement]:
    def median(*arguments: str) -> float:
        _python(*arguments)
        return statistics.median(_python(*arguments).seconds for _ in range(1 if quick else 5))

    yield _duration("--help", median(*_OUTROOK, "--help"), f"python: {rounded(median('-c', ''))} s", 0.5)
    search = median(*_OUTROOK, "search", "room.txt", "--workers", "0", "--budget", "100000")
    libraries = median("-c", "import numba, shapely")
    yield _duration("a small warm search", search, f"importing Numba and Shapely: {rounded(libraries)} s", 3)


def first_compile(quick: bool) -> Iterator[Measurement]:
    command = (*_OUTROOK, "verify", "--budget", "200000", "--workers", "2")
    with tempfile.TemporaryDirectory() as cache:
        cold = _python(*command, cache=cache)
        written = [file.stat().st_mtime for file in Path(cache).rglob("*.nbc")]
        warm = _python(*command, cache=cache)
    baseline = f"the same run, warm: {rounded(warm.seconds)} s"
    yield _duration("the first compile, beyond a warm run", cold.seconds - warm.seconds, baseline, 90)
    said, again = (sum(line.startswith("Compiling") for _, line in run.news) for run in (cold, warm))
    ray_began = next(moment for moment, line in cold.news if line.startswith("Starting Ray"))
    late = sum(moment > ray_began for moment in written)
    yield Measurement(
        "compiled once, not by each worker",
        f"announcements: {said}; functions compiled after Ray started: {late} of {len(written)}",
        f"announcements when warm: {again}",
        "1 and 0",
        late,
        (said, again, late) == (1, 0, 0),
    )


def _campaign(budget: int, workers: int) -> tuple[float, float]:
    """The seconds that the default campaign spends searching, and that the whole command takes."""
    run = _python(*_OUTROOK, "verify", "--budget", str(budget), "--workers", str(workers), "--json")
    return json.loads(run.output)["search_seconds"], run.seconds


def two_workers(quick: bool) -> Iterator[Measurement]:
    if cpu_count() < 2:
        yield Measurement("2 workers", "not measured: this needs 2 processors", "", "1.8 times", None, None)
        return
    trial = 1_000_000 if quick else 10_000_000
    budget = int(trial * (5 if quick else 60) / _campaign(trial, 0)[0])
    parts = ("searching", "the whole command, with starting Ray and the report")
    for part, one, two in zip(parts, _campaign(budget, 1), _campaign(budget, 2), strict=True):
        measured = f"{rounded(two)} s, {rounded(one / two)} times"
        baseline = f"1 worker: {rounded(one)} s"
        yield Measurement(f"2 workers: {part}", measured, baseline, "1.8 times", one / two, one >= 1.8 * two)


def _peak_bytes(budget: int) -> int:
    """Run a whole search in this process, and give the most memory that the process has held."""
    import resource

    from arena.generators import generate
    from experiments.runs.attack import attack
    from experiments.runs.plan import Match, Plan, choose_evaders
    from pursuers.registry import find_pursuer

    match = Match(generate("jagged", 0, 40), find_pursuer("monotone"), Rules(), budget)
    for task in Plan("bench", "memory", [match], choose_evaders("all"), 0).tasks():
        attack(task)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def memory(quick: bool) -> Iterator[Measurement]:
    budget, peaks = 300_000 if quick else 6_000_000, []
    _peak_bytes(10_000)  # compiling takes more memory than searching, and is never a worker's job
    for rounds in (budget, 10 * budget):
        with Pool(1) as pool:
            peaks += pool.map(_peak_bytes, [rounds])
    small, large = peaks
    yield Measurement(
        f"a worker's peak memory, {10 * budget:,} rounds",
        f"{rounded(large / 1e6)} MB, {rounded(large / small)} times",
        f"{budget:,} rounds: {rounded(small / 1e6)} MB",
        f"under 1 GB, at most {_FLAT} times",
        large / small,
        large < _GIGABYTE and large <= _FLAT * small,
    )

"""What deciding a map costs as its cells grow, and how its proofs stand up to the searches."""

from __future__ import annotations

import json
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from experiments.bench.figures import Measurement, rounded

_DENSITY = 4
_GIGABYTES = 4


def _ell(side: float) -> list[tuple[float, float]]:
    return [(0, 0), (side, 0), (side, 0.4 * side), (0.4 * side, 0.4 * side), (0.4 * side, side), (0, side)]


def _measure(side: float) -> dict[str, float]:
    """Her side of an L-shaped hall, in this process: CPU seconds for each part, and the peak of memory."""
    import resource

    from arena.decision.board.boards import Cutting
    from arena.decision.board.threads import Workers
    from arena.decision.pursuer_antichains import PursuerGame
    from arena.decision.pursuer_certificate import pursuer_proof
    from arena.polygon import Polygon
    from arena.proof.certificate import Certificate
    from arena.proof.check import check
    from arena.rules import Rules

    for polygon in (Polygon(_ell(5)), Polygon(_ell(side))):  # the first loads the compiled code
        times, workers = [time.process_time()], Workers()
        cutting = Cutting(polygon, Rules(), float(_DENSITY))
        board = cutting.pursuer_board(posts := cutting.posts(), workers)
        times.append(time.process_time())
        solution = PursuerGame(board, workers, 2).solve()
        times.append(time.process_time())
        assert solution is not None
        assert check(Certificate(polygon, Rules(), pursuer_proof(cutting, posts, board, solution)))
        times.append(time.process_time())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    parts = {
        name: times[index + 1] - times[index] for index, name in enumerate(("board", "fixpoint", "proof"))
    }
    return parts | {"cells": cutting.cells, "bytes": peak}


def cells_against_cost(quick: bool) -> Iterator[Measurement]:
    """Each size has a process of its own, so that the peak of memory is its own too."""
    for side in (5, 10) if quick else (10, 15, 22.5, 32.5):
        command = [sys.executable, "-m", __name__, str(side)]
        root = Path(__file__).resolve().parents[3]
        cost = json.loads(subprocess.run(command, cwd=root, capture_output=True, check=True).stdout)
        seconds = cost["board"] + cost["fixpoint"] + cost["proof"]
        yield Measurement(
            f"deciding her side, {cost['cells']:,} cells",
            f"{rounded(seconds)} s, {rounded(cost['bytes'] / 1e6)} MB",
            ", ".join(f"{part} {rounded(cost[part])} s" for part in ("board", "fixpoint", "proof")),
            f"under {_GIGABYTES} GB",
            seconds,
            cost["bytes"] < _GIGABYTES * 1e9,
        )


def proofs_against_searches(quick: bool) -> Iterator[Measurement]:
    from experiments.bench.proof_trials import trial

    maps, reached, faults = 3 if quick else 300, 0, []
    verdicts: Counter[str] = Counter()
    for seed in range(maps):
        tried = trial(seed)
        verdicts[tried.certificate.verdict] += 1
        reached += tried.longest is not None and tried.longest == tried.certificate.upper
        faults += [f"seed {seed}: {fault}" for fault in tried.faults]
    yield Measurement(
        f"faults of the proofs in {maps} seeded maps",
        "; ".join([str(len(faults)), *faults[:3]]),
        f"she wins {verdicts['pursuer']}, he {verdicts['evader']}; a search reaches her bound in {reached}",
        "none",
        len(faults),
        not faults,
    )


if __name__ == "__main__":
    print(json.dumps(_measure(float(sys.argv[1]))))

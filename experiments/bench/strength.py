"""How strong the search is: each way of searching against each planted fault."""

from __future__ import annotations

import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from experiments.bench.faults.detection import Detection, changes_behaviour, detect, detect_by_polygon_search
from experiments.bench.faults.planted import Fault, choose_faults
from experiments.bench.figures import Measurement, rounded
from experiments.cluster import Pool
from experiments.results.progress import Progress, announcing_compilation, stage

DEFAULT, RANDOM, POLYGONS = "all", "random", "polygons"
SINGLE = ("greedy", "beam", "mcts", "stealth", "hunt")

TARGET_SECONDS, TARGET_RATIO = {DEFAULT: 60, POLYGONS: 120}, 100
# A fault is hard if random play needs more rounds than this.
HARD = 1_000_000
# The usual budget is what the default campaign gives one pursuer.
USUAL_BUDGET, QUICK_BUDGET = 15_000_000, 180_000


@dataclass(frozen=True)
class FaultTrial:
    """One fault's results.

    Attributes:
        changes_behaviour: whether it was detected, or else was seen to change a move or her memory.
        searches: by evader, or `POLYGONS`.
    """

    fault: str
    description: str
    changes_behaviour: bool
    searches: dict[str, Detection]

    @property
    def ratio(self) -> float | None:
        """Random play's rounds over the default search's, on a hard fault. It is 0 if the latter missed.

        It is a lower bound if random play gave up. None if the fault is easy, or if nothing detected it.
        """
        ours, random = self.searches.get(DEFAULT), self.searches.get(RANDOM)
        if (
            ours is None
            or random is None
            or random.rounds <= HARD
            or not any(search.found for search in self.searches.values())
        ):
            return None
        return random.rounds / ours.rounds if ours.found else 0.0


def try_fault(
    fault: Fault, budget: int, seed: int = 0, rivals: bool = True, search: str = DEFAULT
) -> FaultTrial:
    """Run every search against a fault. Each gives up after its own part or multiple of the budget."""
    searches = {}
    if rivals or search == DEFAULT:
        searches[DEFAULT] = ours = detect(fault, DEFAULT, budget, seed)
    if rivals or search == POLYGONS:
        seconds = TARGET_SECONDS[POLYGONS] * budget / USUAL_BUDGET
        searches[POLYGONS] = detect_by_polygon_search(fault, seconds, seed)
    if rivals:
        searches |= {name: detect(fault, name, budget / 18, seed) for name in SINGLE}
        # Random play goes on for as long as it takes to tell whether the saving reaches its target.
        needed = TARGET_RATIO * ours.rounds if ours.found else 0
        searches[RANDOM] = detect(fault, RANDOM, min(max(needed, budget / 8), 3 * budget), seed)
    found = any(each.found for each in searches.values())
    return FaultTrial(
        fault.name, fault.description, found or changes_behaviour(fault, budget / 3, seed), searches
    )


def _warm(faults: list[Fault]) -> None:
    """Load or compile whatever these faults need, so that no trial is charged for it."""
    for fault in {(fault.family, fault.doctor is None): fault for fault in faults}.values():
        changes_behaviour(fault, 1)
        detect(fault, DEFAULT, 1)
        detect(fault, RANDOM, 1)
        detect_by_polygon_search(fault, 0)


def measure_strength(
    faults: Iterable[str] = (),
    *,
    budget: int = USUAL_BUDGET,
    seed: int = 0,
    rivals: bool = True,
    search: str = DEFAULT,
    workers: int | None = 0,
    progress: Progress | None = None,
) -> list[FaultTrial]:
    """Try the named faults, or all. One seed and budget give the same rounds, whatever the workers.

    Args:
        budget: the rounds after which the default search gives a fault up. The polygon search gets two
            CPU minutes for the usual budget, so whether it gives up depends on the machine.
        rivals: whether to run every search, with random play.
        search: the one to run without rivals: `DEFAULT` or `POLYGONS`.
    """
    chosen, progress, pool = choose_faults(faults), progress or Progress(), Pool(workers)
    with announcing_compilation(progress):
        _warm(chosen)
    trials: dict[int, FaultTrial] = {}
    with pool, stage(progress, "Searching for planted faults", len(chosen)):
        pool.map(_warm, [chosen] * pool.workers)
        for index, trial in pool.imap_unordered(
            partial(try_fault, budget=budget, seed=seed, rivals=rivals, search=search), chosen
        ):
            trials[index] = trial
            searches = [each for done in trials.values() for each in done.searches.values()]
            detected = sum(done.searches[search].found for done in trials.values())
            progress.update(len(trials), sum(each.rounds for each in searches), detected)
    return [trials[index] for index in sorted(trials)]


def _detected(live: list[FaultTrial], name: str) -> Measurement:
    searches, most = [trial.searches[name] for trial in live], TARGET_SECONDS[name]
    in_time = [search.seconds for search in searches if search.found and search.seconds <= most]
    random = [trial.searches[RANDOM].found for trial in live if RANDOM in trial.searches]
    return Measurement(
        f"faults that change behaviour, detected by the {'default' if name == DEFAULT else 'polygon'} search",
        f"{len(in_time)} of {len(live)}" + (f", the slowest in {rounded(max(in_time))} s" if in_time else ""),
        f"random play: {sum(random)}" if random else "",
        f"all, each within {most} s",
        len(in_time),
        len(in_time) == len(live) if live else None,
    )


def judge_strength(trials: list[FaultTrial]) -> list[Measurement]:
    """The targets of whichever searches were run."""
    live = [trial for trial in trials if trial.changes_behaviour]
    detected = [_detected(live, name) for name in TARGET_SECONDS if name in trials[0].searches]
    if RANDOM not in trials[0].searches:
        return detected
    hard = [trial for trial in trials if trial.ratio is not None]
    what, target = "median saving in rounds, where random play needs over a million", f"{TARGET_RATIO} times"
    if not hard:
        return [*detected, Measurement(what, "no such fault was detected", "", target, None, None)]
    median = statistics.median(trial.ratio or 0.0 for trial in hard)
    capped = sum(not trial.searches[RANDOM].found for trial in hard)
    measured = f"{'at least ' * bool(capped)}{rounded(median)} times"
    baseline = f"random play gave up on {capped} of these {len(hard)}"
    return [*detected, Measurement(what, measured, baseline, target, median, median >= TARGET_RATIO)]

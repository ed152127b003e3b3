from dataclasses import replace

import numpy as np
import pytest

from arena.errors import InputError
from arena.polygon import Polygon
from envs.game import Game
from experiments.bench.faults import detection
from experiments.bench.faults.detection import (
    Detection,
    changes_behaviour,
    detect,
    detect_by_polygon_search,
    exposes,
)
from experiments.bench.faults.planted import FAULTS, Fault, choose_faults
from experiments.bench.strength import FaultTrial, judge_strength
from experiments.bench.tables import trial_table
from pursuers.paper.repairs import MONOTONE_REPAIRS, SCALLOP_REPAIRS
from pursuers.registry import pursuer_names

ROOM = Polygon([(0, 0), (20, 0), (20, 20), (0, 20)])
HARMLESS = Fault("monotone", "nothing", "no fault at all", lambda binding: None)


def test_every_repair_is_a_fault_and_no_fault_is_a_public_pursuer():
    for family, repairs in (("monotone", MONOTONE_REPAIRS), ("scallop", SCALLOP_REPAIRS)):
        assert {f"{family}-without-{repair.label}" for repair in repairs} < FAULTS.keys()
    assert len(FAULTS) >= 20
    assert all(fault.strategy().name == name for name, fault in FAULTS.items())
    assert not FAULTS.keys() & pursuer_names()


def test_faults_are_chosen_by_name_or_family():
    assert choose_faults([]) == list(FAULTS.values())
    assert {fault.family for fault in choose_faults(["scallop"])} == {"scallop"}
    with pytest.raises(InputError, match="did you mean monotone-with-wide-offset"):
        choose_faults(["monotone-with-wide-ofset"])


def test_a_doctored_chart_changes_her_play_but_not_her_claims():
    """He stands still 10.52 along, so she stops short of him by her offset."""
    path = np.full(12, 10.52 + 15j)
    intact, faulty = (Game(ROOM, her) for her in ("monotone", FAULTS["monotone-with-wide-offset"].strategy()))
    assert intact.states(path)["pursuer"][11] == pytest.approx(10.02)
    trace = faulty.play(path)
    assert trace.pursuer_path[10] == pytest.approx([9.97, 0])
    assert trace.violation["claim"] == "search-pace"


def test_a_slip_touches_only_its_own_branch():
    path = np.array([*[10.5 + 15j] * 11, 11.5 + 15j, 10.5 + 15j, 9.5 + 15j])
    intact, faulty = (
        Game(ROOM, her).states(path)["pursuer"]
        for her in ("monotone", FAULTS["monotone-with-short-run"].strategy())
    )
    assert (intact[:-1] == faulty[:-1]).all()
    assert abs(faulty[-1] - faulty[-2]) == pytest.approx(0.999 * abs(intact[-1] - intact[-2]))


@pytest.mark.parametrize(
    "label", ["skipped-stop", "skipped-descent", "forgotten-frame", "forgotten-checkpoint"]
)
def test_a_slip_in_a_common_branch_changes_behaviour(label):
    assert changes_behaviour(FAULTS[f"scallop-with-{label}"], 1_000_000)


@pytest.mark.parametrize("label", ["forgotten-exit", "forgotten-direction"])
def test_a_fault_of_her_memory_breaks_her_claim_about_it(label):
    assert detect(FAULTS[f"scallop-with-{label}"], "all", 1_000_000).claim == "clean-shadows"


def test_a_fault_that_changes_nothing_is_neither_seen_nor_detected():
    assert not changes_behaviour(HARMLESS, 1)
    missed = detect(HARMLESS, "beam", 20_000)
    assert not missed.found
    assert missed.rounds >= 20_000


def test_a_detection_is_counted_to_the_round_and_repeats():
    first, second = (detect(FAULTS["monotone-with-wide-offset"], "all", 100_000) for _ in range(2))
    assert first.found
    assert 0 < first.rounds == second.rounds < 5000


def test_a_break_that_the_intact_strategy_shares_or_the_referee_denies_is_no_detection(monkeypatch):
    fault = FAULTS["monotone-with-wide-offset"]
    own = Game(ROOM, fault.strategy()).play(np.full(12, 10.52 + 15j))
    assert exposes(own, fault)
    assert not FAULTS.keys() & pursuer_names()
    with monkeypatch.context() as patch:
        patch.setattr(detection, "replay", lambda trace, intact: trace)
        assert not exposes(own, fault)
    assert not exposes(replace(own, violation=own.violation | {"claim": "stays-left"}), fault)


def test_polygon_search_stops_at_its_first_detection():
    found = detect_by_polygon_search(FAULTS["monotone-with-wide-offset"], 10**9)
    assert found.polygon.startswith("evolved-0-")
    assert found.rounds < 100_000


def test_polygon_search_gives_up_on_a_fault_that_changes_nothing():
    assert not detect_by_polygon_search(HARMLESS, 0).found


def trial(ours, random, seconds=1.0, changes=True):
    """Negative rounds stand for a search that gave up."""
    searches = {
        name: Detection(abs(rounds), seconds, "frontier" if rounds > 0 else None)
        for name, rounds in dict(all=ours, greedy=ours, beam=ours, mcts=ours, random=random).items()
    }
    return FaultTrial("fault", "", changes, searches)


def test_the_median_counts_hard_faults_only_and_a_miss_as_no_saving():
    trials = [trial(1, 1000), trial(10_000, 2_000_000), trial(1000, -3_000_000), trial(-9000, 5_000_000)]
    assert [one.ratio for one in trials] == [None, 200, 3000, 0]
    detected, saving = judge_strength(trials)
    assert (detected.value, detected.met) == (3, False)
    assert (saving.value, saving.met, saving.measured) == (200, True, "at least 200 times")
    assert trial_table(trials)[3][-3:-1] == ["> 3,000,000", "> 3,000"]


def test_a_slow_detection_misses_the_target_and_an_idle_fault_does_not():
    assert judge_strength([trial(5, 5), trial(-5, -5, changes=False)])[0].met
    assert not judge_strength([trial(5, 5), trial(5, 5, seconds=61)])[0].met

from pathlib import Path

import pytest
import typer

from arena.assumptions import check_assumptions
from arena.trace import Trace
from experiments.bench.stress import Stress, main
from experiments.confirm import confirm_finding
from pursuers.paper.scallop.strategy import Scallop

CORPUS = Path(__file__).parents[2] / "counterexamples"


def findings(stress, polygons):
    return [trace for _ in range(polygons) for trace in stress.step()]


def test_it_breeds_polygons_within_the_theorems_and_one_seed_gives_one_result():
    one, other = (findings(Stress(Scallop(without=["overhang"]), 1), 40) for _ in range(2))
    assert [trace.evader_path.tolist() for trace in one] == [trace.evader_path.tolist() for trace in other]
    assert all(check_assumptions(trace.polygon).hold for trace in one)
    assert confirm_finding(one[0])


def test_it_starts_from_the_games_of_a_corpus():
    """The searches miss this fault in 24 million rounds of fresh polygons."""
    trace = Trace.load(CORPUS / "reading-hidden-escape.json")
    found = findings(Stress(Scallop(without=["hidden-escape"]), 0, [trace]), 1)
    assert trace.violation["claim"] in [one.violation["claim"] for one in found]


def test_it_refuses_a_pursuer_whose_memory_it_cannot_read(tmp_path):
    with pytest.raises(typer.BadParameter, match="chaser is not one of the paper's"):
        main("chaser", tmp_path)

"""The smallest polygon that he is known to win, as `outrook survey --part smallest` leaves it."""

from dataclasses import replace
from pathlib import Path

from arena.proof.certificate import Certificate
from arena.proof.check import check
from arena.rules import Rules
from arena.walks import find_witness
from experiments.research.survey.census import CONJECTURED

PROOF = Certificate.load(Path(__file__).with_name("smallest.npz"))


def test_he_evades_every_deterministic_pursuer_among_fifteen_vertices():
    assert (PROOF.verdict, PROOF.rules) == ("evader", Rules())
    assert (len(PROOF.polygon), PROOF.polygon.holes) == (15, ())
    assert PROOF.polygon.min_feature >= 1
    assert check(PROOF)


def test_the_same_strategy_fails_against_a_longer_reach():
    assert not check(replace(PROOF, rules=Rules(capture_radius=30)))


def test_it_has_no_witness_for_a_family_that_the_paper_gives_to_her():
    assert [family for family in CONJECTURED if find_witness(PROOF.polygon, family)] == []

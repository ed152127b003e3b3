"""Traces that the first release wrote still play."""

from dataclasses import replace
from pathlib import Path

from arena.trace import Trace
from experiments.replay import EARLIER_SCALLOP_LITERAL, broken_claim, difference, load_trace, replay
from pursuers.paper.monotone.strategy import Monotone

CORPUS = Path(__file__).parents[2] / "counterexamples"


def test_a_game_of_the_earlier_scallop_literal_is_played_by_her(tmp_path):
    moves = replace(Trace.load(CORPUS / "reading-pocket-mouth.json"), pursuer=EARLIER_SCALLOP_LITERAL)
    stored = replace(replay(moves), pursuer="scallop-literal")
    assert difference(stored, replay(stored))
    stored.save(path := tmp_path / "stored.json")
    loaded = load_trace(path)
    assert loaded.pursuer == EARLIER_SCALLOP_LITERAL
    assert difference(loaded, replay(loaded)) is None


def test_a_game_that_scallop_literal_still_plays_keeps_her_name():
    assert load_trace(CORPUS / "look-ahead.json").pursuer == "scallop-literal"


def test_a_game_keeps_its_verdict_although_a_later_claim_breaks_in_it():
    stored, pursuer = replace(Trace.load(CORPUS / "step-back.json"), notes={}), Monotone.literal()
    # `no-retrace` breaks in the same round, and would hide the later claim.
    pursuer.claims = tuple(
        replace(claim, refuted=True) if claim.name == "no-retrace" else claim for claim in pursuer.claims
    )
    assert difference(stored, replay(stored, pursuer)) is None
    # Another pursuer's trace starts a new game, in which every claim counts.
    assert broken_claim(replay(replace(stored, pursuer="monotone"), pursuer)) == "chute-progress"

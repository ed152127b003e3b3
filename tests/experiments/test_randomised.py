"""Randomised plug-ins, and what the commands may say of a pursuer whose draws a search foresees."""

import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import experiments
from arena.errors import InputError
from arena.polygon import Polygon
from envs.game import Game
from experiments.confirm import audit_game, confirm_finding
from experiments.confirm.ruling import rule_on
from experiments.contract import check_plugin
from experiments.corpus.expectations import judge
from experiments.replay import difference, load_trace, replay
from experiments.results.verdicts import outcome_of, proof_lines, verdict
from experiments.shrink import shrink

EXAMPLE = f"{Path(__file__).parents[2]}/docs/examples/random_patrol.py:RandomPatrol"
ELL = Polygon([(0, 0), (12, 0), (12, 12), (9, 12), (9, 3), (0, 3)], "ell")
HIDING = [ELL.to_local((11, 11))] * 21
QUICK = {"evader": "greedy", "budget": 2000, "workers": 0}


class Coin:
    """She stands at x = 1, or three times in ten at x = 1.5."""

    randomised = True

    def __init__(self, polygon):
        pass

    def start(self):
        return 1, 1

    def move(self, seen):
        return 1 + 0.5 * (seen.rng.random() < 0.3), 1


class Keeper(Coin):
    def move(self, seen):
        if not hasattr(self, "rng"):
            self.rng, self.seen = seen.rng, seen
        return 1 + 0.5 * (self.rng.random() < 0.3), 1


class Clumsy(Coin):
    def move(self, seen):
        return 1 + 1 / seen.rng.integers(20).item() / 2, 1


class CompiledCoin(Coin):
    @staticmethod
    def compiled_move(polygon, memory, seen):
        heads = seen.rng.random() < 0.3
        memory[0], memory[1], memory[2] = seen.rng.integers(2, 5), seen.rng.uniform(1, 3), seen.rng.normal()
        return 1 + 0.5 * heads, 1 + 0 / seen.rng.integers(200)


class Secretive(Coin):
    randomised = False

    def __init__(self, polygon):
        self.parts, self.idle = {"dice": random.Random(1)}, np.random.default_rng(1)

    def move(self, seen):
        return 1 + 0.5 * (self.parts["dice"].random() < 0.3), 1


def heads(game, seed):
    return game.states(HIDING, seed)["pursuer"][1:] != game.record["start"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Coin, Keeper, CompiledCoin])
def test_each_round_of_each_seed_has_a_fresh_draw(kind):
    game = Game(ELL, kind)
    tosses = np.array([row for seed in range(200) if len(row := heads(game, seed)) == 20])
    assert tosses.mean(axis=0) == pytest.approx(0.3, abs=0.13)
    assert tosses.mean() == pytest.approx(0.3, abs=0.03)
    assert (tosses[:, 1:] & tosses[:, :-1]).mean() == pytest.approx(0.09, abs=0.02)
    assert (heads(Game(ELL, kind), 199) == heads(game, 199)).all()


@pytest.mark.parametrize("kind", [Coin, Keeper])
def test_her_memory_tells_nothing_of_her_draws(kind):
    game = Game(ELL, kind)
    assert len({game.states(HIDING, seed)[-1]["memory"].tobytes() for seed in range(10)}) == 1
    audit = audit_game(game.play(HIDING, seed=5), kind)
    assert audit.replayed
    assert not audit.erratic


def test_the_compiled_generator_and_its_crash():
    game = Game(ELL, CompiledCoin)
    states = [game.states(HIDING, seed)[1:] for seed in range(100)]
    numbers = np.concatenate(states)["memory"]["own"]["words"][:, -14:-11].copy().view(float)
    assert set(numbers[:, 0]) == {2, 3, 4}
    assert numbers.mean(axis=0) == pytest.approx([3, 2, 0], abs=0.1)
    assert numbers[:, 2].std() == pytest.approx(1, abs=0.1)
    crash = game.play(HIDING, seed=next(seed for seed, played in enumerate(states) if len(played) < 20))
    assert crash.violation["exception"] == "ZeroDivisionError"
    assert confirm_finding(crash, CompiledCoin)


def test_she_must_say_that_she_is_randomised_and_use_no_other_chance():
    unsaid = type("Unsaid", (Coin,), {"randomised": False})
    assert "randomised = True" in Game(ELL, unsaid).play(HIDING).violation["message"]
    wild = type("Wild", (Coin,), {"move": lambda self, seen: (1 + random.random() / 2, 1)})
    with pytest.raises(InputError, match=r"not deterministic.*seen\.rng"):
        Game(ELL, wild).play(HIDING)


@pytest.mark.slow
def test_a_generator_of_her_own_is_pointed_out(tmp_path):
    (hint,) = check_plugin(Secretive, [ELL], 200).hints
    assert "(self.parts)" in hint
    summary = experiments.search(ELL, Secretive, deadline=10, out=tmp_path, **QUICK).summary
    assert any("seen.rng" in remark for remark in verdict(summary, summary.pursuers[0]).remarks)
    assert not check_plugin(Keeper, [ELL], 200).hints


def test_the_example_keeps_the_contract():
    assert check_plugin(EXAMPLE, budget=1000).ok


def test_a_foreseen_escape_is_no_finding(tmp_path):
    run = experiments.search(ELL, Coin, deadline=10, out=tmp_path, **QUICK)
    summary, trace = run.summary, load_trace(run.worst_trace)
    assert (summary.findings, summary.unconfirmed, summary.inconclusive) == ([], [], True)
    assert (summary.worst.outcome, summary.worst.rounds, run.to_dict()["foresight"]) == ("cutoff", 10, True)
    assert "foresaw" in outcome_of(summary.worst, summary.rules)
    assert "outrook estimate" in verdict(summary, summary.pursuers[0]).remarks[0]
    assert rule_on(trace, Coin).status == "inconclusive"
    assert judge(trace, Coin)[0] == "inconclusive"
    with pytest.raises(InputError, match="nothing to shrink"):
        shrink(trace, Coin)
    assert rule_on(replay(trace, Secretive), Secretive).status == "broken"


def test_nothing_is_proved_or_solved(tmp_path):
    room = [(0, 0), (4, 0), (4, 3), (0, 3)]
    summary = experiments.search(room, "random-patrol", goal="detect", out=tmp_path / "a", **QUICK).summary
    assert (summary.worst.outcome, proof_lines(summary), summary.inconclusive) == ("captured", [], True)
    with pytest.raises(InputError, match="random-patrol is randomised"):
        experiments.solve(room, "random-patrol", out=tmp_path / "b")


@pytest.mark.parametrize("rules", [{}, {"deadline": 10}])
def test_an_escape_in_a_corpus_is_not_settled_by_making_her_randomised(rules):
    entry = Game(ELL, "chaser", **rules).play(HIDING, {"expect": "fixed"})
    status, message = judge(entry, "random-patrol")
    assert (status, "outrook estimate" in message) == ("inconclusive", True)


def test_a_crash_is_found_shrunk_and_kept_with_its_seed(tmp_path):
    run = experiments.search(ELL, Clumsy, deadline=10, out=tmp_path, **QUICK)
    (finding,) = run.summary.findings
    trace = load_trace(run.folder / finding.trace)
    assert difference(trace, replay(trace, Clumsy)) is None
    reseeded = (replace(trace, notes={"pursuer_seed": seed}) for seed in range(5))
    assert not all(confirm_finding(other, Clumsy) for other in reseeded)
    small = shrink(trace, Clumsy, effort=200_000)
    assert small.notes["pursuer_seed"] == trace.notes["pursuer_seed"]
    assert confirm_finding(small, Clumsy)
    entry = replace(trace, notes=trace.notes | {"expect": "fixed"})
    assert (judge(entry, Clumsy)[0], judge(entry, Coin)[0]) == ("failed", "passed")

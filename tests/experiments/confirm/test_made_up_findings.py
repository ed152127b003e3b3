"""The referee confirms nothing that did not happen, and says what it checked."""

import json
import random
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from arena.generators import sample
from arena.polygon import Polygon
from arena.trace import Trace
from envs.game import Game
from evaders.registry import run_evader
from experiments.cli import app
from experiments.confirm import audit_game, confirm_finding
from experiments.replay import difference, replay

ROOM = Polygon([(0, 0), (9, 0), (9, 9), (0, 9)])
ELL = Polygon([(0, 0), (9, 0), (9, 9), (6, 9), (6, 3), (0, 3)])

WATCHER = """
from pathlib import Path

Path(__file__).with_suffix(".ran").touch()


class Watcher:
    def __init__(self, polygon):
        self.rounds = 0

    def start(self):
        return 0, 0

    def move(self, seen):
        self.rounds += 1
        return 0, 0
"""


def relabelled(trace, rounds, claim, **fields):
    """The game's first rounds, said to end with a claim broken."""
    paths = {key: getattr(trace, key)[: rounds + 1] for key in ("pursuer_path", "evader_path")}
    outcome = "evades" if fields else "violation"
    return replace(trace, **paths, outcome=outcome, violation={"claim": claim, "round": rounds, **fields})


def long_game(polygon, pursuer, seed=0):
    game = Game(polygon, pursuer)
    return game, game.play(run_evader("beam", game, 6000, seed).longest)


def outrook(trace, folder, *arguments):
    trace.save(file := folder / "trace.json")
    return CliRunner().invoke(app, ["replay", str(file), *arguments])


@pytest.mark.slow
@pytest.mark.parametrize("family", ["monotone", "scallop"])
def test_no_prefix_of_a_clean_game_is_confirmed_to_break_any_claim(family):
    rng, tried = random.Random(10), 0
    for polygon in [sample(family, seed) for seed in range(3)] + [ROOM] * (family == "monotone"):
        game, trace = long_game(polygon, family)
        assert trace.outcome == "captured"
        for rounds in rng.sample(range(1, trace.rounds), min(3, trace.rounds - 1)):
            labels = [claim.name for claim in game.claims] + ["invented"]
            made_up = [relabelled(trace, rounds, label) for label in labels]
            for finding in [*made_up, relabelled(trace, rounds, "captures", loop_start=rounds - 1)]:
                verdict, tried = confirm_finding(finding), tried + 1
                assert not verdict, verdict.reason
                assert not verdict.unchecked, verdict.reason
    assert tried > 150


def test_recorded_replay_refuses_a_made_up_bound(tmp_path):
    result = outrook(relabelled(long_game(ROOM, "monotone")[1], 2, "capture-time"), tmp_path, "--recorded")
    assert result.exit_code == 2
    assert "capture-time holds" in result.stderr


def test_a_loop_written_by_hand_is_never_said_to_repeat_her_memory(tmp_path):
    (tmp_path / "watcher.py").write_text(WATCHER)
    loop = {"claim": "captures", "round": 2, "loop_start": 1}
    trace = Trace(ELL, "watcher.py:Watcher", 1.0, [(0, 0)] * 3, [(8, 8)] * 3, "evades", loop)

    result = outrook(trace, tmp_path, "--recorded")
    assert result.exit_code == 3
    assert "captures was not checked, as her file was not run" in result.stdout
    assert "memory" not in result.stdout
    answer = json.loads(outrook(trace, tmp_path, "--recorded", "--json").stdout)
    assert (answer["verdict"], answer["replayed"], answer["ran"]) == ("unchecked", False, None)
    assert not (tmp_path / "watcher.ran").exists()

    assert outrook(trace, tmp_path).exit_code == 3
    assert not (tmp_path / "watcher.ran").exists()
    assert (
        "her memory does not"
        in confirm_finding(Trace.load(tmp_path / "trace.json"), f"{tmp_path}/watcher.py:Watcher").reason
    )


def test_replay_of_a_clean_game_says_how_many_claims_were_derived(tmp_path):
    game, trace = long_game(ROOM, "monotone")
    result = outrook(trace, tmp_path)
    assert result.exit_code == 0
    assert (
        f"of {len(game.strategy.claims)} claims of her own, checked a second time, none is broken"
        in result.stdout
    )


def test_replay_of_a_game_that_outlasts_the_round_limit_is_inconclusive(tmp_path):
    (tmp_path / "watcher.py").write_text(WATCHER)
    game = Game(ELL, f"{tmp_path}/watcher.py:Watcher")
    assert outrook(game.play([8 + 8j] * 50), tmp_path, "--pursuer", game.strategy.name).exit_code == 0
    result = outrook(game.play([8 + 8j] * (game.max_rounds + 1)), tmp_path)
    assert result.exit_code == 3
    assert "captures is inconclusive" in result.stdout


def test_obstacles_his_speed_and_her_range_are_kept_in_a_replay():
    hall = Polygon([(0, 0), (12, 0), (12, 9), (0, 9)], holes=[[(4, 4), (6, 4), (6, 6), (4, 6)]])
    # He comes within her range in round 2, by a step that only his speed allows, and slips behind the pillar.
    trace = Game(hall, "chaser", evader_speed=2, sight_range=6).play(
        [9 + 3j, 7 + 3j, 5 + 3j, 6.5 + 4j, 6.5 + 5.9j]
    )
    assert trace.pursuer_path[1].tolist() == [0, 0] != trace.pursuer_path[2].tolist()
    assert difference(trace, replay(trace)) is None
    assert audit_game(trace).replayed
    assert not audit_game(replace(trace, sight_range=None)).replayed
    assert not confirm_finding(replace(trace, evader_speed=1.0))


class Tiring:
    """She claims never to tire, does so in round 3, and gives up altogether in round 5."""

    def __init__(self, polygon):
        self.rounds = 0

    def start(self):
        return 0, 0

    def move(self, seen):
        self.rounds += 1
        return 0, 0 / (5 - self.rounds)

    def claim_fresh(self, played):
        return 2.5 - self.rounds


def test_a_plug_ins_claim_and_crash_are_confirmed_only_where_they_happen():
    tired, crashed = (Game(ELL, Tiring, enforce=names).play([8 + 8j] * 9) for names in (None, ()))
    assert "plain object" in confirm_finding(tired, Tiring).reason
    assert "ZeroDivisionError" in confirm_finding(crashed, Tiring).reason
    for label, real in (("fresh", 3), ("no-crash", 5)):
        confirmed = [n for n in range(1, 6) if confirm_finding(relabelled(crashed, n, label), Tiring)]
        assert confirmed == [real]

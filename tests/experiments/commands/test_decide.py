import json
import signal
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

import experiments
from arena.decision import certificate_cache
from arena.errors import InputError
from arena.polygon import Polygon
from arena.proof.certificate import Certificate
from arena.referee import confirm
from arena.trace import Trace
from envs.game import Game
from evaders.registry import run_evader
from experiments.bench.proof_trials import trial
from experiments.cli import app
from experiments.cluster.signals import TERMINATED, stopping_gently
from pursuers.solved.strategy import InHand

HOOK = Polygon([(0, 0), (6, 0), (6, 4), (3, 4), (3, 3), (5, 3), (5, 1), (0, 1)], "<b>hook")
RING = Polygon([(0, 0), (5, 0), (5, 5), (0, 5)], "ring", holes=[[(1, 1), (4, 1), (4, 4), (1, 4)]])
PATROL = f"{Path(__file__).parents[3] / 'docs' / 'examples' / 'patrol.py'}:Patrol"


@pytest.fixture(scope="module")
def hook(tmp_path_factory):
    return experiments.decide(HOOK, effort="low", out=tmp_path_factory.mktemp("hook"))


@pytest.fixture
def outrook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, polygon in (("hook", HOOK), ("ring", RING)):
        Path(f"{name}.wkt").write_text(polygon.local_shape.wkt)
    return lambda *arguments: CliRunner().invoke(app, [*map(str, arguments)])


def test_a_win_for_her_comes_with_a_game_between_the_bounds(hook):
    trace = Trace.load(hook.worst_trace)
    assert hook.verdict == "pursuer"
    assert 0 < hook.lower <= trace.rounds <= hook.upper
    assert confirm(trace)
    page = hook.report.read_text()
    assert hook.statement in page
    assert "<b>hook" not in page


def test_the_command_gives_each_verdict_its_status(outrook):
    won = outrook("decide", "ring.wkt", "--effort", "low", "--json")
    answer = json.loads(won.stdout)
    assert (won.exit_code, answer["verdict"], answer["upper"]) == (0, "evader", None)
    assert Trace.load(answer["worst_trace"]).outcome == "evades"
    checked = outrook("decide", "--check", answer["certificate"])
    assert (checked.exit_code, "Checking the certificate" in checked.stderr) == (0, True)

    lost = outrook("decide", "ring.wkt", "--side", "pursuer", "--spacing", "1/2", "--simplify", 0.1, "--json")
    answer = json.loads(lost.stdout)
    assert (lost.exit_code, answer["verdict"], answer["lower"], answer["certificate"]) == (
        3,
        "undecided",
        0,
        None,
    )
    assert "--side" in answer["advice"]
    assert "simplif" in " ".join(answer["notes"])
    assert Path(answer["report"]).exists()


def test_a_false_certificate_fails_its_check_and_does_not_play(outrook, hook):
    replace(hook.proof, hers=hook.proof.hers._replace(bound=hook.upper - 1)).save("false.npz")
    assert outrook("decide", "hook.wkt", "--check", hook.certificate).exit_code == 0
    for said, arguments in (
        ("FALSE", ["false.npz"]),
        ("proves nothing here", [hook.certificate, "ring.wkt"]),
        ("proves nothing here", [hook.certificate, "--sight-range", 2]),
    ):
        result = outrook("decide", "--check", *arguments)
        assert (result.exit_code, said in result.stdout) == (1, True)
    for command in ("decide", "check"):
        result = outrook(command, hook.certificate)
        assert (result.exit_code, "--check" in result.stderr) == (2, True)
    assert outrook("decide", "--check", "hook.wkt").exit_code == 2
    with pytest.raises(InputError, match="is false"):
        Game(HOOK, "false.npz")


def test_an_altered_certificate_in_the_cache_is_not_believed(hook, tmp_path, monkeypatch):
    monkeypatch.setattr(certificate_cache, "cache_folder", lambda: tmp_path)
    certificate_cache.remember(hook.proof, 0.05)
    monkeypatch.setattr(certificate_cache, "_recent", {})
    assert certificate_cache.recall(HOOK, hook.proof.rules, 0.05).upper == hook.upper
    replace(hook.proof, hers=hook.proof.hers._replace(bound=0)).save(next(tmp_path.rglob("*.npz")))
    monkeypatch.setattr(certificate_cache, "_recent", {})
    assert certificate_cache.recall(HOOK, hook.proof.rules, 0.05) is None


def test_a_certificate_plays_only_its_own_game(hook):
    assert Game(Polygon(HOOK.vertices[::-1]), str(hook.certificate)).bound == hook.upper
    with pytest.raises(InputError, match="another map"):
        Game(RING, str(hook.certificate))
    with pytest.raises(InputError, match="--capture-radius 1"):
        Game(HOOK, str(hook.certificate), 2.0)


def test_a_search_catches_her_if_she_claims_too_much(hook):
    boast = replace(hook.proof, hers=hook.proof.hers._replace(bound=hook.lower - 1))
    game = Game(HOOK, InHand(boast))
    game.record["memory"]["own"]["words"][1] = hook.upper  # she still plays her whole strategy
    assert "proved-bound" in run_evader("beam", game, 20_000, 0).findings


def test_ctrl_c_keeps_the_best_so_far(tmp_path):
    class Impatient(experiments.Progress):
        def say(self, message):
            if "she wins" in message:
                raise KeyboardInterrupt

    decision = experiments.decide(HOOK, out=tmp_path, progress=Impatient())
    assert (decision.interrupted, decision.verdict) == (True, "pursuer")
    assert Certificate.load(decision.certificate).upper == decision.upper
    with pytest.raises(InputError, match="already holds"):
        experiments.decide(HOOK, out=tmp_path)


@pytest.mark.parametrize(
    ("stop", "when"), [(signal.SIGINT, "checking"), (signal.SIGTERM, "checking"), (signal.SIGTERM, "solving")]
)
def test_no_checking_goes_on_after_a_signal(stop, when, tmp_path, request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    shares = []

    class Signalling(experiments.Progress):
        def say(self, message):
            if when == "solving" and "she wins" in message:
                signal.raise_signal(stop)

        def update(self, done, rounds, causes):
            shares.append(done)
            if len(shares) == 3:
                signal.raise_signal(stop)

    with pytest.raises((KeyboardInterrupt, SystemExit)) as ending, stopping_gently():
        experiments.decide(HOOK, effort=0.01, out=tmp_path, progress=Signalling())
    assert len(shares) == (3 if when == "checking" else 0)
    assert getattr(ending.value, "code", None) == (TERMINATED if stop == signal.SIGTERM else None)
    assert not list(tmp_path.glob("*.npz"))


@pytest.mark.parametrize("pursuer", ["chaser", PATROL])
def test_the_solved_evader_evades_any_pursuer_where_he_wins(pursuer):
    game = Game(RING, pursuer)
    trace = game.play(run_evader("solved", game, 1, 0).findings["captures"][0])
    assert trace.outcome == "evades"
    assert confirm(trace)


def test_he_plays_a_ring_against_a_pursuer_who_starts_far_beyond_its_grid(tmp_path):
    hall = Polygon([(0, 0), (90, 0), (90, 80), (0, 80)], holes=[[(70, 60), (73, 60), (73, 63), (70, 63)]])
    trace = Trace.load(experiments.decide(hall, effort="low", out=tmp_path).worst_trace)
    assert trace.outcome == "evades"
    assert confirm(trace)


def test_neither_solved_player_takes_on_a_game_that_is_not_proved():
    with pytest.raises(InputError, match="he evades every"):
        Game(RING, "auto")
    with pytest.raises(InputError, match="full sight"):
        run_evader("solved", Game(HOOK, "lion"), 1, 0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 3, 11, 21, 22])
def test_no_search_beats_a_proof(seed):
    tried = trial(seed, budget=10_000, searches=("beam", "random"))
    assert tried.faults == []
    assert tried.certificate.lower <= tried.longest <= tried.certificate.upper

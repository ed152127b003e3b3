import subprocess
import sys

import numpy as np
import pytest

from arena.errors import InputError
from arena.generators import sample
from arena.polygon import Polygon
from arena.referee import confirm
from arena.system.jit import address_of, location, new_record, routine, struct
from envs.game import Game
from envs.step import GAME, STATE
from evaders.protocol import ADVICE, Guide
from evaders.registry import run_evader
from evaders.search import Search, trail
from evaders.search.passes import passes, polish_longest
from evaders.search.playouts import LINE, play_with
from evaders.search.rounds import attempt_round
from evaders.search.tables import ORIGIN, Move
from experiments.bench.faults.planted import choose_faults

SEARCHES = ["greedy", "beam", "mcts", "stealth"]
ALL = [*SEARCHES, "hunt", "random"]
ELL = Polygon([(0, 0), (9, 0), (9, 9), (6, 9), (6, 3), (0, 3)])


def room(width, height):
    return Polygon([(0, 0), (width, 0), (width, height), (0, height)])


def zigzag_rounds(game, side):
    """The paper's worst case: he runs to and fro along the far wall. The best of several starts."""
    lengths = []
    for start in (0, 0.5, 1, 2, side / 2, side):
        x = np.abs((start + side + np.arange(2 * side * side)) % (2 * side) - side)
        lengths.append(game.play(x + 1j * side).rounds)
    return max(lengths)


def summary(result):
    found = {claim: [path.tolist() for path in paths] for claim, paths in result.findings.items()}
    return result.longest.tolist(), found, result.rounds, result.first_finding


@pytest.mark.parametrize("name", ["beam", "mcts"])
@pytest.mark.parametrize("seed", [0, 1])
def test_matches_the_scripted_zigzag_in_a_room(name, seed):
    game = Game(room(20, 20), "monotone")
    scripted = zigzag_rounds(game, 20)
    assert scripted > 150
    assert len(run_evader(name, game, 400_000, seed).longest) - 1 >= scripted


@pytest.mark.parametrize("name", SEARCHES)
def test_outlasts_random_play_threefold_in_a_room(name):
    game = Game(room(20, 20), "monotone")
    assert len(run_evader(name, game, 100_000, 0).longest) > 3 * len(
        run_evader("random", game, 100_000, 0).longest
    )


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("family", ["monotone", "scallop"])
def test_the_longest_game_replays_to_a_confirmed_capture_within_the_budget(name, family):
    game = Game(sample(family, 5, 14), family)
    result = run_evader(name, game, 20_000, 3)
    assert result.rounds == game.rounds_played
    assert 20_000 <= result.rounds < 20_500
    trace = game.play(result.longest)
    assert (trace.outcome, trace.rounds) == ("captured", len(result.longest) - 1)
    assert confirm(trace)


@pytest.mark.slow
@pytest.mark.parametrize("name", ALL)
def test_a_seed_gives_one_result_whatever_the_game_played_before(name):
    game = Game(sample("monotone", 2, 20), "monotone-literal")
    first, other, again = (summary(run_evader(name, game, 20_000, seed)) for seed in (7, 8, 7))
    assert first == again != other


@pytest.mark.parametrize("name", SEARCHES)
def test_findings_and_refutations_break_their_claims_in_their_last_round(name):
    ramp = Polygon([(0, 0), (1, 0.1), (4, 14), (0.2, 14.1)])  # he can escape up its wall again and again
    game = Game(ramp, "monotone-literal")
    result = run_evader(name, game, 40_000, 0)
    assert result.findings
    assert result.refutations
    assert 0 < result.first_finding < result.rounds / 2
    for claim, paths in result.findings.items():
        game.enforce([claim])
        violations = [game.play(path).violation for path in paths]
        assert [(found["claim"], found["round"]) for found in violations] == [
            (claim, len(p) - 1) for p in paths
        ]
        assert len({tuple(found["branches"]) for found in violations}) == len(paths)
    game.enforce(None)
    for claim, paths in result.refutations.items():
        assert claim not in game.enforced
        game.states(paths[0])
        assert game.record["tally"]["broken"] >> game.claim_index(claim) & 1


@pytest.mark.slow
def test_searches_find_far_more_planted_faults_than_random_play():
    faults = choose_faults(["monotone-with-short-run", "monotone-with-wide-band"])
    games = [Game(sample("monotone", seed), fault.strategy()) for fault in faults for seed in range(18)]
    missed = [game for game in games if not run_evader("random", game, 30_000, 0).findings]
    assert sum(bool(run_evader("beam", game, 30_000, 0).findings) for game in missed) >= 4


@pytest.mark.parametrize("name", SEARCHES)
def test_defeats_the_naive_chaser_by_a_repeated_state(name):
    game = Game(sample("monotone", 1, 16), "chaser")
    trace = game.play(run_evader(name, game, 5000, 0).findings["captures"][0])
    assert trace.outcome == "evades"
    assert confirm(trace)


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("budget", [1, 3000])
def test_a_small_budget_in_a_big_map_still_finishes_one_game(name, budget):
    game = Game(room(3000, 40), "monotone")
    result = run_evader(name, game, budget, 0)
    assert game.play(result.longest).outcome == "captured"
    assert result.rounds <= budget + 2 * len(result.longest) + 200


@pytest.mark.slow
@pytest.mark.parametrize("name", SEARCHES)
def test_games_of_thousands_of_rounds_keep_their_paths(name):
    game = Game(room(80, 80), "monotone")
    result = run_evader(name, game, 4 * trail.FIRST_CLEARING, 0)
    trace = game.play(result.longest)
    assert (trace.outcome, trace.rounds) == ("captured", len(result.longest) - 1)
    assert trace.rounds > 1500


@pytest.mark.parametrize("name", SEARCHES)
def test_paths_stay_true_when_the_trail_runs_short(name, monkeypatch):
    monkeypatch.setattr(trail, "CAPACITY", 6000)
    monkeypatch.setattr(trail, "FIRST_CLEARING", 500)
    game = Game(room(12, 12), "monotone")
    result = run_evader(name, game, 50_000, 0)
    trace = game.play(result.longest)
    assert (trace.outcome, trace.rounds) == ("captured", len(result.longest) - 1)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_memory_is_flat_in_the_budget():
    script = """if True:
        from arena.polygon import Polygon
        from envs.game import Game
        from evaders.registry import run_evader
        game = Game(Polygon([(0, 0), (20, 0), (20, 20), (0, 20)]))
        for budget in (200_000, 2_000_000):
            run_evader("beam", game, budget, 0), run_evader("mcts", game, budget, 0)
            print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) // 1024)
    """
    root = trail.__file__.removesuffix("evaders/search/trail.py")
    printed = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, check=True)
    small, large = map(int, printed.stdout.split())
    assert large - small < 50


@pytest.mark.parametrize("name", ALL)
def test_every_game_continues_the_prefix(name):
    game = Game(ELL, "monotone-literal")
    prefix = np.array([8 + 8j, 8.3 + 7.5j, 8.1 + 7j])
    result = run_evader(name, game, 5000, 0, prefix=prefix)
    for path in [result.longest, *(path for paths in result.findings.values() for path in paths)]:
        assert path[:3].tolist() == prefix.tolist()
    assert game.play(result.longest).outcome == "captured"


@pytest.mark.parametrize("name", ALL)
def test_a_prefix_that_ends_the_game_is_the_whole_answer(name):
    game = Game(room(9, 9), "monotone")
    path = run_evader("greedy", game, 2000, 0).longest
    result = run_evader(name, game, 5000, 0, prefix=np.append(path, 0))
    assert (result.longest.tolist(), result.rounds) == (path.tolist(), len(path) - 1)


@pytest.mark.parametrize("name", ALL)
def test_a_polygon_within_her_reach_gives_a_game_of_no_rounds(name):
    game = Game(room(0.5, 0.5), "monotone")
    result = run_evader(name, game, 1000, 0)
    assert (game.play(result.longest).outcome, len(result.longest), result.rounds) == ("captured", 1, 0)


@pytest.mark.parametrize("name", ALL)
def test_a_game_that_reaches_the_round_limit_is_the_longest(name):
    game = Game(room(20, 20), "monotone", max_rounds=12)
    trace = game.play(run_evader(name, game, 5000, 0).longest)
    assert (trace.outcome, trace.rounds) == ("cutoff", 12)


SECRET = struct([("step", "c16"), ("calls", "i8")])


@routine
def _advise(data, game, state, advice):
    data.calls += 1
    advice.target = state.evader + data.step


class Drifter:
    """Advises a step that no search would make up."""

    def __init__(self):
        self.data = new_record(SECRET, step=0.123456 + 0j)

    def guide(self, game):
        return Guide(address_of(_advise, SECRET, GAME, STATE, ADVICE), location(self.data))


@pytest.mark.parametrize("name", SEARCHES)
def test_a_guide_is_asked_for_moves(name):
    policy, game = Drifter(), Game(room(9, 9), "monotone")
    result = run_evader(name, game, 10_000, 0, policy=policy)
    assert policy.data["calls"] > 500
    assert game.play(result.longest).outcome == "captured"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"name": "bean"}, "did you mean beam"),
        ({"budget": 0}, "budget"),
        ({"prefix": []}, "prefix"),
        ({"prefix": [complex("nan")]}, "prefix"),
        ({"prefix": [1 + 8j]}, "outside"),
        ({"lattice": 0.0}, "spacing"),
        ({"lattice": float("nan")}, "spacing"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        run_evader(**{"name": "beam", "game": Game(ELL), "budget": 100, "seed": 0} | arguments)


PILLAR = Polygon([(0, 0), (9, 0), (9, 8), (0, 8)], holes=[[(3, 3), (6, 3), (6, 5), (3, 5)]])


@pytest.mark.parametrize("name", [*ALL, "learned"])
@pytest.mark.parametrize("rules", [{"evader_speed": 2.5}, {"evader_speed": 0.4, "sight_range": 3}])
def test_searches_play_among_obstacles_at_his_speed(name, rules):
    game = Game(PILLAR, "chaser", **rules)
    result = run_evader(name, game, 6000, 0)
    traces = [game.play(path) for path in (result.longest, *result.findings["captures"])]
    assert traces[-1].outcome == "evades"
    assert all(map(confirm, traces))


@pytest.mark.parametrize("name", SEARCHES)
def test_a_faster_evader_uses_his_speed(name):
    games = [Game(room(9, 9), "chaser", evader_speed=speed, max_rounds=150) for speed in (0.5, 3)]
    slow, fast = (run_evader(name, game, 20_000, 0).longest for game in games)
    assert np.abs(np.diff(slow)).max() == pytest.approx(0.5)
    assert len(slow) < 30
    assert np.abs(np.diff(fast)).max() == pytest.approx(3)
    assert len(fast) > 30


@pytest.mark.parametrize("name", ["greedy", "beam", "mcts"])
def test_outlasts_the_chaser_as_long_as_a_run_round_the_inscribed_circle_does(name):
    game, turns = Game(room(24, 24), "chaser"), np.arange(600) / 12
    scripted = max(game.play(12 + 12j + 12 * np.exp(1j * (start + turns))).rounds for start in range(6))
    assert scripted > 150
    assert len(run_evader(name, game, 100_000, 0).longest) - 1 >= 0.95 * scripted


def test_polishing_lengthens_a_poor_game():
    game = Game(room(12, 12), "monotone")
    search = Search(game, 30_000, 0)
    search.replay(np.full(100, 12 + 12j))
    standing = search.best
    polish_longest(search, 30_000)
    trace = game.play(search.result().longest)
    assert trace.outcome == "captured"
    assert trace.rounds > 2 * standing


def test_values_are_backed_up_so_that_a_recalled_game_is_the_longest_through_a_state():
    game = Game(room(12, 12), "monotone")
    long = np.abs((12 + np.arange(200)) % 24 - 12) + 12j
    search = Search(game, 10_000, 0, prefix=long[:1])
    search.replay(long)
    search.replay(np.append(long[:3], np.full(100, long[2])))
    trail.back_up(search.record)
    search.slots[LINE] = search.slots[ORIGIN]
    search.run(play_with, int(Move.RECALL), until=search.rounds + 40)
    assert search.path(LINE).tolist() == long[:41].tolist()


def test_a_pass_is_never_given_no_rounds():
    """With one round left and no game finished, a search would wait for ever."""
    search = Search(Game(Polygon([(0, 0), (20, 0), (20, 20), (0, 20)]), "monotone"), 1, 0)
    search.allowances = lambda first, most: iter([1])
    assert next(passes(search, first=1000, most=1000, polishing=0.4)) == 1


@pytest.mark.parametrize("move", [move for move in Move if move < Move.LATTICE and "GUIDED" not in move.name])
def test_no_move_aims_far_outside_the_map_whatever_the_random_state(move):
    """Were the generator's arithmetic to overflow, the compiler could give a "fraction" of 1e19."""
    search = Search(Game(room(20, 20)), 1000, 0)
    search.replay(np.array([5.4 + 17.5j, 5.4 + 18.5j]))
    search.record["move"], child = move, search.slots[LINE + 1]
    for state in np.random.default_rng(0).integers(-(2**63), 2**63, 100):
        search.record["random"] = state
        attempt_round(search.record, child, search.slots[LINE])
        assert abs(child["aim"]) < 100

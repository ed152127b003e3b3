import inspect
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

from arena.errors import InputError
from arena.generators import sample
from arena.polygon import Polygon
from arena.trace import Trace
from envs.game import Game
from evaders.registry import run_evader
from experiments.cli import app
from experiments.corpus import add_to_corpus, assert_corpus, check_entry, regress
from experiments.shrink import shrink
from pursuers.paper.monotone.strategy import Monotone

TESTS = Path(__file__).parents[2]
EXAMPLE = TESTS.parent / "docs" / "examples" / "interceptor.py"
ELL = Polygon([(0, 0), (9, 0), (9, 9), (6, 9), (6, 3), (0, 3)])
HIDING = [8 + 8j, 8 + 8j]


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", sorted((TESTS / "counterexamples").rglob("*.json")), ids=lambda path: path.stem
)
def test_every_entry_of_the_corpus_holds(path):
    result = check_entry(path)
    assert result.ok, result.message


def outrook(*arguments):
    result = CliRunner().invoke(app, [*map(str, arguments), "--json"])
    return result.exit_code, json.loads(result.stdout)


def found(pursuer, claim=None, **options):
    for seed in range(100):
        game = Game(sample("monotone", seed), pursuer, **options)
        findings = run_evader("random", game, 10_000 if game.strategy.compiled else 1000, 0).findings
        if paths := findings.get(claim or next(iter(findings), None)):
            return game.play(paths[0])
    raise AssertionError(f"no finding against {pursuer}")


def status(trace, folder, **options):
    return check_entry(add_to_corpus(trace, folder, **options)).status


@pytest.mark.slow
def test_a_users_entry_fails_until_the_pursuer_is_fixed_wherever_the_project_moves(tmp_path, monkeypatch):
    project = tmp_path / "project"
    project.mkdir()
    monkeypatch.chdir(project)
    source = EXAMPLE.read_text()
    Path("mine.py").write_text(source + "\nprint('loading')\n")
    found("mine.py:Interceptor", "legal-move").save("found.json")
    before = Path("found.json").read_bytes()

    monkeypatch.chdir(tmp_path)
    code, result = outrook(
        "shrink",
        "project/found.json",
        "--corpus",
        "project/corpus",
        "--budget",
        "500k",
        "--pursuer",
        "project/mine.py:Interceptor",
    )
    assert (code, result["claim"]) == (1, "legal-move")
    assert len(Trace.load(result["trace"]).polygon) == result["vertices"] <= 10
    assert Path(result["picture"]).read_text().lstrip().startswith(("<svg", "<?xml"))
    assert (project / "found.json").read_bytes() == before

    moved = shutil.move(project, tmp_path / "moved")
    with pytest.raises(AssertionError, match="legal-move broken"):
        assert_corpus(moved / "corpus")
    assert outrook("regress", moved / "corpus")[0] == 1
    assert outrook("regress", moved / "corpus", "--pursuer", "lion")[0] == 0
    (moved / "mine.py").write_text(source.replace("sees(now, ahead)", "sees(here, ahead)"))
    assert_corpus(moved / "corpus")
    code, result = outrook("regress", moved / "corpus")
    assert (code, result["passed"], result["entries"][0]["expect"]) == (0, 1, "fixed")


def test_shrinking_never_writes_over_its_input(tmp_path):
    Game(ELL, "chaser").play(HIDING).save(file := tmp_path / "trace.json")
    before = file.read_bytes()
    result = outrook("shrink", file, "--out", file, "--budget", "100k")[1]
    assert (Path(result["trace"]).name, file.read_bytes()) == ("trace-2.json", before)


def test_a_counterexample_must_break_one_pursuer_and_spare_the_other(tmp_path):
    trace = found("monotone-literal")
    assert status(trace, tmp_path) == "passed"
    assert status(trace, tmp_path, repaired="monotone-literal") == "failed"
    assert status(replace(trace, pursuer="monotone"), tmp_path, repaired="monotone") == "failed"


def test_a_search_finishes_the_game_when_the_moves_run_out(tmp_path):
    class Stumbler:
        def __init__(self, polygon):
            self.rounds = 0

        def start(self):
            return 0, 0

        def move(self, seen):
            self.rounds += 1
            return (0, 0) if self.rounds < 4 else (0, 2)

    path = add_to_corpus(found("monotone-literal"), tmp_path)
    short = replace(
        trace := Trace.load(path), polygon=ELL, pursuer_path=[(0, 0)] * 2, evader_path=[(8, 8)] * 2
    )
    replace(short, violation=trace.violation | {"round": 1}).save(path)
    result = check_entry(path, Stumbler)
    assert result.status == "failed"
    assert "when a search finishes the game: legal-move broken in round 4" in result.message


class Counter:
    """She never moves, and her memory never repeats."""

    def __init__(self, polygon):
        self.rounds = 0

    def start(self):
        return 0, 0

    def move(self, seen):
        self.rounds += 1
        return 0, 0


@pytest.mark.parametrize("room", [ELL, Polygon([(0, 0), (3, 0), (3, 3), (0, 3)])], ids=["ell", "small"])
def test_no_entry_passes_because_a_game_is_cut_off(tmp_path, room):
    add_to_corpus(Game(room, "lion").play([room.vertices.max(axis=0)] * 2), tmp_path)
    assert regress(tmp_path)[0].status == "passed"  # she does catch him from there
    (result,) = regress(tmp_path, Counter)
    assert result.status == "inconclusive"
    assert "cut off" in result.message
    with pytest.raises(AssertionError, match="cut off"):
        assert_corpus(tmp_path, Counter)


def test_a_record_against_a_pursuer_who_never_catches_him_is_inconclusive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "counter.py").write_text(inspect.getsource(Counter))
    add_to_corpus(Game(ELL, f"{tmp_path}/counter.py:Counter").play(HIDING), tmp_path)
    result = CliRunner().invoke(app, ["regress", str(tmp_path), "--json"])
    (entry,) = json.loads(result.stdout)["entries"]
    assert (result.exit_code, entry["status"], entry["ran"]) == (3, "inconclusive", f"{tmp_path}/counter.py")
    assert f"Running {tmp_path}/counter.py, which" in result.stderr


def test_a_file_elsewhere_that_the_notes_name_is_not_run(tmp_path):
    (tmp_path / "other.py").write_text("open(__file__ + '.ran', 'w').close()")
    path = add_to_corpus(Game(ELL, "chaser").play(HIDING), tmp_path, repaired=f"{tmp_path}/other.py:Mine")
    result = check_entry(path)
    assert (result.expect, result.status, result.ran) == ("counterexample", "error", None)
    assert "outside the working folder" in result.message
    assert not (tmp_path / "other.py.ran").exists()


def test_an_entry_keeps_its_obstacles_and_rules(tmp_path):
    hall = Polygon([(0, 0), (9, 0), (9, 9), (0, 9)], holes=[[(4, 4), (6, 4), (6, 6), (4, 6)]])
    for sight_range in (3, 4):  # he stands in plain view, but out of her range
        assert status(Game(hall, "chaser", sight_range=sight_range).play([8 + 1j] * 2), tmp_path) == "open"
    assert len(list(tmp_path.iterdir())) == 2
    with pytest.raises(InputError, match="lion plays only maps without obstacles"):
        regress(tmp_path, "lion")


def test_counting_rounds_does_not_mend_an_endless_loop(tmp_path):
    path = add_to_corpus(Game(ELL, "chaser").play(HIDING), tmp_path)
    assert "keeps to his loop" in check_entry(path, Counter).message
    assert check_entry(path, "lion").status == "passed"


def test_an_open_finding_is_shown_as_open_while_it_reproduces(tmp_path):
    trace = Game(ELL, "chaser").play(HIDING)
    assert status(trace, tmp_path) == "open"
    assert outrook("regress", tmp_path)[0] == 0
    assert status(replace(trace, pursuer="lion"), tmp_path) == "failed"


def test_a_refuted_claim_shrinks_and_stays_refuted(tmp_path, monkeypatch):
    claims = [replace(claim, refuted=claim.name == "rook-position") for claim in Monotone.claims]
    monkeypatch.setattr(Monotone, "claims", tuple(claims))
    trace = shrink(found("monotone-literal", "rook-position", enforce=["rook-position"]), effort=200_000)
    result = check_entry(add_to_corpus(trace, tmp_path))
    assert (result.expect, result.status) == ("refuted", "passed")
    assert status(replace(trace, pursuer="monotone"), tmp_path) == "failed"


def test_a_record_must_last_as_long(tmp_path):
    room = Polygon([(0, 0), (9, 0), (9, 9), (0, 9)])
    game = Game(room, "monotone")
    record = game.play(run_evader("beam", game, 20_000, 0).longest)
    assert status(record, tmp_path) == "passed"
    assert status(replace(record, capture_radius=4), tmp_path) == "failed"


def test_adding_twice_makes_one_readable_file_and_replaces_no_other(tmp_path):
    trace = Game(ELL, "chaser").play(HIDING)
    path = add_to_corpus(trace, tmp_path)
    assert [add_to_corpus(trace, tmp_path)] == list(tmp_path.iterdir()) == [path]
    assert path.name.startswith("chaser-captures-wait-")
    with pytest.raises(InputError, match="already holds another game"):
        add_to_corpus(replace(trace, capture_radius=0.5), tmp_path, name=path.stem)


def test_a_corpus_that_checks_nothing_or_is_damaged_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="holds no traces"):
        regress(tmp_path)
    add_to_corpus(Game(ELL, "chaser").play(HIDING), tmp_path)
    (tmp_path / "a.json").write_text("{")
    code, result = outrook("regress", tmp_path)
    assert (code, result["error"], result["open"]) == (2, 1, 1)


def test_an_entry_does_not_pass_because_she_now_meets_him_before_the_fault(tmp_path):
    class Leaper:
        """She stands for two rounds, and then leaps too far."""

        home = (0, 0)

        def __init__(self, polygon):
            self.rounds = 0

        def start(self):
            return self.home

        def move(self, seen):
            self.rounds += 1
            return (4.5, 1.5) if self.rounds > 2 else seen.position

    class Moved(Leaper):
        home = (8, 8)

    path = add_to_corpus(Game(ELL, Leaper).play([8 + 8j] * 4), tmp_path)
    result = check_entry(path, Moved)
    assert result.status == "failed"
    assert "fails a new search" in result.message

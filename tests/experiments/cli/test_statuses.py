"""Status 0 means that nothing broke and nothing was left unsettled, and a verdict says what it is about."""

import csv
import json
import os
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

from arena.errors import InputError
from arena.polygon import Polygon
from arena.trace import Trace
from envs.game import Game
from experiments.cli import app
from experiments.confirm import audit_game, confirm_finding, rule_on
from experiments.corpus import add_to_corpus, check_entry
from experiments.replay import replay
from experiments.shrink import shrink

PLUGINS = """
import math

class Tour:
    posts = ((9.0, 1.0), (5.0, 1.0))

    def __init__(self, polygon):
        self.polygon, self.next, self.lead = polygon, 0, None

    def start(self):
        return self.posts[0]

    def move(self, seen):
        here, self.lead = seen.position, seen.evader or seen.evader_before or self.lead
        if self.lead and math.dist(here, self.lead) < 1e-6:
            self.lead = None
        if math.dist(here, self.posts[self.next]) < 1e-6:
            self.next = (self.next + 1) % len(self.posts)
        x, y = self.polygon.shortest_path(here, self.lead or self.posts[self.next])[1]
        share = 1 / max(1.0, math.dist(here, (x, y)))
        return here[0] + share * (x - here[0]), here[1] + share * (y - here[1])

class WholeTour(Tour):
    posts = ((9.0, 1.0), (1.0, 1.0), (1.0, 9.0), (1.0, 1.0))

class OtherShortTour(Tour):
    posts = ((1.0, 9.0), (1.0, 5.0))

CALLS = [0]

class Flaky(WholeTour):
    period = 701

    def move(self, seen):
        CALLS[0] += 1
        if CALLS[0] % self.period == 0:
            raise RuntimeError("\\x1b[2J lost")
        return super().move(seen)

class Hair(WholeTour):
    def claim_near(self, played):
        return -1.5e-9

class Crash(Tour):
    def move(self, seen):
        raise RuntimeError("\\x1b[2J lost")
"""
SLOW = "--evader-speed 0.5 --sight-range 3"
ELL = Polygon([(0, 0), (9, 0), (9, 9), (6, 9), (6, 3), (0, 3)])


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    Path("ell.wkt").write_text("POLYGON ((0 0, 10 0, 10 2, 2 2, 2 10, 0 10, 0 0))")
    Path("room.wkt").write_text("POLYGON ((0 0, 3 0, 3 2, 0 2, 0 0))")
    Path("mine.py").write_text(PLUGINS)


def outrook(line, status=0):
    result = CliRunner().invoke(app, line.split())
    assert result.exit_code == status, result.output
    return result


def as_json(line, status=0):
    return json.loads(outrook(f"{line} --json", status).stdout)


@pytest.mark.slow
def test_an_entry_keeps_her_own_map_so_that_only_a_mended_patrol_passes():
    (found,) = as_json(f"search ell.wkt {SLOW} --pursuer mine.py:Tour --budget 5k --corpus c", 1)[
        "violations"
    ]
    entry = Trace.load(found["corpus_trace"])
    assert (entry.polygon.area, len(entry.polygon), entry.sight_range) == (36, 6, 3)
    assert entry.rounds <= found["rounds"]
    assert Path(found["corpus_trace"]).with_suffix(".svg").exists()
    outrook("regress c", 1)
    assert (
        "leaves the recorded game, and survives a new"
        in outrook("regress c --pursuer mine.py:WholeTour").stdout
    )
    assert "but fails a new search" in outrook("regress c --pursuer mine.py:OtherShortTour", 1).stdout


@pytest.mark.slow
def test_the_new_attack_is_as_hard_as_the_one_that_found_the_entry():
    outrook(f"search ell.wkt {SLOW} --pursuer mine.py:Tour --budget 12k --evader random,beam --out run", 1)
    entry = add_to_corpus(Trace.load(next(Path("run/traces").glob("*captures.json"))), "c")
    said = check_entry(entry, "mine.py:WholeTour").message
    assert int(said.partition("search of ")[2].split()[0].replace(",", "")) > 12_000


def test_a_shrunk_map_is_never_taken_for_her_own():
    trace = Game(Polygon([(0, 0), (10, 0), (10, 2), (2, 2), (2, 10), (0, 10)]), "mine.py:Tour", sight_range=3)
    shrink(trace.play([1 + 9j] * 40), "mine.py:Tour", effort=1_000_000).save("small.json")
    small = Trace.load("small.json")
    with pytest.raises(InputError, match="not her own"):
        add_to_corpus(small, "c")

    triangle = Polygon([(0, 0), (10, 0), (9, 3), (5, 3)], "ell-shrunk")  # as version 0.2 kept entries
    stored = add_to_corpus(Game(triangle, "mine.py:Tour", sight_range=3).play([0j] * 40), "c")
    assert check_entry(stored).status == "failed"
    assert check_entry(stored, "mine.py:WholeTour").status == "inconclusive"


@pytest.mark.slow
@pytest.mark.parametrize("period", [97, 211, 701])
def test_an_exception_that_does_not_come_again_is_unsettled(period):
    Path("mine.py").write_text(PLUGINS.replace("701", str(period)))
    result = CliRunner().invoke(
        app, f"search ell.wkt {SLOW} --pursuer mine.py:Flaky --evader greedy --budget 5k"
    )
    assert result.exit_code in (2, 3), result.output
    assert "not deterministic" in result.output
    assert CliRunner().invoke(app, "check mine.py:Flaky --polygon ell.wkt").exit_code in (1, 2)


def test_a_break_within_rounding_is_a_tie_that_names_her():
    result = as_json(f"search ell.wkt {SLOW} --pursuer mine.py:Hair --evader greedy --budget 1k")
    (tie,) = result["unconfirmed"]
    assert tie["tie"]
    assert "a tie, within rounding, in near of" in result["checked"]
    assert as_json(f"replay {tie['trace']} --pursuer mine.py:Hair")["verdict"] == "tie"


@pytest.mark.parametrize(("length", "status"), [(1 + 1.5e-9, "tie"), (1.1, "broken"), (0.9, "rejected")])
def test_only_a_move_within_rounding_of_the_limit_is_a_tie(length, status):
    violation = {"claim": "legal-move", "round": 1}
    trace = Trace(ELL, "chaser", 1, [(0, 0), (length, 0)], [(8, 8)] * 2, "violation", violation)
    assert rule_on(trace).status == status


def test_an_evader_who_is_free_at_the_users_limit_is_unsettled_in_the_replay_too():
    result = as_json("search ell.wkt --pursuer monotone --max-rounds 2 --budget 1k --evader greedy", 3)
    outrook(f"replay {result['worst_trace']}", 3)


def test_a_best_response_that_stops_at_its_limit_is_unsettled():
    outrook("solve ell.wkt --max-states 10", 3)


@pytest.mark.parametrize("option", ["--pursuer chaser", "--evader beam", "--sight-range 2"])
def test_an_option_given_twice_is_refused(option):
    assert "given twice" in outrook(f"search ell.wkt {option} {option}", 2).stderr


def test_every_verdict_gives_the_map_its_scale_and_the_rules():
    given = "room.wkt --scale 1.5 --sight-range 7"
    about = "room (scale 1.5, 4 vertices, area 13.5), with capture radius 1, evader speed 1, sight range 7"
    for line in (
        f"search {given} --pursuer lion --budget 1k --evader greedy --out s",
        "replay s/traces/lion--longest-room.json",
        f"solve {given} --pursuer lion",
        f"decide {given} --effort low --out d",
        "decide --check d/certificate.npz",
    ):
        assert about in outrook(line).stdout
    assert all(about in Path(folder, "report.html").read_text() for folder in "sd")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "command", ["search --pursuer lion --budget 1k --evader greedy", "decide --effort low"]
)
def test_a_choice_made_in_reading_is_in_the_result(command):
    Path("rough.wkt").write_text("POLYGON ((0 0, 2 0.01, 4 0, 4 3, 0 3, 0 0))")
    result = as_json(f"{command} rough.wkt --simplify 0.1")
    (note,) = [note for note in result["notes"] if "simplif" in note]
    assert note in Path(result["report"]).read_text()
    assert Trace.load(result["worst_trace"]).polygon.notes


@pytest.mark.slow
def test_a_campaign_has_a_row_and_a_finding_for_each_of_the_users_maps():
    for folder in "abcd":
        Path(folder).mkdir()
        Path(folder, "map.wkt").write_text(Path("room.wkt" if folder == "d" else "ell.wkt").read_text())
    Path("all.toml").write_text(
        'pursuers = "chaser"\nbudget = 40000\nsight_range = 4\n[[polygons]]\nfile = "*/map.wkt"\n'
    )
    result = as_json("verify all.toml", 1)
    rows = [(game["polygon"], game["outcome"], bool(game["trace"])) for game in result["games"]]
    assert rows == [(f"{name}/map.wkt", "captured" if name == "d" else "evades", True) for name in "abcd"]
    assert {found["polygon"] for found in result["violations"]} == {f"{name}/map.wkt" for name in "abc"}
    table = [line.split() for line in outrook("verify all.toml", 1).stdout.splitlines()]
    assert ["map", "chaser"] in table
    evaded = [row[0] for row in table if row[-3:] == ["he", "evades", "forever"]]
    assert evaded == [f"{name}/map.wkt" for name in "abc"]


def test_an_undecided_map_says_which_game_was_too_large_to_try():
    Path("yard.wkt").write_text("POLYGON ((0 0, 52 0, 52 52, 0 52, 0 0), (9 9, 43 9, 43 12, 9 12, 9 9))")
    advice = as_json("decide yard.wkt --effort 0.0001", 3)["advice"]
    assert "His game was not tried, as it is too large" in advice
    assert "tie" not in advice


@pytest.fixture
def strangers_trace():
    Path("../helper.py").write_text(f"open({os.path.abspath('ran')!r}, 'w').close()\n{PLUGINS}")
    trace = Game(ELL, "chaser").play([8 + 8j] * 2)
    return add_to_corpus(replace(trace, pursuer="../helper.py:Tour"), "c")


def test_a_trace_never_runs_the_file_that_it_names(strangers_trace):
    trace = replace(Trace.load(strangers_trace), pursuer="../helper.py:Tour")
    assert "add --pursuer" in outrook(f"replay {strangers_trace} --save game.html", 3).stdout
    assert "add --pursuer" in outrook(f"shrink {strangers_trace}", 2).stderr
    assert "outside the working folder" in outrook("regress c", 2).stdout
    for call in (replay, shrink):
        with pytest.raises(InputError, match="never runs"):
            call(trace)
    assert confirm_finding(trace).unchecked
    assert not audit_game(trace).replayed
    assert not Path("ran").exists()


def test_a_link_does_not_bring_a_file_under_the_working_folder(strangers_trace):
    Path("link.py").symlink_to("../helper.py")
    replace(Trace.load(strangers_trace), pursuer="link.py:Tour").save(strangers_trace)
    outrook("regress c", 2)
    assert not Path("ran").exists()


def test_regress_always_says_which_file_it_runs_and_printed_commands_carry_the_option():
    printed = outrook(
        "search ell.wkt --pursuer mine.py:Crash --budget 200 --evader random --corpus c", 1
    ).stdout
    command = next(line for line in printed.splitlines() if "outrook replay" in line)
    outrook(command.replace("outrook", "", 1), 1)
    assert "Running" in outrook("--quiet regress c", 1).stderr


def test_control_characters_reach_neither_the_terminal_nor_a_spreadsheet():
    name = "a\x1b[2Jb.wkt"
    Path("ell.wkt").rename(name)
    trace = "run/traces/mine-py-crash--longest-a-2jb.json"
    results = [
        outrook(f"search {name} --pursuer mine.py:Crash --budget 200 --evader random --out run", 1),
        outrook(f"replay {trace} --pursuer mine.py:Crash --save game.svg", 1),
        outrook(f"shrink {trace} --pursuer mine.py:Crash --budget 10k --corpus c", 1),
        outrook("regress c", 1),
        outrook(f"check mine.py:Crash --polygon {name}", 1),
        outrook(f"inspect {name}"),
        outrook(f"inspect no{name}", 2),
    ]
    assert not any("\x1b" in result.output for result in results)
    assert not any("\x1b" in file.read_text() for file in [*Path("run").glob("*.csv"), Path("game.svg")])
    assert next(csv.DictReader(Path("run/games.csv").read_text().splitlines()))["polygon"] == "a [2Jb"


@pytest.mark.parametrize("taken", ["census.csv", "survey.json", "radius.svg"])
def test_a_survey_replaces_no_file(taken):
    Path("d").mkdir()
    Path("d", taken).write_text("mine")
    assert taken in outrook("survey --out d", 2).stderr
    assert Path("d", taken).read_text() == "mine"


def test_decide_runs_again_where_it_was_killed_and_never_over_a_result():
    outrook("decide room.wkt --effort low --out d")
    outrook("decide room.wkt --effort low --out d", 2)
    Path("d/decision.json").unlink()
    outrook("decide ell.wkt --effort low --out d", 2)
    outrook("decide room.wkt --effort low --out d")

"""What a plug-in may add: parameters, headings and search hints."""

import json
import math
import pickle
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from arena.errors import InputError
from arena.polygon import Polygon
from arena.referee import confirm
from arena.trace import Trace
from envs.game import Game
from experiments.cli import app
from pursuers.registry import find_pursuer, with_parameters

ROOM = Polygon([(0, 0), (8, 0), (8, 6), (0, 6)])
GUIDE = Path(__file__).parents[3] / "docs/guide/pursuer.md"
POST = """
class Post:
    def __init__(self, polygon, x, y=1):
        self.at = tuple(polygon.to_steps(v) if isinstance(v, str) else v for v in (x, y))

    def start(self):
        return self.at

    def move(self, seen):
        return self.at
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("post.py").write_text(POST)
    Path("room.wkt").write_text("POLYGON ((0 0, 8 0, 8 6, 0 6, 0 0))")


def outrook(line, status):
    result = CliRunner().invoke(app, line.split())
    assert result.exit_code == status, result.output
    return result


@pytest.mark.slow
def test_parameters_follow_her_from_the_command_to_a_replay_and_the_corpus():
    search = "search room.wkt --pursuer post.py:Post --evader greedy --budget 300 --corpus c --json"
    (found,) = json.loads(outrook(f"{search} --speed 0.5m/s --param x=3m --param y=2", 1).stdout)[
        "violations"
    ]
    assert found["pursuer"].endswith("post.py:Post(x='3m', y=2)")
    assert Trace.load(found["trace"]).pursuer_path[0].tolist() == [6, 2]
    outrook(f"replay {found['trace']} --pursuer post.py:Post(x='3m',y=2)", 1)
    assert "fails against the recorded moves" in outrook("regress c", 1).stdout


def test_a_workers_copy_keeps_her_parameters():
    copy = pickle.loads(pickle.dumps(find_pursuer("post.py:Post(x=2, y=3)")))
    assert Game(ROOM, copy).binding.start == 2 + 3j


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("post.py:Post", [], "see --param"),
        ("post.py:Post", ["x"], "must be NAME=VALUE"),
        ("post.py:Post", ["x=1", "z=2"], r"__init__\(self, polygon, x, z\)"),
        ("post.py:Post(x=1)", ["y=2"], "no parameters in its name"),
        ("post.py:Post(1)", [], "give parameters by name"),
        ("post.py:Post(x=abs(1))", [], "give parameters by name"),
        ("post.py:Post", ["x=1", "x=2"], "x is given twice"),
        ("chaser", ["x=1"], "is for a plug-in"),
    ],
)
def test_bad_parameters_are_refused(name, parameters, message):
    with pytest.raises(InputError, match=message):
        find_pursuer(with_parameters(name, parameters))


def test_a_campaign_takes_parameters_and_units(tmp_path, monkeypatch):
    Path("c.toml").write_text(
        """
        pursuers = ["post.py:Post(x='0m', y='0m')", "post.py:Post(x='1m', y='1m')"]
        polygons = [{ file = "room.wkt" }]
        evaders = "greedy"
        budget = 1200
        goal = "detect"
        speed = "0.5m/s"
        round = "2s"
        map_unit = "50cm"
        sight_range = "4m"
        deadline = "20s"
        """
    )
    monkeypatch.chdir(tmp_path.parent)
    run = json.loads(outrook(f"verify {tmp_path}/c.toml --out {tmp_path}/run --json", 1).stdout)
    assert (run["sight_range"], run["deadline"], run["area"]) == (4, 10, 12)
    broken = {game["pursuer"].partition("Post")[2]: game["broken"] for game in run["games"]}
    assert broken == {"(x='0m', y='0m')": ["deadline"], "(x='1m', y='1m')": []}


def test_the_guides_team_keeps_the_contract():
    Path("guards.py").write_text(re.findall(r"(?s)```python\n(.*?)```", GUIDE.read_text())[1])
    rules = "--speed 0.5m/s --field-of-view 90deg --body-radius 0.2m"
    outrook(f"check guards.py:Guards --param turns=8 --polygon room.wkt --budget 300 {rules}", 0)


class Spinner:
    def __init__(self, polygon):
        self.memory = [0.0]

    def start(self):
        return 4, 3, 0

    @staticmethod
    def compiled_move(polygon, memory, seen):
        memory[0] += 0.5
        return seen.position[0], seen.position[1], memory[0]


@pytest.mark.slow
def test_a_compiled_plug_in_turns_her_cone_and_is_held_to_the_rate():
    rules = {"goal": "detect", "field_of_view": "30deg"}
    trace = Game(ROOM, Spinner, **rules).play([4 + 5.5j] * 9)
    assert (trace.outcome, trace.headings.tolist()) == ("captured", [[0, 0.5, 1, 1.5]])
    assert confirm(trace)
    trace = Game(ROOM, Spinner, turn_rate="20deg", **rules).play([4 + 5.5j] * 9)
    assert (trace.violation["claim"], trace.rounds, confirm(trace).confirmed) == ("legal-move", 1, True)


def hinting(hints):
    class Hinter:
        def __init__(self, polygon):
            pass

        def start(self):
            return 1, 1

        def move(self, seen):
            return seen.position

        def search_hints(self):
            return hints

    return Game(ROOM, Hinter)


def test_hints_reach_the_memory_that_searches_read():
    memory = hinting({"mode": 1, "side": -1, "right": (0, 2)}).states([7 + 5j, 7 + 4j])[-1]["memory"]
    assert (memory["mode"], memory["side"], memory["right"], memory["up"]) == (1, -1, 1j, -1)


@pytest.mark.parametrize(
    "hints", [None, {"mode": 5}, {"side": 2}, {"right": (0, 0)}, {"mood": 1}, {"right": math.nan}]
)
def test_bad_hints_are_a_crash_that_names_the_method(hints):
    violation = hinting(hints).play([7 + 5j, 7 + 4j]).violation
    assert (violation["claim"], violation["where"]) == ("no-crash", "search_hints()")

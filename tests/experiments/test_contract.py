import json
import math
from pathlib import Path

import pytest
from typer.testing import CliRunner

from arena.errors import InputError
from arena.polygon import Polygon
from experiments.cli import app
from experiments.contract import check_plugin

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "interceptor.py"


class Sitter:
    def __init__(self, polygon):
        self.home, self.table = tuple(polygon.vertices[0]), [[float(i)] for i in range(600)]

    def start(self):
        return self.home

    def move(self, seen):
        return self.home


def test_the_example_has_its_flaw_and_one_word_mends_it(tmp_path):
    (fixed := tmp_path / "fixed.py").write_text(EXAMPLE.read_text().replace("(now, ahead)", "(here, ahead)"))
    for file, code, causes in ((EXAMPLE, 1, ["legal-move"]), (fixed, 0, [])):
        result = CliRunner().invoke(app, ["check", f"{file}:Interceptor", "--json"])
        assert result.exit_code == code
        assert [found["cause"] for found in json.loads(result.stdout)["violations"]] == causes


def test_a_poor_pursuer_keeps_the_contract_and_is_told_what_is_slow():
    report = check_plugin(Sitter, budget=200)
    assert report.ok
    assert [hint.split()[0] for hint in report.hints] == ["self.table"]


def test_a_pursuer_whom_copying_changes_is_refused():
    marker = []

    class Fussy(Sitter):
        def start(self):
            self.mode, self.table = marker, 0
            return self.home

        def move(self, seen):
            self.table += 1
            return None if self.mode is marker else self.home

    with pytest.raises(InputError, match="plays differently when her memory is never copied"):
        check_plugin(Fussy, budget=400)


def test_a_built_in_pursuer_has_no_contract():
    with pytest.raises(InputError, match="built in"):
        check_plugin("lion")


def test_she_is_tried_under_the_rules_that_are_given():
    class Wary:
        def __init__(self, polygon):
            self.reach = polygon.sight_range

        def start(self):
            return 0, 0

        def move(self, seen):
            assert seen.evader is None or math.dist(seen.position, seen.evader) < self.reach + 1e-6
            return seen.position

    room = [Polygon([(0, 0), (9, 0), (9, 7), (0, 7)])]
    assert check_plugin(Wary, room, 400, sight_range=3).ok
    assert not check_plugin(Wary, room, 400).ok  # her reach is then None

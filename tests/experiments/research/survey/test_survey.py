import csv
import json
from pathlib import Path

import numpy as np
import pytest
import shapely
from typer.testing import CliRunner

import experiments
from arena.errors import InputError
from arena.generators.witnessed import witnessed
from arena.proof.certificate import Certificate
from arena.proof.check import check
from arena.readers import load_polygon
from arena.walks import OPEN_FAMILIES, find_witness
from experiments.cli import app
from experiments.research.survey import batches
from experiments.research.survey.changes import child
from experiments.research.survey.file import PARTS, load_survey

HEAD = 'format = "outrook-survey"\n'
CENSUS = '[census]\nfamilies = "spiral"\ncount = 2\nefforts = [1e-9, 0.01]\n'
# Three arms with two bends each, which are too long for her to search one while she watches the fork.
FORK = (
    "POLYGON ((-8 -9, -5 -9, -5 0, 7 0, 7 9, 9 9, 9 10, 6 10, 6 1, 1 1, 1 7, -8 7, -8 9, -9 9, -9 6, 0 6, "
    "0 1, -6 1, -6 -8, -8 -8, -8 -9))"
)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(text, out="out", **options):
    Path("mine.toml").write_text(HEAD + text)
    return experiments.survey("mine.toml", workers=0, out=out, **options)


def table(part, out="out"):
    return list(csv.DictReader(Path(out, f"{part}.csv").read_text().splitlines()))


def test_a_census_gives_more_effort_to_the_undecided_and_resumes(monkeypatch):
    real, asked = batches.settle, []

    def settle(polygon, *rest, **options):
        asked.append((polygon.name, options["effort"]))
        if len(asked) == 6:
            raise KeyboardInterrupt
        return real(polygon, *rest, **options | ({"effort": 1e-9} if options["spacing"] else {}))

    monkeypatch.setattr(batches, "settle", settle)
    with pytest.raises(KeyboardInterrupt):
        run(CENSUS)
    with pytest.raises(InputError, match="different census"):
        run(CENSUS.replace("2", "3"), resume=True)
    (figures,) = run(CENSUS, resume=True).figures["census"]
    assert asked[4:] == [("spiral-0", 0.01), ("spiral-1", 0.01), ("spiral-1", 0.01)]
    assert (figures["she wins"], figures["undecided"], figures["needed more effort"]) == (2, 0, 2)
    for seed, row in enumerate(table("census")):
        assert shapely.from_wkt(row["wkt"]).equals(witnessed("spiral", seed)[0].local_shape)
        assert float(row["diameter"]) / 2 - 1 <= int(row["upper"])  # he may start at the far end
    assert "spiral-1" in Path("out/census.svg").read_text()


def test_a_win_for_him_in_a_conjectured_family_is_an_alarm(monkeypatch):
    real = batches.settle(load_polygon(shapely.from_wkt(FORK)), effort=0.02, side="evader")
    monkeypatch.setattr(batches, "settle", lambda *_, **__: real)
    Path("mine.toml").write_text(HEAD + CENSUS)
    result = CliRunner().invoke(app, "survey mine.toml --workers 0 --out out --json")
    assert result.exit_code == 1
    assert "polygons/spiral-1.wkt, which is spiral" in json.loads(result.stdout)["alarms"][1]
    assert json.loads(Path("out/polygons/spiral-1.witness.json").read_text())["family"] == "spiral"


@pytest.mark.slow
def test_shrinking_keeps_a_checked_win():
    Path("fork.wkt").write_text(FORK)
    text = '[smallest]\npolygons = { file = "fork.wkt" }\ntrials = 4\neffort = 0.01\nspacing = 1\n'
    (figures,) = run(text).figures["smallest"]
    proof = Certificate.load(Path("out", table("smallest")[-1]["certificate"]))
    assert figures["vertices"] == len(proof.polygon) < figures["vertices at first"] == 20
    assert proof.verdict == "evader"
    assert check(proof)


@pytest.mark.parametrize("family", OPEN_FAMILIES)
def test_children_differ_and_stay_in_the_family(family):
    rng, polygon = np.random.default_rng(0), witnessed(family, 1)[0]
    for _ in range(3):
        parent, polygon = polygon, child(polygon, family, rng, 110)
        assert not polygon.local_shape.equals(parent.local_shape)
        assert find_witness(polygon, family)
        assert polygon.min_feature >= 1
        assert polygon.area <= 110


def test_breeding_decides_the_hardest_of_its_line():
    text = '[breeding]\nfamilies = "spiral"\ngenerations = 1\nparents = 1\nchildren = 2\neffort = 0.001\n'
    (figures,) = run(text + "efforts = 0.01\n").figures["breeding"]
    assert (figures["polygons"], figures["finalists"], figures["she wins"]) == (4, 1, 1)
    rows = table("breeding")
    assert len({row["wkt"] for row in rows}) == 4
    best = max(rows, key=lambda row: int(row["lower"]) / float(row["diameter"]))
    assert best["verdict"] == "pursuer"


def test_the_papers_strategy_is_set_beside_the_solver():
    text = (
        "[optimum]\nbudget = 5000\nefforts = 0.01\npolygons = { family = 'monotone', square = 5 }\n"
        "[radius]\nbudget = 20000\ncapture_radii = 0.5\npolygons = { file = 'tooth.txt' }\n"
    )
    Path("tooth.txt").write_text("3 2\n2 3\n1.4 1.6\n1 3\n0 2.7\n2 0\n")
    figures = run(text).figures
    (room,), (tooth,) = table("optimum"), table("radius")
    assert 0 < int(room["lower"]) <= int(room["upper"]) < int(room["rounds"])
    assert "frontier" in tooth["broken"]
    assert (tooth["radius"], figures["radius"][0]["some pursuer wins"]) == ("0.5", 1)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "asks nothing"),
        (CENSUS, {"parts": "radius"}, "no part 'radius': choose from census"),
        (CENSUS.replace("spiral", "simple"), {}, "census families: unknown family 'simple'"),
        (CENSUS.replace("count", "cont"), {}, "did you mean count"),
        (CENSUS.replace("count = 2", ""), {}, "census count: it is missing"),
        (CENSUS + "counts = { sweepable = 1 }", {}, "not among the families"),
        (CENSUS.replace("0.01", "-1"), {}, "census efforts 2: should be greater than 0"),
        ("[optimum]\nbudget = 9\npolygons = { generator = 'pillars' }", {}, "neither monotone nor"),
        ("[smallest]\ntrials = 9\npolygons = { generator = 'pillars' }", {}, "has obstacles"),
    ],
)
def test_a_bad_survey_is_refused_by_name(text, options, message):
    with pytest.raises(InputError, match=message):
        run(text, **options)
    assert not Path("out").exists()


def test_the_packaged_survey_has_every_part():
    survey, home = load_survey("open-questions")
    assert all(getattr(survey, part) for part in PARTS)
    assert (survey.census.count, tuple(survey.census.families)) == (200, OPEN_FAMILIES)
    assert batches.polygons_of(survey.smallest.polygons, home)

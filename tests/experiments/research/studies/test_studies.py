"""The studies, on made-up games whose laws are known, and through `verify`."""

import csv
import json
import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import experiments
from arena.errors import InputError
from arena.polygon import Polygon
from arena.trace import Trace
from envs.game import Game
from experiments.cli import app
from experiments.replay import broken_claim, replay
from experiments.research.studies import write_study
from experiments.research.studies.rows import Row
from experiments.results.folder import STUDY_FILES, STUDY_GAMES, STUDY_PLOT
from experiments.runs.campaign import STUDIES, load_campaign

GAME = Row("s", "p", "monotone", "monotone", False, 1.0, 8, 100.0, 20.0, 1.0, [], 1e6, 50, 40, "captured", [])


def study(name, games, folder):
    figures = write_study(name, [replace(GAME, **game) for game in games], folder)
    return {(figure.pursuer, figure.series, figure.name): figure.value for figure in figures}


def campaign(folder, text):
    (folder / "mine.toml").write_text(text)
    return folder / "mine.toml"


def rows_of(run):
    with open(run.folder / STUDY_GAMES, newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_growth_fits_the_longest_capture_at_each_size(tmp_path):
    games = [{"area": a, "rounds": rounds} for a in (10, 100, 1000) for rounds in (7, a * a)]
    games.append({"area": 10, "rounds": 10**7, "outcome": "cutoff"})
    found = study("growth", games, tmp_path)
    assert found["monotone", "s", "exponent"] == pytest.approx(2)
    assert found["monotone", "", "worst rounds / (n + area)"] == pytest.approx(10**6 / 1008)
    assert found["monotone", "", "games not ending in capture"] == 1


def test_growth_tells_the_cost_of_a_vertex_from_that_of_area(tmp_path):
    games = [{"vertices": n, "area": a, "rounds": 3 * n + a // 2} for n in (8, 80) for a in (200, 2000)]
    found = study("growth", games, tmp_path)
    assert found["monotone", "", "fitted rounds per vertex"] == pytest.approx(3)
    assert found["monotone", "", "fitted rounds per unit of area"] == pytest.approx(0.5)


def test_radius_times_only_polygons_where_she_always_captures_and_counts_breaks_in_all(tmp_path):
    games = [{"capture_radius": 1 / k**2, "rounds": 10 * k} for k in (1, 2, 4)]
    games += [{"polygon": "q", "capture_radius": radius, "rounds": 900} for radius in (1, 1 / 4)]
    games.append({"polygon": "q", "capture_radius": 1 / 16, "outcome": "evades", "broken": ["captures"]})
    found = study("radius", games, tmp_path)
    assert found["monotone", "s", "exponent"] == pytest.approx(0.5)
    assert found["monotone", "s", "polygons timed"] == 1
    assert found["monotone", "s", "polygons at radius 0.0625"] == 2
    assert found["monotone", "s", "polygons with captures broken at radius 0.0625"] == 1
    assert found["monotone", "s", "polygons with any claim broken at radius 0.25"] == 0


def test_assumptions_bins_features_by_powers_of_two_and_fits_corridors(tmp_path):
    games = [{"min_feature": size} for size in (3, 1 - 1e-12, 0.99, 0.5)]
    games.append({"min_feature": 0.49, "broken": ["territory"]})
    games += [{"series": "thin", "vertices": k, "area": k, "rounds": k * k} for k in (10, 100)]
    found = study("assumptions", games, tmp_path)
    assert [found["monotone", "s", f"polygons at feature size from 1/{k}"] for k in (1, 2, 4)] == [2, 2, 1]
    assert found["monotone", "s", "polygons with territory broken at feature size from 1/4"] == 1
    assert found["monotone", "thin", "exponent"] == pytest.approx(2)


def test_baselines_compares_within_one_polygon_and_labels_full_sight(tmp_path):
    lion = {"pursuer": "lion", "family": None, "full_sight": True}
    games = [{"polygon": name, "rounds": rounds} for name, rounds in (("a", 60), ("b", 10), ("c", 5))]
    games += [lion | {"polygon": "c", "outcome": "evades"}, lion | {"polygon": "b", "rounds": 20}]
    found = study("baselines", [*games, lion | {"polygon": "a", "rounds": 15}], tmp_path)
    assert found["monotone", "", "least rounds / rounds of lion (full sight)"] == 0.5
    assert found["monotone", "", "greatest rounds / rounds of lion (full sight)"] == 4
    assert found["lion (full sight)", "", "games that end evades"] == 1


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_with_nothing_to_fit_claims_no_exponent_and_keeps_names_as_text(name, tmp_path):
    label = "=$x^$ <b>"
    found = study(name, [{"series": label, "pursuer": label, "family": None, "rounds": 0}], tmp_path)
    assert not any("exponent" in figure for _, _, figure in found)
    assert label in "".join(ElementTree.parse(tmp_path / STUDY_PLOT).getroot().itertext())
    assert f'"\'{label}"' in (tmp_path / STUDY_GAMES).read_text()


@pytest.mark.parametrize("name", STUDIES)
def test_each_study_has_a_packaged_campaign_of_its_name(name):
    assert load_campaign(name)[0].study == name


@pytest.mark.slow
def test_in_a_room_the_search_matches_the_zigzag_and_a_radius_costs_its_square_root(tmp_path):
    """When he turns at a wall she owes 1 - radius sideways, leaving about sqrt(2 radius) to advance."""
    text = 'study = "radius"\nevaders = "beam"\ncapture_radii = [0.25, 0.0625]\nbudget = 400_000\n'
    text += '[[polygons]]\nfamily = "monotone"\nsquare = 8\n'
    rows = rows_of(experiments.verify(campaign(tmp_path, text), out=tmp_path / "run", workers=0))
    room = Polygon([(0, 0), (8, 0), (8, 8), (0, 8)])
    for row in rows:
        game = Game(room, "monotone", float(row["capture_radius"]))
        assert int(row["rounds"]) >= game.play(np.abs(np.arange(1000) % 16 - 8) + 8j).rounds > 30
    assert math.log(int(rows[1]["rounds"]) / int(rows[0]["rounds"]), 4) == pytest.approx(0.5, abs=0.1)


@pytest.mark.slow
def test_playing_on_keeps_the_finding_and_measures_the_whole_game(tmp_path):
    text = 'study = "radius"\nevaders = "beam"\ncapture_radii = [1, 0.25]\nbudget = 160_000\nplay_on = true\n'
    text += '[[polygons]]\ngenerator = "jagged"\nvertices = 12\ncount = 4\n'
    run = experiments.verify(campaign(tmp_path, text), out=tmp_path / "run", workers=0)
    broken = [row for row in rows_of(run) if "frontier" in row["broken"]]
    assert {row["capture_radius"] for row in broken} == {"0.25"}
    assert "captured" in {row["outcome"] for row in broken}
    assert run.summary.failed
    claims = {claim.name: claim for claim in run.summary.pursuers[0].claims}
    assert claims["frontier"].status == "broken"
    trace = Trace.load(run.folder / claims["frontier"].trace)
    assert broken_claim(replay(trace)) == "frontier"
    assert trace.notes["enforced"] == ["frontier"]


@pytest.mark.slow
def test_the_command_writes_the_study_with_each_table_s_sizes_series_and_effort(tmp_path, capsys):
    text = 'study = "assumptions"\nevaders = "greedy"\nbudget = 20_000\n'
    text += '[[polygons]]\nseries = "thin"\nfamily = "monotone"\ncorridor = 3\neffort = 3\n'
    text += '[[polygons]]\nfamily = "monotone"\nsquare = 4\nresize = [1, 2]\n'
    out = tmp_path / "run"
    with pytest.raises(SystemExit, match="0"):
        app(["verify", str(campaign(tmp_path, text)), f"--out={out}", "--json"])
    assert json.loads(capsys.readouterr().out)["study"] == str(out / STUDY_PLOT)
    assert all((out / file).exists() for file in STUDY_FILES)
    games = experiments.load_summary(out).games
    assert [(game.vertices, game.area) for game in games][1:] == [(4, 16), (4, 64)]
    spent = [game.evaders["greedy"].simulated_rounds for game in games]
    assert spent == pytest.approx([12_000, 4000, 4000], rel=0.05)
    assert (out / STUDY_GAMES).read_text().count('"thin"') == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('study = "speed"\n[[polygons]]\nfamily = "monotone"', "unknown study 'speed': choose from growth"),
        ('[[polygons]]\nfamily = "scallop"\ncorridor = 5', "corridor needs family"),
        ('[[polygons]]\nfamily = "monotone"\nsquare = 5\nvertices = 8', "at most one of"),
        ('[[polygons]]\nfamily = "monotone"\nsquare = 5\ncount = 2', "count does not go with square"),
        ('[[polygons]]\nfile = "a.csv"\nresize = 2', "resize does not go with file"),
    ],
)
def test_a_mistake_in_a_study_s_keys_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_campaign(campaign(tmp_path, text))

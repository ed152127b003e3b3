import base64
import csv
import html
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from arena.rules import Rules
from experiments.report import page, write_report
from experiments.report.digest import standings
from experiments.report.drawing.chart import bounds_chart
from experiments.results.summary import OpenFinding, load_summary


def reading(folder):
    """The report's visible text."""
    body = write_report(folder).read_text().partition("<main>")[2].partition("</main>")[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_report_gives_the_verdict_and_the_worst_game_before_any_table(make_run):
    text = reading(make_run(open_findings=[OpenFinding("monotone", "frontier", "He slips by.")]))
    parts = [
        "1 claim broke",
        "mine.py:Mine: BROKEN: legal-move",
        "Full sight",
        "evidence, never proof",
        "legal-move breaks in round 2",
        "so counted but not enforced: as-printed",
        "so untested there: frontier",
        "1 claim held",
        "Lemma 2.2 12,345 0 0.25",
        "Never reached: strike",
        "Rules 7 1 -0.6 Watch",
        "for monotone: He slips by.",
        "Longest games against their bound",
        "outside the theorems area",
        "Evaders compared",
    ]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)


def test_a_clean_run_claims_no_proof_and_an_unconfirmed_finding_is_not_clean(make_run):
    found = load_summary(make_run()).findings
    clean = reading(make_run(findings=[]))
    assert "No claim broke" in clean
    assert "never proof" in clean
    doubtful = reading(make_run(findings=[], unconfirmed=found))
    assert "No claim broke" not in doubtful
    assert f"did not confirm {found[0].claim} of" in doubtful


def test_a_game_that_was_cut_off_is_inconclusive_and_other_rules_are_labelled(make_run):
    her = load_summary(make_run()).pursuers[0]
    cut = replace(her.claims[0], name="captures", status="inconclusive", note="He outlasted the limit.")
    her = replace(her, claims=[cut], cut_off=1, outside=["evader speed 2"])
    text = reading(make_run(findings=[], pursuers=[her], rules=Rules(evader_speed=2)))
    assert "No claim broke" not in text
    for part in ("? Inconclusive", "He outlasted the limit.", "outside the theorems evader speed 2"):
        assert part in text


def test_games_in_one_map_share_its_data(make_run):
    text = write_report(make_run()).read_text()
    assert (text.count('id="game-'), text.count('id="map-')) == (2, 1)


def test_evaders_are_compared_game_by_game(make_run):
    # They tie in one game, and greedy lasts half as long in the other.
    rows = [
        (row.name, row.longest, row.alone, row.share, row.hits) for row in standings(load_summary(make_run()))
    ]
    assert rows == [("beam", 2, 1, 1.0, 1), ("greedy", 1, 0, 0.75, 0)]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", '\t=1,"2"\n'])
def test_a_name_is_never_a_formula_but_a_number_stays_a_number(make_run, name):
    folder = write_report(make_run(name)).parent
    name = name.replace("\t", " ").replace("\n", " ")
    claim = table(folder / "claims.csv")[-1]
    assert (claim["pursuer"], claim["name"], claim["least_margin"]) == (f"'{name}", f"'{name}", "-0.6")
    for file in ("games.csv", "findings.csv", "evaders.csv"):
        row = table(folder / file)[-1]
        assert (row["polygon"], row["full_sight"]) == (f"'{name}", "True")


def test_the_page_stays_small_for_a_thousand_polygons(make_run, marathon, monkeypatch):
    monkeypatch.setattr(page, "MAX_GAME_BYTES", 500_000)
    folder = make_run()
    first = load_summary(folder).games[0]
    games = [
        replace(first, polygon=f"p{i}", rounds=50 + i, bound=3000.0 + 7 * i, trace=f"long-{i}.json")
        for i in range(1000)
    ]
    for game in games[-4:]:
        marathon.save(folder / game.trace)
    text = write_report(make_run(games=[first, *games])).read_text()
    assert len(text) < 1_000_000
    assert text.count('id="game-') == 4
    assert 'href="./long-996.json"' in text
    assert len(table(folder / "games.csv")) == 1001


def test_a_lost_trace_is_named_and_the_rest_is_reported(make_run):
    folder = make_run()
    (folder / "bad.json").unlink()
    assert "Left out of the player: cannot read bad.json" in reading(folder)


def test_a_summary_cannot_pull_in_a_file_from_outside_its_folder(make_run):
    found = replace(load_summary(make_run()).findings[0], trace="../other.json")
    assert "../other.json is not in the run's folder" in reading(make_run(findings=[found]))


def test_a_study_plot_is_embedded_as_an_image_and_never_as_markup(make_run):
    folder = make_run()
    assert 'id="study"' not in write_report(folder).read_text()
    plot = b'<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>'
    (folder / "study.svg").write_bytes(plot)
    text = write_report(folder).read_text()
    assert plot in map(base64.b64decode, re.findall('<img src="data:image/svg\\+xml;base64,([^"]*)"', text))
    assert "alert(1)" not in text


def test_the_chart_names_each_pursuer_as_plain_text(make_run):
    summary = load_summary(make_run())
    games = [
        replace(summary.games[0], pursuer=name, bound=500, outcome="captured") for name in ("a", "<b>$x$")
    ]
    chart = ElementTree.fromstring(bounds_chart(replace(summary, games=games * 2)))
    assert {"a", "<b>$x$", "as long as the bound"} <= set(chart.itertext())
    assert bounds_chart(replace(summary, games=games)) is None

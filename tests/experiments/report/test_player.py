"""The player, driven in a real browser."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from arena.generators.registry import generate
from arena.geometry.arrays import as_pairs
from arena.trace import Trace
from experiments.report import player, save_picture, write_report
from experiments.report.drawing.regions import visibility
from experiments.report.overlays import overlays_of

pytestmark = pytest.mark.slow

PIXELS = "document.getElementById('board').toDataURL()"


@pytest.fixture
def watching(browser, tmp_path):
    def watch(trace):
        browser.open(save_picture(trace, tmp_path / "game.html"))
        return browser

    yield watch
    assert browser.problems() == []


def shown_round(page):
    return int(page.text("round").split()[0].replace(",", ""))


def test_keys_step_and_stop_at_both_ends(watching, hill_game):
    page, last = watching(hill_game), hill_game.rounds
    for key, shift, expected in [
        ("ArrowLeft", False, 0),
        ("ArrowRight", False, 1),
        ("ArrowRight", True, 11),
        ("ArrowLeft", False, 10),
        ("End", False, last),
        ("ArrowRight", False, last),
        ("Home", False, 0),
    ]:
        page.press(key, shift)
        assert shown_round(page) == expected
        assert page.text("her") == "({:.3f}, {:.3f})".format(*hill_game.pursuer_path[expected])


def test_the_mode_buttons_jump_to_her_first_move_from_rook_position(watching, hill_game):
    page = watching(hill_game)
    offsets = np.abs(hill_game.pursuer_path - hill_game.evader_path)[:, 0]
    first = int(np.argmax(offsets <= 0.5 + 1e-9)) + 1
    assert page.text("mode") == "search"
    page.click("#next-mode")
    assert (shown_round(page), page.text("mode")) == (first, "rook")
    page.press("End")
    page.press("[")
    assert shown_round(page) == first


def test_play_runs_to_the_end_and_space_pauses(watching, hill_game):
    page = watching(hill_game)
    page.click("#play")
    assert page.text("play") == "Pause"
    page.press(" ")
    assert page.text("play") == "Play"
    page.run("document.getElementById('speed').value = 1000")
    page.press(" ")
    page.run(
        """new Promise((done) => setInterval(
            () => document.getElementById("play").textContent === "Play" && done(), 20))"""
    )
    assert shown_round(page) == hill_game.rounds


def test_every_overlay_is_drawn_and_can_be_switched_off(watching, hill_game):
    page = watching(hill_game)
    page.press("ArrowRight", shift=True)
    layers = ("visible", "frame", "path", "frontier", "gate", "territory", "checkpoint", "her-trail")
    pictures = {page.run(PIXELS)}
    for name in layers:
        page.click(f"#layer-{name} input")
        pictures.add(page.run(PIXELS))
    assert len(pictures) == len(layers) + 1


def test_the_report_leads_from_a_claim_to_its_violation(browser, make_run):
    browser.open(write_report(make_run()))
    browser.click("#worst [data-game]")
    assert (shown_round(browser), browser.run("document.getElementById('violation').hidden")) == (0, True)
    browser.click(".claims [data-game]")
    browser.press("Home")
    assert shown_round(browser) == 0
    browser.press("v")
    assert shown_round(browser) == 2
    assert "outside the polygon for 0.6" in browser.text("ending")
    assert browser.text("her") == "(9.500, 0.000)"
    assert browser.problems() == []


def test_the_report_opens_on_the_whole_map_with_the_shade(browser, make_run, hill_game):
    browser.open(write_report(make_run(findings=[])))
    hidden = [
        not hill_game.polygon.sees(*pair)
        for pair in zip(hill_game.pursuer_path, hill_game.evader_path, strict=True)
    ]
    assert (hidden[shown_round(browser)], hidden[shown_round(browser) + 1]) == (True, False)
    assert browser.run("document.getElementById('board').getBoundingClientRect().bottom < innerHeight")
    assert browser.run("document.querySelector('.held-claims').open") is False
    shaded = browser.run(PIXELS)
    browser.click("#layer-shade input")
    assert browser.run(PIXELS) != shaded
    browser.click(".claims [data-game]")
    assert browser.run("player.camera.closeUp") is False


def test_a_click_on_the_scrubber_reaches_the_middle_of_a_long_game(watching, marathon):
    page = watching(marathon)
    page.click("#scrub")
    assert shown_round(page) == pytest.approx(5000, abs=50)
    x, y = map(float, page.text("him").strip("()").split(","))
    assert (x, y) == pytest.approx(marathon.evader_path[shown_round(page)], abs=1e-3)


def test_a_game_too_long_for_the_page_keeps_its_end_and_says_so(watching, hill_game, monkeypatch):
    monkeypatch.setattr(player, "MAX_ROUNDS", 5)
    page = watching(hill_game)
    assert shown_round(page) == hill_game.rounds - 5
    assert page.text("her") == "({:.3f}, {:.3f})".format(*hill_game.pursuer_path[-6])
    assert "last 5 rounds" in page.text("caveat")


@pytest.mark.parametrize("generator", ["comb", "pillars"])
def test_the_player_shades_the_same_regions_as_the_pictures(watching, hill_game, generator):
    polygon = generate(generator, 1, 24)
    page = watching(Trace(polygon, "mine.py:Mine", 1.0, polygon.local[:1], polygon.local[2:3], "cutoff"))
    points = polygon.mesh.points
    for eye in [*points[::3], *points[polygon.mesh.triangles[::3]].mean(axis=1)]:
        drawn = page.run(f"visibility(player.game, [{eye.real}, {eye.imag}])")
        expected = shapely.Polygon(as_pairs(visibility(polygon, eye)))
        assert shapely.Polygon(drawn).area == pytest.approx(expected.area, rel=1e-2)

    page = watching(hill_game)
    height = overlays_of(hill_game).gate[-1, 0].imag
    below = shapely.clip_by_rect(shapely.Polygon(hill_game.polygon.local), -1, -1, 20, height)
    drawn = page.run("territory(player.game.walls, player.game.plan.gate.values.at(-1))")
    assert shapely.Polygon(drawn).symmetric_difference(below).area < 1e-2


def test_a_move_to_no_point_can_be_shown(watching, blunder):
    page = watching(replace(blunder, pursuer_path=[(9, 0), (9.5, 0), (np.nan, np.inf)]))
    assert "no point" in page.text("ending")


def test_names_stay_text_in_the_browser(browser, make_run):
    name = '</script><!--<script><b id="planted">"&amp;{{ 1 }}'
    browser.open(write_report(make_run(name)))
    assert browser.run("document.querySelectorAll('#planted').length") == 0
    assert browser.run("document.querySelector('h1').textContent") == name
    assert name in browser.text("ending")
    assert browser.problems() == []

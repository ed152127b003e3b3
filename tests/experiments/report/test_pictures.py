import html
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from arena.display import sketch
from arena.errors import InputError
from arena.polygon import Polygon
from experiments.report import pictures, save_picture

CRASH = {"claim": "no-crash", "round": 2, "exception": "KeyError", "message": "3", "where": "mine.py:7"}
AWKWARD = '<b>&"$\\nonsense{$\x01\ud800'


def words(path):
    return " ".join(text.text for text in ElementTree.parse(path).iterfind("{*}text"))


def test_a_counterexample_explains_itself(blunder, tmp_path):
    text = words(save_picture(blunder, tmp_path / "game.svg"))
    assert "legal-move breaks in round 2" in text
    assert "from (9.5, 0) to (9.5, -0.6)" in text
    assert "outside the polygon for 0.6" in text
    assert {"P0", "P1", "P2", "tried", "E0", "E1", "E2"} <= set(text.split())


@pytest.mark.parametrize(
    ("last", "changes", "expected"),
    [
        ((11, 0), {}, "a length of 1.5, which is 0.5 more than a step"),
        ((1e300, 1e300), {}, "a length of 1.41e+300"),
        ((np.nan, 0), {}, "which is no point"),
        ((9.5, 0), {"violation": CRASH}, "fails at mine.py:7: KeyError: 3"),
        ((11, 3), {"violation": {"claim": "near", "round": 2, "margin": -0.25}}, "in sight and 4 away"),
        ((11, 3), {"violation": {"claim": "near", "round": 2, "margin": -0.25}}, "margin is -0.25"),
        (
            (9, 0),
            {"outcome": "evades", "violation": {"claim": "captures", "round": 2, "loop_start": 0}},
            "as they were after round 0",
        ),
        ((11, 3), {"outcome": "cutoff", "violation": None}, "proves nothing"),
    ],
)
def test_each_ending_is_told_with_its_numbers(blunder, tmp_path, last, changes, expected):
    trace = replace(blunder, pursuer_path=[(9, 0), (9.5, 0), last], **changes)
    assert expected in words(save_picture(trace, tmp_path / "game.svg"))


def test_a_crash_before_the_start_can_be_drawn(blunder, tmp_path):
    found = {"claim": "no-crash", "round": 0}
    trace = replace(blunder, pursuer_path=[(np.nan, np.nan)], evader_path=[(3, 3)], violation=found)
    assert "her code fails" in words(save_picture(trace, tmp_path / "game.svg"))


def test_a_small_scene_in_a_large_polygon_gets_a_close_up(blunder, tmp_path):
    def rulers(size):
        room = Polygon([(8, 0), (8 + size, 0), (8 + size, size), (8, size)])
        trace = replace(blunder, polygon=room, evader_path=[(12, 3)] * 3)
        return words(save_picture(trace, tmp_path / "game.svg")).count(" step")

    assert (rulers(5), rulers(500)) == (1, 2)


def test_a_polygon_far_from_the_origin_is_described_in_its_own_coordinates(blunder, tmp_path):
    far = replace(blunder, polygon=Polygon(blunder.polygon.vertices + np.array([500_000, 4_000_000])))
    assert "from (500009.5, 4000000)" in words(save_picture(far, tmp_path / "game.svg"))


@pytest.mark.slow
def test_names_stay_text_in_every_format(blunder, tmp_path):
    trace = replace(blunder, pursuer=AWKWARD)
    assert AWKWARD[:-2] in words(save_picture(trace, tmp_path / "game.svg"))
    assert save_picture(trace, tmp_path / "game.PDF").read_bytes().startswith(b"%PDF")
    with Image.open(save_picture(trace, tmp_path / "game.png")) as image:
        assert (0, 114, 178) in {color for _, color in image.convert("RGB").getcolors(2**24)}


@pytest.mark.slow
def test_an_animation_has_few_frames_however_long_the_game(hill_game, tmp_path, monkeypatch):
    shown = pictures.frame_rounds(10_000)
    assert (len(set(shown)), shown[0], shown[-3:]) == (pictures.MAX_FRAMES, 0, [9998, 9999, 10_000])
    monkeypatch.setattr(pictures, "MAX_FRAMES", 12)
    with Image.open(save_picture(hill_game, tmp_path / "game.gif")) as image:
        assert image.n_frames == 12 < hill_game.rounds


def test_an_unknown_suffix_is_refused(blunder, tmp_path):
    with pytest.raises(InputError, match=r"\.svg, \.pdf"):
        save_picture(blunder, tmp_path / "game.jpg")


def test_a_trace_displays_itself_in_a_notebook(blunder):
    trace = replace(blunder, pursuer="<b>mine")
    plain = ElementTree.fromstring(sketch(trace))
    assert len(plain.findall("svg/polyline")) == 2
    assert plain.findtext("figcaption").startswith("<b>mine")
    framed = trace._repr_html_()
    assert framed.count("<") == 2
    assert 'id="scrub"' in html.unescape(framed)

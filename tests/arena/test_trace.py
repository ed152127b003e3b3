import contextlib
import dataclasses
import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arena.errors import InputError
from arena.polygon import Polygon
from arena.referee import confirm
from arena.trace import Trace

SAMPLE = Path(__file__).parent / "samples" / "trace-v1.json"
MINIMAL = {
    "format": "outrook-trace",
    "version": 1,
    "polygon": [[0, 0], [9, 0], [0, 9]],
    "pursuer": "monotone",
    "capture_radius": 1.0,
    "pursuer_path": [[0, 0], [1, 0]],
    "evader_path": [[2.5, 0], [2, 0]],
    "rounds": 1,
    "outcome": "captured",
    "violation": None,
}


def test_the_minimal_trace_loads_and_keeps_every_key():
    trace = Trace.from_dict(MINIMAL)
    assert (trace.rounds, trace.full_sight, trace.notes) == (1, False, {})
    assert trace.to_dict().items() >= (MINIMAL | {"version": 2}).items()
    assert confirm(trace)


def test_the_version_1_sample_opens_and_is_saved_whole(tmp_path):
    trace = Trace.load(SAMPLE)
    assert (trace.polygon.name, trace.polygon.center) == ("yard", (9999990, 0))
    assert trace.pursuer_path.tolist() == [[0.1, 0], [2.1, 0]]
    assert confirm(trace)
    trace.save(tmp_path / "again.json")
    stored, again = (json.loads(file.read_text()) for file in (SAMPLE, tmp_path / "again.json"))
    assert again.items() >= (stored | {"version": 2}).items()


@pytest.mark.parametrize("offset", [0, 1e7, -3e9])
def test_paths_survive_bit_for_bit_at_any_distance_from_the_origin(tmp_path, offset):
    hers, his = np.random.default_rng(1).random((2, 50, 2))
    Trace(Polygon(np.add(MINIMAL["polygon"], offset)), "x", 1, hers, his, "cutoff").save(tmp_path / "t")
    loaded = Trace.load(tmp_path / "t")
    assert (loaded.pursuer_path == hers).all()
    assert (loaded.evader_path == his).all()
    assert json.loads((tmp_path / "t").read_text())["evader_path"] == (his + offset).tolist()


def test_an_edited_point_wins_over_its_stale_local_copy():
    data = json.loads(SAMPLE.read_text())
    data["pursuer_path"][1] = [10000000.5, 0]
    assert Trace.from_dict(data).pursuer_path.tolist() == [[0.1, 0], [0.5, 0]]


def test_unknown_keys_survive():
    trace = dataclasses.replace(Trace.from_dict(MINIMAL | {"lab": {"run": [1]}}), pursuer="other")
    assert trace.to_dict()["lab"] == {"run": [1]}


def test_a_move_to_nan_is_saved_as_strict_json(tmp_path):
    violation = {"claim": "legal-move", "round": np.int64(1), "margin": -math.inf}
    hers = [(0, 0), (math.nan, math.inf)]
    Trace(Polygon(MINIMAL["polygon"]), "x", 1, hers, [(3, 0)] * 2, "violation", violation).save(
        tmp_path / "t"
    )
    data = json.loads((tmp_path / "t").read_text(), parse_constant=pytest.fail)
    assert (data["pursuer_path"][1], data["violation"]["margin"]) == ([None, None], None)
    assert confirm(Trace.load(tmp_path / "t"))


def test_whole_numbers_may_be_written_with_a_point():
    loop = {"claim": "captures", "round": 1.0, "loop_start": 0.0}
    trace = Trace.from_dict(MINIMAL | {"version": 1.0, "outcome": "evades", "violation": loop})
    assert "do not repeat those of round 0" in confirm(trace).reason


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "other"}, "not a trace"),
        ({"version": 4, "polygon": "new form"}, "version 4.*upgrade"),
        ({"version": "1"}, "version must be"),
        ({"rounds": ...}, "lacks rounds"),
        ({"rounds": 2}, "rounds must be 1"),
        ({"polygon": [[0, 0], [1, 1]]}, "too few vertices"),
        ({"center": [1]}, "center must be"),
        ({"pursuer": 3}, "pursuer must be"),
        ({"capture_radius": -1}, "capture radius must be"),
        ({"pursuer_path": [[0, 0]]}, "pursuer_path has 1 points, but evader_path has 2"),
        ({"pursuer_path": []}, "one or more"),
        ({"evader_path": [[0, 0], [1, "2"]]}, r"evader_path\[1\] must be two numbers"),
        ({"evader_path": [[0, 0], [1, None]]}, "no finite position for round 1"),
        ({"evader_path": [[0, 0], [1, 10**400]]}, "too large"),
        ({"outcome": "won"}, "outcome must be one of"),
        ({"outcome": "violation"}, "violation must be given"),
        ({"violation": {"round": 1}}, "claim must be"),
        ({"violation": {"claim": "x", "round": 0.5}}, "round must be a whole number"),
        ({"full_sight": "no"}, "full_sight must be"),
        ({"notes": []}, "notes must be"),
        ({"local": 3}, "local must be"),
    ],
)
def test_a_malformed_trace_is_refused_with_its_file_and_the_cause(tmp_path, change, message):
    data = {key: value for key, value in (MINIMAL | change).items() if value is not ...}
    (tmp_path / "bad.json").write_text(json.dumps(data))
    with pytest.raises(InputError, match=f"bad.json: .*{message}"):
        Trace.load(tmp_path / "bad.json")


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["claim", "round"]), inner),
    max_leaves=8,
)


@pytest.mark.slow
@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(st.sampled_from(list(json.loads(SAMPLE.read_text()))), JSON)
def test_any_value_is_either_refused_or_saved_stably(key, value):
    with contextlib.suppress(InputError):
        trace = Trace.from_dict(json.loads(SAMPLE.read_text()) | {key: value})
        saved = json.loads(json.dumps(trace.to_dict(), allow_nan=False))
        assert Trace.from_dict(saved).to_dict() == saved
        assert confirm(trace).reason


NEWER = {"holes": [[[1, 3], [1, 4], [2, 3]]], "evader_speed": 0.5, "sight_range": 4}


@pytest.mark.parametrize("key", NEWER)
def test_a_key_of_version_2_survives(key, tmp_path):
    usual = {"version": 2, "holes": [], "evader_speed": 1, "sight_range": None}
    plain = Trace.from_dict(MINIMAL | usual).to_dict()
    assert plain == Trace.from_dict(MINIMAL).to_dict()
    Trace.from_dict(MINIMAL | {"version": 2, key: NEWER[key]}).save(tmp_path / "trace.json")
    again = Trace.load(tmp_path / "trace.json").to_dict()
    assert {name: again[name] for name in usual} == usual | {key: NEWER[key]}


def test_in_version_1_the_newer_keys_are_the_users_own():
    trace = Trace.from_dict(MINIMAL | NEWER)
    assert (trace.polygon.holes, trace.evader_speed, trace.sight_range) == ((), 1, None)
    assert trace.to_dict().items() >= {f"{key}_note": value for key, value in NEWER.items()}.items()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"holes": 1}, "holes must be a list of rings"),
        ({"holes": [[[1, 3], [1, "4"], [2, 3]]]}, r"holes\[0\]\[1\] must be two numbers"),
        ({"holes": [[[0, 3], [1, 4], [2, 3]]]}, "touches the outer wall"),
        ({"evader_speed": 0}, "evader speed must be"),
        ({"evader_speed": True}, "evader speed must be"),
        ({"sight_range": "far"}, "sight range must be"),
    ],
)
def test_a_malformed_version_2_key_is_named(change, message):
    with pytest.raises(InputError, match=message):
        Trace.from_dict(MINIMAL | {"version": 2} | change)

import doctest
import io
import json
import subprocess
import sys
import zipfile
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from arena.decision.ladder import settle
from arena.errors import InputError
from arena.polygon import Polygon
from arena.proof.certificate import FOREVER, NO_NODE, VERSION, Certificate
from arena.proof.check import check
from arena.rules import Rules

HOOK = [(0, 0), (6, 0), (6, 4), (3, 4), (3, 3), (5, 3), (5, 1), (0, 1)]
SAMPLE = Path(__file__).with_name("certificate-v1.npz")


@pytest.fixture(scope="module")
def hook():
    certificate = settle(Polygon(HOOK), spacing=0.5, effort=0.01).certificate
    assert check(certificate)
    return certificate


def altered(certificate, whose, table, index, value):
    """A certificate with just one proof, in which one entry is changed."""
    proof = getattr(certificate, whose)
    holder = proof if table in proof._fields else proof.layout
    changed = getattr(holder, table).copy()
    changed[index] = value
    holder = holder._replace(**{table: changed})
    proof = holder if table in proof._fields else proof._replace(layout=holder)
    return Certificate(certificate.polygon, certificate.rules, **{whose: proof})


def refuted(certificate, reason=""):
    checked = check(certificate)
    return not checked and reason in checked.reason


def test_a_better_bound_is_rejected_however_it_is_dressed(hook):
    hers, his = hook.hers, hook.his
    assert refuted(replace(hook, hers=hers._replace(bound=hers.bound - 1)), "more rounds than the bound")
    sooner = altered(hook, "hers", "nodes", np.s_[:, 1], np.maximum(hers.nodes[:, 1] - 1, 0))
    assert refuted(replace(sooner, hers=sooner.hers._replace(bound=hers.bound - 1)))
    assert refuted(replace(hook, his=his._replace(bound=his.bound + 1)), "bound")
    for rounds in (his.nodes[:, 0] + 1, FOREVER):
        later = altered(hook, "his", "nodes", np.s_[:, 0], rounds)
        assert refuted(replace(later, his=later.his._replace(bound=int(later.his.nodes[0, 0]))))


def test_an_altered_move_of_hers_is_rejected(hook):
    hers = hook.hers
    points = hers.layout.points @ [1, 1j]
    for move in range(0, len(hers.moves), 7):
        far = abs(points - points[hers.moves[move, 0]]).argmax()
        assert refuted(altered(hook, "hers", "moves", (move, 1), far), "too long")
    searching = np.flatnonzero(hers.nodes[:, 2] != NO_NODE)
    assert len(searching)
    for node in searching[::3]:
        for onward in (NO_NODE, node):
            assert refuted(altered(hook, "hers", "nodes", (node, 2), onward), "loses track")
    assert refuted(replace(hook, hers=hers._replace(moves=hers.moves[:0])))
    assert refuted(altered(hook, "hers", "points", 0, (-1, 0)), "outside the map")


def test_a_short_move_through_a_wall_is_rejected():
    slit = Polygon([(0, 0), (1, 0), (1, 2), (1.25, 2), (1.25, 0), (2.5, 0), (2.5, 3), (0, 3)])
    proof = settle(slit, side="pursuer", spacing=0.25, effort=0.01).certificate.hers
    count, unit = len(proof.layout.points), 4 * 256
    layout = proof.layout._replace(
        points=np.vstack([proof.layout.points, [(unit, unit), (1.25 * unit, unit)]]).astype(int)
    )
    assert check(Certificate(slit, Rules(), proof._replace(layout=layout)))
    through = proof._replace(layout=layout, moves=np.vstack([proof.moves, [(count, count + 1)]]))
    assert refuted(Certificate(slit, Rules(), through), "leaves the map")


def test_an_altered_move_of_his_is_rejected(hook):
    his = hook.his
    for move in range(0, len(his.moves), 3):
        if his.nodes[his.moves[move, 0], 0] < his.bound:
            assert refuted(altered(hook, "his", "moves", (move, 1), 0), "not his to make")
    points = his.layout.points @ [1, 1j]
    for node in range(1, len(his.nodes), 3):
        far = abs(points - points[his.nodes[node, 1]]).argmax()
        assert refuted(altered(hook, "his", "nodes", (node, 1), far))
    assert refuted(
        replace(
            hook, his=his._replace(moves=np.delete(his.moves, np.flatnonzero(his.moves[:, 0] == 0)[1:], 0))
        ),
        "her starts",
    )
    assert refuted(
        replace(hook, his=his._replace(moves=his.moves[his.moves[:, 0] == 0])), "no answer to a move"
    )


@pytest.mark.slow
def test_an_altered_cell_is_rejected(hook):
    hers, his = hook.hers, hook.his
    # Her first node holds every cell that she does not see at the start, and can spare none.
    unseen = np.flatnonzero(np.unpackbits(hers.cells[0], bitorder="little"))
    assert len(unseen)
    for cell in unseen:
        fewer = hers.cells[0, cell // 8] ^ 1 << cell % 8
        assert refuted(altered(hook, "hers", "cells", (0, cell // 8), fewer), "one of his starts")
    caught = np.flatnonzero(hers.nodes[:, 1] == 0)[0]
    assert refuted(altered(hook, "hers", "cells", np.s_[caught, :4], 255), "not surely captured")
    lasting = np.flatnonzero(his.nodes[:, 0] > 0)[1]
    assert refuted(altered(hook, "his", "cells", lasting, his.cells[0]), "may see or capture")
    assert refuted(altered(hook, "his", "cells", (0, 0), 254), "the start")
    for whose in ("hers", "his"):
        shards = getattr(hook, whose).layout.shards
        assert refuted(altered(hook, whose, "shards", (3, 0), 99), "in no cell")
        assert refuted(
            altered(hook, whose, "shards", (shards[:, 0].argmin(), 4), shards[shards[:, 0].argmax(), 4])
        )
        assert refuted(altered(hook, whose, "triangles", (0, 0), 5), "do not tile")


@pytest.mark.parametrize("vertex", range(len(HOOK)))
def test_an_altered_wall_is_rejected(hook, vertex):
    for shift in (0.3, -1e-12):
        moved = np.array(HOOK, float)
        moved[vertex] += shift
        assert refuted(replace(hook, polygon=Polygon(moved)))


def test_an_added_obstacle_or_other_rules_are_rejected(hook):
    assert refuted(
        replace(hook, polygon=Polygon(HOOK, holes=[[(1, 0.4), (1.1, 0.4), (1, 0.5)]])), "do not tile"
    )
    for rules in (Rules(0.7), Rules(evader_speed=2), Rules(sight_range=1.2)):
        assert refuted(replace(hook, rules=rules), "her strategy")
    for rules in (Rules(3), Rules(evader_speed=0.5)):
        assert refuted(replace(hook, rules=rules, hers=None), "his strategy")


def test_a_map_whose_walls_touch_is_rejected_though_floats_cannot_tell():
    # These three are exactly in line, so the wall doubles back on itself.
    slit = [
        (1.012986583468568e-06, 3.038959750405704e-06),
        (1.8553172787360275, 5.565951836208082),
        (0.027861130310001064, 0.08358339093000319),
    ]
    assert all(Fraction(y) == 3 * Fraction(x) for x, y in slit)
    polygon = Polygon(HOOK)
    polygon.vertices = np.array([(-6, 0), *slit, (4, 0), (4, 8), (-6, 8)], float)
    assert refuted(replace(Certificate.load(SAMPLE), polygon=polygon), "walls of the map touch")


def test_a_check_tells_how_far_it_is_and_stops_wherever_its_watch_raises(hook):
    shares = []
    assert check(hook, shares.append)
    assert (shares[0], shares[-1]) == (0, 1)
    assert -1e-9 < np.diff(shares).min() <= np.diff(shares).max() < 0.15

    def impatient(share):
        if share > 0.7:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        check(hook, impatient)


def test_her_grid_may_not_end_short_of_the_map(hook):
    shards = hook.hers.layout.shards.copy()
    shards[:, 0] = np.minimum(shards[:, 0], shards[:, 0].max() - 1)
    layout = hook.hers.layout._replace(shards=shards[np.unique(shards[:, :4], axis=0, return_index=True)[1]])
    layout.shards[:, 4] = np.unique(layout.shards[:, 4], return_inverse=True)[1]
    assert refuted(replace(hook, hers=hook.hers._replace(layout=layout)), "in no cell")


def test_nonsense_in_any_table_is_rejected_without_a_crash(hook):
    for whose in ("hers", "his"):
        for table in ("triangles", "shards", "points", "moves", "nodes"):
            for value in (-2, 2**40):
                assert refuted(altered(hook, whose, table, (0, 0), value))


@pytest.mark.slow
def test_the_checker_loads_nothing_of_the_solver_or_the_kernel():
    script = (
        "import sys; from arena.proof.check import *;"
        f"assert check(Certificate.load({str(SAMPLE)!r})); print(*sys.modules)"
    )
    root = Path(__file__).parents[3]
    loaded = subprocess.run(
        [sys.executable, "-c", script], cwd=root, capture_output=True, text=True, check=True
    )
    barred = (
        "numba",
        "arena.decision.board",
        "arena.decision",
        "arena.geometry.sight",
        "arena.mesh",
        "arena.system.jit",
    )
    assert [name for name in loaded.stdout.split() if name.startswith(barred)] == []


def rewritten(path, name, content):
    with zipfile.ZipFile(SAMPLE) as old, zipfile.ZipFile(path, "w") as new:
        for member in old.namelist():
            if member != name or content is not None:
                new.writestr(member, content if member == name else old.read(member))
    return path


def test_a_file_in_bad_form_is_refused_by_name(tmp_path):
    header = json.loads(zipfile.ZipFile(SAMPLE).read("header.json"))
    np.save(pickled := io.BytesIO(), np.array([[print]], object))
    cases = [
        ("header.json", json.dumps(header | {"version": VERSION + 1}), f"version {VERSION + 1}"),
        ("header.json", json.dumps(header | {"rules": {}}), "rules"),
        ("header.json", json.dumps(header | {"pursuer": {"bound": 1.5}}), "whole bound"),
        ("header.json", "[]", "format"),
        ("pursuer_nodes.npy", None, "no pursuer_nodes.npy"),
        ("pursuer_nodes.npy", pickled.getvalue(), "whole numbers"),
        ("evader_cells.npy", zipfile.ZipFile(SAMPLE).read("evader_cells.npy")[:-1], "damaged"),
    ]
    for name, content, message in cases:
        with pytest.raises(InputError, match=message):
            Certificate.load(rewritten(tmp_path / "bad.npz", name, content))
    (tmp_path / "cut.npz").write_bytes(SAMPLE.read_bytes()[:-40])
    with pytest.raises(InputError, match="damaged"):
        Certificate.load(tmp_path / "cut.npz")


def test_tables_that_are_too_large_together_are_refused_before_any_is_read(tmp_path):
    with (
        zipfile.ZipFile(Path(__file__).with_name("certificate-v1.npz")) as true,
        zipfile.ZipFile(tmp_path / "large.npz", "w") as large,
    ):
        for name in true.namelist():
            with large.open(name, "w") as member:
                if name in ("pursuer_moves.npy", "pursuer_nodes.npy"):  # 60 MB each, and 8 times that as held
                    header = {"descr": "|i1", "fortran_order": False, "shape": (30_000_000, 2)}
                    np.lib.format.write_array_header_1_0(member, header)
                else:
                    member.write(true.read(name))
    with pytest.raises(InputError, match="would take 915 MB"):
        Certificate.load(tmp_path / "large.npz")


def test_the_example_in_the_checkers_docstring_runs():
    (example,) = doctest.DocTestFinder().find(check)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed

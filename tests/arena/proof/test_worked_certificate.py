"""The certificate that the manual works through is a real one."""

import re
from pathlib import Path

import numpy as np

from arena.polygon import Polygon
from arena.proof.certificate import NO_NODE, POINT_UNIT, Certificate, Frame, Layout, PursuerProof
from arena.proof.check import check
from arena.rules import Rules

PAGE = (Path(__file__).parents[3] / "docs" / "internals" / "soundness.md").read_text()
ELL = Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
TRIANGLES = [(3, 0, 1), (3, 1, 2), (3, 4, 5), (3, 5, 0)]
A, B, C = range(3)
SHARDS = [
    (0, 0, 0, 0, A),
    (1, 0, 0, 0, B),
    (1, 0, 1, 0, B),
    (0, 1, 2, 0, C),
    (0, 0, 3, 0, A),
    (0, 1, 3, 0, C),
]


def worked(capture_radius):
    """The page's points and table of nodes, as a certificate."""
    points = np.array(re.findall(r"\b[pq] = \(([\d.]+), ([\d.]+)\)", PAGE), float) * POINT_UNIT
    rows = re.findall(r"(?m)^\| \d \| ([pq]) \| ([ABC, ]+) \| (\d) \| (\d?) ?\|$", PAGE)
    nodes = [("pq".index(at), int(rounds), int(onward or NO_NODE)) for at, _, rounds, onward in rows]
    cells = np.packbits([[cell in row[1] for cell in "ABC"] for row in rows], axis=1, bitorder="little")
    no_cuts = np.empty((0, 3), int)
    layout = Layout(Frame(1, 0, 0, 0), np.array(TRIANGLES), no_cuts, np.array(SHARDS), points.astype(int))
    proof = PursuerProof(1, layout, np.array([(0, 1)]), np.array(nodes), cells)
    return Certificate(ELL, Rules(capture_radius), proof)


def test_the_checker_passes_the_worked_certificate():
    assert check(worked(1.5)) == (True, "every position of the strategy has an answer")


def test_with_a_smaller_radius_it_fails_as_the_page_says():
    answer = check(worked(1.4))
    assert not answer
    assert f'"{answer.reason.removeprefix("in her strategy, ")}"' in PAGE

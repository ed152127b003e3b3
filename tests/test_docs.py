"""The manual keeps up with the product."""

import re
from itertools import chain
from pathlib import Path

import pytest

from arena.trace import Trace
from experiments.runs.summarise import OPEN_FINDINGS
from pursuers.registry import PAPER_FAMILIES, find_pursuer

ROOT = Path(__file__).parent.parent
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]
CORPUS = ROOT / "tests" / "counterexamples"
# The numbered results of arXiv:1508.07603, and the two loop invariants in the proof of Lemma 2.2.
PAPER_RESULTS = {
    "monotone": [
        "Theorem 1.1",
        *("Lemma 2.1", "Lemma 2.2", "Lemma 2.2, invariant 1", "Lemma 2.2, invariant 2"),
        *(f"Lemma 2.{number}" for number in range(3, 9)),
    ],
    "scallop": ["Theorem 1.2", *(f"Lemma 3.{number}" for number in range(1, 6))],
}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_leads_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text())
    links = [link for link in re.findall(r"\]\(([^)]+)\)", prose) if "://" not in link]
    broken = []
    for link in links:
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor and target.exists() else []
        anchors = {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}
        if not target.exists() or (anchor and anchor not in anchors):
            broken.append(link)
    assert broken == []


def test_the_open_findings_of_the_corpus_are_in_the_manual_and_in_every_verdict():
    traces = {path.stem: Trace.load(path) for path in CORPUS.glob("*.json")}
    traces = {name: trace for name, trace in traces.items() if trace.notes["expect"] == "open"}
    page = (ROOT / "docs" / "paper" / "evidence.md").read_text()
    assert [name for name in traces if f"`{name}`" not in page] == []
    announced = {(found.pursuer, found.claim) for found in OPEN_FINDINGS}
    assert announced == {(trace.pursuer, trace.violation["claim"]) for trace in traces.values()}


def table_in_claims_page(heading):
    """The cells of each row, less the table's head."""
    page = (ROOT / "docs" / "paper" / "claims.md").read_text()
    section = page.split(f"## {heading}\n")[1].split("\n## ")[0]
    return [[cell.strip() for cell in row.split("|")] for row in re.findall(r"(?m)^\|(.*)\|$", section)[2:]]


def names_in(cell):
    return re.findall(r"`([a-z-]+)`", cell)


def results_in(source):
    """The numbers of the theorems and lemmas that a text cites. A definition's has three parts."""
    return set(re.findall(r"(?<![\d.])\d\.\d(?![\d.])", source))


@pytest.mark.parametrize("family", PAPER_FAMILIES)
def test_every_claim_is_documented_with_its_source(family):
    rows = table_in_claims_page(family.title())
    documented = {name: results_in(source) for names, source, _ in rows for name in names_in(names)}
    assert documented == {claim.name: results_in(claim.source) for claim in find_pursuer(family).claims}


def test_the_claims_page_says_how_much_of_each_result_is_checked_and_by_which_claims():
    rows = table_in_claims_page('What "held" covers')
    assert sorted(row[0] for row in rows) == sorted(chain(*PAPER_RESULTS.values()))
    for result, _, checked, by, left_out in rows:
        (family,) = (family for family, results in PAPER_RESULTS.items() if result in results)
        citing = [
            claim for claim in find_pursuer(family).claims if results_in(result) <= results_in(claim.source)
        ]
        listed, names = set(names_in(by)), {claim.name for claim in citing}
        assert listed <= names if "invariant" in result else listed == names, result
        assert checked == ("not at all" if not listed else "in part" if left_out else "whole"), result
        assert left_out or (listed and not any(claim.refuted for claim in citing)), result


def test_the_readmes_plug_in_is_the_tested_example():
    example = (ROOT / "docs" / "examples" / "patrol.py").read_text()
    assert f"```python\n{example}```" in (ROOT / "README.md").read_text()


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page for page in MANUAL if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


def test_every_page_that_the_source_names_exists():
    packages = ("arena", "pursuers", "envs", "evaders", "experiments")
    files = [path for name in packages for kind in ("*.py", "*.toml") for path in (ROOT / name).rglob(kind)]
    named = {name for path in files for name in re.findall(r"docs/[\w/-]+\.md", path.read_text())}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []

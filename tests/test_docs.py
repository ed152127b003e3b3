"""The manual keeps up with the product."""

import re
from pathlib import Path

import pytest

from arena.trace import Trace
from experiments.runs.summarise import OPEN_FINDINGS
from pursuers.registry import PAPER_FAMILIES, find_pursuer

ROOT = Path(__file__).parent.parent
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]
CORPUS = ROOT / "tests" / "counterexamples"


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


@pytest.mark.parametrize("family", PAPER_FAMILIES)
def test_every_claim_is_documented(family):
    page = (ROOT / "docs" / "paper" / "claims.md").read_text()
    section = page.split(f"## {family.title()}\n")[1].split("\n## ")[0]
    assert [claim.name for claim in find_pursuer(family).claims if f"`{claim.name}`" not in section] == []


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

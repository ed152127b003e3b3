"""Counterexamples to the repaired strategies that no repair has yet answered. `verify` shows them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class OpenFinding:
    """One known fault. Its trace is in the corpus, and docs/errata.md says what has been tried."""

    pursuer: str
    claim: str
    summary: str


OPEN_FINDINGS = tuple(
    OpenFinding(
        pursuer,
        "frontier",
        "With a capture radius under 1, he can cross her frontier behind a vertex, and may evade forever.",
    )
    for pursuer in ("monotone", "scallop")
)

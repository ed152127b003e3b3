"""Counterexamples to the repaired strategies that no repair has yet answered. `verify` shows them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class OpenFinding:
    """One known fault. Its trace is in the corpus, and docs/errata.md says what has been tried."""

    pursuer: str
    claim: str
    summary: str


_SMALL_RADIUS = (
    "With a capture radius under 1, he can cross her frontier behind a vertex, and may evade forever."
)

OPEN_FINDINGS = (
    OpenFinding("monotone", "frontier", _SMALL_RADIUS),
    OpenFinding("scallop", "frontier", _SMALL_RADIUS),
    OpenFinding(
        "scallop",
        "territory",
        "He can vanish where two pockets could be hiding him, and leave one while she searches the other. "
        "No search has made that an evasion.",
    ),
)

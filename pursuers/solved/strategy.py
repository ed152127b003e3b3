"""A certificate made ready to play."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from arena.decision import certificate_cache
from arena.decision.board.places import Places
from arena.errors import InputError
from arena.polygon import Polygon
from arena.proof.certificate import NO_NODE, Certificate, PursuerProof
from arena.rules import Rules
from arena.system.jit import address_of, location, new_record, struct
from pursuers.claims import ROUND, TALLY, Claim
from pursuers.protocol import TURN, Binding, Strategy, new_memory
from pursuers.solved import play

if TYPE_CHECKING:
    from pursuers.evidence import Evidence, SecondChecks

_NO_LEDGER = struct([("unused", "i8")])
_CLAIM = Claim(
    "proved-bound",
    "Certificate",
    "She captures him within the number of rounds that her certificate proves.",
    "that number, minus the earliest round in which he can still be captured",
)


class Solved(Strategy):
    """She plays the strategy that `outrook decide` finds for a map, which is solved on first use.

    Args:
        effort: as a multiple of the default.
    """

    claims = (_CLAIM,)
    branches = ("chase", "search")

    def __init__(self, effort: float = 1.0, name: str = "solved") -> None:
        self.effort, self.name = effort, name

    def certificate(self, polygon: Polygon, rules: Rules) -> Certificate:
        return certificate_cache.proved(polygon, rules, self.effort)

    def bind(self, polygon: Polygon, rules: Rules) -> Binding:
        certificate = self.certificate(polygon, rules)
        if certificate.sweep is not None:
            raise InputError(
                f"{self.name} proves a sweep, and holds no strategy: name its route file instead"
            )
        if certificate.hers is None:
            why = (
                "he evades every deterministic pursuer there"
                if certificate.verdict == "evader"
                else "no win for her is proved, though `outrook decide` may find one with more --effort"
            )
            raise InputError(
                f"{self.name} has no strategy for {polygon.name}, as {why}: "
                "name a baseline or a plug-in with --pursuer"
            )
        return _binding(Places(certificate.polygon, certificate.hers.layout), certificate.hers)

    def second_checks(self, evidence: Evidence) -> SecondChecks:
        from pursuers.evidence import YES, every, surely

        def outlasts() -> np.ndarray:
            bound = self.certificate(evidence.trace.polygon, evidence.trace.rules).upper
            late = surely(evidence.numbers >= (np.inf if bound is None else bound))
            return every(late, YES - evidence.captured, evidence.answered)

        return {_CLAIM.name: outlasts}


class Certified(Solved):
    """She plays the certificate in a file, in the map and by the rules that it is about."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        super().__init__(name=str(Path(path).expanduser().resolve()))
        Certificate.bytes_of(self.name)  # a wrong path is refused at once

    def certificate(self, polygon: Polygon, rules: Rules) -> Certificate:
        return certificate_cache.for_game(self.name, polygon, rules)


class InHand(Solved):
    """She plays a certificate that has just been checked."""

    def __init__(self, certificate: Certificate, name: str = "solved") -> None:
        super().__init__(name=name)
        self._certificate = certificate

    def certificate(self, polygon: Polygon, rules: Rules) -> Certificate:
        return self._certificate


def _binding(places: Places, proof: PursuerProof) -> Binding:
    post, rounds, unseen = proof.nodes.T
    order = np.lexsort((rounds, post))
    renumbered = np.argsort(order)
    nodes = np.zeros(len(order), play.NODE)
    nodes["post"], nodes["rounds"] = post[order], rounds[order]
    nodes["unseen"] = np.where((unseen == NO_NODE) | (rounds == 0), NO_NODE, renumbered[unseen])[order]
    # A file may leave out the last bytes of a row if they are all empty.
    missing = places.shards["cell"].max() // 8 + 1 - proof.cells.shape[1]
    cells = np.pad(proof.cells, ((0, 0), (0, missing))) if missing > 0 else proof.cells
    nodes["cells"] = location(cells) + order * cells.strides[0]

    numbers = np.arange(len(places.points))
    moves = np.concatenate([np.column_stack([numbers, numbers]), proof.moves])
    moves = moves[np.argsort(moves[:, 0], kind="stable")]
    steps = np.ascontiguousarray(moves[:, 1], np.int64)
    posts = np.zeros(len(numbers), play.POST)
    posts["point"] = places.points
    for name, owners in (("node", nodes["post"]), ("step", moves[:, 0])):
        posts[f"first_{name}"] = np.searchsorted(owners, numbers)
        posts[f"last_{name}"] = np.searchsorted(owners, numbers, side="right")

    tables = {
        "shards": places.shards,
        "fences": places.fences,
        "posts": posts,
        "nodes": nodes,
        "steps": steps,
    }
    chart = new_record(
        play.CHART,
        anchor=places.anchor,
        inverse_axis=1 / places.axis,
        shard_count=len(places.shards),
        **{name: location(table) for name, table in tables.items()},
    )
    facts = new_record(play.FACTS, bound=proof.bound)
    return Binding(
        start=complex(places.points[post[0]]),
        memory=new_memory(play.MEMORY, right=1, up=1j, node=renumbered[0], left=proof.bound),
        move=address_of(play.move, play.CHART, play.MEMORY, TURN),
        chart=location(chart),
        check=address_of(play.check, play.FACTS, ROUND, play.MEMORY, _NO_LEDGER, TALLY),
        facts=location(facts),
        bound=proof.bound,
        owned=[tables, cells, chart, facts],
    )

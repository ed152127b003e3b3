"""The evader who plays a certificate of `outrook decide`.

Each token is a game of its own. They go forward together while she cannot tell them apart, and the path of
one that is left at the end is his.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arena.decision import certificate_cache
from arena.decision.board.places import Places
from arena.errors import InputError
from arena.geometry.sight import NOWHERE, follow
from arena.proof.certificate import Certificate, EvaderProof
from arena.rules import TOLERANCE, Outcome
from arena.system.jit import Record
from envs.game import Game
from evaders.protocol import Evader, Path, Request, SearchResult, evader
from evaders.search import Search


class _Line(NamedTuple):
    """One game so far: its state, and the line that it was a round ago."""

    state: Record
    earlier: _Line | None

    def path(self) -> Path:
        line: _Line | None = self
        points = []
        while line is not None:
            points.append(line.state["evader"])
            line = line.earlier
        return np.array(points[::-1])


@evader
def solved_search(request: Request) -> SearchResult:
    """One game, in which he lasts as long as `outrook decide` proves that he can: for ever, if he wins."""
    _refuse_unfair(request)
    return play_certificate(request, certificate_cache.proved(request.game.polygon, request.game.rules))


def certified_search(path: str) -> Evader:
    """The same, from the certificate in a file."""
    Certificate.bytes_of(path)  # a wrong path is refused at once

    @evader
    def attack(request: Request) -> SearchResult:
        _refuse_unfair(request)
        return play_certificate(
            request, certificate_cache.for_game(path, request.game.polygon, request.game.rules)
        )

    return attack


def _refuse_unfair(request: Request) -> None:
    if request.game.strategy.full_sight:
        raise InputError(
            f"the solved evader's proof is against line-of-sight pursuers, and {request.game.strategy.name} "
            "has full sight: choose another --evader"
        )
    if request.prefix is not None or request.lattice is not None:
        raise InputError(
            "the solved evader chooses his own start and points, so he takes no prefix or lattice"
        )


def play_certificate(request: Request, certificate: Certificate) -> SearchResult:
    """Play his strategy to its end. If the game is not over by then, he walks toward her."""
    game, search = request.game, Search.of(replace(request, policy=None))
    before = game.rounds_played
    if certificate.his is not None:
        path = _Tokens(game, Places(certificate.polygon, certificate.his.layout), certificate.his).play()
        search.record["rounds"] += game.rounds_played - before
        search.replay(path)
    return search.result()


class _Tokens:
    def __init__(self, game: Game, places: Places, proof: EvaderProof) -> None:
        self.game, self.places, self.proof = game, places, proof
        self._moves = proof.moves[np.argsort(proof.moves[:, 0], kind="stable")]
        self._firsts = np.searchsorted(self._moves[:, 0], np.arange(len(proof.nodes) + 1))

    def play(self) -> Path:
        starts = np.unique(self._moves[: self._firsts[1], 2:]).tolist()
        lines = {token: _Line(self.game.start(self.places.points[token]), None) for token in starts}
        node = 0
        while True:
            for line in lines.values():
                if line.state["outcome"] not in (Outcome.PLAYING, Outcome.CAPTURED):
                    return line.path()
            choice = self._choose(node, lines) if self.proof.nodes[node, 0] else None
            if choice is None:
                return min(lines.values(), key=lambda line: line.state["outcome"]).path()
            node, kept = choice
            lines = {token: self._step(kept, token) for token in set(self.proof.nodes[node, 1:].tolist())}

    def _choose(self, node: int, lines: dict[int, _Line]) -> tuple[int, list[_Line]] | None:
        """A move that answers the cell in which she stands: the next node, and the games that he keeps."""
        moves = self._moves[self._firsts[node] : self._firsts[node + 1]]
        playing = {token: line for token, line in lines.items() if line.state["outcome"] == Outcome.PLAYING}
        hidden = {token for token, line in playing.items() if not line.state["in_sight"]}
        if not playing:
            return None
        for cell in self.places.cells_near(next(iter(playing.values())).state["pursuer"]).tolist():
            holds = self.proof.cells[moves[:, 1], cell >> 3 : (cell >> 3) + 1] >> (cell & 7) & 1
            for _, after, *row in moves[holds.any(axis=1)].tolist():
                kept = sorted(set(row))
                if hidden.issuperset(kept) or (len(kept) == 1 and kept[0] in playing):
                    return after, [lines[token] for token in kept]
        return None

    def _step(self, kept: list[_Line], token: int) -> _Line:
        """Go on to a token from one of the kept games that is a legal step from it."""
        target, game = complex(self.places.points[token]), self.game

        def is_legal(line: _Line) -> bool:
            start, cell = complex(line.state["evader"]), int(line.state["evader_cell"])
            near = abs(target - start) <= game.rules.evader_speed + TOLERANCE / 16
            return near and follow(game.polygon.mesh.record, start, cell, target) != NOWHERE

        line = max(kept, key=is_legal)
        state = line.state.copy()
        game.step(state, target)
        return _Line(state, line)

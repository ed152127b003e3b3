"""His game with any number of tokens.

Her solver is run on his board turned about, where she is anywhere in a cell and he keeps to the roadmap. If
it ends without a win for her, he wins from every set of tokens that she has not won. His strategy is then
built forwards, always with few tokens that are in none of her sets. If the solver had to drop sets this may
get stuck, and nothing is proved.
"""

from __future__ import annotations

from collections import deque

import numpy as np
from numpy.typing import NDArray

from arena.decision.board.boards import Cutting, EvaderBoard, PursuerBoard
from arena.decision.board.masks import Links, Masks, dilate, erode, pack, spans_of, unpack
from arena.decision.board.threads import Workers
from arena.decision.pursuer_antichains import PursuerGame, Wins
from arena.geometry.arrays import Points
from arena.proof.certificate import FOREVER, EvaderProof

EXTRA_SETS = 122

Hand = tuple[int, ...]


class _Stuck(Exception):
    pass


def any_tokens_proof(
    cutting: Cutting, points: Points, board: EvaderBoard, workers: Workers
) -> EvaderProof | None:
    """A proof that he evades for ever, if one is found."""
    steps = _matrix(board.steps)
    seen, caught = (pack(~unpack(masks, cutting.cells).T) for masks in (board.hidden, board.free))
    moves = spans_of(pack(steps))
    game = PursuerGame(
        PursuerBoard(seen, caught, board.reach, board.steps, moves, moves, pack(steps.diagonal())),
        workers,
        EXTRA_SETS,
    )
    if game.solve() is not None:
        return None
    try:
        return _Answers(board, steps, game.wins, workers).proof(cutting, points)
    except _Stuck:
        return None


def _matrix(links: Links) -> NDArray[np.bool_]:
    count = len(links.starts) - 1
    matrix = np.zeros((count, count), bool)
    matrix[np.repeat(np.arange(count), np.diff(links.starts)), links.items] = True
    return matrix


class _Answers:
    """His answers to her wins.

    Attributes:
        hands: those that he may move to. The first are the single tokens.
        good: for each, the cells of hers against which that move wins. It has spare rows.
    """

    def __init__(self, board: EvaderBoard, steps: NDArray[np.bool_], wins: Wins, workers: Workers) -> None:
        self.board, self.steps, self.wins, self.workers = board, steps, wins, workers
        self.cells, count = len(wins.counts), len(steps)
        self.hidden = unpack(board.hidden, self.cells).T
        # For each slot and token, the cells whose set in that slot holds it.
        slots = range(wins.counts.max())
        self._held = np.array(
            [pack(unpack(wins.sets[:, slot], count).T & (slot < wins.counts)) for slot in slots]
        )
        self.hands: list[Hand] = [(token,) for token in range(count)]
        self._members = pack(np.eye(count, dtype=bool))
        self.good = board.everywhere & ~np.bitwise_or.reduce(self._held)
        erode(self.good, board.reach)

    def _safe(self, hand: Hand) -> Masks:
        safe: Masks = np.bitwise_and.reduce((self.board.hidden if hand[1:] else self.board.free)[list(hand)])
        return safe

    def _outside(self, cells: NDArray[np.int32], among: NDArray[np.bool_]) -> Hand:
        """A few of some points that, together, are in no set that she has won in any of these cells."""
        in_use = np.arange(self.wins.sets.shape[1]) < self.wins.counts[cells, None]
        points = np.flatnonzero(among)
        misses, hand = ~unpack(self.wins.sets[cells][in_use], len(among))[:, points], []
        while len(misses):
            if not misses.any(axis=1).all():
                raise _Stuck
            best = misses.sum(axis=0).argmax()
            hand.append(int(points[best]))
            misses = misses[~misses[:, best]]
        return tuple(sorted(hand))

    def _keep(self, hand: Hand | None, cell: int) -> Hand:
        """The tokens that he keeps when she comes to a cell. At the start, with no hand, he may take any."""
        among = np.ones(len(self.steps), bool) if hand is None else np.isin(np.arange(len(self.steps)), hand)
        alone = np.flatnonzero(among & ~unpack(self.wins.cells[cell], len(among)))
        return (int(alone[0]),) if len(alone) else self._outside(np.array([cell]), among & self.hidden[cell])

    def _move(self, kept: Hand, cell: int, wanted: Masks) -> int:
        """A hand to move to that wins against a cell, and against as many other wanted ones as may be."""
        near, count = np.logical_or.reduce(self.steps[list(kept)]), len(self.hands)
        wins = np.flatnonzero(self.good[:count, cell >> 6] >> np.uint64(cell & 63) & np.uint64(1))
        known = wins[~(self._members[wins] & ~pack(near)).any(axis=1)]
        self.workers.spend(150_000 + 20 * count)
        if len(known):
            return int(known[np.bitwise_count(self.good[known] & wanted).sum(axis=1).argmax()])
        starts, items = self.board.reach
        hand = self._outside(items[starts[cell] : starts[cell + 1]], near & self.hidden[cell])
        good = self.board.everywhere & ~np.bitwise_or.reduce(
            np.bitwise_and.reduce(self._held[:, hand], axis=1)
        )
        erode(good[None], self.board.reach)
        if count == len(self.good):
            self.good, self._members = (np.concatenate([rows, rows]) for rows in (self.good, self._members))
        self.good[count], self._members[count] = (
            good & self._safe(hand),
            pack(np.isin(np.arange(len(near)), hand)),
        )
        self.hands.append(hand)
        return count

    def proof(self, cutting: Cutting, points: Points) -> EvaderProof:
        start, everywhere = -1, self.board.everywhere
        # For each hand in use: the cells against which he moves to it, and those not yet followed up.
        given, fresh = {start: everywhere.copy()}, {start: everywhere.copy()}
        waiting, wanted = deque([start]), np.empty_like(everywhere)
        moves: dict[int, list[tuple[Hand, int]]] = {}

        def take(kept: Hand, after: int) -> None:
            taken = wanted & self._safe(kept) & self.good[after]
            wanted[:] ^= taken
            if (new := taken & ~given.setdefault(after, np.zeros_like(taken))).any():
                waiting.extend([after] * (after not in fresh))
                given[after] |= new
                fresh[after] = fresh.get(after, new) | new

        while waiting:
            number = waiting.popleft()
            dilate(fresh.pop(number), self.board.reach_spans, wanted)
            for move in moves.setdefault(number, []):
                take(*move)
            while wanted.any():
                cell = int(unpack(wanted, self.cells).argmax())
                kept = self._keep(None if number == start else self.hands[number], cell)
                moves[number].append((kept, self._move(kept, cell, wanted & self._safe(kept))))
                take(*moves[number][-1])
                if unpack(wanted, self.cells)[cell]:
                    raise _Stuck

        node = {number: index for index, number in enumerate(given)}
        links = [(node[number], node[after], kept) for number in moves for kept, after in moves[number]]
        hands = [
            links[0][2],
            *(self.hands[number] for number in given if number != start),
            *(kept for *_, kept in links),
        ]
        size = max(map(len, hands))
        used, tokens = np.unique(
            [hand + hand[:1] * (size - len(hand)) for hand in hands], return_inverse=True
        )
        nodes = np.column_stack([np.full(len(node), FOREVER), tokens[: len(node)]])
        table = np.column_stack([[link[:2] for link in links], tokens[len(node) :]])
        cells = np.array(list(given.values())).view(np.uint8)
        return EvaderProof(FOREVER, cutting.layout(points[used]), table, nodes, cells)

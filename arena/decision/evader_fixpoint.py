"""His game, solved as a greatest fixpoint.

She is deterministic, so he may keep several positions open while she cannot tell them apart, and choose
afterwards. These are his *tokens*. Several must all be hidden from her. One alone need only be out of reach.
A *hand* is a sorted tuple of tokens, in which one may repeat. Hand 0 stands for all that are never safe.
"""

import math
from itertools import combinations_with_replacement, permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.decision.board.boards import Cutting, EvaderBoard
from arena.decision.board.masks import (
    BATCH,
    ZERO,
    Indices,
    Masks,
    dilate,
    erode,
    include,
    starts_of,
    unlocked,
    wipe,
)
from arena.decision.board.threads import OutOfWork, Workers
from arena.geometry.arrays import Points
from arena.proof.certificate import FOREVER, MOST_TABLE_BYTES, EvaderProof
from arena.system.jit import kernel


class Hands(NamedTuple):
    tokens: Indices  # (hands, size)
    safe: Masks  # the cells of hers against which he may hold each
    number: Indices  # the hand of any tuple of tokens, read as digits
    parts: Indices  # (hands, n): the hands that are made of its tokens


def memory_needed(points: float, cells: float, size: int) -> float:
    """Roughly the most bytes that `EvaderGame` holds, with room to remember what each sweep removed."""
    hands = (points + size) ** size / math.factorial(size)
    return hands * (8 * (cells / 8 + 8) + 4 * math.comb(2 * size, size) + 16 * size) + 4 * points**size


def _hands(board: EvaderBoard, size: int) -> Hands:
    count = len(board.free)
    tokens, safe = np.arange(count, dtype=np.int32)[:, None], board.hidden
    for _ in range(size - 1):
        longer, masks = [], []
        for first, start in enumerate(starts_of(tokens[:, 0], count)[:-1]):
            both = safe[start:] & board.hidden[first]
            kept = both.any(axis=1) | (tokens[start:, -1] == first)
            longer.append(np.insert(tokens[start:][kept], 0, first, axis=1))
            masks.append(both[kept])
        tokens, safe = np.concatenate(longer), np.concatenate(masks)
    tokens, safe = np.concatenate([tokens[:1], tokens]), np.concatenate([safe[:1] & ZERO, safe])
    safe[1:][tokens[1:, 0] == tokens[1:, -1]] = board.free
    number, digits = np.zeros(count**size, np.int32), count ** np.arange(size)[::-1]
    for order in permutations(range(size)):
        number[tokens[1:, order] @ digits] = np.arange(1, len(tokens))
    # The fewer tokens he keeps, the shorter the proof, so those parts come first.
    draws = sorted(combinations_with_replacement(range(size), size), key=lambda draw: len(set(draw)))
    return Hands(tokens, safe, number, np.stack([number[tokens[:, draw] @ digits] for draw in draws], axis=1))


@unlocked
def _move(
    board: EvaderBoard,
    hands: Hands,
    first: int,
    last: int,
    floor: int,
    after: Masks,
    before: Masks,
    slabs: Masks,
) -> None:
    """For hands that share their first token: the cells against which some move gives a hand of `after`.

    The tokens move one at a time. A slab has a row for each tuple of the other tokens, from `floor` up.
    """
    starts, items = board.steps
    count, size, lead = len(board.free), hands.tokens.shape[1], hands.tokens[first, 0]
    span, old, new = count - floor, slabs[0], slabs[1]
    for row in range(len(old)):
        rest, key, digit = row, 0, 1
        for _ in range(size - 1):
            rest, key, digit = rest // span, key + (floor + rest % span) * digit, digit * count
        wipe(old[row])
        for token in items[starts[lead] : starts[lead + 1]]:
            if hands.number[token * digit + key]:
                include(old[row], after[hands.number[token * digit + key]])
    stride = 1
    for _ in range(size - 2):
        for row in range(len(old)):
            own = floor + row // stride % span
            if own >= lead:
                wipe(new[row])
                for token in items[starts[own] : starts[own + 1]]:
                    include(new[row], old[row + (token - own) * stride])
        old, new, stride = new, old, stride * span
    for hand in range(first, last):
        row, own, result = 0, hands.tokens[hand, 1], before[hand]
        for token in hands.tokens[hand, 1:]:
            row = row * span + token - floor
        wipe(result)
        for token in items[starts[own] : starts[own + 1]]:
            include(result, old[row + (token - own) * stride])
        for word in range(len(result)):
            result[word] &= hands.safe[hand, word]


@unlocked
def _gather(parts: Indices, before: Masks, rows: Masks) -> None:
    """The cells against which he can keep some part of each hand."""
    for hand in range(len(parts)):
        wipe(rows[hand])
        for part in parts[hand]:
            include(rows[hand], before[part])


@kernel
def _serves(wanted: Masks, safe: Masks, offered: Masks) -> bool:
    found = ZERO
    for word in range(len(wanted)):
        found |= wanted[word] & safe[word] & offered[word]
    return bool(found != ZERO)


@unlocked
def _answer(
    board: EvaderBoard,
    hands: Hands,
    after: Masks,
    cells: Masks,
    parts: Indices,
    given: Masks,
    used: NDArray[np.bool_],
    links: Indices,
    wanted: Masks,
) -> int:
    """Answer all her moves from each mask of `cells`, with one of its `parts` and a hand of `after`.

    Lists these as (row, part, hand), notes in `given` and `used` what each hand is then held against, and
    returns how many there are. Hands that are in use are tried first, which keeps the proof small.
    """
    starts, items = board.steps
    count = 0
    for row in range(len(cells)):
        dilate(cells[row], board.reach_spans, wanted)
        for attempt in range(2 * parts.shape[1]):
            part = parts[row, attempt % parts.shape[1]]
            safe, moves = hands.safe[part], 1
            for token in hands.tokens[part]:
                moves *= starts[token + 1] - starts[token]
            for move in range(moves if _serves(wanted, safe, safe) else 0):
                rest, key = move, 0
                for token in hands.tokens[part]:
                    choices = starts[token + 1] - starts[token]
                    rest, key = rest // choices, key * len(board.free) + items[starts[token] + rest % choices]
                hand = hands.number[key]
                if (used[hand] or attempt >= parts.shape[1]) and _serves(wanted, safe, after[hand]):
                    if count == len(links):
                        return -1
                    links[count, 0], links[count, 1], links[count, 2], used[hand] = row, part, hand, True
                    count += 1
                    for word in range(len(wanted)):
                        taken = wanted[word] & safe[word] & after[hand, word]
                        given[hand, word] |= taken
                        wanted[word] ^= taken
                    if not _serves(wanted, safe, safe):
                        break
    return count


class EvaderGame:
    """The game with `size` tokens, of which there are at least two.

    Attributes:
        after: for each hand that he has just moved to, the cells of hers against which he lasts as many
            rounds as there have been sweeps.
    """

    def __init__(self, board: EvaderBoard, workers: Workers, size: int) -> None:
        self.board, self.workers, self.hands = board, workers, _hands(board, size)
        self.after, self._before = self.hands.safe.copy(), np.zeros_like(self.hands.safe)
        self._removed: list[list[tuple[slice, Indices, Masks]]] = []
        self._firsts = 1 + starts_of(self.hands.tokens[1:, 0], len(board.free))
        lowest = np.minimum.reduceat(board.steps.items, board.steps.starts[:-1])
        self._floors = np.minimum.accumulate(lowest[::-1])[::-1].astype(np.int64)
        words, degree = self.after.shape[1], len(board.steps.items) / len(board.free)
        rows = float(((len(board.free) - self._floors) ** (size - 1)).sum()) * (size - 1) + len(self.after)
        self._sweep_work = (rows * degree + self.hands.parts.size) * (5 + words / 3) + len(self.after) * (
            16 * words + len(board.reach.items) / 700
        )

    def solve(self) -> int:
        """The round before which no deterministic pursuer is sure to capture him, or `FOREVER`.

        If the work runs out, it is the bound that has been reached by then.
        """
        rounds = 0
        while True:
            self._move()
            if (np.bitwise_or.reduce(self._before) != self.board.everywhere).any():
                self._undo()
                return rounds
            rounds += 1
            try:
                self.workers.spend(self._sweep_work + 30_000 * len(self.board.free))
            except OutOfWork:
                return rounds
            self._removed.append(self.workers.share(self._shrink, len(self.after), 4 * BATCH))
            if not any(len(places) for _, places, _ in self._removed[-1]):
                return FOREVER

    def _move(self) -> None:
        count, size, words = len(self.board.free), self.hands.tokens.shape[1], self.after.shape[1]

        def move(part: slice) -> None:
            for lead in range(part.start, part.stop):
                floor, first, last = self._floors[lead], self._firsts[lead], self._firsts[lead + 1]
                slabs = np.empty((2, (count - floor) ** (size - 1), words), np.uint64)
                _move(self.board, self.hands, first, last, floor, self.after, self._before, slabs)

        self.workers.share(move, count, 8)

    def _shrink(self, part: slice) -> tuple[slice, Indices, Masks]:
        rows = np.empty_like(self.after[part])
        _gather(self.hands.parts[part], self._before, rows)
        erode(rows, self.board.reach)
        lost = (self.after[part] & ~rows).ravel()
        self.after[part] &= rows
        places = np.flatnonzero(lost).astype(np.int32)
        return part, places, lost[places]

    def _undo(self) -> None:
        for part, places, bits in self._removed.pop() if self._removed else ():
            self.after[part].ravel()[places] |= bits

    def _openings(self) -> Indices:
        """A few hands, of which he can start with one wherever she starts."""
        self._move()
        left, found = self.board.everywhere.copy(), []
        while left.any():
            word = np.flatnonzero(left)[0]
            found.append(np.bitwise_count(self._before[:, word] & left[word]).argmax())
            left &= ~self._before[found[-1]]
        return np.array([found], np.int32)

    def proof(self, cutting: Cutting, points: Points, rounds: int) -> EvaderProof:
        """The part of the strategy that a game can reach, for the bound of 1 or more that `solve` gave.

        Raises `OutOfWork` if it is too large for a certificate.
        """
        hands, given, used = self.hands, self._before, np.zeros(len(self.after), bool)
        cells, parts, asking = self.board.everywhere[None].copy(), self._openings(), np.zeros(1, np.int64)
        # A node's key is its hand, and the rounds that he has still to last. The start has hand 0.
        keys, masks, links = [asking + rounds * len(used)], [cells], []
        listed, wanted = np.empty((MOST_TABLE_BYTES // 64, 3), np.int32), np.empty_like(cells[0])
        given[:], left, stored = 0, rounds, 0
        while len(cells) and left:
            known = given.copy() if rounds == FOREVER else ZERO
            count = _answer(self.board, hands, self.after, cells, parts, given, used, listed[stored:], wanted)
            if count < 0 or sum(mask.nbytes for mask in masks) > MOST_TABLE_BYTES // 2:
                raise OutOfWork
            row, part, hand = listed[stored : stored + count].T.astype(np.int64)
            left, stored = left - (rounds != FOREVER), stored + count
            links.append(np.column_stack([keys[-1][row], part, hand + left * len(used)]))
            asking = np.unique(hand)
            cells = given[asking] & ~(known[asking] if rounds == FOREVER else ZERO)  # type: ignore[index]
            keys.append(asking + left * len(used))
            masks.append(cells)
            parts = hands.parts[asking]
            if rounds != FOREVER:
                given[asking], used[asking] = 0, False
                self._undo()
        return self._numbered(cutting, points, rounds, np.concatenate(keys), np.concatenate(masks), links)

    def _numbered(
        self,
        cutting: Cutting,
        points: Points,
        rounds: int,
        keys: NDArray[np.int64],
        masks: Masks,
        links: list[NDArray[np.int64]],
    ) -> EvaderProof:
        count, tokens = len(self.after), self.hands.tokens
        start = keys[0]
        order, node = np.unique(np.where(keys == start, -1, keys), return_inverse=True)
        cells = np.zeros((len(order), masks.shape[1]), np.uint64)
        np.bitwise_or.at(cells, node, masks)
        source, part, target = np.unique(np.concatenate(links), axis=0).T
        source, target = (
            np.searchsorted(order, np.where(source == start, -1, source)),
            np.searchsorted(order, target),
        )
        order[0] = rounds * count + part[0]
        held, kept = tokens[order % count], tokens[part]
        used = np.union1d(held, kept)
        nodes = np.column_stack([order // count, np.searchsorted(used, held)])
        table = np.column_stack([source, target, np.searchsorted(used, kept)])
        return EvaderProof(rounds, cutting.layout(points[used]), table, nodes, cells.view(np.uint8))

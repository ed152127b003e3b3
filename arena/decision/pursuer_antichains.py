"""Her game, solved backwards from capture, one round a sweep.

For each post she keeps the cells from which she wins when she knows his cell, and a few *sets* of cells from
which she wins when she knows only that he is in the set. A subset of a won set is won, so only maximal sets
matter. With room for all of them the solution is exact. With less she keeps those that cover the most whole
shadows, and then those that differ most from the rest. To drop a set only ever costs her.

A *plan* is why a set is won: the sweep that won it, the step that she takes if he stays out of sight, and
which set of that next post then holds him. It is packed in 31 bits, and 0 means that he is captured.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arena.decision.board.boards import PursuerBoard
from arena.decision.board.masks import (
    ONE,
    Indices,
    Masks,
    as_int,
    beyond,
    erode,
    include,
    lowest,
    ones,
    unlocked,
    wipe,
)
from arena.decision.board.threads import Workers
from arena.system.jit import inlined, kernel, mix

SLOT_BITS, STEP_BITS = 8, 11
MOST_SLOTS, MOST_ROUNDS = 1 << SLOT_BITS, (1 << (31 - SLOT_BITS - STEP_BITS)) - 1
_MOST_SHADOWS = 62
# Slots for the sets that are maximal in whole shadows.
_WHOLE_SLOTS = 6
# When sets are dropped the sweeps may go round in circles, so they end after this many that gain nothing.
_PATIENCE = 24
# How a post stands: the cells not won, the fewest that a set leaves out, that set, and a digest of its sets
# that does not depend on their order.
_NOT_WON, _LEFT_OUT, _BEST_SLOT, _DIGEST = range(4)


class Wins(NamedTuple):
    """What she wins within some number of rounds, with him to move."""

    cells: Masks  # (posts, words): the single cells
    sets: Masks  # (posts, slots, words): a set of cells that are not clear, with all the clear cells won
    plans: Indices  # (posts, slots)
    counts: Indices  # (posts,): the slots in use


class _Shadows(NamedTuple):
    """For each post and each connected shadow, all that he reaches from it, as a sparse mask."""

    counts: Indices
    starts: Indices
    words: Indices
    bits: Masks


class PursuerWin(NamedTuple):
    """How she wins: from `start` she captures within `rounds`, by the plan `opening`."""

    rounds: int
    start: int
    opening: int
    won: Masks  # as `Wins.cells`
    cell_plans: Indices  # (posts, cells): the plan that first won each of those
    set_plans: Indices  # (sweeps, posts, slots): `Wins.plans` after each sweep


@inlined
def sweep_of(plan: int) -> int:
    return plan >> (SLOT_BITS + STEP_BITS)


@inlined
def slot_of(plan: int) -> int:
    return plan & (MOST_SLOTS - 1)


@inlined
def post_of(board: PursuerBoard, post: int, plan: int) -> int:
    """The post that a plan leads to."""
    return board.steps.items[board.steps.starts[post] + (plan >> SLOT_BITS & ((1 << STEP_BITS) - 1))]


@unlocked
def _find_shadows(
    board: PursuerBoard, first: int, last: int, found: _Shadows, spare: Masks, stack: Indices
) -> None:
    left, spread, touch, reach = spare[0], spare[1], board.touch, board.reach_spans
    for post in range(first, last):
        for word in range(len(left)):
            left[word] = board.everywhere[word] & ~board.clear[post, word]
        count = used = 0
        for seed in range(len(left)):
            while left[seed] and count < _MOST_SHADOWS and used + len(left) <= found.words.shape[1]:
                wipe(spread)
                stack[0], height = 64 * seed + lowest(left[seed]), 1
                left[seed] &= left[seed] - ONE
                while height:
                    height -= 1
                    cell = stack[height]
                    for entry in range(reach.starts[cell], reach.starts[cell + 1]):
                        spread[reach.words[entry]] |= reach.bits[entry]
                    for entry in range(touch.starts[cell], touch.starts[cell + 1]):
                        word = touch.words[entry]
                        new = touch.bits[entry] & left[word]
                        left[word] ^= new
                        while new:
                            stack[height] = 64 * word + lowest(new)
                            height += 1
                            new &= new - ONE
                for word in range(len(left)):
                    if spread[word]:
                        found.words[post, used], found.bits[post, used] = word, spread[word]
                        used += 1
                count += 1
                found.starts[post, count] = used
        found.counts[post] = count


@inlined
def _covered(shadows: _Shadows, post: int, among: int, one: Masks, other: Masks) -> int:
    """Those of some shadows, as bits, from which he reaches only cells of two masks."""
    words, bits, covered = shadows.words[post], shadows.bits[post], among
    for shadow in range(shadows.counts[post]):
        if among >> shadow & 1:
            for entry in range(shadows.starts[post, shadow], shadows.starts[post, shadow + 1]):
                if bits[entry] & ~(one[words[entry]] | other[words[entry]]):
                    covered ^= 1 << shadow
                    break
    return covered


@kernel
def _choose(
    board: PursuerBoard,
    wins: Wins,
    post: int,
    offers: NDArray[np.int64],
    extra: int,
    chosen: Indices,
    spare: Masks,
) -> int:
    """Pick from the offers, which are rows of (plan, whole shadows, cells that no one pick has)."""
    count, whole = 0, True
    while count < len(chosen):
        best, most = -1, -1
        for offer in range(len(offers)):
            shadows, novelty = offers[offer, 1], offers[offer, 2]
            merit = (ones(np.uint64(shadows)) << 32) + novelty if whole else novelty
            if merit > most and (merit > 0 or count == 0) and (shadows or count == 0 or not whole):
                best, most = offer, merit
        if best < 0 and not whole:
            break
        if best < 0:
            whole, chosen = False, chosen[: count + extra]
            continue
        chosen[count] = plan = offers[best, 0]
        count += 1
        taken, kept = offers[best, 1], wins.sets[post_of(board, post, plan), slot_of(plan)]
        for word in range(len(spare)):
            spare[word] = kept[word] | board.clear[post, word]
        for offer in range(len(offers)):
            if not offers[offer, 1] & ~taken:
                offers[offer, 1] = 0
            if extra and offers[offer, 2]:
                other = wins.sets[post_of(board, post, offers[offer, 0]), slot_of(offers[offer, 0])]
                offers[offer, 2] = min(offers[offer, 2], beyond(other, spare))
    return count


@unlocked
def _propose(
    board: PursuerBoard,
    shadows: _Shadows,
    wins: Wins,
    posts: Indices,
    sweep: int,
    extra: int,
    new: Wins,
    rows: Masks,
    offers: NDArray[np.int64],
) -> tuple[int, int]:
    """Choose each post's plans, and write where he may land if she is to win: by any plan, and then by each.

    Returns the rows written, and how many masks were weighed.
    """
    used = weighed = 0
    for post in posts:
        steps = board.steps.items[board.steps.starts[post] : board.steps.starts[post + 1]]
        landing, clear = rows[used], board.clear[post]
        wipe(landing)
        for target in steps:
            include(landing, wins.cells[target])
        live, count = _covered(shadows, post, (1 << shadows.counts[post]) - 1, landing, landing), 0
        hides = beyond(landing, clear) > 0
        for step in range(min(len(steps), 1 << STEP_BITS) if hides else 1):
            for slot in range(wins.counts[steps[step]]):
                held = wins.sets[steps[step], slot]
                offers[count, 0] = (sweep << STEP_BITS | step) << SLOT_BITS | slot
                offers[count, 1] = _covered(shadows, post, live, held, clear)
                offers[count, 2] = beyond(held, clear)
                count += 1
        picks = new.counts[post] = _choose(
            board, wins, post, offers[:count], extra, new.plans[post], rows[used + 1]
        )
        for plan in new.plans[post, :picks]:
            used += 1
            held, row = wins.sets[post_of(board, post, plan), slot_of(plan)], rows[used]
            for word in range(len(row)):
                row[word] = landing[word] & clear[word] | held[word] & ~clear[word]
        used += 1
        weighed += len(steps) + count * (2 + (picks if extra else 0))
    return used, weighed


@kernel
def _plan_for(board: PursuerBoard, wins: Wins, post: int, cell: int) -> int:
    """A step and a slot that win wherever he may vanish to from a cell, or -1."""
    reach, first = board.reach_spans, board.steps.starts[post]
    for step in range(min(board.steps.starts[post + 1] - first, 1 << STEP_BITS)):
        target = board.steps.items[first + step]
        for slot in range(wins.counts[target]):
            for entry in range(reach.starts[cell], reach.starts[cell + 1]):
                word = reach.words[entry]
                if reach.bits[entry] & ~(board.clear[post, word] | wins.sets[target, slot, word]):
                    break
            else:
                return step << SLOT_BITS | slot
    return -1


@unlocked
def _settle(
    board: PursuerBoard, wins: Wins, posts: Indices, sweep: int, new: Wins, rows: Masks, cell_plans: Indices
) -> None:
    """Take in the eroded rows of `_propose`, which now say from where he can land only there."""
    used = 0
    for post in posts:
        won, clear, picks = new.cells[post], board.clear[post], new.counts[post]
        for word in range(len(won)):
            known = wins.cells[post, word]
            for pick in range(picks):
                fresh = rows[used + 1 + pick, word] & ~known
                known |= fresh
                while fresh:
                    cell_plans[post, 64 * word + lowest(fresh)] = new.plans[post, pick]
                    fresh &= fresh - ONE
            # A cell in plain sight is worth a plan of its own.
            hopeful = rows[used, word] & clear[word] & ~known
            while hopeful:
                cell = 64 * word + lowest(hopeful)
                plan = _plan_for(board, wins, post, cell)
                if plan >= 0:
                    cell_plans[post, cell] = sweep << (SLOT_BITS + STEP_BITS) | plan
                    known |= hopeful & ~(hopeful - ONE)
                hopeful &= hopeful - ONE
            won[word] = known
        count = 0
        for pick in range(picks):
            held, row, needed = new.sets[post, count], rows[used + 1 + pick], True
            for word in range(len(won)):
                held[word] = won[word] & clear[word] | row[word] & ~clear[word]
            for earlier in range(count):
                needed = needed and beyond(held, new.sets[post, earlier]) > 0
            new.plans[post, count] = new.plans[post, pick]
            count += needed
        new.counts[post] = count
        used += 1 + picks


@unlocked
def _commit(board: PursuerBoard, wins: Wins, new: Wins, posts: Indices, standing: NDArray[np.int64]) -> None:
    """Make the new wins current, and note how each post stands."""
    for post in posts:
        digest, row = 0, standing[post]
        include(wins.cells[post], new.cells[post])
        row[_NOT_WON], row[_LEFT_OUT] = beyond(board.everywhere, wins.cells[post]), 1 << 30
        for slot in range(new.counts[post]):
            old, held, own = wins.sets[post, slot], new.sets[post, slot], 0
            for word in range(len(held)):
                old[word], own = held[word], mix(own, as_int(held[word]))
            digest ^= own
            wins.plans[post, slot], missing = new.plans[post, slot], beyond(board.everywhere, held)
            if missing < row[_LEFT_OUT]:
                row[_LEFT_OUT], row[_BEST_SLOT] = missing, slot
        wins.counts[post], row[_DIGEST] = new.counts[post], mix(digest, row[_NOT_WON])


def memory_needed(posts: float, cells: float, extra: int) -> float:
    """Roughly the most bytes that the board and `PursuerGame` hold."""
    return posts * cells * (4 + (2 * (_WHOLE_SLOTS + extra) + 14) / 8)


class PursuerGame:
    """Her game on one board.

    Args:
        extra: how many sets a post keeps besides those that are maximal in whole shadows.
    """

    def __init__(self, board: PursuerBoard, workers: Workers, extra: int) -> None:
        self.board, self.workers, self.extra = board, workers, extra
        (posts, words), cells = board.clear.shape, len(board.reach.starts) - 1
        slots = min(_WHOLE_SLOTS + extra, MOST_SLOTS)
        self.wins, self.new = (
            Wins(
                board.caught.copy(),
                np.zeros((posts, slots, words), np.uint64),
                np.zeros((posts, slots), np.int32),
                np.ones(posts, np.int32),
            )
            for _ in range(2)
        )
        self.wins.sets[:, 0] = board.caught
        self.cell_plans = np.zeros((posts, cells), np.int32)
        self.most_offers = int(np.diff(board.steps.starts).max()) * slots
        room = 4 * words + 2 * _MOST_SHADOWS
        self.shadows = _Shadows(
            np.zeros(posts, np.int32),
            np.zeros((posts, _MOST_SHADOWS + 1), np.int32),
            np.zeros((posts, room), np.int32),
            np.zeros((posts, room), np.uint64),
        )

        def find(part: slice) -> None:
            spare, stack = np.zeros((2, words), np.uint64), np.zeros(cells, np.int32)
            _find_shadows(board, part.start, part.stop, self.shadows, spare, stack)

        workers.spend(20 * int(np.bitwise_count(board.everywhere & ~board.clear).sum()))
        workers.share(find, posts, 256)

    def solve(self, most_rounds: int = MOST_ROUNDS) -> PursuerWin | None:
        """Her quickest win, if she finds one within `most_rounds`."""
        board, wins = self.board, self.wins
        posts, history = np.arange(len(board.clear), dtype=np.int32), [wins.plans.copy()]
        standing = np.zeros((len(posts), 4), np.int64)
        standing[:, :2] = np.bitwise_count(board.everywhere & ~board.caught).sum(axis=1)[:, None]
        records, gained = standing[:, :2].copy(), 0
        while standing[:, _LEFT_OUT].min() > 0:
            sweep, digests = len(history), standing[:, _DIGEST].copy()
            if not len(posts) or sweep > min(most_rounds, MOST_ROUNDS, gained + _PATIENCE):
                return None
            self._advance(posts, sweep, standing)
            history.append(wins.plans.copy())
            if (standing[:, :2] < records).any():
                records, gained = np.minimum(records, standing[:, :2]), sweep
            stirred = (standing[:, _DIGEST] != digests)[board.steps.items]
            posts = np.flatnonzero(np.logical_or.reduceat(stirred, board.steps.starts[:-1])).astype(np.int32)
        start = int(standing[:, _LEFT_OUT].argmin())
        opening = int(wins.plans[start, standing[start, _BEST_SLOT]])
        return PursuerWin(len(history) - 1, start, opening, wins.cells, self.cell_plans, np.array(history))

    def _advance(self, posts: Indices, sweep: int, standing: NDArray[np.int64]) -> None:
        """Give her one more round at these posts."""
        board, wins, new = self.board, self.wins, self.new
        _, slots, words = wins.sets.shape

        def weigh(part: slice) -> float:
            rows = np.empty(((part.stop - part.start) * (slots + 1), words), np.uint64)
            offers = np.empty((self.most_offers, 3), np.int64)
            used, weighed = _propose(
                board, self.shadows, wins, posts[part], sweep, self.extra, new, rows, offers
            )
            erode(rows[:used], board.reach)
            _settle(board, wins, posts[part], sweep, new, rows, self.cell_plans)
            return weighed * (8 + words / 4) + used * (12 * words + len(board.reach.items) / 700)

        work = sum(self.workers.share(weigh, len(posts), max(32, 3000 // slots)))
        self.workers.share(lambda part: _commit(board, wins, new, posts[part], standing), len(posts), 1024)
        self.workers.spend(work + 200_000)

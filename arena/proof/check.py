"""The checker: whether a certificate proves what it says. Its conditions: docs/internals/soundness.md."""

from __future__ import annotations

from collections import defaultdict
from functools import cache, reduce
from itertools import groupby
from operator import and_, or_
from typing import NamedTuple

import numpy as np

from arena.polygon import Polygon
from arena.proof.certificate import FOREVER, NO_NODE, Certificate, EvaderProof, PursuerProof, Table
from arena.proof.sight import Reach, View, exposure
from arena.proof.tiling import Refuted, Tiling, Watch, part_of, require, unwatched
from arena.rules import BASIC, STEP, UNITS, Rules


class Validity(NamedTuple):
    """The checker's answer, which is true when the certificate is. Else `reason` says where it fails."""

    valid: bool
    reason: str

    def __bool__(self) -> bool:
        return self.valid


def check(certificate: Certificate, watch: Watch = unwatched) -> Validity:
    """Whether a certificate proves its verdict and its bounds, by exact arithmetic and without the solver.

    `watch` is told from time to time what share of the work is done, and may raise to stop the check.

    >>> from dataclasses import replace
    >>> from arena.decision.ladder import settle
    >>> room = Polygon([(0, 0), (4, 0), (4, 3), (0, 3)])
    >>> certificate = settle(room, Rules(), effort=0.1).certificate
    >>> certificate.verdict, check(certificate).valid
    ('pursuer', True)

    The same strategy does not win with a smaller capture radius:

    >>> check(replace(certificate, rules=Rules(capture_radius=0.01))).valid
    False
    """
    polygon, rules = certificate.polygon, certificate.rules
    whose = "her"
    count = sum(proof is not None for proof in (certificate.sweep, certificate.hers, certificate.his))
    parts = (part_of(watch, done / count, (done + 1) / count) for done in range(count))
    try:
        if certificate.sweep is not None:
            from arena.proof.sweep.carry import check_sweep

            check_sweep(polygon, rules, certificate.sweep, next(parts))
        if certificate.hers or certificate.his:
            require(set(rules.changed) <= {*BASIC, *UNITS}, "a rule is not one that such a proof covers")
        if certificate.hers is not None:
            _check_hers(polygon, rules, certificate.hers, next(parts))
        whose = "his"
        if certificate.his is not None:
            _check_his(polygon, rules, certificate.his, next(parts))
    except Refuted as fault:
        return Validity(False, f"in {whose} strategy, {fault}")
    watch(1.0)
    return Validity(True, "every position of the strategy has an answer")


def _between(values: Table, least: int, limit: int) -> bool:
    return bool(((values >= least) & (values < limit)).all())


def _sets(tiling: Tiling, proof: PursuerProof | EvaderProof) -> list[int]:
    require(0 < len(proof.nodes) == len(proof.cells), "the nodes and their cells do not match")
    sets = [int.from_bytes(row.tobytes(), "little") for row in proof.cells]
    require(max(sets) >> tiling.cells == 0, "a node names a cell that does not exist")
    return sets


def _check_hers(polygon: Polygon, rules: Rules, proof: PursuerProof, watch: Watch) -> None:
    tiling = Tiling(polygon, proof.layout, part_of(watch, 0, 0.1))
    require(tiling.all_small, "a part of the map is in no cell")  # to play, she looks him up by his square
    sets, points = _sets(tiling, proof), len(tiling.points)
    require(proof.nodes.shape[1] == 3 and proof.moves.shape[1] == 2, "a table has the wrong shape")
    require(_between(proof.moves, 0, points) and _between(proof.nodes[:, 0], 0, points), "a point is unknown")
    require(_between(proof.nodes[:, 2], NO_NODE, len(sets)), "a node is unknown")
    require(0 <= proof.bound < FOREVER, "the bound is not a number of rounds")
    require(_between(proof.nodes[:, 1], 0, proof.bound + 1), "a node needs more rounds than the bound")
    post, rounds, onward = proof.nodes.T.tolist()

    steps: list[set[int]] = [set() for _ in range(points)]
    for start, end in proof.moves.tolist():
        steps[start].add(end)
    clear, caught = [], []
    for point in range(points):
        watch(0.1 + 0.5 * point / points)
        view = View(tiling, point)
        require(view.reaches(steps[point], STEP), f"a move from point {point} is too long or leaves the map")
        in_sight, in_reach = view.whole_cells(rules.sight_limit, rules.capture_reach)
        clear.append(in_sight)
        caught.append(in_reach)

    reach = Reach(tiling, rules.evader_speed, part_of(watch, 0.6, 0.7))
    passed = 0
    answered = [0] * points  # the cells in a node of each point, among the nodes that have been passed

    def awaits(node: int, cells: int) -> bool:
        """Whether, on coming to a node's point, she has a node for him in any of these cells."""
        return not cells & ~(sets[node] | clear[post[node]] & answered[post[node]])

    for needed, group in groupby(sorted(range(len(sets)), key=rounds.__getitem__), rounds.__getitem__):
        nodes = list(group)
        for node in nodes:
            watch(0.7 + 0.3 * passed / len(sets))
            passed += 1
            here, after = post[node], onward[node]
            if needed == 0:
                require(not sets[node] & ~caught[here], f"he is not surely captured at node {node}")
                continue
            landing = reach(proof.cells[node])
            chased = reduce(or_, (answered[step] for step in steps[here]), 0)
            require(not landing & clear[here] & ~chased, f"she has no move for a sighting at node {node}")
            if unseen := landing & ~clear[here]:
                nearer = after != NO_NODE and post[after] in steps[here] and rounds[after] < needed
                require(nearer and awaits(after, unseen), f"she loses track of him at node {node}")
        for node in nodes:
            answered[post[node]] |= sets[node]
    require(awaits(0, (1 << tiling.cells) - 1), "she has no answer to one of his starts")


def _check_his(polygon: Polygon, rules: Rules, proof: EvaderProof, watch: Watch) -> None:
    tiling = Tiling(polygon, proof.layout, part_of(watch, 0, 0.2))
    sets, points, everywhere = _sets(tiling, proof), len(tiling.points), (1 << tiling.cells) - 1
    require(2 <= proof.nodes.shape[1] == proof.moves.shape[1] - 1, "a table has the wrong shape")
    require(_between(proof.moves[:, :2], 0, len(sets)), "a node is unknown")
    known = _between(proof.nodes[:, 1:], 0, points) and _between(proof.moves[:, 2:], 0, points)
    require(known, "a point is unknown")
    require(_between(proof.nodes[:, 0], 0, FOREVER + 1), "a node's rounds are not a number of rounds")
    rounds, tokens = proof.nodes[:, 0].tolist(), [frozenset(row) for row in proof.nodes[:, 1:].tolist()]
    require(rounds[0] == proof.bound and sets[0] == everywhere, "the start does not bear out the bound")

    exposed = cache(lambda point, limit: exposure(tiling, point, limit)[0])
    view = cache(lambda point: View(tiling, point))
    can_step = cache(lambda start, end: view(start).reaches([end], rules.evader_speed))

    def safe(held: frozenset[int]) -> int:
        """The cells from which she sees none of several tokens, or does not capture a single one."""
        limit = rules.capture_reach if len(held) == 1 else rules.sight_limit
        return reduce(and_, (~exposed(token, limit) for token in held), everywhere)

    answered: dict[int, int] = defaultdict(int)
    for number, (node, after, *row) in enumerate(proof.moves.tolist()):
        watch(0.2 + 0.4 * number / len(proof.moves))
        kept = frozenset(row)
        require(
            after != 0 and (node == 0 or kept <= tokens[node]), f"a move from node {node} is not his to make"
        )
        legal = all(any(can_step(start, end) for start in kept) for end in tokens[after])
        require(legal, f"a move from node {node} is too long or leaves the map")
        lasts = rounds[after] >= rounds[node] - (rounds[node] != FOREVER)
        require(lasts, f"a move from node {node} leads to one that does not last")
        answered[node] |= safe(kept) & sets[after]

    require(proof.bound == 0 or answered[0] == everywhere, "he has no answer to one of her starts")
    reach = Reach(tiling, STEP, part_of(watch, 0.6, 0.8))
    for node in (1 + np.flatnonzero(proof.nodes[1:, 0])).tolist():
        watch(0.8 + 0.2 * node / len(sets))
        require(not sets[node] & ~safe(tokens[node]), f"she may see or capture him at node {node}")
        require(not reach(proof.cells[node]) & ~answered[node], f"he has no answer to a move at node {node}")

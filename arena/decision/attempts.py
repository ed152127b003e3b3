"""The attempts that the solver can make on a map, from the cheapest to the dearest."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from typing import Any, NamedTuple

from arena.decision import evader_any_tokens, evader_fixpoint, pursuer_antichains
from arena.decision.board.grid import BORDER
from arena.decision.evader_ring import Obstacle, obstacles
from arena.errors import InputError
from arena.polygon import Polygon
from arena.proof.certificate import MOST_CELLS
from arena.proof.tiling import EXTENT
from arena.rules import Rules

SIDES = ("pursuer", "evader")
EFFORTS = {"low": 0.05, "medium": 1.0, "high": 10.0}
# The work of an effort of 1, as `Workers` counts it.
WORK = 30e9
# What the tables of one attempt may take. It is fixed, so that results do not depend on the machine.
MOST_BYTES = 2.8e9
FINEST = 24

# Her squares to a step, and the most squares from one post to the next that are worth a try.
_HER_GRIDS: dict[float, int] = {1: 1, 2: 1, 3: 1, 4: 2, 6: 2, 8: 2, 12: 3, 16: 4, FINEST: 6}
_FEW_SETS, _MANY_SETS = 2, 26
_HIS_DENSITIES = (1, 2, 4, 8, 16)
_RING_DENSITIES = (4, 8, 16, 32)
ANY = 0
# The least density for it, the points of his roadmap to a move, whether it is centred, and his tokens.
_ROADMAPS = (
    (1, 1, False, 2),
    (1, 1, True, 2),
    (4, 2, False, 2),
    (8, 4, False, 2),
    (4, 1, True, 3),
    (4, 2, False, ANY),
    (4, 4, False, ANY),
    (8, 8, False, ANY),
)


class TooLarge(InputError):
    """The map as a whole does not fit in memory."""


class Size(NamedTuple):
    """What the cost of an attempt depends on."""

    area: float
    perimeter: float
    diameter: float
    vertices: int

    @classmethod
    def of(cls, polygon: Polygon) -> Size:
        return cls(polygon.area, polygon.local_shape.length, polygon.diameter, polygon.vertex_count)

    def scaled(self, factor: float) -> Size:
        return Size(self.area * factor**2, self.perimeter * factor, self.diameter * factor, self.vertices)

    def points(self, density: float) -> float:
        """Roughly the cells, or the points, of a grid with this many squares to a step."""
        return self.area * density**2 + 0.7 * self.perimeter * density + 1

    @property
    def rounds(self) -> float:
        return 10 + self.perimeter / 4


@dataclass(frozen=True)
class PursuerAttempt:
    """Her game on one grid, with posts `stride` squares apart and `extra` sets as in `PursuerGame`."""

    density: float
    stride: int = 1
    extra: int = _FEW_SETS
    side = "pursuer"

    def __str__(self) -> str:
        posts = f", posts {spacing_text(self.density / self.stride)} apart" * (self.stride > 1)
        return f"her game at spacing {spacing_text(self.density)}{posts}, {self.extra} extra sets"

    def _counts(self, size: Size) -> tuple[float, float]:
        return size.points(self.density / self.stride) + size.vertices / 2, size.points(self.density)

    def fits(self, size: Size, rules: Rules) -> bool:
        return _fits(size, self, rules, pursuer_antichains.memory_needed(*self._counts(size), self.extra))

    def board_work(self, size: Size, rules: Rules) -> float:
        posts, cells = self._counts(size)
        reach = _degree(cells, self.density * rules.evader_speed)
        return posts * (14 * cells + 30 * size.vertices) + 60 * cells * reach

    def work(self, size: Size, rules: Rules) -> float:
        (posts, cells), sets = self._counts(size), 1 + self.extra / 2
        words, reach = cells / 64, _degree(cells, self.density * rules.evader_speed)
        steps = _degree(posts, self.density / self.stride)
        post = steps * sets * (8 + words / 4) + sets * words * (12 + reach / 11)
        checking = 1500 * posts * size.vertices
        return 3 * self.board_work(size, rules) + 0.6 * size.rounds * posts * post + checking


@dataclass(frozen=True)
class EvaderAttempt:
    """His game on one grid and one roadmap."""

    density: float
    fineness: int
    centred: bool
    tokens: int
    side = "evader"

    def __str__(self) -> str:
        roadmap = f"{'centred ' * self.centred}roadmap of {self.fineness} to a move"
        tokens = f"{self.tokens or 'any number of'} tokens"
        return f"his game at spacing {spacing_text(self.density)}, {roadmap}, {tokens}"

    def _points(self, size: Size, rules: Rules) -> float:
        return size.points(self.fineness / rules.evader_speed) + size.vertices / 2 * (not self.centred)

    def fits(self, size: Size, rules: Rules) -> bool:
        cells, points = size.points(self.density), self._points(size, rules)
        if self.tokens == ANY:
            return _fits(
                size,
                self,
                rules,
                2 * pursuer_antichains.memory_needed(cells, points, evader_any_tokens.EXTRA_SETS)
                + 3 * points**2,
            )
        return _fits(size, self, rules, evader_fixpoint.memory_needed(points, cells, self.tokens))

    def board_work(self, size: Size, rules: Rules) -> float:
        cells = size.points(self.density)
        return cells * (self._points(size, rules) * (60 + size.vertices) + 60 * _degree(cells, self.density))

    def work(self, size: Size, rules: Rules) -> float:
        cells, points = size.points(self.density), self._points(size, rules)
        if self.tokens == ANY:
            cell = 150 * _degree(cells, self.density) * (8 + points / 256)
            return self.board_work(size, rules) + 0.5 * size.rounds * cells * cell
        hands, words = points**self.tokens / math.factorial(self.tokens), cells / 64
        moving = (1 + 3.2 * self.fineness**2) * self.tokens**2 / 2 * (5 + words / 3)
        hand = moving + words * (16 + _degree(cells, self.density) / 11)
        return 5 * self.board_work(size, rules) + 0.6 * size.rounds * (hands * hand + 30_000 * points)


@dataclass(frozen=True)
class RingAttempt:
    """His game on a ring round one obstacle. It can only prove that he evades for ever."""

    density: float
    obstacle: Obstacle
    side = "evader"

    def __str__(self) -> str:
        where = f"({self.obstacle.inside.real:.1f}, {self.obstacle.inside.imag:.1f})"
        return f"his game at spacing {spacing_text(self.density)}, round the obstacle at {where}"

    def _cells(self, nooks: float) -> float:
        return nooks * self.density**2 + 1.3 * self.obstacle.girth * self.density * (BORDER + 2)

    def fits(self, size: Size, rules: Rules) -> bool:
        return _tables_fit(size, self.density, self._cells(self.obstacle.nooks), 1, 0)

    def board_work(self, size: Size, cells: float) -> float:
        return 40_000 * size.vertices + cells * (20_000 + 60 * _degree(cells, self.density))

    def work(self, size: Size, rules: Rules) -> float:
        """That of a solid box, as much of a hollow obstacle's box is often cut off from the floor."""
        return self.board_work(size, self._cells(0))


Attempt = PursuerAttempt | EvaderAttempt


def _degree(cells: float, squares: float) -> float:
    return min(cells, math.pi * (squares + 0.5) ** 2)


def _fits(size: Size, attempt: Attempt, rules: Rules, tables: float) -> bool:
    """Whether a game's tables fit, and the checker's too."""
    cells = size.points(attempt.density)
    few = cells + 6 * size.vertices < 0.8 * MOST_CELLS
    return few and _tables_fit(size, attempt.density, cells, max(1, rules.evader_speed), tables)


def _tables_fit(size: Size, density: float, cells: float, speed: float, tables: float) -> bool:
    links = cells * _degree(cells, density * speed)
    in_range = size.diameter * density < EXTENT - 2 and cells < 0.8 * MOST_CELLS
    return in_range and tables + cells**2 / 2 + 40 * links <= MOST_BYTES


def spacing_text(density: float) -> str:
    return f"1/{density:g}" if density > 1 and density == int(density) else f"{1 / density:.4g}"


def read_effort(effort: Any) -> float:
    """An effort as a multiple of the default."""
    try:
        value = float(EFFORTS.get(effort, effort))
    except (TypeError, ValueError):
        value = math.nan
    if isinstance(effort, bool) or not 0 < value < math.inf:
        raise InputError(f"the effort must be {', '.join(EFFORTS)} or a number above 0, not {effort!r:.60}")
    return value


def _density(spacing: Any) -> float:
    if (
        isinstance(spacing, bool)
        or not isinstance(spacing, numbers.Real)
        or not 1 / FINEST - 1e-4 <= float(spacing) <= 1
    ):
        raise InputError(f"the spacing must be from 1/{FINEST} to 1, not {spacing!r:.60}")
    density = 1 / float(spacing)
    # A whole number of squares to a step makes the players equally fast, so 0.333 stands for a third.
    return float(round(density)) if abs(density - round(density)) < 0.003 * density else density


def rings_for(polygon: Polygon, rules: Rules, side: str | None, spacing: float | None) -> list[RingAttempt]:
    """The attempts round one obstacle that fit in memory, the cheapest first."""
    if side == "pursuer":
        return []
    size = Size.of(polygon)
    # A vast map has coordinates too large for a fine grid.
    usual = _RING_DENSITIES if size.diameter * _RING_DENSITIES[0] < EXTENT - 2 else (1, 2)
    densities = usual if spacing is None else (_density(spacing),)
    rings = [RingAttempt(k, obstacle) for obstacle in obstacles(polygon, rules) for k in densities]
    return sorted((ring for ring in rings if ring.fits(size, rules)), key=lambda ring: ring.work(size, rules))


def attempts_for(polygon: Polygon, rules: Rules, side: str | None, spacing: float | None) -> list[Attempt]:
    """The attempts on the whole map that fit in memory, the cheapest first.

    Raises `TooLarge` if none will do.
    """
    if side not in (None, *SIDES):
        raise InputError(f"the side must be pursuer or evader, not {side!r:.60}")
    fixed = () if spacing is None else (_density(spacing),)
    # She cannot close in on him with squares that are wide beside the capture radius.
    densities = fixed or [k for k in _HER_GRIDS if k * rules.capture_reach >= 1.9] or [FINEST]
    faster = min(4, math.ceil(rules.evader_speed))
    ladders: dict[str, list[Attempt]] = {
        "pursuer": [
            PursuerAttempt(k, stride, extra)
            for k in densities
            for stride in sorted({1, _HER_GRIDS.get(k, 1)}, reverse=True)
            for extra in (_FEW_SETS, _MANY_SETS)
            if extra == _FEW_SETS or (stride == 1 and k > 2) or fixed
        ],
        "evader": [
            EvaderAttempt(k, fineness * faster, centred, tokens)
            for k in fixed or _HIS_DENSITIES
            for least, fineness, centred, tokens in _ROADMAPS
            if fixed or k >= least
        ],
    }
    size = Size.of(polygon)
    wanted = [attempt for name in SIDES if side in (None, name) for attempt in ladders[name]]
    fitting = [attempt for attempt in wanted if attempt.fits(size, rules)]
    # Without a grid for her, only a win for him could be found, and that on the coarsest grid of all.
    least = wanted[0] if side or fixed else PursuerAttempt(min(2, densities[0]))
    if not least.fits(size, rules):
        raise _too_large(polygon, rules, least, PursuerAttempt(4) if not (fixed or side) else least)
    work = {attempt: attempt.work(size, rules) for attempt in fitting}
    # Any number of tokens gives no lower bound, so it waits for an attempt that does.
    unbounded = [
        attempt for attempt in fitting if isinstance(attempt, EvaderAttempt) and attempt.tokens == ANY
    ]
    bounded = min(
        (work[attempt] for attempt in fitting if attempt.side == "evader" and attempt not in unbounded),
        default=0,
    )
    return sorted(
        fitting,
        key=lambda attempt: max(work[attempt], bounded + 1) if attempt in unbounded else work[attempt],
    )


def _too_large(polygon: Polygon, rules: Rules, least: Attempt, aim: Attempt) -> TooLarge:
    size = Size.of(polygon)
    factors = (float(f"{0.9**power:.2g}") for power in range(1, 200))
    factor = next(
        (f for f in factors if aim.fits(size.scaled(f), rules) and least.fits(size.scaled(f), rules)), None
    )
    remedy = (
        "thin it with --simplify"
        if factor is None
        else f"--scale {factor:g} would fit (times any scale it has now)"
    )
    return TooLarge(
        f"{polygon.name} is too large to decide in {MOST_BYTES / 1e9:g} GB: it has about "
        f"{size.points(least.density):,.0f} cells at spacing {spacing_text(least.density)}; {remedy}"
    )

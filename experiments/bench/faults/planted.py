"""The planted faults. The strategies' own code knows nothing of them, and her claims stay as they are."""

from __future__ import annotations

import contextlib
import difflib
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from arena.errors import InputError
from arena.polygon import Polygon
from arena.rules import Rules
from arena.system.jit import address_of, location, new_record
from experiments.bench.faults.slips import RIG, TWINS, Slip, compared_move, slipping_move
from pursuers.evidence import Evidence, SecondChecks
from pursuers.paper.branches import Branch
from pursuers.paper.monotone.strategy import Monotone
from pursuers.paper.scallop.play import MEMORY
from pursuers.paper.scallop.strategy import Scallop
from pursuers.paper.strategy import PaperBinding, PaperStrategy
from pursuers.protocol import TURN, Binding, Strategy
from pursuers.registry import PURSUERS

_INTACT: dict[str, type[PaperStrategy]] = {"monotone": Monotone, "scallop": Scallop}

Doctor = Callable[[PaperBinding], None]


@dataclass(frozen=True)
class Fault:
    """One way to spoil a strategy: a repair that is switched off, or else a doctored binding."""

    family: str
    label: str
    description: str
    doctor: Doctor | None = None

    @property
    def name(self) -> str:
        return f"{self.family}-{'with' if self.doctor else 'without'}-{self.label}"

    def intact(self) -> PaperStrategy:
        return _INTACT[self.family]()

    def strategy(self) -> Strategy:
        return _Doctored(self) if self.doctor else _INTACT[self.family](without=[self.label])


class _Altered(Strategy):
    """A strategy with the name of a fault, held to the claims of the intact one."""

    def __init__(self, fault: Fault) -> None:
        intact = fault.intact()
        self.fault, self.name, self.family = fault, fault.name, fault.family
        self.claims, self.branches = intact.claims, intact.branches

    def second_checks(self, evidence: Evidence) -> SecondChecks:
        return self.fault.intact().second_checks(evidence)


class _Doctored(_Altered):
    def bind(self, polygon: Polygon, rules: Rules) -> Binding:
        binding = self.fault.intact().bind(polygon, rules)
        assert isinstance(binding, PaperBinding)
        assert self.fault.doctor is not None
        self.fault.doctor(binding)
        return binding


class Compared(_Altered):
    """Plays as the faulty strategy, and puts each turn to the intact one too, in one game at a time."""

    def bind(self, polygon: Polygon, rules: Rules) -> Binding:
        binding = self.fault.strategy().bind(polygon, rules)
        twin = self.fault.intact().bind(polygon, rules)
        self._twins = new_record(
            TWINS, move=binding.move, chart=binding.chart, twin_move=twin.move, twin_chart=twin.chart
        )
        binding.move, binding.chart = address_of(compared_move, TWINS, MEMORY, TURN), location(self._twins)
        binding.owned += [twin, self._twins]
        return binding

    @property
    def differences(self) -> int:
        """The turns of the latest game that the two ended with different targets or memories."""
        return int(self._twins["differences"])


def _scale(field: str, factor: float, binding: PaperBinding) -> None:
    assert binding.sweep is not None
    binding.sweep.record[field] *= factor


def _lose_last_reflex_vertex(binding: PaperBinding) -> None:
    assert binding.sweep is not None
    binding.sweep.record["reflex_count"] = max(0, len(binding.sweep.reflex) - 1)


def _rig(slip: Slip, branches: Iterable[Branch], amount: float, binding: PaperBinding) -> None:
    mask = sum(1 << branch for branch in branches)
    rig = new_record(RIG, move=binding.move, chart=binding.chart, slip=slip, branches=mask, amount=amount)
    binding.move, binding.chart = address_of(slipping_move, RIG, MEMORY, TURN), location(rig)
    binding.owned.append(rig)


def _slip(slip: Slip, *branches: Branch, amount: float = 0.0) -> Doctor:
    """She slips in these branches, or if none is given, in all."""
    return partial(_rig, slip, branches or tuple(Branch), amount)


_SHARED: dict[str, tuple[str, Doctor]] = {
    "wide-offset": ("an offset of 0.55", partial(_scale, "offset", 1.1)),
    "long-reach": ("she strikes as if the capture radius were 1.02", partial(_scale, "radius", 1.02)),
    "lost-vertex": ("her table of reflex vertices is one short", _lose_last_reflex_vertex),
    "skipped-stop": (
        "no stop at a vertex while he is hidden",
        _slip(Slip.OVERRUN, Branch.SEARCH_VERTEX_STOP),
    ),
    "short-run": (
        "a run to the left is 0.1% short",
        _slip(Slip.SCALE_STEP, Branch.ROOK_RUN_LEFT, amount=0.999),
    ),
    "short-crossing": (
        "the step round a vertex on the frontier is 10% short",
        _slip(Slip.SCALE_STEP, Branch.ROOK_CROSSING, amount=0.9),
    ),
    "long-step": (
        "a step along her line of sight is 0.1% long",
        _slip(Slip.SCALE_STEP, Branch.ROOK_ALONG_SIGHT, amount=1.001),
    ),
}
_OWN: dict[str, dict[str, tuple[str, Doctor]]] = {
    "monotone": {
        "wide-band": (
            "she strikes within 1.35 of the frontier",
            partial(_scale, "band", 1.35 / math.sqrt(0.75)),
        ),
        "short-climb": (
            "the step toward a hidden evader is 1% short",
            _slip(Slip.SCALE_STEP, Branch.ROOK_HIDDEN, amount=0.99),
        ),
        "late-pursuit": (
            "her step is 1% short when he escapes out of sight",
            _slip(Slip.SCALE_STEP, Branch.ESCAPE_HIDDEN, amount=0.99),
        ),
    },
    "scallop": {
        "skipped-descent": (
            "she changes frames without descending",
            _slip(Slip.SKIP_DESCENT, Branch.TRANSITION_DESCEND, amount=math.inf),
        ),
        "shallow-descent": (
            "a descent of under 0.25 is skipped",
            _slip(Slip.SKIP_DESCENT, Branch.TRANSITION_DESCEND, amount=0.25),
        ),
        "forgotten-frame": (
            "she forgets the new frame in which she took rook position",
            _slip(Slip.KEEP_FRAME, Branch.TRANSITION_NEW_FRAME),
        ),
        "forgotten-checkpoint": (
            "out of a lower chute, she takes her own position for the checkpoint",
            _slip(Slip.DROP_CHECKPOINT, Branch.RECOVER_LOWER_CHUTE),
        ),
        "forgotten-exit": ("of two shadows, she forgets that of the other chain", _slip(Slip.DROP_EXIT)),
        "forgotten-direction": ("she forgets a shadow behind her sweep line", _slip(Slip.DROP_DIRECTION)),
        "stopped-clock": ("she takes him to be at most two steps from where he was", _slip(Slip.STOP_CLOCK)),
    },
}


def _all_faults() -> Iterator[Fault]:
    for family, intact in _INTACT.items():
        for repair in intact.all_repairs:
            yield Fault(family, repair.label, "that repair is off")
        for label, (description, doctor) in (_SHARED | _OWN[family]).items():
            yield Fault(family, label, description, doctor)


FAULTS = {fault.name: fault for fault in _all_faults()}


def choose_faults(names: Iterable[str]) -> list[Fault]:
    """The faults with these names. A family's name stands for all of its faults, and no name for all."""
    chosen: dict[str, Fault] = {}
    for name in list(names) or _INTACT:
        named = {key: fault for key, fault in FAULTS.items() if name in (key, fault.family)}
        if not named:
            (closest,) = difflib.get_close_matches(name, [*FAULTS, *_INTACT], 1, 0.0)
            raise InputError(f"unknown fault {name!r}: did you mean {closest}?")
        chosen |= named
    return list(chosen.values())


@contextlib.contextmanager
def registered(fault: Fault) -> Iterator[None]:
    """Let a fault be found by its name meanwhile, as confirming a trace of it requires."""
    outermost = fault.name not in PURSUERS
    PURSUERS[fault.name] = f"{__name__}:{fault.name}"
    try:
        yield
    finally:
        if outermost:
            del PURSUERS[fault.name]


def __getattr__(name: str) -> Callable[[], Strategy]:
    """What the entries of `registered` point to."""
    if name not in FAULTS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return FAULTS[name].strategy

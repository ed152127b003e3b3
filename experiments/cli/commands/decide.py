"""`outrook decide`."""

from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from arena.errors import InputError
from arena.rules import Rules
from experiments.cli import options
from experiments.cli.options import show

if TYPE_CHECKING:
    from experiments.results.decision import Decision


def _spacing(text: str) -> float:
    try:
        return float(Fraction(text)) if "/" in str(text) else float(text)
    except (ValueError, ZeroDivisionError, OverflowError):
        raise typer.BadParameter(f"{text!r} is not a number, such as 0.25 or 1/4") from None


Map = Annotated[Path | None, typer.Argument(metavar="[MAP]", help="A map in any format.", show_default=False)]
Side = Annotated[
    str | None, typer.Option("--side", metavar="pursuer|evader", help="Solve only this player's game.")
]
Spacing = Annotated[
    float | None,
    typer.Option("--spacing", metavar="SIZE", parser=_spacing, help="Use only this grid, such as 1/4."),
]
Check = Annotated[
    Path | None,
    typer.Option("--check", metavar="FILE", help="Check a certificate. The status is 1 if it is false."),
]
Threads = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", min=0, help="Threads. By default, one for each processor."),
]


def decide(
    polygon: Map = None,
    *,
    effort: options.Effort = None,
    side: Side = None,
    spacing: Spacing = None,
    check: Check = None,
    rules: options.RuleOptions,
    reading: options.Reading,
    workers: Threads = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Decide who wins in a map, and prove it.

    The status is 0 when either player wins, and 3 when the game is undecided.
    """
    if check is not None:
        for name, value in (("--effort", effort), ("--side", side), ("--spacing", spacing), ("--out", out)):
            if value is not None:
                raise InputError(f"{name} does not go with --check")
        _check(check, polygon, rules, reading, as_json)
    if polygon is None:
        raise InputError("name a map to decide, or a certificate with --check")
    if polygon.suffix == ".npz":
        raise InputError(f"{polygon} is not a map: to check a certificate, put --check before it")
    shape = reading.load(polygon, rules.chosen())

    import experiments
    from experiments.cli.terminal import show_drawn, watching

    settings: dict[str, Any] = {
        "effort": effort or "medium",
        "side": side,
        "spacing": spacing,
        "workers": workers,
        "out": out,
    }
    with watching(_tell, as_json) as progress:
        decided = experiments.decide(shape, progress=progress, rules=rules.chosen(), **settings)
    show_drawn("Report:      ", decided.report, as_json)
    options.finish(False, inconclusive=decided.verdict == "undecided")


def _tell(decided: "Decision") -> None:
    from experiments.results.setting import read_as
    from experiments.results.statements import headline

    show(f"{headline(decided.proof)}.", style="bold")
    show(decided.statement, *read_as(decided.proof.polygon))
    if decided.advice:
        show(decided.advice)
    if decided.certificate:
        show(f"Certificate: {decided.certificate} (passed by the independent checker)")


def _check(
    file: Path, polygon: Path | None, rules: options.RuleOptions, reading: options.Reading, as_json: bool
) -> NoReturn:
    """A map or rules that are given as well must be the certificate's."""
    from arena.proof.certificate import Certificate
    from arena.proof.check import Validity, check
    from experiments.cli.terminal import watching
    from experiments.results.progress import stage
    from experiments.results.setting import facts_of, read_as
    from experiments.results.statements import headline, statement

    if polygon is None and reading.given():
        raise InputError(f"--{next(iter(reading.given()))} needs a map to apply to")
    certificate = Certificate.load(file)
    given = Rules.given(certificate.rules, **rules.given())
    shape = certificate.polygon if polygon is None else reading.load(polygon, given)
    mismatch = certificate.mismatch(shape, given)
    if mismatch:
        checked = Validity(False, f"it is {mismatch}")
    else:
        with watching() as progress, stage(progress, "Checking the certificate", 1):
            checked = check(certificate, lambda share: progress.update(share, 0, 0))
    if as_json:
        answer = {
            name: getattr(certificate, name) if checked else None for name in ("verdict", "lower", "upper")
        }
        about = {"certificate": file, "map": certificate.polygon.name, "rules": certificate.rules.to_dict()}
        options.print_json(checked._asdict() | answer | about | facts_of(certificate.polygon))
    elif checked:
        show(f"The certificate is true. {headline(certificate)}.", style="bold")
        show(statement(certificate), *read_as(certificate.polygon))
    elif mismatch:
        show(f"The certificate proves nothing here: {checked.reason}.", style="bold red")
    else:
        show(f"The certificate is FALSE: {checked.reason}.", style="bold red")
    options.finish(not checked)

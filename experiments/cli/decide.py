"""`outrook decide`."""

from fractions import Fraction
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from arena.errors import InputError
from experiments.cli import options


def _spacing(text: str) -> float:
    try:
        return float(Fraction(text)) if "/" in str(text) else float(text)
    except (ValueError, ZeroDivisionError, OverflowError):
        raise typer.BadParameter(f"{text!r} is not a number, such as 0.25 or 1/4") from None


Map = Annotated[Path | None, typer.Argument(metavar="[MAP]", help="A map in any format.", show_default=False)]
Effort = Annotated[
    str | None,
    typer.Option(
        "--effort",
        metavar="LEVEL",
        help="low, medium (the default: up to about a minute), high, or a multiple of medium.",
    ),
]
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
    effort: Effort = None,
    side: Side = None,
    spacing: Spacing = None,
    check: Check = None,
    rules: options.Rules,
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
    shape = reading.load(polygon)

    from arena.polygon import Polygon
    from experiments.cli.terminal import watching
    from experiments.deciding import decision
    from experiments.deciding.wording import headline

    if reading.simplify:  # the verdict is about another map than the file's
        shape = Polygon(
            shape.vertices, f"{shape.name}, simplified by {reading.simplify:g}", holes=shape.holes
        )
    settings = {
        "effort": effort or "medium",
        "side": side,
        "spacing": spacing,
        "workers": workers,
        "out": out,
    }
    with watching() as progress:
        decided = decision.decide(shape, progress=progress, **settings, **rules.given())  # type: ignore[arg-type]
    if as_json:
        options.print_json(decided.to_dict())
    else:
        _show(f"{headline(decided.proof)}.", "bold")
        _show(decided.statement)
        if decided.advice:
            _show(decided.advice)
        if decided.certificate:
            _show(f"Certificate: {decided.certificate} (passed by the independent checker)")
        _show(f"Report:      {decided.report}")
    options.finish(False, inconclusive=decided.verdict == "undecided")


def _show(line: str, style: str | None = None) -> None:
    options.console().print(options.printable(line), style=style)


def _check(
    file: Path, polygon: Path | None, rules: options.Rules, reading: options.Reading, as_json: bool
) -> NoReturn:
    """A map or rules that are given as well must be the certificate's."""
    from dataclasses import replace

    from arena.proof.certificate import Certificate
    from arena.proof.check import Checked, check
    from experiments.deciding.wording import headline, rules_text, statement

    if polygon is None and reading.given():
        raise InputError(f"--{next(iter(reading.given()))} needs a map to apply to")
    certificate = Certificate.load(file)
    shape = certificate.polygon if polygon is None else reading.load(polygon)
    mismatch = certificate.mismatch(shape, replace(certificate.rules, **rules.given()))
    checked = Checked(False, f"it is {mismatch}") if mismatch else check(certificate)
    if as_json:
        answer = {
            name: getattr(certificate, name) if checked else None for name in ("verdict", "lower", "upper")
        }
        about = {"certificate": file, "map": certificate.polygon.name, "rules": certificate.rules.to_dict()}
        options.print_json(checked._asdict() | answer | about)
    elif checked:
        _show(f"The certificate is true. {headline(certificate)} ({rules_text(certificate)}).", "bold")
        _show(statement(certificate))
    elif mismatch:
        _show(f"The certificate proves nothing here: {checked.reason}.", "bold red")
    else:
        _show(f"The certificate is FALSE: {checked.reason}.", "bold red")
    options.finish(not checked)

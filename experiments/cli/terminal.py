"""How `search` and `verify` look in a terminal: progress on standard error, then results."""

from __future__ import annotations

import contextlib
import sys
import textwrap
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from experiments.cli.options import console, finish, print_json, printable, say
from experiments.runs.progress import Progress
from experiments.runs.results import EVIDENCE, ClaimResult, Finding, PursuerResult, Summary

if TYPE_CHECKING:
    from experiments.runs.runner import Run

# Where standard error is a file or a pipe, progress is a line this often instead of a bar.
_LINE_EVERY_SECONDS = 10.0
_MOST_FINDINGS = 8
# A narrower terminal has no room for the claims' sources.
_WIDE = 110

_STYLES = {
    "held": "green",
    "broken": "bold red",
    "unconfirmed": "yellow",
    "never exercised": "yellow",
    "refuted": "dim",
}


class TerminalProgress(Progress):
    def __init__(self) -> None:
        self._bar: Any = None
        self._total, self._last_line = 1.0, 0.0

    def say(self, message: str) -> None:
        say(printable(message))

    def begin(self, stage: str, total: float) -> None:
        self._total, self._last_line = total or 1.0, time.monotonic()
        self.say(f"{stage}.")
        if sys.stderr.isatty():
            from rich import progress

            columns = (progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeRemainingColumn())
            self._bar = progress.Progress(
                *columns, "{task.description}", console=console(True), transient=True
            )
            self._task = self._bar.add_task("", total=self._total)
            self._bar.start()

    def update(self, done: float, rounds: int, causes: int) -> None:
        news = f"{rounds:,} rounds, {_counted(causes, 'finding')}"
        if self._bar is not None:
            self._bar.update(self._task, completed=done, description=news)
        elif time.monotonic() - self._last_line >= _LINE_EVERY_SECONDS:
            self._last_line = time.monotonic()
            say(f"  {min(done / self._total, 1):4.0%}  {news}")

    def end(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None


@contextlib.contextmanager
def watching() -> Iterator[Progress]:
    """Show a run's progress. Whatever a plug-in or Ray prints meanwhile is kept off standard output."""
    with contextlib.redirect_stdout(sys.stderr):
        yield TerminalProgress()


def conclude(run: Run, as_json: bool) -> NoReturn:
    """Print a run's results and exit with its status."""
    if as_json:
        print_json(run.to_dict())
    else:
        _Page(run.summary, run.folder).show(run)
    finish(run.summary.failed)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


class _Page:
    def __init__(self, summary: Summary, folder: Path) -> None:
        self.summary, self.folder, self.console = summary, folder, console()

    def line(self, text: str = "", style: str | None = None) -> None:
        self.console.print(printable(text), style=style)

    def wrapped(self, text: str, style: str | None = None) -> None:
        margins = {"initial_indent": "  ", "subsequent_indent": "    "}
        width = min(self.console.width, 110)
        for line in textwrap.wrap(text, width, break_on_hyphens=False, break_long_words=False, **margins):  # type: ignore[arg-type]
            self.line(line, style)

    def show(self, run: Run) -> None:
        summary = self.summary
        for pursuer in summary.pursuers:
            self.heading(pursuer)
            self.claims(pursuer)
            self.branches(pursuer)
            self.findings(pursuer)
        if summary.open_findings:
            self.line()
            self.line("Open findings, known and not yet repaired", "bold")
            for found in summary.open_findings:
                self.wrapped(f"{found.pursuer}, {found.claim}: {found.summary}")
        self.line()
        self.worst_game()
        for pursuer in summary.pursuers:
            self.verdict(pursuer)
        spent = f"{summary.simulated_rounds:,} rounds in {summary.search_seconds:.1f} s"
        self.line(f"Simulated {spent} ({', '.join(summary.evaders)}; seed {summary.seed}). {EVIDENCE}")
        self.line(f"Trace:   {run.worst_trace}")
        self.line(f"Picture: {run.picture}")
        self.line(f"Report:  {run.report}")

    def heading(self, pursuer: PursuerResult) -> None:
        self.line()
        played = f"{_counted(pursuer.polygons, 'polygon')}, {_counted(pursuer.simulated_rounds, 'round')}"
        self.line(f"{pursuer.name}: {played}", "bold")
        if pursuer.full_sight:
            self.wrapped("Full sight: she is told where he is even when he is hidden.", "yellow")
        if pursuer.outside_assumptions:
            hers = [game for game in self.summary.games if game.pursuer == pursuer.name]
            why = ", ".join(sorted({failure for game in hers for failure in game.outside}))
            some = f"{pursuer.outside_assumptions:,} of the polygons: " if pursuer.polygons > 1 else ""
            self.wrapped(f"Outside the theorems' assumptions ({some}{why}).", "yellow")
        for evolved in self.summary.polygon_search:
            if evolved.pursuer == pursuer.name:
                self.wrapped(
                    f"Polygon search: {_counted(evolved.polygons, 'polygon')} in "
                    f"{_counted(evolved.generations, 'generation')}; the most rounds / (n + area) was "
                    f"{evolved.best_ratio:.3g}."
                )

    def claims(self, pursuer: PursuerResult) -> None:
        from rich.table import Table
        from rich.text import Text

        table = Table(box=None, padding=(0, 0, 0, 2), header_style="underline")
        titles = ["claim", "source", "result", "checks", "least margin"]
        if self.console.width < _WIDE:
            titles.remove("source")
        for title in titles:
            numeric = title in ("checks", "least margin")
            table.add_column(title, justify="right" if numeric else "left", no_wrap=numeric, overflow="fold")
        for claim in pursuer.claims:
            cells = _cells(claim)
            table.add_row(*(Text(printable(cells[title])) for title in titles), style=_STYLES[claim.status])
        self.console.print(table, soft_wrap=False)

    def branches(self, pursuer: PursuerResult) -> None:
        if taken := [f"{name}={count:,}" for name, count in pursuer.branches.items() if count]:
            self.wrapped(f"Branches taken: {'  '.join(taken)}")
        if untaken := [name for name, count in pursuer.branches.items() if not count]:
            self.wrapped(f"Branches never taken: {', '.join(untaken)}", "yellow")

    def findings(self, pursuer: PursuerResult) -> None:
        groups = {
            "Findings by cause, confirmed by the independent referee:": self.summary.findings,
            "Not confirmed by the independent referee, and so not counted:": self.summary.unconfirmed,
        }
        for title, findings in groups.items():
            if hers := [finding for finding in findings if finding.pursuer == pursuer.name]:
                self.wrapped(title, "bold")
                shown = _to_show(hers)
                for finding in shown:
                    self.finding(finding, findings is self.summary.unconfirmed)
                if len(hers) > len(shown):
                    self.line(f"    and {len(hers) - len(shown)} more, which the report lists")

    def finding(self, finding: Finding, with_verdict: bool) -> None:
        outside = f" (outside the assumptions: {', '.join(finding.outside)})" if finding.outside else ""
        where = f"round {finding.rounds:,} in {finding.polygon}{outside}"
        self.line(f"    {finding.cause}, {_counted(finding.hits, 'hit')}; {where}")
        if with_verdict:
            self.line(f"      {finding.verdict}")
        self.line(f"      {self.folder / finding.trace}", "dim")
        if finding.corpus_trace:
            self.line(f"      shrunk into {finding.corpus_trace}", "dim")

    def worst_game(self) -> None:
        game = self.summary.worst
        rounds = _counted(game.rounds, "round")
        ending = {
            "captured": f"he is captured after {rounds}",
            "evades": f"he evades forever, as the state repeats after {rounds}",
            "violation": f"a claim breaks after {rounds}",
            "cutoff": f"it was cut off after {rounds}, which proves nothing",
        }[game.outcome]
        bound = "" if game.bound is None else f" (her bound is {game.bound:,.0f})"
        self.line(
            f"Worst game: {game.evader} against {game.pursuer} in {game.polygon}; {ending}{bound}.", "bold"
        )
        if self.summary.worst_confirmed:
            self.line("The independent referee confirms that game.")
        else:
            self.line(
                f"The independent referee does NOT confirm that game: {self.summary.worst_verdict}", "red"
            )

    def verdict(self, pursuer: PursuerResult) -> None:
        names = {
            status: [claim.name for claim in pursuer.claims if claim.status == status] for status in _STYLES
        }
        if names["broken"]:
            text = f"broke {', '.join(names['broken'])}{', as expected' * pursuer.expected_to_break}"
        else:
            text = f"no claim broke{', although that was expected' * pursuer.expected_to_break}"
        rest = (
            f"{len(names[kind])} {kind}" for kind in ("held", "never exercised", "unconfirmed") if names[kind]
        )
        style = _STYLES["broken" if names["broken"] else "held"]
        self.line(f"{pursuer.name}: {'; '.join([text, *rest])}.", style)


def _to_show(findings: list[Finding]) -> list[Finding]:
    """The commonest causes, and always the commonest of each claim."""
    firsts = list({finding.claim: finding for finding in reversed(findings)}.values())
    others = [finding for finding in findings if finding not in firsts][
        : max(0, _MOST_FINDINGS - len(firsts))
    ]
    return [finding for finding in findings if finding in firsts or finding in others]


def _cells(claim: ClaimResult) -> dict[str, str]:
    results = {"broken": "BROKEN", "refuted": f"refuted as printed ({claim.breaks:,})"}
    least = claim.least_margin
    return {
        "claim": claim.name,
        "source": claim.source,
        "result": results.get(claim.status, claim.status),
        "checks": f"{claim.checks:,}",
        "least margin": "" if least is None else f"{round(least, 10) + 0.0:.4g}",  # finer is only rounding
    }

"""A run's results as text: the verdicts first, and with `--verbose` every table."""

from __future__ import annotations

import os
import shlex
import sys
import textwrap
from dataclasses import replace
from typing import TYPE_CHECKING

from arena.system.text import counted, printable
from experiments.cli.options import console
from experiments.replay import pursuer_option
from experiments.results.summary import EVIDENCE, ClaimResult, Finding, GameResult, PursuerResult
from experiments.results.verdicts import checked, outcome_of, proof_lines, setting, verdict

if TYPE_CHECKING:
    from experiments.results.run import Run

# Findings told for each pursuer: by default, when they were expected, and with --verbose.
_FEW_FINDINGS, _EXPECTED_FINDINGS, _MOST_FINDINGS = 3, 1, 8
# A narrower terminal has no room for the claims' sources.
_WIDE = 110
_MOST_ROWS = 30
_ANY_WIDTH = 100_000

_STYLES = {"held": "green", "proved": "bold green", "broken": "bold red", "refuted": "dim"}
_DOUBT = "yellow"


class Page:
    def __init__(self, run: Run, verbose: bool) -> None:
        self.run, self.summary, self.verbose, self.console = run, run.summary, verbose, console()
        here, players = os.path.join(os.getcwd(), ""), [her.name for her in run.summary.pursuers]
        self.names = {name: name.removeprefix(here) for name in players + run.summary.evaders}

    def line(self, text: str = "", style: str | None = None) -> None:
        self.console.print(printable(text), style=style)

    def wrapped(self, text: str, style: str | None = None, indent: str = "  ") -> None:
        for name, short in self.names.items():
            text = text.replace(name, short)
        margins = {"initial_indent": indent, "subsequent_indent": f"{indent}  "}
        width = max(40, self.console.width) if sys.stdout.isatty() else sys.maxsize  # a file gets whole lines
        for line in textwrap.wrap(text, width, break_on_hyphens=False, break_long_words=False, **margins):  # type: ignore[arg-type]
            self.line(line, style)

    def show(self) -> None:
        run, summary = self.run, self.summary
        for pursuer in summary.pursuers:
            self.pursuer(pursuer)
        for text, file in proof_lines(summary)[: None if self.verbose else _MOST_ROWS]:
            self.wrapped(text, _DOUBT if text.startswith("Not") else _STYLES["proved"], "")
            if file:
                command = "outrook decide --check " * file.endswith(".npz")
                self.line(f"    {command}{shlex.quote(str(run.folder / file))}", "dim")
        self.wrapped(setting(summary), indent="")
        self.own_maps()
        for note in summary.notes[: None if self.verbose else _MOST_ROWS]:
            self.wrapped(note, _DOUBT)
        self.worst_game()
        if summary.optimum is not None:
            self.wrapped(f"Optimum with line of sight: {summary.optimum.statement}", indent="")
        self.wrapped(checked(summary), None if summary.worst_confirmed else "red", "")
        if self.verbose:
            spent = f"{summary.simulated_rounds:,} rounds in {summary.search_seconds:.1f} s"
            self.line(f"Simulated {spent} ({', '.join(summary.evaders)}; seed {summary.seed}).")
        if self.verbose or summary.rests_on_search:
            self.line(EVIDENCE)
        if self.verbose:
            self.line(f"Trace:   {run.worst_trace}")
        if run.study is not None:
            self.line(f"Study:   {run.study}")

    def pursuer(self, pursuer: PursuerResult) -> None:
        said = verdict(self.summary, pursuer)
        self.wrapped(said.text, _STYLES.get(said.kind, _DOUBT), "")
        for remark in said.remarks:
            self.wrapped(remark, _DOUBT)
        for claim in pursuer.claims:
            if claim.note and claim.trace:
                self.replay(claim.trace, pursuer)
        if self.verbose:
            self.polygon_search(pursuer)
            self.claims(pursuer)
            self.branches(pursuer)
        self.findings(pursuer, self.summary.findings, "")
        if self.verbose or said.kind != "broken":
            self.findings(pursuer, self.summary.unconfirmed, "Not confirmed: ")
        if self.verbose:
            self.line()

    def polygon_search(self, pursuer: PursuerResult) -> None:
        for evolved in self.summary.polygon_search:
            if evolved.pursuer == pursuer.name:
                self.wrapped(
                    f"Polygon search: {counted(evolved.polygons, 'polygon')} in "
                    f"{counted(evolved.generations, 'generation')}; the most rounds / (n + area) was "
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
            table.add_row(
                *(Text(printable(cells[title])) for title in titles), style=_STYLES.get(claim.status, _DOUBT)
            )
        self.console.print(table, soft_wrap=False)

    def branches(self, pursuer: PursuerResult) -> None:
        if taken := [f"{name}={count:,}" for name, count in pursuer.branches.items() if count]:
            self.wrapped(f"Branches taken: {'  '.join(taken)}")
        if untaken := [name for name, count in pursuer.branches.items() if not count]:
            self.wrapped(f"Branches never taken: {', '.join(untaken)}", _DOUBT)

    def findings(self, pursuer: PursuerResult, findings: list[Finding], doubt: str) -> None:
        hers = [finding for finding in findings if finding.pursuer == pursuer.name]
        firsts = [found for found in hers if found is next(f for f in hers if f.claim == found.claim)]
        ranked = firsts + [finding for finding in hers if finding not in firsts]
        few = _EXPECTED_FINDINGS if pursuer.expected_to_break else _FEW_FINDINGS
        shown = ranked[: max(_MOST_FINDINGS, len(firsts)) if self.verbose else few]
        for finding in shown:
            outside = " (outside the theorems)" * bool(finding.outside and pursuer.polygons > 1)
            what = f"{finding.cause}, {counted(finding.hits, 'hit')}," if self.verbose else finding.claim
            story = finding.story or f"In round {finding.rounds:,}."
            self.wrapped(f"{doubt}{what} in {finding.polygon}{outside}: {story[0].lower()}{story[1:]}")
            if doubt or self.verbose:
                self.wrapped(f"Referee: {finding.verdict}.", indent="    ")
            self.replay(finding.trace, pursuer)
            if finding.corpus_trace:
                self.line(f"    kept as {finding.corpus_trace}", "dim")
        if len(hers) > len(shown) and (self.verbose or not pursuer.expected_to_break):
            self.line(f"  The report lists {counted(len(hers) - len(shown), 'more finding')}.")

    def replay(self, trace: str, pursuer: PursuerResult) -> None:
        file = shlex.quote(str(self.run.folder / trace))
        self.line(f"    outrook replay {file}{pursuer_option(pursuer.name)}", "dim")

    def worst_game(self) -> None:
        game = self.summary.worst
        bound = "" if game.bound is None or game.outcome == "evades" else f" (her bound is {game.bound:,.0f})"
        radii = {other.capture_radius for other in self.summary.games}
        where = game.polygon + f", with capture radius {game.capture_radius:g}" * (len(radii) > 1)
        ending = outcome_of(replace(game, broken=[], proved=None), self.summary.rules)
        self.wrapped(
            f"Worst game: {game.evader} against {game.pursuer} in {where}; {ending}{bound}.", "bold", ""
        )

    def own_maps(self) -> None:
        """The user's maps against the pursuers, the worst maps first if there are too many."""
        from rich.segment import Segments
        from rich.table import Table
        from rich.text import Text

        from experiments.report.digest import short_names
        from experiments.report.tables import MAP_TABLE, NOT_PLAYED, map_table

        rows, names = map_table(self.summary), short_names(self.summary)
        if len(self.summary.games) == 1 or not rows:
            return
        if len(rows) > _MOST_ROWS and not self.verbose:
            rows.sort(
                key=lambda row: min((not g.broken, g.outcome == "captured") for g, _ in row.cells.values())
            )
            self.line(f"Of the {len(rows):,} rows for your maps in {MAP_TABLE}:")
            del rows[_MOST_ROWS:]
        table = Table(box=None, padding=(0, 0, 0, 2), header_style="underline")
        for title in ("map", *(self.names.get(short, short) for short in names.values())):
            table.add_column(Text(printable(title)), overflow="fold")
        for row in rows:
            cells = {name: Text(printable(text), _style_of(game)) for name, (game, text) in row.cells.items()}
            label = Text(printable(f"{row.name} ({row.size})"))
            table.add_row(label, *(cells.get(name, Text(NOT_PLAYED, "dim")) for name in names))
        options = self.console.options
        if not sys.stdout.isatty():
            options = options.update_width(_ANY_WIDTH)  # a file gets whole lines
        self.console.print(Segments(self.console.render(table, options)), end="")


def _style_of(game: GameResult) -> str:
    return _STYLES["broken"] if game.broken else "" if game.outcome == "captured" else _DOUBT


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

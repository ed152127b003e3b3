"""The HTML pages: a run's report, and the player for one game."""

from __future__ import annotations

import base64
import hashlib
import os
from collections.abc import Iterable
from functools import cache
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from markupsafe import Markup

from arena.errors import InputError
from arena.polygon import Polygon
from arena.system.files import write_atomically
from arena.system.text import counted, number
from arena.trace import Trace
from experiments.report import digest
from experiments.report.drawing.chart import bounds_chart
from experiments.report.drawing.floors import unseen_drawing
from experiments.report.drawing.scene import Scene
from experiments.report.drawing.shapes import to_svg
from experiments.report.page_games import PageGames, script_json
from experiments.report.player import looks
from experiments.report.tables import map_table, write_tables
from experiments.results.folder import PICTURE, REPORT_FILE, STUDY_PLOT, UNSEEN
from experiments.results.summary import EVIDENCE, Summary, load_summary
from experiments.results.verdicts import checked, proof_lines, setting, verdict

# The page holds games until either limit is reached, and links to the rest.
MAX_GAMES = 40
MAX_GAME_BYTES = 6 * 2**20
MAX_FINDING_ROWS = 100
_MOST_DOUBTS = 8

_ASSETS = Path(__file__).with_name("assets")


def write_report(folder: str | os.PathLike[str]) -> Path:
    """Write report.html, the pictures and the CSV files of the run in `folder`. Returns the page."""
    return report_on(load_summary(folder), Path(folder))


def report_on(summary: Summary, folder: Path, polygons: Iterable[Polygon] = ()) -> Path:
    """`write_report` for a summary in hand. Passing the run's own `polygons` saves time."""
    shown = PageGames(polygons)
    game_index, unread = _add_games(shown, folder, digest.traces_to_show(summary))
    chart = bounds_chart(summary)
    doubts = [game.doubt.picture for game in summary.games if game.doubt and game.doubt.picture]
    page = _render(
        "report.html",
        run=summary,
        pursuers={her.name: her for her in summary.pursuers},
        verdicts=[verdict(summary, her) for her in summary.pursuers],
        short=digest.short_names(summary),
        checked=checked(summary),
        setting=setting(summary),
        own_maps=map_table(summary),
        unseen=_draw_worst(summary, folder, shown) if summary.worst_trace in game_index else None,
        evidence=EVIDENCE * summary.rests_on_search,
        longest=digest.longest_games(summary),
        standings=digest.standings(summary),
        chart=chart and image_of(chart),
        study=_picture(folder, STUDY_PLOT),
        doubts={name: _picture(folder, name) for name in doubts[:_MOST_DOUBTS]},
        proofs=proof_lines(summary),
        games=shown.games,
        maps=shown.maps,
        game_index=game_index,
        unread=unread,
        tables=write_tables(summary, folder),
        max_rows=MAX_FINDING_ROWS,
    )
    write_atomically(folder / REPORT_FILE, page)
    return folder / REPORT_FILE


def player_page(trace: Trace) -> str:
    """A page that holds only the player, with one game."""
    return render_page("game.html", [trace])


def render_page(template: str, traces: Iterable[Trace], **values: Any) -> str:
    """A page from a template in assets/, which may include player.html to show these games."""
    shown = PageGames()
    for trace in traces:
        shown.add(trace)
    return _render(template, games=shown.games, maps=shown.maps, **values)


def notebook_player(trace: Trace) -> str:
    """The player, in a frame that keeps its script and styles apart from the notebook's."""
    return (
        f'<iframe title="Game player" sandbox="allow-scripts" srcdoc="{escape(player_page(trace))}" '
        'style="width:100%;height:760px;border:0"></iframe>'
    )


def _add_games(shown: PageGames, folder: Path, names: Iterable[str]) -> tuple[dict[str, int], list[str]]:
    """Add the games that fit on the page. Returns each one's index by name, and why any could not be read."""
    games: dict[str, int] = {}
    unread: list[str] = []
    for name in names:
        if len(games) >= MAX_GAMES or shown.size >= MAX_GAME_BYTES:
            break
        if "\0" in name or not (folder / name).resolve().is_relative_to(folder.resolve()):
            unread.append(f"{name} is not in the run's folder")
            continue
        try:
            games[name] = shown.add(shown.load(folder / name))
        except InputError as error:
            unread.append(str(error).replace(str(folder / name), name))
    return games, unread


def _draw_worst(summary: Summary, folder: Path, shown: PageGames) -> str:
    """Save the picture and the heat map of the worst game, and return the heat map as an image."""
    worst = shown.load(folder / summary.worst_trace)
    write_atomically(
        folder / PICTURE, to_svg(Scene(worst, shown.overlays(worst), shown.last_shade(worst)).still())
    )
    svg = to_svg(unseen_drawing(worst, shown.coverages))
    write_atomically(folder / UNSEEN, svg)
    return image_of(svg.encode())


def _picture(folder: Path, name: str) -> str | None:
    path = folder / name
    inside = "\0" not in name and path.resolve().is_relative_to(folder.resolve())
    if not inside or not path.is_file() or path.stat().st_size > MAX_GAME_BYTES:
        return None
    return image_of(path.read_bytes())


def image_of(svg: bytes) -> str:
    """An SVG file as the address of an image, in which form no script of the file can run."""
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _link(name: str) -> str:
    """A file of the run as an address that stays relative, whatever its name."""
    return "./" + quote(name, errors="replace")


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"number": number, "whole": "{:,.0f}".format, "link": _link}
    script = "".join((_ASSETS / name).read_text("utf-8") for name in ("regions.js", "view.js", "player.js"))
    templates.globals |= {
        "counted": counted,
        "looks": script_json(looks()),
        "style": Markup((_ASSETS / "report.css").read_text("utf-8")),
        "script": Markup(script),
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    return templates


def _render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(values)

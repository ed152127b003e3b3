"""`survey`: running a survey's parts, and writing down what they found."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from arena.errors import InputError
from arena.system.files import write_atomically
from experiments.cluster import Pool
from experiments.report.tables import write_csv
from experiments.research.survey import breeding, census, comparisons, smallest
from experiments.research.survey.batches import KEPT, Batches, PartResult, polygons_of, ring_of
from experiments.research.survey.file import PARTS, load_survey
from experiments.results.folder import CODE, check_folder, claim_folder
from experiments.results.progress import Progress
from experiments.runs.plan import code_digest

RESULT_FILE = "survey.json"
LIMIT = "Each verdict is proved for one polygon, never a family. His hold against deterministic pursuers."
_FILES = (RESULT_FILE, KEPT, *(f"{part}.{kind}" for part in PARTS for kind in ("csv", "svg")))

_RUN: dict[str, Callable[[Any, Batches], PartResult]] = {
    "census": census.run,
    "breeding": breeding.run,
    "smallest": smallest.run,
    "optimum": comparisons.optimum,
    "radius": comparisons.radius,
}


@dataclass(frozen=True)
class Surveyed:
    """A finished survey. Its folder has a picture and a table of polygons for each part.

    Attributes:
        figures: for each part, the lines of its summary.
        alarms: wins for him that go against a theorem or a conjecture of the paper.
    """

    folder: Path
    figures: dict[str, list[dict[str, Any]]]
    alarms: list[str]

    def to_dict(self) -> dict[str, Any]:
        return {"figures": self.figures, "alarms": self.alarms, "note": LIMIT, "folder": str(self.folder)}


def survey(
    source: str | os.PathLike[str] = "open-questions",
    parts: str | Iterable[str] = (),
    *,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress | None = None,
) -> Surveyed:
    """Run a survey. One file gives one result, whatever the workers.

    >>> import experiments, pathlib
    >>> text = 'format = "outrook-survey"\\n[census]\\nfamilies = "spiral"\\ncount = 1'
    >>> _ = pathlib.Path("survey.toml").write_text(text)
    >>> experiments.survey("survey.toml", workers=0).alarms
    []

    Args:
        source: a TOML file, or the name of a packaged survey.
        parts: those to run. By default, all that the file has.
        out, resume, workers, ray_address, progress: as for `verify`.

    Raises:
        InputError: for any bad input, and when results cannot be written.
    """
    plan, home = load_survey(source)
    tables = {part: getattr(plan, part) for part in PARTS if getattr(plan, part) is not None}
    if not tables:
        raise InputError(f"{source} asks nothing: give it one of the tables {', '.join(PARTS)}")
    wanted = [parts] if isinstance(parts, str) else list(parts)
    for part in wanted:
        if part not in tables:
            raise InputError(f"{source} has no part {part!r}: choose from {', '.join(tables)}")
    tables = {part: table for part, table in tables.items() if part in wanted or not wanted}
    settings = {"command": "survey", "seed": plan.seed, CODE: code_digest()}
    settings |= {part: _described(tables.get(part), home) for part in PARTS}
    progress, out = progress or Progress(), None if out is None else Path(out)
    check_folder(out, resume, _FILES)
    pool = Pool(workers, ray_address)
    with claim_folder(out, plan.title, settings, resume) as folder:
        if folder.from_other_code:
            progress.say("Another version of Outrook began this survey, so its polygons are decided afresh.")
        if pool.news:
            progress.say(pool.news)
        try:
            with pool:
                return _carry_out(tables, Batches(pool, folder, progress, home, plan.seed))
        except KeyboardInterrupt:
            progress.say(f"Interrupted. To finish, repeat the command with --out {folder.path} --resume")
            raise


def _described(table: Any, home: Path) -> Any:
    """All that a part's result depends on, as JSON data. Reading its polygons refuses a bad one early."""
    if table is None:
        return None
    rings = [ring_of(polygon) for _, polygon in polygons_of(getattr(table, "polygons", ()), home)]
    return json.loads(json.dumps([table.model_dump(exclude_none=True), rings]))


def _carry_out(tables: dict[str, Any], batches: Batches) -> Surveyed:
    result = Surveyed(batches.folder.path, {}, [])
    for part, table in tables.items():
        batches.progress.say(f"Part {part}.")
        outcome = _RUN[part](table, batches)
        result.figures[part] = outcome.figures
        result.alarms.extend(outcome.alarms)
        write_csv(result.folder / f"{part}.csv", list(outcome.rows[0]) if outcome.rows else [], outcome.rows)
        write_atomically(result.folder / RESULT_FILE, json.dumps(result.to_dict(), indent=1) + "\n")
    return result

"""Survey files. Each table is one part of the survey, and any may be left out."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from arena.errors import InputError
from arena.walks import OPEN_FAMILIES
from experiments.runs.campaign import PACKAGED, Many, Polygons, Positive, Rounds, Table, read_toml

PARTS = ("census", "breeding", "smallest", "optimum", "radius")
# Breeding may also roam over all simple polygons, which shows what it can find.
SIMPLE = "simple"
SURVEYS = PACKAGED / "surveys"


Count = Annotated[int, Field(ge=1, le=100_000)]
Seed = Annotated[int, Field(ge=0)]
Names = Annotated[Many[str], Field(min_length=1)]
Numbers = Annotated[Many[Positive], Field(min_length=1)]
Sources = Annotated[Many[Polygons], Field(min_length=1)]


class _OfFamilies(Table):
    choices: ClassVar[tuple[str, ...]] = OPEN_FAMILIES
    families: Names

    @field_validator("families")
    @classmethod
    def _check_families(cls, names: list[str]) -> list[str]:
        for name in names:
            if name not in cls.choices:
                raise ValueError(f"unknown family {name!r}: choose from {', '.join(cls.choices)}")
        return list(dict.fromkeys(names))


class Census(_OfFamilies):
    """`count` polygons of each family. After a first quick try, each of `efforts` goes to the undecided."""

    count: Count
    counts: dict[str, Count] = Field(default={})  # for a family that is to have another
    first_seed: Seed = 0
    efforts: Numbers = Field(default=[0.05])

    @model_validator(mode="after")
    def _check_counts(self) -> Self:
        for name in sorted(set(self.counts) - set(self.families)):
            raise ValueError(f"counts names {name!r}, which is not among the families")
        return self

    def seeds(self, family: str) -> range:
        return range(self.first_seed, self.first_seed + self.counts.get(family, self.count))


class Breeding(_OfFamilies):
    """In each generation, the hardest `parents` so far have `children`, which are scored at `effort`."""

    choices = (*OPEN_FAMILIES, SIMPLE)
    generations: Count
    parents: Count = 3
    children: Count = 8
    largest_area: Positive = 150.0
    effort: Positive = 0.05
    efforts: Numbers = Field(default=[0.05])


class Smallest(Table):
    """Each of `polygons` in which he wins is shrunk, with at most `trials` calls of the solver."""

    polygons: Sources
    trials: Count
    effort: Positive = 0.05
    spacing: Annotated[float, Field(ge=1 / 24, le=1)] | None = None


class Comparison(Table):
    """The paper's strategy is attacked for `budget` rounds in each polygon, and the solver asked too."""

    polygons: Sources
    budget: Rounds
    efforts: Numbers = Field(default=[0.05])


class Radius(Comparison):
    capture_radii: Numbers


class Survey(Table):
    format: Literal["outrook-survey"]
    version: Literal[1] = 1
    title: str = "survey"
    seed: Seed = 0
    census: Census | None = None
    breeding: Breeding | None = None
    smallest: Smallest | None = None
    optimum: Comparison | None = None
    radius: Radius | None = None


def load_survey(source: str | os.PathLike[str]) -> tuple[Survey, Path]:
    """A survey, by its file or its packaged name, and the folder that its polygon files are relative to."""
    path, packaged = Path(source), sorted(file.stem for file in SURVEYS.glob("*.toml"))
    if not path.is_file() and str(source) in packaged:
        path = SURVEYS / f"{source}.toml"
    if not path.exists() and not path.suffix:
        raise InputError(f"{source} is no file, and no packaged survey: {', '.join(packaged)}")
    data = read_toml(path)
    if data.get("format") != "outrook-survey":
        raise InputError(f'{path} lacks format = "outrook-survey"; a campaign is run with `outrook verify`')
    try:
        return Survey.model_validate({"title": path.stem} | data), path.parent
    except ValidationError as error:
        first = error.errors()[0]
        where = " ".join(str(step + 1 if isinstance(step, int) else step) for step in first["loc"])
        problem = first["msg"].removeprefix("Value error, ").removeprefix("Input ")
        problem = "it is missing" if first["type"] == "missing" else problem
        raise InputError(": ".join(filter(None, (str(path), where, problem)))) from error

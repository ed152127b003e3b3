"""Campaign files: which maps and players `verify` brings together (docs/reference/campaigns.md)."""

from __future__ import annotations

import difflib
import glob
import itertools
import math
import os
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from arena.errors import InputError
from arena.families import check_family
from arena.generators import GENERATORS
from arena.polygon import Polygon
from arena.readers import in_steps
from arena.rules import RULES, Rules
from arena.system.files import read_text
from evaders.budgets import MAX_BUDGET
from experiments.runs.plan import Evolution, PolygonRecipe
from pursuers.registry import is_users, relocated

PACKAGED = Path(__file__).parents[1] / "campaigns"
MAX_CAMPAIGN_BYTES = 2**20
MAX_POLYGONS = 100_000
# Each is a module of `experiments.research.studies`.
STUDIES = ("growth", "radius", "assumptions", "baselines")
_READING = {"scale", "simplify", "feature", "center", "coordinates"}

T = TypeVar("T")


def _listed(value: Any) -> Any:
    return list(value) if isinstance(value, list | tuple) else [value]


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value  # TOML's 1e9 is a float


Many = Annotated[list[T], BeforeValidator(_listed)]
Rounds = Annotated[int, Field(ge=1, le=MAX_BUDGET), BeforeValidator(_whole)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Table(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {key!r}: {cls._suggest(str(key))}")
        return data

    @classmethod
    def _suggest(cls, key: str) -> str:
        if cls is not Campaign and key in Campaign.model_fields:
            return "move it above the first [table], as it is for the whole campaign"
        close = difflib.get_close_matches(key.lower(), cls.model_fields, 1)
        return f"did you mean {close[0]}?" if close else f"the keys are {', '.join(cls.model_fields)}"


class Polygons(Table):
    """One `[[polygons]]` table: a `file`, a `generator`, or a `family` to sample or to build to size."""

    file: str | None = None
    scale: Positive | Literal["auto"] | None = None
    simplify: Positive | None = None
    feature: int | str | None = None
    center: Annotated[Many[float], Field(min_length=2, max_length=2)] | None = None
    coordinates: Literal["geographic", "planar"] | None = None

    generator: str | None = None
    family: str | None = None
    count: Annotated[int, Field(ge=1, le=MAX_POLYGONS)] = 1
    first_seed: Annotated[int, Field(ge=0)] = 0
    vertices: Annotated[Many[int], Field(min_length=1)] | None = None
    area: Annotated[Many[Positive], Field(min_length=1)] | None = None
    square: Annotated[Many[Positive], Field(min_length=1)] | None = None
    corridor: Annotated[Many[int], Field(min_length=1)] | None = None
    resize: Annotated[Many[Positive], Field(min_length=1)] = [1.0]

    series: str = "polygons"
    effort: Annotated[int, Field(ge=1, le=1000)] = 1

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        keys = {
            "file": _READING,
            "generator": {"count", "first_seed", "vertices", "resize"},
            "family": {"count", "first_seed", "vertices", "resize", "area", "square", "corridor"},
        }
        kinds = [kind for kind in keys if getattr(self, kind) is not None]
        if len(kinds) != 1:
            raise ValueError("give just one of file, generator and family")
        for key in sorted(self.model_fields_set - keys[kinds[0]] - {*kinds, "series", "effort"}):
            raise ValueError(f"{key} does not go with {kinds[0]}")
        if self.area is not None and self.vertices is None:
            raise ValueError("area needs vertices as well")
        if sum(sizes is not None for sizes in (self.vertices, self.square, self.corridor)) > 1:
            raise ValueError("give at most one of vertices, square and corridor")
        if self.square is not None and self.count > 1:
            raise ValueError("count does not go with square, which is the same for every seed")
        if self.corridor is not None and self.family != "monotone":
            raise ValueError('corridor needs family = "monotone"')
        if self.family is not None:
            check_family(self.family)
        if self.generator is not None and self.generator not in GENERATORS:
            close = difflib.get_close_matches(self.generator, GENERATORS, 1)
            hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(GENERATORS)}"
            raise ValueError(f"unknown generator {self.generator!r}: {hint}")
        return self

    @property
    def size(self) -> int:
        return self.count * math.prod(map(len, self._sizes))

    @property
    def _sizes(self) -> list[Any]:
        return [self.vertices or self.square or self.corridor or [None], self.area or [None], self.resize]

    def recipes(self, seed_offset: int = 0) -> list[PolygonRecipe]:
        """The generated polygons: `count` seeds for each combination of sizes."""
        seeds = range(self.first_seed + seed_offset, self.first_seed + seed_offset + self.count)
        recipes = []
        for size, area, factor in itertools.product(*self._sizes):
            recipes += [replace(self._recipe(size, area, seed), factor=factor) for seed in seeds]
            recipes[-1].draw()  # an impossible size is refused now, not halfway through the run
        return recipes

    def _recipe(self, size: Any, area: float | None, seed: int) -> PolygonRecipe:
        if self.square is not None:
            return PolygonRecipe(str(self.family), "square", (self.family, size))
        if self.corridor is not None:
            return PolygonRecipe("monotone", "corridor", (size, seed))
        vertices = size
        suffix = "" if vertices is None else f"-n{vertices}"
        if self.generator is not None:
            return PolygonRecipe(
                GENERATORS[self.generator].family, "generate", (self.generator, seed, vertices), suffix
            )
        family = str(self.family)
        if area is None:
            return PolygonRecipe(family, "sample", (family, seed, vertices), suffix)
        return PolygonRecipe(family, "sized", (family, vertices, area, seed))

    def files(self, folder: Path) -> list[Path]:
        """Those that `file`, which may be a pattern, stands for."""
        name = str(self.file)
        if not (folder / name).exists():
            name = os.path.expanduser(name.replace("\\", "/"))  # as a campaign written on Windows has it
        matched = [name] if (folder / name).exists() else sorted(glob.glob(name, root_dir=folder))
        return [folder / file for file in matched or [name]]

    def read(self, folder: Path, reading: dict[str, Any], rules: Rules | None = None) -> list[Polygon]:
        """The polygons of `files`. `reading` overrides how they are read."""
        options = self.model_dump(include=_READING, exclude_none=True) | reading
        return [in_steps(file, rules or Rules(), **options) for file in self.files(folder)]


class PolygonSearch(Table):
    """The `[polygon_search]` table."""

    budget: Rounds | None = None
    minutes: Positive | None = None
    population: Annotated[int, Field(ge=1, le=4096)] = Evolution.population
    rounds_per_polygon: Annotated[Rounds, Field(ge=100)] = Evolution.rounds_per_polygon

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        if (self.budget is None) == (self.minutes is None):
            raise ValueError("give either a budget of rounds or minutes")
        return self


# A key for each rule. `capture_radii` stands in the place of the capture radius.
RULE_KEYS = [name for name in RULES if name != "capture_radius"]


class Campaign(Table):
    """A campaign file. `load_campaign` reads one, and `with_changes` gives a checked, changed copy."""

    format: Literal["outrook-campaign"] = "outrook-campaign"
    version: Literal[1] = 1
    title: str = "campaign"
    pursuers: Annotated[Many[str], Field(min_length=1)] = ["auto"]
    expected_to_break: Many[str] = []
    evaders: Many[str] = ["all"]
    capture_radii: Annotated[Many[Positive | str], Field(min_length=1)] | None = None
    __annotations__.update(dict.fromkeys(RULE_KEYS, Annotated[Any, Field(default=None)]))
    enforce: Many[str] = []
    play_on: bool = False
    study: str | None = None
    budget: Rounds | None = None
    allocation: Literal["adaptive", "even"] | None = None
    seed: Annotated[int, Field(ge=0)] = 0
    max_rounds: Rounds | None = None
    policy: str | None = None
    polygons: Annotated[Many[Polygons], Field(min_length=1)]
    polygon_search: PolygonSearch | None = None

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        for name in sorted(set(self.expected_to_break) - set(self.pursuers)):
            raise ValueError(f"expected_to_break names {name!r}, which is not among the pursuers")
        if self.study not in (None, *STUDIES):
            raise ValueError(f"unknown study {self.study!r}: choose from {', '.join(STUDIES)}")
        if sum(table.size for table in self.polygons) > MAX_POLYGONS:
            raise ValueError(f"it has more than the limit of {MAX_POLYGONS:,} polygons")
        self.rules()
        return self

    def rules(self) -> list[Rules]:
        """The rules that each map is played by: one set for each capture radius."""
        radii: Any = self.capture_radii or [None]
        keys = {name: getattr(self, name) for name in RULE_KEYS}
        return [Rules.given(capture_radius=radius, **keys) for radius in dict.fromkeys(radii)]

    def with_changes(self, **changes: Any) -> Campaign:
        """A copy with these keys changed. None leaves a key as it is."""
        given = {key: value for key, value in changes.items() if value is not None}
        return _validated(dict(self) | given)


def packaged_campaigns() -> list[str]:
    return sorted(file.stem for file in PACKAGED.glob("*.toml"))


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, MAX_CAMPAIGN_BYTES)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}{_toml_hint(text, str(error))}") from error
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None


def load_campaign(source: str | os.PathLike[str]) -> tuple[Campaign, Path]:
    """A campaign, by its file or its packaged name, and the folder that its polygon files are relative to.

    The paths of its plug-ins and its policy are returned as seen from the working folder.
    """
    path = Path(source)
    if not path.is_file() and str(source) in packaged_campaigns():
        path = PACKAGED / f"{source}.toml"
    if not path.exists() and (survey := PACKAGED / "surveys" / f"{path.name}.toml").is_file():
        path = survey
    if not path.exists() and not path.suffix:
        raise InputError(f"{source} is no file, and no packaged campaign: {', '.join(packaged_campaigns())}")
    data = read_toml(path)
    if data.get("format") == "outrook-survey":
        raise InputError(f"{source} is a survey: run it with `outrook survey`")
    try:
        campaign = _validated({"title": path.stem} | data)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from error
    folder = path.parent
    changes = {
        key: [_beside(folder, name) for name in getattr(campaign, key)]
        for key in ("pursuers", "expected_to_break", "evaders")
    }
    return campaign.with_changes(**changes, policy=campaign.policy and str(folder / campaign.policy)), folder


def _beside(folder: Path, player: str) -> str:
    if is_users(player):
        return relocated(player, lambda file: folder / file)
    is_file = Path(player).suffix and os.path.isfile(folder / player)  # a certificate
    return str(folder / player) if is_file else player


def _toml_hint(text: str, error: str) -> str:
    if any(quote in text for quote in "\u201c\u201d\u2018\u2019") and "Invalid value" in error:
        return '; use straight quotes, "like these"'
    if "\xa0" in text:
        return "; the file has no-break spaces, as text copied from a web page does"
    if "\\" in text and ("Unescaped" in error or "hex value" in error):
        return "; write a path with / or between 'single quotes'"
    return ""


def _validated(data: dict[str, Any]) -> Campaign:
    try:
        return Campaign.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        fields = {*Campaign.model_fields, *Polygons.model_fields, *PolygonSearch.model_fields}
        steps = [step for step in first["loc"] if isinstance(step, int) or step in fields]
        where = "".join(f" {step + 1}" if isinstance(step, int) else f", {step}" for step in steps)[2:]
        if first["type"] == "value_error":
            problem = first["msg"].removeprefix("Value error, ")
        elif first["type"] == "missing":
            problem = "the campaign has none; add a [[polygons]] table"
        elif first["type"] == "model_type":
            problem = f"should be a table of keys, not {first['input']!r:.40}"
        else:
            problem = f"{first['msg'].removeprefix('Input ').lower()}, not {first['input']!r:.40}"
        raise InputError(f"{where}: {problem}" if where else problem) from error

"""The public names are those of docs/reference/api.md, and programs written for version 0.1 keep working."""

import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest
import typer

import experiments
from arena.rules import RULES, option_of
from experiments.cli import app
from experiments.runs.campaign import Campaign

PAGE = (Path(__file__).parents[1] / "docs" / "reference/api.md").read_text()
LISTED = {
    (module, name)
    for module, names in re.findall(r"(?m)^\| `([\w.]+)` \| ([^|]+) \|", PAGE)
    for name in re.findall(r"`(\w+)`", names)
}

# Version 0.1, by module. Parameters after * could be given only by keyword.
RELEASED = {
    "arena.assumptions": ["check_assumptions(polygon)"],
    "arena.errors": ["InputError"],
    "arena.families": ["monotone_axis(polygon)", "monotone_ranges(polygon)", "scallop_center(polygon)"],
    "arena.generators": [
        "GENERATORS",
        "Generator",
        "generate(name seed vertices)",
        "sample(family seed vertices)",
        "sized(family vertices area seed)",
        "zigzag(size seed)",
    ],
    "arena.geodesic": ["geodesic_diameter(polygon)"],
    "arena.mesh": ["Mesh", "triangulate(vertices)"],
    "arena.mutation": ["mutate(polygon family rng near)", "stays_within(parent child family)"],
    "arena.polygon": ["Polygon(vertices name center)"],
    "arena.readers": [
        "load_polygon(source * scale simplify feature center name)",
        "read_text(path max_bytes)",
    ],
    "arena.referee": [
        "Sight",
        "Sighting",
        "Verdict",
        "confirm(trace)",
        "sight(polygon a b)",
        "sightings(trace)",
        "sights(polygon starts ends)",
    ],
    "arena.trace": [
        "Trace(polygon pursuer capture_radius pursuer_path evader_path outcome violation "
        "full_sight notes extra)"
    ],
    "envs.game": ["Game(polygon pursuer capture_radius * max_rounds enforce)"],
    "envs.observations": ["RANGES", "OUTLOOK"],
    "evaders.learned": ["LearnedPolicy", "load_policy(path)"],
    "evaders.protocol": ["Evader", "Guide"],
    "evaders.registry": ["run_evader(name game budget seed * policy prefix lattice)"],
    "evaders.search": ["Search"],
    "evaders.solver": ["solve(game spacing max_states * histories progress)"],
    "experiments": [
        "Progress",
        "Run",
        "inspect_polygon(polygon)",
        "load_summary(folder)",
        "search(polygon pursuer * evader budget seed capture_radius max_rounds enforce policy)",
        "solve(polygon pursuer * spacing max_states histories capture_radius out progress)",
        "verify(campaign pursuer * evader budget seed seed_offset capture_radius max_rounds "
        "enforce policy polygon_budget polygon_minutes reading)",
    ],
    "experiments.bench.speed": ["measure_speed(rows * quick progress)"],
    "experiments.bench.strength": ["measure_strength(faults * budget seed rivals workers progress)"],
    "experiments.cluster": ["Pool(workers address)"],
    "experiments.confirm": ["confirm_finding(trace)"],
    "experiments.contract": ["check_plugin(pursuer polygons budget seed)"],
    "experiments.corpus": [
        "add_to_corpus(trace folder * expect repaired name)",
        "assert_corpus(folder pursuer)",
        "entries(folder)",
    ],
    "experiments.findings": ["cause(trace)", "group_findings(traces)"],
    "experiments.replay": ["replay(trace pursuer)"],
    "experiments.report": ["save_picture(trace path)", "write_report(folder)"],
    "experiments.shrink": ["shrink(trace pursuer * survivor effort seed)"],
    "experiments.training": [
        "Recipe(algorithm objective pursuer polygons capture_radius seed seeds)",
        "Training",
        "train(recipe out budget * seconds workers ray_address resume progress)",
    ],
    "pursuers.registry": ["find_pursuer(pursuer polygon)"],
}
CALLS = [(module, call) for module, calls in RELEASED.items() for call in calls]

READING = "scale simplify feature center"
RUNNING = "workers ray-address out resume"
ATTACK = f"pursuer evader budget seed capture-radius max-rounds enforce policy corpus {READING} {RUNNING}"
RELEASED_OPTIONS = {
    "inspect": READING,
    "search": ATTACK,
    "verify": f"{ATTACK} seed-offset polygon-budget polygon-minutes",
    "solve": f"pursuer spacing max-states histories capture-radius out {READING}",
    "train": f"algorithm objective pursuer budget seconds seed seeds capture-radius {READING} {RUNNING}",
    "shrink": "pursuer survivor out corpus budget seed",
    "replay": "save pursuer recorded",
    "regress": "pursuer",
    "check": "polygon scale budget seed",
    "report": "",
    "bench": "faults quick budget seed workers markdown",
}


def test_every_listed_name_exists_and_none_is_left_off():
    assert [pair for pair in sorted(LISTED) if not hasattr(import_module(pair[0]), pair[1])] == []
    assert {name for module, name in LISTED if module == "experiments"} == set(experiments.__all__)
    assert {(module, call.partition("(")[0]) for module, call in CALLS} <= LISTED


@pytest.mark.parametrize(("module", "call"), [pair for pair in CALLS if "(" in pair[1]])
def test_a_released_call_still_binds_each_argument_to_its_name(module, call):
    name, _, listed = call.removesuffix(")").partition("(")
    ordered, _, by_keyword = (part.split() for part in listed.partition("*"))
    signature = inspect.signature(getattr(import_module(module), name))
    wanted = {parameter: parameter for parameter in ordered + by_keyword}
    assert signature.bind(*ordered, **{key: key for key in by_keyword}).arguments == wanted
    assert signature.bind(**wanted).arguments == wanted


@pytest.mark.parametrize("command", RELEASED_OPTIONS)
def test_a_released_command_keeps_its_options(command):
    parameters = typer.main.get_command(app).commands[command].params
    flags = {flag for parameter in parameters for flag in parameter.opts}
    assert {f"--{name}" for name in [*RELEASED_OPTIONS[command].split(), "json"]} <= flags


def test_the_front_door_shows_its_calls():
    assert set(experiments.__all__) <= set(dir(experiments))


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in experiments.__all__ if name.islower()])
def test_each_call_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (example,) = doctest.DocTestFinder().find(getattr(experiments, name), globs={})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)


def test_each_rule_is_an_option_and_a_campaign_key():
    commands = typer.main.get_command(app).commands
    for command in ("search", "verify", "decide", "solve", "train", "check"):
        assert set(map(option_of, RULES)) <= {flag for one in commands[command].params for flag in one.opts}
    assert set(RULES) - {"capture_radius"} <= set(Campaign.model_fields)

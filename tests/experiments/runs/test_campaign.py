import pytest

import experiments
from arena.errors import InputError
from experiments.runs.campaign import load_campaign, packaged_campaigns

POLYGONS = '[[polygons]]\nfamily = "monotone"\n'


def load(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "mine.toml"
    path.write_bytes(text.encode(encoding))
    return load_campaign(path)[0]


@pytest.mark.filterwarnings("ignore:.*is read as cp1252")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_campaign_reads_the_same_however_it_was_saved(tmp_path, encoding):
    text = 'title = "Café für Übungen"\nbudget = 1e6\npursuers = "monotone"\ncapture_radii = 2\n' + POLYGONS
    campaign = load(tmp_path, text.replace("\n", "\r\n"), encoding)
    assert campaign.title == "Café für Übungen"
    assert (campaign.budget, campaign.pursuers, campaign.capture_radii) == (1_000_000, ["monotone"], [2.0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bugdet = 5\n" + POLYGONS, "unknown key 'bugdet': did you mean budget"),
        ('Pursuer = "monotone"\n' + POLYGONS, "unknown key 'Pursuer': did you mean pursuers"),
        (POLYGONS + POLYGONS + "cuont = 3", "polygons 2: unknown key 'cuont': did you mean count"),
        (POLYGONS + "[polygon_search]\nminuets = 3", "polygon_search: unknown key 'minuets'.*minutes"),
        (POLYGONS + "seed = 3", "unknown key 'seed': move it above the first"),
        ("seed = 1", "polygons: the campaign has none"),
        ('polygons = ["a.csv"]', "polygons 1: should be a table"),
        ("budget = 0\n" + POLYGONS, "budget: should be greater than or equal to 1, not 0"),
        ("budget = true\n" + POLYGONS, "budget: should be a valid integer"),
        ("capture_radii = [1, nan]\n" + POLYGONS, "capture_radii 2: should be a finite number"),
        ("version = 2\n" + POLYGONS, "version: should be 1, not 2"),
        ('expected_to_break = "lion"\n' + POLYGONS, "not among the pursuers"),
        (POLYGONS + 'file = "a.csv"', "just one of file, generator and family"),
        (POLYGONS + "scale = 2", "scale does not go with family"),
        (POLYGONS + "area = 50", "area needs vertices"),
        ((POLYGONS + "count = 60_000\n") * 2, "limit of 100,000 polygons"),
        ('[[polygons]]\ngenerator = "cmob"', "did you mean comb"),
        (POLYGONS + "[polygon_search]\nminutes = 1\nbudget = 5", "either a budget of rounds or minutes"),
        ("title = \u201cmine\u201d\n", "not valid TOML.*line 1.*straight quotes"),
        ('[[polygons]]\nfile = "C:\\Users\\a.csv"', "not valid TOML.*write a path with /"),
        ("seed =\xa01", "no-break spaces"),
        ("title = " + "[" * 5000, "nested too deeply"),
    ],
)
def test_a_mistake_is_named_in_one_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        load(tmp_path, text)
    assert "mine.toml" in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_generated_polygons_cover_every_size_and_seed(tmp_path):
    campaign = load(tmp_path, POLYGONS + "vertices = [8, 12]\narea = [100, 300]\ncount = 2\nfirst_seed = 7")
    polygons = [recipe.draw() for recipe in campaign.polygons[0].recipes(seed_offset=100)]
    found = [(len(polygon), round(polygon.area), polygon.name[-3:]) for polygon in polygons]
    assert found == [(n, area, seed) for n in (8, 12) for area in (100, 300) for seed in ("107", "108")]


@pytest.mark.slow
def test_each_pursuer_plays_the_files_and_generators_of_her_family(tmp_path, monkeypatch):
    (tmp_path / "maps").mkdir()
    for name, side in (("a", 3), ("b", 4)):
        (tmp_path / f"maps/{name}.txt").write_text(f"0 0\n{side} 0\n0 {side}\n")
    (tmp_path / "mine.toml").write_text(
        'pursuers = ["monotone", "scallop"]\nevaders = "greedy"\nbudget = 12_000\ncapture_radii = [1, 0.5]\n'
        '[[polygons]]\nfile = "maps/*.txt"\nscale = 2\n'
        '[[polygons]]\ngenerator = "comb"\nvertices = 8\n'
        '[[polygons]]\ngenerator = "scallop-jagged"\nfirst_seed = 3\n'
    )
    monkeypatch.chdir(tmp_path / "maps")  # files are relative to the campaign, not to the working folder
    summary = experiments.verify("../mine.toml", workers=0).summary
    played = {"monotone": ["a", "b", "comb-0-n8"], "scallop": ["a", "b", "scallop-jagged-3"]}
    assert [(game.pursuer, game.polygon, game.capture_radius) for game in summary.games] == [
        (pursuer, name, radius) for pursuer, names in played.items() for name in names for radius in (1, 0.5)
    ]
    assert [pursuer.polygons for pursuer in summary.pursuers] == [3, 3]
    assert summary.games[0].area == 18


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('pursuers = "scallop"\n' + POLYGONS, "scallop plays scallop polygons, and this campaign has none"),
        ('[[polygons]]\nfile = "missing.csv"', "cannot read .*missing.csv"),
        (POLYGONS + "vertices = 40\narea = 10", "40 vertices need a finite area of at least 80"),
        ("budget = 2\n" + POLYGONS + "count = 3", "less than one for each of 3 games"),
        ('enforce = "teritory"\n' + POLYGONS, "no claim 'teritory' to enforce"),
    ],
)
def test_a_campaign_that_cannot_run_is_refused_before_anything_is_written(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        experiments.verify(tmp_path / "mine.toml", out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("name", packaged_campaigns())
def test_a_packaged_campaign_loads_and_excuses_no_repaired_strategy(name):
    campaign, _ = load_campaign(name)
    assert all(table.recipes() for table in campaign.polygons)
    assert all(name.endswith("-literal") or name == "chaser" for name in campaign.expected_to_break)

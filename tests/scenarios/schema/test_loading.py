import codecs
import json
import re
import tomllib

import pytest

from scenarios import InputError, load, run
from scenarios.schema.catalogue import bundled

PLAIN = 'extends = "plant-1500"\ntitle = "Año"\n\n[stock]\na = 1.25\n'


@pytest.fixture
def saved(tmp_path):
    def save(text, name="mine.toml"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return save


def test_later_layers_override_earlier_ones(saved):
    scenario = load(saved(PLAIN), {"seed": 3, "harvesters.crew_size": 5})
    assert (scenario.seed, scenario.stock.a, scenario.harvesters.crew_size) == (3, 1.25, 5)
    assert (scenario.harvest.demand_t, scenario.aggregate.a) == (30_000, 1.215)
    assert (scenario.title, scenario.description) == ("Año", "")


def test_a_key_displaces_its_alternatives():
    assert load("plant-1500", {"harvest.shrub_t": 7}).harvest.demand_t == 7
    assert load("plant-1500", {"stock.initial_share": 0.5}).stock.initial_t is None


def test_another_part_drops_the_old_ones_keys():
    history = load("cedros-history", {"landscape.cell_km": 2, "harvesters.explore": 0.5})
    changes = {"harvest.rule": "quota", "harvest.rubber_t": 10, "landscape.kind": "uniform"}
    scenario = load(history, changes | {"harvesters.behaviour": "logit"})
    assert scenario.harvest.demand_t == 200
    assert scenario.landscape.cell_km == 2
    assert scenario.harvesters.max_take_kg == history.harvesters.max_take_kg
    assert list(scenario.harvesters.model_extra) == ["noise_kg"]


def test_sections_switch_on_and_off():
    assert load("plant-1500", {"ecology.weather": True}).ecology.weather.cv == 0.25
    assert load("drought", {"ecology.weather": False}).ecology.weather is None
    assert load("reserve", {"rules.reserve": None}).rules == {}


@pytest.mark.parametrize("loaded", [False, True])
def test_one_year_of_a_schedule_can_be_set(loaded):
    history = load("cedros-history") if loaded else "cedros-history"
    rubber_t = load(history, {"harvest.rubber_t.1910": 5}).harvest.rubber_t
    assert (rubber_t[1909], rubber_t[1910], len(rubber_t)) == (8438, 5, 41)


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + PLAIN.replace("\n", "\r\n").encode(),
        PLAIN.replace("\n", "\r\n").encode("utf-16"),
        codecs.BOM_UTF16_BE + PLAIN.encode("utf-16-be"),
        PLAIN.replace("\n", "\r").encode("cp1252"),
    ],
)
def test_files_saved_by_notepad(saved, data):
    assert load(saved(data)).to_table() == load(saved(PLAIN)).to_table()


def test_paths_are_relative_to_the_file_that_names_them(saved):
    saved("Año;Cosecha (kg)\n1981;1.500,5\n1982;0\n", "data/corte.csv")
    saved('[harvest]\nrule = "schedule"\nfile = "corte.csv"', "data/base.toml")
    scenario = load(saved("extends = 'data\\base.toml'"))
    assert scenario.harvest.shrub_t == pytest.approx({1981: 1.5005, 1982: 0})
    assert {path.name for path in scenario.origin.checksums} == {
        "corte.csv",
        "base.toml",
        "mine.toml",
    }


def test_tables_of_prices_and_observations(saved):
    saved("year,price (pesos/kg)\n1981,0.04\n1990,0.05\n", "price.csv")
    saved("year,stock (kt),daily take\n1985,400,\n1990,,250\n", "seen.csv")
    text = '[economics]\nfile = "price.csv"\n[observations]\nfile = "seen.csv"\nstock_at = "start"'
    scenario = load(saved(f'extends = "plant-1500"\n{text}'))
    assert scenario.economics.price_per_t == pytest.approx({1981: 40, 1990: 50})
    seen = [(point.quantity, point.year, point.value) for point in scenario.observed]
    assert seen == [("stock_start_t", 1985, 400_000), ("kg_per_worker_day", 1990, 250)]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("year,harvest\n1981,5\n1983,5\n", "1982 is missing"),
        ("year,shrub,rubber\n1981,50,5\n", "harvest.columns.shrub"),
        ("year,other\n1981,5\n", "harvest.columns.shrub"),
    ],
)
def test_unclear_schedules(saved, table, words):
    saved(table, "t.csv")
    with pytest.raises(InputError, match=rf"(?s)t\.csv.*{words}"):
        load(saved('[harvest]\nrule = "schedule"\nfile = "t.csv"'))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[stock]\nintial_t = 5", "stock.intial_t: unknown key. Did you mean 'initial_t'?"),
        ("[harvestors]", "Did you mean 'harvesters'?"),
        ("[harvesters]\nexplor = 1", "Did you mean 'explore'?"),
        ("[harvesters]\nnoise_kg = 1", "belongs to the behaviour 'logit'"),
        ('[harvesters]\nbehaviour = "randon"', "Did you mean 'random'?"),
        ("[harvesters]\nexplore = 2", "harvesters.explore: 2 is too large. It must be 1 or less."),
        ("[rules.reserv]", "Did you mean 'reserve'?"),
        ("[stock]\na = 0.2", "stock.a: 0.2 is too small. It must be 1 or more."),
        ("[stock]\na = nan", "stock.a: nan is not a finite number"),
        ("[economics]\nprice_per_t = nan", "economics.price_per_t"),
        ("[economics]\nprice_per_t = { 1981 = -1 }", "economics.price_per_t.1981"),
        ("[stock]\na = true", "stock.a: this is not a switch"),
        ("[harvesters]\ncrew_size = 2.5", "2.5 is not a whole number"),
        ("stock = 5", "stock: this is a section"),
        ("format = 2", "format = 2 is newer"),
        ("seed = 1\n[stock\n", "line 3"),
        ("[stock]\na = 1,25", "decimal point"),
        ('[stock.initial]\nfile = "C:\\Users\\map.tif"', "write / for each backslash"),
        ('[stock.initial]\nfile = "data\\new.tif"', "write / for each backslash"),
        ('[stock.initial]\nfile = "https://example.org/a.tif"', "not a local file"),
        ('[stock.initial]\nfile = "/vsicurl/a.tif"', "not a local file"),
        ('[stock.initial]\nfile = "absent.tif"', "there is no file"),
        ("end_year = 20000", "from 1 to 10,000 years"),
        ("[landscape]\ncell_km = 0.01", "the limit is 50,000,000"),
        ("[harvest]\nshrub_t = 1\nrubber_t = 1", "harvest.shrub_t and harvest.rubber_t"),
        ("end_year = 1980", "start_year and end_year"),
        ("[stock]\ninitial_t = 7e5", "stock.initial_t and landscape.capacity_t"),
        ('[harvest]\nrule = "open-access"', "harvest.rule and economics"),
        ('[harvest]\nrule = "control-rule"', "harvest.rule and survey"),
        ('[harvest]\nrule = "rotation"', "no rule says how much"),
        ("[rules.tax]", "rules.tax.rule and economics"),
        ('[rules.cap]\nrule = "effort"\nzone = "West"', "rules.cap.zone and zones"),
        ("[plants.a]\nlon = 5", "plants.a.lon and plants.a.lat"),
        ("[stock]\nshape = 3", "stock.growth and stock.shape"),
        (
            "[economics]\n[rules.open-access]\n[rules.tradable-quota]\nshrub_t = 5",
            "rules.tradable-quota.rule and rules.open-access.rule",
        ),
    ],
)
def test_bad_files_are_named_with_their_fault(saved, text, words):
    with pytest.raises(InputError, match=rf"(?s)mine\.toml: .*{re.escape(words)}"):
        load(saved(f'extends = "plant-1500"\n{text}'))


def test_a_fault_is_laid_at_the_file_that_holds_it(saved):
    saved(PLAIN.replace("1.25", "-1"), "base.toml")
    with pytest.raises(InputError, match=r"base\.toml: stock\.a"):
        load(saved('extends = "base.toml"\n[stock]\nseed_km = 3'), {"seed": 2})


def test_a_cycle_is_named(saved):
    saved('extends = "mine.toml"', "other.toml")
    with pytest.raises(InputError, match=r"cycle: .*mine.toml -> .*other.toml -> .*mine.toml"):
        load(saved('extends = "other.toml"'))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["cedros-histroy"], "Did you mean 'cedros-history'?"),
        (["well-mixed", "--set", "stock.b=1"], "stock.b: unknown key"),
        (["well-mixed", "--set", "stock.a=9"], "It must be 5 or less"),
        (["well-mixed", "--set", "stock.a=nan"], "not a finite number"),
        (["well-mixed", "--set", "stock.a=NaN"], "not a finite number"),
        (["well-mixed", "--set", "stock.a"], "section.key=value"),
        (["well-mixed", "--seed", "-1"], "seed: -1 is too small"),
    ],
)
def test_the_command_exits_with_2(guayule, tmp_path, arguments, words):
    done = guayule("run", *arguments, "--out", tmp_path / "out")
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr
    assert not (tmp_path / "out").exists()


def test_the_bundled_list(guayule):
    listed = json.loads(guayule("scenarios", "--json").stdout)
    assert len(listed) >= 12
    assert all(entry["description"].endswith("?") for entry in listed)
    assert "plant-5000" in guayule("scenarios").stdout


@pytest.mark.parametrize("name", bundled())
def test_every_bundled_scenario_runs_and_can_be_copied(guayule, tmp_path, name):
    assert guayule("new", tmp_path / "copy", "--from", name).returncode == 0
    original, copy = load(name), load(tmp_path / "copy.toml")
    assert copy.to_table() == original.to_table() | {"title": "copy", "description": ""}
    assert tomllib.loads((tmp_path / "copy.toml").read_text())["format"] == 1
    assert run(load(copy, {"end_year": copy.start_year + 1})).annual.harvest_t.min() > 0


def test_new_never_overwrites(guayule, saved):
    path = saved("my notes")
    assert guayule("new", path).returncode == 2
    assert path.read_text() == "my notes"

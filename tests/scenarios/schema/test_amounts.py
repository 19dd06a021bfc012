import re
import tomllib

import pytest

from scenarios import InputError, load
from scenarios.results.scenario_file import scenario_text
from scenarios.schema.sections import declaration

COUNTED = {"resource": {"name": "sea cucumber", "unit": "individuals", "t_per_unit": 0.0003}}


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("harvest.harvest_t", 100, 100),
        ("harvest.shrub_t", "300000 individuals", 90),
        ("harvest.harvest_t", "0.3 million individuals per year", 90),
        ("harvest.harvest_t", "2_000 lb", 0.90718474),
        ("harvesters.half_density_t_per_ha", "0.01 individuals/m²", 0.03),
        ("harvesters.half_density_t_per_ha", "500 kg per km2", 0.005),
        ("harvesters.max_take_kg", "800 individuals/day", 240),
        ("economics.price_per_t", "3 per individual", 10_000),
        ("economics.haul_per_t_km", "0.01 per kg per km", 10),
        ("economics.price_per_t", {"1": "2 per kg"}, {"1": 2000}),
    ],
)
def test_an_amount_may_carry_its_unit(small, key, typed, value):
    assert declaration(small(COUNTED | {key: typed}), key)[1] == pytest.approx(value)


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("harvest.harvest_t", "3 bushels"),
        ("harvest.harvest_t", "3 kg/ha"),
        ("harvest.harvest_t", "3 kg/day"),
        ("harvest.harvest_t", "3,000 kg"),
        ("harvest.harvest_t", "3 000 kg"),
        ("harvesters.half_density_t_per_ha", "3 kg"),
        ("economics.price_per_t", "3 kg"),
        ("resource", {"unit": "bushels", "t_per_unit": None}),
        ("resource", {"unit": "kg"}),
    ],
)
def test_a_unit_that_does_not_fit_is_refused_by_its_key(small, key, typed):
    with pytest.raises(InputError, match=re.escape(key)):
        load(small(COUNTED), {key: typed})


def test_a_count_follows_a_change_of_weight_and_is_stored_as_typed(small):
    scenario = small(COUNTED | {"harvest.harvest_t": "1000 individuals", "economics": True})
    assert load(scenario, {"resource.t_per_unit": 0.002}).harvest.harvest_t == 2
    text = scenario_text(scenario)
    assert '"1000 individuals"' in text and not re.search("shrub|rubber|pesos|plant", text)


def test_either_spelling_overrides_the_other_and_both_can_be_read():
    changes = {"markets.Parras.harvest_t": 7, "economics.plant_cost_per_t": 2}
    scenario = load("two-plants", changes | {"ecology.reseeding.harvest_t": 5})
    assert scenario.plants["Parras"].shrub_t == scenario.markets["Parras"].harvest_t == 7
    assert scenario.economics.market_cost_per_t == 2 and scenario.ecology.reseeding.shrub_t == 5
    assert load(scenario, {"plants.Parras.rubber_t": 1}).markets["Parras"].harvest_t is None
    stored = tomllib.loads(scenario_text(scenario))
    assert stored["harvest"]["rule"] == "plants" and stored["plants"]["Parras"]["shrub_t"] == 7


def test_a_file_may_not_give_both_spellings(tmp_path):
    (tmp_path / "both.toml").write_text("[harvest]\nshrub_t = 1\nharvest_t = 2")
    with pytest.raises(InputError, match=r"harvest\.shrub_t and harvest\.harvest_t"):
        load(tmp_path / "both.toml")

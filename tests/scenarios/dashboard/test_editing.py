import pytest
from hypothesis import given
from hypothesis import strategies as st

from abm.crews.behaviours import Behaviour
from abm.management.rules import HarvestRule
from landscapes.errors import InputError
from scenarios import load
from scenarios.dashboard.editing import as_text, differences, edit, from_text
from scenarios.schema.sections import declaration

RULE = ("harvest", "rule")
BUILT_IN = {n: rule for n, rule in HarvestRule.registry.items() if rule.__module__[:4] == "abm."}
AMOUNTS = [name for name, rule in BUILT_IN.items() if rule.sets_amount]


@pytest.mark.parametrize("first", AMOUNTS)
def test_every_rule_leads_to_every_other_and_back(small, first):
    chosen = edit(small, small, RULE, first)
    model = chosen.build()
    model.step()
    assert model.annual.harvest_t[0] > 0
    for second in AMOUNTS:
        assert edit(chosen, small, RULE, second).harvest.name == second
    assert edit(chosen, small, RULE, "quota").to_table() == small.to_table()


@pytest.mark.parametrize("name", [name for name in BUILT_IN if name not in AMOUNTS])
def test_a_limit_switches_on_and_off(small, name):
    limited = edit(small, small, ("rules", name), True)
    assert limited.rules[name].name == name
    assert f"rules.{name} on" in differences(limited, small)
    assert edit(limited, small, ("rules", name), False).to_table() == small.to_table()


def test_every_behaviour_can_be_chosen(small):
    scenario = small
    for name in Behaviour.registry:
        scenario = edit(scenario, small, ("harvesters", "behaviour"), name)
        assert scenario.harvesters.new_behaviour().name == name


@pytest.mark.parametrize("name", ["cedros-history", "two-plants", "open-access-tax"])
def test_a_rule_chosen_again_has_its_own_keys(name):
    original = load(name)
    other = edit(original, original, RULE, "share")
    assert edit(other, original, RULE, original.harvest.name).to_table() == original.to_table()


def test_a_growth_law_brings_and_drops_its_shape(small):
    shaped = edit(small, small, ("stock", "growth"), "pella-tomlinson")
    assert shaped.stock.shape == 2
    assert edit(shaped, small, ("stock", "growth"), "fox").stock.shape is None


def test_a_name_may_hold_a_dot(small):
    original = load(small, {"plants": {"St. Anne": {"x_km": 1, "y_km": 2}}})
    assert edit(original, original, RULE, "markets").plants["St. Anne"].shrub_t == 3000


def test_differences_name_what_was_set(small):
    assert differences(small, small) == []
    changed = load(small, {"seed": 2, "harvest.rubber_t": 100.5, "survey": True})
    assert sorted(differences(changed, small)) == [
        "harvest.rubber_t = 100.5",
        "seed = 2",
        "survey on",
    ]
    dated = load(small, {"harvest.end_year": 2003})
    assert differences(small, dated) == ["no harvest.end_year"]


amounts = st.floats(0, 1e15)


@given(amounts | st.dictionaries(st.integers(-99, 3000).map(str), amounts, min_size=1))
def test_what_a_field_shows_reads_back_the_same(value):
    key, _ = declaration(load("cedros-history"), "harvest.shrub_per_rubber")
    assert from_text(as_text(value), key) == value


@pytest.mark.parametrize("typed", ["1,500", "1 500", "nan", "-1", "true", "2001 = ", "1\nx = 2"])
def test_a_doubtful_number_is_refused(small, typed):
    key, _ = declaration(small, "harvest.shrub_t")
    with pytest.raises(InputError, match=r"harvest\.shrub_t"):
        edit(small, small, ("harvest", "shrub_t"), from_text(typed, key))

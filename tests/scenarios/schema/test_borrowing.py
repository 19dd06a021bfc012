import pytest

from scenarios import load, run
from scenarios.results.scenario_file import scenario_text
from scenarios.schema.borrowing import borrowed, unchosen
from scenarios.schema.sections import declaration

OWN = {"resource.name": "agave", "landscape.kind": "uniform", "landscape.capacity_t": 900_000}


def named(scenario):
    return {one.key: one.source for one in borrowed(scenario, scenario.landscape.build())}


@pytest.mark.parametrize(
    "changes",
    [
        {"economics": True, "harvesters.behaviour": "logit"},
        {"harvesters.free_travel": True, "harvesters.behaviour": "random", "stock.a": 1},
    ],
)
def test_no_value_that_is_left_off_the_list_moves_the_run(small, changes):
    scenario = small({"resource.name": "agave", "end_year": 3, "landscape.radius_km": 6} | changes)
    silent = set(unchosen(scenario)) - set(named(scenario))
    assert len(silent) > 1

    def outcome(keys):
        return run(load(scenario, keys), maps=False).annual.drop(columns="roughness")

    usual = outcome({})
    for key in silent - {"harvesters.acquaintances"}:  # unasked, they only use up random numbers
        _, value = declaration(scenario, key)
        other = "schaefer" if key == "stock.growth" else type(value)(0.7 * value)
        assert outcome({key: other}).equals(usual), key


def test_a_value_that_she_types_is_hers_even_if_it_equals_the_default(small):
    scenario = small({"resource.name": "agave"})
    assert named(scenario)["harvesters.crew_size"] == "default"
    assert "harvesters.trip_days" not in named(scenario)
    assert "harvesters.crew_size" not in named(load(scenario, {"harvesters.crew_size": 10}))


def test_what_is_inherited_is_named_and_no_longer_counts_as_fitted():
    scenario = load("plant-1500", OWN)
    inherited = {"stock.initial_t", "aggregate.a", "harvest.product_t", "start_year"}
    assert {named(scenario)[key] for key in inherited} == {"plant-1500"}
    assert scenario.fitted == () != load("plant-1500").fitted
    history = named(load("cedros-history", OWN))
    assert history["observations.points"] == history["harvest.product_t"] == "cedros-history"


def test_a_file_with_every_value_still_owns_up_until_one_is_changed(tmp_path, guayule):
    scenario, path = load("plant-1500", OWN), tmp_path / "stored.toml"
    path.write_text(scenario_text(scenario))
    assert named(load(path)).keys() == named(scenario).keys()
    path.write_text(path.read_text().replace("reach_km = 5.0", "reach_km = 2"))
    assert named(scenario).keys() - named(load(path)).keys() == {"harvesters.reach_km"}
    guayule("new", tmp_path / "listed", "--from", "plant-1500")
    listed = load(tmp_path / "listed", OWN)
    assert named(listed).keys() == named(scenario).keys() and not listed.fitted

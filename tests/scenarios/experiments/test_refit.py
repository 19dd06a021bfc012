import json

import pytest

from abm.aggregate import anderson
from scenarios import InputError, compare, load, msy, refit_aggregate
from scenarios.results.scenario_file import write_scenario

HARVEST_T = [2500] * 6 + [300] * 14


def recorded(small, quantity, a=1.3, capacity_t=20_000, changes=None):
    """A scenario whose record comes from Anderson's model with a known a and K."""
    end_t = anderson.trajectory(20_000, HARVEST_T, a, capacity_t)
    figures = end_t if quantity == "stock_end_t" else (end_t + [t / 2 for t in HARVEST_T]) / 40
    points = [{"quantity": quantity, "year": y, "value": figures[y - 1]} for y in (2, 6, 9, 20)]
    schedule = {"rule": "schedule", "harvest_t": dict(enumerate(HARVEST_T, 1))}
    keys = {"harvest": schedule, "observations.points": points, "stock.initial_t": 20_000}
    return small(keys | (changes or {}), mixed=True)


@pytest.mark.parametrize("quantity", ["stock_end_t", "kg_per_worker_day"])
def test_a_known_growth_factor_is_found(small, quantity):
    found = refit_aggregate(recorded(small, quantity))
    assert found.aggregate.a == pytest.approx(1.3, abs=1e-3)
    assert (found.aggregate.capacity_t, found.fitted) == (None, ("aggregate.a",))


def test_capacity_is_fitted_if_the_spatial_model_s_was(small):
    fitted = {"fitted": ["landscape.capacity_t"]}
    found = refit_aggregate(recorded(small, "stock_end_t", 1.25, 26_000, fitted)).aggregate
    assert (found.a, found.capacity_t) == pytest.approx((1.25, 26_000), rel=1e-3)


def test_a_future_takes_the_record_of_the_file_that_it_extends():
    found = refit_aggregate(load("plant-1500", {"landscape.cell_km": 2}))
    assert found.start_year == 1981
    # What `guayule fit` finds for examples/cedros-inventories.csv, by other code.
    assert found.aggregate.a == pytest.approx(1.1739, abs=2e-4)


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        (
            "cedros-history",
            {"observations.points": [{"quantity": "kg_per_worker_day", "year": 1910, "value": 5}]},
            "too few",
        ),
        ("plant-1500", {"landscape.capacity_t": 900_000}, "holds 606,000 t"),
    ],
)
def test_a_record_that_cannot_serve_is_refused(name, changes, cause):
    with pytest.raises(InputError, match=cause):
        refit_aggregate(load(name, changes))


def test_no_record_and_one_that_no_growth_explains_are_refused(small):
    with pytest.raises(InputError, match="nothing to fit"):
        refit_aggregate(small())
    with pytest.raises(InputError, match="do not fix"):
        refit_aggregate(recorded(small, "stock_end_t", a=1.0))


def test_results_say_which_aggregate_model_they_show(small):
    given = recorded(small, "stock_end_t", changes={"fitted": ["stock.a"], "aggregate.a": 1.5})
    both = {"given": given, "refitted": refit_aggregate(given)}
    before, after = (msy(one, horizon=10, replicates=1, workers=1) for one in both.values())
    assert "Add --refit" in str(before)
    assert "refitted to the record, gives" in str(after)
    assert after.summary["aggregate_msy_t"] == pytest.approx(anderson.msy(1.3, 20_000).exact, 1e-3)
    shown = compare(both, replicates=1, workers=1).summary["aggregate"]
    assert [(round(one["a"], 2), one["refitted"]) for one in shown] == [(1.5, False), (1.3, True)]


def test_a_refitted_run_keeps_its_aggregate_model(guayule, small, tmp_path):
    write_scenario(recorded(small, "stock_end_t"), tmp_path)
    flags = "--refit", "--no-figures", "--json", "--out", tmp_path / "out"
    line = json.loads(guayule("run", tmp_path / "scenario.toml", *flags).stdout)["aggregate"]
    assert (round(line["a"], 2), line["refitted"]) == (1.3, True)
    assert load(tmp_path / "out").aggregate_is_fitted

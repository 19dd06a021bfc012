import re

import pytest

from scenarios import load, msy, run, sweep
from scenarios.reports.cautions import Cautions

GINSENG = {"resource": {"name": "ginseng", "unit": "kg"}, "end_year": 2, "landscape.radius_km": 6}
SPARSE = {"landscape.capacity_t": 1, "harvest.harvest_t": "50 kg"}
MONEY = {"economics.price_per_t": 1, "harvest": {"rule": "open-access"}}
FAR = {"markets.far": {"x_km": 840, "y_km": 0}}


def said(scenario):
    result = run(scenario, maps=False)
    return result.summary["total_harvest_t"], "\n".join(Cautions.of_run(result).lines())


@pytest.mark.parametrize(
    ("changes", "words", "cure"),
    [
        (SPARSE, "too sparse", {"harvesters.half_density_t_per_ha": "1 kg/ha"}),
        (FAR | {"harvesters.half_haul_km": 1}, "too far", {"harvesters.half_haul_km": 300}),
        ({"stock.initial_share": 0}, "no ginseng", {"stock.initial_share": 1}),
        ({"rules.reserve.share": 1}, "[rules.reserve]", {"rules.reserve.share": 0.5}),
        ({"rules.least-density.t_per_ha": 500}, "least density", {"rules.least-density": False}),
        ({"harvest.start_year": 5}, "no harvest is asked", {"harvest.start_year": 2}),
        ({"markets.late.start_year": 5}, "no market buys", {"markets.late.start_year": 2}),
        (MONEY, "pays a day's wage", {"economics.price_per_t": 100}),
    ],
)
def test_an_idle_run_names_the_cause_whose_removal_ends_it(small, changes, words, cure):
    idle = small(GINSENG | changes)
    harvest_t, text = said(idle)
    assert harvest_t == 0 and words in text.partition("\n")[0] and "may come from" not in text
    harvest_t, text = said(load(idle, cure))
    assert harvest_t > 0 and "Crews take" not in text


def test_a_far_market_draws_a_warning(small):
    assert "'far' lies 83" in said(small(GINSENG | FAR))[1]
    assert "lies" not in said(small(GINSENG | FAR | {"markets.far": {"x_km": 30, "y_km": 0}}))[1]


def test_an_experiment_warns_too_but_not_of_the_keys_that_it_varies(small):
    found = sweep(small(GINSENG | SPARSE), {"stock.a": [1.1]}, workers=1)
    idle, borrowed = found.summary["warnings"]
    assert "too sparse" in idle and "harvesters.reach_km" in borrowed and "stock.a" not in borrowed


def test_the_sustainable_yield_owns_up_to_inherited_values():
    own = {"resource.name": "agave", "landscape.kind": "uniform", "landscape.capacity_t": 400}
    scenario = load("plant-1500", own | {"stock.initial_share": 1, "harvesters.trip_days": 20})
    text = msy(scenario, horizon=12, replicates=2, workers=1).summary["warnings"][-1]
    assert "aggregate.a = 1.215" in text and not re.search("trip_days|end_year|product_t", text)


def test_cedros_borrows_nothing():
    assert said(load("plant-1500", {"end_year": 1981}))[1] == ""

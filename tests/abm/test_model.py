import gc
import weakref

import mesa
import pandas as pd
import pytest

from abm import Harvester, HarvestModel
from scenarios import run


def test_it_is_a_mesa_model_of_mesa_agents(small):
    model = small({"harvest.shrub_t": 5000}).build()
    model.step()
    model.step()
    assert isinstance(model, HarvestModel)
    assert isinstance(model, mesa.Model)
    assert model.datacollector.get_model_vars_dataframe().year.tolist() == [1, 2]
    crews = list(model.agents)
    assert len({crew.unique_id for crew in crews}) == len(crews) > 3
    for crew in crews:
        assert isinstance(crew, Harvester)
        assert isinstance(crew, mesa.Agent)
        assert crew.size == 10
        assert crew.best_kg >= crew.last_kg > 0
        assert len(crew.acquaintances) == 3
    assert 0 < len(model.agents.select(lambda crew: crew.working)) <= len(crews)


def test_stepping_gives_the_run_and_stops_at_its_end(small):
    model = small().build()
    for _ in range(25):
        model.step()
    assert not model.running
    pd.testing.assert_frame_equal(model.annual, run(small()).annual, check_exact=True)


def test_another_seed_gives_other_numbers(small):
    assert not run(small()).annual.equals(run(small({"seed": 2})).annual)


def test_a_dropped_model_is_freed(small):
    model = small().build()
    model.step()
    reference = weakref.ref(model)
    del model
    gc.collect()
    assert reference() is None


def test_runs_leave_no_agents_even_before_a_collection(small):
    def agents():
        return sum(type(thing) is Harvester for thing in gc.get_objects())

    scenario = small({"end_year": 2, "economics": True})
    gc.collect()
    gc.disable()
    try:
        before = agents()
        results = [run(scenario) for _ in range(20)]
        assert agents() == before
    finally:
        gc.enable()
    assert results[-1].annual.crews.min() > 0


def test_too_few_workers_leave_a_shortfall(small):
    year = run(small({"harvest.shrub_t": 10_000, "harvesters.max_workers": 20})).annual.iloc[0]
    assert year.worker_days == pytest.approx(20 * 180)
    assert year.shortfall_t == pytest.approx(10_000 - year.harvest_t)
    assert year.shortfall_t > 5000

import copy
import pickle

import mesa
import pandas as pd
import pytest
import xarray as xr

from scenarios import InputError, Simulation, load, run

EVERYTHING = {
    "end_year": 6,
    "ecology.weather": True,
    "economics": True,
    "survey": True,
    "rules.rotation": True,
}


def stepped(model, years):
    for _ in range(years):
        model.step()
    return model


def assert_same(result, other):
    for table in ("annual", "markets", "crews"):
        pd.testing.assert_frame_equal(getattr(result, table), getattr(other, table))
    xr.testing.assert_identical(result.harvest, other.harvest)


def test_a_result_so_far_is_that_of_a_shorter_run_and_stays_so(small, tmp_path):
    model = small(EVERYTHING).build()
    with pytest.raises(InputError, match="step"):
        model.result()
    early = stepped(model, 3).result()
    assert_same(stepped(model, 9).result(), run(small(EVERYTHING)))
    early.save(tmp_path, figures=False)
    assert_same(early, run(load(tmp_path)))
    assert early.history.harvest_t.sum() == pytest.approx(early.annual.harvest_t.sum())


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))]
)
@pytest.mark.parametrize("build", [Simulation, Simulation.of])
def test_a_copy_steps_on_alone_to_the_same_end(small, duplicate, build):
    model = stepped(build(small(EVERYTHING)), 2)
    twin = stepped(duplicate(model), 4)
    assert (model.year, model.steps, twin.steps) == (3, 2, 6)
    assert all(crew.model is twin for crew in twin.agents)
    assert_same(twin.result(), stepped(model, 4).result())


def test_a_branch_keeps_the_past_and_can_be_run_again(small):
    model = stepped(small({"end_year": 6, "rules.reserve.share": 0.2}).build(), 2)
    first = stepped(model.branch({"harvest.shrub_t": 100, "rules.reserve": False}), 2)
    result = stepped(first.branch({"harvest.shrub_t": 900}), 2).result()
    assert result.annual.harvest_t.tolist() == [700, 700, 100, 100, 900, 900]
    assert result.history.closed.any(axis=1).tolist() == [True] * 2 + [False] * 4
    assert_same(result, run(result.scenario))
    assert model.year == 3
    with pytest.raises(InputError, match=r"stock\.a does not give the same years before 3"):
        model.branch({"stock.a": 1.5})


def test_mesas_reset_gives_the_same_scenario_afresh(small):
    model = stepped(small().build(), 2)
    mesas_own = {"scenario": model.scenario} if hasattr(model, "scenario") else {}
    for one in (model, pickle.loads(pickle.dumps(model))):
        again = one.__class__(**mesas_own)  # as SolaraViz does, with its model_params
        assert stepped(again, 2).annual.equals(model.annual)
    assert stepped(model.__class__(**{"harvest.shrub_t": 5}), 1).annual.harvest_t[0] == 5


def test_mesas_batch_run(small):
    parameters = {"setup": [small({"end_year": 2})], "harvest.shrub_t": [100, 200], "seed": [1, 2]}
    rows = pd.DataFrame(mesa.batch_run(Simulation, parameters, display_progress=False))
    assert rows.harvest_t.tolist() == [100, 100, 200, 200]
    assert rows.year.eq(2).all() and rows.worker_days.nunique() == 4


def test_mesa_collects_the_crews_as_the_result_lists_them(small):
    model = stepped(small().build(), 1)
    columns = ["x_km", "y_km", "harvest_t"]
    collector = mesa.DataCollector(agent_reporters={name: name for name in columns})
    collector.collect(model)
    collected = collector.get_agent_vars_dataframe().droplevel("Step")
    crews = model.result().crews.set_index("crew")
    assert (collected.loc[crews.index].values == crews[columns].values).all()
    assert crews.harvest_t.sum() == pytest.approx(700)

import numpy as np
import pandas as pd
import pytest

from abm.management.rules import HarvestRule
from scenarios import load, run
from scenarios.dashboard.charts import Charts
from scenarios.dashboard.editing import edit
from scenarios.dashboard.live import LiveRun
from scenarios.dashboard.stand_map import LAYERS, StandMap, layer_values

PLUGIN = """
from abm import HarvestRule
from landscapes.parameters import parameter

class Faulty(HarvestRule):
    name = "faulty-in-2002"
    share: float = parameter(..., "It has no default.", gt=0, le=0.2)

    def apply(self, plan):
        plan.limit_harvest(self.share * plan.stock_t / (2002 - plan.year))
"""


def played(scenario, years):
    live = LiveRun(lambda: scenario)
    for _ in range(years):
        live.step()
    return live


def test_it_gives_the_numbers_of_a_run_and_stops_at_the_end(small):
    scenario = load(small, {"rules.rotation": True})
    live = played(scenario, 8)
    assert not live.running
    pd.testing.assert_frame_equal(live.frame.so_far.annual, run(scenario).annual)


def test_a_frame_does_not_change_when_the_model_steps_on(small):
    live = played(small, 1)
    frame = live.frame
    live.step()
    year, area_ha = frame.so_far.annual.iloc[-1], frame.so_far.landscape.ground.area_ha
    assert str(frame.moment) == "End of 2001"
    assert layer_values(frame, "Stock") @ area_ha == pytest.approx(year.stock_end_t)
    assert layer_values(frame, "Effort") @ area_ha == pytest.approx(year.worker_days)
    assert 0 < frame.crews.sum() <= year.crews


def test_a_year_without_work_has_no_camps(small):
    assert not played(load(small, {"harvest.end_year": 2001}), 2).frame.crews.size


def test_a_reserve_shows_before_the_first_step(small):
    scenario = load(small, {"rules.reserve.share": 0.3})
    closed = played(scenario, 0).frame.closed
    assert closed.any()
    assert np.array_equal(closed, played(scenario, 1).frame.closed)


def test_a_warning_is_kept_for_the_page(small):
    scenario = load(small, {"harvest": {"rule": "schedule", "shrub_t": {1900: 5}}})
    assert "asks for no harvest" in played(scenario, 0).notes[0]


def test_a_plugin_can_be_chosen_and_its_fault_is_told(small, tmp_path, monkeypatch):
    monkeypatch.setattr(HarvestRule, "registry", dict(HarvestRule.registry))
    (tmp_path / "mine.py").write_text(PLUGIN)
    scenario = load(small, plugins=[tmp_path / "mine.py"])
    live = played(edit(scenario, scenario, ("harvest", "rule"), "faulty-in-2002"), 3)
    assert "mine.py, line 10: ZeroDivisionError" in live.failure
    assert (live.running, str(live.frame.moment)) == (False, "End of 2001")


@pytest.mark.parametrize("layer", LAYERS)
def test_a_kept_map_draws_what_a_new_one_would(small, layer):
    live = played(load(small, {"rules.rotation": True}), 1)
    kept = StandMap(live.frame, layer)
    before = kept.show(live.frame)
    live.step()
    assert before != kept.show(live.frame) == StandMap(live.frame, layer).show(live.frame)
    assert "Synthetic stands" in [text.get_text() for text in kept.ax.texts]


def test_the_charts_grow_to_hold_their_lines(small):
    live = played(load(small, {"harvest": {"rule": "share", "share": 0.5}}), 0)
    charts = Charts(live.frame, None)
    charts.show(live.frame)
    live.step()
    charts.show(live.frame)
    year = live.frame.so_far.annual.iloc[0]
    assert charts.axes[1].get_ylim()[1] > year.kg_per_worker_day
    assert charts.axes[2].get_ylim()[1] > year.harvest_t + year.shortfall_t > 19_000

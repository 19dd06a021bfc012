"""More crews than one band: each must get its share, wherever its camp lies."""

import numpy as np
import pytest

from abm.crews.days import CROWD

DAYS = 30
ONE_TRIP = {
    "end_year": 1,
    "landscape.capacity_t": 2e6,
    "harvesters.crew_size": 1,
    "harvesters.max_workers": 2 * CROWD + 500,
    "harvesters.trips_per_year": 1,
    "harvesters.take_form": "linear",
    "harvesters.max_take_kg": 1000,
    "harvesters.half_density_t_per_ha": 1,
}


@pytest.fixture(autouse=True)
def hire_once(monkeypatch):
    monkeypatch.setattr("abm.season.LEAST_SPELLS", 1)


def days_worked(model):
    model.step()
    days = model.workforce.state.worker_days[model.workforce.hired]
    assert days.size > 2 * CROWD
    return days


def test_every_band_works_the_whole_trip(small):
    model = small(ONE_TRIP | {"harvest.shrub_t": 1e9}, mixed=True).build()
    days = days_worked(model)
    np.testing.assert_allclose(days, DAYS)
    # A linear take leaves exp(-qE) of the stock, and a worker takes 1 t a day of the full 2 Mt.
    assert model.stands.total_t == pytest.approx(2e6 * np.exp(-days.sum() / 2e6), rel=1e-3)


def test_a_quota_that_runs_out_stops_all_crews_on_one_day(small):
    model = small(ONE_TRIP | {"harvest.shrub_t": 200_000}, mixed=True).build()
    days = days_worked(model)
    assert model.annual.harvest_t[0] == 200_000
    assert days.max() < DAYS - 5
    assert np.ptp(days) <= 1 + 1e-9


def test_effort_that_runs_out_stops_all_crews_on_one_day(small):
    effort = (2 * CROWD + 0.5) * DAYS  # the last crew hired is half a crew too many
    rule = {"harvest": {"rule": "effort", "worker_days": effort}}
    days = days_worked(small(ONE_TRIP | rule).build())
    assert days.sum() == pytest.approx(effort)
    assert np.ptp(days) <= 1 + 1e-9

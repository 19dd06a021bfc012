"""Learned crews, against the logit's closed form."""

import pickle

import numpy as np
import pandas as pd
import pytest

from abm.crews.learning.nearby import Nearby
from scenarios import InputError

LEARNED = {"harvesters.behaviour": "learned", "harvesters.reach_km": 0.5, "harvesters.crew_size": 1}


def test_harvest_follows_the_logit_on_open_ground_however_slow_the_haul(zoned):
    keys = {
        "harvesters.coefficients": {"haul_km": -0.1},
        "harvesters.home_markets": {"Oeste": 1},
        "harvesters.half_haul_km": 10,
        "harvesters.trip_days": 1,
        "harvest.harvest_t": 1500,
        "rules.reserve.zone": "007",
    }
    model = zoned(LEARNED | keys).build()
    model.step()
    ground, zones = model.landscape.ground, model.zones
    weights = zones.sum(np.exp(-0.1 * np.hypot(ground.x_km, ground.y_km - 3))) * [1, 0, 1]
    shares = zones.sum(model.stands.harvest_t) / 1500
    assert shares[1] == 0
    assert shares == pytest.approx(weights / weights.sum(), abs=0.015)


def test_crews_follow_a_samples_work_and_can_be_pickled(zoned, tmp_path):
    (tmp_path / "r.csv").write_text("date,x_km,y_km\n2001-12-30,24.5,3.5\n")
    keys = {
        "records": {"file": tmp_path / "r.csv", "sample": True},
        "harvesters.coefficients": {"recent_near": 2, "habit_near": 0.5},
        "harvesters.updates": "trip",
        "harvesters.shares_of": "trips",
        "harvest.harvest_t": 200,
    }
    model = zoned(LEARNED | keys).build()
    model.step()
    copy = pickle.loads(pickle.dumps(model))
    for each in (model, copy):
        each.step()
    assert model.zones.sum(model.stands.harvest_t)[2] > 190
    pd.testing.assert_frame_equal(model.annual, copy.annual, check_exact=True)


def test_nearby_is_a_gaussian_that_does_not_wrap_round(zoned):
    landscape = zoned().landscape.build()
    ground, work = landscape.ground, np.eye(180)[0]
    away_km = np.hypot(ground.x_km - ground.x_km[0], ground.y_km - ground.y_km[0])
    for sums, km in zip(Nearby(landscape, [1, 4]).sums(work), [1, 4], strict=True):
        assert sums == pytest.approx(np.exp(-((away_km / km) ** 2) / 2), abs=1e-5)


def test_an_unknown_term_is_refused(zoned):
    with pytest.raises(InputError, match=r"no term 'fulness'\. Did you mean 'fullness'"):
        zoned(LEARNED | {"harvesters.coefficients.fulness": 1}).build()

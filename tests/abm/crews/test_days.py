"""Single rules of the working day, against arithmetic."""

import numpy as np
import pytest

from abm import Behaviour
from scenarios import InputError

# Identical stands at 2 t/ha, where a worker takes 600 kg a day before hauling.
PLAIN = {
    "landscape": {"kind": "uniform", "capacity_t": 20_000},
    "harvesters.max_take_kg": 900,
    "end_year": 1,
}


@pytest.mark.parametrize(("least_kg", "harvest_t"), [(140, 5), (160, 0)])
def test_a_crew_counts_the_haul_before_it_gives_up(annual, least_kg, harvest_t):
    far = {"markets.far": {"x_km": 900, "y_km": 0}}  # which leaves a quarter of the take
    changes = PLAIN | far | {"harvest.harvest_t": 5, "harvesters.least_take_kg": least_kg}
    assert annual(changes).harvest_t[1] == harvest_t


@pytest.mark.parametrize(("trips", "days"), [(1, 120), (2, 120), (4, 60), (24, 10)])
def test_a_closure_takes_its_share_of_the_days_and_a_quota_is_still_met(annual, trips, days):
    changes = {"harvesters.trips_per_year": trips, "harvesters.trip_days": days, "end_year": 3}
    changes |= {"rules.closed-season.months": [6, 7, 8, 9]}
    effort = {"harvest": {"rule": "effort", "worker_days": 900}}
    np.testing.assert_allclose(annual(changes | effort).worker_days, 600)
    assert annual(changes).harvest_t.tolist() == [700] * 3


def test_long_trips_need_about_the_same_work(annual):
    def worker_days(trips):
        changes = {"harvesters.trips_per_year": trips, "harvesters.trip_days": 240 // trips}
        return annual(changes | {"harvesters.crew_size": 2}).worker_days.sum()

    assert worker_days(1) == pytest.approx(worker_days(12), rel=0.08)


def test_those_who_break_the_rules_work_closed_ground_and_below_the_floor(finished):
    rules = {"rules.reserve.share": 0.5, "rules.least-density.t_per_ha": 1.5, "end_year": 6}
    rules |= {"harvest.harvest_t": 2000}

    def broken(breaks_rules):
        some = {"harvesters.mix.some": {"share": 0.2, "breaks_rules": breaks_rules}}
        stands = finished(rules | some).stands
        worked = stands.harvest_t > 0
        thin = stands.stock_t < 1.499 * stands.ground.area_ha
        return (worked & stands.closed).any(), (worked & thin).any()

    assert broken(False) == (False, False)
    assert broken(True) == (True, True)


def test_a_plugin_reads_expected_earnings(small, monkeypatch):
    monkeypatch.setattr(Behaviour, "registry", dict(Behaviour.registry))
    seen = []

    class Reckoner(Behaviour):
        name = "reckoner"

        def choose_camp(self, crew, camps):
            seen.append((camps.expected_earnings, np.hypot(camps.x_km, camps.y_km)))
            return camps.open[camps.expected_earnings[camps.open].argmax()]

    changes = PLAIN | {"harvesters.behaviour": "reckoner"}
    money = {"price_per_t": 40, "haul_per_t_km": 2, "market_cost_per_t": 3}
    small(changes | {"economics": money, "rules.tax.per_t": 5}).build().step()
    earnings, km = seen[0]
    np.testing.assert_allclose(earnings, 0.6 / (1 + km / 300) * (40 - 3 - 5 - 2 * km))
    with pytest.raises(InputError, match=r"needs an \[economics\]"):
        small(changes).build().step()

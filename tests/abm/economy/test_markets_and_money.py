import numpy as np
import pytest

from abm.economy.accounts import gini


def test_a_quota_has_a_price_only_while_it_is_scarce(annual):
    def price(shrub_t):
        rule = {"rule": "tradable-quota", "shrub_t": shrub_t, "holders": 5}
        return annual({"harvest": rule, "economics": True, "end_year": 2}).quota_price_per_t[2]

    assert price(300) > 20
    assert price(1e5) == 0


def test_each_plant_gets_its_own_demand_in_its_own_years(finished):
    plants = {
        "old": {"shrub_t": 300},
        "new": {"rubber_t": 10, "x_km": 90, "y_km": 0, "start_year": 3},
    }
    model = finished({"harvest.rule": "plants", "plants": plants, "end_year": 4})
    last = model.by_market.query("year == 4")
    assert model.annual.harvest_t.tolist() == [300, 300, 500, 500]
    assert last.market.tolist() == ["new", "old"]
    assert last.harvest_t.tolist() == pytest.approx([200, 300])
    assert last.haul_km.iloc[0] > 72 > 18 > last.haul_km.iloc[1]


def test_there_is_no_demand_while_no_plant_is_open(annual):
    years = annual({"plants.late.start_year": 3, "end_year": 3})
    assert years.harvest_t.tolist() == [0, 0, 700]
    assert years.shortfall_t.sum() == 0


def test_a_second_plant_shortens_the_haul(annual):
    far = {"plants.far": {"x_km": 100, "y_km": 0}}
    haul_km = annual(far | {"plants.near.start_year": 11}).haul_km
    assert haul_km[:10].min() > 80 > 18 > haul_km[10:].max()


def test_money_adds_up(finished):
    money = {
        "price_per_t": {1: 30, 3: 50},
        "wage_per_day": 4,
        "haul_per_t_km": 0.2,
        "plant_cost_per_t": 3,
        "plant_cost_per_year": 1000,
        "discount_rate": 0.1,
    }
    model = finished({"economics": money, "rules.tax.per_t": 2, "end_year": 4})
    years = model.annual
    gathering = 4 * years.worker_days + 0.2 * 700 * years.haul_km
    profit = 700 * (np.array([30, 30, 50, 50]) - 3 - 2) - gathering - 1000
    np.testing.assert_allclose(years.gathering_cost_per_t, gathering / 700)
    np.testing.assert_allclose(years.profit, profit)
    np.testing.assert_allclose(years.revenue - years.cost - years.tax, profit)
    np.testing.assert_allclose(years.discounted_profit, profit / 1.1 ** np.arange(4))
    earned = (profit + 1000 + 4 * years.worker_days).sum()
    assert sum(crew.earnings for crew in model.agents) == pytest.approx(earned)


def test_leases_only_move_money_between_crews(finished):
    rule = {"rule": "tradable-quota", "shrub_t": 700, "holders": 20}
    model = finished({"harvest": rule, "economics": True, "end_year": 5})
    earnings = [crew.earnings for crew in model.agents]
    years = model.annual
    assert len(earnings) == 20
    assert min(earnings) > 0
    assert sum(earnings) == pytest.approx(years.earnings_per_worker_day @ years.worker_days)


def test_gini_is_half_the_relative_mean_difference():
    values = np.array([1.0, 7, 2, 2, 30])
    assert gini(values) == pytest.approx(
        np.abs(values - values[:, None]).mean() / values.mean() / 2
    )


def test_each_open_market_has_its_fixed_cost(annual):
    markets = {"a": {}, "b": {"x_km": 9, "y_km": 0}, "c": {"x_km": 0, "y_km": 9, "start_year": 2}}
    money = {"wage_per_day": 0, "haul_per_t_km": 0, "market_cost_per_year": 100}
    years = annual({"markets": markets, "economics": money, "end_year": 2})
    assert years.cost.tolist() == [200, 300]


def test_a_dearer_haul_is_a_shorter_one(annual):
    def haul_km(cost):
        changes = {"harvest.harvest_t": 200, "harvesters.crew_size": 2}
        return annual(changes | {"economics.haul_per_t_km": cost}).haul_km.mean()

    assert haul_km(2) < 0.8 * haul_km(0)


def test_the_haul_is_that_of_the_stands_that_were_thinned(finished):
    model = finished({"economics.haul_per_t_km": 1, "end_year": 2})
    haul_km = np.average(model.haul_km, weights=model.stands.harvest_t)
    assert model.annual.haul_km[1] == pytest.approx(haul_km)

"""On identical stands with free travel, the crews must recover the aggregate theory.

A year is growth by equation 3 and then harvest. With a take that is linear in density, effort E
leaves exp(-qE) of the stock, where q is a worker-day's take for each tonne of stock.
"""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from scenarios import load, run

A, K, AREA_HA = 1.2124, 20_000, 10_000
MSY = K * (math.sqrt(A) - 1) / (math.sqrt(A) + 1)
LINEAR = {
    "harvesters.take_form": "linear",
    "harvesters.max_take_kg": 1000,
    "harvesters.half_density_t_per_ha": 1,
}
Q = 1.0 / (2 * 1 * AREA_HA)


def grown(stock, a=A, capacity=K):
    return a * stock / (1 + (a - 1) * stock / capacity)


def settled(survival):
    """The year-end stock at which growth just makes up for losing 1 - survival of it."""
    return K * (A * survival - 1) / (A - 1)


@pytest.fixture
def final(small):
    def last_year(changes, years=150):
        return run(small(changes | {"end_year": years}, mixed=True), maps=False).annual.iloc[-1]

    return last_year


@pytest.mark.parametrize("a", [1.2124, 1.25, 1.4])
def test_well_mixed_follows_equation_4(a):
    annual = run(load("well-mixed", {"stock.a": a}), maps=False).annual
    stock, expected = 500_000, []
    for harvest in annual.harvest_t:
        expected.append(stock := grown(stock, a, 606_000) - harvest)
    assert annual.harvest_t.sum() == pytest.approx(1_354_160)
    assert annual.worker_days.sum() > 1e6
    np.testing.assert_allclose(annual.stock_end_t, expected, rtol=0.01)
    np.testing.assert_allclose(annual.aggregate_stock_end_t, expected, rtol=1e-9)


@pytest.mark.parametrize("worker_days", [800, 2000])
def test_constant_effort(final, worker_days):
    year = final(LINEAR | {"harvest.rule": "effort", "harvest.worker_days": worker_days})
    assert year.worker_days == pytest.approx(worker_days)
    assert year.stock_end_t == pytest.approx(settled(math.exp(-Q * worker_days)), rel=0.005)


def test_constant_quota(final):
    upper = brentq(lambda s: grown(s) - s - 0.8 * MSY, K / 2, K)
    assert final({"harvest.shrub_t": 0.8 * MSY}).stock_end_t == pytest.approx(upper, rel=0.005)


def test_collapse_above_the_msy_and_none_below(final):
    assert final({"harvest.shrub_t": 0.98 * MSY}, 300).shortfall_t == 0
    collapsed = final({"harvest.shrub_t": 1.02 * MSY}, 300)
    assert collapsed.shortfall_t > 0.9 * MSY
    assert collapsed.stock_end_t < 0.01 * K


def test_a_share_of_the_stock(final):
    year = final({"harvest.rule": "share", "harvest.share": 0.09})
    assert year.stock_end_t == pytest.approx(settled(0.91), rel=0.005)


def test_an_escapement_floor(final):
    year = final({"harvest.rule": "escapement", "harvest.floor_share": 0.4}, 10)
    assert year.stock_end_t == pytest.approx(0.4 * K)
    assert year.harvest_t == pytest.approx(grown(0.4 * K) - 0.4 * K, rel=0.005)


@pytest.mark.parametrize("tax", [0, 5])
def test_open_access_ends_where_profit_is_zero(final, tax):
    price, wage = 20, 5

    def profit(effort):
        survival = math.exp(-Q * effort)
        return (price - tax) * settled(survival) * (1 / survival - 1) - wage * effort

    effort = brentq(profit, 1, math.log(A) / Q)
    money = {"economics": {"price_per_t": price, "wage_per_day": wage}, "rules.tax.per_t": tax}
    year = final(
        LINEAR | money | {"harvest": {"rule": "open-access", "initial_worker_days": 1000}}, 300
    )
    assert year.stock_end_t == pytest.approx(settled(math.exp(-Q * effort)), rel=0.01)
    assert abs(year.profit) < 0.01 * year.revenue


def test_the_quota_price_is_the_margin_on_a_tonne(final):
    changes = {"harvest": {"rule": "tradable-quota", "shrub_t": 700, "holders": 30}}
    year = final(changes | {"economics": {"price_per_t": 40, "wage_per_day": 5}}, 30)
    assert year.quota_price_per_t == pytest.approx(40 - 5000 / year.kg_per_worker_day, rel=0.01)


def test_the_allee_threshold(final):
    allee = {"ecology.allee.threshold_share": 0.2, "harvest.shrub_t": 0}
    assert final(allee | {"stock.initial_share": 0.197}, 200).stock_end_t < 0.001 * K
    assert final(allee | {"stock.initial_share": 0.203}, 200).stock_end_t > 0.99 * K


def test_the_level_that_reseeding_holds(final):
    quota, seed_t = 1.1 * MSY, 1500

    def cycle(stock):
        for year in range(5):
            stock = grown(stock) + seed_t * (year == 0) - quota
        return stock

    level = brentq(lambda stock: cycle(stock) - stock, K / 2, K)
    year = final(
        {"harvest.shrub_t": quota, "ecology.reseeding": {"shrub_t": seed_t, "every_years": 5}}
    )
    assert year.stock_end_t == pytest.approx(level, rel=0.005)


def test_the_level_under_browsing(final):
    year = final({"harvest.shrub_t": 0, "ecology.browsing.share": 0.05})
    assert year.stock_end_t == pytest.approx(settled(0.95), rel=1e-6)


@pytest.mark.parametrize(
    ("law", "growth"),
    [
        ({"growth": "schaefer"}, 0.3 * 0.7),
        ({"growth": "fox"}, 0.3 * math.log(1 / 0.3)),
        ({"growth": "pella-tomlinson", "shape": 3}, 0.3 * (1 - 0.3**2) / 2),
    ],
)
def test_other_growth_laws(final, law, growth):
    year = final({"stock": law | {"initial_share": 0.3}}, 1)
    assert year.growth_t == pytest.approx(math.log(A) * K * growth)


@pytest.mark.parametrize(
    ("form", "share"), [("linear", 0.75), ("holling", 0.6), ("ivlev", 1 - 2**-1.5)]
)
def test_the_forms_of_daily_take(final, form, share):
    take = {"take_form": form, "max_take_kg": 900, "half_density_t_per_ha": 2 / 1.5}
    year = final({"harvest.shrub_t": 0.01} | {f"harvesters.{k}": v for k, v in take.items()}, 1)
    assert year.kg_per_worker_day == pytest.approx(900 * share, rel=1e-4)

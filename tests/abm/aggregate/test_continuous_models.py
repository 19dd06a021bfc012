import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from abm.aggregate import economics
from abm.aggregate.barlow import Grazing
from abm.aggregate.logistic import Allee, Logistic
from abm.aggregate.restocking import Restocking
from landscapes.errors import InputError


def integrate(rate, initial, years):
    """Return the stock at the end, and the time at which it reached zero."""

    def empty(_, stock):
        return stock[0]

    empty.terminal = True
    path = solve_ivp(
        lambda _, stock: rate(stock), (0, years), [initial], "DOP853", events=empty, rtol=1e-11,
        atol=1e-13,
    )  # fmt: skip
    return path.y[0, -1], next(iter(path.t_events[0]), math.inf)


@given(
    initial=st.floats(0.1, 9),
    quota=st.sampled_from([0, 0.5, 4, 6.25, 7, 20]),
    effort=st.sampled_from([0, 1, 5, 7]),
)
@example(initial=2, quota=6.25, effort=0)
@example(initial=3, quota=6.25, effort=0)
@example(initial=0.5, quota=4, effort=0)
@example(initial=3, quota=0.5, effort=7)
def test_logistic_closed_forms_agree_with_integration(initial, quota, effort):
    model, harvest = Logistic(5, 5), {"quota": quota, "effort": effort}
    final, end = integrate(lambda P: P * (5 - P - effort) - quota, initial, 2)
    assert model.stock(initial, 2, **harvest) == pytest.approx(final, abs=1e-6)
    assert min(model.time_to_extinction(initial, **harvest), 2) == pytest.approx(min(end, 2))
    early = float(model.stock(initial, 0.003, **harvest))
    if abs(early - initial) > 1e-6:
        assert model.time_to_reach(initial, early, **harvest) == pytest.approx(0.003, rel=1e-5)


@given(r=st.floats(0.01, 2), K=st.floats(1, 1e6), share=st.floats(0.01, 1.5))
@example(r=0.08, K=4e5, share=0.4999)
def test_the_largest_safe_quota_is_safe_and_no_more_is(r, K, share):
    model = Logistic(r, K)
    safe = float(model.largest_safe_quota(share * K))
    assert model.time_to_extinction(share * K, quota=safe) == math.inf
    assert model.stock(share * K, 1e6, quota=safe) > 0
    assert model.time_to_extinction(share * K, quota=safe * 1.0001) < math.inf


def test_logistic_equilibria_and_unreachable_targets():
    model = Logistic(5, 5)
    assert model.equilibria(quota=4) == ((1, False), (4, True))
    assert model.equilibria(quota=6.25) == ((2.5, False),)
    assert model.equilibria(effort=2) == ((0, False), (3, True))
    assert model.equilibria(effort=6) == ((0, True),)
    assert model.time_to_reach(2, 4.5, quota=4) == model.time_to_reach(3, 2) == math.inf
    assert model.stock(0, [0, 1]).tolist() == [0, 0]


def test_allee_threshold_parts_recovery_from_decline():
    model = Allee(sigma=0.12, alpha=0.04, gamma=2e-7, X0=40_000)
    _, threshold, top = model.equilibria(effort=0.01)
    assert model.stock(threshold.stock * 1.01, 3000, effort=0.01) == pytest.approx(top.stock)
    assert model.stock(threshold.stock * 0.99, 3000, effort=0.01) < 1e-6
    assert len(model.equilibria(effort=model.critical_effort * 0.999)) == 3
    assert len(model.equilibria(effort=model.critical_effort * 1.001)) == 1
    assert Allee(0.12, 0.04, 2e-7, 0).stock(7e4, 9) == pytest.approx(
        Logistic(0.08, 4e5).stock(7e4, 9)
    )


@pytest.mark.parametrize("rate", [0.01, 0.05, 0.3])
def test_the_discounted_optimum_has_the_greatest_present_value(rate):
    model, price, cost = Logistic(0.08, 400), 2.0, 100.0
    stocks = np.linspace(1, 400, 40_000)
    cut_down = price * (400 - stocks) - cost * np.log(400 / stocks)
    value = cut_down + (price - cost / stocks) * model.growth(stocks) / rate
    best = economics.discounted_optimum(model, price, cost, rate)
    assert best.stock == pytest.approx(stocks[value.argmax()], abs=0.02)


def test_economic_limits():
    model = Logistic(0.08, 400)
    assert economics.greatest_profit(model, 2, 100)[:3] == pytest.approx((0.035, 225, 7.875))
    assert economics.open_access(model, 2, 100) == pytest.approx((0.07, 50, 3.5, 0))
    assert economics.greatest_profit(model, 1, 500) == (0, 400, 0, 0)
    assert economics.discounted_optimum(model, 1, 0, 0.1).stock == 0


@pytest.mark.parametrize("p", [0.25, 0.5, 0.7])
@pytest.mark.parametrize("effort", [0.05, 0.3, 0.4])
def test_grazing_eigenvalues_are_those_of_its_rates(p, effort):
    model = Grazing(p)
    state = np.array(model.equilibrium(effort))
    assert model.rates(*state, effort) == pytest.approx((0, 0), abs=1e-9)
    slopes = [np.array(model.rates(*(state + step), effort)) / 1e-5 for step in 1e-5 * np.eye(2)]
    expected = np.sort_complex(np.linalg.eigvals(np.array(slopes)))
    assert model.eigenvalues(effort) == pytest.approx(expected, abs=1e-5)


def test_grazing_paths_settle_and_the_absent_stay_absent():
    model = Grazing()
    assert model.trajectory(900, 100, 400, 0.2) == pytest.approx(model.equilibrium(0.2))
    ungrazed = float(Logistic(0.8, 3000).stock(900, 2))
    assert model.trajectory(900, 0, 2) == pytest.approx((ungrazed, 0))
    assert model.trajectory(0, 100, 2) == pytest.approx((0, 100 * math.exp(-2.2)))
    calm = model.yield_variability([0.2, 0.4], spread=0, years=2, replicates=1)
    assert calm.mean == pytest.approx(model.sustained_yield([0.2, 0.4]))


@given(
    seeding=st.floats(0, 15),
    quota=st.sampled_from([0, 8, 20, 27, 60]),
    effort=st.sampled_from([0, 0.3]),
    initial=st.floats(1, 150),
)
@example(seeding=5, quota=30, effort=0, initial=40)
def test_restocking_agrees_with_integration_between_seedings(seeding, quota, effort, initial):
    model, stock, extinction = Restocking(20, 100, seeding, quota, effort), initial, 8
    for year in range(8):
        stock, end = integrate(lambda p: 20 - p / 5 - quota - effort * p, stock + seeding, 1)
        if end <= 1:
            extinction, stock = year + end, 0
            break
    assert model.stock(initial, 8 - 1e-10) == pytest.approx(stock, abs=1e-6)
    assert min(model.time_to_extinction(initial), 8) == pytest.approx(extinction)


def test_the_approximation_is_equation_10():
    r_star, K_star = 12, 60
    level = K_star * (1 + 5 / r_star)
    expected = level + (50 + 2.5 - level) * math.exp(-r_star * 3 / K_star)
    assert Restocking(20, 100, seeding=5, quota=8).approximate_stock(50, 3) == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    "make", [lambda: Logistic(0, 1), lambda: Grazing(1), lambda: Restocking(1, 1, quota=-1)]
)
def test_impossible_parameters_are_refused(make):
    with pytest.raises(InputError, match="must be"):
        make()

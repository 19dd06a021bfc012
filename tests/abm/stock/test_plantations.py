import numpy as np
import pytest

from scenarios import InputError, run
from scenarios.reports.run import parts

FIELD = {"area_ha": 300, "years_to_ripen": 3, "start_year": 2, "end_year": 5}
COSTS = {"establishment_per_ha": 50, "upkeep_per_ha_year": 7}


def with_field(small, field):
    return run(small({"economics": True, "end_year": 9, "plantations.farm": field}))


def test_costs_come_off_profit_and_net_present_value(small):
    free, paid = with_field(small, FIELD), with_field(small, FIELD | COSTS)
    sown_ha = 100 * np.array([0, 1, 1, 1, 1, 0, 0, 0, 0])
    growing_ha = 100 * np.array([0, 1, 2, 3, 3, 2, 1, 0, 0])
    cost = 50 * sown_ha + 7 * growing_ha
    np.testing.assert_allclose(paid.annual.plantation_cost, cost)
    np.testing.assert_allclose(paid.annual.cost - free.annual.cost, cost, atol=1e-6)
    np.testing.assert_allclose(free.annual.profit - paid.annual.profit, cost, atol=1e-6)
    lost = free.summary["net_present_value"] - paid.summary["net_present_value"]
    assert lost == pytest.approx((cost / 1.05 ** np.arange(9)).sum())
    assert "plantation_cost" not in free.annual
    assert "farm (300 ha) is counted as free" in parts.money(free)
    assert "Plantations cost 28,400" in parts.money(paid)
    assert "free" not in parts.money(paid)


@pytest.mark.parametrize(("start_year", "cost"), [(None, 5700), (-10, 7100)])
def test_fields_sown_before_the_run_cost_only_their_upkeep(small, start_year, cost):
    field = FIELD | COSTS | {"start_year": start_year}
    assert with_field(small, field).annual.plantation_cost[0] == pytest.approx(cost)


def test_costs_need_economics(small):
    with pytest.raises(InputError, match=r"plantations\.farm and economics: .* Add one"):
        small({"plantations.farm": FIELD | COSTS})

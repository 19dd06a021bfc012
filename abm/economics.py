"""Money: prices, costs and what crews earn."""

import math
from typing import TYPE_CHECKING

import numpy as np

from abm.dated import Stepped, in_year
from abm.quota_market import QuotaMarket
from abm.rules import Plan
from abm.workforce import Workforce
from landscapes.grid import Floats
from landscapes.parameters import Parameters, parameter

if TYPE_CHECKING:
    from abm.season import Season


class Economics(Parameters):
    """Prices and costs, in one currency at constant value."""

    alternatives = (("price_per_t", "file"),)

    currency: str = parameter("pesos", "The name of the money.")
    price_per_t: Stepped = parameter(
        40.0,
        "What shrub is worth at the plant: one number, or one from each year on.",
        "money/t",
        "sourced",
    )
    wage_per_day: Stepped = parameter(
        5.0, "What a worker could earn elsewhere, likewise.", "money/worker-day", "assumed"
    )
    haul_per_t_km: float = parameter(0.1, "The cost of hauling.", "money/t/km", "assumed", ge=0)
    plant_cost_per_t: float = parameter(0.0, "The cost of handling.", "money/t", "assumed", ge=0)
    plant_cost_per_year: float = parameter(
        0.0, "The fixed cost of each open plant.", "money/year", "assumed", ge=0
    )
    discount_rate: float = parameter(
        0.05, "The rate at which later years count less.", "1/year", "assumed", ge=0, le=1
    )


class Accounts:
    """The money of one year.

    Crews earn the price less handling, hauling, tax and any quota that they lease. Profit is what
    remains of all earnings after wages and the plants' fixed costs.
    """

    def __init__(self, economics: Economics, plan: Plan, workforce: Workforce) -> None:
        self.economics, self.workforce = economics, workforce
        self.price_per_t = in_year(economics.price_per_t, plan.year)
        self.wage_per_day = in_year(economics.wage_per_day, plan.year)
        self.net_per_t = self.price_per_t - economics.plant_cost_per_t - plan.tax_per_t
        self.quota = QuotaMarket(
            workforce, self.net_per_t, economics.haul_per_t_km, self.wage_per_day
        )

    def settle(self, season: "Season") -> dict[str, float]:
        """Pay the crews, and return the year's money as columns of the record."""
        economics, state = self.economics, self.workforce.state
        years_gone = season.plan.year - season.model.setup.start_year
        hauling = economics.haul_per_t_km * state.tonne_km
        earnings = self.net_per_t * state.harvest_t - hauling
        paid_by_each, holders = self.quota.leases(), self.quota.holders
        earned, leases = float(earnings.sum()), float(paid_by_each.sum())
        earnings -= paid_by_each
        earnings[holders] += leases / max(holders.size, 1)
        self.workforce.earnings += earnings
        wages = self.wage_per_day * season.worker_days
        fixed = economics.plant_cost_per_year * season.open_plants
        gathering = wages + float(hauling.sum())
        profit = earned - wages - fixed
        paid = state.worker_days > 0
        paid[holders] = True
        columns = {
            "price_per_t": self.price_per_t,
            "wage_per_day": self.wage_per_day,
            "gathering_cost_per_t": per(gathering, season.harvest_t),
            "revenue": self.price_per_t * season.harvest_t,
            "cost": gathering + economics.plant_cost_per_t * season.harvest_t + fixed,
            "tax": season.plan.tax_per_t * season.harvest_t,
            "profit": profit,
            "discounted_profit": profit * (1 + economics.discount_rate) ** -years_gone,
            "earnings_per_worker_day": per(earned, season.worker_days),
            "earnings_gini": gini(earnings[paid] / state.size[paid]),
        }
        if season.model.setup.trades_quota:
            traded_t = season.harvest_t if season.plan.licensed_crews else 0.0
            columns["quota_price_per_t"] = per(leases, traded_t)
        return columns


def per(total: float, amount: float) -> float:
    """Return a mean, or NaN where there is nothing to take it over."""
    return total / amount if amount else math.nan


def gini(values: Floats) -> float:
    """Return the Gini coefficient, over absolute values so that losses keep it within 0 to 1."""
    ranked = np.sort(values)
    weights = 2 * np.arange(ranked.size) - ranked.size + 1
    return per(max(float((weights * ranked).sum()), 0.0), ranked.size * float(np.abs(ranked).sum()))

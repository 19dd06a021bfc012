"""Money: prices, costs and what crews earn."""

import math

import numpy as np

from abm.crews.hiring import Workforce
from abm.economy.quota_market import QuotaMarket
from abm.schedules import Stepped, in_year
from landscapes.grid import Floats
from landscapes.parameters import Parameters, parameter


class Economics(Parameters):
    """Prices and costs, in one currency at constant value."""

    alternatives = (("price_per_t", "file"),)

    currency: str = parameter("pesos", "The name of the money.")
    price_per_t: Stepped = parameter(
        40.0,
        "What it fetches at the market: one number, or a table of the years in which it changes.",
        "money/t",
        "sourced",
    )
    wage_per_day: Stepped = parameter(
        5.0,
        "What a worker could earn elsewhere: one number, or a table of years.",
        "money/worker-day",
        "assumed",
    )
    haul_per_t_km: float = parameter(0.1, "The cost of hauling.", "money/t/km", "assumed", ge=0)
    market_cost_per_t: float = parameter(
        0.0, "The market's cost of handling a tonne.", "money/t", "assumed", ge=0
    )
    market_cost_per_year: float = parameter(
        0.0, "The fixed cost of each open market.", "money/year", "assumed", ge=0
    )
    discount_rate: float = parameter(
        0.05, "The rate at which later years count less.", "1/year", "assumed", ge=0, le=1
    )


class Accounts:
    """The money of one year.

    Crews earn the price less handling, hauling, tax and any quota that they lease. Profit is what
    remains of all earnings after wages and the plants' fixed costs.
    """

    def __init__(
        self, economics: Economics, year: int, tax_per_t: float, workforce: Workforce
    ) -> None:
        self.economics, self.workforce, self.tax_per_t = economics, workforce, tax_per_t
        self.price_per_t = in_year(economics.price_per_t, year)
        self.wage_per_day = in_year(economics.wage_per_day, year)
        self.net_per_t = self.price_per_t - economics.market_cost_per_t - tax_per_t
        self.quota = QuotaMarket(
            workforce, self.net_per_t, economics.haul_per_t_km, self.wage_per_day
        )

    def settle(
        self, harvest_t: float, worker_days: float, open_markets: int, years_gone: int
    ) -> dict[str, float]:
        """Pay the crews, and return the year's money as columns of the record."""
        economics, state = self.economics, self.workforce.state
        hauling = economics.haul_per_t_km * state.tonne_km
        earnings = self.net_per_t * state.harvest_t - hauling
        paid_by_each, holders = self.quota.leases(), self.quota.holders
        earned, leases = float(earnings.sum()), float(paid_by_each.sum())
        earnings -= paid_by_each
        earnings[holders] += leases / max(holders.size, 1)
        self.workforce.earnings += earnings
        wages = self.wage_per_day * worker_days
        fixed = economics.market_cost_per_year * open_markets
        gathering = wages + float(hauling.sum())
        profit = earned - wages - fixed
        paid = state.worker_days > 0
        paid[holders] = True
        return {
            "price_per_t": self.price_per_t,
            "wage_per_day": self.wage_per_day,
            "gathering_cost_per_t": per(gathering, harvest_t),
            "revenue": self.price_per_t * harvest_t,
            "cost": gathering + economics.market_cost_per_t * harvest_t + fixed,
            "tax": self.tax_per_t * harvest_t,
            "profit": profit,
            "discounted_profit": profit * (1 + economics.discount_rate) ** -years_gone,
            "earnings_per_worker_day": per(earned, worker_days),
            "earnings_gini": gini(earnings[paid] / state.size[paid]),
        }


def per(total: float, amount: float) -> float:
    """Return a mean, or NaN where there is nothing to take it over."""
    return total / amount if amount else math.nan


def gini(values: Floats) -> float:
    """Return the Gini coefficient, over absolute values so that losses keep it within 0 to 1."""
    ranked = np.sort(values)
    weights = 2 * np.arange(ranked.size) - ranked.size + 1
    return per(max(float((weights * ranked).sum()), 0.0), ranked.size * float(np.abs(ranked).sum()))

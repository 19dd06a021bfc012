"""Money: prices, costs, what crews earn, and the market in quota."""

import math
from typing import TYPE_CHECKING

import numpy as np

from abm.camps import Camps
from abm.dated import Stepped, in_year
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
        self._leases = np.zeros_like(self.workforce.earnings)  # paid by each crew
        self._leased_t = np.zeros_like(self._leases)
        self._quota_price = 0.0
        self._holders = self.workforce.hired

    def auction(self, workers: float, camps: Camps) -> None:
        """Keep, of the hired holders of quota, those who bid most for one trip's work.

        A crew bids its margin on a tonne at the take that it expects: its own on the last trip
        if it went, and else the mean of those who did. The first loser's bid is the price.
        """
        self._pay_leases()
        workforce, state = self.workforce, self.workforce.state
        self._holders = holders = workforce.hired
        went = np.isin(holders, workforce.last_out) & (state.last_kg[holders] > 0)
        t_per_day = np.where(went, state.last_kg[holders] / 1000, workforce.t_per_day)
        usual_km = np.average(camps.haul_km, weights=camps.area_ha)
        haul_km = np.where(state.camp[holders] >= 0, camps.haul_km[state.camp[holders]], usual_km)
        bids = (
            self.net_per_t - self.economics.haul_per_t_km * haul_km - self.wage_per_day / t_per_day
        )
        if not workforce.last_out.size:  # nobody knows the take yet, so some go and see
            bids = np.zeros_like(bids)
        order = np.argsort(-bids, kind="stable")
        offered_t = np.cumsum((t_per_day * state.size[holders])[order])
        needed = int(np.searchsorted(offered_t, workers * workforce.t_per_day)) + 1
        # One crew goes even at a loss, or none would ever learn that the stands have recovered.
        winners = max(min(needed, int(np.count_nonzero(bids >= 0))), 1)
        self._quota_price = max(bids[order[winners]], 0.0) if winners < holders.size else 0.0
        workforce.hired = np.sort(holders[order[:winners]])

    def settle(self, season: "Season") -> dict[str, float]:
        """Pay the crews, and return the year's money as columns of the record."""
        self._pay_leases()
        economics, state = self.economics, self.workforce.state
        years_gone = season.plan.year - season.model.setup.start_year
        hauling = economics.haul_per_t_km * state.tonne_km
        earnings = self.net_per_t * state.harvest_t - hauling
        earned, leases = float(earnings.sum()), float(self._leases.sum())
        earnings -= self._leases
        earnings[self._holders] += leases / max(self._holders.size, 1)
        self.workforce.earnings += earnings
        wages = self.wage_per_day * season.worker_days
        fixed = economics.plant_cost_per_year * season.open_plants
        gathering = wages + float(hauling.sum())
        profit = earned - wages - fixed
        paid = state.worker_days > 0
        paid[self._holders] = True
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

    def _pay_leases(self) -> None:
        """Charge what was taken since the last auction at that auction's price."""
        harvest_t = self.workforce.state.harvest_t
        self._leases += self._quota_price * (harvest_t - self._leased_t)
        self._leased_t[:] = harvest_t


def per(total: float, amount: float) -> float:
    """Return a mean, or NaN where there is nothing to take it over."""
    return total / amount if amount else math.nan


def gini(values: Floats) -> float:
    """Return the Gini coefficient, over absolute values so that losses keep it within 0 to 1."""
    ranked = np.sort(values)
    weights = 2 * np.arange(ranked.size) - ranked.size + 1
    return per(max(float((weights * ranked).sum()), 0.0), ranked.size * float(np.abs(ranked).sum()))

"""A year's harvest, trip by trip."""

import math
from collections.abc import Iterator

import numpy as np

from abm.crews.access import Access
from abm.crews.days import Orders, work_trip
from abm.crews.hiring import Workforce
from abm.economy.accounts import Accounts, per
from abm.economy.markets import Market
from abm.management.plan import Plan
from abm.stock.stands import Stands


class Season:
    """Turns a plan into trips: how many workers each needs, and what is still wanted after it."""

    def __init__(
        self,
        plan: Plan,
        markets: list[Market],
        stands: Stands,
        access: Access,
        workforce: Workforce,
        accounts: Accounts | None,
    ) -> None:
        self.plan, self.staffing = plan, access.staffing
        self.workforce, self.accounts = workforce, accounts
        stands.open_season(plan.closed, plan.least_t_per_ha)
        workforce.open_year()
        access.forget()
        self.open_markets = sum(len(market.points) for market in markets if market.share)
        if not self.open_markets:
            plan.limit_harvest(0)
        self.camps = [access.camps(market.points, plan.closed) for market in markets]
        trips = self.staffing.trips_per_year
        months = (12 * (trip + 0.5) // trips + 1 for trip in range(trips))
        self.open_trips = sum(month not in plan.closed_months for month in months)
        self.orders = Orders(
            wanted_t=np.array(
                [market.share and market.share * plan.allowed_t for market in markets]
            ),
            effort=np.array(
                [self.open_trips and plan.worker_days * (self.open_trips / trips)], float
            ),
            haul_pace=np.array([camps.haul_pace for camps in self.camps]),
            haul_km=np.array([camps.haul_km for camps in self.camps]),
            reported_kg=access.reported_kg,
        )
        self.harvest_t = self.worker_days = 0.0
        named = workforce.state, stands.state, access.reach, access.ranking, self.orders
        self._parts = tuple(map(tuple, (*named, self.staffing.curve)))

    @property
    def shortfall_t(self) -> float:
        """The demand not met. Under a limit on effort a tonnage is a ceiling and no demand."""
        if math.isfinite(self.plan.worker_days):
            return 0.0
        return max(self.plan.allowed_t - self.harvest_t, 0.0)

    def close(self) -> dict[str, float]:
        """Return the year's harvest as columns of the record."""
        return {
            "harvest_t": self.harvest_t,
            "shortfall_t": self.shortfall_t,
            "worker_days": self.worker_days,
            "kg_per_worker_day": per(1000 * self.harvest_t, self.worker_days),
            "haul_km": per(float(self.workforce.state.tonne_km.sum()), self.harvest_t),
            "crews": self.workforce.crews_this_year,
        }

    def settle(self, years_gone: int, trades_quota: bool) -> dict[str, float]:
        """Pay the crews, and return the year's money, if there is any, as further columns."""
        if not self.accounts:
            return {}
        money = self.accounts.settle(
            self.harvest_t, self.worker_days, self.open_markets, years_gone
        )
        if trades_quota:
            traded_t = self.harvest_t if self.plan.licensed_crews else 0.0
            money["quota_price_per_t"] = per(float(self.accounts.quota.leases().sum()), traded_t)
        return money

    def trips(self) -> Iterator[list[float]]:
        """Yield the workers that each market needs for each trip, until nothing more is wanted."""
        days = self.staffing.trip_days
        for left in range(self.open_trips, 0, -1):
            # Aim to finish with a sixth of the season in hand, so that poor trips can be made good.
            trips = max(left - self.open_trips / 6, 0.5)
            t_per_worker = self.workforce.t_per_day * days * trips
            wanted_t = [
                tonnes if camps.open.size else 0.0
                for tonnes, camps in zip(self.orders.wanted_t.tolist(), self.camps, strict=True)
            ]
            most = self.orders.effort.item() / (days * left)
            workers = [min(tonnes / t_per_worker, most) for tonnes in wanted_t]
            if not any(workers):
                return
            scale = min(most / sum(workers), 1.0)
            yield [scale * count for count in workers]

    def hire(self, workers: list[float]) -> None:
        """Hire a trip's crews. Under a tradable quota they are the holders who bid most."""
        workforce = self.workforce
        if self.accounts and self.plan.licensed_crews:
            workforce.hire([self.plan.licensed_crews * workforce.mean_crew_size])
            self.accounts.quota.auction(workers[0], self.camps[0])
        else:
            workforce.hire(workers)

    def work(self) -> None:
        """Work the days of one trip with the crews now hired."""
        workforce, days = self.workforce, self.staffing.trip_days
        taken_t, worker_days = work_trip(self.plan.year, days, workforce.hired, self._parts)
        self.worker_days += worker_days
        # Once the orders are filled, rounding must leave the harvest neither over nor under them.
        self.harvest_t = min(self.harvest_t + taken_t, self.plan.allowed_t)
        if self.plan.allowed_t - self.harvest_t < 1e-9 * self.harvest_t:
            self.harvest_t = self.plan.allowed_t
        if worker_days:
            workforce.hear(taken_t / worker_days)

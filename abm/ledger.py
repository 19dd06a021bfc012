"""The books: a row a year, with the aggregate model kept beside the agents."""

from functools import partial
from typing import TYPE_CHECKING

import mesa

from abm.aggregate.anderson import grow
from abm.economics import per
from abm.season import Season
from landscapes.parameters import Parameters, parameter

if TYPE_CHECKING:
    from abm.model import HarvestModel

FIRST_COLUMNS = (
    "year",
    "stock_start_t",
    "growth_t",
    "planted_t",
    "lost_t",
    "harvest_t",
    "stock_end_t",
    "shortfall_t",
    "worker_days",
    "kg_per_worker_day",
    "haul_km",
    "aggregate_stock_end_t",
)


class Aggregate(Parameters):
    """Anderson's equation 4, run beside the agents under the same demand."""

    a: float | None = parameter(None, "Its growth factor, if not stock.a.", ge=1, le=5)
    capacity_t: float | None = parameter(None, "Its K, if not the landscape's.", "t", gt=0)
    initial_t: float | None = parameter(None, "Its first stock, if not the agents'.", "t", ge=0)


class Ledger:
    """Closes each year's books and hands them to Mesa's ``DataCollector``.

    Attributes:
        a: The aggregate line's growth factor.
        capacity_t: Its capacity.
        initial_t: Its stock at the start.
        latest: The last row, or nothing before the first year ends.
    """

    def __init__(self, model: "HarvestModel") -> None:
        given = model.setup.aggregate
        self.a = given.a or model.setup.stock.a
        self.capacity_t = given.capacity_t or model.landscape.capacity_t
        self.initial_t = model.stands.total_t if given.initial_t is None else given.initial_t
        self.latest: dict[str, float] = {}
        self.datacollector = mesa.DataCollector({name: _reporter(name) for name in FIRST_COLUMNS})

    def close_year(self, model: "HarvestModel", growth: dict[str, float], season: Season) -> None:
        """Record the year that has just been harvested."""
        aggregate_t = self.latest.get("aggregate_stock_end_t", self.initial_t)
        grown_t = float(grow(aggregate_t, self.a, self.capacity_t))
        row = {
            "year": model.year,
            **growth,
            "harvest_t": season.harvest_t,
            "stock_end_t": model.stands.total_t,
            "shortfall_t": season.shortfall_t,
            "worker_days": season.worker_days,
            "kg_per_worker_day": per(1000 * season.harvest_t, season.worker_days),
            "haul_km": per(float(model.workforce.state.tonne_km.sum()), season.harvest_t),
            "aggregate_stock_end_t": max(grown_t - season.harvest_t - season.shortfall_t, 0.0),
            "crews": model.workforce.crews_this_year,
            **model.manager.findings,
            **(season.accounts.settle(season) if season.accounts else {}),
        }
        if not self.latest:  # the parts in use have now shown which columns they add
            names = dict.fromkeys([*FIRST_COLUMNS, "crews", *row])
            self.datacollector = mesa.DataCollector({name: _reporter(name) for name in names})
        self.latest = row
        self.datacollector.collect(model)


def _reporter(name: str) -> partial[float]:
    return partial(_latest, name)


def _latest(name: str, model: "HarvestModel") -> float:
    return model.ledger.latest[name]

"""The books: a row a year, with the aggregate model kept beside the spatial one."""

from functools import partial

import mesa

from abm.aggregate.anderson import grow
from landscapes.parameters import Parameters, parameter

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
    """Anderson's logistic model: one stock with no map, under the spatial model's demand."""

    a: float | None = parameter(None, "Its yearly growth factor, if not stock.a.", ge=1, le=5)
    capacity_t: float | None = parameter(
        None, "Its carrying capacity, if not the landscape's.", "t", gt=0
    )
    initial_t: float | None = parameter(
        None, "Its first stock, if not the spatial model's.", "t", ge=0
    )


class Ledger:
    """Closes each year's books and hands them to Mesa's ``DataCollector``.

    Attributes:
        a: The aggregate line's growth factor.
        capacity_t: Its capacity.
        initial_t: Its stock at the start.
        latest: The last row, or nothing before the first year ends.
    """

    def __init__(self, given: Aggregate, a: float, capacity_t: float, initial_t: float) -> None:
        self.a = given.a or a
        self.capacity_t = given.capacity_t or capacity_t
        self.initial_t = initial_t if given.initial_t is None else given.initial_t
        self.latest: dict[str, float] = {}
        self.datacollector = self._collector(FIRST_COLUMNS)

    def close_year(self, row: dict[str, float]) -> None:
        """Take the row of the year that has just been harvested, and add the aggregate stock."""
        aggregate_t = self.latest.get("aggregate_stock_end_t", self.initial_t)
        grown_t = float(grow(aggregate_t, self.a, self.capacity_t))
        row["aggregate_stock_end_t"] = max(grown_t - row["harvest_t"] - row["shortfall_t"], 0.0)
        if not self.latest:  # the parts in use have now shown which columns they add
            self.datacollector = self._collector((*FIRST_COLUMNS, "crews", *row))
        self.latest = row

    def _collector(self, columns: tuple[str, ...]) -> mesa.DataCollector:
        return mesa.DataCollector({name: partial(self._report, name) for name in columns})

    def _report(self, column: str, _model: mesa.Model) -> float:
        return self.latest[column]

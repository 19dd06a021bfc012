"""The books: a row a year, with the aggregate model kept beside the spatial one."""

from functools import partial

import mesa

from abm.aggregate.curve import GrowthCurve
from abm.stock.laws import OptionalLawName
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
    """One stock with no map, under the spatial model's demand. It grows as the stands do."""

    a: float | None = parameter(None, "Its yearly growth factor, if not stock.a.", ge=1, le=5)
    capacity_t: float | None = parameter(
        None, "Its carrying capacity, if not the landscape's.", "t", gt=0
    )
    initial_t: float | None = parameter(
        None, "Its first stock, if not the spatial model's.", "t", ge=0
    )
    growth: OptionalLawName = parameter(None, "Its growth law, if not stock.growth.")
    shape: float | None = parameter(None, "That law's shape, if not stock.shape.", gt=0, le=10)

    def law_beside(self, growth: str, shape: float | None) -> tuple[str, float | None]:
        """Return its law and shape, given those of the stands."""
        law = self.growth or growth
        return law, self.shape or (shape if law == growth else None)

    def beside(self, stands: GrowthCurve, initial_t: float | None = None) -> "Aggregate":
        """Return it with each value that was not given taken from the stands."""
        growth, shape = self.law_beside(stands.growth, stands.shape)
        filled = {
            "a": self.a or stands.a,
            "capacity_t": self.capacity_t or stands.capacity_t,
            "initial_t": initial_t if self.initial_t is None else self.initial_t,
        }
        return self.model_copy(update=filled | {"growth": growth, "shape": shape})

    @property
    def curve(self) -> GrowthCurve:
        """Its growth, once it is filled in. A stored result that names no law has Anderson's."""
        assert self.a and self.capacity_t
        return GrowthCurve(self.growth or "beverton-holt", self.a, self.capacity_t, self.shape)


class Ledger:
    """Closes each year's books and hands them to Mesa's ``DataCollector``.

    Attributes:
        aggregate: The aggregate model, with every value filled in.
        latest: The last row, or nothing before the first year ends.
    """

    def __init__(self, given: Aggregate, stands: GrowthCurve, initial_t: float) -> None:
        self.aggregate = given.beside(stands, initial_t)
        self.a, self.capacity_t = self.aggregate.a, self.aggregate.capacity_t
        self.initial_t = self.aggregate.initial_t or 0.0
        self._curve = self.aggregate.curve
        self.latest: dict[str, float] = {}
        self.datacollector = self._collector(FIRST_COLUMNS)

    def close_year(self, row: dict[str, float]) -> None:
        """Take the row of the year that has just been harvested, and add the aggregate stock."""
        aggregate_t = self.latest.get("aggregate_stock_end_t", self.initial_t)
        grown_t = aggregate_t + float(self._curve.growth_t(aggregate_t))
        row["aggregate_stock_end_t"] = max(grown_t - row["harvest_t"] - row["shortfall_t"], 0.0)
        if not self.latest:  # the parts in use have now shown which columns they add
            self.datacollector = self._collector((*FIRST_COLUMNS, "crews", *row))
        self.latest = row

    def _collector(self, columns: tuple[str, ...]) -> mesa.DataCollector:
        return mesa.DataCollector({name: partial(self._report, name) for name in columns})

    def _report(self, column: str, _model: mesa.Model) -> float:
        return self.latest[column]

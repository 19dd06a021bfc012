"""The record that a run is compared with."""

import math
from typing import TYPE_CHECKING, Literal, Self

from pydantic import model_validator

from landscapes.parameters import Parameters, parameter, refuse

if TYPE_CHECKING:
    import pandas as pd


class Observation(Parameters):
    """One recorded figure. It is compared with the run and never changes it."""

    quantity: Literal[
        "stock_start_t", "stock_end_t", "kg_per_worker_day", "harvest_t", "haul_km", "price_per_t"
    ] = parameter(..., "The column of annual.csv that it measures.")
    year: int = parameter(..., "Its year.")
    to_year: int | None = parameter(None, "The last year, if it is a mean of yearly figures.")
    value: float = parameter(..., "The figure, in the column's unit.", gt=0)

    @model_validator(mode="after")
    def _check_years(self) -> Self:
        if not self.years:
            raise refuse("it ends before it starts.", "year", "to_year")
        return self

    @property
    def years(self) -> range:
        """The years that it covers."""
        return range(self.year, (self.year if self.to_year is None else self.to_year) + 1)

    def simulated(self, annual: "pd.DataFrame", column: str | None = None) -> float:
        """Return a run's figure: the mean over its years, or NaN if there is none."""
        name = column or self.quantity
        if name not in annual:
            return math.nan
        return float(annual[name][annual.year.between(self.years[0], self.years[-1])].mean())


class Observations(Parameters):
    """Inventories and other records to show beside the run."""

    alternatives = (("points", "file"),)

    points: tuple[Observation, ...] = parameter((), "A list of observations.")

"""How a fit to a run's harvest and daily take compares with the run's true stock."""

import math
from typing import NamedTuple

import numpy as np

from abm.aggregate import Series
from abm.aggregate.growth import Array


class Tracking(NamedTuple):
    """The analyst's view beside the truth. Stocks are in tonnes; NaN means too little to tell.

    Attributes:
        true_final_stock_t: The spatial model's stock after the last year.
        estimated_final_stock_t: The fit's.
        median_stock_ratio: The fitted stock over the true one, in the median year of work.
        take_elasticity: The slope of ln(daily take) on ln(true stock). The fit assumes 1. Below
            1 the take hides a decline, and above 1 it exaggerates one.
        take_correlation: The correlation of those logarithms.
    """

    true_final_stock_t: float
    estimated_final_stock_t: float
    median_stock_ratio: float
    take_elasticity: float
    take_correlation: float


def during_harvest(stock: Array, harvest: Array) -> Array:
    """Return each year's mean stock while it is harvested, which is after its growth."""
    return stock[1:] + harvest / 2


def track(series: Series, stock: Array, true_stock: Array) -> Tracking:
    """Compare a fitted stock, and the daily take behind it, with the true stock."""
    harvest, take = series.catch, series.index
    worked = np.isfinite(take)
    true = during_harvest(true_stock, harvest)[worked]
    ratio = float(np.median(during_harvest(stock, harvest)[worked] / true))
    (of_stock, shared), (_, of_take) = np.cov(np.log(true), np.log(take[worked])).tolist()
    steady = 1e-18  # a variance of logarithms that is only rounding
    elasticity = shared / of_stock if of_stock > steady else math.nan
    varied = min(of_stock, of_take) > steady
    correlation = shared / math.sqrt(of_stock * of_take) if varied else math.nan
    return Tracking(float(true_stock[-1]), float(stock[-1]), ratio, elasticity, correlation)

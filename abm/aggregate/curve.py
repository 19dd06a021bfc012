"""A growth law with its figures: all that one stock's growth depends on."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from abm.aggregate import anderson
from abm.aggregate.growth import GROWTH_LAWS, Array, BevertonHolt, GrowthLaw


class GrowthCurve(NamedTuple):
    """A year's growth against the stock, under the law named ``growth`` with r = ln a."""

    growth: str
    a: float
    capacity_t: float
    shape: float | None = None

    @property
    def law(self) -> GrowthLaw:
        """The law itself."""
        return GROWTH_LAWS[self.growth]

    @property
    def label(self) -> str:
        """The law's name for people, with any shape."""
        return self.law.label + (f" (shape {self.shape:g})" if self.shape else "")

    @property
    def is_logistic(self) -> bool:
        """Whether it is Anderson's logistic model."""
        return self.growth == BevertonHolt.name

    def growth_t(self, stock_t: ArrayLike) -> Array:
        """Return a year's growth. A stock cannot lose more than it has."""
        grown_t = self.law.production(stock_t, math.log(self.a), self.capacity_t, self.shape)
        return np.maximum(grown_t, np.negative(stock_t))

    @property
    def stock_at_msy_t(self) -> float:
        """The stock, after harvest, that grows most."""
        return float(self.law.stock_at_msy(math.log(self.a), self.capacity_t, self.shape))

    @property
    def msy_t(self) -> float:
        """The largest harvest that can follow every year's growth."""
        return float(self.growth_t(self.stock_at_msy_t))

    def msy_figures_t(self) -> dict[str, float | None]:
        """Return the figures that ``anderson.MSY`` names, with None for any that the law lacks."""
        if self.is_logistic:
            return anderson.msy(self.a, self.capacity_t)._asdict()
        continuous_t = self.msy_t if self.law.is_rate else None
        return {"exact": self.msy_t, "continuous": continuous_t, "equation_6": None}

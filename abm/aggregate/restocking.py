"""Lacayo and Sfeir (2008): a harvested stock that is seeded at the start of every year.

    p' = r(1 - p/K) - quota - effort p + seeding x (a pulse at t = 0, 1, 2, ...)

Here r is an amount a year, not a rate: growth is fastest in an empty habitat. Effort is the
paper's qE, and seeding its alpha.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from abm.aggregate.checks import not_negative, positive
from abm.aggregate.growth import Array

__all__ = ["Restocking"]


@dataclass(frozen=True)
class Restocking:
    """The model, exact and in the paper's approximation.

    A stock that the quota drives to zero stays there: harvest and seeding both end.
    """

    r: float
    K: float
    seeding: float = 0.0
    quota: float = 0.0
    effort: float = 0.0

    def __post_init__(self) -> None:
        positive(r=self.r, K=self.K)
        for name in ("seeding", "quota", "effort"):
            not_negative(name, getattr(self, name))

    @property
    def effective_r(self) -> float:
        """The paper's r*, which is r - quota."""
        return self.r - self.quota

    @property
    def effective_capacity(self) -> float:
        """The paper's K* under a quota and K** under effort. It is negative if quota exceeds r."""
        return self.effective_r / self._decay

    @property
    def long_run_mean(self) -> float:
        """The mean over a year that a surviving stock tends to, exactly and approximately."""
        return max((self.effective_r + self.seeding) / self._decay, 0.0)

    def stock(self, initial: float, years: ArrayLike) -> Array:
        """Return the exact stock after each time: a sawtooth, just after seeding at whole years."""
        t = not_negative("years", years)
        pulses = np.floor(t)
        level, decay = self.effective_capacity, self._decay
        seeded = self.seeding * np.expm1(-decay * (pulses + 1)) / math.expm1(-decay)
        stock = level + (initial - level) * np.exp(-decay * t)
        stock = stock + seeded * np.exp(-decay * (t - pulses))
        return np.where(t < self.time_to_extinction(initial), np.maximum(stock, 0), 0.0)

    def approximate_stock(self, initial: float, years: ArrayLike) -> Array:
        """Return equations 7, 10 and 13, a smooth curve through the sawtooth, cut off at 0."""
        not_negative("initial", initial)
        # Written with r*/K* as one rate, which stays finite when the quota equals r.
        level = (self.effective_r + self.seeding) / self._decay
        fading = np.exp(-self._decay * not_negative("years", years))
        return np.maximum(level + (initial + self.seeding / 2 - level) * fading, 0)

    def time_to_extinction(self, initial: float) -> float:
        """Return the years until the exact stock first reaches zero, or inf if it never does."""
        not_negative("initial", initial)
        level, decay = self.effective_capacity, self._decay
        if level >= 0:
            return math.inf
        # The stock just before each seeding moves geometrically towards `trough`.
        trough = level + self.seeding * math.exp(-decay) / -math.expm1(-decay)
        if trough + (initial - trough) * math.exp(-decay) <= 0:
            year = 0
        elif trough >= 0:
            return math.inf
        else:
            year = max(math.ceil(math.log1p(initial / -trough) / decay) - 1, 0)
        peak = trough + (initial - trough) * math.exp(-decay * year) + self.seeding
        return year + math.log1p(peak / -level) / decay

    @property
    def _decay(self) -> float:
        return self.r / self.K + self.effort

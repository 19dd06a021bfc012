"""The stands through the years of a run."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from landscapes.grid import Flags, Floats


@dataclass(frozen=True, eq=False)
class StandHistory:
    """The stands through the years. Arrays have a column for each stand of the landscape."""

    initial_t: Floats
    stock_t: Floats  # a row for the end of each year
    closed: Flags  # a row for each year
    harvest_t: Floats  # over all years
    worker_days: Floats  # over all years
    haul_km: Floats
    ease: Floats

    @cached_property
    def lowest_t(self) -> Floats:
        """Each stand's least stock, at the start or at the end of any year."""
        return np.minimum(self.initial_t, self.stock_t.min(axis=0))

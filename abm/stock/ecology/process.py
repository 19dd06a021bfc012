"""What every ecological process has."""

from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np

from landscapes.grid import Floats
from landscapes.landscape import Landscape
from landscapes.parameters import Parameters


@dataclass
class Change:
    """One year's change in the wild stands, as the processes shape it in turn."""

    year: int
    years_gone: int
    stock_t: Floats  # at the start of the year
    capacity_t: Floats
    harvested_t: Floats  # in the year before
    growth_t: Floats
    lost_t: Floats | float = 0.0
    planted_t: Floats | float = 0.0
    columns: dict[str, float] = field(default_factory=dict)  # for the year's record

    @property
    def after_t(self) -> Floats:
        """The stock with every change so far."""
        return self.stock_t + self.growth_t - self.lost_t + self.planted_t

    @property
    def room_t(self) -> Floats:
        """What the stands could hold on top of that."""
        return np.maximum(self.capacity_t - self.after_t, 0)


class Process(Parameters):
    """An optional part of the ecology. Each run has its own copy."""

    def start(self, landscape: Landscape, rng: np.random.Generator) -> None:
        """Prepare for a run. Only the weather may draw from ``rng``."""

    @abstractmethod
    def act(self, change: Change) -> None:
        """Shape one year's change."""

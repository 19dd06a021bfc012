"""The camps that crews choose among, and what is common knowledge about them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abm.compiling import compiled
from landscapes.grid import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Camps:
    """Every camp site, as arrays indexed by the camp's number. Nothing here shows the true stock.

    Attributes:
        x_km: East.
        y_km: North.
        area_ha: The open shrub ground that lies nearer this camp than others. 0 if closed.
        haul_km: The length of the path to the market.
        haul_pace: The share of the take that hauling leaves.
        usual_kg: The take per worker-day to expect of untouched ground here, after hauling.
        reported_kg: The take before hauling that a crew last reported. As the news grows old
            it drifts back to the usual.
    """

    x_km: Floats
    y_km: Floats
    area_ha: Floats
    haul_km: Floats
    haul_pace: Floats
    usual_kg: Floats
    reported_kg: Floats

    @cached_property
    def is_open(self) -> Flags:
        """Whether each camp may be chosen."""
        return self.area_ha > 0

    @cached_property
    def open(self) -> Ints:
        """The numbers of the camps that may be chosen."""
        return np.flatnonzero(self.is_open)

    @cached_property
    def by_haul(self) -> Ints:
        """The open camps, from the shortest haul to the longest."""
        return self.open[np.argsort(self.haul_km[self.open], kind="stable")]

    @cached_property
    def cumulative_ha(self) -> Floats:
        """The running total of ``area_ha``, for drawing camps."""
        return np.cumsum(self.area_ha)

    @property
    def expected_kg(self) -> Floats:
        """The take per worker-day, after hauling, that the latest reports lead one to expect."""
        return self.reported_kg * self.haul_pace

    @property
    def mean_expected_kg(self) -> float:
        """That take at a random spot on open shrub ground."""
        return _dot(self.reported_kg, self._paced_share)

    @cached_property
    def _paced_share(self) -> Floats:
        return self.haul_pace * self.area_ha / self.cumulative_ha[-1]

    def distance_km(self, camp: int) -> Floats:
        """Return the straight distance from one camp to every camp."""
        return np.hypot(self.x_km - self.x_km[camp], self.y_km - self.y_km[camp])

    def draw(self, rng: np.random.Generator, count: int, weights: Floats | None = None) -> Ints:
        """Return open camps at random, with chances that go as their area times any weights."""
        cumulative = self.cumulative_ha if weights is None else np.cumsum(self.area_ha * weights)
        if not cumulative[-1] > 0:
            cumulative = self.cumulative_ha
        return np.searchsorted(cumulative, (1 - rng.random(count)) * cumulative[-1])


@compiled
def _dot(first: Floats, second: Floats) -> float:
    """Sum products in a fixed order. A BLAS library's order hangs on its number of threads."""
    total = 0.0
    for index in range(first.size):
        total += first[index] * second[index]
    return total


@compiled
def drawn(cumulative_ha: Floats, chance: float) -> int:
    """Return the camp of a random spot on open shrub ground, for a ``chance`` in [0, 1)."""
    return int(np.searchsorted(cumulative_ha, (1 - chance) * cumulative_ha[-1]))

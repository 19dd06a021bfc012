"""A year's growth, and the optional processes that act on it."""

import math
from functools import lru_cache

import numpy as np
from scipy import sparse

from abm.aggregate.growth import GROWTH_LAWS
from abm.stock.ecology.process import Change, Process
from abm.stock.ecology.regrowth import Allee, Browsing, Cutting, Reseeding, Young
from abm.stock.ecology.weather import Weather
from abm.stock.plantations import Plantation
from abm.stock.stands import Stands, Stock
from landscapes.fields import corner_weights
from landscapes.grid import Floats
from landscapes.landscape import Landscape
from landscapes.parameters import Parameters, parameter

_SPARSEST = 1e-9  # Fox's growth per head has no limit on bare ground


class Ecology(Parameters):
    """Processes that act on growth, in this order. Each is off unless its section is present."""

    allee: Allee | None = parameter(None, "Sparse stands dwindle.")
    weather: Weather | None = parameter(None, "Growth varies between years and districts.")
    young: Young | None = parameter(None, "New growth takes years to become harvestable.")
    cutting: Cutting | None = parameter(None, "Cut shrub resprouts.")
    browsing: Browsing | None = parameter(None, "Goats eat shrub.")
    reseeding: Reseeding | None = parameter(None, "Stands are restocked at intervals.")


class Nature:
    """Grows the stands of one run."""

    def __init__(
        self,
        landscape: Landscape,
        stock: Stock,
        ecology: Ecology,
        plantations: list[tuple[Plantation, slice]],
        rng: np.random.Generator,
    ) -> None:
        self.stock, self.plantations = stock, plantations
        self.capacity_t = landscape.ground.capacity_t[landscape.wild]
        self.per_capita = GROWTH_LAWS[stock.growth].per_capita(math.log(stock.a), stock.shape)
        self.gather, self.scatter = _seed_paths(landscape, stock.seed_km)
        self.processes: list[Process] = [p.model_copy(deep=True) for _, p in ecology if p]
        for process in self.processes:
            process.start(landscape, rng)

    def grow(self, stands: Stands, year: int, years_gone: int) -> dict[str, float]:
        """Change the stands by a year, and return the totals as columns of the record."""
        start_t, wild_t = stands.total_t, stands.stock_t[stands.wild]
        harvested_t = stands.harvest_t[stands.wild]
        change = Change(
            year, years_gone, wild_t, self.capacity_t, harvested_t, self._growth(wild_t)
        )
        for process in self.processes:
            process.act(change)
        wild_t[:] = np.maximum(change.after_t, 0)
        return {
            "stock_start_t": start_t,
            "growth_t": float(change.growth_t.sum()),
            "planted_t": float(np.sum(change.planted_t)) + self._ripen(stands, year, years_gone),
            "lost_t": float(np.sum(change.lost_t)),
            **change.columns,
        }

    def _growth(self, stock_t: Floats) -> Floats:
        """Return growth at each stand's own rate, from parents of which some stand nearby."""
        rate = self.per_capita(np.maximum(stock_t / self.capacity_t, _SPARSEST))
        nearby_t = self.scatter @ (self.gather @ stock_t)
        parents_t = stock_t + self.stock.seed_share * (nearby_t - stock_t)
        return np.maximum(rate * parents_t, -stock_t)

    def _ripen(self, stands: Stands, year: int, years_gone: int) -> float:
        ripened_t = 0.0
        for plantation, fields in self.plantations:
            sown = year - plantation.years_to_ripen
            first_sowing = year - years_gone if plantation.start_year is None else sown
            if plantation.holds_in(sown) and sown >= first_sowing:
                ripened_t += float(
                    (stands.ground.capacity_t[fields] - stands.stock_t[fields]).sum()
                )
                stands.stock_t[fields] = stands.ground.capacity_t[fields]
        return ripened_t


@lru_cache(maxsize=2)
def _seed_paths(landscape: Landscape, seed_km: float) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Return two matrices that give each stand its capacity times the fullness around it."""
    ground, wild = landscape.ground, landscape.wild
    weights = corner_weights(ground.x_km[wild], ground.y_km[wild], seed_km)
    capacity_t = ground.capacity_t[wild]
    scale = sparse.diags_array(capacity_t / (weights @ (weights.T @ capacity_t)))
    return weights.T.tocsr(), (scale @ weights).tocsr()

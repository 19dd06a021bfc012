"""Good years and droughts."""

import numpy as np
from scipy import sparse

from abm.stock.ecology.process import Change, Process
from landscapes.fields import corner_weights
from landscapes.grid import Floats
from landscapes.landscape import Landscape
from landscapes.parameters import parameter


class Weather(Process):
    """Good and bad years, which multiply growth across a district and tend to come in runs."""

    cv: float = parameter(
        0.25,
        "How much growth varies between years, as SD over mean. The default is taken from rain "
        "at Mazapil, near Cedros.",
        "",
        "assumed",
        ge=0,
        le=2,
    )
    persistence: float = parameter(
        0.4, "The correlation between one year and the next.", basis="assumed", ge=0, lt=1
    )
    district_km: float = parameter(100.0, "The width of a drought.", "km", "assumed", ge=0.1)

    _rng: np.random.Generator
    _spread: sparse.csr_array
    _wetness: Floats  # a standard normal at each node of a lattice of districts

    def start(self, landscape: Landscape, rng: np.random.Generator) -> None:
        ground, wild = landscape.ground, landscape.wild
        weights = corner_weights(ground.x_km[wild], ground.y_km[wild], self.district_km)
        # Scaled so that a stand between nodes varies as much as one on a node.
        self._spread = sparse.diags_array(weights.power(2).sum(axis=1) ** -0.5) @ weights
        self._rng, self._wetness = rng, rng.standard_normal(weights.shape[1])

    def act(self, change: Change) -> None:
        fresh = self._rng.standard_normal(self._wetness.size)
        self._wetness = self.persistence * self._wetness + np.sqrt(1 - self.persistence**2) * fresh
        sigma = np.sqrt(np.log1p(self.cv**2))
        factor = np.exp(sigma * (self._spread @ self._wetness) - sigma**2 / 2)
        ceiling_t = np.maximum(change.capacity_t - change.stock_t, change.growth_t)
        grown_t = np.minimum(factor * change.growth_t, ceiling_t)
        change.growth_t = np.where(change.growth_t > 0, grown_t, change.growth_t)
        change.columns["weather"] = float(np.average(factor, weights=change.capacity_t))

"""Laws of a year's growth, shared by the agents' stands and the fits to data."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["GROWTH_LAWS", "GrowthLaw"]

Array = NDArray[np.float64]


class GrowthLaw(ABC):
    """A year's surplus production, from the stock at the start of that year.

    ``r`` is a rate a year and ``K`` the carrying capacity, in the unit of the stock. Every
    argument may be an array. Only Pella-Tomlinson reads ``shape``.
    """

    label: str
    has_shape = False

    def production(
        self, stock: ArrayLike, r: ArrayLike, K: ArrayLike, shape: ArrayLike | None = None
    ) -> Array:
        """Return a year's growth: 0 where the stock or K is 0, and negative above K."""
        stock, K = np.asarray(stock, dtype=float), np.asarray(K, dtype=float)
        alive = (stock > 0) & (K > 0)
        fullness = np.where(alive, stock, 1.0) / np.where(alive, K, 1.0)
        return stock * self.per_capita(fullness, np.asarray(r, dtype=float), _shape(shape))

    def stock_at_msy(self, r: ArrayLike, K: ArrayLike, shape: ArrayLike | None = None) -> Array:
        """Return the stock at which production is greatest."""
        return np.asarray(K, dtype=float) * self.peak(np.asarray(r, dtype=float), _shape(shape))

    def msy(self, r: ArrayLike, K: ArrayLike, shape: ArrayLike | None = None) -> Array:
        """Return the greatest production, the maximum sustainable yield."""
        return self.production(self.stock_at_msy(r, K, shape), r, K, shape)

    @abstractmethod
    def per_capita(self, fullness: Any, r: Any, shape: Any) -> Any:
        """Return production over stock, where ``fullness``, the stock over K, is above 0."""

    @abstractmethod
    def peak(self, r: Any, shape: Any) -> Any:
        """Return the stock of greatest production as a share of K."""


class BevertonHolt(GrowthLaw):
    """Anderson's equation 3 with a = e^r: a year of continuous logistic growth."""

    label = "Beverton-Holt"

    def per_capita(self, fullness: Any, r: Any, shape: Any) -> Any:
        gain = np.expm1(r)
        return gain * (1 - fullness) / (1 + gain * fullness)

    def peak(self, r: Any, shape: Any) -> Any:
        return 1 / (np.exp(r / 2) + 1)


class Schaefer(GrowthLaw):
    """rB(1 - B/K)."""

    label = "Schaefer"

    def per_capita(self, fullness: Any, r: Any, shape: Any) -> Any:
        return r * (1 - fullness)

    def peak(self, r: Any, shape: Any) -> Any:
        return 0.5


class Fox(GrowthLaw):
    """rB ln(K/B)."""

    label = "Fox"

    def per_capita(self, fullness: Any, r: Any, shape: Any) -> Any:
        return -r * np.log(fullness)

    def peak(self, r: Any, shape: Any) -> Any:
        return 1 / np.e


class PellaTomlinson(GrowthLaw):
    """rB(1 - (B/K)^(n-1)) / (n-1), with shape n above 0: Schaefer at 2 and Fox at 1."""

    label = "Pella-Tomlinson"
    has_shape = True

    def per_capita(self, fullness: Any, r: Any, shape: Any) -> Any:
        power = _off_zero(shape - 1)
        return -r * np.expm1(power * np.log(fullness)) / power

    def peak(self, r: Any, shape: Any) -> Any:
        power = _off_zero(shape - 1)
        return np.exp(-np.log1p(power) / power)


def _shape(shape: ArrayLike | None) -> Array:
    return np.asarray(2.0 if shape is None else shape, dtype=float)


def _off_zero(power: Any) -> Any:
    """Step off the 0/0 at Fox's limit by less than rounding can show."""
    return power + (power == 0) * 1e-30


GROWTH_LAWS: dict[str, GrowthLaw] = {
    "beverton-holt": BevertonHolt(),
    "schaefer": Schaefer(),
    "fox": Fox(),
    "pella-tomlinson": PellaTomlinson(),
}

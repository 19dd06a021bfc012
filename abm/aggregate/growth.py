"""Laws of a year's growth, shared by the spatial model's stands and the fits to data."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["GROWTH_LAWS", "GrowthLaw"]

Array = NDArray[np.float64]
Curve = Callable[[Any], Any]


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
        return stock * self.per_capita(np.asarray(r, dtype=float), _shape(shape))(fullness)

    def stock_at_msy(self, r: ArrayLike, K: ArrayLike, shape: ArrayLike | None = None) -> Array:
        """Return the stock at which production is greatest."""
        return np.asarray(K, dtype=float) * self.peak(np.asarray(r, dtype=float), _shape(shape))

    def msy(self, r: ArrayLike, K: ArrayLike, shape: ArrayLike | None = None) -> Array:
        """Return the greatest production, the maximum sustainable yield."""
        return self.production(self.stock_at_msy(r, K, shape), r, K, shape)

    @abstractmethod
    def per_capita(self, r: Any, shape: Any) -> Curve:
        """Return production over stock as a function of fullness, the stock over K, above 0.

        Fits take derivatives by passing complex numbers, so use no ``abs``, ``min`` or ``max``.
        """

    @abstractmethod
    def peak(self, r: Any, shape: Any) -> Any:
        """Return the stock of greatest production as a share of K."""


class BevertonHolt(GrowthLaw):
    """A year of continuous logistic growth, as in Anderson's model with a = e^r."""

    label = "Beverton-Holt"

    def per_capita(self, r: Any, shape: Any) -> Curve:
        gain = np.expm1(r)
        return lambda fullness: gain * (1 - fullness) / (1 + gain * fullness)

    def peak(self, r: Any, shape: Any) -> Any:
        return 1 / (np.exp(r / 2) + 1)


class Schaefer(GrowthLaw):
    """rB(1 - B/K)."""

    label = "Schaefer"

    def per_capita(self, r: Any, shape: Any) -> Curve:
        return lambda fullness: r - r * fullness

    def peak(self, r: Any, shape: Any) -> Any:
        return 0.5


class Fox(GrowthLaw):
    """rB ln(K/B)."""

    label = "Fox"

    def per_capita(self, r: Any, shape: Any) -> Curve:
        return lambda fullness: -r * np.log(fullness)

    def peak(self, r: Any, shape: Any) -> Any:
        return 1 / np.e


class PellaTomlinson(GrowthLaw):
    """rB(1 - (B/K)^(n-1)) / (n-1), with shape n above 0: Schaefer at 2 and Fox at 1."""

    label = "Pella-Tomlinson"
    has_shape = True

    def per_capita(self, r: Any, shape: Any) -> Curve:
        power = _off_one(shape) - 1
        rate = -r / power
        return lambda fullness: rate * np.expm1(power * np.log(fullness))

    def peak(self, r: Any, shape: Any) -> Any:
        shape = _off_one(shape)
        return np.exp(np.log(shape) / (1 - shape))


def _shape(shape: ArrayLike | None) -> Array:
    return np.asarray(2.0 if shape is None else shape, dtype=float)


def _off_one(shape: Any) -> Any:
    """Step off the 0/0 at Fox's limit."""
    return shape + (shape == 1) * 1e-13


GROWTH_LAWS: dict[str, GrowthLaw] = {
    "beverton-holt": BevertonHolt(),
    "schaefer": Schaefer(),
    "fox": Fox(),
    "pella-tomlinson": PellaTomlinson(),
}

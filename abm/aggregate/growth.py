"""Laws of a year's growth, shared by the spatial model's stands and the fits to data."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["GROWTH_LAWS", "GrowthLaw"]

Array = NDArray[np.float64]
Curve = Callable[[Any], Any]

GROWTH_LAWS: dict[str, "GrowthLaw"] = {}


class GrowthLaw(ABC):
    """A year's surplus production, from the stock at the start of that year.

    ``r`` is a rate a year and ``K`` the carrying capacity, in the unit of the stock. Every
    argument may be an array. Subclass it with a ``name`` and ``per_capita``: runs and fits then
    know it by that name.

    Attributes:
        label: What reports call it. By default its name.
        has_shape: Whether it reads ``shape``, a third parameter from 0.1 to 10.
        is_rate: Whether the same formula is customary as a rate in continuous time.
    """

    name: ClassVar[str]
    selector: ClassVar[str] = "growth law"
    label: str
    has_shape = False
    is_rate = False

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if "name" in vars(cls):
            if type(GROWTH_LAWS.get(cls.name)).__module__ == __name__:
                raise TypeError(f"the name '{cls.name}' is built in. Choose another.")
            cls.label = vars(cls).get("label", cls.name)
            _check(cls)
            cls.register()

    @classmethod
    def register(cls) -> None:
        """Make the law known by its name."""
        GROWTH_LAWS[cls.name] = cls()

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

    def peak(self, r: Any, shape: Any) -> Any:
        """Return the stock of greatest production as a share of K, by default by a search."""
        curve, dimensions = self.per_capita(r, shape), np.broadcast(r, shape).ndim
        tried = np.linspace(0.005, 0.995, 100)
        grid = tried.reshape(-1, *[1] * dimensions)
        best = tried[np.real(grid * curve(grid)).argmax(axis=0)]
        for _ in range(6):  # Newton's steps, which also carry a fit's complex numbers
            step = 1e-4 * np.real(best)
            low, middle, high = (x * curve(x) for x in (best - step, best, best + step))
            bend = 2 * middle - low - high
            move = step * (high - low) / np.where(np.real(bend) > 0, 2 * bend, np.inf)
            best = best + np.where(np.abs(move) < np.minimum(np.real(best), 0.02), move, 0)
        return best


def _check(law: type[GrowthLaw]) -> None:
    """Raise a TypeError, where a law is written, if runs or fits would go wrong with it."""
    if getattr(law.per_capita, "__isabstractmethod__", False):
        raise TypeError(f"{law.__name__} needs a method per_capita(self, r, shape).")
    point = np.array([np.linspace(0.07, 1, 8), np.full(8, 0.2), np.full(8, 2.0)])

    def rates(fullness: Any, r: Any, shape: Any) -> Any:
        curve = law().per_capita(r, shape)
        if not callable(curve):
            raise TypeError("per_capita must return a function of fullness.")
        return curve(fullness) + 0 * fullness

    if not np.isfinite(rates(*point)).all() or abs(rates(*point)[-1]) > 1e-9:
        raise TypeError("per_capita must be finite, and 0 at a fullness of 1, which defines K.")
    for step in 1e-6 * np.eye(3)[..., None]:
        slope = (rates(*(point + step)) - rates(*(point - step))) / 2
        if not np.allclose(rates(*(point + 1j * step)).imag[:-1], slope[:-1], 1e-3, 1e-11):
            raise TypeError("per_capita must take complex numbers, as fits do. Use no abs or real.")


def _shape(shape: ArrayLike | None) -> Array:
    return np.asarray(2.0 if shape is None else shape, dtype=float)


def _off_one(shape: Any) -> Any:
    """Step off the 0/0 at Fox's limit."""
    return shape + (shape == 1) * 1e-13


class BevertonHolt(GrowthLaw):
    """A year of continuous logistic growth, as in Anderson's model with a = e^r."""

    name = "beverton-holt"
    label = "Beverton-Holt"

    def per_capita(self, r: Any, shape: Any) -> Curve:
        gain = np.expm1(r)
        return lambda fullness: gain * (1 - fullness) / (1 + gain * fullness)

    def peak(self, r: Any, shape: Any) -> Any:
        return 1 / (np.exp(r / 2) + 1)


class Schaefer(GrowthLaw):
    """rB(1 - B/K)."""

    name = "schaefer"
    label = "Schaefer"
    is_rate = True

    def per_capita(self, r: Any, shape: Any) -> Curve:
        return lambda fullness: r - r * fullness

    def peak(self, r: Any, shape: Any) -> Any:
        return 0.5


class Fox(GrowthLaw):
    """rB ln(K/B)."""

    name = "fox"
    label = "Fox"
    is_rate = True

    def per_capita(self, r: Any, shape: Any) -> Curve:
        return lambda fullness: -r * np.log(fullness)

    def peak(self, r: Any, shape: Any) -> Any:
        return 1 / np.e


class PellaTomlinson(GrowthLaw):
    """rB(1 - (B/K)^(n-1)) / (n-1), with shape n above 0: Schaefer at 2 and Fox at 1."""

    name = "pella-tomlinson"
    label = "Pella-Tomlinson"
    is_rate = True
    has_shape = True

    def per_capita(self, r: Any, shape: Any) -> Curve:
        power = _off_one(shape) - 1
        rate = -r / power
        return lambda fullness: rate * np.expm1(power * np.log(fullness))

    def peak(self, r: Any, shape: Any) -> Any:
        shape = _off_one(shape)
        return np.exp(np.log(shape) / (1 - shape))

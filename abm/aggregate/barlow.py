"""Barlow (1987): a harvested consumer H that lives on vegetation V, in continuous time.

V' = rV(1 - V/K) / (1 + qV/K) - cH(1 - exp(-dV))
H' = H(-a + b(1 - exp(-dV)) - effort)
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

from abm.aggregate.checks import not_negative, positive
from abm.aggregate.growth import Array
from landscapes.errors import InputError

__all__ = ["Grazing", "State", "Variability"]

_BURN_IN_YEARS = 100


class State(NamedTuple):
    """Densities of vegetation and of consumers."""

    vegetation: Array
    consumers: Array


class Variability(NamedTuple):
    """The mean, standard deviation and coefficient of variation of the yield at each effort."""

    mean: Array
    sd: Array
    cv: Array


@dataclass(frozen=True)
class Grazing:
    """The model, by default with the paper's values.

    Attributes:
        p: The share of K at which vegetation grows fastest.
        peak_growth: That fastest growth, rp²K, a year.
        K: Ungrazed vegetation.
        c: A consumer's greatest intake a year.
        d: Its efficiency in sparse vegetation.
        a: The rate at which consumers decline without food.
        b: The most by which food raises that rate.
    """

    p: float = 0.5
    peak_growth: float = 600.0
    K: float = 3000.0
    c: float = 1.2
    d: float = 0.001
    a: float = 1.1
    b: float = 1.5

    def __post_init__(self) -> None:
        positive(**vars(self))
        if self.p >= 1:
            raise InputError(f"p is a share of K and must be below 1, not {self.p:g}.")

    @property
    def r(self) -> float:
        """The growth rate of sparse vegetation."""
        return self.peak_growth / (self.p**2 * self.K)

    @property
    def q(self) -> float:
        """The skew of the vegetation's growth curve: 0 is logistic."""
        return (1 - 2 * self.p) / self.p**2

    @property
    def extinction_effort(self) -> float:
        """The effort above which consumers die out even in ungrazed vegetation."""
        return -self.b * math.expm1(-self.d * self.K) - self.a

    def vegetation_growth(self, vegetation: ArrayLike) -> Array:
        """Return the growth of ungrazed vegetation."""
        V = np.asarray(vegetation, dtype=float)
        return self.r * V * (self.K - V) / (self.K + self.q * V)

    def rates(self, vegetation: ArrayLike, consumers: ArrayLike, effort: ArrayLike) -> State:
        """Return V' and H'."""
        fed, H = self._fed(vegetation), np.asarray(consumers)
        return State(
            self.vegetation_growth(vegetation) - self.c * H * fed,
            H * (self.b * fed - self.a - np.asarray(effort)),
        )

    def vegetation_isocline(self, vegetation: ArrayLike) -> Array:
        """Return the consumers that hold vegetation steady."""
        V = np.maximum(not_negative("vegetation", vegetation), 1e-100)  # the limit at 0 is r/cd
        return self.vegetation_growth(V) / (self.c * self._fed(V))

    def consumer_isocline(self, effort: ArrayLike) -> Array:
        """Return the vegetation that holds consumers steady: inf if no amount does."""
        needed = np.minimum((self.a + not_negative("effort", effort)) / self.b, 1)
        with np.errstate(divide="ignore"):
            return -np.log1p(-needed) / self.d

    def equilibrium(self, effort: ArrayLike) -> State:
        """Return the equilibrium, stable or not. Above ``extinction_effort`` it is (K, 0)."""
        vegetation = np.minimum(self.consumer_isocline(effort), self.K)
        return State(vegetation, self.vegetation_isocline(vegetation))

    def sustained_yield(self, effort: ArrayLike) -> Array:
        """Return the yield at equilibrium."""
        return np.asarray(effort) * self.equilibrium(effort).consumers

    def eigenvalues(self, effort: ArrayLike) -> NDArray[np.complex128]:
        """Return the equilibrium's two eigenvalues (..., 2). It is stable if the last is < 0."""
        V, H = self.equilibrium(effort)
        fed, appetite = self._fed(V), self.d * np.exp(-self.d * V)
        K, q = self.K, self.q
        slope = self.r * (K**2 - 2 * K * V - q * V**2) / (K + q * V) ** 2
        jacobian = np.array(
            [
                [slope - self.c * H * appetite, -self.c * fed],
                [self.b * H * appetite, self.b * fed - self.a - np.asarray(effort)],
            ]
        )
        return np.sort_complex(np.linalg.eigvals(np.moveaxis(jacobian, (0, 1), (-2, -1))))

    def is_stable(self, effort: ArrayLike) -> NDArray[np.bool_]:
        """Return whether the equilibrium returns after a small disturbance."""
        return self.eigenvalues(effort)[..., -1].real < 0

    def effort_at_msy(self) -> float:
        """Return the effort with the greatest yield at equilibrium."""
        if self.extinction_effort <= 0:
            return 0.0
        best = minimize_scalar(
            lambda effort: -self.sustained_yield(effort),
            bounds=(0, self.extinction_effort),
            options={"xatol": 1e-10},
        )
        return float(best.x)

    def stabilising_effort(self) -> float:
        """Return the effort above which the equilibrium is stable: 0 if it always is."""
        efforts = np.linspace(0, max(self.extinction_effort, 0), 1000, endpoint=False)
        efforts = np.append(efforts, max(self.extinction_effort, 0) + 1e-3)
        unstable = np.flatnonzero(~self.is_stable(efforts))
        if not unstable.size:
            return 0.0
        bracket = efforts[unstable[-1] : unstable[-1] + 2]
        return float(brentq(lambda effort: self.eigenvalues(effort)[-1].real, *bracket))

    def trajectory(
        self, vegetation: float, consumers: float, years: ArrayLike, effort: float = 0
    ) -> State:
        """Return the state after each time. Only what starts at 0 is ever 0."""
        t, start = not_negative("years", years), not_negative("A density", [vegetation, consumers])
        not_negative("effort", effort)
        present = start > 0

        # Cycles pass very close to zero, and logarithms keep them on the right side of it.
        def per_head(_: float, logs: Array) -> Array:
            state = np.exp(np.maximum(logs, -200))
            V, H = state * present
            return np.array(self.rates(V, H, effort)) / state

        logs = np.log(np.where(present, start, 1))
        span = (0, t.max(initial=1e-9))
        path = solve_ivp(per_head, span, logs, "LSODA", dense_output=True, rtol=1e-10, atol=1e-10)
        states = np.exp(path.sol(t.ravel())) * present[:, None]
        return State(*states.reshape(2, *t.shape))

    def yield_variability(
        self,
        effort: ArrayLike,
        spread: float = 0.4,
        years: int = 200,
        replicates: int = 100,
        seed: int = 1,
    ) -> Variability:
        """Simulate the yield when each year multiplies r by a draw from U(1 - spread, 1 + spread).

        Every effort meets the same draws. The yield is read at the end of each year, after 100
        years that are not counted. The CV is NaN where there is no yield.
        """
        positive(years=years, replicates=replicates)
        if not 0 <= spread <= 1:
            raise InputError(f"spread must lie between 0 and 1, not {spread:g}.")
        efforts = not_negative("effort", effort)[..., None]
        start = np.array(self.equilibrium(efforts * np.ones(replicates)))
        present = start[1] > 0

        def per_head(_: float, flat: Array, weather: Array) -> Array:
            V, H = np.exp(np.maximum(flat, -200)).reshape(start.shape)
            fed = self._fed(V)
            growth = weather * self.vegetation_growth(V) - self.c * H * present * fed
            return np.ravel([growth / V, (self.b * fed - self.a - efforts) * present])

        logs, yields = np.log(np.where(start > 0, start, 1)).ravel(), []
        rng = np.random.default_rng(seed)
        for weather in rng.uniform(1 - spread, 1 + spread, (_BURN_IN_YEARS + years, replicates)):
            year = solve_ivp(per_head, (0, 1), logs, args=(weather,), rtol=1e-7, first_step=0.25)
            logs = year.y[:, -1]
            yields.append(efforts * present * np.exp(logs.reshape(start.shape)[1]))
        kept = np.array(yields[_BURN_IN_YEARS:])
        mean, sd = kept.mean(axis=(0, -1)), kept.std(axis=(0, -1))
        return Variability(mean, sd, sd / np.where(mean > 0, mean, np.nan))

    def _fed(self, vegetation: ArrayLike) -> Array:
        """Return intake as a share of the greatest."""
        return -np.expm1(-self.d * np.asarray(vegetation))

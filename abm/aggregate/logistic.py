"""Lewis, and Harte: continuous logistic growth under a constant quota or a constant effort.

Time is in years. A quota is an amount a year, and effort the share of the stock taken a year.
A stock that reaches zero stays there.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp
from scipy.special import exprel

from abm.aggregate.checks import not_negative, positive
from abm.aggregate.growth import Array
from landscapes.errors import InputError

__all__ = ["Allee", "Equilibrium", "Logistic", "stock_from_catch"]


class Equilibrium(NamedTuple):
    """A stock that does not change, and whether it returns after a push either way."""

    stock: float
    stable: bool


@dataclass(frozen=True)
class Logistic:
    """P' = rP(1 - P/K) - quota - effort P, solved in closed form."""

    r: float
    K: float

    def __post_init__(self) -> None:
        positive(r=self.r, K=self.K)

    @property
    def msy(self) -> float:
        """The maximum sustainable yield, rK/4, taken at a stock of K/2."""
        return self.r * self.K / 4

    @property
    def effort_at_msy(self) -> float:
        """The effort that gives it, r/2."""
        return self.r / 2

    def growth(self, stock: ArrayLike) -> Array:
        """Return the rate of growth without harvest."""
        stock = not_negative("stock", stock)
        return self.r * stock * (1 - stock / self.K)

    def stock_at_effort(self, effort: ArrayLike) -> Array:
        """Return the stock that a constant effort leads to: 0 once effort reaches r."""
        return self.K * np.maximum(1 - not_negative("effort", effort) / self.r, 0)

    def sustained_yield(self, effort: ArrayLike) -> Array:
        """Return the yield that a constant effort leads to."""
        return np.asarray(effort) * self.stock_at_effort(effort)

    def largest_safe_quota(self, initial: ArrayLike) -> Array:
        """Return the largest quota that never exhausts a stock: its growth, or at most the MSY."""
        return self.growth(np.minimum(initial, self.K / 2))

    def equilibria(self, *, quota: float = 0, effort: float = 0) -> tuple[Equilibrium, ...]:
        """Return the equilibria, lowest first. A quota above the MSY has none."""
        middle, gap_squared = self._parabola(quota, effort)
        if quota == 0 and middle <= 0:
            return (Equilibrium(0.0, True),)
        if gap_squared < 0 or middle <= 0:
            return ()
        if gap_squared == 0:
            return (Equilibrium(middle, False),)
        upper = middle + math.sqrt(gap_squared)
        return Equilibrium(quota * self.K / self.r / upper, False), Equilibrium(upper, True)

    def stock(
        self, initial: float, years: ArrayLike, *, quota: float = 0, effort: float = 0
    ) -> Array:
        """Return the stock after each of the given times."""
        t = not_negative("years", years)
        end = self.time_to_extinction(initial, quota=quota, effort=effort)
        alive = t < end
        t = np.where(alive, t, 0.0)
        middle, gap_squared = self._parabola(quota, effort)
        crowding, gap = self.r / self.K, math.sqrt(abs(gap_squared))
        if gap_squared < 0:
            angle = math.atan((initial - middle) / gap) - crowding * gap * t
            return np.where(alive, middle + gap * np.tan(angle), 0.0)
        # The excess over the lower root grows logistically, at a rate that is 0 at the MSY.
        lower, rate = middle - gap, 2 * crowding * gap
        excess = initial - lower
        if abs(excess) <= 1e-12 * initial:
            return np.where(alive, float(initial), 0.0)
        room = np.exp(-rate * t) + crowding * excess * t * exprel(-rate * t)
        return np.where(alive, np.maximum(lower + excess / room, 0), 0.0)

    def time_to_reach(
        self, initial: float, target: float, *, quota: float = 0, effort: float = 0
    ) -> float:
        """Return the years that a stock takes to recover, or fall, to a target: inf if never."""
        not_negative("A stock", [initial, target])
        middle, gap_squared = self._parabola(quota, effort)
        if initial == target:
            return 0.0
        crowding, gap = self.r / self.K, math.sqrt(abs(gap_squared))
        start, end = initial - middle, target - middle
        if gap_squared < 0:
            years = math.atan2(gap * (start - end), gap**2 + start * end) / (crowding * gap)
        else:
            # A root between the two is never passed. Within rounding of one counts as on it.
            low, high = min(initial, target) * (1 - 1e-12), max(initial, target) * (1 + 1e-12)
            far = middle + math.copysign(gap, middle)
            roots = (far, quota / crowding / far if far else 0.0)  # the near one without rounding
            if any(low <= root <= high for root in roots):
                return math.inf
            ratio = (start - end) / ((start + gap) * (end - gap))
            years = math.log1p(2 * gap * ratio) / (2 * gap) if gap else ratio
            years /= crowding
        return years if years > 0 else math.inf

    def time_to_extinction(self, initial: float, *, quota: float = 0, effort: float = 0) -> float:
        """Return the years until the stock is gone: inf if never, as under effort alone."""
        return self.time_to_reach(initial, 0, quota=quota, effort=effort)

    def _parabola(self, quota: float, effort: float) -> tuple[float, float]:
        """Return m and g² in P' = -(r/K) ((P - m)² - g²)."""
        not_negative("quota", quota)
        not_negative("effort", effort)
        middle = self.K * (1 - effort / self.r) / 2
        gap_squared = middle**2 - quota * self.K / self.r
        # A quota computed as the MSY must not land a rounding error above it.
        return middle, 0.0 if abs(gap_squared) < 1e-14 * middle**2 else gap_squared


@dataclass(frozen=True)
class Allee:
    """Harte's stock with scarce mates: X' = sigma X²/(X0 + X) - alpha X - gamma X² - effort X.

    Attributes:
        sigma: Births a head when the stock is large.
        alpha: Deaths a head when it is small.
        gamma: The rise in deaths a head with each unit of stock.
        X0: The stock at which births a head are halved. At 0 the model is logistic.
    """

    sigma: float
    alpha: float
    gamma: float
    X0: float

    def __post_init__(self) -> None:
        positive(sigma=self.sigma, gamma=self.gamma)
        not_negative("alpha", self.alpha)
        not_negative("X0", self.X0)

    @property
    def critical_effort(self) -> float:
        """The effort above which every stock dies out. Yield does not fade first: it crashes."""
        half_crowded = min(self.gamma * self.X0, self.sigma)
        return (math.sqrt(self.sigma) - math.sqrt(half_crowded)) ** 2 - self.alpha

    def growth(self, stock: ArrayLike) -> Array:
        """Return the rate of growth without harvest."""
        X = not_negative("stock", stock)
        return X * self._per_head(X)

    def equilibria(self, *, effort: float = 0) -> tuple[Equilibrium, ...]:
        """Return extinction and, where they exist, the threshold of survival and the top."""
        loss = self.alpha + float(not_negative("effort", effort))
        middle = (self.sigma - loss - self.gamma * self.X0) / (2 * self.gamma)
        product = loss * self.X0 / self.gamma
        if middle <= 0 or middle**2 < product:
            return (Equilibrium(0.0, True),)
        top = middle + math.sqrt(middle**2 - product)
        if product == 0:
            return Equilibrium(0.0, False), Equilibrium(top, True)
        threshold = Equilibrium(product / top, False)
        return Equilibrium(0.0, True), threshold, Equilibrium(top, top > middle)

    def stock(self, initial: float, years: ArrayLike, *, effort: float = 0) -> Array:
        """Return the stock after each time. Below the threshold it fades, but never reaches 0."""
        t = not_negative("years", years)
        not_negative("effort", effort)
        if not_negative("initial", initial) == 0 or not t.any():
            return np.full(t.shape, float(initial))
        solution = solve_ivp(
            lambda _, log_stock: self._per_head(np.exp(log_stock)) - effort,
            (0, t.max()),
            [math.log(initial)],
            method="LSODA",
            dense_output=True,
            rtol=1e-10,
            atol=1e-10,
        )
        return np.exp(solution.sol(t.ravel())[0]).reshape(t.shape)

    def _per_head(self, X: Array) -> Array:
        mated = X / (self.X0 + X) if self.X0 else 1.0
        return self.sigma * mated - self.alpha - self.gamma * X


def stock_from_catch(catch: ArrayLike, effort: ArrayLike, catchability: float) -> Array:
    """Return the stock implied by catch = catchability x effort x stock: NaN without effort."""
    positive(catchability=catchability)
    catch, effort = not_negative("catch", catch), not_negative("effort", effort)
    if np.any((effort == 0) & (catch > 0)):
        raise InputError("There is catch where the effort is 0.")
    return catch / (catchability * np.where(effort > 0, effort, np.nan))

"""Anderson (1981): a logistic stock that grows for a year and is then harvested.

``a`` is the yearly growth factor of a sparse stock, e^r, and ``K`` the carrying capacity.
Stock, harvest and ``K`` share one unit, whichever it is.
"""

import math
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from landscapes.errors import InputError

__all__ = ["MSY", "grow", "msy", "solve_a", "trajectory", "years_to_exhaustion"]


class MSY(NamedTuple):
    """Three figures for the maximum sustainable yield, in the unit of ``K`` a year.

    Attributes:
        exact: The largest harvest at which the logistic model has an equilibrium.
        continuous: rK/4, for harvest spread evenly through the year.
        equation_6: (a - 1)K/4, which the paper gives for that harvest and which is too high.
    """

    exact: float
    continuous: float
    equation_6: float


def grow(stock: ArrayLike, a: ArrayLike, K: ArrayLike) -> NDArray[np.float64]:
    """Return the stock after a year without harvest, aS / (1 + (a - 1)S/K), or 0 if K is."""
    stock, a, K = (np.asarray(value, dtype=float) for value in (stock, a, K))
    room = K + (a - 1) * stock
    return a * stock * K / np.where(room == 0, 1.0, room)


def trajectory(initial: float, harvest: ArrayLike, a: float, K: float) -> NDArray[np.float64]:
    """Return the stock at the end of each year, after growth and then harvest.

    Args:
        initial: The stock at the start of the first year.
        harvest: Each year's harvest.
        a: The yearly growth factor.
        K: The carrying capacity.

    Returns:
        One stock for each harvest: 0 from the first year whose harvest cannot be met.
    """
    harvests = np.atleast_1d(np.asarray(harvest, dtype=float))
    _check(initial, harvests, a, K)
    stocks = np.zeros(len(harvests))
    stock = initial
    for year, taken in enumerate(harvests.tolist()):
        stock = _grown(stock, a, K) - taken
        if stock <= 0:
            break
        stocks[year] = stock
    return stocks


def years_to_exhaustion(initial: float, harvest: ArrayLike, a: float, K: float) -> int | None:
    """Return the first year, counted from 1, whose harvest cannot be met, or None if all can.

    Args:
        initial: The stock at the start of the first year.
        harvest: One figure, taken every year for ever, or a figure for each year.
        a: The yearly growth factor.
        K: The carrying capacity.
    """
    harvests = np.asarray(harvest, dtype=float)
    _check(initial, harvests, a, K)
    if harvests.ndim:
        starts = np.append(initial, trajectory(initial, harvests, a, K)[:-1])
        unmet = np.flatnonzero(grow(starts, a, K) < harvests)
        return int(unmet[0]) + 1 if unmet.size else None
    quota = float(harvests)
    # Below the stock of greatest growth the start limits the quota; above it the MSY does.
    limiting = min(initial, K / (math.sqrt(a) + 1))
    if quota <= (_grown(limiting, a, K) - limiting) * (1 + 1e-9):
        return None
    stock, years = initial, count(1)
    while stock >= 0:
        stock, year = _grown(stock, a, K) - quota, next(years)
    return year


def msy(a: float, K: float) -> MSY:
    """Return the exact maximum sustainable yield of the model, and the paper's two figures."""
    _check(0.0, np.zeros(0), a, K)
    root = math.sqrt(a)
    return MSY(K * (root - 1) / (root + 1), math.log(a) * K / 4, (a - 1) * K / 4)


def solve_a(initial: float, final: float, harvest: ArrayLike, K: float) -> float:
    """Return the growth factor that carries one inventory to the next under a known harvest.

    Args:
        initial: The stock at the start of the first year of ``harvest``, at most ``K``.
        final: The stock at the end of its last year.
        harvest: Each year's harvest, with zeros for the years without one.
        K: The carrying capacity.

    Raises:
        InputError: No growth factor joins the two inventories.
    """
    from scipy.optimize import brentq

    if not (0 < initial <= K and final > 0):
        raise InputError("Both inventories must be above 0, and the first no more than K.")

    def miss(a: float) -> float:
        return float(trajectory(initial, harvest, a, K)[-1]) - final

    slowest, fastest = 1.0, 1e3
    if miss(slowest) > 0 or miss(fastest) < 0:
        cause = "even without growth more is left" if miss(slowest) > 0 else "none is fast enough"
        raise InputError(f"No growth factor leads from {initial:g} to {final:g}: {cause}.")
    return float(brentq(miss, slowest, fastest, xtol=1e-14))


def _grown(stock: float, a: float, K: float) -> float:
    """``grow`` on plain floats, which a loop runs thirty times faster than arrays."""
    return a * stock / (1 + (a - 1) * stock / K)


def _check(initial: float, harvests: NDArray[np.float64], a: float, K: float) -> None:
    if not 1 <= a < math.inf:
        raise InputError(f"The growth factor a must be at least 1, not {a:g}. It is e^r, not r.")
    if not 0 < K < math.inf:
        raise InputError(f"The carrying capacity K must be above 0, not {K:g}.")
    if not 0 <= initial < math.inf:
        raise InputError(f"The initial stock must be 0 or more, not {initial:g}.")
    if not np.all(np.isfinite(harvests) & (harvests >= 0)):
        raise InputError("Every harvest must be a number, 0 or more.")

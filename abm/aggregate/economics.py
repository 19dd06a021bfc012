"""Harte's economics of a logistic stock: profit a year is effort x (price x stock - cost)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from abm.aggregate.checks import not_negative, positive
from abm.aggregate.growth import Array
from abm.aggregate.logistic import Logistic

__all__ = ["SteadyState", "discounted_optimum", "greatest_profit", "open_access", "profit"]


class SteadyState(NamedTuple):
    """An effort, the stock that it leads to, and the harvest and profit a year there."""

    effort: float
    stock: float
    harvest: float
    profit: float


def profit(model: Logistic, effort: ArrayLike, price: float, cost: float) -> Array:
    """Return the sustained profit a year, for a price per unit of harvest and cost of effort."""
    return price * model.sustained_yield(effort) - cost * np.asarray(effort)


def greatest_profit(model: Logistic, price: float, cost: float) -> SteadyState:
    """Return the state of greatest sustained profit, at a stock of K/2 + cost / (2 price)."""
    return discounted_optimum(model, price, cost, 0.0)


def open_access(model: Logistic, price: float, cost: float) -> SteadyState:
    """Return the state in which newcomers have competed profit away, at a stock of cost / price."""
    return _held_at(model, _break_even(price, cost), price, cost)


def discounted_optimum(
    model: Logistic, price: float, cost: float, discount_rate: float
) -> SteadyState:
    """Return the state that gives the greatest present value, by Clark's golden rule.

    It moves from the greatest profit, at a rate of 0, to open access as the rate grows. With no
    cost and a rate above r the best stock is 0: the owner takes everything.
    """
    impatience = float(not_negative("discount_rate", discount_rate)) / model.r
    floor = _break_even(price, cost) / model.K
    lead = floor + 1 - impatience
    share = (lead + math.sqrt(lead**2 + 8 * floor * impatience)) / 4
    return _held_at(model, share * model.K, price, cost)


def _break_even(price: float, cost: float) -> float:
    positive(price=price)
    return float(not_negative("cost", cost)) / price


def _held_at(model: Logistic, stock: float, price: float, cost: float) -> SteadyState:
    stock = min(stock, model.K)  # if no harvest pays, nobody harvests
    effort = model.r * (1 - stock / model.K)
    return SteadyState(effort, stock, effort * stock, effort * (price * stock - cost))

"""Cheap problems for the posterior's samplers, whose exact answer a great many runs can give."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.stats import norm

from landscapes.grid import Floats
from scenarios.experiments.posterior.sample import Places


class Problem(NamedTuple):
    """A noisy model on the unit cube, whose figures are in units of the observations' errors."""

    keys: int
    landscapes: int
    figures: Callable[[Floats, Places, np.random.Generator], Floats]


def _ridge(points: Floats, places: Places, rng: np.random.Generator) -> Floats:
    """Two keys of which the data fix only a curved combination, and one that they fix alone."""
    x, y, z = points.T
    noise = rng.normal(0, 0.5, (len(x), 2))
    return np.column_stack([25 * (y - 3 * (x - 0.5) ** 2), 15 * z]) + noise


def _two_modes(points: Floats, places: Places, rng: np.random.Generator) -> Floats:
    x, y = points.T
    return np.column_stack([30 * np.abs(x - 0.5), 10 * (x + y)]) + rng.normal(0, 0.3, (len(x), 2))


_DEMAND_KT = np.repeat([58.0, 21, 14, 40, 4, 0], [7, 20, 11, 4, 5, 23])
_GROUND = norm.ppf((np.arange(10) + 0.5) / 10)


def _harvest(points: Floats, places: Places, rng: np.random.Generator) -> Floats:
    """Crews on easy and hard ground, as at Cedros. In a quarter of the cube they fall short."""
    growth, take, half, ease, rough, capacity, factor, cover = points.T
    a, capacity_kt = 1.15 + 0.3 * growth, 520 + 200 * capacity
    easy = 0.45 + 0.4 * rough + 0.03 * _GROUND[places]
    room_kt = capacity_kt * np.array([easy, 1 - easy])
    eases = np.array([np.ones(len(a)), 0.02 * 25**ease])
    stock_kt, unmet_kt, stocks, takes = room_kt * 500 / capacity_kt, 0.0, [], []
    for demand_kt in _DEMAND_KT[:, None] * (0.8 + 0.4 * factor):
        stock_kt = np.maximum(stock_kt, 0.01 * room_kt)
        fullness = stock_kt / room_kt
        take_kg = (600 + 1900 * take) * eases * fullness / (0.7 + cover / 2) / (0.3 * 8**half)
        shares = take_kg * room_kt / (take_kg * room_kt).sum(axis=0)
        stock_kt = a * stock_kt / (1 + (a - 1) * fullness)
        cut_kt = np.minimum(demand_kt * shares, 0.5 * stock_kt)
        cut_kt[1] = np.minimum(demand_kt - cut_kt[0], np.sqrt(eases[1]) * stock_kt[1])
        stock_kt, unmet_kt = stock_kt - cut_kt, unmet_kt + demand_kt - cut_kt.sum(axis=0)
        stocks.append(stock_kt.sum(axis=0))
        takes.append((shares * take_kg).sum(axis=0))
    logs = np.log([stocks[6], stocks[37], stocks[69], takes[33], takes[41]]).T
    figures = logs / [0.05, 0.05, 0.05, 0.2, 0.2] + rng.normal(0, 0.2, logs.shape)
    return np.column_stack([figures, unmet_kt / _DEMAND_KT.sum() / 0.005])


PROBLEMS = {
    "ridge": Problem(3, 1, _ridge),
    "two modes": Problem(2, 1, _two_modes),
    "harvest": Problem(8, 10, _harvest),
}

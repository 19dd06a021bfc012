"""What every sampler is given, and what it returns."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from landscapes.grid import Floats

Places = NDArray[np.int64]  # the number of each point's landscape, from 0
FEW_DRAWS = 30  # effective ones, below which an interval is not to be trusted

# Runs points on their landscapes, each with a new seed.
Simulate = Callable[[Floats, Places], Sequence[Any]]
# Gives a run's misses, in errors. Its likelihood is that of standard normals. NaN if it failed.
Judge = Callable[[Any], Floats]


class Check(NamedTuple):
    """How an emulator stood up to real runs.

    Attributes:
        passed: Whether the runs' own likelihoods left enough effective draws to weigh them by.
            If not, the sample is weighted by the emulator's likelihood.
        miss_in_errors: The emulator's standard error for well-fitting runs that it had not
            seen, for its worst observation. The model's own noise is part of it.
        largest_weight: The share of the posterior that rests on one run.
    """

    passed: bool
    miss_in_errors: float
    largest_weight: float


class Sample(NamedTuple):
    """Weighted runs.

    Attributes:
        points: Where each was made.
        places: On which landscape.
        runs: What each gave.
        weights: They sum to 1.
        effective_size: How many independent draws from the exact posterior they are worth.
        check: The test of the emulator, if there was one.
    """

    points: Floats
    places: Places
    runs: Sequence[Any]
    weights: Floats
    effective_size: float
    check: Check | None = None


def effective_size(weights: Floats) -> float:
    """Return the number of unweighted points that would be as informative, after Kish."""
    return float(weights.sum() ** 2 / np.square(weights).sum())


def systematic(weights: Floats, count: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """Return the places of some draws by weight, with as few repeats as can be."""
    steps = (rng.random() + np.arange(count)) / count
    return np.searchsorted(weights.cumsum(), steps * weights.sum()).clip(max=len(weights) - 1)

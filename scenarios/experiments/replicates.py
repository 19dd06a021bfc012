"""The seeds of replicates, and intervals over them."""

import math
import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from landscapes.errors import InputError
from landscapes.kinds.synthetic import Patchy
from scenarios.experiments.running.runner import check_runs
from scenarios.schema.scenario import Scenario

CONFIDENCE = 0.95
TAILS = ((1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2)


class Estimate(NamedTuple):
    """A figure and its confidence interval, which is NaN if there was one replicate."""

    value: float
    low: float
    high: float


def run_seed(seed: int, number: int) -> int:
    """Return the seed of a replicate, counted from 1.

    The seeds of one experiment are consecutive, and so distinct. They start at a hashed place,
    so that experiments with neighbouring seeds share no runs.
    """
    return int(np.random.SeedSequence(seed).generate_state(1)[0]) + number


def seeds(
    scenario: Scenario, count: int, vary_landscape: bool = False, first: int = 1
) -> list[dict[str, int]]:
    """Return the keys that make each replicate. The first keeps the scenario's own landscape."""
    check_count("replicates", count)
    check_runs(count)
    if vary_landscape and not isinstance(scenario.landscape, Patchy):
        warnings.warn(
            f"A landscape of kind '{scenario.landscape.name}' is the same whatever its seed.",
            stacklevel=1,
        )
    start, ground = run_seed(scenario.seed, 0), scenario.landscape.seed - 1
    return [
        {"seed": start + number} | ({"landscape.seed": ground + number} if vary_landscape else {})
        for number in range(first, first + count)
    ]


def seed_columns(scenario: Scenario, number: int, keys: dict[str, int]) -> dict[str, int]:
    """Return the columns that say which replicate a row is."""
    landscape_seed = keys.get("landscape.seed", scenario.landscape.seed)
    return {"replicate": number, "seed": keys["seed"], "landscape_seed": landscape_seed}


def check_count(name: str, count: int, least: int = 1) -> None:
    """Refuse a count that is too small or not whole."""
    if not isinstance(count, int | np.integer) or count < least:
        raise InputError(f"--{name} must be a whole number of {least} or more, not {count}.")


def check_share(name: str, share: float) -> None:
    """Refuse a share outside 0 to 1, such as a percentage."""
    if not 0 <= share < 1:
        raise InputError(f"--{name} is a share from 0 to below 1, such as 0.1, not {share:g}.")


def mean_of(values: ArrayLike) -> Estimate:
    """Return the mean of the values that are not NaN, with Student's interval."""
    known = np.asarray(values, float)
    known = known[~np.isnan(known)]
    if known.size < 2:
        return Estimate(float(known[0]) if known.size else math.nan, math.nan, math.nan)
    mean, half = (
        float(known.mean()),
        float(stats.t.ppf(TAILS[1], known.size - 1) * stats.sem(known)),
    )
    return Estimate(mean, mean - half, mean + half)


def chance_of(happened: ArrayLike) -> Estimate:
    """Return how often something happened, with Wilson's interval."""
    flags = np.asarray(happened, bool)
    interval = stats.binomtest(int(flags.sum()), flags.size).proportion_ci(CONFIDENCE, "wilson")
    return Estimate(float(flags.mean()), float(interval.low), float(interval.high))


def change_in_chance(before: ArrayLike, after: ArrayLike) -> Estimate:
    """Return the difference of two paired chances, with Bonett and Price's (2012) interval.

    Unlike Student's, it does not shrink to nothing when every pair agrees.
    """
    change = np.asarray(after, int) - np.asarray(before, int)
    rose, fell = ((np.count_nonzero(change == sign) + 1) / (change.size + 2) for sign in (1, -1))
    half = stats.norm.ppf(TAILS[1]) * math.sqrt(
        (rose + fell - (rose - fell) ** 2) / (change.size + 2)
    )
    return Estimate(
        float(change.mean()), max(rose - fell - half, -1.0), min(rose - fell + half, 1.0)
    )

"""Which keys matter: Morris's and Sobol's indices, by SALib."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from landscapes.errors import InputError, suggest
from landscapes.grid import Floats
from scenarios.experiments.measures import check_measure
from scenarios.experiments.outcome import AnyScenario, Outcome, as_scenario, conclude
from scenarios.experiments.ranges import Bounds, keys_at, ranges_of
from scenarios.experiments.replicates import CONFIDENCE, check_count, run_seed
from scenarios.experiments.running.jobs import Job
from scenarios.experiments.running.runner import Runner, Running, check_runs
from scenarios.experiments.tasks import measure
from scenarios.extras import require

CHANCE = "(chance)"  # a factor that changes only the seed, and so shows what noise alone gives
DEFAULT_MEASURES = ("final_stock_t", "mean_harvest_t")
DEFAULT_SAMPLES = {"morris": 20, "sobol": 128}
_SEEDS = 2**30
_RESAMPLES = 500
# Our columns, and SALib's names for them. The first is what keys are ranked by.
COLUMNS = {
    "morris": {
        "mu_star": "mu_star",
        "mu_star_margin": "mu_star_conf",
        "mu": "mu",
        "sigma": "sigma",
    },
    "sobol": {"total": "ST", "total_margin": "ST_conf", "first": "S1", "first_margin": "S1_conf"},
}


def sensitivity(
    scenario: AnyScenario,
    vary: Mapping[str, Bounds],
    *,
    method: Literal["morris", "sobol"] = "morris",
    samples: int | None = None,
    measures: Sequence[str] = DEFAULT_MEASURES,
    vary_landscape: bool = False,
    **running: Unpack[Running],
) -> Outcome:
    """Rank parameters by how much they move a run's figures, beside what chance alone does.

    Args:
        scenario: A scenario, or its name or path.
        vary: Each key's range, as ``(low, high)`` or ``(low, high, "log")``.
        method: "morris" screens cheaply, and "sobol" splits the variance.
        samples: Morris's trajectories (20) or Sobol's base points (128, a power of two).
        measures: Columns of a sweep's ``runs.csv`` to explain.
        vary_landscape: Whether chance also draws the landscape.
        **running: ``out``, ``restart``, ``workers``, ``scheduler`` and ``progress``.

    Returns:
        The tables "indices" and "runs".
    """
    base = as_scenario(scenario)
    ranges = ranges_of(base, vary, "--vary")
    measures = [measures] if isinstance(measures, str) else list(dict.fromkeys(measures))
    for name in measures or [""]:
        check_measure(name, base)
    factors = [*vary, CHANCE]
    points, first_seed = design(method, len(factors), samples, base.seed), run_seed(base.seed, 1)
    jobs = []
    for *positions, luck in points:
        seed = first_seed + int(luck * _SEEDS)
        chance = {"seed": seed} | ({"landscape.seed": seed} if vary_landscape else {})
        jobs.append(Job(measure, keys_at(ranges, positions) | chance))
    with Runner("sensitivity", [base], running, len(jobs)) as runner:
        figures = runner.values(jobs)
        runs = pd.DataFrame(
            [{**job.changes, **one} for job, one in zip(jobs, figures, strict=True)]
        )
        runs = runs.rename(columns={"landscape.seed": "landscape_seed"})
        found = {
            name: indices(method, points, runs[name].to_numpy(float), base.seed)
            for name in measures
        }
        table = pd.concat(
            {name: one.set_axis(factors) for name, one in found.items()}, names=["measure", "key"]
        ).reset_index()
        summary = {
            "method": method,
            "runs": len(runs),
            "indices": table.to_dict("records"),
            "warnings": [
                f"{name} has no indices: it never changes, or some runs lack it."
                for name, one in found.items()
                if one.isna().all(axis=None)
            ],
        }
        return conclude(runner, summary, {"indices": table, "runs": runs}, base)


def design(method: str, factors: int, samples: int | None, seed: int) -> Floats:
    """Return the points of the unit cube that a method needs."""
    if method not in DEFAULT_SAMPLES:
        raise InputError(f"There is no method '{method}'. {suggest(method, DEFAULT_SAMPLES)}")
    samples = DEFAULT_SAMPLES[method] if samples is None else samples
    check_count("samples", samples, least=4)
    check_runs(samples * (factors + (1 if method == "morris" else 2)))
    sampler = require(f"SALib.sample.{method}", "inference")
    if method == "morris":
        return sampler.sample(_problem(factors), samples, seed=_salib_seed(seed))
    if samples.bit_count() != 1:
        raise InputError(
            f"Sobol's --samples is a power of two, such as {2 ** samples.bit_length()}."
        )
    return sampler.sample(
        _problem(factors), samples, calc_second_order=False, seed=_salib_seed(seed)
    )


def indices(method: str, points: Floats, values: Floats, seed: int) -> pd.DataFrame:
    """Return a row for each factor: NaN if the values are incomplete or differ only by rounding."""
    factors, columns = points.shape[1], COLUMNS[method]
    if not np.ptp(values) > 1e-9 * np.abs(values).max():
        return pd.DataFrame(math.nan, range(factors), list(columns))
    analyze = require(f"SALib.analyze.{method}", "inference").analyze
    options = {"num_resamples": _RESAMPLES, "conf_level": CONFIDENCE, "seed": _salib_seed(seed)}
    with warnings.catch_warnings(action="ignore"):  # SALib warns of each constant resample
        if method == "morris":
            found = analyze(_problem(factors), points, values, **options)
        else:
            found = analyze(_problem(factors), values, calc_second_order=False, **options)
    return pd.DataFrame({ours: np.asarray(found[theirs]) for ours, theirs in columns.items()})


def _problem(factors: int) -> dict[str, Any]:
    names = [f"x{number}" for number in range(factors)]
    return {"num_vars": factors, "names": names, "bounds": [[0.0, 1.0]] * factors}


def _salib_seed(seed: int) -> int:
    return seed % 2**31 + 1  # some versions take 0 for no seed

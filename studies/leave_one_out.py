"""Predict each of the history's observations from the other four.

Five posteriors from pyABC would take five times as many runs. Here one pool of runs serves all
five by importance sampling. Most are proposed near the posterior of all the data, and the weights
divide that preference out again, so the observation left out has no say in its own prediction.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from history import RANGES
from scipy.stats import gaussian_kde

from abm.aggregate import anderson
from landscapes.grid import Floats
from scenarios import Scenario, load, run
from scenarios.experiments.ranges import keys_at, ranges_of
from scenarios.experiments.running.runner import Runner
from scenarios.experiments.targets import Record, record_of

PROPOSALS = 2400  # those outside the ranges are dropped unrun
FROM_PRIOR = 0.1  # this share covers whatever the posterior of all the data rules out
BANDWIDTH = 0.7


def predictions(posterior: pd.DataFrame, landscapes: range, out: Path) -> list[dict[str, Any]]:
    """Return each observation with both models' median and 90% interval for it."""
    history, rng = load("cedros-history"), np.random.default_rng(1)
    record = record_of(history, None, None)
    agents = _agents(history, record, posterior, landscapes, out, rng)
    aggregate = _aggregate(history, record)
    rows = []
    for number, target in enumerate(record.targets):
        row: dict[str, Any] = {"point": target.observation}
        for name, (figures, misfits, log_prior) in {
            "agents": agents,
            "aggregate": aggregate,
        }.items():
            if np.isnan(figures[:, number]).all():
                continue
            log_weights = log_prior - np.nansum(np.delete(misfits, number, axis=1), axis=1) / 2
            weights = np.exp(log_weights - log_weights.max())
            weights /= weights.sum()
            drawn = rng.choice(np.nan_to_num(figures[:, number]), 100_000, p=weights)
            with_error = drawn * rng.lognormal(0, target.error, drawn.size)
            row[name] = np.quantile(with_error, [0.05, 0.5, 0.95])
            row[f"{name}_effective"] = 1 / np.square(weights).sum()
        rows.append(row)
    return rows


def _agents(
    history: Scenario,
    record: Record,
    posterior: pd.DataFrame,
    landscapes: range,
    out: Path,
    rng: np.random.Generator,
) -> tuple[Floats, Floats, Floats]:
    """Return runs' figures, squared residuals (shortfall last) and log of prior over proposal."""
    ranges = ranges_of(history, RANGES, "--fit")
    places = [[one.position(value) for value in posterior[one.key]] for one in ranges]
    near = gaussian_kde(places, BANDWIDTH, posterior.weight)
    count = round(FROM_PRIOR * PROPOSALS)
    points = np.vstack([rng.random((count, len(ranges))), near.resample(PROPOSALS - count, rng).T])
    points = points[((points >= 0) & (points <= 1)).all(axis=1)]
    jobs = [
        record.job(
            keys_at(ranges, p) | {"seed": n, "landscape.seed": landscapes[n % len(landscapes)]}
        )
        for n, p in enumerate(points)
    ]
    with Runner("leave-one-out", [history], {"out": out}, len(jobs)) as runner:
        answers = runner.answers(jobs)
        if runner.failures:
            raise runner.refusal()
    return (
        np.array([answer.values["simulated"] for answer in answers], float),
        np.square([record.residuals(answer) for answer in answers]),
        -np.log(FROM_PRIOR + (1 - FROM_PRIOR) * near(points.T)),
    )


def _aggregate(history: Scenario, record: Record) -> tuple[Floats, Floats, Floats]:
    """Return the same for equation 4 on a grid of a. It has no daily take, so that is NaN."""
    annual = run(history, maps=False).annual
    demand_t = annual.harvest_t + annual.shortfall_t
    start_t, capacity_t = history.stock.initial_t, history.landscape.capacity_t
    figures = []
    for a in np.linspace(*RANGES["stock.a"], 1501):
        end_t = anderson.trajectory(start_t, demand_t, a, capacity_t)
        years = pd.DataFrame(
            {"year": annual.year, "stock_end_t": end_t, "stock_start_t": [start_t, *end_t[:-1]]}
        )
        figures.append([target.observation.simulated(years) for target in record.targets])
    observed, errors = np.transpose([(t.observation.value, t.error) for t in record.targets])
    misfits = np.square(np.log(np.maximum(figures, 1e-9) / observed) / errors)
    return np.array(figures), misfits, np.zeros(len(figures))

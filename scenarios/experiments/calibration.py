"""Fitting a scenario's keys to its observations."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import count, islice
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from landscapes.errors import InputError
from landscapes.grid import Floats
from scenarios.experiments.outcome import AnyScenario, Outcome, as_scenario, conclude
from scenarios.experiments.point_fit import Search, scatter
from scenarios.experiments.ranges import Bounds, Range, keys_at, ranges_of
from scenarios.experiments.replicates import check_count, seeds
from scenarios.experiments.running.jobs import Answer
from scenarios.experiments.running.runner import Runner, Running
from scenarios.experiments.targets import Record, as_indices, record_of
from scenarios.extras import require
from scenarios.schema.loading import load
from scenarios.schema.observations import Observation
from scenarios.schema.scenario import Scenario
from scenarios.schema.sections import declaration

if TYPE_CHECKING:
    from scenarios.experiments.posterior import Posterior

FRESH_SEEDS = 10
OPEN_SHARE = 0.5  # a key is open if the data leave it more than this share of its spread
CREDIBLE = (0.05, 0.5, 0.95)
MOST_OBSERVATIONS = 20  # that are named one by one
_RUNS_PER_PARTICLE = 20  # about, over all generations
_FEW_PARTICLES = 30
_ERROR_DRAWS = 200


def calibrate(
    scenario: AnyScenario,
    fit: Mapping[str, Bounds],
    *,
    observations: Iterable[str | Observation] | None = None,
    errors: Mapping[str, float] | None = None,
    indices: Iterable[str] = (),
    start: Mapping[str, float] | None = None,
    replicates: int = 3,
    max_runs: int = 900,
    posterior: bool = False,
    particles: int = 100,
    landscapes: int = 1,
    **running: Unpack[Running],
) -> Outcome:
    """Fit parameters to a scenario's observations, by least squares on their logarithms.

    Args:
        scenario: A scenario, or its name or path.
        fit: Each key's range, as ``(low, high)`` or ``(low, high, "log")``. It is also the prior.
        observations: Those to fit, by default all, as in ``["stock_end_t@1911", "harvest_t"]``
            or from ``scenario.observed``. The others are predicted.
        errors: The relative error of a quantity, as in ``{"stock_end_t": 0.1}``.
        indices: Quantities whose observations have an unknown scale, such as
            ``["kg_per_worker_day"]``, besides those that the scenario marks so.
        start: Values to start the point fit from, in place of a search of the whole ranges.
        replicates: The seeds that every point of the fit is run with.
        max_runs: The most runs that the search for the point fit may make.
        posterior: Whether to sample the posterior too. It does not depend on the point fit.
        particles: The size of the posterior's generations. Each particle costs about 20 runs.
        landscapes: How many landscapes, from the scenario's seed on, the posterior's runs share.
            It then covers not knowing which is the real one.
        **running: ``out``, ``restart``, ``workers``, ``scheduler`` and ``progress``.

    Returns:
        The fitted scenario, and the tables "parameters", "predictions" and "posterior".
    """
    base = as_indices(as_scenario(scenario), indices)
    ranges, record = ranges_of(base, fit, "--fit"), record_of(base, observations, errors)
    check_count("max-runs", max_runs)
    check_count("particles", particles, least=max(10, 2 * len(ranges)))
    check_count("landscapes", landscapes)
    if landscapes > 1 and not posterior:
        raise InputError("--landscapes applies only to the posterior. Add --posterior.")
    if posterior:
        require("pyabc", "inference")
    common, scattered = seeds(base, replicates), scatter(len(ranges), base.seed)
    starts = _start(base, ranges, start or {})
    starts = starts if start else np.vstack([starts, scattered])[:max_runs]
    later_runs = 2 * len(ranges) * replicates + FRESH_SEEDS
    later_runs += posterior * _RUNS_PER_PARTICLE * particles
    with Runner("calibrate", [base], running, max_runs + later_runs) as runner:

        def residuals(points: Floats, repeats: int) -> Floats:
            aim = record.fitted
            jobs = [aim.job(keys_at(ranges, p) | keys) for p in points for keys in common[:repeats]]
            misses = [aim.residuals(answer) for answer in runner.answers(jobs)]
            if len(runner.failures) == runner.done:
                raise runner.refusal()
            return np.reshape(misses, (len(points), repeats, -1))

        search = Search(residuals, [one.least_step for one in ranges], replicates, max_runs)
        search.descend_from(starts)
        runner.expected = runner.done + later_runs
        values = keys_at(ranges, search.best)
        parameters = pd.DataFrame(
            [(one.key, one.low, one.high, values[one.key]) for one in ranges],
            columns=["key", "range_low", "range_high", "fit"],
        ).assign(share_left=search.share_left())
        fresh = seeds(base, FRESH_SEEDS, first=replicates + 1)
        checks = [Answer(one) for one in runner.values([record.job(values | k) for k in fresh])]
        predictions = _predictions(record, np.array([record.figures(one) for one in checks]))
        tables = {"parameters": parameters, "predictions": predictions}
        summary: dict[str, Any] = {
            "fit": values,
            "unmet_share": float(np.mean([one.values["unmet_share"] for one in checks])),
            "scales": _scales(record, checks),
        }
        if posterior:
            drawn = _sample(
                runner, base, ranges, record, scattered, particles, replicates, landscapes
            )
            _add_posterior(tables, drawn, ranges, base)
            summary["effective_particles"] = drawn.effective_size
        parameters["open"] = parameters.share_left > OPEN_SHARE
        summary |= {
            "open": parameters.key[parameters.open].tolist(),
            "misfit": float(np.square(predictions.miss_in_errors[predictions.fitted]).sum()),
            "parameters": parameters.to_dict("records"),
            "predictions": predictions.to_dict("records"),
            "runs": runner.done,
        }
        summary["warnings"] = _doubts(summary, search, ranges, record)
        fitted = load(base, values | {"fitted": list(dict.fromkeys([*base.fitted, *values]))})
        return conclude(runner, summary, tables, fitted, ranges=ranges)


def _start(scenario: Scenario, ranges: Sequence[Range], given: Mapping[str, float]) -> Floats:
    """Return the point of the values given, filled in from the scenario or else from mid-range."""
    by_key = {one.key: one for one in ranges}
    for key, value in given.items():
        if key not in by_key or not by_key[key].low <= value <= by_key[key].high:
            raise InputError(f"--start {key}={value}: give a fitted key and a value in its range.")
    point = []
    for one in ranges:
        try:
            value = given.get(one.key, declaration(scenario, one.key)[1])
        except InputError:  # its section is off until the key is set
            value = given.get(one.key, math.nan)
        usable = isinstance(value, int | float) and not math.isnan(value)
        point.append(one.position(value) if usable else 0.5)
    return np.array([point])


def _predictions(record: Record, simulated: Floats) -> pd.DataFrame:
    """Return each observation beside the median and the range of runs on fresh seeds."""
    table = pd.DataFrame(
        [(t.name, t.fitted, t.observation.value, t.error) for t in record.targets],
        columns=["observation", "fitted", "observed", "error"],
    )
    runs = pd.DataFrame(simulated)
    table = table.assign(fit=runs.median(), fit_lowest=runs.min(), fit_highest=runs.max())
    table["miss_in_errors"] = record.misses(table.fit.to_numpy())
    for key in ("quantity", "year", "zone", "index"):
        table[key] = [getattr(target.observation, key) for target in record.targets]
    return table


def _scales(record: Record, checks: Sequence[Answer]) -> dict[str, float]:
    """Return each index over the model's figure, as the median of runs on fresh seeds."""
    medians = pd.DataFrame([record.scales(one) for one in checks]).median()
    pairs = zip(record.targets, medians, strict=True)
    return {t.observation.series: scale for t, scale in pairs if t.observation.index}


def _sample(
    runner: Runner,
    base: Scenario,
    ranges: Sequence[Range],
    record: Record,
    scattered: Floats,
    particles: int,
    replicates: int,
    landscapes: int,
) -> "Posterior":
    from scenarios.experiments.posterior import sample

    new_seeds = count(seeds(base, 1, first=replicates + FRESH_SEEDS + 1)[0]["seed"])

    def simulate(points: Floats) -> tuple[Floats, Floats]:
        """Return the misfits, and each run's figures followed by its landscape's place."""
        own = list(islice(new_seeds, len(points)))
        places = [seed % landscapes for seed in own]
        answers = runner.answers(
            [
                record.job(
                    keys_at(ranges, point)
                    | {"seed": seed, "landscape.seed": base.landscape.seed + place}
                )
                for point, seed, place in zip(points, own, places, strict=True)
            ]
        )
        misfits = np.square([record.residuals(answer) for answer in answers]).sum(axis=1)
        figures = [record.figures(answer) for answer in answers]
        return misfits, np.column_stack([figures, places])

    return sample(simulate, scattered, particles, base.seed)


def _add_posterior(
    tables: dict[str, pd.DataFrame], drawn: "Posterior", ranges: Sequence[Range], base: Scenario
) -> None:
    """Add the sample, and its medians and 90% intervals for the keys and the observations."""

    def quantiles(values: Floats, weights: Floats = drawn.weights) -> Floats:
        return np.quantile(values, CREDIBLE, axis=0, weights=weights, method="inverted_cdf")

    parameters, predictions = tables["parameters"], tables["predictions"]
    positions, figures = quantiles(drawn.points), np.nan_to_num(drawn.simulated[:, :-1])
    for name, point, row in zip(
        ("low", "median", "high"), positions, quantiles(figures), strict=True
    ):
        parameters[name], predictions[name] = list(keys_at(ranges, point).values()), row
    parameters["share_left"] = (positions[-1] - positions[0]) / (CREDIBLE[-1] - CREDIBLE[0])
    repeated = np.repeat(figures, _ERROR_DRAWS, axis=0)
    noise = np.random.default_rng(base.seed).lognormal(0, predictions.error, repeated.shape)
    low, _, high = quantiles(repeated * noise, np.repeat(drawn.weights, _ERROR_DRAWS))
    predictions["low_with_error"], predictions["high_with_error"] = low, high
    sample = pd.DataFrame([keys_at(ranges, point) for point in drawn.points])
    sample["landscape_seed"] = base.landscape.seed + drawn.simulated[:, -1].astype(int)
    simulated = pd.DataFrame(drawn.simulated[:, :-1], columns=predictions.observation.tolist())
    tables["posterior"] = pd.concat([sample.assign(weight=drawn.weights), simulated], axis=1)


def _doubts(
    summary: dict[str, Any], search: Search, ranges: Sequence[Range], record: Record
) -> list[str]:
    doubts = [
        f"{one.key} lies at an end of its range, so a better fit may lie beyond it."
        for one, position in zip(ranges, search.best, strict=True)
        if not 0.01 < position < 0.99
    ]
    doubts += _missed([row for row in summary["predictions"] if row["fitted"]])
    if _counted_twice(record):
        doubts.append(
            "Catch, catch rate and effort are all fitted, and any two fix the third, so the data "
            "seem to say more than they do. Choose two with --observation."
        )
    if summary["unmet_share"] > record.shortfall_error:
        doubts.append(f"The fit fails to deliver {summary['unmet_share']:.1%} of the harvest.")
    if search.ran_out:
        doubts.append("The search had not settled when its runs were spent. Raise --max-runs.")
    if summary.get("effective_particles", math.inf) < _FEW_PARTICLES:
        doubts.append(
            f"The posterior rests on about {summary['effective_particles']:.0f} particles, so "
            "its intervals are rough and may be too narrow. Raise --particles."
        )
    return doubts


def _missed(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Name the observations that are missed. Of many, one in twenty is expected to be."""
    missed = [row for row in rows if abs(row["miss_in_errors"]) > 2]
    if len(rows) <= MOST_OBSERVATIONS:
        return [f"The fit misses {r['observation']} by more than twice its error." for r in missed]
    if len(missed) <= len(rows) / 10 and all(abs(row["miss_in_errors"]) < 4 for row in missed):
        return []
    worst = max(missed, key=lambda row: abs(row["miss_in_errors"]))
    return [
        f"The fit misses {len(missed):,} of {len(rows):,} observations by more than twice their "
        f"error, and {worst['observation']} by {abs(worst['miss_in_errors']):.1f} times."
    ]


def _counted_twice(record: Record) -> bool:
    points = [target.observation for target in record.fitted.targets]
    places = [
        {(point.zone, point.years) for point in points if point.quantity == quantity}
        for quantity in ("harvest_t", "kg_per_worker_day", "worker_days")
    ]
    return bool(set.intersection(*places))

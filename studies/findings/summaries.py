"""The small tables from which the page is written."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import norm

from abm.aggregate import anderson
from studies.findings import aggregate, drought, policies, yields
from studies.findings.fits import NOTHING, posterior
from studies.findings.models import CREW_PRIORS, SHARED_PRIORS, VERSIONS, Version
from studies.findings.record import INVENTORIES, OBSERVED, PATTERNS, demand_t
from studies.findings.study import Study, effective, quantiles, spread

_RESAMPLES = 200
_SCORES = norm.ppf((np.arange(25) + 0.5) / 25)
_RECOVERED_T = 500_000
Rows = list[dict[str, Any]]


def estimates(study: Study) -> Rows:
    """Each fit's yield, with the Monte Carlo errors of the spatial model's three figures."""
    fits = {name: (name, NOTHING) for name in VERSIONS} | {"no-access": ("main", "poor_access")}
    rows = []
    for label, (name, left_out) in fits.items():
        draws, searched = yields.with_yields(study, name, left_out)
        lumped = aggregate.beside(name)
        rows += [
            {"name": label, "model": "spatial"} | _spatial_yield(draws, searched),
            {"name": label, "model": "aggregate", "effective": effective(lumped.weight)}
            | quantiles(lumped.yield_t, lumped.weight),
        ]
    blind = aggregate.beside("exact", "stock_1942")
    as_anderson = {"name": "no-1942", "model": "aggregate", "effective": effective(blind.weight)}
    return [*rows, as_anderson | quantiles(blind.yield_t, blind.weight)]


def _spatial_yield(draws: pd.DataFrame, searched: pd.DataFrame) -> dict[str, float]:
    """The regression's scatter is put back, and both the draws and the searches are resampled."""
    scatter, rng = _rms(yields.regression_errors(searched)), np.random.default_rng(1)

    def found(some: pd.DataFrame, known: pd.DataFrame) -> dict[str, float]:
        return _blurred(yields.predicted(known, some), some.weight, scatter)

    light = [table[[*yields.TERMS, "weight", "yield_t"]] for table in (draws, searched)]
    resampled = pd.DataFrame(
        found(*(table.sample(frac=1, replace=True, random_state=rng) for table in light))
        for _ in range(_RESAMPLES)
    )
    counts = {"effective": draws.effective[0], "runs": draws.runs[0], "searches": len(searched)}
    errors = resampled.std().add_suffix("_error").to_dict()
    return found(draws, searched) | errors | counts | {"regression_error": scatter}


def lifetimes(study: Study) -> Rows:
    """The first year in which the 1,500 t factory is short. 101 stands for any later one."""
    rows = []
    for name in ("main", "exact"):
        lumped = spread(aggregate.beside(name), 1000, "yield_t")
        models = {
            "spatial": policies.lifetimes(study, name).failed.replace(0, 101),
            "aggregate": np.minimum([*map(aggregate.lifetime, lumped.r, lumped.capacity_t)], 101),
        }
        for model, years in models.items():
            rows.append({"name": name, "model": model} | quantiles(years, np.ones(len(years))))
    return rows


def parameters(study: Study) -> Rows:
    """The main fit's parameters, and how closely each goes with the yield."""
    models = {
        "spatial": yields.with_yields(study, "main")[0],
        "aggregate": aggregate.beside("main"),
    }
    rows = []
    for model, draws in models.items():
        for key in (prior.key for prior in SHARED_PRIORS + CREW_PRIORS if prior.key in draws):
            both = np.cov(np.log(draws[[key, "yield_t"]]).T, aweights=draws.weight)
            link = {"correlation": both[0, 1] / math.sqrt(both[0, 0] * both[1, 1])}
            rows.append({"name": key, "model": model} | quantiles(draws[key], draws.weight) | link)
    return rows


def patterns(study: Study) -> Rows:
    """Each measure of the five patterns, and whether it passes the protocol's mark."""
    rows = []
    for model in VERSIONS:
        draws = posterior(study, model)
        for name, (least, most) in PATTERNS.items():
            found = quantiles(draws[name], draws.weight)
            rows.append(
                {"name": name, "model": model, "met": least <= found["median"] <= most} | found
            )
    return rows


def left_out(study: Study) -> Rows:
    """Each observation as fitted, and as predicted from the others with its own error added."""
    rows = []
    for name, (observed, error) in OBSERVED.items():
        models = {"spatial": (posterior(study, "main"), posterior(study, "main", name))}
        if name in INVENTORIES:
            models["aggregate"] = aggregate.beside("main"), aggregate.beside("main", name)
        for model, (fitted, blind) in models.items():
            found = _blurred(blind[name], blind.weight, error, added=name == "poor_access")
            about = {"observed": observed, "effective": effective(blind.weight)}
            fit = quantiles(fitted[name], fitted.weight)["median"]
            rows.append({"name": name, "model": model, "fit": fit} | about | found)
    return rows


def switches(study: Study) -> Rows:
    """The mean gain in yield from switching one thing off, with its standard error."""
    runs = yields.switched(study)
    gains_t = (runs.yield_t - runs.before_t).groupby(runs.switch, sort=False)
    return [
        {"name": name, "model": "spatial", "mean": gain_t.mean(), "error": gain_t.sem()}
        for name, gain_t in gains_t
    ]


def rings(study: Study) -> Rows:
    """The stock with steady growth and with the tree rings, in the same draws and refitted."""
    runs = drought.with_and_without_rings(study).assign(weight=1)
    models = {
        "steady": runs[~runs.rings],
        "rings": runs[runs.rings],
        "refitted": posterior(study, "rings"),
        "aggregate-steady": aggregate.posterior(Version().growth, rings=False, exact=True),
        "aggregate-rings": aggregate.posterior(Version().growth, rings=True, exact=True),
    }
    rows = []
    for model, draws in models.items():
        low = draws.loc[:, "stock_1946":"stock_1974"] < _RECOVERED_T
        figures = draws.assign(recovered=1946 + low.sum(axis=1))
        for name in (*INVENTORIES, "stock_1957", "recovered"):
            rows.append({"name": name, "model": model} | quantiles(figures[name], draws.weight))
    return rows


def winners(study: Study) -> Rows:
    """Each policy's best setting, and how it did on fresh draws."""
    rows = []
    for name, runs in policies.policies(study).groupby("policy", sort=False):
        row = {"name": name, "model": "spatial", "draws": len(runs)}
        for free in (policies.QUOTA, policies.EFFORT, policies.SHARE, policies.FLOOR):
            row[free.key.rpartition(".")[2]] = runs[free.key].iloc[0]
        for years in (100, 200):
            row[f"risk_{years}"] = runs.failed.between(1, years).mean()
        lasted = runs[~runs.failed.between(1, 100)]
        row |= quantiles(runs.yield_t, np.ones(len(runs))) | {"take_kg": lasted.take_kg.median()}
        rows.append(row)
    return rows


def stocks(study: Study) -> Rows:
    """The stock in every year of the main fits, and in Anderson's own."""
    past = Version().past()
    his_t = anderson.trajectory(
        past.stock.initial_t, demand_t(past), past.aggregate.a, past.landscape.capacity_t
    )
    models = {"spatial": posterior(study, "main"), "aggregate": aggregate.beside("main")}
    return [
        {"name": year, "model": model} | quantiles(draws[f"stock_{year}"], draws.weight)
        for model, draws in models.items()
        for year in past.years
    ] + [
        {"name": y, "model": "anderson", "median": t}
        for y, t in zip(past.years, his_t, strict=True)
    ]


TABLES: tuple[Callable[[Study], Rows], ...] = (
    estimates, lifetimes, parameters, patterns, left_out, switches, rings, stocks, winners,
)  # fmt: skip


def _blurred(values: Any, weights: Any, error: float, added: bool = False) -> dict[str, float]:
    """Return the quantiles of values with a normal error: of their logarithm, or else added."""
    column, shifts = np.asarray(values)[:, None], error * _SCORES
    blurred = np.maximum(column + shifts, 0) if added else column * np.exp(shifts)
    return quantiles(blurred.ravel(), np.repeat(np.asarray(weights), _SCORES.size))


def _rms(values: Any) -> float:
    return math.sqrt(np.square(values).mean())

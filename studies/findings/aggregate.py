"""Anderson's model, refitted with the same priors and errors as the spatial one.

It is quick enough to run on an even net of points over the whole prior, so it needs no emulator.
"""

import math
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import softmax
from scipy.stats import qmc

from abm.aggregate import anderson
from abm.aggregate.growth import GROWTH_LAWS
from studies.findings.models import (
    ANDERSON,
    FACTORY_T,
    SHARED_PRIORS,
    STOCK_1905_T,
    STOCK_1981_T,
    TREE_RINGS,
    VERSIONS,
    Version,
)
from studies.findings.record import INVENTORIES, LOST_CAUSE, demand_t, misses

_POINTS = 2**18
_NO_WEIGHT = 1e-8


def posterior(growth: str, rings: bool, exact: bool, left_out: str | None = None) -> pd.DataFrame:
    """Return weighted draws, each with its stock in every year and its MSY as ``yield_t``."""
    runs = _runs(growth, rings, exact)
    found = misses(runs, [name for name in INVENTORIES if name != left_out])
    weights = softmax(-np.square(found).sum(axis=0) / 2)
    return runs[weights > _NO_WEIGHT].assign(weight=weights[weights > _NO_WEIGHT])


def beside(name: str, left_out: str | None = None) -> pd.DataFrame:
    """Return the posterior that matches a version of the spatial model."""
    version = VERSIONS[name]
    return posterior(version.growth, version.rings, bool(version.fixed), left_out)


def lifetime(r: float, capacity_t: float) -> float:
    """Return the first year in which the 1,500 t factory is short, or infinity."""
    start_t = min(STOCK_1981_T, capacity_t)
    return anderson.years_to_exhaustion(start_t, FACTORY_T, math.exp(r), capacity_t) or math.inf


@cache
def _runs(growth: str, rings: bool, exact: bool) -> pd.DataFrame:
    places = qmc.Sobol(len(SHARED_PRIORS), seed=1).random(_POINTS // (64 if exact else 1)).T
    draws = {
        p.key: p.low * (p.high / p.low) ** at for p, at in zip(SHARED_PRIORS, places, strict=True)
    }
    if exact:
        draws |= {key: np.full(places.shape[1], value) for key, value in ANDERSON.items()}
    r, capacity_t, factor = draws.values()
    weather = pd.read_csv(TREE_RINGS, index_col="year")["index"] if rings else {}
    law, wanted_t = GROWTH_LAWS[growth], demand_t(Version().past())
    stock_t, unmet_t, stocks = np.full(r.size, float(STOCK_1905_T)), 0.0, {}
    for year, tonnes in wanted_t.items():
        grown_t = stock_t + weather.get(year, 1) * law.production(stock_t, r, capacity_t, None)
        stock_t = np.maximum(grown_t - factor * tonnes, 1.0)
        unmet_t += np.maximum(factor * tonnes - grown_t, 0)
        stocks[f"stock_{year}"] = stock_t.astype(np.float32)
    yield_t = law.production(law.stock_at_msy(r, capacity_t, None), r, capacity_t, None)
    unmet = unmet_t / (factor * wanted_t.sum())
    runs = pd.DataFrame(draws | stocks | {"unmet": unmet, "yield_t": yield_t})
    return runs[runs.unmet < LOST_CAUSE]

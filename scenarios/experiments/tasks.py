"""What workers do with a scenario. Each task returns a few plain numbers, and keeps no model."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from abm.model import HarvestModel
from landscapes.grid import Floats
from scenarios.schema.loading import load
from scenarios.schema.observations import simulated
from scenarios.schema.scenario import Scenario

SHORT_SHARE = 0.01  # a year falls short if more than this share of its demand is unmet
COLLAPSE_SHARE = 0.2  # of capacity: the usual limit reference point of fisheries
QUOTA_STEP = 1.01
_FARTHEST_STEP = 700  # a thousand times, or a thousandth of, the first quota tried
TRACED = ("stock_end_t", "harvest_t", "kg_per_worker_day", "aggregate_stock_end_t")


def measure(
    scenario: Scenario, collapse_share: float = COLLAPSE_SHARE, traced: bool = False
) -> dict[str, Any]:
    """Return the figures of one run, and with ``traced`` some of its columns under "annual"."""
    annual, capacity_t = _years(scenario)
    harvest_t, stock_t, shortfall_t = (
        annual[n] for n in ("harvest_t", "stock_end_t", "shortfall_t")
    )
    short = shortfall_t > SHORT_SHARE * (harvest_t + shortfall_t)
    worker_days = annual["worker_days"].sum()
    figures = {
        "final_stock_t": stock_t[-1],
        "total_harvest_t": harvest_t.sum(),
        "mean_harvest_t": harvest_t.mean(),
        "sustained_yield_t": _sustained_t(annual, slice(len(stock_t) // 2, None)),
        "harvest_cv": _ratio(harvest_t.std(), harvest_t.mean()),
        "lowest_stock_t": stock_t.min(),
        "collapsed": stock_t.min() < collapse_share * capacity_t,
        "total_shortfall_t": shortfall_t.sum(),
        "fell_short": short.any(),
        "years_supplied": short.argmax() if short.any() else short.size,
        "kg_per_worker_day": _ratio(1000 * harvest_t.sum(), worker_days),
        "aggregate_final_stock_t": annual["aggregate_stock_end_t"][-1],
    }
    if scenario.economics:
        earned = np.nansum(annual["earnings_per_worker_day"] * annual["worker_days"])
        figures["earnings_per_worker_day"] = _ratio(earned, worker_days)
        figures["net_present_value"] = annual["discounted_profit"].sum()
    values = {name: float(figure) for name, figure in figures.items()}
    values |= {name: int(values[name]) for name in ("collapsed", "fell_short", "years_supplied")}
    return values | ({"annual": {name: annual[name].tolist() for name in TRACED}} if traced else {})


def observe(scenario: Scenario, observations: Sequence[int]) -> dict[str, Any]:
    """Return a run's figure for some of ``scenario.observed``, and the share of demand unmet.

    The run ends with the last year that they need.
    """
    observed = scenario.observed
    wanted = [observed[number] for number in observations]
    last_year = max(observation.years[-1] for observation in wanted)
    with _built(scenario) as model:
        while model.year <= last_year:
            model.step()
        annual = model.annual
        figures = simulated(wanted, annual, model.by_zone)
    unmet_t = annual["shortfall_t"].sum()
    return {
        "simulated": figures.tolist(),
        "unmet_share": float(unmet_t and unmet_t / (unmet_t + annual["harvest_t"].sum())),
    }


def largest_quota(scenario: Scenario, guess_t: float, stride: int) -> dict[str, Any]:
    """Return the largest quota, to 1%, that lasts a run, and how much of it is mined stock.

    A quota a little above the sustainable one runs the stock down, lingers where growth is
    greatest, and fails. The run of the largest quota lingers in its middle third, so what the
    stock still loses then is the quota's excess.

    Args:
        scenario: One whose ``[harvest]`` is a quota.
        guess_t: The first quota to try.
        stride: The first step away from it, in percents. Steps double until the outcome changes.
    """
    best = {"lasting_quota_t": 0.0, "mined_t": 0.0}
    lasts, fails, step = None, None, 0
    while abs(step) < _FARTHEST_STEP:
        quota_t = guess_t * QUOTA_STEP**step
        annual = _delivered(load(scenario, {"harvest.harvest_t": quota_t}))
        if annual:
            third = len(scenario.years) // 3
            sustained_t = _sustained_t(annual, slice(third, -third))
            lasts, best = step, {"lasting_quota_t": quota_t, "mined_t": quota_t - sustained_t}
        else:
            fails = step
        if lasts is None or fails is None:
            step, stride = step + (stride if annual else -stride), 2 * stride
        elif fails - lasts > 1:
            step = (lasts + fails) // 2
        else:
            break
    return best


def equilibrium(scenario: Scenario) -> dict[str, Any]:
    """Return the mean stock and yield of a run's second half, or NaN if the crews fall short."""
    annual, late = _delivered(scenario), slice(len(scenario.years) // 2, None)
    if not annual:
        return {"stock_t": math.nan, "yield_t": math.nan}
    stock_t = float(annual["stock_end_t"][late].mean())
    return {"stock_t": stock_t, "yield_t": _sustained_t(annual, late)}


@contextmanager
def _built(scenario: Scenario) -> Iterator[HarvestModel]:
    model = scenario.build_bare()
    try:
        yield model
    finally:
        model.discard()


def _years(
    scenario: Scenario, until: Callable[[dict[str, float]], bool] = lambda row: False
) -> tuple[dict[str, Floats], float]:
    """Return the columns of a run, which ``until`` may end early, and its capacity."""
    with _built(scenario) as model:
        capacity_t, rows = model.landscape.capacity_t, []
        for _ in scenario.years:
            model.step()
            rows.append(model.ledger.latest)
            if until(rows[-1]):
                break
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}, capacity_t


def _delivered(scenario: Scenario) -> dict[str, Floats] | None:
    """Return the columns of a run, or None as soon as a year falls short."""

    def short(row: dict[str, float]) -> bool:
        return row["shortfall_t"] > SHORT_SHARE * (row["harvest_t"] + row["shortfall_t"])

    annual, _ = _years(scenario, until=short)
    return None if short({name: column[-1] for name, column in annual.items()}) else annual


def _sustained_t(annual: dict[str, Floats], years: slice) -> float:
    """Return the mean harvest of some years, less any fall in the stock over them."""
    fall_t = (annual["stock_start_t"] - annual["stock_end_t"])[years].mean()
    return max(float(annual["harvest_t"][years].mean() - max(fall_t, 0.0)), 0.0)


def _ratio(total: float, amount: float) -> float:
    return total / amount if amount else math.nan

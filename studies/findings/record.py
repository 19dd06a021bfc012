"""What Anderson reports, and the same figures from a run of the history."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from abm.schedules import in_year
from landscapes.grid import Floats
from scenarios import Scenario

# Each figure and its error. That of poor access is a share; the others are of the logarithm.
OBSERVED = {
    "stock_1911": (250_000, 0.05),
    "stock_1942": (230_000, 0.05),
    "stock_1974": (600_000, 0.05),  # at the year's end, as all stocks here
    "take_1937": (500, 0.2),
    "take_1944": (100, 0.2),
    "poor_access": (0.14, 0.07),
}
INVENTORIES = ("stock_1911", "stock_1942", "stock_1974")
# The measures of the five patterns, and the range in which each is met.
PATTERNS = {
    "poor_access": (0.07, 0.21),
    "density": (1.5, 2.5),
    "falls": (7, 8),
    "cost_1939": (4 / 1.5, 4 * 1.5),
    "cost_1944": (8 / 1.5, 8 * 1.5),
    "haul_rise": (1.1, np.inf),
    "roughness_rise": (1.1, np.inf),
}
UNMET_ERROR = 0.005
POOR_EASE = 0.25
SURVIVING_T_PER_HA = 0.5
WAGE_PER_DAY, HAUL_PER_T_KM = 2, 0.05  # those of cedros-prices
LOST_CAUSE = 3 * UNMET_ERROR


def demand_t(past: Scenario) -> pd.Series:
    """Return the recorded harvest by year."""
    rule = past.harvest
    tonnes = [rule.product_t.get(y, 0) * in_year(rule.harvest_per_product, y) for y in past.years]
    return pd.Series(tonnes, past.years)


def history(past: Scenario) -> dict[str, Any]:
    """Return a run's figures for the record and the patterns, and its stock in every year.

    A run that has left too much undelivered to count is cut short, for a collapse is slow to
    simulate. Its last year then stands for all later ones.
    """
    model, wanted_t, rows, unmet_t, ground = past.build_bare(), demand_t(past), [], 0.0, {}
    for year in past.years:
        model.step()
        rows.append(model.ledger.latest)
        unmet_t += rows[-1]["shortfall_t"]
        lost = unmet_t > LOST_CAUSE * wanted_t.sum() and year < 1944
        if year == 1942 or (lost and not ground):
            ground = _ground(model.stands.stock_t, model.stands.ground.area_ha, model.access.ease)
        if lost:
            unmet_t += wanted_t.loc[year + 1 :].sum()
            break
    model.discard()
    annual = pd.DataFrame(rows).set_index("year").reindex(past.years, method="ffill")
    stocks = {f"stock_{year}": tonnes for year, tonnes in annual.stock_end_t.items()}
    figures = {"unmet": unmet_t / wanted_t.sum()} | ground | _trends(annual) | stocks
    return {name: float(figure) for name, figure in figures.items()}


def _ground(stock_t: Floats, area_ha: Floats, ease: Floats) -> dict[str, float]:
    surviving = stock_t >= SURVIVING_T_PER_HA * area_ha
    return {
        "poor_access": stock_t[ease < POOR_EASE].sum() / stock_t.sum(),
        "density": stock_t[surviving].sum() / max(area_ha[surviving].sum(), 1),
        "density_of_all": stock_t.sum() / area_ha.sum(),
    }


def _trends(annual: pd.DataFrame) -> dict[str, float]:
    take_kg = annual.kg_per_worker_day.fillna(0).clip(lower=1)
    cost = 1000 * WAGE_PER_DAY / take_kg + HAUL_PER_T_KM * annual.haul_km

    def rise(column: str) -> float:
        early, late = (annual.loc[first : first + 4] for first in (1908, 1938))
        means = [(y[column] * y.harvest_t).sum() / max(y.harvest_t.sum(), 1) for y in (early, late)]
        return means[1] / means[0] if means[0] else np.nan

    return {
        "take_1937": take_kg.loc[1937:1939].mean(),
        "take_1944": take_kg.loc[1944:1945].mean(),
        "falls": (annual.stock_end_t.loc[1910:1942:4].diff() < 0).sum(),
        "cost_1939": cost[1939] / cost[1937],
        "cost_1944": cost.loc[1944:1945].mean() / cost[1937],
        "haul_rise": rise("haul_km"),
        "roughness_rise": rise("roughness"),
    }


def misses(figures: Mapping[str, Any], names: list[str]) -> Floats:
    """Return how far some figures lie from the record, and then the unmet harvest, in errors."""
    found = []
    for name in names:
        observed, error = OBSERVED[name]
        ratio = np.maximum(figures[name] / observed, 1e-3)
        found.append((figures[name] - observed if name == "poor_access" else np.log(ratio)) / error)
    return np.array([*found, figures["unmet"] / UNMET_ERROR])

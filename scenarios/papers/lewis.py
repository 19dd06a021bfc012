"""Lewis, "Harvesting of Renewable Natural Resources": the fin whale, and the exercises."""

import math

import numpy as np

from abm.aggregate.growth import Array
from abm.aggregate.logistic import Logistic, stock_from_catch
from scenarios.papers.finding import Finding, Paper

SOURCE = "Lewis"

WHALE, WHALES_IN_1976 = Logistic(r=0.08, K=400_000), 70_000
EXERCISE = Logistic(r=5, K=5)
# Lewis's Table 3.2, after Clark (1976): Peru's anchovy fishery.
ANCHOVY_YEARS = np.arange(1959, 1974)
# fmt: off
_BOATS = (414, 667, 756, 1069, 1655, 1744, 1623, 1650, 1569, 1490, 1455, 1499, 1473, 1399, 1256)
_FISHING_DAYS = (294, 279, 298, 294, 269, 297, 265, 190, 170, 167, 162, 180, 89, 89, 27)
_CATCH_MILLION_TONS = (
    1.91, 2.93, 4.58, 6.27, 6.42, 8.86, 7.23, 8.53, 9.82, 10.26, 8.96, 12.27, 10.28, 4.45, 1.78,
)
# fmt: on


def findings() -> list[Finding]:
    """Return Example 1 and the answers to the exercises."""
    paper = Paper(SOURCE)
    start, effort = WHALES_IN_1976, WHALE.effort_at_msy
    safe = float(WHALE.largest_safe_quota(start))
    paper.prints("Fin whale: MSY", "8,000", WHALE.msy)
    paper.prints("Stock at MSY", "200,000", float(WHALE.stock_at_effort(effort)))
    reason = "The paper's rP leaves out crowding. Its conclusion stands."
    paper.slips("Growth in the first year", 5600, "4,620", float(WHALE.growth(start)), reason)
    paper.prints("Largest safe quota", "4,620", safe)
    paper.prints("Upper equilibrium under it", "330,000", WHALE.equilibria(quota=safe)[-1].stock)
    paper.prints("Best effort", "0.04", effort)
    paper.prints("Harvest in the first year at that effort", "2,800", effort * start)
    paper.implies("Years to K/2 without harvest", "19.38", WHALE.time_to_reach(start, WHALE.K / 2))

    lower, upper = EXERCISE.equilibria(quota=4)
    paper.implies("P' = P(5 - P) - 4: lower equilibrium", "1.0000", lower.stock)
    paper.implies("P' = P(5 - P) - 4: upper equilibrium", "4.0000", upper.stock)
    years = EXERCISE.time_to_extinction(0.5, quota=4)
    paper.implies("h = 4: extinction from 0.5, ln(1.75)/3", f"{math.log(1.75) / 3:.6f}", years)
    years = EXERCISE.time_to_extinction(2, quota=25 / 4)
    paper.implies("h = 25/4: extinction from 2", "1.6000", years)
    paper.implies(
        "h = 7: equilibria, so extinction is sure", "0", len(EXERCISE.equilibria(quota=7))
    )
    paper.implies("Anchovy stock in 1959, million tons", "78.46", anchovy_stock()[0])
    return paper.findings


def anchovy_stock() -> Array:
    return stock_from_catch(_CATCH_MILLION_TONS, np.multiply(_BOATS, _FISHING_DAYS), 2e-7)

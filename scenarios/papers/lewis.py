"""Lewis, "Harvesting of Renewable Natural Resources": the fin whale, and the exercises."""

import math

import numpy as np

from abm.aggregate.growth import Array
from abm.aggregate.logistic import Logistic, stock_from_catch
from scenarios.figures.style import MUTED, PALETTE, house_style, new_figure
from scenarios.papers.finding import Finding, Paper
from scenarios.report.page import Picture

SOURCE = "Lewis"
ABOUT = "A logistic stock under a constant quota or a constant effort, in continuous time."

WHALE, WHALES_IN_1976 = Logistic(r=0.08, K=400_000), 70_000
EXERCISE = Logistic(r=5, K=5)
# Lewis's Table 3.2, after Clark (1976): Peru's anchovy fishery.
_ANCHOVY_YEARS = np.arange(1959, 1974)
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
    paper.implies("Anchovy stock in 1959, million tons", "78.46", _anchovy_stock()[0])
    return paper.findings


def _anchovy_stock() -> Array:
    return stock_from_catch(_CATCH_MILLION_TONS, np.multiply(_BOATS, _FISHING_DAYS), 2e-7)


@house_style()
def pictures() -> list[Picture]:
    """Return Figures 1 and 2, and the plots that the exercises ask for."""
    figure = new_figure(height_in=5.6)
    (rate, paths), (whale, anchovy) = figure.subplots(2, 2)
    stock, years = np.linspace(0, EXERCISE.K, 200), np.linspace(0, 2, 600)
    rate.plot(stock, EXERCISE.growth(stock) - 4)
    rate.axhline(0, color=MUTED, linewidth=1)
    for level, stable in EXERCISE.equilibria(quota=4):
        rate.plot(level, 0, "o", color="black", markerfacecolor="black" if stable else "white")
        paths.axhline(level, color=MUTED, linewidth=1, linestyle="-" if stable else "--")
    rate.set(title="P' = P(5 - P) - 4", xlabel="Stock", ylabel="Change a year")
    for initial in (0.5, 0.95, 1.1, 2, 3, 5.5):
        paths.plot(years, EXERCISE.stock(initial, years, quota=4), color=PALETTE[0])
    paths.set(title="Its solutions", xlabel="Years", ylabel="Stock", ylim=(0, None))

    years = np.linspace(0, 100, 400)
    rules = {
        "No harvest": {},
        "Quota 2,310": {"quota": float(WHALE.largest_safe_quota(WHALES_IN_1976)) / 2},
        "Effort 0.02": {"effort": WHALE.effort_at_msy / 2},
        "Quota 8,000": {"quota": WHALE.msy},
    }
    for label, rule in rules.items():
        whale.plot(years, WHALE.stock(WHALES_IN_1976, years, **rule) / 1000, label=label)
    whale.set(title="Fin whale", xlabel="Years from 1976", ylabel="Thousands", ylim=(0, None))
    whale.legend(loc="lower right")
    anchovy.plot(_ANCHOVY_YEARS, _anchovy_stock(), "o-")
    anchovy.set(title="Anchovy", xlabel="Year", ylabel="Million tons", ylim=(0, None))
    anchovy.set_xticks(_ANCHOVY_YEARS[1::4])
    caption = (
        "Figures 1 and 2, with the stable equilibrium filled; exercise 3; and exercise 4, the "
        "stock that catch per boat-day implies."
    )
    return [Picture("lewis-harvest", figure, caption)]

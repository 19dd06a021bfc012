"""Lacayo and Sfeir (2008): harvest with yearly seeding."""

import math
from dataclasses import replace

import numpy as np
from scipy.integrate import quad

from abm.aggregate.restocking import Restocking
from scenarios.figures.style import PALETTE, house_style, new_figure
from scenarios.papers.finding import Finding, Paper
from scenarios.report.page import Picture

r, K, INITIAL, SEEDING, QUOTA, EFFORT = 20.0, 100.0, 50.0, 5.0, 8.0, 0.1
UNTOUCHED = Restocking(r, K)
LONG_RUN = 200  # years

SOURCE = "Lacayo and Sfeir 2008"
ABOUT = (
    "A stock that is seeded once a year. The paper prints only formulas, so each is evaluated at "
    f"r = {r:g}, K = {K:g}, p0 = {INITIAL:g}, α = {SEEDING:g}, h = {QUOTA:g} and qE = {EFFORT:g}, "
    "beside the exact solution."
)


def findings() -> list[Finding]:
    """Return equations 2 to 13 and the claims made of the four figures."""
    paper = Paper(SOURCE)
    by_quota, by_effort = replace(UNTOUCHED, quota=QUOTA), replace(UNTOUCHED, effort=EFFORT)
    seeded = replace(UNTOUCHED, seeding=SEEDING)
    natural = K + (INITIAL - K) * math.exp(-r * 5 / K)
    paper.derives("Equation 2: stock in year 5", natural, float(UNTOUCHED.stock(INITIAL, 5)))
    refill = float(by_quota.stock(0, 1e-7)) / 1e-7
    paper.derives("Quota: growth of an empty stock, r* = r - h", r - QUOTA, refill)
    paper.derives("Quota: long-run stock, K* = K(1 - h/r)", K * (1 - QUOTA / r), _mean(by_quota))
    expected = K / (1 + EFFORT * K / r)
    paper.derives("Effort: long-run stock, K** = K/(1 + qEK/r)", expected, _mean(by_effort))

    level = K * (1 + SEEDING / r)
    paper.derives("Equation 7: long-run mean, K(1 + α/r)", level, _mean(seeded))
    smooth = level + (INITIAL + SEEDING / 2 - level) * math.exp(-r * 5.5 / K)
    paper.derives("Equation 7 at t = 5.5", smooth, float(seeded.approximate_stock(INITIAL, 5.5)))
    # The tooth's top is α/(1 - exp(-r/K)) above K, and equation 7 lies αK/r above it.
    gap = float(seeded.stock(INITIAL, LONG_RUN) - seeded.approximate_stock(INITIAL, LONG_RUN))
    paper.implies("Exact stock above equation 7 just after seeding, about α/2", "2.5833", gap)
    balanced = replace(by_quota, seeding=QUOTA)
    paper.derives("Long-run mean when seeding equals the quota, K", K, _mean(balanced))

    left = float(replace(UNTOUCHED, quota=r).approximate_stock(INITIAL, 50))
    reason = "Equation 10 is 0/0 there, so its limit is taken."
    paper.claims("Stock in year 50 when h = r", "fades to 0", left, 0 < left < 0.01, reason)
    years = replace(UNTOUCHED, quota=1.5 * r).time_to_extinction(INITIAL)
    paper.claims("Years to extinction when h = 1.5r", "finite", years, math.isfinite(years))
    left = _mean(replace(UNTOUCHED, effort=10))
    paper.claims("Long-run stock when qE = 10", "never 0", left, left > 0)
    return paper.findings


def _mean(model: Restocking) -> float:
    """Return the exact stock's mean over a distant year."""
    return quad(lambda t: model.stock(INITIAL, t), LONG_RUN, LONG_RUN + 1)[0]


@house_style()
def pictures() -> list[Picture]:
    """Return Figures 1 to 4, with the exact solution beside the paper's."""
    figure = new_figure(height_in=6)
    panels = {
        "Quota, no seeding": (UNTOUCHED, "quota", "h", (0, 8, 20, 30)),
        "Quota of 24, with seeding": (Restocking(r, K, quota=24), "seeding", "α", (0, 12, 24, 30)),
        "Effort, no seeding": (UNTOUCHED, "effort", "qE", (0, 0.1, 0.3, 1)),
        "Effort of 0.3, with seeding": (Restocking(r, K, effort=0.3), "seeding", "α", (0, 12, 30)),
    }
    grid = figure.subplots(2, 2, sharex=True, sharey=True)
    years = np.linspace(0, 15, 3000, endpoint=False)
    for axes, (title, (base, name, symbol, values)) in zip(grid.flat, panels.items(), strict=True):
        for value, colour in zip(values, PALETTE, strict=False):
            model = replace(base, **{name: value})
            axes.plot(years, model.stock(INITIAL, years), color=colour, linewidth=0.6)
            smooth = model.approximate_stock(INITIAL, years)
            axes.plot(years, smooth, color=colour, label=f"{symbol} = {value}")
        axes.set(title=title, xlabel="Years", ylabel="Stock", ylim=(0, 180))
        axes.legend(loc="upper left", ncols=2)
        axes.label_outer()
    caption = "Figures 1 to 4: the paper's approximation (thick) and the exact solution (thin)."
    return [Picture("lacayo-seeding", figure, caption)]

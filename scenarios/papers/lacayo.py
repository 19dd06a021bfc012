"""Lacayo and Sfeir (2008): harvest with yearly seeding."""

import math
from dataclasses import replace

from scipy.integrate import quad

from abm.aggregate.restocking import Restocking
from scenarios.papers.finding import Finding, Paper

r, K, INITIAL, SEEDING, QUOTA, EFFORT = 20.0, 100.0, 50.0, 5.0, 8.0, 0.1
UNTOUCHED = Restocking(r, K)
LONG_RUN = 200  # years

SOURCE = "Lacayo and Sfeir 2008"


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

"""Anderson (1981): the guayule stands around Cedros. Stocks are in kilotonnes."""

import math

import numpy as np

from abm.aggregate import Fit, Series, anderson, cedros_rubber, fit_series
from abm.aggregate.growth import Array
from scenarios.papers.finding import Finding, Paper

SOURCE = "Anderson 1981"

K_KT, START_KT, RECOVERED_KT, PLANNED_A = 606.0, 500.0, 600.0, 1.215
YEARS = np.arange(1905, 1975)
YEAR_END_INVENTORIES_KT = {1911: 250.0, 1942: 230.0, 1974: RECOVERED_KT}
SHRUB_KT_PER_RUBBER_T = 20 / 1000


def findings() -> list[Finding]:
    """Return the production record's sums and Tables 3 and 4."""
    paper = Paper(SOURCE)
    _table_3(paper)
    _table_4(paper)
    _production(paper)
    fit = fit_to_all_inventories()
    paper.implies("a, fitted to all three later inventories", "1.1739", math.exp(fit.r))
    paper.implies("Exact MSY at that a, kt", "24.3", fit.msy)
    return paper.findings


def yearly_rubber_t() -> Array:
    rubber_t = cedros_rubber()[1]
    return np.pad(rubber_t, (0, len(YEARS) - len(rubber_t)))


def first_row() -> tuple[float, Array]:
    """Return a, and the stock at the end of each year."""
    harvest_kt = yearly_rubber_t() * 10 / 1000
    a = anderson.solve_a(START_KT, RECOVERED_KT, harvest_kt, K_KT)
    return a, anderson.trajectory(START_KT, harvest_kt, a, K_KT)


def _table_3(paper: Paper) -> None:
    a, stock_kt = first_row()
    end_of = dict(zip(YEARS.tolist(), stock_kt, strict=True))
    paper.prints("Table 3, row 1: a", "1.2124", a, "From the start of 1905 to the start of 1975.")
    paper.prints("Stock in 1911, kt", "249", end_of[1911], "At the end of the year.")
    reason = "The figure is the stock at the end of 1943, a year after its label."
    paper.slips("Stock dated 1942, kt", 266, "266.2", end_of[1943], reason)
    paper.implies("Stock at the end of 1942, kt", "323.9", end_of[1942])
    excess = 100 * (end_of[1942] / YEAR_END_INVENTORIES_KT[1942] - 1)
    paper.implies("Its excess over the 1942 inventory, %", "41", excess)
    msy_t = anderson.msy(round(a, 4), K_KT * 1000)
    rounded = "With a rounded to four decimals."
    paper.prints("Row 1: MSY as rK/4, t", "29,179", msy_t.continuous, rounded)
    paper.prints("Row 1: MSY as (a-1)K/4, t", "32,179", msy_t.equation_6, rounded)
    reason = "The paper only approximates its logistic model, whose MSY is K(√a-1)/(√a+1)."
    paper.slips("Row 1: exact MSY of equation 4, t", 32179, "29,157", msy_t.exact, reason)

    harvest_kt = yearly_rubber_t()[YEARS > 1942] / 0.15 / 1000
    a = anderson.solve_a(YEAR_END_INVENTORIES_KT[1942], RECOVERED_KT, harvest_kt, K_KT)
    msy_t = anderson.msy(a, K_KT * 1000)
    paper.prints("Table 3, row 2: a", "1.2184", a, "From the end of 1942 to the start of 1975.")
    paper.prints("Row 2: MSY as rK/4, t", "29,922", msy_t.continuous, "With a not rounded.")
    reason = "The formula does not give this, with a rounded or not."
    paper.slips("Row 2: MSY as (a-1)K/4, t", 33038, "33,081", msy_t.equation_6, reason)


def _table_4(paper: Paper) -> None:
    def life(rubber_t: int) -> float:
        shrub_kt = rubber_t * SHRUB_KT_PER_RUBBER_T
        return anderson.years_to_exhaustion(RECOVERED_KT, shrub_kt, PLANNED_A, K_KT) or math.inf

    label = "Years to exhaustion at {:,} t of rubber".format
    for rubber_t, years in ((5000, "8"), (4000, "11"), (3500, "13"), (3000, "16")):
        paper.prints(label(rubber_t), years, life(rubber_t))
    paper.claims(label(2500), "20+", life(2500), 20 < life(2500) < math.inf)
    reason = "30 kt of shrub a year is just above the MSY."
    paper.slips(label(1500), "indefinitely", "223", life(1500), reason)


def _production(paper: Paper) -> None:
    rubber_t = yearly_rubber_t()
    early = rubber_t[YEARS <= 1942]
    reason = "The paper's sum leaves out 1905."
    paper.slips("Mean rubber a year to 1942, t", 2915, "2,925", early.mean(), reason)
    paper.slips("The same without idle years, t", 3165, "3,175", early[early > 0].mean(), reason)
    wartime = rubber_t[YEARS >= 1940].sum()
    paper.claims("Rubber in 1940-45, t", "over 43,000", wartime, 43_000 < wartime < 44_000)
    paper.implies("Rubber in 1905-45, t", "135,416", rubber_t.sum())


def fit_to_all_inventories() -> Fit:
    harvest_kt = yearly_rubber_t() * np.where(YEARS > 1942, 7.5, 10) / 1000
    inventory = [YEAR_END_INVENTORIES_KT.get(year, np.nan) for year in YEARS.tolist()]
    series = Series.of(YEARS, harvest_kt, inventory=inventory, inventory_at="end")
    return fit_series(series, "beverton-holt", initial=START_KT, fixed={"K": K_KT})

"""Harte, "Optimal Harvesting": formulas, tried here on Lewis's fin whale."""

import numpy as np

from abm.aggregate import economics
from abm.aggregate.logistic import Allee, Logistic
from scenarios.figures.style import MUTED, RECORD, house_style, new_figure
from scenarios.papers.finding import Finding, Paper
from scenarios.papers.search import peak
from scenarios.report.page import Picture

r, K, PRICE, COST = 0.08, 400_000.0, 1.0, 80_000.0
MODEL = Logistic(r, K)
SCARCE_MATES = Allee(sigma=0.12, alpha=0.04, gamma=r / K, X0=40_000)

SOURCE = "Harte"
ABOUT = (
    "The economics of a logistic stock. The chapter prints only formulas, so each is evaluated "
    f"at r = {r}, K = {K:,.0f}, p = {PRICE:g} and c = {COST:,.0f}, beside a numerical optimum."
)


def findings() -> list[Finding]:
    """Return equations 15 to 25, and the claims about quotas, discounting and the Allee effect."""
    paper = Paper(SOURCE)
    c, p = COST, PRICE
    effort = peak(MODEL.sustained_yield, r)
    paper.derives("Greatest yield: effort, r/2", r / 2, effort)
    paper.derives("Greatest yield: stock, K/2", K / 2, float(MODEL.stock_at_effort(effort)))
    paper.derives("Greatest yield: rK/4", r * K / 4, float(MODEL.sustained_yield(effort)))

    effort = peak(lambda E: economics.profit(MODEL, E, p, c), r)
    stock, harvest = float(MODEL.stock_at_effort(effort)), float(MODEL.sustained_yield(effort))
    paper.derives("Greatest profit: effort, r/2 - cr/(2pK)", r / 2 - c * r / (2 * p * K), effort)
    paper.derives("Greatest profit: stock, K/2 + c/(2p)", K / 2 + c / (2 * p), stock)
    expected = r * K / 4 - c**2 * r / (4 * p**2 * K)
    paper.derives("Greatest profit: yield, rK/4 - c²r/(4p²K)", expected, harvest)

    paper.implies("Largest constant quota", "8,000", float(MODEL.largest_safe_quota(K)))
    paper.implies("Stock under open access", "80,000", economics.open_access(MODEL, p, c).stock)
    stock = economics.discounted_optimum(MODEL, p, c, 0.05).stock
    paper.claims("Best stock at a discount rate of 5%", "can be below K/2", stock, stock < K / 2)

    threshold = SCARCE_MATES.equilibria()[1].stock
    paper.implies("Allee threshold (σ = 0.12, α = 0.04, X0 = 40,000)", "23,795", threshold)
    left = float(SCARCE_MATES.stock(0.9 * threshold, 500))
    paper.claims("Stock 500 years after falling 10% below it", "dies out", left, left < 1)
    return paper.findings


@house_style()
def pictures() -> list[Picture]:
    """Return Figure III-10 and the economics that the chapter derives."""
    figure = new_figure(height_in=5.6)
    (growth, yields), (money, discounted) = figure.subplots(2, 2)
    stock, effort = np.linspace(0, K, 200), np.linspace(0, r, 200)
    growth.plot(stock / 1000, MODEL.growth(stock), label="Logistic")
    growth.plot(stock / 1000, SCARCE_MATES.growth(stock), label="Allee effect")
    growth.axhline(0, color=MUTED, linewidth=1)
    growth.set(xlabel="Stock (thousands)", ylabel="Growth a year")
    growth.legend(loc="lower left")

    yields.plot(effort, MODEL.sustained_yield(effort))
    borne = np.linspace(0, SCARCE_MATES.critical_effort * (1 - 1e-9), 200)
    kept = [E * SCARCE_MATES.equilibria(effort=E)[-1].stock for E in borne]
    yields.plot([*borne, borne[-1]], [*kept, 0])
    yields.set(xlabel="Effort (a year)", ylabel="Sustained yield a year")

    money.plot(effort, PRICE * MODEL.sustained_yield(effort), label="Income")
    money.plot(effort, COST * effort, color=MUTED, label="Cost")
    states = {"Greatest profit": economics.greatest_profit, "Open access": economics.open_access}
    for (label, state_of), marker in zip(states.items(), "os", strict=True):
        state = state_of(MODEL, PRICE, COST)
        money.plot(state.effort, PRICE * state.harvest, marker, color=RECORD, label=label)
    money.set(xlabel="Effort (a year)", ylabel="Money a year", ylim=(0, 12_000))
    money.legend(loc="upper left", ncols=2)

    rates = np.linspace(0, 0.3, 100)
    best = [economics.discounted_optimum(MODEL, PRICE, COST, rate).stock / K for rate in rates]
    discounted.plot(100 * rates, best)
    discounted.axhline(0.5, color=MUTED, linewidth=1)
    discounted.set(xlabel="Discount rate (%)", ylabel="Best stock over K", ylim=(0, 0.7))
    caption = (
        "Figure III-10 and the yield that follows, with and without the Allee effect; income and "
        "cost; and the best stock as the discount rate rises."
    )
    return [Picture("harte-economics", figure, caption)]

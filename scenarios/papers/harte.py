"""Harte, "Optimal Harvesting": formulas, tried here on Lewis's fin whale."""

from abm.aggregate import economics
from abm.aggregate.logistic import Allee, Logistic
from scenarios.papers.finding import Finding, Paper
from scenarios.papers.search import peak

r, K, PRICE, COST = 0.08, 400_000.0, 1.0, 80_000.0
MODEL = Logistic(r, K)
SCARCE_MATES = Allee(sigma=0.12, alpha=0.04, gamma=r / K, X0=40_000)

SOURCE = "Harte"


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

"""Barlow (1987): harvesting a consumer that depends on its food."""

from functools import cache

import numpy as np
from scipy.optimize import brentq

from abm.aggregate.barlow import Grazing, Variability
from scenarios.papers.finding import Finding, Paper
from scenarios.papers.search import peak

SOURCE = "Barlow 1987"

EFFORTS = np.arange(1, 7) * 0.05
# For each p: r, q, the unharvested consumers, the effort at MSY, and the MSY.
CHECKS = {
    0.25: ("3.2000", "8.0000", "594.24", "0.1938", "63.98"),
    0.5: ("0.8000", "0.0000", "672.19", "0.2211", "103.63"),
    0.7: ("0.40816", "-0.81633", "535.58", "0.2616", "136.65"),
}
_SIMULATED_SD = ("5.8", "9.1", "10.2", "9.0", "5.9", "1.6")
_SIMULATED_CV = ("0.18", "0.15", "0.12", "0.09", "0.06", "0.03")


def findings() -> list[Finding]:
    """Return the misprints, and the figures behind Figures 1 to 4."""
    paper = Paper(SOURCE)
    _misprints(paper)
    _yields(paper)
    _stability(paper)
    _variability(paper)
    return paper.findings


def _misprints(paper: Paper) -> None:
    model = Grazing()
    vegetation = brentq(lambda V: model.rates(V, 1, 0).consumers, 1, model.K)
    reason = "Misprinted in our copy. It is V = -ln(1 - (a+E)/b) / d."
    paper.slips("Vegetation at E = 0", "misprinted formula", "1321.76", vegetation, reason)
    state = model.equilibrium(0)
    eaten = float(model.vegetation_growth(state.vegetation) - model.rates(*state, 0).vegetation)
    reason = "Our copy of equation 1 lacks H. The intake is cH(1 - exp(-dV))."
    paper.slips("Intake at E = 0, p = 0.5", "c(1 - exp(-dV))", "591.5", eaten, reason)
    fastest = float(model.vegetation_growth(peak(model.vegetation_growth, model.K)))
    reason = "Misprinted in our copy. It is rp²K, which gives the paper's 600."
    paper.slips("Peak growth of vegetation", "rp²/K", "600.000", fastest, reason)


def _yields(paper: Paper) -> None:
    for p, (r, q, consumers, effort, msy) in CHECKS.items():
        model, best = Grazing(p), Grazing(p).effort_at_msy()
        paper.implies(f"p = {p}: r", r, model.r)
        paper.implies(f"p = {p}: q", q, model.q)
        paper.implies(f"p = {p}: consumers at E = 0", consumers, float(model.equilibrium(0)[1]))
        if p <= 0.5:
            reason = "It holds to the nearest 0.05."
            paper.prints(f"p = {p}: effort at MSY, as read", "0.20", best, reason, within=0.025)
        paper.implies(f"p = {p}: effort at MSY", effort, best)
        paper.implies(f"p = {p}: MSY", msy, float(model.sustained_yield(best)))
    paper.implies("Effort at which consumers die out", "0.3253", Grazing().extinction_effort)


def _stability(paper: Paper) -> None:
    for p in (0.25, 0.5):
        model = Grazing(p)
        worst = model.eigenvalues(np.linspace(0, 0.3, 61)).real.max()
        paper.claims(f"p = {p}: largest real eigenvalue, E to 0.3", "stable", worst, worst < 0)
    paper.implies("p = 0.7: unstable below E", "0.1775", Grazing(0.7).stabilising_effort())
    spiral, (fast, slow) = Grazing().eigenvalues(0.05)[1], Grazing().eigenvalues(0.3).real
    paper.implies("p = 0.5, E = 0.05: eigenvalues, real part", "-0.079", spiral.real)
    paper.implies("p = 0.5, E = 0.05: eigenvalues, imaginary part", "0.451", abs(spiral.imag))
    paper.implies("p = 0.5, E = 0.3: fast eigenvalue", "-0.626", fast)
    paper.implies("p = 0.5, E = 0.3: slow eigenvalue", "-0.034", slow)


@cache
def simulated() -> Variability:
    return Grazing().yield_variability(EFFORTS)


def _variability(paper: Paper) -> None:
    _, sd, cv = simulated()
    paper.prints("Effort at which the yield's SD peaks", "0.15", EFFORTS[sd.argmax()])
    rise = np.diff(cv).max()
    paper.claims("Largest change in the yield's CV with effort", "falls", rise, rise < 0)
    for name, checks, values in (("SD", _SIMULATED_SD, sd), ("CV", _SIMULATED_CV, cv)):
        for effort, check, value in zip(EFFORTS, checks, values, strict=True):
            quantity = f"Yield's {name} at E = {effort:.2f} (simulated, to 10%)"
            paper.implies(quantity, check, value, within=0.1 * float(check))

"""How often 95% intervals hold the truth, in records simulated from each growth law.

Run: python benchmarks/fit_coverage.py [--trials 200] [--sigma 0.15] [--model fox]
It exits with 1 if any share lies outside 90-99%.
"""

import argparse
import sys
from collections import Counter

import numpy as np

from abm.aggregate import GROWTH_LAWS, Series, bootstrap, fit_series, profile_intervals

R, K, SHAPE, Q, YEARS = 0.3, 1000.0, 3.0, 0.01, 30


def simulate(model: str, sigma: float, rng: np.random.Generator) -> tuple[Series, dict[str, float]]:
    """Return a record and its truth. Effort rises to twice that of the MSY, then falls back."""
    law = GROWTH_LAWS[model]
    msy = float(law.msy(R, K, SHAPE))
    rate_at_msy = msy / float(law.stock_at_msy(R, K, SHAPE))
    rates = rate_at_msy * np.interp(np.arange(YEARS), [0, 12, 18, 22], [0.3, 2, 2, 0.5])
    stocks = [K]
    for rate in rates:
        stocks.append(stocks[-1] * (1 - rate) + float(law.production(stocks[-1], R, K, SHAPE)))
    starts = np.array(stocks[:-1])
    index = Q * starts * rng.lognormal(0, sigma, YEARS)
    truth = {"r": R, "K": K, "shape": SHAPE, "msy": msy, "depletion": stocks[-1] / K}
    return Series.of(np.arange(YEARS), rates * starts, index), truth


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--sigma", type=float, default=0.15)
    parser.add_argument("--refits", type=int, default=400)
    parser.add_argument("--model", choices=list(GROWTH_LAWS))
    options = parser.parse_args()
    shares = []
    for model in [options.model] if options.model else GROWTH_LAWS:
        covered: dict[str, Counter[str]] = {"profile": Counter(), "bootstrap": Counter()}
        for trial in range(options.trials):
            series, truth = simulate(model, options.sigma, np.random.default_rng([1, trial]))
            fit = fit_series(series, model)
            found = profile_intervals(fit), bootstrap(fit, options.refits, trial).intervals()
            for counts, intervals in zip(covered.values(), found, strict=True):
                for name, interval in intervals.items():
                    counts[name] += interval.low <= truth[name] <= interval.high
        for method, counts in covered.items():
            shares += [count / options.trials for count in counts.values()]
            cells = [f"{name} {count / options.trials:.1%}" for name, count in counts.items()]
            print(f"{model:16} {method:10}", "  ".join(cells), flush=True)
    return int(not all(0.9 <= share <= 0.99 for share in shares))


if __name__ == "__main__":
    sys.exit(main())

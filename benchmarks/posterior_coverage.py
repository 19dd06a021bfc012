"""Do the posterior's 90% intervals hold the truth nine times in ten, and do the samplers agree?

    python benchmarks/posterior_coverage.py [RECORDS [DRAWS [COMPARED]]]

For each problem, a truth is drawn from the prior, and a record from the model and the errors. Then
intervals from the right posterior hold the truth 90% of the time. A great many runs from the prior
give the exact answer, where enough of them fit. The first such records also go to "smc".
"""

import sys

import numpy as np
from posterior_problems import PROBLEMS, Problem
from scipy.special import softmax

from landscapes.grid import Floats
from scenarios.experiments.posterior import smc
from scenarios.experiments.posterior.sample import Places, Sample, effective_size
from scenarios.experiments.posterior.waves import Waves

EXACT_RUNS = 200_000
EXACT_DRAWS = 200  # with fewer effective draws, brute force is itself too rough to judge by
PARTICLES = 100


class Record:
    """A truth, what was observed of it, and a count of the runs made to fit that."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.seed, self.rng = problem, seed, np.random.default_rng([seed, 1])
        self.truth, place = self.prior(1)
        self.observed = self.rng.normal(problem.figures(self.truth, place, self.rng))
        self.runs = 0

    def prior(self, count: int) -> tuple[Floats, Places]:
        """Return points and landscapes at random."""
        places = self.rng.integers(self.problem.landscapes, size=count)
        return self.rng.random((count, self.problem.keys)), places

    def simulate(self, points: Floats, places: Places) -> Floats:
        """Return the residuals of some runs."""
        self.runs += len(points)
        return self.problem.figures(points, places, self.rng) - self.observed

    def emulated(self, draws: int) -> Sample:
        """Return the posterior by waves."""
        self.runs = 0
        waves = Waves(self.simulate, self.problem.keys, self.problem.landscapes, self.seed)
        return waves.sample(np.asarray, draws)

    def sequential(self) -> Sample:
        """Return the posterior by sequential Monte Carlo."""
        self.runs, cube = 0, (self.problem.keys, self.problem.landscapes)
        return smc.sample(self.simulate, np.asarray, *cube, PARTICLES, self.seed)

    def exact(self) -> Sample:
        """Return the posterior by brute force."""
        points, places = self.prior(EXACT_RUNS)
        weights = softmax(-np.square(self.simulate(points, places)).sum(axis=1) / 2)
        return Sample(points, places, (), weights, effective_size(weights))

    def held(self, sample: Sample) -> float:
        """Return the share of the keys whose interval holds the truth."""
        low, high = ends(sample)
        return float(np.mean((low <= self.truth) & (self.truth <= high)))


def ends(sample: Sample) -> Floats:
    """Return the ends of each key's 90% interval."""
    weights = sample.weights
    return np.quantile(sample.points, [0.05, 0.95], axis=0, weights=weights, method="inverted_cdf")


def study(name: str, records: int, draws: int, compared: int) -> None:
    """Print the coverage for one problem, and how far the samplers' intervals lie apart."""
    held, solved, costs, failed, gaps = [], [], [], 0, []
    for seed in range(records):
        record = Record(PROBLEMS[name], seed)
        sample = record.emulated(draws)
        held.append(record.held(sample))
        costs.append(record.runs / sample.effective_size)
        failed += not (sample.check and sample.check.passed)
        answer = record.exact()
        if answer.effective_size < EXACT_DRAWS:
            continue
        solved.append([held[-1], record.held(answer)])
        if len(gaps) < compared:
            other = record.sequential()
            ours, theirs, exact = map(ends, (sample, other, answer))
            pairs = (ours, theirs), (ours, exact), (theirs, exact)
            apart = [np.mean(abs(a - b) / np.diff(exact, axis=0)) for a, b in pairs]
            gaps.append([*apart, record.runs / other.effective_size])
    error = np.std(held, ddof=1) / records**0.5
    print(
        f"{name}: {np.mean(held):.1%} held (standard error {error:.1%}) in {records} records. "
        f"Median {np.median(costs):.1f} runs a draw, {failed} checks failed",
        flush=True,
    )
    if gaps:
        print(
            "  In the {} records with an exact answer: {:.1%} held, and {:.1%} by that".format(
                len(solved), *np.mean(solved, axis=0)
            )
        )
        print(
            "  Mean gap between ends, over the interval's width: emulator to smc {:.1%}, emulator "
            "to exact {:.1%}, smc to exact {:.1%}. smc: {:.0f} runs a draw".format(
                *np.mean(gaps, axis=0)
            ),
            flush=True,
        )


def main(records: int = 60, draws: int = 300, compared: int = 4) -> None:
    """Study every problem."""
    for name in PROBLEMS:
        study(name, records, draws, compared)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

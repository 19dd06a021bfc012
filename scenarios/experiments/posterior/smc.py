"""A posterior over the unit cube of the keys' ranges, by pyABC's sequential Monte Carlo.

Runs are accepted by their likelihood under the observations' errors (Schälte and Hasenauer 2020).
It is tempered at first and not at the end, so no tolerance is left to widen the result.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyabc
from pyabc.inference_util import evaluate_preliminary_particle

from landscapes.grid import Floats
from scenarios.experiments.point_fit import scatter
from scenarios.experiments.posterior.sample import Judge, Sample, Simulate, effective_size

GENERATIONS = 6
_SURE_SHARE = 0.25  # a run as good as this best share of the last generation is always accepted
_LEAST_BATCH = 16
_FAILED_MISFIT = 1e9

# Runs points, and gives each run's sum of squared residuals and its number.
_Misfits = Callable[[Floats], tuple[Floats, range]]


def sample(
    simulate: Simulate, judge: Judge, keys: int, landscapes: int, particles: int, seed: int
) -> Sample:
    """Return a sample of the posterior under a uniform prior.

    Args:
        simulate: Runs points.
        judge: Gives a run's residuals.
        keys: The cube's dimension.
        landscapes: How many landscapes the runs take turns on.
        particles: The size of each generation. The last is twice as large.
        seed: The seed of the proposals.
    """
    runs: list[Any] = []

    def misfits_of(points: Floats) -> tuple[Floats, range]:
        numbers = range(len(runs), len(runs) + len(points))
        runs.extend(simulate(points, np.array(numbers) % landscapes))
        misfits = np.square([judge(runs[number]) for number in numbers]).sum(axis=1)
        return np.nan_to_num(misfits, nan=_FAILED_MISFIT), numbers

    names = [f"key{number:03}" for number in range(keys)]
    misfits, _ = misfits_of(scatter(keys, seed))
    fair = float(np.quantile(misfits, _SURE_SHARE))
    temperatures = np.geomspace(max((fair - misfits.min()) / 2, 2.0), 1.0, GENERATIONS)

    def sure_log_likelihood(get_weighted_distances: Any, prev_temp: Any, **_: Any) -> float:
        """Better runs than this are weighted up, which keeps the result exact."""
        if not sampler.latest:
            return -fair / 2
        return float(np.quantile([p.distance for p in sampler.latest], 1 - _SURE_SHARE))

    sampler = _Batches(misfits_of, names)
    with _seeded_and_quiet(seed):
        smc = pyabc.ABCSMC(
            _Deferred(),
            pyabc.Distribution(**{name: pyabc.RV("uniform", 0, 1) for name in names}),
            pyabc.distance.FunctionKernel(
                lambda x, x_0, t=None, par=None: -x["misfit"] / 2, pyabc.distance.SCALE_LOG
            ),
            population_size=pyabc.populationstrategy.ListPopulationSize(
                [particles] * (GENERATIONS - 1) + [2 * particles]
            ),
            eps=pyabc.ListTemperature(temperatures.tolist()),
            acceptor=pyabc.StochasticAcceptor(pdf_norm_method=sure_log_likelihood),
            sampler=sampler,
        )
        smc.new("sqlite://", {"misfit": 0.0})
        smc.run(max_nr_populations=GENERATIONS)
    weights = np.array([particle.weight for particle in sampler.latest])
    kept = np.array([particle.sum_stat["run"] for particle in sampler.latest])
    points, weights = sampler.points(sampler.latest), weights / weights.sum()
    return Sample(
        points, kept % landscapes, [runs[n] for n in kept], weights, effective_size(weights)
    )


class _Deferred(pyabc.Model):
    """Lets every proposal through unrun, for ``_Batches`` to run and judge."""

    def sample(self, pars: Any) -> dict[str, Any]:
        return {}

    def accept(self, *_: Any, **__: Any) -> Any:
        return pyabc.model.ModelResult(sum_stat={}, distance=0.0, accepted=True)


class _Batches(pyabc.sampler.Sampler):
    """Runs proposals in batches whose sizes, and so whose numbers, do not depend on the workers."""

    def __init__(self, misfits_of: _Misfits, names: list[str]) -> None:
        super().__init__()
        self.misfits_of, self.names = misfits_of, names
        self.latest: list[Any] = []  # the accepted particles of the last generation

    def points(self, particles: list[Any]) -> Floats:
        return np.array([[particle.parameter[n] for n in self.names] for particle in particles])

    def sample_until_n_accepted(
        self, n: int, simulate_one: Callable[[], Any], t: int, **options: Any
    ) -> Any:
        accepted: list[Any] = []
        self.nr_evaluations_ = 0
        while len(accepted) < n:
            batch = [simulate_one() for _ in range(max(n - len(accepted), _LEAST_BATCH))]
            with _own_random_state():  # a plug-in that runs in this process may draw from it
                misfits, numbers = self.misfits_of(self.points(batch))
            self.nr_evaluations_ += len(batch)
            for particle, misfit, number in zip(batch, misfits, numbers, strict=True):
                particle.sum_stat = {"misfit": float(misfit), "run": number}
                particle.preliminary = True
                judged = evaluate_preliminary_particle(particle, t, options["ana_vars"])
                if judged.accepted and misfit < _FAILED_MISFIT:
                    accepted.append(judged)
        self.latest = accepted[:n]
        population = self._create_empty_sample()
        for particle in self.latest:
            population.append(particle)
        return population


@contextmanager
def _own_random_state() -> Iterator[None]:
    state = np.random.get_state()  # noqa: NPY002 (pyABC draws from the global generator)
    try:
        yield
    finally:
        np.random.set_state(state)  # noqa: NPY002


@contextmanager
def _seeded_and_quiet(seed: int) -> Iterator[None]:
    logger = logging.getLogger("ABC")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with _own_random_state():
            np.random.seed(seed % 2**32)  # noqa: NPY002
            yield
    finally:
        logger.setLevel(level)

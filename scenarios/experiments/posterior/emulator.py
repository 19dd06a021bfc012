"""A quick stand-in for the model, which guesses how well a run would fit.

It is a committee of small neural networks. They follow the oblique cliff where a stock collapses,
take the landscape as one more input, and cost little more for hundreds of observations than for
five.
"""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor

from landscapes.grid import Floats
from scenarios.experiments.posterior.sample import Places

_MEMBERS = 4
_NEURONS = 20
_STEPS = 200
_PENALTY = 0.03
_LINEAR_ERRORS = 4.0  # misses beyond this are compressed, so that a collapse does not rule the fit
_NEAR_RUNS, _NEAR_MISFIT = 8, 8.0  # besides one for each key: the runs that count as fitting well
_NORMAL_MEDIAN = 0.6745  # the median size of a standard normal
_MOST_LANDSCAPES = 30  # more cannot be told apart, and count as noise


class Emulator:
    """Learns runs' residuals, and its own error from runs that each member has not seen.

    Args:
        points: Where the runs were made.
        places: Their landscapes.
        residuals: Their misses (run, observation), in errors.
        landscapes: How many landscapes there are.
        rng: The source of the networks' first weights.

    Attributes:
        variance: By observation, the variance of its miss of runs that fit well. It holds the
            model's own noise too.
    """

    def __init__(
        self,
        points: Floats,
        places: Places,
        residuals: Floats,
        landscapes: int,
        rng: np.random.Generator,
    ) -> None:
        misfits = np.square(residuals).sum(axis=1)
        excess = misfits - misfits.min()
        keys = points.shape[1]
        reach = max(np.sort(excess)[_NEAR_RUNS + keys], _NEAR_MISFIT + keys)
        weights, near = 1 / (1 + excess / reach), excess <= reach
        self._middle = np.average(points, axis=0, weights=weights**2)
        self._width = 2 * np.sqrt(np.average((points - self._middle) ** 2, 0, weights**2))
        self._usual = np.median(residuals[near], axis=0)
        self._flags = np.eye(landscapes, landscapes * (landscapes <= _MOST_LANDSCAPES))
        inputs = self._inputs(points, places)
        outputs = np.arcsinh((residuals - self._usual) / _LINEAR_ERRORS)
        self._limits = outputs.min(axis=0) - 0.5, outputs.max(axis=0) + 0.5
        self._members, unseen = [], np.empty_like(residuals)
        for fold in range(_MEMBERS):
            held = np.arange(len(points)) % _MEMBERS == fold
            self._members.append(_trained(inputs[~held], outputs[~held], weights[~held], rng))
            unseen[held] = self._residuals(self._members[-1].predict(inputs[held]))
        self.variance = (np.median(np.abs(unseen - residuals)[near], axis=0) / _NORMAL_MEDIAN) ** 2

    def log_likelihood(self, points: Floats, places: Places) -> Floats:
        """Return the log likelihood of its guess, with its own error added to the record's."""
        inputs = self._inputs(points, places)
        outputs = np.mean([member.predict(inputs) for member in self._members], axis=0)
        return -(self._residuals(outputs) ** 2 / (1 + self.variance)).sum(axis=1) / 2

    def _inputs(self, points: Floats, places: Places) -> Floats:
        return np.hstack([(points - self._middle) / self._width, self._flags[places] / 2])

    def _residuals(self, outputs: Floats) -> Floats:
        return self._usual + _LINEAR_ERRORS * np.sinh(np.clip(outputs, *self._limits))


def _trained(
    inputs: Floats, outputs: Floats, weights: Floats, rng: np.random.Generator
) -> MLPRegressor:
    network = MLPRegressor(
        hidden_layer_sizes=(_NEURONS,),
        activation="tanh",
        solver="lbfgs",
        alpha=_PENALTY,
        max_iter=_STEPS,
        random_state=rng.integers(2**32),
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return network.fit(inputs, outputs, sample_weight=weights)

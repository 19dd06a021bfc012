"""A quick stand-in for the model, which guesses how well a run would fit.

It is a committee of small neural networks. They follow the oblique cliff where a stock collapses,
take the landscape as one more input, and cost little more for hundreds of observations than for
five.
"""

import warnings

import numpy as np
from sklearn.covariance import ledoit_wolf
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor

from landscapes.grid import Floats
from scenarios.experiments.posterior.sample import Places

_MEMBERS, _FOLDS = 4, 8  # each member is kept from one fold of the runs
_LATER_LAYERS = (10, 12)  # after a narrow one, which finds the few directions that matter
_MOST_STEPS = 400
_PENALTY = 0.005
_LINEAR_ERRORS = 4.0  # misses beyond this are compressed, so that a collapse does not rule the fit
_NEAR_RUNS, _NEAR_MISFIT = 12, 20.0  # the best so many runs fit well, and any so near the best
_OUTLYING = 4.0  # times the median miss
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
        covariance: That of its misses of runs that fit well. It holds the model's own noise too.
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
        reach = max(np.sort(excess)[_NEAR_RUNS], _NEAR_MISFIT)
        weights = 1 / (1 + excess / reach)
        self._middle = np.average(points, axis=0, weights=weights**2)
        self._width = 2 * np.sqrt(np.average((points - self._middle) ** 2, 0, weights**2))
        self._usual = np.median(residuals[excess <= reach], axis=0)
        self._flags = np.eye(landscapes, landscapes * (landscapes <= _MOST_LANDSCAPES))
        inputs = self._inputs(points, places)
        outputs = np.arcsinh((residuals - self._usual) / _LINEAR_ERRORS)
        self._limits = outputs.min(axis=0) - 0.5, outputs.max(axis=0) + 0.5
        folds, layers = np.arange(len(points)) % _FOLDS, (points.shape[1] + 3, *_LATER_LAYERS)
        self._members, misses = [], np.zeros_like(residuals)
        for fold in range(_MEMBERS):
            held = folds == fold
            member = _trained(layers, inputs[~held], outputs[~held], weights[~held], rng)
            misses[held] = self._residuals(member.predict(inputs[held])) - residuals[held]
            self._members.append(member)
        misses, excess = misses[folds < _MEMBERS], excess[folds < _MEMBERS]
        misses = misses[excess <= max(np.sort(excess)[_NEAR_RUNS // 2], _NEAR_MISFIT / 2)]
        most = _OUTLYING * np.median(np.abs(misses), axis=0)
        self.covariance = _covariance(np.clip(misses, -most, most))
        self._whitening = np.linalg.cholesky(np.linalg.inv(np.eye(len(most)) + self.covariance))

    def log_likelihood(self, points: Floats, places: Places) -> Floats:
        """Return the log likelihood of its guess, with its own error added to the record's."""
        inputs = self._inputs(points, places)
        outputs = np.mean([member.predict(inputs) for member in self._members], axis=0)
        return -np.square(self._residuals(outputs) @ self._whitening).sum(axis=1) / 2

    def _inputs(self, points: Floats, places: Places) -> Floats:
        return np.hstack([(points - self._middle) / self._width, self._flags[places] / 4])

    def _residuals(self, outputs: Floats) -> Floats:
        return self._usual + _LINEAR_ERRORS * np.sinh(np.clip(outputs, *self._limits))


def _covariance(misses: Floats) -> Floats:
    """Return a covariance whose correlations are shrunk as far as their few rows call for."""
    sizes = np.sqrt(np.square(misses).mean(axis=0)) + 1e-12
    correlations, _ = ledoit_wolf(misses / sizes, assume_centered=True)
    return correlations * np.outer(sizes, sizes)


def _trained(
    layers: tuple[int, ...],
    inputs: Floats,
    outputs: Floats,
    weights: Floats,
    rng: np.random.Generator,
) -> MLPRegressor:
    network = MLPRegressor(
        hidden_layer_sizes=layers,
        activation="tanh",
        solver="lbfgs",
        alpha=_PENALTY,
        max_iter=min(2 * len(inputs), _MOST_STEPS),
        tol=1e-5,
        random_state=rng.integers(2**32),
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return network.fit(inputs, outputs, sample_weight=weights)

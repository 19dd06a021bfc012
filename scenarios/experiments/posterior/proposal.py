"""Where to run next: draws from an emulator's posterior, with a density that is known."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri, softmax
from scipy.stats import Covariance, multivariate_normal, norm
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from landscapes.grid import Floats
from scenarios.experiments.posterior.sample import Places, effective_size, systematic

LogLikelihood = Callable[[Floats, Places], Floats]

_SCOUTS = 3000
_KEPT_SCOUTS = 200  # effective ones, to which each mixture is fitted
_MOST_ROUNDS = 20
_COMPONENTS = 4
_WIDENING = 1.5  # of the mixture's variances
_CANDIDATES_PER_DRAW = 60
_UNSIFTED_SHARE = 0.1  # drawn from the wide mixture as it is, in case the emulator is wrong
_EDGE = 1e-12


class Proposal:
    """Some points to run.

    A mixture of normals is moved, by tempering, from the prior to the emulator's posterior. Many
    candidates are drawn from it, and sifted by the emulator's likelihood.

    Attributes:
        points: The points, in the unit cube.
        places: The landscape of each.
    """

    def __init__(
        self,
        log_likelihood: LogLikelihood,
        keys: int,
        landscapes: int,
        count: int,
        rng: np.random.Generator,
    ) -> None:
        self.log_likelihood = log_likelihood
        self._keys, self._landscapes = keys, landscapes
        self._mixture: GaussianMixture | None = None
        for _ in range(_MOST_ROUNDS):
            if self._move(rng) == 1:
                break
        self._move(rng)
        points, places = self._candidates(max(_CANDIDATES_PER_DRAW * count, _SCOUTS), rng)
        log_weights = log_likelihood(points, places) - self._log_mixture(points)
        # A ceiling on the weights keeps a few candidates from taking all the draws.
        self._ceiling = np.sort(log_weights)[-max(count, _KEPT_SCOUTS // 4)]
        self._log_mean = logsumexp(np.minimum(log_weights, self._ceiling), b=1 / len(points))
        chosen = systematic(softmax(self._log_sieve(log_weights)), count, rng)
        self.points, self.places = points[chosen], places[chosen]

    def log_density(self, points: Floats, places: Places) -> Floats:
        """Return the log of the chance of proposing each point, over its chance under the prior."""
        log_mixture = self._log_mixture(points)
        return log_mixture + self._log_sieve(self.log_likelihood(points, places) - log_mixture)

    def _log_sieve(self, log_weights: Floats) -> Floats:
        sifted = np.exp(np.minimum(log_weights, self._ceiling) - self._log_mean)
        return np.log(_UNSIFTED_SHARE + (1 - _UNSIFTED_SHARE) * sifted)

    def _move(self, rng: np.random.Generator) -> float:
        """Fit the mixture to the highest power of the likelihood within reach, and return that."""
        points, places = self._candidates(_SCOUTS, rng)
        likelihoods, mixture = self.log_likelihood(points, places), self._log_mixture(points)
        for power in 0.7 ** np.arange(50):
            weights = softmax(power * likelihoods - mixture)
            if effective_size(weights) >= _KEPT_SCOUTS:
                break
        kept = _normal(points[systematic(weights, 3 * _KEPT_SCOUTS, rng)])
        self._mixture = GaussianMixture(
            _COMPONENTS,
            reg_covar=1e-9,
            max_iter=10,
            init_params="k-means++",
            random_state=rng.integers(2**32),
        )
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            self._mixture.fit(kept)
        shared = np.atleast_2d(np.cov(kept.T)) + 1e-9 * np.eye(self._keys)
        self._roots = np.linalg.cholesky(
            _WIDENING * (0.8 * self._mixture.covariances_ + shared / 5)
        )
        return float(power)

    def _candidates(self, count: int, rng: np.random.Generator) -> tuple[Floats, Places]:
        scores = rng.standard_normal((count, self._keys))
        if self._mixture:
            parts = rng.choice(_COMPONENTS, count, p=self._mixture.weights_)
            scores = self._mixture.means_[parts] + np.einsum(
                "nij,nj->ni", self._roots[parts], scores
            )
        return ndtr(scores), rng.integers(self._landscapes, size=count)

    def _log_mixture(self, points: Floats) -> Floats:
        """Return the mixture's density in the cube, where the prior's is 1."""
        if not self._mixture:
            return np.zeros(len(points))
        scores = _normal(points)
        parts = [
            multivariate_normal.logpdf(scores, mean, Covariance.from_cholesky(root))
            for mean, root in zip(self._mixture.means_, self._roots, strict=True)
        ]
        mixed = logsumexp(parts, axis=0, b=self._mixture.weights_[:, None])
        return mixed - norm.logpdf(scores).sum(axis=1)


def _normal(points: Floats) -> Floats:
    """Return points on a scale without ends, where the prior is the standard normal."""
    return ndtri(np.clip(points, _EDGE, 1 - _EDGE))

"""Draws from a density by emcee's ensemble of walkers, run until they agree."""

from collections.abc import Callable
from typing import NamedTuple

import emcee
import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from abm.aggregate.growth import Array

MOST_R_HAT, LEAST_EFFECTIVE = 1.05, 1000
_WALKERS, _WALKERS_PER_PARAMETER = 128, 20
_WARM_UP = (20, 20, 20)  # steps, with stragglers recalled after each part
_KEPT = 60  # draws from each walker
_FIRST_APART, _MOST_APART = 4, 64  # steps between them
_TAILS = 5  # degrees of freedom


class Convergence(NamedTuple):
    """How well the walkers agree, on the quantity where they agree least.

    Attributes:
        r_hat: Rank-normalised split R-hat, which is 1 when they agree.
        effective_draws: The number of independent draws that would be as precise.
        steps: How many each walker took.
    """

    r_hat: float
    effective_draws: float
    steps: int

    @property
    def reached(self) -> bool:
        """Whether the draws can be trusted."""
        return self.r_hat <= MOST_R_HAT and self.effective_draws >= LEAST_EFFECTIVE


class _Leap(emcee.moves.RedBlueMove):
    """Propose afresh from a Student's t with the mean and covariance of the other walkers."""

    def get_proposal(
        self, sample: Array, complement: list[Array], random: np.random.RandomState
    ) -> tuple[Array, Array]:
        others, (count, size) = np.concatenate(complement), sample.shape
        centre = others.mean(axis=0)
        root = np.linalg.cholesky(np.cov(others.T) + 1e-12 * np.eye(size))
        old = np.linalg.solve(root, (sample - centre).T).T
        new = random.randn(count, size) * np.sqrt(_TAILS / random.chisquare(_TAILS, (count, 1)))
        farther = (_TAILS + (new**2).sum(axis=1)) / (_TAILS + (old**2).sum(axis=1))
        return centre + new @ root.T, (_TAILS + size) / 2 * np.log(farther)


def sample(
    weigh: Callable[[Array], Array], starts: Array, seed: int
) -> tuple[Array, Array, Convergence]:
    """Return points (draw, parameter), what was drawn with each, and whether to trust them.

    Args:
        weigh: Gives a row for each point: its log density, then anything to keep with it.
        starts: Many scattered points of some density, the likeliest first.
        seed: It sets the walkers' moves.
    """
    size = starts.shape[1]
    walkers = max(_WALKERS, _WALKERS_PER_PARAMETER * size)
    moves = [(_Leap(), 0.6), (emcee.moves.DEMove(sigma=0.3), 0.4)]
    sampler = emcee.EnsembleSampler(walkers, size, weigh, moves=moves, vectorize=True)
    random = np.random.RandomState(np.random.MT19937(seed))
    state = emcee.State(np.resize(starts, (walkers, size)), random_state=random.get_state())
    for steps in _WARM_UP:
        state = sampler.run_mcmc(state, steps, store=False, skip_initial_state_check=True)
        _recall_stragglers(state)
    taken, apart = sum(_WARM_UP), _FIRST_APART
    chains = np.empty((0, walkers, size + state.blobs.shape[1]))
    while True:
        wanted = _KEPT - len(chains)
        sampler.reset()
        state = sampler.run_mcmc(state, wanted, thin_by=apart, skip_initial_state_check=True)
        taken += wanted * apart
        chains = np.concatenate([chains, np.dstack([sampler.get_chain(), sampler.get_blobs()])])
        convergence = diagnose(chains, taken)
        if convergence.reached or apart >= _MOST_APART:
            draws = chains.reshape(_KEPT * walkers, -1)
            return draws[:, :size], draws[:, size:], convergence
        # Drop the first third, and go on to a chain that is twice as long.
        chains, apart = chains[_KEPT // 3 + 1 :: 2], 2 * apart


def _recall_stragglers(state: emcee.State) -> None:
    """Move walkers whose density is far below the others' onto the likeliest ones."""
    order = np.argsort(-state.log_prob, kind="stable")
    lost = np.flatnonzero(state.log_prob < np.median(state.log_prob) - 5 - state.coords.shape[1])
    for each in (state.coords, state.log_prob, state.blobs):
        each[lost] = each[order[: len(lost)]]


def diagnose(chains: Array, steps: int) -> Convergence:
    """Judge chains (draw, walker, quantity) by the spread between and within their halves."""
    chains = chains[:, :, np.ptp(chains, axis=(0, 1)) > 0]
    ranks = rankdata(chains.reshape(-1, chains.shape[2]), axis=0)
    scores = ndtri((ranks - 0.375) / (len(ranks) + 0.25)).reshape(chains.shape)
    halves = np.concatenate(np.split(scores, 2), axis=1)
    within = np.maximum(halves.var(axis=0, ddof=1).mean(axis=0), 1e-12)
    pooled = halves.var(axis=0).mean(axis=0) + halves.mean(axis=0).var(axis=0, ddof=1)
    effective = chains.shape[1] * pooled / scores.mean(axis=0).var(axis=0, ddof=1)
    return Convergence(float(np.sqrt(pooled / within).max()), float(effective.min()), steps)

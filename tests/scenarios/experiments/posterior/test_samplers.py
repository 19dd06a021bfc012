import numpy as np
import pytest

pytest.importorskip("sklearn")

from scenarios.experiments.posterior.proposal import Proposal
from scenarios.experiments.posterior.waves import Waves

SHIFTS = np.array([0.0, 0.2])


def noisy(noise, observations=1):
    """Return a model of x plus its landscape's shift, observed as 0.5 with an error of 0.04."""
    rng = np.random.default_rng(1)

    def simulate(points, places):
        misses = (points[:, :1] + SHIFTS[places, None] - 0.5) / 0.04
        return misses + rng.normal(0, noise, (len(points), observations))

    return simulate


def spread(sample):
    centred = sample.points[:, 0] + SHIFTS[sample.places] - 0.5
    return np.sqrt(sample.weights @ centred**2)


def test_waves_give_the_exact_posterior_with_the_models_noise_in_it():
    waves = Waves(noisy(0.75), keys=1, landscapes=2, seed=1)
    sample = waves.sample(lambda run: run, 150)
    assert sample.check.passed and sample.effective_size >= 150 > len(waves.runs) / 3
    assert spread(sample) == pytest.approx(0.04 * np.hypot(1, 0.75), rel=0.12)
    assert sample.weights @ sample.places == pytest.approx(0.5, abs=0.1)
    assert sample.check.miss_in_errors == pytest.approx(0.75, rel=0.4)


def test_smc_gives_the_same():
    pytest.importorskip("pyabc")
    from scenarios.experiments.posterior import smc

    sample = smc.sample(noisy(0.75), lambda run: run, 1, 2, particles=30, seed=1)
    assert spread(sample) == pytest.approx(0.04 * np.hypot(1, 0.75), rel=0.25)


def test_noise_that_swamps_the_weights_fails_the_check():
    waves = Waves(noisy(2, observations=40), keys=1, landscapes=1, seed=1)
    sample = waves.sample(lambda run: run, 10)
    assert not sample.check.passed and sample.effective_size < 10
    assert len(waves.runs) < 200
    assert spread(sample) == pytest.approx(0.04 * np.sqrt((1 + 2**2) / 40), rel=0.4)


def test_a_proposal_states_the_density_that_it_draws_from():
    def log_likelihood(points, places):
        return -(((points[:, 1] - points[:, 0] ** 2 - 0.1 * places) / 0.1) ** 2) / 2

    rng = np.random.default_rng(1)
    proposal = Proposal(log_likelihood, 2, 2, 500, rng)
    points, places = rng.random((40_000, 2)), rng.integers(2, size=40_000)
    density = np.exp(proposal.log_density(points, places))
    assert density.mean() == pytest.approx(1, abs=0.03)
    assert np.average(points, 0, density) == pytest.approx(proposal.points.mean(0), abs=0.03)

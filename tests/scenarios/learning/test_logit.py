"""The estimator, against statsmodels and closed forms."""

import numpy as np
import pytest

from scenarios.learning.logit import Choices, estimate

SETS, OPTIONS, TRUTH = 120, 5, np.array([1.0, -0.5])


def made_up(seed=1):
    rng = np.random.default_rng(seed)
    terms, offset = rng.normal(size=(SETS, OPTIONS, 2)), rng.normal(size=(SETS, OPTIONS))
    utility = terms @ TRUTH + offset + rng.gumbel(size=offset.shape)
    return terms, offset, 1.0 * (utility == utility.max(axis=1, keepdims=True))


def as_choices(terms, offset, chosen, crew=None):
    return [Choices(terms, offset, chosen, np.zeros(offset.shape, int), 0, crew)]


def test_it_agrees_with_statsmodels():
    from statsmodels.discrete.conditional_models import ConditionalLogit

    terms, offset, chosen = made_up()
    crew = np.arange(SETS) % 12
    found = estimate(as_choices(terms, offset, chosen, crew), ["a", "b"])
    groups = np.repeat(np.arange(SETS), OPTIONS)
    model = ConditionalLogit(
        chosen.ravel(), terms.reshape(-1, 2), groups=groups, offset=offset.ravel()
    )
    theirs = model.fit(method="newton", disp=False)
    assert list(found.values.values()) == pytest.approx(theirs.params, rel=1e-5)
    scores = np.array([model.score_grp(group, theirs.params) for group in range(SETS)])
    by_crew = np.array([scores[crew == one].sum(axis=0) for one in range(12)]) @ theirs.cov_params()
    sandwich = np.sqrt((by_crew**2).sum(axis=0) * 12 / 11)
    assert list(found.errors.values()) == pytest.approx(sandwich, rel=1e-3)


def test_repeating_a_crews_rows_adds_no_certainty():
    once, crew = made_up(), np.arange(SETS)
    repeated = (np.repeat(array, 9, axis=0) for array in (*once, crew))
    errors = estimate(as_choices(*once, crew), "ab").errors
    assert estimate(as_choices(*repeated), "ab").errors == pytest.approx(errors, rel=1e-4)


def test_the_unit_of_the_weights_changes_nothing():
    terms, offset, chosen = made_up()
    first, second = (estimate(as_choices(terms, offset, k * chosen), "ab") for k in (1, 1e-9))
    assert second.values == pytest.approx(first.values, rel=1e-5)


def test_terms_that_cannot_be_separated_are_named():
    terms, offset, chosen = made_up()
    a, b = terms[..., 0], terms[..., 1]
    noise = np.random.default_rng(2).normal(size=a.shape)
    terms = np.stack([a, b, 2 * a, np.ones(a.shape), b + 0.02 * noise], axis=-1)
    found = estimate(as_choices(terms, offset, chosen), ["a", "b", "twice_a", "flat", "like_b"])
    assert (found.aliased, found.constant) == ({"twice_a": ["a"]}, ["flat"])
    assert (found.entangled, found.unbounded) == ([["b", "like_b"]], [])
    assert np.isnan(found.errors["a"])  # one time, one district and no crews


def test_a_term_that_predicts_perfectly_is_named():
    terms, offset, chosen = made_up()
    terms[..., 1] = (chosen == 0) & (terms[..., 1] > 0)
    assert estimate(as_choices(terms, offset, chosen), ["a", "never"]).unbounded == ["never"]

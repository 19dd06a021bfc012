import pytest


def test_surveys_are_unbiased_with_the_error_of_a_sample_mean(annual):
    survey = {"every_years": 2, "plots": 25, "plot_cv": 0.5}
    years = annual({"survey": survey, "harvest.shrub_t": 0, "end_year": 1000}, mixed=True)
    assert years.surveyed_stock_t.notna().tolist() == [True, False] * 500
    ratio = years.surveyed_stock_t / years.stock_before_harvest_t
    assert ratio.mean() == pytest.approx(1, abs=0.015)
    assert ratio.std() == pytest.approx(0.5 / 5, rel=0.1)


def test_a_survey_of_good_stands_leads_the_control_rule_to_overharvest(annual):
    control = {"harvest.rule": "control-rule", "survey.every_years": 1, "end_year": 40}
    fair, biased = annual(control), annual(control | {"survey.dense_bias": 2})
    assert biased.harvest_t[:5].sum() > 1.2 * fair.harvest_t[:5].sum()
    assert biased.stock_end_t[40] < 0.7 * fair.stock_end_t[40]


def test_a_survey_of_easy_ground_sees_what_the_crews_have_thinned(annual):
    hard = {"harvesters.hardest_ease": 0.02, "harvesters.rough_power": 1, "survey.plots": 5000}

    def ratio(bias):
        year = annual(hard | {"survey.easy_bias": bias}).loc[16]
        return year.surveyed_stock_t / year.stock_before_harvest_t

    assert ratio(2) < 0.8 < 0.95 < ratio(0) < 1.05

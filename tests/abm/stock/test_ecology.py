import numpy as np
import pytest

HEAVY = {"harvest.shrub_t": 1500}


def test_seed_brings_stripped_ground_back(small):
    def regrown(seed_share):
        model = small({"harvest.shrub_t": 0, "stock.seed_share": seed_share}).build()
        model.stands.stock_t[::2] = 0
        model.run_model()
        return model.stands.stock_t[::2].sum()

    assert regrown(0) == 0
    assert regrown(0.02) > 1000


def test_weather_has_its_mean_spread_and_persistence(annual):
    weather = {"cv": 0.3, "persistence": 0.6, "district_km": 1e4}
    factor = annual({"ecology.weather": weather, "harvest.shrub_t": 0, "end_year": 3000}).weather
    assert factor.mean() == pytest.approx(1, abs=0.035)
    assert factor.std() == pytest.approx(0.3, rel=0.1)
    assert np.log(factor).autocorr() == pytest.approx(0.6, abs=0.05)


def test_small_districts_average_out_and_growth_follows_the_weather(annual):
    thin = {"stock.initial_share": 0.3, "harvest.shrub_t": 0, "end_year": 100}
    wide, narrow = (
        annual(thin | {"ecology.weather.district_km": km}, mixed=True) for km in (1e4, 1)
    )
    assert narrow.weather.std() < 0.3 * wide.weather.std()
    assert wide.growth_t[1] == pytest.approx(wide.weather[1] * annual(thin, mixed=True).growth_t[1])


def test_a_policy_leaves_the_weather_the_same(annual):
    weather = {"ecology.weather.district_km": 10}
    policy = {
        "harvest.rule": "control-rule",
        "survey": True,
        "harvesters.behaviour": "logit",
        "rules.reserve.share": 0.2,
        "plantations.field": {"area_ha": 300, "x_km": -17, "y_km": 0},
    }
    assert annual(weather).weather.equals(annual(weather | policy).weather)
    assert not annual(weather).weather.equals(annual(weather | {"seed": 2}).weather)


def test_young_shrub_delays_recovery(annual):
    once = {"harvest": {"rule": "schedule", "shrub_t": {1: 10_000}}}
    growth_t = annual(once | {"ecology.young": {"years": 4, "share": 1}}, mixed=True).growth_t
    assert growth_t.loc[2:5].max() < 1e-6
    assert growth_t[6] == pytest.approx(annual(once, mixed=True).growth_t[2])


def test_cut_shrub_resprouts(annual):
    once = {"harvest": {"rule": "schedule", "shrub_t": {1: 10_000}}, "stock.a": 1}
    cut = annual(
        once | {"ecology.cutting": {"resprout_share": 0.6, "resprout_years": 5}}, mixed=True
    )
    assert annual(once, mixed=True).growth_t.sum() == 0
    assert cut.growth_t[2] == pytest.approx(10_000 * 0.6 / 5 * (1 - 0.5), rel=0.01)


@pytest.mark.parametrize("year", [1, 2, 3, 4])
def test_only_what_is_taken_within_the_dates_of_cutting_resprouts(annual, year):
    once = {"harvest": {"rule": "schedule", "shrub_t": {year: 10_000}}, "stock.a": 1, "end_year": 6}
    cutting = {"start_year": 2, "end_year": 3, "resprout_share": 0.6, "resprout_years": 1}
    growth_t = annual(once | {"ecology.cutting": cutting}, mixed=True).growth_t
    assert growth_t[growth_t > 0].index.tolist() == ([year + 1] if year in (2, 3) else [])


def test_a_plantation_ripens_late_and_spares_the_wild_stands(finished):
    field = {
        "area_ha": 300,
        "yield_t_per_ha": 10,
        "years_to_ripen": 6,
        "start_year": 2,
        "end_year": 12,
    }
    knowing = HEAVY | {"harvesters.behaviour": "perfect-knowledge"}
    model = finished(knowing | {"plantations.field": field})
    planted_t = model.annual.set_index("year").planted_t
    assert planted_t.loc[:7].sum() == planted_t.loc[19:].sum() == 0
    assert planted_t[8] == pytest.approx(500)
    assert model.stands.stock_t[model.stands.wild].sum() > finished(knowing).stands.total_t + 3000

"""Each optional part against a run without it."""

import numpy as np
import pandas as pd
import pytest

from abm.economy.accounts import gini
from scenarios import run

HEAVY = {"harvest.shrub_t": 1500}


@pytest.fixture
def annual(small):
    return lambda changes=None, **kind: run(small(changes, **kind), maps=False).annual.set_index(
        "year"
    )


@pytest.fixture
def finished(small):
    def model_after_run(changes=None):
        model = small(changes).build()
        model.run_model()
        return model

    return model_after_run


@pytest.mark.parametrize(
    "harder",
    [
        {"stock.initial_share": 0.4},
        {"harvesters.half_haul_km": 10},
        {"harvesters.hardest_ease": 0.01, "harvesters.rough_power": 1},
        {"harvesters.walk_km_per_day": 3},
    ],
)
def test_take_falls_with_thin_stands_long_hauls_and_hard_ground(annual, harder):
    assert (
        annual(harder).kg_per_worker_day[:5].mean() < 0.85 * annual().kg_per_worker_day[:5].mean()
    )


def test_seed_brings_stripped_ground_back(small):
    def regrown(seed_share):
        model = small({"harvest.shrub_t": 0, "stock.seed_share": seed_share}).build()
        model.stands.stock_t[::2] = 0
        model.run_model()
        return model.stands.stock_t[::2].sum()

    assert regrown(0) == 0
    assert regrown(0.02) > 1000


def test_better_knowledge_gives_a_better_first_take(annual):
    def take(behaviour):
        wide = {"landscape.radius_km": 57, "landscape.capacity_t": 2e5, "end_year": 3}
        return annual(wide | {"harvesters.behaviour": behaviour}).kg_per_worker_day.mean()

    best, blind = take("perfect-knowledge"), take("random")
    for behaviour in ("explore-exploit-imitate", "logit", "learned-map"):
        assert blind < take(behaviour) < best


def test_nearest_and_gravity_haul_less_than_random(annual):
    nearest, gravity, random = (
        annual({"harvesters.behaviour": b, "landscape.radius_km": 57, "landscape.capacity_t": 2e5})
        for b in ("nearest", "gravity", "random")
    )
    assert nearest.haul_km.mean() < gravity.haul_km.mean() < random.haul_km.mean()


def test_a_mixed_workforce_has_its_shares(finished):
    mix = {"harvesters.mix.small": {"behaviour": "random", "crew_size": 2, "share": 0.25}}
    model = finished(mix | {"harvest": {"rule": "effort", "worker_days": 72_000}, "end_year": 1})
    sizes = pd.Series(
        [crew.size for crew in model.agents], [c.behaviour.name for c in model.agents]
    )
    assert set(sizes["random"]) == {2}
    assert sizes["random"].sum() / sizes.sum() == pytest.approx(0.25, abs=0.02)


def test_rules_combine_by_the_tightest_and_keep_their_dates(annual):
    cut = {"rule": "quota", "shrub_t": 200, "start_year": 3, "end_year": 4}
    harvest = annual({"rules.cut": cut, "harvest.end_year": 6, "end_year": 7}).harvest_t
    assert harvest.tolist() == [700, 700, 200, 200, 700, 700, 0]


@pytest.mark.parametrize("where", ["scattered", "nearest", "farthest", "densest"])
def test_a_reserve_keeps_its_share_of_the_stock(finished, where):
    model = finished({"harvest.shrub_t": 5000, "rules.reserve": {"share": 0.3, "where": where}})
    assert model.stands.stock_t[model.stands.closed].sum() == pytest.approx(6000, rel=0.03)
    assert finished({"harvest.shrub_t": 5000}).stands.total_t < 1000


def test_a_reserve_by_distance(finished):
    for key, side in (("within_km", np.less), ("beyond_km", np.greater)):
        stands = finished({f"rules.reserve.{key}": 12, "end_year": 1}).stands
        assert (stands.closed == side(np.hypot(stands.ground.x_km, stands.ground.y_km), 12)).all()
        assert 0 < stands.closed.mean() < 1


def test_rotation_opens_each_stand_once_a_cycle(small):
    model = small({"rules.rotation": {"blocks": 3, "years_open": 2}}).build()
    opened = []
    for _ in range(6):
        model.step()
        opened.append(~model.stands.closed)
    assert (np.sum(opened, axis=0) == 2).all()
    assert (opened[0] == opened[1]).all()
    assert model.stands.ground.capacity_t[opened[0]].sum() == pytest.approx(20_000 / 3, rel=0.03)


def test_a_least_density_prevents_collapse(annual):
    assert annual({"harvest.shrub_t": 5000}).harvest_t[20] < 200
    assert (
        annual({"harvest.shrub_t": 5000, "rules.least-density.t_per_ha": 0.8}).harvest_t[20] > 700
    )


def test_a_closed_season_cuts_effort_and_crowds_a_quota(annual):
    closed = {"rules.closed-season.months": [1, 2, 3, 4, 5, 6]}
    effort = {"harvest": {"rule": "effort", "worker_days": 1000}}
    assert annual(effort | closed).worker_days[1] == pytest.approx(500)
    assert annual(HEAVY | closed).crews.sum() > 1.5 * annual(HEAVY).crews.sum()


def test_a_tax_raises_the_open_access_stock(annual):
    free = {
        "harvest": {"rule": "open-access", "initial_worker_days": 1000},
        "economics": True,
        "end_year": 80,
    }
    taxed = annual(free | {"rules.tax.per_t": 20})
    assert taxed.stock_end_t[40:].mean() > 1.1 * annual(free).stock_end_t[40:].mean()
    np.testing.assert_allclose(taxed.tax, 20 * taxed.harvest_t)


def test_a_quota_has_a_price_only_while_it_is_scarce(annual):
    def price(shrub_t):
        rule = {"rule": "tradable-quota", "shrub_t": shrub_t, "holders": 5}
        return annual({"harvest": rule, "economics": True, "end_year": 2}).quota_price_per_t[2]

    assert price(300) > 20
    assert price(1e5) == 0


def test_each_plant_gets_its_own_demand_in_its_own_years(finished):
    plants = {
        "old": {"shrub_t": 300},
        "new": {"rubber_t": 10, "x_km": 90, "y_km": 0, "start_year": 3},
    }
    model = finished({"harvest.rule": "plants", "plants": plants, "end_year": 4})
    state = model.workforce.state
    assert model.annual.harvest_t.tolist() == [300, 300, 500, 500]
    assert np.bincount(state.market, state.harvest_t) == pytest.approx([200, 300])
    hauls_km = np.bincount(state.market, state.tonne_km) / [200, 300]
    assert hauls_km[0] > 72 > 18 > hauls_km[1]


def test_there_is_no_demand_while_no_plant_is_open(annual):
    years = annual({"plants.late.start_year": 3, "end_year": 3})
    assert years.harvest_t.tolist() == [0, 0, 700]
    assert years.shortfall_t.sum() == 0


def test_a_second_plant_shortens_the_haul(annual):
    far = {"plants.far": {"x_km": 100, "y_km": 0}}
    haul_km = annual(far | {"plants.near.start_year": 11}).haul_km
    assert haul_km[:10].min() > 80 > 18 > haul_km[10:].max()


def test_the_control_rule_tapers(annual):
    rule = {"rule": "control-rule", "share": 0.1, "trigger_share": 0.8, "limit_share": 0.2}
    year = annual({"harvest": rule, "survey": True, "stock.initial_share": 0.4}).loc[1]
    known_t = year.surveyed_stock_t
    assert year.harvest_t == pytest.approx(0.1 * known_t * (known_t / 20_000 - 0.2) / 0.6)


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


def test_money_adds_up(finished):
    money = {
        "price_per_t": {1: 30, 3: 50},
        "wage_per_day": 4,
        "haul_per_t_km": 0.2,
        "plant_cost_per_t": 3,
        "plant_cost_per_year": 1000,
        "discount_rate": 0.1,
    }
    model = finished({"economics": money, "rules.tax.per_t": 2, "end_year": 4})
    years = model.annual
    gathering = 4 * years.worker_days + 0.2 * 700 * years.haul_km
    profit = 700 * (np.array([30, 30, 50, 50]) - 3 - 2) - gathering - 1000
    np.testing.assert_allclose(years.gathering_cost_per_t, gathering / 700)
    np.testing.assert_allclose(years.profit, profit)
    np.testing.assert_allclose(years.revenue - years.cost - years.tax, profit)
    np.testing.assert_allclose(years.discounted_profit, profit / 1.1 ** np.arange(4))
    earned = (profit + 1000 + 4 * years.worker_days).sum()
    assert sum(crew.earnings for crew in model.agents) == pytest.approx(earned)


def test_leases_only_move_money_between_crews(finished):
    rule = {"rule": "tradable-quota", "shrub_t": 700, "holders": 20}
    model = finished({"harvest": rule, "economics": True, "end_year": 5})
    earnings = [crew.earnings for crew in model.agents]
    years = model.annual
    assert len(earnings) == 20
    assert min(earnings) > 0
    assert sum(earnings) == pytest.approx(years.earnings_per_worker_day @ years.worker_days)


def test_gini_is_half_the_relative_mean_difference():
    values = np.array([1.0, 7, 2, 2, 30])
    assert gini(values) == pytest.approx(
        np.abs(values - values[:, None]).mean() / values.mean() / 2
    )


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

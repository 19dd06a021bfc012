import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from abm.aggregate.anderson import years_to_exhaustion
from scenarios import InputError, load, msy, run
from scenarios.experiments.causes import causes_at_work, shapley, subsets
from scenarios.experiments.yields import _with_errors, safe_yield


def exact(a, capacity_t=606_000):
    return capacity_t * (math.sqrt(a) - 1) / (math.sqrt(a) + 1)


@pytest.mark.parametrize("a", [1.05, 1.2124, 2.0])
def test_well_mixed_crews_reach_the_exact_yield(mixed, a):
    summary = msy(load(mixed, {"stock.a": a}), replicates=1, workers=1).summary
    assert summary["aggregate_msy_t"] == pytest.approx(exact(a))
    assert summary["agents_msy_t"] == pytest.approx(exact(a), rel=0.015)


def test_a_short_horizon_does_not_count_mined_stock(mixed):
    found = msy(mixed, horizon=45, replicates=1, workers=1)
    assert found.tables["replicates"].lasting_quota_t[0] > 1.2 * 29_157
    assert 0.95 * 29_157 < found.summary["agents_msy_t"] < 29_157
    lasting_t = found.summary["lasting_quota_t"]
    assert years_to_exhaustion(606_000, 0.99 * lasting_t, 1.2124, 606_000) > 45
    assert years_to_exhaustion(606_000, 1.02 * lasting_t, 1.2124, 606_000) <= 45
    assert "too few" in found.summary["warnings"][0]


def test_the_curve_lies_on_equation_4(mixed, tmp_path):
    curve = msy(mixed, replicates=1, workers=1, out=tmp_path / "out").tables["curve"]
    a, stock_t = 1.2124, curve.stock_t.to_numpy()
    growth_t = a * stock_t / (1 + (a - 1) * stock_t / 606_000) - stock_t
    assert len(curve) == 9
    assert curve.yield_t.to_numpy() == pytest.approx(growth_t, rel=0.01)


def test_reserves_stay_and_limits_go(mixed):
    rules = {"rules.reserve": {"share": 0.5, "where": "nearest"}, "rules.effort.worker_days": 1}
    scenario = load(mixed, rules | {"landscape.cell_km": 30, "stock.a": 1.5, "stock.seed_share": 0})
    found = msy(scenario, replicates=1, workers=1).summary
    assert found["agents_msy_t"] == pytest.approx(exact(1.5) / 2, rel=0.02)


def test_the_quota_lasts_far_beyond_the_horizon(tiny):
    scenario = load(tiny, {"ecology.weather": None, "stock.a": 1.6})
    quota_t = msy(scenario, horizon=45, replicates=2, workers=1).summary["agents_msy_t"]
    for factor, lasts in ((0.96, True), (1.08, False)):
        longer = load(scenario, {"harvest.shrub_t": factor * quota_t, "end_year": 2200})
        unmet_t = run(longer, maps=False).annual.shortfall_t.max()
        assert (unmet_t < 0.01 * quota_t) == lasts


def test_the_causes_add_up_to_the_gap(guayule, tiny_file, tmp_path, no_pages):
    flags = "--set stock.a=2 --set aggregate.a=1.8 --set harvesters.behaviour=perfect-knowledge"
    flags += " --set ecology.weather=none --horizon 30 --replicates 1 --causes --workers 1 --json"
    summary = json.loads(guayule("msy", tiny_file, *flags.split(), "--out", tmp_path / "o").stdout)
    growth, uneven, access, travel, rest = summary["causes"]
    names = [line["cause"].split()[0] for line in (uneven, access, travel)]
    assert names == ["uneven", "access", "travel"]
    assert growth["gap_t"] == pytest.approx(exact(1.8, 10_000) - exact(2, 10_000))
    assert abs(rest["gap_t"]) < 0.03 * exact(2, 10_000) < access["gap_t"]
    assert access["alone_t"] > 2 * abs(travel["alone_t"])
    gap_t = summary["aggregate_msy_t"] - summary["agents_msy_t"]
    assert sum(line["gap_t"] for line in summary["causes"]) == pytest.approx(gap_t)


def test_causes_that_are_off_are_skipped(tiny, mixed):
    assert len(causes_at_work(tiny)) == 5
    assert len(causes_at_work(load(tiny, {"harvesters.hardest_ease": 1}))) == 4
    assert causes_at_work(mixed) == []


def test_shapley_values_of_the_glove_game():
    pairs = {
        held: float("left" in held and len(held) > 1) for held in subsets(["left", "r1", "r2"])
    }
    assert shapley(pairs) == pytest.approx({"left": 2 / 3, "r1": 1 / 6, "r2": 1 / 6})


@given(st.lists(st.floats(-100, 100), min_size=16, max_size=16))
def test_shapley_values_add_up(values):
    shares = shapley(dict(zip(subsets("abcd"), values, strict=True)))
    assert sum(shares.values()) == pytest.approx(values[-1] - values[0], abs=1e-9)


def test_the_interval_covers_the_true_quantile():
    truth = stats.norm.ppf(0.1, 100, 5)
    found = [safe_yield(row, 0.1) for row in np.random.default_rng(1).normal(100, 5, (300, 10))]
    assert np.mean([low < truth < high for _, low, high in found]) == pytest.approx(0.95, abs=0.03)


def test_the_standard_error_is_the_spread_between_experiments():
    rng = np.random.default_rng(1)
    found = [
        _with_errors("y", rng.normal(100, 5, 10), rng.normal(10, 4, 10), 0.1) for _ in range(200)
    ]
    spread_t = np.std([one["y_t"] for one in found])
    assert np.mean([one["y_se_t"] for one in found]) == pytest.approx(spread_t, rel=0.12)


@pytest.mark.parametrize("options", [{"risk": 10}, {"risk": 0}, {"horizon": 3}, {"horizon": 10**6}])
def test_bad_options_are_refused(mixed, options):
    with pytest.raises(InputError, match=f"--{next(iter(options))}"):
        msy(mixed, **options)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"rules.reserve": {"share": 1, "start_year": 4}}, "closed in 4. Check [rules.reserve]"),
        ({"harvesters.half_density_t_per_ha": 1000}, "too sparse"),
        (
            {"harvesters": {"trip_days": 1, "max_workers": 1, "crew_size": 1, "max_take_kg": 40}},
            "working days",
        ),
        ({"stock.a": 1}, "does not grow back"),
    ],
)
def test_no_yield_has_its_true_cause(small, changes, cause):
    found = msy(small(changes), horizon=10, replicates=1, workers=1).summary
    assert found["agents_msy_t"] == pytest.approx(0, abs=1e-6)
    assert cause in " ".join(found["warnings"])

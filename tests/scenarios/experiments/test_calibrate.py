import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abm.aggregate import anderson
from landscapes.errors import InputError
from scenarios import calibrate, load, run
from scenarios.experiments.point_fit import Search, scatter
from scenarios.experiments.ranges import Range
from scenarios.experiments.targets import record_of


def with_record(scenario, truth, points):
    """Return a scenario whose observations come from a run with other values and another seed."""
    annual = run(load(scenario, truth | {"seed": 99}), maps=False).annual.set_index("year")
    record = [{"quantity": name, "year": y, "value": annual[name][y]} for name, y in points]
    return load(scenario, {"observations.points": json.loads(json.dumps(record))})


@pytest.fixture
def short(mixed):
    """Eight years, whose last two stocks come from equation 4 with a = 1.3."""
    stocks_t = anderson.trajectory(500_000, [50_000] * 8, 1.3, 606_000).tolist()
    points = [{"quantity": "stock_end_t", "year": 1905 + n, "value": stocks_t[n]} for n in (6, 7)]
    quota = {"harvest.rule": "quota", "harvest.shrub_t": 50_000, "end_year": 1912}
    return load(mixed, quota | {"observations.points": points})


def test_known_parameters_are_recovered_and_an_idle_one_is_open(tiny, tmp_path):
    truth = {"stock.a": 1.35, "harvesters.max_take_kg": 700}
    points = [("stock_end_t", 1985), ("stock_end_t", 1990), ("kg_per_worker_day", 1986)]
    scenario = with_record(
        load(tiny, {"ecology.weather": None, "harvest.shrub_t": 700}), truth, points
    )
    fit = {
        "stock.a": (1.05, 1.6),
        "harvesters.max_take_kg": (100, 5000, "log"),
        "economics.wage_per_day": (1, 9),
    }
    errors = {"stock_end_t": 0.02, "kg_per_worker_day": 0.1}
    found = calibrate(scenario, fit, errors=errors, max_runs=250, workers=1, out=tmp_path / "out")
    assert found.summary["fit"]["stock.a"] == pytest.approx(1.35, abs=0.03)
    assert found.summary["fit"]["harvesters.max_take_kg"] == pytest.approx(700, rel=0.15)
    assert found.summary["open"] == ["economics.wage_per_day"]
    written = load(tmp_path / "out" / "scenario.toml")
    assert written.fitted == tuple(fit)
    assert run(written).annual.equals(run(found.scenario).annual)


def test_the_inventories_give_the_least_squares_growth_factor(mixed):
    scenario = load(mixed, {"harvest.shrub_per_rubber": {1905: 10, 1943: 7.5}})
    found = calibrate(scenario, {"stock.a": (1.1, 1.4)}, replicates=1, workers=1)
    assert found.summary["fit"]["stock.a"] == pytest.approx(1.1739, abs=0.001)


def test_the_history_has_five_targets():
    assert len(record_of(load("cedros-history"), None, None).targets) == 5


def test_a_run_that_falls_short_is_no_fit(short):
    """Too few workers leave just the stock that was seen, by failing to deliver the harvest."""
    scenario = load(short, {"stock.a": 1.2, "harvesters.crew_size": 5})
    found = calibrate(scenario, {"harvesters.max_workers": (50, 800)}, replicates=1, workers=1)
    assert found.summary["unmet_share"] < 0.01
    assert any("misses" in warning for warning in found.summary["warnings"])


def test_keys_that_only_trade_off_are_both_open_despite_noise():
    def residuals(points, replicates):
        noise = np.random.default_rng(len(points)).normal(0, 0.3, (len(points), replicates, 3))
        x, y, z = points.T
        return np.column_stack([30 * (x + y - 1), 30 * (z - 0.3), 0 * z])[:, None] + noise

    search = Search(residuals, [0] * 3, replicates=5, runs=900)
    search.descend_from(scatter(3, 1))
    assert (search.best[:2].sum(), search.best[2]) == pytest.approx((1, 0.3), abs=0.02)
    assert search.share_left() == pytest.approx([0.71, 0.71, 0.115], abs=0.1)


def test_the_posterior_is_the_exact_one_and_predicts_what_is_left_out(short, tmp_path):
    pytest.importorskip("sklearn")
    found = calibrate(
        short,
        {"stock.a": (1.1, 1.5)},
        observations=short.observed[:1],
        posterior=True,
        particles=50,
        replicates=1,
        workers=1,
        out=tmp_path / "out",
    )
    grid = np.linspace(1.1, 1.5, 801)
    stocks_t = np.array([anderson.trajectory(500_000, [50_000] * 8, a, 606_000) for a in grid])
    weights = np.exp(-0.5 * (np.log(stocks_t[:, 6] / short.observed[0].value) / 0.05) ** 2)
    low, middle, high = np.searchsorted(weights.cumsum() / weights.sum(), [0.05, 0.5, 0.95])
    key, left_out = found.summary["parameters"][0], found.summary["predictions"][1]
    ends = ("low", "median", "high")
    assert [key[end] for end in ends] == pytest.approx(grid[[low, middle, high]], abs=0.02)
    assert [left_out[end] for end in ends] == pytest.approx(
        stocks_t[[low, middle, high], 7], rel=0.04
    )
    assert not left_out["fitted"]
    assert (
        left_out["low_with_error"]
        < left_out["low"]
        < left_out["high"]
        < left_out["high_with_error"]
    )


def test_workers_and_resuming_do_not_change_a_calibration(tiny, tmp_path):
    pytest.importorskip("sklearn")
    scenario = with_record(load(tiny, {"end_year": 1982}), {}, [("stock_end_t", 1982)])
    options = {"posterior": True, "particles": 10, "max_runs": 20, "replicates": 1}
    fit, out = {"stock.a": (1, 2)}, tmp_path / "out"

    def interrupt(done, _):
        if done == 45:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        calibrate(scenario, fit, workers=1, out=out, progress=interrupt, **options)
    one = calibrate(scenario, fit, workers=1, out=out, **options)
    two = calibrate(scenario, fit, workers=2, **options)
    assert one.summary == two.summary
    assert one.tables["posterior"].equals(two.tables["posterior"])


def test_each_observation_is_predicted_from_the_other(short):
    pytest.importorskip("sklearn")
    points = [point.to_table() for point in short.observed]
    points[1]["value"] *= 0.9
    options = {"posterior": True, "leave_one_out": True, "particles": 100, "max_runs": 1}
    scenario = load(short, {"observations.points": points})
    found = calibrate(scenario, {"stock.a": (1.1, 1.5)}, replicates=1, workers=1, **options)
    first, second = found.summary["left_out"]
    assert second["median"] == pytest.approx(short.observed[1].value, rel=0.02)
    assert first["median"] < 0.94 * first["observed"]
    assert first["added_runs"] + second["added_runs"] < found.summary["posterior_runs"]


@pytest.mark.parametrize(("sampler", "library"), [("emulator", "sklearn"), ("smc", "pyabc")])
def test_a_posterior_stops_once_runs_keep_failing(short, monkeypatch, sampler, library):
    pytest.importorskip(library)
    calls = []

    def observe(scenario, observations):
        calls.append(scenario)
        if len(calls) > 30:
            raise OSError("the disk is gone")
        return {"simulated": [3e5 * scenario.stock.a] * 2, "unmet_share": 0.0}

    monkeypatch.setattr("scenarios.experiments.targets.observe", observe)
    with pytest.raises(InputError, match=r"runs failed.*the disk is gone"):
        calibrate(short, {"stock.a": (1.1, 1.5)}, posterior=True, sampler=sampler, workers=1)
    assert len(calls) < 200


@given(st.floats(0, 1), st.booleans(), st.booleans())
def test_a_position_gives_a_value_within_the_range(position, log, whole):
    span = Range("key", 2, 50, log, whole)
    value = span.value(position)
    assert 2 <= value <= 50
    assert span.value(span.position(value)) == pytest.approx(value)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("well-mixed", "at least one key"),
        ("well-mixed --fit stock.a=1.2", "write it as"),
        ("well-mixed --fit stock.a=1.4:1.2", "must lie below"),
        ("well-mixed --fit stock.a=0.5:1.2", "stock.a"),
        ("well-mixed --fit stock.a=1.1:1.2:ln", "only 'log'"),
        ("well-mixed --fit stock.a=1.1:1.2 --start stock.a=2", "in its range"),
        ("well-mixed --fit stock.a=1.1:1.2 --error stock_end_t=5", "0.05 for 5%"),
        ("well-mixed --fit stock.a=1.1:1.2 --observation stock_end_t@1912", "stock_end_t@19"),
        ("well-mixed --fit stock.a=1.1:1.2 --leave-one-out", "Add --posterior"),
        ("well-mixed --fit stock.a=1.1:1.2 --posterior --sampler abc", "no sampler 'abc'"),
        ("plant-1500 --fit stock.a=1.1:1.2", "nothing to fit"),
    ],
)
def test_bad_input_is_refused(guayule, words, cause):
    done = guayule("calibrate", *words.split())
    assert done.returncode == 2
    assert cause in done.stderr


def test_a_posterior_across_landscapes(small):
    point = {"quantity": "stock_end_t", "year": 1, "value": 15_000}
    scenario = small({"end_year": 1, "harvest.shrub_t": 0, "observations.points": [point]})
    options = {"posterior": True, "particles": 10, "max_runs": 1, "replicates": 1, "workers": 1}
    found = calibrate(scenario, {"stock.initial_share": (0.5, 1)}, landscapes=3, **options)
    assert set(found.tables["posterior"].landscape_seed) == {1, 2, 3}
    before = 0.75 / (1.2124 - 0.2124 * 0.75)  # equation 3, backward from 15 kt of 20
    assert found.summary["parameters"][0]["median"] == pytest.approx(before, abs=0.04)

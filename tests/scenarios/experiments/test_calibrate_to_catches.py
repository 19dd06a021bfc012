"""Fits to catch, catch rate and effort, by zone or not, and to indices of unknown scale."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from scenarios import InputError, calibrate, load, run
from scenarios.experiments.running.jobs import Answer
from scenarios.experiments.targets import as_indices, record_of

RATE = "kg_per_worker_day"
FIGURES = st.lists(st.floats(0.1, 1e4), min_size=3, max_size=3)


def rates(tiny, values, **keys):
    points = [{"quantity": RATE, "year": 1981 + n, "value": v} | keys for n, v in enumerate(values)]
    return load(tiny, {"observations.points": points})


def test_growth_and_an_unknown_scale_are_recovered_from_a_catch_table(zoned, tmp_path):
    changes = {"harvest": {"rule": "effort", "worker_days": 8000}, "end_year": 2010}
    truth = run(zoned(changes | {"stock.a": 1.4, "seed": 99}), maps=False).annual
    made_up = truth.assign(CPUE=0.037 * truth[RATE]).set_index("year")
    made_up = made_up.rename(columns={"harvest_t": "catch", "worker_days": "effort"})
    made_up[["catch", "CPUE", "effort"]].to_csv(tmp_path / "seen.csv")
    scenario = zoned(changes | {"observations.file": tmp_path / "seen.csv"})
    found = calibrate(scenario, {"stock.a": (1.05, 1.8)}, replicates=1, max_runs=25, workers=1)
    assert found.summary["fit"]["stock.a"] == pytest.approx(1.4, abs=0.03)
    assert found.summary["scales"] == {RATE: pytest.approx(0.037, rel=0.03)}
    assert any("any two fix the third" in doubt for doubt in found.summary["warnings"])


def test_a_price_is_recovered_from_where_the_catch_was_taken(zoned, tmp_path):
    """The region's catch is the same at any price, so only its zones can tell."""
    changes = {"economics.price_per_t": 50, "harvesters.behaviour": "perfect-knowledge"}
    changes |= {"harvest.harvest_t": 1500, "harvesters.half_haul_km": 30}
    truth = run(zoned(changes | {"markets.Este.price_per_t": 62, "seed": 99}), maps=False).zones
    truth.pivot(index="year", columns="zone", values="harvest_t").to_csv(tmp_path / "seen.csv")
    seen = {"observations": {"file": tmp_path / "seen.csv", "quantity": "catch"}}
    scenario = zoned(changes | seen | {"markets.Este.price_per_t": 45})
    fit = {"markets.Este.price_per_t": (30, 90)}
    found = calibrate(scenario, fit, replicates=1, max_runs=25, workers=1)
    assert found.summary["fit"]["markets.Este.price_per_t"] == pytest.approx(62, abs=2)


@given(observed=FIGURES, simulated=FIGURES)
def test_the_scale_of_an_index_is_the_least_squares_one(mixed, observed, simulated):
    scenario = as_indices(rates(load(mixed, {"end_year": 1990}), observed), [RATE])
    record, answer = record_of(scenario, None, None), Answer({"simulated": simulated})
    ratios = np.log(np.divide(simulated, observed))
    best = minimize_scalar(lambda log_scale: np.square(ratios + log_scale).sum()).x
    assert np.log(record.scales(answer)) == pytest.approx([best] * 3, abs=1e-5)


def test_a_predicted_value_does_not_set_the_scale(tiny):
    scenario = rates(tiny, [10, 20, 999], index=True)
    record = record_of(scenario, [f"{RATE}@1981", f"{RATE}@1982"], None)
    assert record.figures(Answer({"simulated": [1, 2, 3]})) == pytest.approx([10, 20, 30])
    with pytest.raises(InputError, match="only sets its scale"):
        record_of(scenario, [f"{RATE}@1981"], None)
    with pytest.raises(InputError, match=f"--index cpue.*{RATE}"):
        as_indices(scenario, ["cpue"])


def test_zeros_and_idle_zones_count_as_finite_misses(zoned):
    points = [("harvest_t", "West", 0), ("harvest_t", "NA", 20), (RATE, "West", 5)]
    points = [{"quantity": q, "zone": z, "value": v, "year": 2001} for q, z, v in points]
    record = record_of(zoned({"observations.points": points}), None, None)
    misses = record.residuals(Answer({"simulated": [1, 0, math.nan], "unmet_share": 0}))
    assert misses == pytest.approx([math.log(2) / 0.2, math.log(1 / 21) / 0.2, -3, 0])

import json
import math

import pandas as pd
import pytest

from scenarios import load, optimize

pytest.importorskip("optuna")

A = 1.5
SHARES = {"harvest.share": (0.01, 0.4)}


@pytest.fixture
def sharing(mixed):
    return load(mixed, {"harvest.rule": "share", "stock.a": A, "end_year": 1944})


def test_it_finds_the_best_share_of_equation_4(sharing):
    summary = optimize(sharing, SHARES, replicates=1, workers=1).summary
    root = math.sqrt(A)
    assert summary["best"]["harvest.share"] == pytest.approx(1 - 1 / root, rel=0.05)
    assert summary["score"] == pytest.approx(606_000 * (root - 1) / (root + 1), rel=0.005)


def test_a_limit_on_risk_holds_the_share_back(sharing):
    summary = optimize(sharing, SHARES, collapse_share=0.7, replicates=1, workers=1).summary
    holds_70_percent = (A - 1) * (1 - 0.7) / A
    assert 0.93 * holds_70_percent < summary["best"]["harvest.share"] < 1.001 * holds_70_percent


def test_it_says_when_no_policy_is_safe(sharing):
    found = optimize(sharing, {"harvest.share": (0.35, 0.5)}, trials=4, replicates=1, workers=1)
    assert not found.summary["within_risk"]
    assert "No policy" in found.summary["warnings"][-1]


def test_the_winner_meets_fresh_seeds_with_any_workers(guayule, tiny_file, tmp_path):
    flags = "--set economics=true --vary harvest.shrub_t=100:900 --objective value --trials 14"
    words, out = (
        ["optimize", tiny_file, *flags.split(), "--replicates", 2, "--json"],
        tmp_path / "o",
    )
    one, two = guayule(*words, "--workers", 1, "--out", out), guayule(*words, "--workers", 2)
    summary, fresh = json.loads(one.stdout), pd.read_csv(out / "fresh.csv")
    assert one.stdout == two.stdout
    assert summary["score"] == pytest.approx(fresh.net_present_value.mean())
    assert fresh.net_present_value[:2].mean() != pytest.approx(summary["search_score"])
    assert load(out).harvest.shrub_t == summary["best"]["harvest.shrub_t"]

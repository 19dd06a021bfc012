"""The Cedros study: its page is current, and its own measures agree with the product's."""

import math
from pathlib import Path

import pandas as pd
import pytest

from abm.aggregate import anderson
from scenarios import load, run
from studies.findings import aggregate, page, record
from studies.findings.study import quantiles, spread

ROOT = Path(__file__).parents[2]


def test_the_page_is_written_from_the_tables():
    written = (ROOT / "docs" / "findings.md").read_text(encoding="utf-8")
    assert written == page.text(ROOT / "studies" / "findings" / "tables")


def test_the_refitted_aggregate_model_is_andersons():
    draws = aggregate.posterior("beverton-holt", rings=False, exact=True)
    best, harvest_t = draws.loc[draws.weight.idxmax()], record.demand_t(load("cedros-history"))
    a = math.exp(best.r)
    stocks_t = anderson.trajectory(500_000, harvest_t, a, 606_000)
    assert best.stock_1942 == pytest.approx(stocks_t[1942 - 1905], rel=1e-5)
    assert best.yield_t == pytest.approx(606_000 * (a**0.5 - 1) / (a**0.5 + 1))
    assert a == pytest.approx(1.1739, abs=0.001)  # by least squares, in `guayule fit`


def test_a_history_is_measured_as_a_run_reports_it():
    past = load("cedros-history", {"landscape.cell_km": 4, "end_year": 1946})
    figures, annual = record.history(past), run(past, maps=False).annual.set_index("year")
    assert figures["stock_1942"] == annual.stock_end_t[1942]
    assert figures["take_1944"] == pytest.approx(annual.kg_per_worker_day.loc[1944:1945].mean())
    assert figures["density"] > figures["density_of_all"]


def test_weights_count_as_repeats():
    draws = pd.DataFrame({"x": [3, 1, 2], "weight": [1, 6, 3]})
    assert spread(draws, 10, "x").x.tolist() == [1] * 6 + [2] * 3 + [3]
    assert quantiles(draws.x, draws.weight) == {"low": 1, "median": 1, "high": 3}

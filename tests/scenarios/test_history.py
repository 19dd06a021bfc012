"""The bundled history against the record, and the plants against Anderson's Table 4."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from abm.aggregate.record import cedros_rubber
from scenarios import load, run

RECORD = pd.Series({"1911": 250_000, "1942": 230_000, "1975": 600_000, "1937": 500, "1944": 100})
STOCKS, TAKES = ["1911", "1942", "1975"], ["1937", "1944"]
SEEDS = range(201, 211)  # none was used in the fit


@cache
def history(seed, cell_km=1.0):
    scenario = load("cedros-history", {"seed": seed, "landscape.cell_km": cell_km})
    return run(scenario, maps=False).annual.set_index("year")


def figures(annual):
    stock, take = annual.stock_end_t, annual.kg_per_worker_day
    values = [*stock[[1911, 1942, 1974]], take.loc[1937:1939].mean(), take.loc[1944:1945].mean()]
    return pd.Series(values, RECORD.index)


def test_every_seed_delivers_the_record_and_lies_near_the_inventories():
    years, rubber_t = cedros_rubber()
    for annual in map(history, SEEDS):
        shrub_t = rubber_t * np.where(years < 1943, 10, 7.5)
        assert annual.harvest_t[years].tolist() == shrub_t.tolist()
        assert annual.harvest_t.loc[1946:].sum() == annual.shortfall_t.sum() == 0
        found = figures(annual)
        np.testing.assert_allclose(found[STOCKS], RECORD[STOCKS], rtol=0.1)
        assert found["1937"] > 3 * found["1944"]


def test_the_median_seed_lies_close_to_the_record():
    median = pd.DataFrame([figures(history(seed)) for seed in SEEDS]).median()
    np.testing.assert_allclose(median[STOCKS], RECORD[STOCKS], rtol=0.05)
    np.testing.assert_allclose(median[TAKES], RECORD[TAKES], rtol=0.2)


@pytest.mark.parametrize("cell_km", [2, 0.5])
def test_cell_size_hardly_matters(cell_km):
    found, usual = figures(history(201, cell_km)), figures(history(201))
    assert found["1911"] == pytest.approx(usual["1911"], rel=0.03)
    assert found["1942"] == pytest.approx(usual["1942"], rel=0.1)


@pytest.mark.parametrize(
    ("rubber_t", "year"), [(5000, 8), (4000, 11), (3500, 13), (3000, 16), (2500, 22)]
)
def test_the_aggregate_line_runs_out_as_published(rubber_t, year):
    scenario = load("plant-5000", {"harvest.rubber_t": rubber_t, "end_year": 1981 + year})
    line_t = run(scenario, maps=False).annual.aggregate_stock_end_t
    assert (line_t > 0).tolist() == [True] * (year - 1) + [False] * 2

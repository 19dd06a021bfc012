"""Commands say what they read, and their summaries keep it."""

import json

import numpy as np
import pytest

import scenarios
from landscapes.reading.record import LATEST

GRID = "ncols 3\nnrows 1\nxllcorner 9000\nyllcorner 9000\ncellsize 1000\n52 -1 -2\n"
SCENARIO = """format =\xa01
title = "A\xa0title"
start_year = 1991
end_year = 1992
\u200b[landscape]
kind = "file"
file = "cover.asc"
units = "kg/ha"
nodata = [-1,\u202f-2]
classes = {52 = 2500}
[harvest]
rule = "schedule"
file = "catch.csv"
columns.shrub = "North+South"
"""


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "cover.asc").write_text(GRID)
    (tmp_path / "catch.csv").write_text("year,North,South,rain\n1991,1,2,300\n1992,3,4,200\n")
    (tmp_path / "mine.toml").write_text(SCENARIO, encoding="utf-8")
    return tmp_path / "mine.toml"


def check(readings):
    table, cover = readings
    assert (table["used"]["shrub"], table["left_out"]) == ("North + South", ["rain"])
    assert (cover["units"], cover["nodata"]) == ({"amount": "kg/ha"}, ["-1", "-2"])


def test_a_run_prints_and_records_its_readings(guayule, scenario, tmp_path):
    for _ in range(2):  # the second run shares the landscape of the first
        run = guayule("run", scenario, "--out", tmp_path / "out", "--no-figures")
        assert "Left out  'rain'" in run.stdout
        assert "No data   -1; -2" in run.stdout
        summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
        check(summary["readings"])
    assert (summary["capacity_t"], summary["title"]) == (pytest.approx(250), "A\xa0title")
    assert scenarios.load(tmp_path / "out").landscape.build().capacity_t == pytest.approx(250)


def test_an_experiment_records_maps_that_only_its_workers_read(scenario):
    LATEST.clear()
    found = scenarios.sweep(scenarios.load(scenario), {"stock.a": [1.2]}, workers=1)
    check(found.summary["readings"])


def test_a_fit_leaves_out_a_stocks_id_and_years_with_nothing_yet(guayule, tmp_path):
    catch, stock = np.interp(range(15), [0, 7, 14], [40, 160, 30]), [1000.0]
    for taken in catch[:-1]:
        stock.append(stock[-1] + 0.4 * stock[-1] * (1 - stock[-1] / 1000) - taken)
    rows = [f"10510,{1991 + n},{catch[n]},{stock[n] / 50}" for n in range(15)]
    (tmp_path / "a.csv").write_text("\n".join(["Stock,yr,ct,bt", *rows, "10510,2006,NA,NA"]))
    found = json.loads(guayule("fit", tmp_path / "a.csv", "--last-year", 2005, "--json").stdout)
    assert (found["r"], found["K"]) == pytest.approx((0.4, 1000), rel=1e-4)
    assert found["readings"] == [
        {
            "file": "a.csv",
            "used": {"year": "yr", "catch": "ct", "index": "bt"},
            "units": {},
            "nodata": ["NA"],
            "left_out": ["Stock"],
        }
    ]

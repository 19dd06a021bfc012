import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, Point, box

from scenarios import run
from scenarios.cells import guarded, unguarded
from scenarios.results.text import read_csv

NAMES = ["=1+1", "007", "NA", "<b>'x'</b>"]
pytestmark = pytest.mark.filterwarnings("ignore:.*zones.geojson")


@pytest.fixture(scope="module")
def busy(zoned, write_layer, tmp_path_factory):
    """Keys for a zone with no stands, stands in no zone, three markets, a road and money."""
    folder = tmp_path_factory.mktemp("busy")
    zones = [box(0, 0, 8, 6), box(8, 0, 15, 6), box(20, 0, 30, 6), box(40, 0, 50, 6)]
    ports = [Point(0, 3), Point(30, 3), Point(15, 9)]
    road = write_layer(folder / "road.geojson", [LineString([(15, 9), (15, 1), (2, 1)])])
    return {
        "zones.file": write_layer(folder / "zones.geojson", zones, name=NAMES),
        "landscape.markets.file": write_layer(
            folder / "ports.geojson", ports, name=NAMES[:3], price_per_t=[45, 50, None]
        ),
        "landscape.roads": {"file": road, "crs": "metres"},
        "economics.market_cost_per_t": 2,
        "plantations.farm": {"area_ha": 150, "years_to_ripen": 1, "x_km": 17, "y_km": 3},
        "harvesters.move_km_per_day": 10,
        "end_year": 2003,
    }


@settings(max_examples=8)
@given(
    region=st.sampled_from([{"harvest_t": 900}, {"harvest_t": 30_000}, {"rule": "effort"}]),
    cap_t=st.floats(0, 500),
    days=st.floats(0, 3000),
    demand_t=st.floats(0, 800),
    seed=st.integers(0, 99),
)
def test_the_books_close_and_no_limit_is_passed(zoned, busy, region, cap_t, days, demand_t, seed):
    rules = {
        "rules.cap": {"rule": "quota", "zone": NAMES[0], "harvest_t": cap_t},
        "rules.days": {"rule": "effort", "zone": "NA", "worker_days": days},
    }
    changes = {"harvest": region, "markets.007.harvest_t": demand_t, "seed": seed}
    result = run(zoned(busy | rules | changes))
    annual, zones, markets = result.annual.set_index("year"), result.zones, result.markets

    def closes(sums, column):
        np.testing.assert_allclose(sums, annual[column], rtol=1e-8, atol=1e-8)

    for column in ("stock_start_t", "stock_end_t", "harvest_t", "worker_days"):
        closes(zones.groupby("year")[column].sum(), column)
    closes(result.harvest.sum(["y", "x"]), "harvest_t")
    closes(result.effort.sum(["y", "x"]), "worker_days")
    sold = markets.assign(t_km=markets.harvest_t * markets.haul_km).groupby("year")
    closes(sold.harvest_t.sum(), "harvest_t")
    closes(sold.revenue.sum(), "revenue")
    closes(sold.t_km.sum() / annual.harvest_t, "haul_km")
    closes(sold.haul_cost.sum() + 5 * annual.worker_days + 2 * annual.harvest_t, "cost")
    outside = result.harvest.sel(x=slice(15_000, 20_000)).sum(["y", "x"])
    np.testing.assert_allclose(zones.harvest_t[zones.zone == "(no zone)"], outside, atol=1e-8)
    assert zones.harvest_t[zones.zone == NAMES[0]].max() <= cap_t + 1e-8
    assert zones.worker_days[zones.zone == "NA"].max() <= days + 1e-8
    assert markets.harvest_t[markets.market == "007"].max() <= demand_t + 1e-8


def test_names_stay_text_in_tables_and_the_report(zoned, busy, tmp_path):
    result = run(zoned(busy))
    result.save(tmp_path / "out")
    for kind, table in (("zone", result.zones), ("market", result.markets)):
        path = tmp_path / "out" / f"{kind}s.csv"
        assert "2001,'=1+1," in path.read_text()
        pd.testing.assert_frame_equal(read_csv(path, kind), table, rtol=1e-14)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "<b>'x'" not in page
    assert "There are no stands in &lt;b&gt;" in page
    assert {"zone_map", "zones", "markets"} <= {p.stem for p in tmp_path.glob("out/figures/*")}

    with warnings.catch_warnings(action="ignore"):
        again = run(zoned(busy | {"observations.file": tmp_path / "out" / "zones.csv"}), maps=False)
    assert {point.zone for point in again.scenario.observed} == {*NAMES, "(no zone)"}
    assert again.summary["fit"]["agents_rms_error"] == pytest.approx(0, abs=1e-12)


@given(st.text("'= +a-@", max_size=5))
def test_a_guarded_cell_reads_back(text):
    assert unguarded(guarded(text)) == text
    assert not guarded(text).lstrip().startswith(("=", "+", "-", "@"))

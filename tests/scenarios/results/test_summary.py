import hashlib
import json
import math

import pytest

from scenarios import run

PLANT = {
    "landscape.capacity_t": 606_000,
    "landscape.cell_km": 20,
    "harvesters.free_travel": True,
    "stock.a": 1.215,
    "stock.initial_t": 600_000,
}


def test_the_three_msy_figures_are_those_of_the_paper(tiny):
    summary = run(tiny({"landscape.capacity_t": 606_000, "end_year": 1981})).summary
    expected = {"exact": 29_157, "continuous": 29_179, "equation_6": 32_179}
    assert summary["aggregate"]["msy_t"] == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize(("rubber_t", "years"), [(5000, 8), (4000, 11), (1000, None)])
def test_the_aggregate_line_runs_out_as_in_the_paper(tiny, rubber_t, years):
    changes = PLANT | {"harvest.rubber_t": rubber_t, "end_year": 1992}
    # With one crew the agents fall short at once. The line is under the demand all the same.
    summary = run(tiny(changes | {"harvesters.max_workers": 10}), maps=False).summary
    assert summary["aggregate"]["first_shortfall_year_of_run"] == years
    assert summary["aggregate"]["first_shortfall_year"] == (years and 1980 + years)
    assert (summary["first_shortfall_year"], summary["first_shortfall_year_of_run"]) == (1981, 1)
    assert summary["years_at_worker_limit"] == list(range(1981, 1993))


def test_too_few_workers_are_not_blamed_for_a_demand_beyond_the_whole_stock(tiny):
    result = run(tiny({"harvest.shrub_t": 1e7, "harvesters.max_workers": 10}), maps=False)
    assert (result.annual.shortfall_t > result.annual.stock_end_t).all()
    assert (result.annual.crews == 1).all()
    assert result.summary["years_at_worker_limit"] == []


def test_net_present_value_is_an_annuity_under_fixed_profit(tiny):
    free = {"wage_per_day": 0, "haul_per_t_km": 0, "price_per_t": 50, "discount_rate": 0.1}
    summary = run(tiny({"economics": free})).summary
    assert summary["net_present_value"] == pytest.approx(500 * (1 + 1 / 1.1 + 1 / 1.21))
    assert run(tiny()).summary["net_present_value"] is None


def test_inputs_and_prices_are_left_out_of_the_fit(tiny):
    points = [
        {"quantity": "stock_start_t", "year": 1981, "value": 100},
        {"quantity": "stock_start_t", "year": 1982, "value": 75},
        {"quantity": "harvest_t", "year": 1981, "to_year": 1983, "value": 20},
        {"quantity": "price_per_t", "year": 1982, "value": 1},
        {"quantity": "stock_end_t", "year": 2500, "value": 1},
    ]
    fit = run(tiny({"observations.points": points, "economics": True})).summary["fit"]
    assert [row["role"] for row in fit["observations"]] == ["input", *["compared"] * 2, "shown"]
    # A full stand does not grow, so 90 t start the second year.
    assert fit["agents_rms_error"] == pytest.approx(math.sqrt((0.2**2 + 0.5**2) / 2))
    assert fit["aggregate_stock_rms_error"] == pytest.approx(0.2)


def test_a_missing_figure_does_not_flatter_the_fit(tiny):
    points = [
        {"quantity": "stock_end_t", "year": 1981, "value": 100},
        {"quantity": "kg_per_worker_day", "year": 1981, "value": 500},
    ]
    fit = run(tiny({"observations.points": points, "harvest.shrub_t": 0})).summary["fit"]
    assert fit["agents_rms_error"] is None


def test_the_summary_has_checksums_and_no_path(own_result):
    result, folder = own_result
    text = (folder / "summary.json").read_text()
    assert json.loads(text) == result.summary
    assert folder.parent.name not in text
    inputs = {entry["file"]: entry["sha256"] for entry in result.summary["inputs"]}
    for name in ("own.toml", "maps/stands.shp", "maps/stands.dbf", "other/stands.geojson"):
        file = folder.parent / name
        assert inputs[file.name] == hashlib.sha256(file.read_bytes()).hexdigest()


def test_a_changed_file_is_named_without_its_folder(tiny, tmp_path):
    (tmp_path / "catch.csv").write_text("year,shrub_t\n1981,1\n1982,2\n")
    changes = {"harvest.rule": "schedule", "harvest.file": str(tmp_path / "catch.csv")}
    assert run(tiny(changes)).summary["changes"]["harvest.file"] == "catch.csv"


def test_a_notebook_shows_a_short_table_with_text_as_text(tiny):
    result = run(tiny({"title": "<b>Mine</b>"}), maps=False)
    assert "&lt;b&gt;Mine" in result._repr_html_()
    assert "30 t in all" in result._repr_html_()
    assert len(repr(result)) < 100

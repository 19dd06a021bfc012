import numpy as np
import pytest

from scenarios import InputError, load, run
from scenarios.reports.run import parts

THIN = {"stock.initial_share": 0.3, "harvest.harvest_t": 0, "end_year": 6}
TABLE = {2: 0.5, 3: 1.2, 5: 0.1}


@pytest.fixture
def years(annual):
    return lambda **weather: annual(THIN | {"ecology.weather": weather}, mixed=True)


@pytest.mark.parametrize(
    ("keys", "factors"),
    [
        ({"other_years": "normal"}, [1, 0.5, 1.2, 1, 0.1, 1]),
        ({"other_years": "repeat"}, [0.1, 0.5, 1.2, 1, 0.1, 0.5]),
        ({"other_years": "normal", "sensitivity": 1.5}, [1, 0.25, 1.3, 1, 0, 1]),
        ({"other_years": "normal", "normal": 0.5}, [1, 1, 2.4, 1, 0.2, 1]),
    ],
)
def test_growth_follows_a_table(years, keys, factors):
    found = years(index=TABLE, **keys)
    stock_t = found.stock_start_t
    normal_t = 1.2124 * stock_t / (1 + 0.2124 * stock_t / 20_000) - stock_t
    assert found.weather.tolist() == pytest.approx(factors)
    np.testing.assert_allclose(found.growth_t, normal_t * factors, atol=1e-6)


def test_years_that_the_table_lacks_can_be_random(years):
    mixed, drawn = years(index=TABLE, other_years="random").weather, years(cv=0.25).weather
    assert mixed.to_dict() == pytest.approx(drawn.to_dict() | TABLE)


def test_a_bad_year_kills_stock(years):
    found = years(index=TABLE, other_years="normal", kill_share=0.4, kill_below=0.8)
    killed = [0, 0.4 * 0.3 / 0.8, 0, 0, 0.4 * 0.7 / 0.8, 0]
    np.testing.assert_allclose(found.lost_t, found.stock_start_t * killed)
    books_t = found.stock_start_t + found.growth_t - found.lost_t
    np.testing.assert_allclose(found.stock_end_t, books_t)


def test_a_table_file_is_kept_in_the_scenario_and_its_gaps_are_told(small, tmp_path):
    file = tmp_path / "rings.csv"
    file.write_text("año;índice\n1;0,9\n2;\n3;1,25\n", encoding="utf-8")
    scenario = small(THIN | {"ecology.weather.file": file}, mixed=True)
    file.unlink()
    with pytest.warns(UserWarning, match="has no figure for 2"):
        result = run(load(scenario, {"ecology.weather.index.4": 0.5}))
    assert result.annual.weather.tolist() == pytest.approx([0.9, 1, 1.25, 0.5, 1, 1])
    assert "lacks 3 of the run's years" in parts.weather(result)


@pytest.mark.parametrize(
    ("weather", "words"),
    [
        ({"index": {1: 300, 2: 400}}, "weather.normal: .* its mean is 350"),
        ({"index": {1: -0.5}}, "weather.index.1: -0.5 is too small"),
        ({"index": {}}, "at least one year"),
        ({"sensitivity": 2}, "weather.sensitivity: this needs a table"),
    ],
)
def test_a_table_that_cannot_be_meant_is_refused(small, weather, words):
    with pytest.raises(InputError, match=words):
        small({"ecology.weather": weather})

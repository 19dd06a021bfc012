"""The aggregate model beside a run, against laws written out by hand."""

import math

import numpy as np
import pytest

from scenarios import InputError, load, msy, run
from scenarios.figures import plot_growth
from scenarios.reports.run.findings import Findings

R, K = math.log(1.2124), 20_000
LAWS = {
    ("beverton-holt", None): lambda b: 1.2124 * b / (1 + 0.2124 * b / K) - b,
    ("schaefer", None): lambda b: R * b * (1 - b / K),
    ("fox", None): lambda b: R * b * np.log(K / b),
    ("pella-tomlinson", 3.5): lambda b: R * b * (1 - (b / K) ** 2.5) / 2.5,
}


def peak_t(law):
    return LAWS[law](np.linspace(1, K, K)).max()


@pytest.mark.parametrize("section", ["stock", "aggregate"])
@pytest.mark.parametrize("law", LAWS, ids=lambda law: law[0])
def test_its_stock_msy_and_first_shortfall_follow_the_law(small, law, section):
    changes = {f"{section}.growth": law[0], f"{section}.shape": law[1], "harvest.harvest_t": 2600}
    result = run(small(changes, mixed=True), maps=False)
    stocks_t, line = [K], result.summary["aggregate"]
    while stocks_t[-1] > 0:
        stocks_t.append(stocks_t[-1] + LAWS[law](stocks_t[-1]) - 2600)
    expected_t = np.pad(stocks_t[1:-1], (0, 22 - len(stocks_t)))
    np.testing.assert_allclose(result.annual.aggregate_stock_end_t, expected_t)
    assert line["first_shortfall_year"] == len(stocks_t) - 1
    assert line["msy_t"]["exact"] == pytest.approx(peak_t(law))
    assert list(line["msy_t"]) == ["exact", "continuous", "equation_6"]


def test_the_report_and_figure_name_both_laws(small):
    result = run(small({"stock.growth": "schaefer", "aggregate.growth": "fox", "end_year": 2}))
    text, table = Findings(result).aggregate_line(), Findings(result).msy_table()
    assert "grows by the Fox law" in text and "stands grow by the Schaefer law" in text
    assert "Anderson" not in text + str(table)
    aggregate, star, own = plot_growth(result).lines[:3]
    assert star.get_xdata()[0] / aggregate.get_xdata().max() == pytest.approx(1 / math.e)
    assert own.get_ydata().max() / star.get_ydata()[0] == pytest.approx(math.e / 4, rel=1e-3)


def test_msy_puts_a_gap_between_laws_down_to_the_law(small):
    quick = {"landscape.cell_km": 10, "harvesters.crew_size": 300, "stock.growth": "fox"}
    scenario = small(quick | {"aggregate.growth": "schaefer"}, mixed=True)
    found = msy(scenario, replicates=1, workers=1, causes=True).summary
    fox_t, schaefer_t = R * K / math.e, R * K / 4
    law, rest = found["causes"]
    assert found["agents_msy_t"] == pytest.approx(fox_t, rel=0.015)
    assert found["aggregate_msy_t"] == pytest.approx(schaefer_t)
    assert "growth law" in law["cause"]
    assert (law["gap_t"], rest["gap_t"]) == pytest.approx((schaefer_t - fox_t, 0), abs=20)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"aggregate.growth": "pella-tomlinson"}, "aggregate.shape: pella-tomlinson needs a shape"),
        ({"aggregate.shape": 2}, "aggregate.shape: beverton-holt takes no shape"),
        ({"aggregate.growth": "foxx"}, "aggregate.growth: there is no growth law 'foxx'.*fox"),
    ],
)
def test_a_law_is_checked(changes, words):
    with pytest.raises(InputError, match=words):
        load("well-mixed", changes)

import json
import math

import numpy as np
import pytest

from scenarios import InputError, load, run
from scenarios.experiments.causes import RATES, causes_at_work, switched_off

HEADER = "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 2000\nNODATA_value -9999\n"


@pytest.fixture
def halves(small, tmp_path):
    """Half-full stands that can hold 1,000 t in the west and 3,000 t in the east."""
    (tmp_path / "stands.asc").write_text(f"{HEADER}1000 3000\n")

    def scenario(values, holds, **keys):
        (tmp_path / "rate.asc").write_text(f"{HEADER}{values}\n")
        ground = {"kind": "file", "file": tmp_path / "stands.asc", "units": "t", "crs": "metres"}
        rates = {"file": tmp_path / "rate.asc", "crs": "metres", "holds": holds} | keys
        stock = {"a": math.exp(0.25), "growth": "schaefer", "initial_share": 0.5, "seed_share": 0}
        changes = {"landscape": ground, "stock": stock | {"growth_map": rates}}
        return small(changes | {"harvest.harvest_t": 0, "end_year": 1})

    return scenario


def check_rates(scenario):
    result = run(scenario)
    ground, line = result.landscape.ground, result.summary["aggregate"]
    rates = np.where(ground.x_km < 2, 0.1, 0.3)
    grown_t = result.history.stock_t[0] - result.history.initial_t
    np.testing.assert_allclose(grown_t, rates * ground.capacity_t / 4, 1e-5)
    assert line["a"] == pytest.approx(math.exp(0.25))
    assert line["msy_t"]["exact"] == pytest.approx((0.1 * 1000 + 0.3 * 3000) / 4)


@pytest.mark.parametrize(
    ("values", "holds"), [("0.1 0.3", "r"), ("1.105171 1.3498588", "a"), ("200 600", "relative")]
)
def test_each_stand_has_its_rate_and_the_aggregate_model_their_mean(halves, values, holds):
    check_rates(halves(values, holds))


def test_rates_can_be_a_field_of_polygons(halves, tmp_path):
    def part(west, east, r):
        ring = [[west, 0], [east, 0], [east, 2000], [west, 2000], [west, 0]]
        shape = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "geometry": shape, "properties": {"r": r}}

    # Two polygons share the cells of the western column, whose mean is 0.1.
    features = [part(0, 250, 0.4), part(250, 1000, 0), part(1000, 2000, 0.1), part(2000, 9000, 0.3)]
    file = tmp_path / "rate.geojson"
    file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    check_rates(halves("", "r", file=file))


def test_msy_can_switch_the_map_off_and_keep_its_mean(halves):
    scenario = load(halves("0.1 0.3", "r"), {"stock.a": 2})
    even = switched_off(scenario, frozenset([RATES])).stock
    assert RATES in causes_at_work(scenario)
    assert (even.growth_map, even.a) == (None, pytest.approx(math.exp(0.25)))


@pytest.mark.parametrize(
    ("values", "holds", "words"),
    [
        ("0.1 0.3", "a", "runs from 0.1 to 0.3, but 'a' is 1 or more"),
        ("10 30", "r", "an r of up to 30"),
        ("0 0", "relative", "cannot be scaled"),
        ("-9999 0.3", "r", "no value on 4 of the stands, with 25.0% of the carrying capacity"),
    ],
)
def test_a_map_that_cannot_be_meant_is_refused(halves, values, holds, words):
    with pytest.raises(InputError, match=f"rate.asc: .*{words}"):
        halves(values, holds).build()

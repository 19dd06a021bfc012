"""Barriers, friction, roads and places as a scenario names them."""

import numpy as np
import pytest
import shapely

from landscapes.detours import way_round_km
from scenarios import InputError

PENINSULA = shapely.box(-0.2, -50, 0.2, 6)


def haul_to(scenario, x, y, market=(-3, 0)):
    haul = scenario.landscape.build().haul([market], np.array([x]), np.array([y]))
    return [float(part[0]) for part in haul]


@pytest.mark.parametrize("cell_km", [0.25, 2])
def test_the_way_round_a_peninsula_does_not_hang_on_cell_size(plain, shapes, cell_km):
    land = {"landscape.barriers": shapes("land", PENINSULA), "landscape.cell_km": cell_km}
    assert haul_to(plain(land), 3, 0) == pytest.approx([2 * np.hypot(2.8, 6) + 0.4] * 3, rel=0.003)


def test_the_way_round_between_any_two_points(plain, shapes):
    terrain = plain({"landscape.barriers": shapes("land", PENINSULA)}).landscape.build().terrain
    west, east = np.random.default_rng(1).uniform((0.25, -10), (10, 5), (2, 25, 2))
    west[:, 0] *= -1
    exact_km = np.hypot(*(west - (-0.2, 6)).T) + 0.4 + np.hypot(*(east - (0.2, 6)).T)
    np.testing.assert_allclose(way_round_km(terrain, west, east), exact_km, rtol=0.015)
    beside = west[::-1].copy()
    np.testing.assert_array_equal(way_round_km(terrain, west, beside), np.hypot(*(west - beside).T))


def test_a_coastal_stand_stands_in_the_water(plain, shapes):
    land = shapely.box(4.3, -50, 50, 50)
    landscape = plain({"landscape.barriers": shapes("land", land)}).landscape.build()
    centres_km, _ = landscape.grid.centres_km(landscape.ground.cell)
    np.testing.assert_array_equal(landscape.unreachable([(-3, 0)]), centres_km > 5)
    np.testing.assert_allclose(landscape.ground.x_km[centres_km == 4.5], 4.15, atol=0.01)


def test_a_sliver_under_a_barrier_is_passed_over_but_a_small_island_is_not(plain, shapes):
    def counts(barrier):
        changes = {"landscape.barriers": shapes("land", barrier), "landscape.cell_km": 0.5}
        landscape = plain(changes).landscape.build()
        return landscape.unreachable([(-3, 0)]).sum(), landscape.cut_off([(-3, 0)]).sum()

    one_of_1600 = shapely.box(4, 4, 4.5, 4.5)
    assert (counts(one_of_1600), counts(one_of_1600.boundary)) == ((1, 0), (1, 1))


def test_friction_multiplies_the_cost_and_a_line_of_no_data_is_a_barrier(plain, raster):
    costs = np.full((500, 500), 2, np.float32)
    costs[np.arange(100, 500), np.arange(100, 500)] = -1  # corner to corner, from (-6, 6)
    scenario = plain({"landscape.travel_cost": raster(costs, pixel=0.04, nodata=-1)})
    km = np.hypot(3, 6) + np.hypot(9, 6)
    assert haul_to(scenario, 3, 0) == pytest.approx([km, 2 * km, 2 * km], rel=0.005)


def test_each_class_of_road_has_its_cost(small, shapes):
    lines = shapely.linestrings([[(-9, 0), (-3, 0)], [(-3, 0), (3, 0)], [(3, 0), (9, 0)]])
    roads = shapes("roads", *lines, kind=[1, 2, None])
    own = shapes("stands", shapely.box(-10, -10, 10, 10), t=[1.0]) | {"kind": "file", "units": "t"}

    def paid_km(**classes):
        changes = {f"landscape.{key}": value for key, value in own.items()}
        return haul_to(small(changes | {"landscape.roads": roads | classes}), 9, 0, (-9, 0))[2]

    assert paid_km() == pytest.approx(18 * 0.3, rel=0.02)
    by_class = paid_km(field="kind", costs={"1": 0.1, "2": 0.8})
    assert by_class == pytest.approx(6 * (0.1 + 0.8 + 0.3), rel=0.02)
    with pytest.raises(InputError, match="no road has the class '11'"):
        paid_km(field="kind", costs={"11": 0.1})
    with pytest.raises(InputError, match=r"landscape\.roads\.field"):
        paid_km(costs={"1": 0.1})


def test_maps_of_travel_that_make_no_sense_are_refused(plain, shapes, raster):
    refused = {
        "the land, not the sea": ("barriers", shapes("sea", shapely.box(-11, -11, 11, 11))),
        "no polygons or lines": ("barriers", shapes("dots", shapely.Point(1, 1))),
        "890 km from the landscape": ("barriers", shapes("far", shapely.box(900, 0, 901, 1))),
        r"above 0.*travel_cost\.nodata = 0": ("travel_cost", raster(np.eye(200))),
        "needs a raster": ("travel_cost", shapes("mud", shapely.box(0, 0, 1, 1))),
        "holds no fields": ("places", shapes("unnamed", shapely.Point(1, 1))),
    }
    for message, (key, file) in refused.items():
        with pytest.raises(InputError, match=message):
            plain({f"landscape.{key}": file}).landscape.build()

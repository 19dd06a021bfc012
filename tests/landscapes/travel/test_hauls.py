"""Hauls against distances that geometry gives."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from landscapes.grid import Grid
from landscapes.terrain import Friction, Terrain, travel_grid
from landscapes.travel.barriers import Barriers

GRID = Grid(-20_250, 20_250, 500, 81, 81)
X, Y = np.random.default_rng(0).uniform(-20, 20, (2, 2000))


def among(*shapes, grid=GRID):
    barriers = Barriers.around((-20, -20, 20, 20), np.array(shapes), None)
    return Terrain(grid, barriers=replace(barriers, stands=shapely.points(X, Y)))


def one(terrain, market, x, y):
    return [float(part[0]) for part in terrain.haul(market, np.array([x]), np.array([y]))]


@pytest.mark.parametrize("market", [(3.1, -5.2), (20.0, 20.0), (-45.0, 31.0)])
def test_a_haul_over_level_ground_is_straight_in_every_direction(market):
    haul = Terrain(GRID, np.zeros(GRID.shape)).haul(market, X, Y)
    np.testing.assert_allclose(haul.km, np.hypot(X - market[0], Y - market[1]), rtol=0.003)
    np.testing.assert_array_equal(haul.cost_km, haul.km)
    np.testing.assert_array_equal(haul.paid_km, haul.km)


def test_a_haul_goes_round_a_mountain_and_slope_costs_time_but_no_money():
    cone_m = np.maximum(6000 - np.hypot(GRID.x_m, GRID.y_m[:, None]), 0)
    km, _, _ = one(Terrain(GRID, cone_m), (-15, 0), 15, 0)
    assert 2 * np.hypot(15, 6) < km < 1.05 * 2 * np.hypot(15, 7)
    ramp = Terrain(GRID, np.tile(0.1 * GRID.x_m, (81, 1)))
    assert one(ramp, (-15, 0), 15, 0) == pytest.approx([30, 30 * np.exp(0.35), 30], rel=1e-4)


@pytest.mark.parametrize("degrees", [0, 10, 22.5, 37, 45])
def test_a_road_costs_the_same_at_any_angle(degrees):
    end = 18 * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    lattice = travel_grid(GRID.bounds, None)
    terrain = Terrain(lattice, roads=((0.3, shapely.LineString([-end, end])),))
    km, cost_km, paid_km = one(terrain, -end, *end)
    assert km == pytest.approx(36, rel=0.015)
    assert cost_km == paid_km == pytest.approx(0.3 * 36, rel=0.025)


def test_a_haul_bends_at_a_change_of_friction_as_light_does():
    values = np.tile(2 + np.sign(GRID.x_m), (81, 1))
    y = np.linspace(-10, 10, 20_001)
    west, east = np.hypot(15, y + 10), np.hypot(15, 10 - y)
    best = np.argmin(west + 3 * east)
    cost_km = west[best] + 3 * east[best]
    found = one(Terrain(GRID, friction=Friction(GRID, values)), (-15, -10), 15, 10)
    assert found == pytest.approx([west[best] + east[best], cost_km, cost_km], rel=0.005)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.floats(0, np.pi), st.floats(-1, 1), st.floats(6, 28))
def test_a_wall_with_no_width_is_gone_round_even_beyond_the_stands(angle, shift, half_km):
    along = np.array([np.cos(angle), np.sin(angle)])
    ends = np.outer([-half_km, half_km], along) + shift
    market = shift + 3 * np.array([-along[1], along[0]])
    wall, points = shapely.LineString(ends), np.column_stack([X, Y])
    hidden = shapely.intersects(wall, shapely.linestrings([[market, point] for point in points]))
    round_km = [np.hypot(*(end - market)) + np.hypot(*(points - end).T) for end in ends]
    exact_km = np.where(hidden, np.min(round_km, axis=0), np.hypot(*(points - market).T))
    np.testing.assert_allclose(among(wall).haul(market, X, Y).km, exact_km, rtol=0.01, atol=0.05)


def test_a_channel_far_narrower_than_the_lattice_stays_open():
    bends = [(-6, 0.13), (-1, 3.13), (1, 3.13), (6, 0.13)]
    land = shapely.box(-5, -500, 5, 500) - shapely.LineString(bends).buffer(0.02)
    km, _, _ = one(among(land), bends[0], *bends[-1])
    assert km == pytest.approx(2 + 2 * np.hypot(5, 3), rel=0.01)


def test_there_is_no_way_into_a_ring_or_onto_a_barrier():
    ring = shapely.Point(5, 5).buffer(6, 64).boundary
    block = shapely.box(-15, -15, -10, -10)
    terrain = pickle.loads(pickle.dumps(among(ring, block)))
    cut_off = shapely.contains_xy(shapely.Polygon(ring) | block, X, Y)
    for part in terrain.haul((-10.0, 5.0), X, Y):
        np.testing.assert_array_equal(np.isposinf(part), cut_off)
        assert not np.isnan(part).any()


@pytest.mark.parametrize("inland_km", [0, 0.4])
def test_a_port_on_land_is_reached_from_the_sea_and_not_from_a_pond(inland_km):
    land = shapely.box(-100, -100, -10, 100) - shapely.box(-10.51, -0.01, -10.5, 0.01)
    km, _, _ = one(among(land), (-10 - inland_km, 0), 2, 5)
    assert km == pytest.approx(13 + inland_km, rel=0.002)


def test_a_road_does_not_bridge_a_barrier():
    terrain = among(shapely.Point(10, 0).buffer(3).boundary)
    terrain = replace(terrain, roads=((0.1, shapely.LineString([(-10, 0), (10, 0)])),))
    assert one(terrain, (-10, 0), 10, 0) == [np.inf] * 3

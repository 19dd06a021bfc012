"""Recruits from other stands, against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

from abm.stock.dispersal import Dispersal

GAIN, T_PER_KM2, SIDE_KM = 0.3, 200, 40
PLAIN = {
    "landscape.capacity_t": T_PER_KM2 * SIDE_KM**2,
    "stock.a": 1 + GAIN,
    "stock.seed_share": 1,
}


def recruits(small, full, changes):
    """Return the ground, and a year's growth on it when stands are either full or bare."""
    model = small(PLAIN | changes, mixed=True).build()
    stands, ground = model.stands, model.landscape.ground
    stands.stock_t[:] = before_t = ground.capacity_t * full(ground.x_km, ground.y_km)
    model.nature.grow(stands, 1, 0)
    return ground, stands.stock_t - before_t


@pytest.mark.parametrize("cell_km", [0.5, 2, 10])
@pytest.mark.parametrize("seed_km", [0.5, 4])
def test_export_over_a_straight_edge_does_not_hang_on_cell_size(small, cell_km, seed_km):
    changes = {"landscape.cell_km": cell_km, "stock.seed_km": seed_km}
    _, grown_t = recruits(small, lambda x, y: x < 0, changes)
    sigma_km = seed_km / math.sqrt(3)
    per_km_t = GAIN * T_PER_KM2 * sigma_km / math.sqrt(2 * math.pi)
    assert grown_t.sum() == pytest.approx(per_km_t * SIDE_KM, rel=1e-3)


def test_twenty_years_of_spread_do_not_hang_on_cell_size(small):
    def gained_t(cell_km):
        changes = PLAIN | {"landscape.cell_km": cell_km, "stock.seed_km": 6}
        model = small(changes, mixed=True).build()
        stands, ground = model.stands, model.landscape.ground
        stands.stock_t[np.maximum(abs(ground.x_km), abs(ground.y_km)) > 4] = 0
        return sum(model.nature.grow(stands, year, year)["growth_t"] for year in range(20))

    assert gained_t(2) == pytest.approx(gained_t(0.5), rel=0.03)


@pytest.mark.parametrize("centre_km", [(0, 0), (1.5, 2.5)])
def test_a_round_reserve_seeds_all_directions_alike(small, centre_km):
    def away_km(x, y):
        return np.hypot(x - centre_km[0], y - centre_km[1])

    changes = {"landscape.cell_km": 0.25, "stock.seed_km": 4}
    ground, grown_t = recruits(small, lambda x, y: away_km(x, y) < 4, changes)
    km, variance = away_km(ground.x_km, ground.y_km), 4**2 / 3
    ring = (km > 4) & (km < 9)
    from_disc = stats.ncx2.cdf(4**2 / variance, 2, km[ring] ** 2 / variance)
    found = grown_t[ring] / ground.capacity_t[ring] / GAIN
    np.testing.assert_allclose(found, from_disc, rtol=0.07)
    np.testing.assert_allclose(found, from_disc, atol=0.015 * from_disc.max())


@pytest.mark.parametrize("share", [0.2, 0.5])
def test_a_reserve_sustains_stripped_ground_from_a_common_pool(annual, share):
    """Open ground is emptied each year, and gains (a - 1) times the pool's fullness."""
    changes = {
        "landscape.cell_km": 1,
        "stock": {"a": 1 + GAIN, "seed_share": 1, "seed_km": 1e4},
        "rules.reserve": {"share": share, "block_km": 1},
        "harvesters": {"max_workers": 5000, "crew_size": 100, "least_take_kg": 0.1},
        "harvest.harvest_t": 1e6,
        "end_year": 5,
    }
    harvest_t = annual(changes, mixed=True).harvest_t[5]
    assert harvest_t == pytest.approx(GAIN * share * (1 - share) * 20_000, rel=0.01)
    assert annual(changes | {"stock.seed_share": 0}, mixed=True).harvest_t[5] < 0.01 * harvest_t


def test_recruits_fill_no_more_than_the_room(small):
    ground, grown_t = recruits(small, lambda x, y: x < 0, {"stock.growth": "fox"})
    assert (grown_t / ground.capacity_t).max() == pytest.approx(1)


@pytest.mark.parametrize(("cell_km", "seed_km"), [(1, 2), (1, 8), (0.5, 8)])
def test_patchy_stands_match_a_sum_over_all_pairs(small, cell_km, seed_km):
    landscape = small({"landscape.cell_km": cell_km}).landscape.build()
    ground = landscape.ground
    stock_t = ground.capacity_t * np.random.default_rng(1).random(len(ground))
    km = np.hypot(*(axis - axis[:, None] for axis in (ground.x_km, ground.y_km)))
    pairs = np.exp(-(km**2) / (2 * (seed_km**2 / 3 + cell_km**2 / 6)))
    expected_t = ground.capacity_t * (pairs @ stock_t) / (pairs @ ground.capacity_t)
    np.testing.assert_allclose(Dispersal(landscape, seed_km).nearby_t(stock_t), expected_t, 0.01)

"""Crews on a level plain, with hauling, walking and money on, against closed forms."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest


@pytest.fixture(scope="module")
def cases():
    path = Path(__file__).parents[2] / "studies" / "theory_cases.py"
    return SimpleNamespace(**runpy.run_path(str(path)))


@pytest.mark.parametrize(("cell_km", "reach_km"), [(1, 5), (0.5, 2), (2, 12), (1, 1.5)])
def test_even_use_leaves_no_pattern(cases, cell_km, reach_km):
    harvest_t = cases.harvest_by_stand(cases.even_use(cell_km, reach_km))
    assert harvest_t.min() > 0
    assert harvest_t.std() < 0.3 * harvest_t.mean()


@pytest.mark.parametrize("behaviour", ["explore-exploit-imitate", "perfect-knowledge"])
def test_von_thunens_rings(cases, behaviour):
    rings = cases.rings(behaviour)
    assert rings.theory.min() < 0.31 < 1 == rings.theory.max()
    np.testing.assert_allclose(rings.agents, rings.theory, atol=0.04)


def test_informed_crews_earn_the_same_on_all_ground_in_use(cases):
    earnings = cases.equal_earnings()
    np.testing.assert_allclose(earnings.agents, earnings.theory, rtol=0.02)


@pytest.mark.parametrize(
    ("behaviour", "rtol"), [("perfect-knowledge", 0.02), ("explore-exploit-imitate", 0.1)]
)
def test_a_quota_leases_for_its_rent(cases, behaviour, rtol):
    prices = cases.quota_price(behaviour)
    np.testing.assert_allclose(prices.agents, prices.theory, rtol=rtol)


def test_trade_gives_the_work_to_the_skilled(cases):
    saved = cases.gain_from_trade()
    np.testing.assert_allclose(saved.agents, saved.theory, atol=0.02)


def test_a_front_moves_outward(cases):
    edge_km = cases.front()
    assert (edge_km.agents.diff()[1:] > 0).all()
    np.testing.assert_allclose(edge_km.agents, edge_km.theory, atol=0.7)


def test_the_way_round_a_wall(cases):
    haul_km = cases.way_round()
    np.testing.assert_allclose(haul_km.agents, haul_km.theory, rtol=0.01)

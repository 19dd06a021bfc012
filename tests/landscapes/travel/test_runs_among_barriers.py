"""Whole runs with barriers and friction, against known answers."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.figure import Figure

from abm.crews.behaviours import Behaviour
from scenarios import figures, run
from scenarios.results.scenario_file import write_scenario

PENINSULA = shapely.box(-0.2, -50, 0.2, 6)
MOAT = shapely.box(4, -3, 8, 2).boundary  # round 20 of the 400 stands


def test_nobody_walks_across_a_peninsula_narrower_than_the_reach(plain, shapes):
    near = {"harvesters.behaviour": "nearest", "harvesters.reach_km": 5, "harvest.harvest_t": 6000}

    def across_t(changes):
        result = run(plain(near | {"end_year": 1} | changes))
        ground = result.landscape.ground
        return result.history.harvest_t[(ground.x_km > 0) & (ground.y_km < 3)].sum()

    assert across_t({}) > 300
    assert across_t({"landscape.barriers": shapes("land", PENINSULA)}) == 0


def test_moving_camp_goes_round(plain, shapes):
    changes = {"landscape.barriers": shapes("land", PENINSULA), "harvesters.move_km_per_day": 10}
    model = plain(changes).build()
    ground = model.landscape.ground
    west, east = (np.hypot(ground.x_km - x, ground.y_km + 0.5).argmin() for x in (-0.5, 0.5))
    days = model.access.moving_days(np.array([west, west, -1]), np.array([east, west - 2, east]))
    assert days == pytest.approx([(2 * np.hypot(0.3, 6.5) + 0.4) / 10, 0.2, 0], rel=0.01)


def test_even_friction_is_the_same_as_slower_feet_and_dearer_hauls(plain, raster):
    base = {"harvesters.behaviour": "random", "economics.price_per_t": 30}
    keys = "harvesters.walk_km_per_day", "harvesters.half_haul_km", "economics.haul_per_t_km"
    mud = {"landscape.travel_cost": raster(np.full((20, 20), 3.0), pixel=1)}
    muddy = run(plain(base | mud | dict(zip(keys, (12, 60, 0.2), strict=True)))).annual
    slow = run(plain(base | dict(zip(keys, (4, 20, 0.6), strict=True)))).annual
    for column in ("kg_per_worker_day", "haul_km", "gathering_cost_per_t"):
        np.testing.assert_allclose(muddy[column], slow[column], rtol=0.005)


@pytest.mark.parametrize("changes", [{"harvesters.free_travel": True}, {"economics": {}}])
def test_no_kind_of_crew_takes_from_an_island(plain, shapes, changes):
    built_in = [name for name, kind in Behaviour.registry.items() if "abm." in kind.__module__]
    mix = {name: {"behaviour": name, "share": 1 / len(built_in)} for name in built_in}
    island = {"landscape.barriers": shapes("moat", MOAT), "harvesters.mix": mix}
    result = run(plain(island | {"harvest.harvest_t": 40_000} | changes))
    ground = result.landscape.ground
    inside = shapely.contains_xy(shapely.Polygon(MOAT), ground.x_km, ground.y_km)
    assert not result.history.harvest_t[inside].any()
    assert result.history.harvest_t[~inside].all()
    assert np.isfinite(result.annual.haul_km).all()


def test_an_island_with_a_market_of_its_own_supplies_it(plain, shapes):
    isle = {"markets.isle": {"x_km": 6, "y_km": 0, "harvest_t": 100}, "economics": {}}
    model = plain({"landscape.barriers": shapes("moat", MOAT)} | isle).build()
    model.step()
    landed = model.by_market.set_index("market")
    assert landed.harvest_t.to_dict() == pytest.approx({"isle": 100, "port": 1900})
    assert landed.haul_km["isle"] < 3
    assert np.isfinite(model.annual.select_dtypes("number")).all(axis=None)


def test_ground_out_of_reach_is_reported(plain, shapes, guayule, tmp_path):
    land = shapes("land", MOAT, shapely.box(-50, -50, -10, 50))
    inland = {"markets.inland": {"x_km": -13, "y_km": 0}}
    file = write_scenario(plain({"landscape.barriers": land} | inland), tmp_path / "in")
    done = guayule("run", file, "--out", tmp_path / "out", "--no-figures")
    assert "4 kt of capacity, 5% of the whole, have no way to a market" in done.stderr
    assert "'inland' lies 3 km inside" in done.stderr
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (summary["unreachable_t"], summary["unreachable_share"]) == pytest.approx((4000, 0.05))
    assert not np.isinf(pd.read_csv(tmp_path / "out" / "annual.csv")).any(axis=None)
    assert 0 < gpd.read_file(tmp_path / "out" / "stands.gpkg").haul_km.item() < 20


def test_maps_show_barriers_ground_out_of_reach_and_named_places(plain, shapes):
    places = shapes("places", *shapely.points([(-6, 6), (5, 7)]), Nombre=["Peñón", None])
    result = run(plain({"landscape.barriers": shapes("moat", MOAT), "landscape.places": places}))
    ease, haul = figures.plot_access(result, Figure())
    assert "Peñón" in [text.get_text() for text in ease.texts]
    key = [text.get_text() for text in ease.child_axes[0].get_legend().get_texts()]
    assert key == ["Market", "Place", "Barrier", "Out of reach"]
    (hatched,) = (patch for patch in haul.patches if patch.get_hatch())
    assert hatched.get_path().get_extents().extents == pytest.approx([4, -3, 8, 2])
    assert haul.images[-1].get_array().mask.sum() == 20

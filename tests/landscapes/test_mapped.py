"""Scenarios on a user's own maps."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

from scenarios import InputError, load, run

CRS = 6933  # equal-area, so the areas below are true
EXAMPLE = Path(__file__).parents[2] / "examples" / "valle-inventado"


def km(*corners):
    return shapely.box(*(1000 * corner for corner in corners))


@pytest.fixture
def region(tmp_path, small):
    """Two stands 20 km apart, of 1,600 ha each, at 2 and 3 t/ha."""

    def shapes(name, geometry, **columns):
        gpd.GeoDataFrame(columns, geometry=geometry, crs=CRS).to_file(tmp_path / f"{name}.gpkg")
        return tmp_path / f"{name}.gpkg"

    stands = shapes("stands", [km(0, 0, 4, 4), km(20, 0, 24, 4)], density=[2.0, 3.0])

    def scenario(changes=None):
        own = {"landscape.kind": "file", "landscape.file": stands, "landscape.units": "t/ha"}
        return small(own | {"harvest.shrub_t": 250} | (changes or {}))

    scenario.shapes = shapes
    return scenario


def test_the_take_does_not_hang_on_how_much_of_a_cell_holds_shrub(region):
    coarse, fine = (run(region({"landscape.cell_km": size})).annual for size in (3, 0.25))
    assert coarse.stock_start_t[0] == pytest.approx(8000, rel=1e-3)
    assert coarse.kg_per_worker_day.mean() == pytest.approx(fine.kg_per_worker_day.mean(), rel=0.08)


def test_an_outline_leaves_out_what_lies_beyond_it(region):
    outline = region.shapes("outline", [km(-1, -1, 10, 5)])
    with pytest.warns(UserWarning, match=r"4,800\.0 t of 8,000\.0 t lie outside"):
        landscape = region({"landscape.region.file": outline}).build().landscape
    assert landscape.capacity_t == pytest.approx(3200, rel=1e-3)
    with pytest.raises(InputError, match="overlaps no stand"):
        region({"landscape.region.file": region.shapes("gap", [km(9, 0, 12, 4)])}).build()


def test_the_initial_stock_from_a_map(region):
    def start_t(density):
        path = region.shapes(f"now{density}", [km(0, 0, 4, 4)], density=[density])
        return region({"stock.initial": {"file": path, "units": "t/ha"}}).build().stands.total_t

    assert start_t(0.5) == pytest.approx(800, rel=1e-3)
    with pytest.raises(InputError, match=r"above capacity.*stock\.initial\.units"):
        start_t(50.0)


def test_closed_areas_from_polygons(region):
    reserve = region.shapes("reserve", [km(19, -1, 25, 5)])
    model = region({"rules.reserve.polygons.file": reserve, "harvest.shrub_t": 1e4}).build()
    model.run_model()
    assert model.stands.stock_t[model.stands.closed].sum() == pytest.approx(4800, rel=1e-3)
    assert model.stands.total_t < 4900


def test_plants_and_roads_from_files(region):
    mill = region.shapes("mill", [shapely.Point(2000, 2000)], Nombre=["Molino"])
    road = region.shapes("road", [shapely.LineString([(2000, 2000), (22_000, 2000)])])
    east = {
        "landscape.plants.file": mill,
        "rules.reserve.within_km": 10,
        "harvesters.half_haul_km": 20,
    }
    rough, paved = (run(region(east | extra)) for extra in ({}, {"landscape.roads.file": road}))
    assert list(region(east).build().markets.places) == ["Molino"]
    # At the equator this projection shrinks east-west by cos 30°.
    assert rough.annual.haul_km.mean() == pytest.approx(20 / np.cos(np.pi / 6), rel=0.04)
    assert paved.annual.kg_per_worker_day[0] > 1.3 * rough.annual.kg_per_worker_day[0]


def test_a_plant_in_degrees_lands_on_its_ground(region):
    lon, lat = gpd.GeoSeries([shapely.Point(22_000, 2000)], crs=CRS).to_crs(4326)[0].coords[0]
    model = region({"plants.east": {"lon": lon, "lat": lat}, "landscape.cell_km": 0.25}).build()
    ground = model.landscape.ground
    dense = ground.capacity_t / ground.area_ha > 2.5
    assert model.haul_km[dense].max() < 3.2
    with pytest.raises(InputError, match=r"markets\.east: .* km from the nearest stand"):
        region({"plants.east": {"lon": 100, "lat": lat}}).build()


def test_steep_terrain_is_rough(region, tmp_path):
    y_m = 6000 - 100 * (np.arange(80) + 0.5)
    profile = {"width": 280, "height": 80, "count": 1, "dtype": "float32", "crs": CRS}
    transform = rasterio.Affine(100, 0, -2000, 0, -100, 6000)
    with rasterio.open(tmp_path / "dem.tif", "w", transform=transform, **profile) as file:
        file.write(np.tile(0.2 * y_m[:, None], 280), 1)
    ground = region({"landscape.terrain.file": tmp_path / "dem.tif"}).build().landscape.ground
    # At the equator this projection stretches north-south by 1 / cos 30°.
    assert np.median(ground.roughness) == pytest.approx(0.2 / np.cos(np.pi / 6) / 0.5, rel=0.02)


def test_a_changed_file_is_read_again(region):
    assert region().build().landscape.capacity_t == pytest.approx(8000, rel=1e-3)
    region.shapes("stands", [km(0, 0, 4, 4)], density=[1.0])
    assert region().build().landscape.capacity_t == pytest.approx(1600, rel=1e-3)


def test_the_example_tells_each_file_once_and_names_cedros_only_as_a_lender(guayule, tmp_path):
    done = guayule("run", EXAMPLE / "scenario.toml", "--out", tmp_path / "a")
    assert done.returncode == 0
    assert done.stdout.count("Read stands.geojson") == 1
    report = (tmp_path / "a" / "report.html").read_text(encoding="utf-8")
    assert "invented" in report
    assert report.count("Cedros") == report.count("still come from guayule at Cedros") == 1
    stored = pd.read_csv(tmp_path / "a" / "annual.csv")
    np.testing.assert_allclose(stored.stock_end_t, run(load(tmp_path / "a")).annual.stock_end_t)

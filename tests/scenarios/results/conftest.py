import geopandas as gpd
import pytest
import shapely

from scenarios import load, run

EAST, NORTH = 500_000, 2_700_000

SCENARIO = """
end_year = 1986
[landscape]
kind = "file"
file = "maps/stands.shp"
units = "t/ha"
cell_km = 0.1
[harvest]
shrub_t = 400
[rules."far end".polygons]
file = "other/stands.geojson"
[rules."far end"]
rule = "reserve"
[plantations.farm]
area_ha = 20
years_to_ripen = 2
"""


def _box(west, south, east, north):
    return shapely.box(EAST + west, NORTH + south, EAST + east, NORTH + north)


@pytest.fixture(scope="session")
def write_own_scenario():
    """Two stands of 600 and 300 t, far enough apart for empty chunks. The second is a reserve."""

    def write(folder):
        for name in ("maps", "other"):
            (folder / name).mkdir(parents=True)
        stands = [_box(0, 0, 3000, 1000), _box(14_000, 7000, 15_000, 8000)]
        shrub = gpd.GeoDataFrame({"density": [2.0, 3.0]}, geometry=stands, crs=32614)
        shrub.to_file(folder / "maps/stands.shp")
        reserve = gpd.GeoSeries([stands[1].buffer(500)], crs=32614)
        reserve.to_file(folder / "other/stands.geojson")
        (folder / "own.toml").write_text(SCENARIO)
        return folder / "own.toml"

    return write


@pytest.fixture(scope="session")
def own_result(write_own_scenario, tmp_path_factory):
    """That scenario's result, and the folder that it was saved in."""
    folder = tmp_path_factory.mktemp("own")
    result = run(load(write_own_scenario(folder), {"harvest.shrub_t": 120}))
    result.save(folder / "result", figures=False)
    return result, folder / "result"


@pytest.fixture(scope="session")
def tiny(tmp_path_factory):
    """Load a scenario of one stand with no CRS, with any changes."""
    path = tmp_path_factory.mktemp("tiny") / "tiny.toml"
    path.write_text(
        'end_year = 1983\n[landscape]\nkind = "uniform"\ncapacity_t = 100\n[harvest]\nshrub_t = 10'
    )
    return lambda changes=None: load(path, changes)

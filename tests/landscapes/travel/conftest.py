"""Small maps on a plane, with coordinates in km."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely


@pytest.fixture
def shapes(tmp_path):
    def write(name, *geometry, **columns):
        metres = shapely.transform(np.array(geometry), lambda km: 1000 * km)
        path = tmp_path / f"{name}.geojson"
        path.write_text(gpd.GeoDataFrame(columns, geometry=metres).to_json(drop_id=True))
        return {"file": path, "crs": "metres"}

    return write


@pytest.fixture
def raster(tmp_path):
    def write(values, west=-10, north=10, pixel=0.1, **profile):
        path = tmp_path / f"raster{len(list(tmp_path.glob('*.tif')))}.tif"
        profile |= {"height": values.shape[0], "width": values.shape[1], "dtype": values.dtype}
        transform = rasterio.Affine(1000 * pixel, 0, 1000 * west, 0, -1000 * pixel, 1000 * north)
        with rasterio.open(path, "w", count=1, transform=transform, **profile) as file:
            file.write(values, 1)
        return {"file": path}

    return write


@pytest.fixture
def plain(small):
    """An even square from -10 to 10 km each way, with 200 t on each km² and a market at (-3, 0)."""

    def scenario(changes):
        square = {"landscape.kind": "uniform", "landscape.capacity_t": 80_000, "end_year": 3}
        market = {"markets.port": {"x_km": -3, "y_km": 0}, "harvest.harvest_t": 2000}
        return small(square | market | changes)

    return scenario

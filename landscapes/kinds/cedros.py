"""The country around Cedros: real relief, towns and state lines under synthetic stands."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS, Transformer
from scipy import ndimage
from scipy.interpolate import RectBivariateSpline

from landscapes.fields import sample
from landscapes.grid import Floats, Grid, Ints
from landscapes.kinds.synthetic import Patchy
from landscapes.landscape import Landscape
from landscapes.parameters import parameter
from landscapes.terrain import Terrain, travel_grid

_DATA = Path(__file__).parents[1] / "data"
_LAMBERT = CRS("+proj=laea +lat_0=24.678 +lon_0=-101.772 +datum=WGS84 +units=m").to_json_dict()
_CRS = CRS.from_json_dict(_LAMBERT | {"name": "Lambert equal-area at Cedros"}).to_wkt()
_RADIUS_KM = 130.0
_BASIN_KM = 15  # ground is high or low against its surroundings at this scale


class Cedros(Patchy):
    """The circle around Cedros, Zacatecas. No map of its stands is known: these are synthetic."""

    name = "cedros"

    radius_km: float = parameter(
        _RADIUS_KM, "The region's radius.", "km", "sourced", gt=0, le=_RADIUS_KM
    )
    terrain_weight: float = parameter(
        0.6,
        "How closely stands and rough ground follow the hills. At 0 they lie at random; at 1 "
        "the hills count as much as chance.",
        basis="assumed",
        ge=0,
        le=10,
    )

    def lay_out(self) -> Landscape:
        landscape = self.draw(_CRS, _terrain(), plant="Cedros")
        towns, borders = _places()
        return replace(
            landscape,
            towns=towns[np.hypot(towns.geometry.x, towns.geometry.y) <= 1000 * self.radius_km],
            borders=borders,
            credits="Relief: Mapzen, INEGI, USGS, NOAA. Towns: GeoNames. State lines: INEGI.",
        )

    def habitat(self, grid: Grid, cells: Ints) -> Floats:
        """Guayule favours foot slopes and hills over basin floors, but not the crests."""
        return np.minimum(self.hills(grid, cells), self.terrain_weight)

    def hills(self, grid: Grid, cells: Ints) -> Floats:
        return self.terrain_weight * sample(_hilliness(), _terrain().grid, *grid.centres_km(cells))


@cache
def _terrain() -> Terrain:
    edge_m = 1000 * _RADIUS_KM
    grid = travel_grid((-edge_m, -edge_m, edge_m, edge_m), _CRS)
    to_degrees = Transformer.from_crs(_CRS, 4326, always_xy=True)
    lon, lat = to_degrees.transform(*np.meshgrid(grid.x_m, grid.y_m))
    table = pd.read_csv(_DATA / "elevation_m.csv", index_col="lat")
    surface = RectBivariateSpline(table.index, table.columns.astype(float), table.to_numpy(float))
    return Terrain(grid, surface.ev(lat, lon))


@cache
def _hilliness() -> Floats:
    """Return a standard score of slope and of height above the surrounding country."""
    terrain = _terrain()
    assert terrain.elevation_m is not None
    basin_m = ndimage.gaussian_filter(terrain.elevation_m, _BASIN_KM / terrain.grid.cell_km)
    return _standard(_standard(terrain.slope) + _standard(terrain.elevation_m - basin_m))


def _standard(values: Floats) -> Floats:
    return (values - values.mean()) / values.std()


@cache
def _places() -> tuple[gpd.GeoDataFrame, gpd.GeoSeries]:
    table = pd.read_csv(_DATA / "towns.csv", encoding="utf-8")
    towns = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table.lon, table.lat), crs=4326)
    lines = gpd.GeoSeries.from_wkt([(_DATA / "state_lines.wkt").read_text()], crs=4326)
    return towns.to_crs(_CRS), lines.to_crs(_CRS)

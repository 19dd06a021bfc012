"""A result's maps as xarray objects."""

from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from landscapes.grid import Floats
from landscapes.landscape import Landscape
from scenarios.results.history import StandHistory
from scenarios.results.netcdf import STOCK_ATTRIBUTES, coordinates
from scenarios.results.stand_maps import depletion_raster


class _StockByYear(BackendArray):
    """Makes a year's map when it is asked for. All years of a fine grid take gigabytes."""

    def __init__(self, landscape: Landscape, stock_t: Floats) -> None:
        self.landscape, self.stock_t = landscape, stock_t
        self.shape = (len(self.stock_t), *self.landscape.grid.shape)
        self.dtype = np.dtype(float)

    def __getitem__(self, key: Any) -> Any:
        basic = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, basic, self._read)

    def _read(self, key: tuple[Any, ...]) -> Floats:
        years, window = np.asarray(np.arange(len(self.stock_t))[key[0]]), key[1:]
        maps = np.empty(np.broadcast_to(0.0, self.shape)[key].shape)
        for place, year in np.ndenumerate(years):
            maps[place] = self.landscape.to_map(self.stock_t[year])[window]
        return maps


def stock_array(landscape: Landscape, stock_t: Floats, years: range) -> xr.DataArray:
    """Return the stock by year, y and x."""
    lazy: Any = indexing.LazilyIndexedArray(_StockByYear(landscape, stock_t))
    stock = xr.Variable(("year", "y", "x"), indexing.CopyOnWriteArray(lazy), STOCK_ATTRIBUTES)
    return _placed("stock_t", stock, coordinates(landscape.grid, years))


def depletion_array(landscape: Landscape, history: StandHistory) -> xr.DataArray:
    """Return the depletion by y and x."""
    attributes = {"long_name": "share of capacity gone at the lowest point", "units": "1"}
    depletion = xr.Variable(("y", "x"), depletion_raster(landscape, history), attributes)
    return _placed("depletion", depletion, coordinates(landscape.grid))


def _placed(name: str, variable: xr.Variable, places: dict[str, Any]) -> xr.DataArray:
    if "crs" in places:
        variable.encoding["grid_mapping"] = "crs"
    return xr.Dataset({name: variable}, places)[name]

"""A result's maps as xarray objects."""

from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from landscapes.grid import Floats
from landscapes.landscape import Landscape
from scenarios.results.history import ByYear, StandHistory
from scenarios.results.netcdf import ATTRIBUTES, coordinates
from scenarios.results.stand_maps import depletion_raster

DEPLETION = {"long_name": "share of capacity gone at the lowest point", "units": "1"}


class _MapsByYear(BackendArray):
    """Makes a year's map when it is asked for. All years of a fine grid take gigabytes."""

    def __init__(self, landscape: Landscape, by_year: ByYear) -> None:
        self.landscape, self.by_year = landscape, by_year
        self.shape = (len(self.by_year), *self.landscape.grid.shape)
        self.dtype = np.dtype(float)

    def __getitem__(self, key: Any) -> Any:
        basic = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, basic, self._read)

    def _read(self, key: tuple[Any, ...]) -> Floats:
        years, window = np.asarray(np.arange(len(self.by_year))[key[0]]), key[1:]
        maps = np.empty(np.broadcast_to(0.0, self.shape)[key].shape)
        for place, year in np.ndenumerate(years):
            maps[place] = self.landscape.to_map(self.by_year[year])[window]
        return maps


def yearly_array(name: str, landscape: Landscape, by_year: ByYear, years: range) -> xr.DataArray:
    """Return a variable of the NetCDF files by year, y and x."""
    lazy: Any = indexing.LazilyIndexedArray(_MapsByYear(landscape, by_year))
    maps = xr.Variable(("year", "y", "x"), indexing.CopyOnWriteArray(lazy), ATTRIBUTES[name])
    return _placed(name, maps, coordinates(landscape.grid, years))


def depletion_array(landscape: Landscape, history: StandHistory) -> xr.DataArray:
    """Return the depletion by y and x."""
    depletion = xr.Variable(("y", "x"), depletion_raster(landscape, history), DEPLETION)
    return _placed("depletion", depletion, coordinates(landscape.grid))


def _placed(name: str, variable: xr.Variable, places: dict[str, Any]) -> xr.DataArray:
    if "crs" in places:
        variable.encoding["grid_mapping"] = "crs"
    return xr.Dataset({name: variable}, places)[name]

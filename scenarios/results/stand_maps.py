"""What a run did to the ground: depletion by cell, and figures by patch."""

import geopandas as gpd
import numpy as np
import pandas as pd

from landscapes.grid import Floats
from landscapes.landscape import Landscape
from landscapes.patches import find_patches
from scenarios.results.history import StandHistory


def share_gone(landscape: Landscape, stock_t: Floats) -> Floats:
    """Return the share of each wild stand's capacity that is gone, given every stand's stock."""
    wild = landscape.wild
    return np.clip(1 - stock_t[wild] / landscape.ground.capacity_t[wild], 0, 1)


def depletion_raster(landscape: Landscape, history: StandHistory) -> Floats:
    """Return the share gone at each wild stand's own lowest point, and NaN off those stands."""
    raster = np.full(landscape.grid.shape, np.nan)
    raster.flat[landscape.ground.cell[landscape.wild]] = share_gone(landscape, history.lowest_t)
    return raster


def patch_table(landscape: Landscape, history: StandHistory, years: range) -> gpd.GeoDataFrame:
    """Return a row for each patch: the wild ones, and then any plantations."""
    patches = _patches(landscape, history, years, landscape.wild, "wild")
    if landscape.planted:
        fields = _patches(landscape, history, years, slice(landscape.wild.stop, None), "plantation")
        patches = pd.concat([patches, fields.assign(depletion=np.nan)], ignore_index=True)
    patches.insert(0, "patch", np.arange(len(patches)) + 1)
    return patches


def _patches(
    landscape: Landscape, history: StandHistory, years: range, stands: slice, kind: str
) -> gpd.GeoDataFrame:
    ground = landscape.ground
    patch, shapes = find_patches(landscape.grid, ground.cell[stands])

    def total(values: Floats) -> Floats:
        return np.bincount(patch, values[stands]).astype(float)

    capacity_t = total(ground.capacity_t)
    lowest_t, lowest_year = total(history.initial_t), np.full(len(shapes), np.nan)
    for year, stock_t in zip(years, history.stock_t, strict=True):
        patch_t = total(stock_t)
        lowest_year[patch_t < lowest_t] = year
        np.minimum(lowest_t, patch_t, out=lowest_t)
    reached = np.isfinite(history.haul_km)
    reached_t = total(ground.capacity_t * reached)
    hauled = total(np.where(reached, history.haul_km, 0) * ground.capacity_t)
    columns = {
        "kind": kind,
        "stands": np.bincount(patch),
        "area_ha": total(ground.area_ha),
        "capacity_t": capacity_t,
        "initial_stock_t": total(history.initial_t),
        "final_stock_t": total(history.stock_t[-1]),
        "lowest_stock_t": lowest_t,
        "lowest_stock_year": pd.Series(lowest_year).astype("Int64"),
        "depletion": np.clip(1 - lowest_t / capacity_t, 0, 1),
        "harvest_t": total(history.harvest_t),
        "worker_days": total(history.worker_days),
        "haul_km": hauled / np.where(reached_t > 0, reached_t, np.nan),
        "ease": total(history.ease * ground.capacity_t) / capacity_t,
    }
    return gpd.GeoDataFrame(columns, geometry=shapes)

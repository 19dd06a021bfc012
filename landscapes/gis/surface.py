"""Terrain from a user's raster, as the height of each cell of a grid."""

import numpy as np
from scipy.ndimage import map_coordinates

from landscapes.gis.pixels import tiles
from landscapes.gis.projection import Projection, no_overlap, unit_degrees, unit_m
from landscapes.gis.raster import Raster
from landscapes.gis.reading import open_map
from landscapes.gis.source import Source
from landscapes.gis.values import height_factor
from landscapes.grid import Floats, Grid

_PROBES = 129
_BATCH_CELLS = 1_000_000
_EARTH_M = (-11_100, 9_000)


def read_surface(source: Source, grid: Grid) -> Floats:
    """Return each cell's height in metres, and NaN where the file has none.

    Pixels smaller than the cells are averaged by area, and larger ones are interpolated. Only
    the part of the file near the grid is read.
    """
    with open_map(source) as raster:
        if not isinstance(raster, Raster):
            raise source.error("it holds shapes, and terrain needs a raster.")
        window = window_under(raster, grid)
        values = raster.read(*window) * height_factor(source, raster.unit)
    if ((values < _EARTH_M[0]) | (values > _EARTH_M[1])).any():
        source.warn(
            f"its heights run from {np.nanmin(values):g} to {np.nanmax(values):g}, which cannot be "
            f"metres. Check their unit, and {source.option('nodata')}."
        )
    if raster.crs and raster.crs.is_projected and unit_m(raster.crs) != 1 and not raster.unit:
        source.warn("its heights state no unit and are read as metres, unlike its CRS.")
    first = (window[0].start, window[1].start)
    heights_m = average(raster, values, first, grid)
    if np.isnan(heights_m).all():
        raise no_overlap(source, raster.crs, raster.bounds, grid)
    if _cells_per_pixel(raster, window, grid) > 1.01:
        _interpolate(raster, values, first, grid, heights_m)
    return heights_m


def raster_means(raster: Raster, grid: Grid) -> Floats:
    """Return each cell's mean by area, and NaN where the raster has no value."""
    window = window_under(raster, grid)
    return average(raster, raster.read(*window), (window[0].start, window[1].start), grid)


def _pixel_at(raster: Raster, grid: Grid, x_m: Floats, y_m: Floats) -> tuple[Floats, Floats]:
    """Return the raster's row and column, with fractions, under points of the grid."""
    x, y = Projection(raster.source, raster.crs, grid.crs).to_map(x_m, y_m)
    if raster.crs is not None and raster.crs.is_geographic:
        turn = 360 / unit_degrees(raster.crs)
        start = (raster.bounds[0] + raster.bounds[2] - turn) / 2
        x = start + (x - start) % turn
    a, b, c, d, e, f = (~raster.transform)[:6]
    return d * x + e * y + f, a * x + b * y + c


def window_under(raster: Raster, grid: Grid) -> tuple[slice, slice]:
    """Return the rows and columns of a raster that lie near a grid."""
    west, south, east, north = grid.bounds
    probes = np.meshgrid(np.linspace(west, east, _PROBES), np.linspace(south, north, _PROBES))
    spans = []
    for at, size in zip(_pixel_at(raster, grid, *probes), raster.shape, strict=True):
        at = at[~np.isnan(at)]
        margin = 2 + 2 * np.ptp(at) / _PROBES if at.size else 0
        if not at.size or at.max() + margin < 1 or at.min() - margin >= size:
            raise no_overlap(raster.source, raster.crs, raster.bounds, grid)
        spans.append(slice(int(max(at.min() - margin, 0)), int(min(at.max() + margin, size))))
    return spans[0], spans[1]


def _cells_per_pixel(raster: Raster, window: tuple[slice, slice], grid: Grid) -> float:
    middle = ((window[0].start + window[0].stop) // 2, (window[1].start + window[1].stop) // 2)
    return sum(tile.areas().sum() for tile in tiles(raster, np.ones((1, 1)), grid, middle))


def average(raster: Raster, values: Floats, first: tuple[int, int], grid: Grid) -> Floats:
    """Return each cell's mean by area of the values that start at the pixel ``first``."""
    volumes, covered = np.zeros(grid.shape), np.zeros(grid.shape)
    for tile in tiles(raster, values, grid, first):
        areas = np.where(np.isnan(tile.values), 0.0, tile.areas())
        tile.spread(areas * tile.values, volumes)
        tile.spread(areas, covered)
    covered[covered == 0] = np.nan
    return volumes / covered


def _interpolate(
    raster: Raster, values: Floats, first: tuple[int, int], grid: Grid, heights_m: Floats
) -> None:
    """Smooth the steps that large pixels leave, which would read as cliffs between plains."""
    known = (~np.isnan(values)).astype(np.float64)
    values = np.nan_to_num(values)
    step = max(1, _BATCH_CELLS // grid.columns)
    for top in range(0, grid.rows, step):
        band = heights_m[top : top + step]
        rows, columns = _pixel_at(raster, grid, *np.meshgrid(grid.x_m, grid.y_m[top : top + step]))
        at = np.nan_to_num([rows - first[0] - 0.5, columns - first[1] - 0.5])
        total, weight = (map_coordinates(a, at, order=1, mode="nearest") for a in (values, known))
        np.divide(total, weight, out=band, where=(weight > 0) & ~np.isnan(band + rows))

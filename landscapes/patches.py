"""Patches: stands that touch, as polygons."""

import geopandas as gpd
import numpy as np
import shapely
from scipy import ndimage

from landscapes.grid import Grid, Ints


def find_patches(grid: Grid, cells: Ints) -> tuple[Ints, gpd.GeoSeries]:
    """Join cells that share an edge or a corner into patches.

    Args:
        grid: Where the cells lie.
        cells: Counted along the rows. One may come more than once.

    Returns:
        The patch of each cell, counted from 0, and each patch as a multipolygon in metres.
    """
    if not cells.size:
        return cells, gpd.GeoSeries([], crs=grid.crs)
    held = np.zeros(grid.shape, bool)
    held.flat[cells] = True
    labels, _ = ndimage.label(held, structure=np.ones((3, 3)))
    # A box for each run of cells along a row leaves far less to unite than a box for each cell.
    rows, columns = np.nonzero(np.diff(held, axis=1, prepend=False, append=False))
    row, start, stop = rows[::2], columns[::2], columns[1::2]
    x_m = grid.west_m + grid.cell_m * np.arange(grid.columns + 1)
    y_m = grid.north_m - grid.cell_m * np.arange(grid.rows + 1)
    patch = labels[row, start] - 1
    boxes = shapely.box(x_m[start], y_m[row + 1], x_m[stop], y_m[row])
    groups = np.split(boxes[np.argsort(patch, kind="stable")], np.bincount(patch).cumsum()[:-1])
    united = [shapely.union_all(group) if group.size > 1 else group[0] for group in groups]
    parts, owners = shapely.get_parts(united, return_index=True)
    shapes = gpd.GeoSeries(shapely.multipolygons(parts, indices=owners), crs=grid.crs)
    return labels.flat[cells].astype(np.intp) - 1, shapes

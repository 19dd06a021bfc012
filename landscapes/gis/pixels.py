"""Pixels as four-sided pieces of ground, shared out among the cells that they overlap.

Resampling gives a pixel to the cells near it, in amounts that do not add up once the map is
rotated or reprojected. Here each share is the area of an overlap, so nothing is lost or moved.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline

from landscapes.compiling import compiled
from landscapes.gis.projection import Projection, unit_m
from landscapes.gis.raster import MAX_PIXELS, Raster
from landscapes.grid import Floats, Grid

# Larger pixels are cut up, so that their edges stay straight to about half a metre.
_PIECE_M = 5000
_TILE = 512
_NODES = 17
_TOLERANCE_M = 1e-4
# An overlap below this share of a piece or a cell is rounding along a common edge.
_SLIVER = 1e-7


@dataclass(frozen=True)
class Tile:
    """Pixels cut into pieces, with corners in cells from the grid's north-west corner."""

    values: Floats
    cuts: tuple[int, int]
    across: Floats
    down: Floats

    def areas(self) -> Floats:
        """Return each piece's area in cells; NaN for one that is out of reach."""
        x, y = self.across, self.down
        return 0.5 * np.abs(
            (x[1:, 1:] - x[:-1, :-1]) * (y[1:, :-1] - y[:-1, 1:])
            - (y[1:, 1:] - y[:-1, :-1]) * (x[1:, :-1] - x[:-1, 1:])
        )

    def shares_of_pixel(self, areas: Floats) -> Floats:
        """Return each piece's share of its pixel's area."""
        by_pixel = areas.reshape(-1, self.cuts[0], areas.shape[1] // self.cuts[1], self.cuts[1])
        whole = by_pixel.sum(axis=(1, 3), keepdims=True)
        return (by_pixel / np.where(whole == 0, 1, whole)).reshape(areas.shape)

    def spread(self, amounts: Floats, totals: Floats) -> None:
        """Add each piece's amount to the cells under it, in proportion to the overlap."""
        _spread(self.across, self.down, amounts, totals)


def tiles(
    raster: Raster, values: Floats, grid: Grid, first: tuple[int, int] = (0, 0)
) -> Iterator[Tile]:
    """Yield the tiles that hold a value other than NaN.

    Args:
        raster: Where the pixels lie.
        values: The raster's values, or a window of them.
        grid: The cells to place them on.
        first: The row and column at which the window starts.
    """
    projection = Projection(raster.source, raster.crs, grid.crs)
    cuts = [1, 1]
    if projection.bends:
        most = min(_TILE, max(1, math.isqrt(MAX_PIXELS // values.size)))
        pixel_m = np.multiply(raster.pixel_size, unit_m(raster.crs))
        cuts = [min(most, math.ceil(side / _PIECE_M)) for side in pixel_m]
    height, width = values.shape[0] * cuts[0], values.shape[1] * cuts[1]
    tall, wide = (_TILE // cut * cut for cut in cuts)
    for top in range(0, height, tall):
        rows = np.arange(top, min(top + tall, height) + 1)
        for left in range(0, width, wide):
            columns = np.arange(left, min(left + wide, width) + 1)
            block = values[np.ix_(rows[:-1] // cuts[0], columns[:-1] // cuts[1])]
            if np.isnan(block).all():
                continue
            x_m, y_m = _corners(
                raster, projection, first[0] + rows / cuts[0], first[1] + columns / cuts[1]
            )
            across, down = (x_m - grid.west_m) / grid.cell_m, (grid.north_m - y_m) / grid.cell_m
            yield Tile(block, (cuts[0], cuts[1]), across, down)


def _corners(
    raster: Raster, projection: Projection, rows: Floats, columns: Floats
) -> tuple[Floats, Floats]:
    """Project corners: by a spline through a few, which is far faster, where that is exact."""

    def exactly(rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
        return projection.to_grid(*raster.locate(rows, columns))

    if not projection.bends or min(rows.size, columns.size) < 4 * _NODES:
        return exactly(rows, columns)
    # Every other point is a node, and those between test the spline.
    down, across = (np.linspace(axis[0], axis[-1], 2 * _NODES - 1) for axis in (rows, columns))
    known = np.array(exactly(down, across))

    def spline(rows: Floats, columns: Floats) -> Floats:
        along = make_interp_spline(across[::2], known[:, ::2, ::2], axis=2)(columns)
        return np.ascontiguousarray(make_interp_spline(down[::2], along, axis=1)(rows))

    if np.isnan(known).any() or np.abs(spline(down, across) - known).max() > _TOLERANCE_M:
        return exactly(rows, columns)
    x_m, y_m = spline(rows, columns)
    return x_m, y_m


@compiled
def _spread(across: Floats, down: Floats, amounts: Floats, totals: Floats) -> None:
    rows, columns = totals.shape
    for i in range(amounts.shape[0]):
        for j in range(amounts.shape[1]):
            x = (across[i, j], across[i, j + 1], across[i + 1, j + 1], across[i + 1, j])
            y = (down[i, j], down[i, j + 1], down[i + 1, j + 1], down[i + 1, j])
            area = 0.5 * abs((x[2] - x[0]) * (y[3] - y[1]) - (y[2] - y[0]) * (x[3] - x[1]))
            if not (area > 0 and abs(amounts[i, j]) > 0):
                continue
            west, east, north, south = min(x), max(x), min(y), max(y)
            if east <= 0 or south <= 0 or west >= columns or north >= rows:
                continue
            for row in range(int(max(north, 0.0)), math.ceil(min(south, rows))):
                for column in range(int(max(west, 0.0)), math.ceil(min(east, columns))):
                    if column <= west and east <= column + 1 and row <= north and south <= row + 1:
                        totals[row, column] += amounts[i, j]
                        continue
                    # By Green's theorem, the overlap is the signed area under the four edges.
                    overlap = 0.0
                    for k in range(4):
                        overlap += _area_under(
                            x[k - 1] - column, y[k - 1] - row, x[k] - column, y[k] - row
                        )
                    if abs(overlap) > _SLIVER * min(area, 1.0):
                        totals[row, column] += amounts[i, j] * abs(overlap) / area


@compiled
def _area_under(x0: float, y0: float, x1: float, y1: float) -> float:
    """Return the signed area between an edge and y = 0, within the unit square."""
    start, end = min(max(x0, 0.0), 1.0), min(max(x1, 0.0), 1.0)
    if start == end:
        return 0.0
    slope = (y1 - y0) / (x1 - x0)
    at_start, at_end = y0 + slope * (start - x0), y0 + slope * (end - x0)
    low, high = min(at_start, at_end), max(at_start, at_end)
    if high <= 0:
        return 0.0
    if low >= 1:
        return end - start
    if low >= 0 and high <= 1:
        return (end - start) * (low + high) / 2
    bottom, top = max(low, 0.0), min(high, 1.0)
    return (end - start) * ((top - bottom) * (top + bottom) / 2 + high - top) / (high - low)

"""The cost of travel from a user's raster, and the ground that it leaves open."""

import numpy as np
import shapely
from affine import Affine
from rasterio.features import shapes

from landscapes.gis.projection import Projection, no_overlap
from landscapes.gis.raster import Raster
from landscapes.gis.reading import open_map
from landscapes.gis.source import Source
from landscapes.gis.surface import average, window_under
from landscapes.grid import Flags, Floats, Grid

_USUAL = (0.05, 20)  # a map that lies wholly outside this range is in some other unit
_EDGE_PIECES = 64


def read_friction(source: Source, grid: Grid) -> tuple[Floats, shapely.Geometry]:
    """Return each cell's mean cost of a km, NaN where it has none, and the pixels that have one.

    The pixels come as polygons in the grid's metres, so that a line of no data one pixel wide
    is kept however large the cells are.
    """
    with open_map(source) as raster:
        if not isinstance(raster, Raster):
            raise source.error("it holds shapes, and the cost of travel needs a raster.")
        rows, columns = window_under(raster, grid)
        values = raster.read(rows, columns)
    values[values == np.inf] = np.nan
    if (values <= 0).any():
        row, column = np.unravel_index(np.nanargmin(values), values.shape)
        lowest, at = values[row, column], (rows.start + row) * raster.shape[1] + columns.start
        raise source.error(
            f"the cost of a km must be above 0, but it is {lowest:g} at "
            f"{raster.place(int(at + column))}. If that marks ground that cannot be crossed, give "
            f"{source.option('nodata', float(lowest))}."
        )
    if np.isnan(values).all():
        raise source.error("it has no data near the landscape, so no ground could be crossed.")
    if np.nanmax(values) < _USUAL[0] or np.nanmin(values) > _USUAL[1]:
        source.warn(
            f"its values run from {np.nanmin(values):g} to {np.nanmax(values):g}. They are read as "
            "the cost of a km against 1 on open ground, not as minutes or as speeds."
        )
    costs = average(raster, values, (rows.start, columns.start), grid)
    if np.isnan(costs).all():
        raise no_overlap(source, raster.crs, raster.bounds, grid)
    x, y = raster.locate(np.array([rows.start]), np.array([columns.start]))
    a, b, _, d, e, _ = raster.transform[:6]
    corner = Affine(a, b, x.item(), d, e, y.item())
    return costs, _outline(raster, ~np.isnan(values), corner, grid)


def _outline(raster: Raster, known: Flags, corner: Affine, grid: Grid) -> shapely.Geometry:
    found = shapes(known.astype(np.uint8), known, transform=corner)
    polygons = np.array([shapely.geometry.shape(polygon) for polygon, _ in found])
    projection = Projection(raster.source, raster.crs, grid.crs)
    if projection.bends:
        piece = max(raster.pixel_size) * max(known.shape) / _EDGE_PIECES
        polygons = shapely.transform(
            shapely.segmentize(polygons, piece), projection.to_grid, interleaved=False
        )
    return shapely.union_all(shapely.make_valid(polygons, method="structure"))

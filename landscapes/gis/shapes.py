"""Points, lines and polygons on a grid."""

from collections.abc import Iterator

import numpy as np
import shapely
from exactextract import exact_extract
from exactextract.feature import Feature, FeatureSource
from exactextract.raster import NumPyRasterSource
from geopandas import GeoDataFrame

from landscapes.gis.layer import Layer, Shapes, polygons_of
from landscapes.gis.projection import no_overlap, out_of_reach
from landscapes.gis.reading import open_map
from landscapes.gis.source import Source
from landscapes.grid import Floats, Grid, Ints

# An overlap below this share of a polygon or a cell is rounding along a common edge.
_SLIVER = 1e-7
_BATCH_CELLS = 2_000_000


def read_shapes(source: Source, grid: Grid, *, must_overlap: bool = True) -> GeoDataFrame:
    """Return a layer's valid, two-dimensional shapes in the grid's CRS, with their attributes.

    Shapes are not clipped to the grid. Features that have no shape are left out with a warning.

    Args:
        source: A file of points, lines or polygons.
        grid: The landscape's grid.
        must_overlap: Whether to refuse a layer that lies wholly off the grid.
    """
    with open_map(source) as layer:
        if not isinstance(layer, Layer):
            raise source.error("it is a raster, and points, lines or polygons are needed here.")
    shapes, far = layer.project(grid.crs)
    if must_overlap and not shapely.intersects(shapely.box(*grid.bounds), shapes).any():
        raise no_overlap(source, layer.crs, layer.bounds, grid)
    if far.any():
        raise out_of_reach(source)
    blank = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if blank.any():
        source.warn(
            f"{blank.sum():,} of its features have no shape and are left out, first feature "
            f"{blank.argmax() + 1}."
        )
    attributes = layer.features.drop(columns=layer.features.geometry.name)
    return GeoDataFrame(attributes, geometry=shapes, crs=grid.crs)[~blank].reset_index(drop=True)


def cover(shapes: GeoDataFrame, grid: Grid) -> Floats:
    """Return the share of each cell, 0 to 1, that lies in any of the polygons.

    The shapes are in the grid's CRS. Points and lines cover nothing.
    """
    polygons = polygons_of(np.asarray(shapes.geometry.array))
    parts = shapely.get_parts(union(polygons[~shapely.is_missing(polygons)]))
    shares = spread_polygons(parts, shapely.area(parts) / grid.cell_m**2, grid)
    return np.where(shares > 1 - 1e-6, 1.0, shares)


def union(polygons: Shapes) -> shapely.Geometry:
    """Return the ground under any of the polygons."""
    return shapely.disjoint_subset_union_all(polygons)


def spread_polygons(polygons: Shapes, amounts: Floats, grid: Grid) -> Floats:
    """Share out each polygon's amount among the cells under it, in proportion to the overlap."""
    totals = np.zeros(grid.rows * grid.columns)
    # Measured in cells from the grid's corner, small polygons keep their precision.
    corner = np.array(grid.bounds[:2])
    polygons = shapely.transform(polygons, lambda xy: (xy - corner) / grid.cell_m)
    areas = shapely.area(polygons)
    west, south, east, north = shapely.bounds(polygons).T
    on_grid = (east > 0) & (north > 0) & (west < grid.columns) & (south < grid.rows)
    spans = (np.ceil(east) - np.floor(west)) * (np.ceil(north) - np.floor(south))

    small = on_grid & (spans == 1)
    cells = (grid.rows - 1 - south[small].astype(int)) * grid.columns + west[small].astype(int)
    np.add.at(totals, cells, amounts[small])

    large = np.flatnonzero(on_grid & (spans > 1))
    batch_numbers = np.cumsum(spans[large]) // _BATCH_CELLS
    for batch in np.split(large, np.flatnonzero(np.diff(batch_numbers)) + 1):
        for index, (cells, overlaps) in zip(batch, _overlaps(polygons[batch], grid), strict=True):
            real = overlaps > _SLIVER * min(areas[index], 1)
            totals[cells[real]] += amounts[index] / areas[index] * overlaps[real]
    return totals.reshape(grid.shape)


def _overlaps(polygons: Shapes, grid: Grid) -> Iterator[tuple[Ints, Floats]]:
    """Yield each polygon's cells, and the share of each that it covers."""
    if not len(polygons):
        return
    blank = np.broadcast_to(np.uint8(0), grid.shape)
    raster = NumPyRasterSource(blank, 0, 0, grid.columns, grid.rows)
    found = exact_extract(raster, _Features(polygons), ["cell_id", "coverage"], output="pandas")
    for cells, overlaps in zip(found["cell_id"], found["coverage"], strict=True):
        yield np.asarray(cells, dtype=np.intp), np.asarray(overlaps, dtype=np.float64)


class _Features(FeatureSource):
    """Polygons for exactextract, whose own wrapper for GeoPandas is slow and needs a CRS."""

    def __init__(self, polygons: Shapes) -> None:
        super().__init__()
        self._polygons = polygons

    def count(self) -> int:
        return len(self._polygons)

    def __iter__(self) -> Iterator[Feature]:
        return map(_Feature, shapely.to_wkb(self._polygons))

    def srs_wkt(self) -> None:
        return None


class _Feature(Feature):
    def __init__(self, wkb: bytes) -> None:
        super().__init__()
        self._wkb = wkb

    def geometry(self) -> bytes:
        return self._wkb

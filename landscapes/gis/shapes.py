"""Points, lines and polygons on a grid."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from exactextract import exact_extract
from exactextract.feature import Feature, FeatureSource
from exactextract.raster import NumPyRasterSource
from geopandas import GeoDataFrame
from pandas import DataFrame

from landscapes.gis.layer import Layer, Shapes, polygons_of
from landscapes.gis.projection import no_overlap, out_of_reach
from landscapes.gis.reading import open_map
from landscapes.gis.source import Source
from landscapes.grid import Flags, Floats, Grid, Ints

# An overlap below this share of a polygon or a cell is rounding along a common edge.
_SLIVER = 1e-7
_BATCH_CELLS = 2_000_000
_NO_SHAPES = "it is a raster, and points, lines or polygons are needed here."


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
            raise source.error(_NO_SHAPES)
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


def read_attributes(source: Source) -> DataFrame:
    """Return the attributes of a layer's shapes, which need no grid."""
    with open_map(source) as layer:
        if not isinstance(layer, Layer):
            raise source.error(_NO_SHAPES)
    blank = shapely.is_missing(layer.shapes) | shapely.is_empty(layer.shapes)
    return DataFrame(layer.features.drop(columns=layer.features.geometry.name)[~blank])


def cover(shapes: GeoDataFrame, grid: Grid) -> Floats:
    """Return the share of each cell, 0 to 1, that lies in any of the polygons.

    The shapes are in the grid's CRS. Points and lines cover nothing.
    """
    polygons = polygons_of(np.asarray(shapes.geometry.array))
    polygons = polygons[~shapely.is_missing(polygons)]
    overlapping, merged = merge_overlaps(polygons)
    ground = np.concatenate([polygons[~overlapping], merged])
    (shares,) = spread_polygons(ground, [shapely.area(ground) / grid.cell_m**2], grid)
    return np.where(shares > 1 - 1e-6, 1.0, shares)


def main_polygon(polygons: Shapes, grid: Grid) -> tuple[Ints, Floats]:
    """Return, by cell, the polygon that covers most of it, and the share that all of them cover.

    Cells are counted along the rows. A tie goes to the earlier polygon.
    """
    count = len(polygons)
    cells_in = shapely.area(polygons) / grid.cell_m**2
    best, covered = np.zeros(grid.rows * grid.columns, np.intp), np.zeros(grid.rows * grid.columns)
    for owners, cells, shares in _shares(polygons, grid):
        cover_shares = shares * cells_in[owners]
        np.add.at(covered, cells, cover_shares)
        # One number ranks by the share covered, to six places, and then by order.
        ranks = np.rint(cover_shares * 1e6).clip(1).astype(np.intp)
        np.maximum.at(best, cells, ranks * count + (count - 1 - owners))
    return count - 1 - best % count, covered


def merge_overlaps(polygons: Shapes) -> tuple[Flags, Shapes]:
    """Return which polygons may overlap another, and the union of those, in parts.

    Most stands only touch, and to unite them all would take several times as long.
    """
    if not len(polygons):
        return np.zeros(0, dtype=bool), polygons
    overlapping = ~shapely.is_empty(shapely.coverage_invalid_edges(polygons))
    # A polygon that lies wholly within another is marked, but the outer one is not.
    rest = np.flatnonzero(~overlapping)
    _, near = shapely.STRtree(polygons[rest]).query(polygons[overlapping], "intersects")
    overlapping[rest[near]] = True
    if not overlapping.any():
        return overlapping, polygons[:0]
    return overlapping, shapely.get_parts(shapely.disjoint_subset_union_all(polygons[overlapping]))


def spread_polygons(polygons: Shapes, amounts: Sequence[Floats], grid: Grid) -> list[Floats]:
    """Share out each of a polygon's amounts among its cells, in proportion to the overlap."""
    totals = [np.zeros(grid.shape) for _ in amounts]
    for owners, cells, shares in _shares(polygons, grid):
        for total, amount in zip(totals, amounts, strict=True):
            np.add.at(total.ravel(), cells, amount[owners] * shares)
    return totals


def _shares(polygons: Shapes, grid: Grid) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Yield overlaps in batches: the polygon, the cell, and the share of the polygon in it."""
    # Measured in cells from the grid's corner, small polygons keep their precision.
    corner = np.array(grid.bounds[:2])
    polygons = shapely.transform(polygons, lambda xy: (xy - corner) / grid.cell_m)
    areas = shapely.area(polygons)
    west, south, east, north = shapely.bounds(polygons).T
    on_grid = (east > 0) & (north > 0) & (west < grid.columns) & (south < grid.rows)
    spans = (np.ceil(east) - np.floor(west)) * (np.ceil(north) - np.floor(south))

    small = np.flatnonzero(on_grid & (spans <= 1))
    rows, columns = grid.rows - 1 - south[small].astype(np.intp), west[small].astype(np.intp)
    yield small, rows * grid.columns + columns, np.ones(small.size)

    huge = on_grid & (spans > _BATCH_CELLS)
    medium = np.flatnonzero(on_grid & (spans > 1) & ~huge)
    pieces, spans, whose = polygons[medium], spans[medium], medium
    for index in np.flatnonzero(huge):
        strips = _strips(polygons[index], grid)
        pieces = np.concatenate([pieces, strips])
        spans = np.append(spans, [_BATCH_CELLS] * len(strips))
        whose = np.append(whose, np.full(len(strips), index))
    if not whose.size:
        return
    blank = np.broadcast_to(np.uint8(0), grid.shape)
    raster = NumPyRasterSource(blank, 0, 0, grid.columns, grid.rows)
    batch_numbers = np.cumsum(spans) // _BATCH_CELLS
    for batch in np.split(np.arange(whose.size), np.flatnonzero(np.diff(batch_numbers)) + 1):
        features = _Features(pieces[batch])
        found = exact_extract(raster, features, ["cell_id", "coverage"], output="pandas")
        owners = np.repeat(whose[batch], [len(cells) for cells in found["cell_id"]])
        cells, overlaps = (np.concatenate(list(found[name])) for name in ("cell_id", "coverage"))
        real = overlaps > _SLIVER * np.minimum(areas[owners], 1)
        yield owners[real], cells[real].astype(np.intp), overlaps[real] / areas[owners[real]]


def _strips(polygon: shapely.Geometry, grid: Grid) -> Shapes:
    """Cut a polygon between rows, into pieces whose cells are few enough to hold at once."""
    height = max(1, _BATCH_CELLS // grid.columns)
    south = np.arange(0, grid.rows, height)
    boxes = shapely.box(0, south, grid.columns, np.minimum(south + height, grid.rows))
    strips = polygons_of(shapely.intersection(polygon, boxes))
    return strips[~shapely.is_missing(strips)]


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

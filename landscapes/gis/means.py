"""A quantity from a user's map that does not add up over ground, such as a rate."""

import numpy as np
import shapely

from landscapes.gis.fields import read_field
from landscapes.gis.layer import Layer, polygons_of
from landscapes.gis.projection import no_overlap
from landscapes.gis.reading import open_map
from landscapes.gis.shapes import spread_polygons
from landscapes.gis.source import Source
from landscapes.gis.surface import raster_means
from landscapes.grid import Floats, Grid


def read_means(source: Source, grid: Grid) -> Floats:
    """Return each cell's mean by area of a raster or of polygons, and NaN where it has none."""
    with open_map(source) as content:
        if isinstance(content, Layer):
            means = _polygon_means(content, grid)
        else:
            means = raster_means(content, grid)
    if np.isnan(means).all():
        raise no_overlap(source, content.crs, content.bounds, grid)
    return means


def _polygon_means(layer: Layer, grid: Grid) -> Floats:
    if not (shapely.get_dimensions(layer.shapes) == 2).any():
        raise layer.source.error("it holds points or lines, and polygons or a raster are needed.")
    shapes, far = layer.project(grid.crs)
    polygons = polygons_of(shapes)
    values = read_field(layer, polygons)
    kept = ~(np.isnan(values) | shapely.is_missing(polygons) | far)
    areas = shapely.area(polygons[kept])
    totals, covered = spread_polygons(polygons[kept], [areas * values[kept], areas], grid)
    return totals / np.where(covered > 0, covered, np.nan)

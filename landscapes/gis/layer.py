"""A layer of shapes, whatever file it came from, and the way to put it on a grid's plane."""

from dataclasses import dataclass

import numpy as np
import shapely
from geopandas import GeoDataFrame
from numpy.typing import NDArray
from pyproj import CRS

from landscapes.gis.projection import Bounds, Projection, settle_crs, unit_degrees, unit_m
from landscapes.gis.source import Source
from landscapes.grid import Flags

Shapes = NDArray[np.object_]

# An edge of this length strays a few centimetres from its true course when projected.
_EDGE_M = 1000
_MOST_ADDED_POINTS = 5_000_000


@dataclass
class Layer:
    """Features in the map's own coordinates. Some may have no shape."""

    source: Source
    features: GeoDataFrame
    stated_crs: str | None

    def __post_init__(self) -> None:
        self.shapes: Shapes = np.asarray(self.features.geometry.array)
        points = shapely.get_coordinates(self.shapes)
        if not points.size:
            raise self.source.error("the layer holds no shapes.")
        if not np.isfinite(points).all():
            raise self.source.error("some of its coordinates are not numbers.")
        self.bounds: Bounds = (*points.min(axis=0), *points.max(axis=0))
        self.crs: CRS | None = settle_crs(self.source, self.stated_crs, self.bounds, fine=True)
        self.fields = [str(name) for name in self.features if name != self.features.geometry.name]
        reading = self.source.reading
        listed = {*reading.left_out, *reading.used.values()}
        reading.left_out += [name for name in self.fields if name not in listed]

    def project(self, grid_crs: str | None) -> tuple[Shapes, Flags]:
        """Return valid shapes in a grid's metres, and which were left out as beyond its reach."""
        projection = Projection(self.source, self.crs, grid_crs)
        shapes = self.shapes.copy()
        far = np.zeros(len(shapes), dtype=bool)
        if projection.bends:
            straight = ~self._join_across_antimeridian(shapes)
            shapes[straight] = self._add_points(_repair(shapes[straight]))
            points, owners = shapely.get_coordinates(shapes, return_index=True)
            points = np.column_stack(projection.to_grid(*points.T))
            far[owners[np.isnan(points[:, 0])]] = True
            shapes = shapely.set_coordinates(shapes, np.nan_to_num(points))
            shapes[far] = None
        return _repair(shapes), far

    def _add_points(self, shapes: Shapes) -> Shapes:
        spread_thin = np.nansum(shapely.length(shapes)) / _MOST_ADDED_POINTS
        return shapely.segmentize(shapes, max(_EDGE_M / unit_m(self.crs), spread_thin))

    def _join_across_antimeridian(self, shapes: Shapes) -> Flags:
        """Make edges such as 179 to -179 take the short way; return the shapes round a pole."""
        round_pole = np.zeros(len(shapes), dtype=bool)
        if self.crs is None or not self.crs.is_geographic:
            return round_pole
        turn = 360 / unit_degrees(self.crs)
        west, _, east, _ = shapely.bounds(shapes).T
        for index in np.flatnonzero(east - west > turn / 2):
            if _leaps(shapes[index], turn):
                joined = shapely.transform(
                    shapes[index], lambda xy: np.column_stack([xy[:, 0] % turn, xy[:, 1]])
                )
                round_pole[index] = _leaps(joined, turn)
                shapes[index] = joined
        return round_pole


def _leaps(shape: shapely.Geometry, turn: float) -> bool:
    # An edge of one whole turn is meant as it stands: it closes a cap or a belt.
    parts = single_parts(np.array([shape]))[0]
    lines = [*shapely.get_rings(parts), *parts[shapely.get_dimensions(parts) == 1]]
    steps = (np.abs(np.diff(shapely.get_coordinates(line)[:, 0])) for line in lines)
    return any(((step > turn / 2) & (step < turn)).any() for step in steps)


def _repair(shapes: Shapes) -> Shapes:
    # "structure" joins parts that overlap, where the default method would cut the overlap out.
    faulty = ~shapely.is_valid(shapes)
    shapes[faulty] = shapely.make_valid(shapes[faulty], method="structure", keep_collapsed=False)
    return shapes


def single_parts(shapes: Shapes) -> tuple[Shapes, NDArray[np.intp]]:
    """Return the single points, lines and polygons in some shapes, and whose each one is."""
    owners = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, index = shapely.get_parts(shapes, return_index=True)
        owners = owners[index]
    return shapes, owners


def polygons_of(shapes: Shapes) -> Shapes:
    """Return the polygonal part of each shape, or None where it has no area."""
    shapes = shapes.copy()
    mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    for index in np.flatnonzero(mixed):
        parts = single_parts(shapes[index : index + 1])[0]
        shapes[index] = shapely.union_all(parts[shapely.get_dimensions(parts) == 2])
    shapes[~(shapely.area(shapes) > 0)] = None
    return shapes

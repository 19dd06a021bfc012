"""Ground that nobody crosses. Shapes are in km on the grid's plane."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import shapely

from landscapes.grid import Floats, Grid

Box = tuple[float, float, float, float]  # west, south, east and north

# As shares of the landscape's longer side:
_DETAIL = 2e-4  # bends in a shore that are smaller than this are straightened
_HAIR = 2e-6  # barriers grow by this, which gives a line a width and closes cracks
_FARTHEST = 16  # barriers beyond this are left out
_EVERYWHERE_KM = 1e5
_LEAST_FREE = 0.1  # a stand whose cell has less free ground than this share of it is in a barrier
_MOST_SAMPLES = 20_000


def side_km(box: Box) -> float:
    """Return the longer side of a box."""
    return max(box[2] - box[0], box[3] - box[1])


def padded(box: Box, km: float) -> Box:
    """Return a box that is wider on every side."""
    return box[0] - km, box[1] - km, box[2] + km, box[3] + km


@dataclass(frozen=True, eq=False)
class Barriers:
    """Barriers around some stands.

    Attributes:
        shape: All of them, as polygons.
        drawn: The same, without the ground that lies beyond a map of travel cost.
        extent: The box outside which there is nothing to go round.
        hair_km: A distance too small to matter, yet well above rounding.
        stands: A sample of the stands, as points.
    """

    shape: shapely.Geometry
    drawn: shapely.Geometry
    extent: Box
    hair_km: float
    stands: np.ndarray

    @classmethod
    def around(cls, core: Box, blocked: np.ndarray, passable: shapely.Geometry | None) -> Self:
        """Return the barriers that some lines and polygons make, with all that is not passable."""
        side, hair_km = side_km(core), _HAIR * side_km(core)
        parts = list(shapely.intersection(blocked, shapely.box(*padded(core, _FARTHEST * side))))
        given = _grown(parts, hair_km).simplify(_DETAIL * side)
        if passable is None:
            return cls(given, given, given.bounds, hair_km, np.empty(0, object))
        gaps = _grown([shapely.box(*padded(core, _EVERYWHERE_KM)) - passable], hair_km)
        gaps = gaps.simplify(_DETAIL * side)
        mapped = passable.convex_hull | shapely.box(*padded(core, -side / 100))
        drawn = given | (gaps & mapped.buffer(-side / 1000))
        return cls(given | gaps, drawn, passable.bounds, hair_km, np.empty(0, object))

    def holds(self, x_km: Floats, y_km: Floats) -> np.ndarray:
        """Return whether points lie in a barrier."""
        shapely.prepare(self.shape)
        return shapely.intersects_xy(self.shape, x_km, y_km)

    def anchor(
        self, grid: Grid, x_km: Floats, y_km: Floats, area_ha: Floats
    ) -> tuple[Self, Floats, Floats]:
        """Move stands whose cell's centre is in a barrier to the free part of the cell.

        Returns:
            Barriers that know these stands, and the stands' places.
        """
        x_km, y_km, half_km = x_km.copy(), y_km.copy(), grid.cell_km / 2
        inside = np.flatnonzero(self.holds(x_km, y_km))
        x, y = x_km[inside], y_km[inside]
        cells = shapely.box(x - half_km, y - half_km, x + half_km, y + half_km)
        coastal = ~shapely.contains(self.shape, cells)
        parts = shapely.STRtree(shapely.get_parts(self.shape))
        for stand, cell in zip(inside[coastal], cells[coastal], strict=True):
            near = parts.geometries[parts.query(cell)]
            near = shapely.make_valid(shapely.clip_by_rect(near, *padded(cell.bounds, half_km)))
            free = cell - shapely.union_all(near)
            if 100 * free.area >= _LEAST_FREE * area_ha[stand]:
                largest = max(shapely.get_parts(free), key=shapely.area)
                x_km[stand], y_km[stand] = largest.point_on_surface().coords[0]
        sample = slice(None, None, 1 + x_km.size // _MOST_SAMPLES)
        return replace(self, stands=shapely.points(x_km[sample], y_km[sample])), x_km, y_km

    def landing(self, place_km: tuple[float, float]) -> tuple[float, float]:
        """Return a place, or if it is in a barrier the nearest free ground that leads to stands."""
        shapely.prepare(self.shape)
        if not shapely.dwithin(self.shape, shapely.Point(place_km), self.hair_km):
            return place_km
        line = shapely.shortest_line(self._stocked, shapely.Point(place_km))
        return place_km if line is None else line.coords[0]

    def free_within(self, box: Box) -> tuple[np.ndarray, np.ndarray]:
        """Return the separate tracts of free ground in a box, and how many stands each holds."""
        tracts = shapely.get_parts(shapely.box(*box) - self.shape)
        tract, _ = shapely.STRtree(self.stands).query(tracts, "contains")
        return tracts, np.bincount(tract, minlength=len(tracts))

    def edges(self, box: Box, step_km: float) -> tuple[Floats, Floats]:
        """Return the edges in a box, and a line just off them, as pieces of at most a step."""
        near = self.shape & shapely.box(*padded(box, 2 * step_km))
        shore = near.buffer(self.hair_km, join_style="mitre")
        return _pieces(near, step_km), _pieces(shore, step_km)

    @cached_property
    def _stocked(self) -> shapely.Geometry:
        """The free ground that leads to stands, a little way in from its edge."""
        box = shapely.total_bounds([shapely.box(*self.extent), *self.stands])
        tracts, stands = self.free_within(padded(tuple(box), 100 * self.hair_km))
        return shapely.multipolygons(tracts[stands > 0]).buffer(-self.hair_km, join_style="mitre")


def _grown(shapes: list[shapely.Geometry], km: float) -> shapely.Geometry:
    return shapely.union_all(shapely.buffer(shapes, km, cap_style="square", join_style="mitre"))


def _pieces(shape: shapely.Geometry, step_km: float) -> Floats:
    rings = shapely.segmentize(shapely.get_rings(shapely.get_parts(shape)), step_km)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    return np.hstack([points[:-1], points[1:]])[ring[:-1] == ring[1:]]

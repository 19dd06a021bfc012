"""Barriers and the cost of travel, which any kind of landscape can take from a user's maps."""

from dataclasses import replace

import numpy as np
import shapely
from scipy import ndimage

from landscapes.grid import Floats, Grid
from landscapes.landscape import Landscape
from landscapes.places import MapFile
from landscapes.terrain import Friction, lattice_over, travel_grid
from landscapes.travel.barriers import Barriers, padded, side_km
from landscapes.travel.network import nodes_box


def with_obstacles(
    landscape: Landscape, barriers: MapFile | None, travel_cost: MapFile | None
) -> Landscape:
    """Return a landscape that has these maps' obstacles, with its stands placed clear of them."""
    grid, ground, terrain = landscape.grid, landscape.ground, landscape.terrain
    if terrain.elevation_m is None:
        terrain = replace(terrain, grid=travel_grid(grid.bounds, grid.crs))
    blocked = _read_barriers(barriers, grid) if barriers else np.empty(0, object)
    friction, passable = _read_friction(travel_cost, terrain.grid) if travel_cost else (None, None)
    around = Barriers.around(nodes_box(terrain.grid), blocked, passable)
    around, x_km, y_km = around.anchor(grid, ground.x_km, ground.y_km, ground.area_ha)
    if around.holds(x_km, y_km).all():
        if barriers:
            raise barriers.source().error(
                "every stand lies inside landscape.barriers. Give the ground that cannot be "
                "crossed: for a fishery the land, not the sea."
            )
        assert travel_cost
        raise travel_cost.source().error("landscape.travel_cost has no data under any stand.")
    return replace(
        landscape,
        ground=replace(ground, x_km=x_km, y_km=y_km),
        terrain=replace(terrain, barriers=around, friction=friction),
    )


def in_km(shapes: np.ndarray) -> np.ndarray:
    """Return shapes that were in metres."""
    return shapely.transform(shapes, lambda metres: metres / 1000)


def fill_gaps(values: Floats) -> Floats:
    """Return a raster with each NaN replaced by the nearest value."""
    _, nearest = ndimage.distance_transform_edt(np.isnan(values), return_indices=True)
    return values[tuple(nearest)]


def _read_barriers(file: MapFile, grid: Grid) -> np.ndarray:
    from landscapes.gis import read_shapes

    source = file.source("landscape.barriers")
    shapes = in_km(read_shapes(source, grid, must_overlap=False).geometry.to_numpy())
    shapes = shapes[shapely.length(shapes) > 0]
    if not len(shapes):
        raise source.error("landscape.barriers holds no polygons or lines.")
    core = tuple(np.divide(grid.bounds, 1000))
    away_km = shapely.distance(shapes, shapely.box(*core)).min()
    if away_km > 10 * side_km(core):
        raise source.error(
            f"the nearest of landscape.barriers is {away_km:,.0f} km from the landscape. If its "
            f"CRS is wrong, name the true one with {source.option('crs')}."
        )
    return shapes


def _read_friction(file: MapFile, grid: Grid) -> tuple[Friction, shapely.Geometry]:
    from landscapes.gis import read_friction

    core = nodes_box(grid)
    wide = padded(core, side_km(core))
    lattice = lattice_over(wide, grid, grid.cell_km)
    costs, passable = read_friction(file.source("landscape.travel_cost"), lattice)
    rows, columns = ndimage.find_objects((~np.isnan(costs)).astype(np.int8))[0]
    known, step_m = fill_gaps(costs[rows, columns]), lattice.cell_m
    corner_m = lattice.west_m + columns.start * step_m, lattice.north_m - rows.start * step_m
    lattice = Grid(*corner_m, step_m, rows.stop - rows.start, known.shape[1], grid.crs)
    return Friction(lattice, known), in_km(passable) & shapely.box(*wide)

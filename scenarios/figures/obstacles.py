"""Barriers on a map, and the stands that they cut off."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from landscapes.grid import Flags
from landscapes.kinds.obstacles import in_km
from landscapes.landscape import Landscape
from scenarios.figures.blocks import Blocks

# How each is drawn, on the map and in its key.
AREAS: dict[str, Any] = {
    "Barrier": {"facecolor": "#B3AFA8", "edgecolor": "#5E5A54", "linewidth": 0.6},
    "Out of reach": {"facecolor": "none", "edgecolor": "#333333", "linewidth": 0, "hatch": "/////"},
}


def polygons_path(shape: shapely.Geometry) -> Path:
    """Return polygons as a path to fill, with their holes left open."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    return Path.make_compound_path(
        *(Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
    )


def draw_barriers(ax: Axes, landscape: Landscape) -> None:
    """Draw the barriers over the stands: a coast then trims the cells along it."""
    barriers = landscape.terrain.barriers
    if barriers:
        within = shapely.box(*landscape.grid.bounds)
        if landscape.synthetic and landscape.outline is not None:
            within &= landscape.outline.union_all()
        shown = barriers.drawn & in_km(within)
        ax.add_artist(PathPatch(polygons_path(shown), zorder=2, **AREAS["Barrier"]))


def draw_out_of_reach(ax: Axes, landscape: Landscape, unreachable: Flags) -> None:
    """Hatch the stands from which there is no way to a market."""
    if unreachable.any():
        blocks = Blocks(landscape)
        marks = np.pad(blocks.closed(unreachable), ((0, 0), (1, 1)))
        row, column = np.nonzero(np.diff(marks))  # where each run of marks starts and ends
        x = blocks.extent_km[0] + column * blocks.side_km
        north = blocks.extent_km[3] - row[::2] * blocks.side_km
        runs = shapely.multipolygons(shapely.box(x[::2], north - blocks.side_km, x[1::2], north))
        ax.add_artist(PathPatch(polygons_path(runs), zorder=2.5, **AREAS["Out of reach"]))

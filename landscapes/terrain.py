"""Relief and least-cost travel, on a lattice of their own that cell size does not change."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from landscapes.fields import sample
from landscapes.grid import Flags, Floats, Grid

NODES_ACROSS = 261
# With knight's moves a path over level ground is at most 2.8% longer than the straight line.
_MOVES = ((0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (2, 1), (1, -2), (2, -1))
_TOBLER = 3.5  # walking time grows as exp(3.5 x slope): Tobler (1993)


class Haul(NamedTuple):
    """Least-cost paths to a market: their length, and their cost as km of level open ground."""

    km: Floats
    cost_km: Floats


def travel_grid(bounds: tuple[float, float, float, float], crs: str | None) -> Grid:
    """Return the lattice for terrain over an extent (west, south, east, north) in metres."""
    west, south, east, north = bounds
    step = max(east - west, north - south) / (NODES_ACROSS - 1)
    rows, columns = (int(np.ceil(side / step - 1e-9)) + 1 for side in (north - south, east - west))
    return Grid(west - step / 2, north + step / 2, step, max(rows, 3), max(columns, 3), crs)


@dataclass(frozen=True, eq=False)
class Terrain:
    """The ground that shrub is carried over. Without an elevation it is level."""

    grid: Grid
    elevation_m: Floats | None = None
    road: Flags | None = None
    road_cost: float = 1.0
    _paths: dict[tuple[int, int], Haul] = field(default_factory=dict, repr=False)

    @cached_property
    def slope(self) -> Floats:
        """Rise over run."""
        if self.elevation_m is None:
            return np.zeros(self.grid.shape)
        return np.hypot(*np.gradient(self.elevation_m, self.grid.cell_m))

    def haul(self, plant_km: tuple[float, float], x_km: Floats, y_km: Floats) -> Haul:
        """Return the least-cost paths from points to a market."""
        if self.elevation_m is None and self.road is None:
            straight_km = np.hypot(x_km - plant_km[0], y_km - plant_km[1])
            return Haul(straight_km, straight_km)
        row = int(np.abs(self.grid.y_m / 1000 - plant_km[1]).argmin())
        column = int(np.abs(self.grid.x_m / 1000 - plant_km[0]).argmin())
        if (row, column) not in self._paths:
            self._paths[row, column] = self._paths_to(row * self.grid.columns + column)
        # A market beyond the map is reached in a straight line from the map's edge.
        west, south, east, north = np.divide(self.grid.bounds, 1000)
        beyond_km = np.hypot(*(plant_km - np.clip(plant_km, (west, south), (east, north))))
        return Haul(
            *(sample(v, self.grid, x_km, y_km) + beyond_km for v in self._paths[row, column])
        )

    def _paths_to(self, goal: int) -> Haul:
        cost_km, next_node = dijkstra(self._graph(), False, goal, return_predecessors=True)
        next_node[goal] = goal
        rows, columns = np.divmod(np.arange(next_node.size), self.grid.columns)
        km = np.hypot(rows - rows[next_node], columns - columns[next_node]) * self.grid.cell_km
        while (next_node != goal).any():  # each pass doubles the steps that a node has summed
            km, next_node = km + km[next_node], next_node[next_node]
        return Haul(km.reshape(self.grid.shape), cost_km.reshape(self.grid.shape))

    def _graph(self) -> sparse.csr_array:
        friction = np.exp(_TOBLER * np.minimum(self.slope, 1))
        if self.road is not None:
            friction = np.where(self.road, self.road_cost, friction)
        rows, columns = np.indices(self.grid.shape).reshape(2, -1)
        starts, ends, costs = [], [], []
        for down, across in _MOVES:
            start = np.flatnonzero(
                (rows + down < self.grid.rows)
                & (columns + across >= 0)
                & (columns + across < self.grid.columns)
            )
            end = start + down * self.grid.columns + across
            mean_friction = (friction.flat[start] + friction.flat[end]) / 2
            starts.append(start)
            ends.append(end)
            costs.append(np.hypot(down, across) * self.grid.cell_km * mean_friction)
        edges = np.concatenate(starts), np.concatenate(ends)
        return sparse.csr_array((np.concatenate(costs), edges), shape=(rows.size, rows.size))

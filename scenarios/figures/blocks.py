"""A grid coarsened to what a picture can show, so that no small stand drops out of it."""

import math

import numpy as np

from landscapes.grid import Flags, Floats
from landscapes.landscape import Landscape

MOST_ACROSS = 400


class Blocks:
    """Squares of whole cells.

    Attributes:
        shape: Their rows and columns.
        side_km: The side of one.
        extent_km: West, east, south and north, as ``imshow`` takes them.
    """

    def __init__(self, landscape: Landscape) -> None:
        grid, self.landscape = landscape.grid, landscape
        side = math.ceil(max(grid.shape) / MOST_ACROSS)
        self.shape = math.ceil(grid.rows / side), math.ceil(grid.columns / side)
        self.side_km = side * grid.cell_km
        west, north = grid.west_m / 1000, grid.north_m / 1000
        height, width = (count * self.side_km for count in self.shape)
        self.extent_km = west, west + width, north - height, north
        row, column = np.divmod(landscape.ground.cell, grid.columns)
        self._block = row // side * self.shape[1] + column // side
        self._capacity_t = self._wild_sum(np.ones(len(landscape.ground)))

    def mean(self, values: Floats | Flags) -> Floats:
        """Return the wild stands' values averaged by capacity, and NaN where there are none."""
        with np.errstate(invalid="ignore"):
            return self._wild_sum(values) / self._capacity_t

    def closed(self, closed: Flags) -> Flags:
        """Return the blocks in which half or more of the capacity is closed."""
        return self.mean(closed) >= 0.5

    def planted(self) -> Flags:
        """Return the blocks that hold a plantation."""
        marks = np.zeros(self.shape, bool)
        marks.flat[self._block[self.landscape.wild.stop :]] = True
        return marks

    def edges_km(self, marks: Flags) -> Floats:
        """Return the outline of marked blocks as x and y of a line that NaN breaks into sides."""
        padded, sides = np.pad(marks, 1), []
        for differs, step in (
            (padded[1:, 1:-1] != padded[:-1, 1:-1], (0, 1)),
            (padded[1:-1, 1:] != padded[1:-1, :-1], (1, 0)),
        ):
            start = np.argwhere(differs)
            sides.append(np.stack([start, start + step, start * np.nan], axis=1).reshape(-1, 2))
        down, across = np.concatenate(sides).T * self.side_km
        return np.array([self.extent_km[0] + across, self.extent_km[3] - down])

    def _wild_sum(self, values: Floats | Flags) -> Floats:
        wild = self.landscape.wild
        weighted = values[wild] * self.landscape.ground.capacity_t[wild]
        sums = np.bincount(self._block[wild], weighted, math.prod(self.shape))
        return sums.astype(float).reshape(self.shape)

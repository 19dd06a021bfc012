"""Seed and larvae that settle away from their parents.

A kernel gives each wild stand its capacity times the fullness of the stands around it. So where
all are equally full, dispersal changes nothing.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import ndimage, sparse, special

from landscapes.fields import corner_weights
from landscapes.grid import Floats
from landscapes.landscape import Landscape

MOST_ON_LATTICE = 0.25  # the share of growth up to which the lattice may stand in for a Gaussian
_TAIL_SIGMAS = 6


class GaussianKernel:
    """A normal kernel, with a standard deviation of ``seed_km`` / √3 along each axis."""

    def __init__(self, landscape: Landscape, seed_km: float) -> None:
        grid, ground, wild = landscape.grid, landscape.ground, landscape.wild
        rows, columns = np.divmod(ground.cell[wild], grid.columns)
        self.at = rows - rows.min(), columns - columns.min()
        self.shape = int(np.ptp(rows)) + 1, int(np.ptp(columns)) + 1
        sigma = seed_km / math.sqrt(3) / grid.cell_km
        self.weights = [_cell_to_cell(sigma, size) for size in self.shape]
        self.scale = ground.capacity_t[wild] / self._spread(ground.capacity_t[wild])

    def nearby_t(self, stock_t: Floats) -> Floats:
        """Return each stand's capacity times the fullness around it."""
        return self.scale * self._spread(stock_t)

    def _spread(self, values: Floats) -> Floats:
        # Summed directly: the rounding noise of an FFT would seed ground that no seed reaches.
        cells = np.zeros(self.shape)
        cells[self.at] = values
        for axis, weights in enumerate(self.weights):
            cells = ndimage.correlate1d(cells, weights, axis, mode="constant")
        return cells[self.at]


def _cell_to_cell(sigma: float, size: int) -> Floats:
    """Return the chance of each step in cells, from anywhere in one to anywhere in the other.

    Sampling the kernel at the cells' centres would let no seed leave a cell much wider than it.
    """
    sigma = min(sigma, 1000.0 * size)  # wider is no flatter, and would cost precision
    reach = min(math.ceil(_TAIL_SIGMAS * sigma) + 1, size - 1)
    z = np.abs(np.arange(-reach - 1, reach + 2)) / sigma
    beyond = sigma * (np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) - z * special.ndtr(-z))
    weights = np.diff(beyond, 2)
    weights[reach] += 1
    return np.maximum(weights, 0)


class LatticeKernel:
    """The same spread on average, by way of the nodes of a lattice ``seed_km`` apart.

    Its cost does not grow with the distance, but stands near a node keep more of their own seed.
    """

    def __init__(self, landscape: Landscape, seed_km: float) -> None:
        ground, wild = landscape.ground, landscape.wild
        weights = corner_weights(ground.x_km[wild], ground.y_km[wild], seed_km)
        capacity_t = ground.capacity_t[wild]
        scale = sparse.diags_array(capacity_t / (weights @ (weights.T @ capacity_t)))
        self.gather, self.scatter = weights.T.tocsr(), (scale @ weights).tocsr()

    def nearby_t(self, stock_t: Floats) -> Floats:
        """Return each stand's capacity times the fullness around it."""
        return self.scatter @ (self.gather @ stock_t)


@lru_cache(maxsize=2)
def kernel(landscape: Landscape, seed_km: float, smooth: bool) -> GaussianKernel | LatticeKernel:
    """Return a kernel, which runs on one landscape share."""
    return (GaussianKernel if smooth else LatticeKernel)(landscape, seed_km)

"""Seed and larvae that settle away from their parents."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from landscapes.compiling import lean
from landscapes.fields import lattice_corners
from landscapes.grid import Floats
from landscapes.landscape import Landscape

_TAIL_SIGMAS = 4
_NODES_PER_SIGMA = 3  # finer cells are spread by way of nodes this close, so the cost has a limit


class Dispersal:
    """A normal kernel, with a standard deviation of ``seed_km`` / √3 along each axis."""

    def __init__(self, landscape: Landscape, seed_km: float) -> None:
        grid, ground, wild = landscape.grid, landscape.ground, landscape.wild
        rows, columns = np.divmod(ground.cell[wild], grid.columns)
        sigma = min(seed_km / math.sqrt(3) / grid.cell_km, 1e9)
        step = max(int(sigma / _NODES_PER_SIGMA), 1)
        self.to_nodes = None
        if step > 1:
            self.to_nodes, rows, columns = lattice_corners(columns, rows, step)
        # Less the variance that the way to the nodes and back adds.
        self.weights = _cell_to_cell(math.sqrt(sigma**2 - (step**2 - 1) / 2) / step)
        # Cells lie in the grid's order. Unsigned indices spare Numba a test for negative ones.
        self.columns, self.width = columns.astype(np.uint64), int(columns.max())
        self.row_starts = np.searchsorted(rows, np.arange(rows[-1] + 2)).astype(np.uint64)
        self.scale = ground.capacity_t[wild] / self._spread(ground.capacity_t[wild])

    def nearby_t(self, stock_t: Floats) -> Floats:
        """Return each wild stand's capacity times the fullness around it.

        Where all stands are equally full, that is their own stock.
        """
        return self.scale * self._spread(stock_t)

    def _spread(self, values: Floats) -> Floats:
        known = np.array(values) if self.to_nodes is None else values @ self.to_nodes
        blurred, padded = np.empty(known.size), np.empty(self.width + self.weights.size)
        _blur(known, self.columns, self.row_starts, self.weights, padded, blurred)
        return blurred if self.to_nodes is None else self.to_nodes @ blurred


@lru_cache(maxsize=2)
def dispersal(landscape: Landscape, seed_km: float) -> Dispersal:
    """Return a kernel, which runs on one landscape share."""
    return Dispersal(landscape, seed_km)


def _cell_to_cell(sigma: float) -> Floats:
    """Return the chance of each step in cells, from anywhere in one to anywhere in the other.

    Sampling the kernel at the cells' centres would let no seed leave a cell much wider than it.
    """
    reach = math.ceil(_TAIL_SIGMAS * sigma)
    z = np.abs(np.arange(-reach - 1, reach + 2)) / sigma
    beyond = sigma * (np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) - z * special.ndtr(-z))
    weights = np.diff(beyond, 2)
    weights[reach] += 1
    return weights


@lean
def _blur(
    values: Floats, columns: Any, row_starts: Any, weights: Floats, padded: Floats, blurred: Floats
) -> None:
    """Spread the values of some cells down the columns into ``padded``, and then along its row.

    The sums are direct: the rounding noise of an FFT would seed ground that no seed reaches.
    """
    reach, rows = weights.size // 2, row_starts.size - 1
    line = padded[reach:]
    for row in range(rows):
        if row_starts[row] == row_starts[row + 1]:
            continue
        padded[:] = 0
        for other in range(max(row - reach, 0), min(row + reach + 1, rows)):
            weight = weights[other - row + reach]
            for cell in range(row_starts[other], row_starts[other + 1]):
                line[columns[cell]] += weight * values[cell]
        for cell in range(row_starts[row], row_starts[row + 1]):
            total = 0.0
            for shift in range(np.uint64(weights.size)):
                total += weights[shift] * padded[columns[cell] + shift]
            blurred[cell] = total

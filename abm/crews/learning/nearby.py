"""Means over the ground around each stand."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from landscapes.grid import Flags, Floats
from landscapes.landscape import Landscape


class Nearby:
    """Gaussian blurs at several distances. Their cost does not grow with the distance."""

    def __init__(self, landscape: Landscape, scales_km: Sequence[float]) -> None:
        self.landscape, grid = landscape, landscape.grid
        widths = np.divide(scales_km, grid.cell_km)
        margins = (min(int(5 * widths.max()) + 1, side) for side in grid.shape)
        self._shape = [
            fft.next_fast_len(s + m, True) for s, m in zip(grid.shape, margins, strict=True)
        ]
        down, across = (fft.fftfreq(side, 1 / side) for side in self._shape)
        self._kernels = [
            (fft.fft(_bell(down / width)).real[:, None], fft.rfft(_bell(across / width)).real)
            for width in widths
        ]
        self._row, self._column = np.divmod(landscape.ground.cell, grid.columns)
        self._area_ha = self.sums(landscape.ground.area_ha)

    def sums(self, by_stand: Floats) -> Floats:
        """Return a figure that is nowhere negative, summed around each stand: a row a distance."""
        waves = fft.rfft2(self.landscape.to_map(by_stand), self._shape)
        maps = (fft.irfft2(waves * down * across, self._shape) for down, across in self._kernels)
        return np.maximum([blurred[self._row, self._column] for blurred in maps], 0.0)

    def per_ha(self, by_stand: Floats) -> Floats:
        """Return that sum for each hectare of the stands around."""
        return self.sums(by_stand) / self._area_ha


def _bell(distance: Floats) -> Floats:
    return np.exp(-(distance**2) / 2)


def km_to(landscape: Landscape, cells: Flags) -> Floats:
    """Return each stand's straight distance to the nearest marked cell, or 0 if none is marked."""
    if not cells.any():
        return np.zeros(len(landscape.ground))
    away = ndimage.distance_transform_edt(~cells)
    return away.flat[landscape.ground.cell] * landscape.grid.cell_km

"""Where camps can stand, and which stands each can walk to."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from landscapes.errors import InputError
from landscapes.grid import Floats, Ints
from landscapes.landscape import Ground

MAX_PAIRS = 100_000_000


@dataclass(frozen=True, eq=False)
class Sites:
    """Camp sites, one at the centre of the shrub in each square of a lattice.

    The squares are measured in km and small enough that a stand is in reach of its own square's
    site, its ``home``. Site c reaches ``stand[first[c]:first[c + 1]]``, at ``walk_km``.
    """

    x_km: Floats
    y_km: Floats
    home: Ints
    first: Ints
    stand: Ints
    walk_km: Floats

    def total(self, values: Floats) -> Floats:
        """Return the sum of a value over the stands whose home each site is."""
        return np.bincount(self.home, values, self.x_km.size).astype(float, copy=False)


@lru_cache(maxsize=2)
def lay_sites(ground: Ground, reach_km: float) -> Sites:
    """Return the sites for a walking reach. An infinite reach needs one site and no walk."""
    count = len(ground)
    if math.isinf(reach_km):
        x_km, y_km = np.mean([[ground.x_km], [ground.y_km]], axis=2)
        home, first = np.zeros(count, np.intp), np.array([0, count])
        return Sites(x_km, y_km, home, first, np.arange(count), np.zeros(count))
    points = np.column_stack([ground.x_km, ground.y_km])
    column, row = np.floor((points - points.min(axis=0).round(-1)) / (reach_km / math.sqrt(2))).T
    _, home = np.unique(row * (np.ptp(column) + 1) + column, return_inverse=True)
    area_ha = np.bincount(home, ground.area_ha)
    x_km, y_km = (np.bincount(home, ground.area_ha * axis) / area_ha for axis in points.T)
    if 9 * count > MAX_PAIRS:  # a stand is in reach of six to nine sites
        raise InputError(
            f"landscape.cell_km gives {count:,} stands, and the limit is {MAX_PAIRS // 9:,}. "
            "Use larger cells."
        )
    pairs = KDTree(np.column_stack([x_km, y_km])).sparse_distance_matrix(
        KDTree(points), reach_km * (1 + 1e-9), output_type="ndarray"
    )
    pairs = pairs[np.argsort(pairs["i"] * count + pairs["j"])]
    first = np.searchsorted(pairs["i"], np.arange(x_km.size + 1))
    return Sites(x_km, y_km, home, first, pairs["j"].copy(), pairs["v"].copy())

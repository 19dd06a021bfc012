"""Where camps can stand, and which stands each can walk to."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from landscapes.grid import Floats, Ints
from landscapes.landscape import Ground

_STANDS_PER_BATCH = 200_000  # searched at once, which bounds the memory of the search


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
    camps, stands = np.column_stack([x_km, y_km]), KDTree(points, balanced_tree=False)
    batches = np.array_split(camps, min(len(camps), 1 + count // _STANDS_PER_BATCH))
    found = zip(*(_within(batch, stands, reach_km) for batch in batches), strict=True)
    counts, stand, walk_km = map(np.concatenate, found)
    return Sites(x_km, y_km, home, np.append(0, np.cumsum(counts)), stand, walk_km)


def _within(camps: Floats, stands: KDTree, reach_km: float) -> tuple[Ints, Ints, Floats]:
    """Return how many stands each camp reaches, and then which and how far, camp by camp."""
    pairs = KDTree(camps).sparse_distance_matrix(
        stands, reach_km * (1 + 1e-9), output_type="ndarray"
    )
    order = np.argsort(pairs["i"] * stands.n + pairs["j"])
    return np.bincount(pairs["i"], minlength=len(camps)), pairs["j"][order], pairs["v"][order]

"""A growth rate that differs from place to place."""

import math
import warnings
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from landscapes.errors import InputError
from landscapes.grid import Floats
from landscapes.landscape import Landscape
from landscapes.parameters import parameter
from landscapes.places import MapFile

FASTEST_A = 5
_KEY = "stock.growth_map"
_MOST_UNMAPPED = 0.05  # of capacity


class GrowthMap(MapFile):
    """A raster, or polygons with a field, of how fast each stand grows."""

    holds: Literal["a", "r", "relative"] = parameter(
        ...,
        "What its values are: growth factors or growth rates, which replace stock.a, or figures "
        "in proportion to r, such as rainfall, which are scaled to a mean of ln(stock.a).",
    )

    def rates(self, landscape: Landscape, mean_rate: float) -> Floats:
        """Return the r of each wild stand. Only a relative map is scaled to ``mean_rate``."""
        from landscapes.gis import files_of

        stats = [path.stat() for path in files_of(self.source(_KEY))]
        values = _by_stand(self, landscape, tuple((s.st_mtime_ns, s.st_size) for s in stats))
        least = 1 if self.holds == "a" else 0
        found = f"{self.file}: on the stands {_KEY} runs from {values.min():g} to {values.max():g}"
        advice = f"Check {_KEY}.holds and {_KEY}.nodata."
        if values.min() < least - 1e-9:
            raise InputError(f"{found}, but '{self.holds}' is {least} or more. {advice}")
        values = np.maximum(values, least)
        if self.holds == "relative":
            mean = np.average(values, weights=landscape.ground.capacity_t[landscape.wild])
            if not mean:
                raise InputError(f"{found}, so it cannot be scaled to stock.a. {advice}")
            values = values * (mean_rate / mean)
        rates = np.log(values) if self.holds == "a" else values
        if rates.max() > math.log(FASTEST_A) + 1e-9:
            raise InputError(
                f"{found}, which gives an r of up to {rates.max():.3g}. The limit is "
                f"{math.log(FASTEST_A):.3g}, where a = {FASTEST_A}. {advice}"
            )
        return rates


@lru_cache(maxsize=2)
def _by_stand(growth_map: GrowthMap, landscape: Landscape, _stamps: object) -> Floats:
    """Return the map's value on each wild stand. A few without one take their neighbour's."""
    from landscapes.gis import read_means

    ground, wild = landscape.ground, landscape.wild
    values = read_means(growth_map.source(_KEY), landscape.grid).flat[ground.cell[wild]]
    missing = np.isnan(values)
    if missing.any():
        share = ground.capacity_t[wild][missing].sum() / landscape.capacity_t
        cause = (
            f"{growth_map.file}: {_KEY} has no value on {missing.sum():,} of the stands, with "
            f"{share:.1%} of the carrying capacity."
        )
        if share > _MOST_UNMAPPED:
            raise InputError(f"{cause} Extend the map, and check that it shows the same place.")
        warnings.warn(f"{cause} Each takes the value of the nearest stand.", stacklevel=1)
        places = np.column_stack([ground.x_km[wild], ground.y_km[wild]])
        values[missing] = values[~missing][KDTree(places[~missing]).query(places[missing])[1]]
    return values

"""Patchy stands drawn from seeded random fields."""

import math
from typing import Self

import geopandas as gpd
import numpy as np
import shapely
from pydantic import model_validator

from landscapes.fields import lognormal, random_field, ranks
from landscapes.grid import Floats, Grid, Ints
from landscapes.kinds.base import Generated, Size, check_size
from landscapes.landscape import Ground, Landscape
from landscapes.parameters import parameter, refuse
from landscapes.terrain import Terrain

# The highest 6% of a field blurred by s km lies in patches that average 2.25 s km across.
_ACROSS_PER_SCALE = 2.25


class Patchy(Generated):
    """Stands in patches, inside a circle around the market."""

    radius_km: float = parameter(130.0, "The region's radius.", "km", "sourced", gt=0, le=5000)
    cover: float = parameter(
        0.06, "The share of the region that stands cover.", "", "sourced", gt=0, le=1
    )
    patch_km: float = parameter(5.0, "The width of a typical patch.", "km", "assumed", gt=0, le=1e3)
    density_cv: float = parameter(
        0.5, "The spread of density among stands, as SD over mean.", "", "assumed", ge=0, le=3
    )
    rough_km: float = parameter(
        5.0, "The width of a typical tract of rough ground.", "km", "assumed", gt=0, le=1e3
    )

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        check_size(2 * self.radius_km, self.cell_km)
        if self.cell_km > self.radius_km:
            raise refuse("a cell must be smaller than the region.", "cell_km", "radius_km")
        return self

    @property
    def _half(self) -> int:
        return math.ceil(self.radius_km / self.cell_km - 1e-9)

    def size(self) -> Size:
        stands = self.cover * math.pi * (self.radius_km / self.cell_km) ** 2
        return Size((2 * self._half) ** 2, int(stands))

    def draw(self, crs: str | None, terrain: Terrain | None, plant: str) -> Landscape:
        """Return the circle and its stands."""
        half, cell_m = self._half, self.cell_km * 1000
        grid = Grid(-half * cell_m, half * cell_m, cell_m, 2 * half, 2 * half, crs)
        outline = gpd.GeoSeries([shapely.Point(0, 0)], crs=crs).buffer(1000 * self.radius_km, 64)
        region = np.hypot(grid.x_m, grid.y_m[:, None]) <= 1000 * self.radius_km
        where, density, rough = np.random.default_rng(self.seed).spawn(3)

        def field(rng: np.random.Generator, across_km: float, cells: Ints) -> Floats:
            return random_field(rng, grid, self.radius_km, across_km / _ACROSS_PER_SCALE).flat[
                cells
            ]

        cells = np.flatnonzero(region)
        score = field(where, self.patch_km, cells) + self.habitat(grid, cells)
        stands = cells[score >= np.quantile(score, 1 - self.cover)]
        weights = lognormal(field(density, self.patch_km, stands), self.density_cv)
        roughness = ranks(field(rough, self.rough_km, stands) + self.hills(grid, stands))
        capacity_t = self.capacity_t * weights / weights.sum()
        return Landscape(
            grid,
            region,
            Ground.on(grid, stands, grid.cell_ha, capacity_t, roughness),
            terrain or Terrain(grid),
            plants={plant: (0.0, 0.0)},
            synthetic=True,
            outline=outline,
        )

    def habitat(self, grid: Grid, cells: Ints) -> Floats | float:
        """Return how far the terrain favours shrub, in standard deviations of the random field."""
        return 0.0

    def hills(self, grid: Grid, cells: Ints) -> Floats | float:
        """Return how far the terrain makes for rough ground, on the same scale."""
        return 0.0


class Synthetic(Patchy):
    """Seeded patches on a level circle, with the market at its centre."""

    name = "synthetic"

    def lay_out(self) -> Landscape:
        return self.draw(crs=None, terrain=None, plant="Plant")

"""Identical stands: the landscape on which agents should agree with the aggregate theory."""

import math
from typing import Self

import numpy as np
from pydantic import model_validator

from landscapes.grid import Grid
from landscapes.kinds.base import Generated, Size, check_size
from landscapes.landscape import Ground, Landscape
from landscapes.parameters import parameter
from landscapes.terrain import Terrain


class Uniform(Generated):
    """A level square of identical stands, with the market at its centre."""

    name = "uniform"

    density_t_per_ha: float = parameter(
        2.0,
        "Carrying capacity per hectare, which sets the square's size.",
        "t/ha",
        "sourced",
        ge=1e-3,
        le=1e4,
    )

    @property
    def side_km(self) -> float:
        """The side of the square."""
        return math.sqrt(self.capacity_t / self.density_t_per_ha / 100)

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        check_size(self.side_km, self.cell_km)
        return self

    @property
    def _across(self) -> int:
        return math.ceil(self.side_km / self.cell_km - 1e-9)

    def size(self) -> Size:
        return Size(self._across**2, self._across**2)

    def lay_out(self) -> Landscape:
        across = self._across
        half_m = across * self.cell_km * 500
        grid = Grid(-half_m, half_m, self.cell_km * 1000, across, across)
        capacity_t = self.capacity_t / across**2
        area_ha = capacity_t / self.density_t_per_ha
        return Landscape(
            grid,
            np.ones(grid.shape, bool),
            Ground.on(grid, np.arange(across**2), area_ha, capacity_t, roughness=0),
            Terrain(grid),
            plants={"Plant": (0.0, 0.0)},
            synthetic=True,
        )

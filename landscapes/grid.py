"""The raster that a landscape lies on."""

from dataclasses import dataclass

import numpy as np
from affine import Affine
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]

MAX_CELLS = 50_000_000


@dataclass(frozen=True)
class Grid:
    """Square cells in metres, north up: row 0 is the northernmost and column 0 the westernmost.

    ``crs`` is the WKT of an equal-area projection, or None for a plane that is nowhere on Earth.
    """

    west_m: float
    north_m: float
    cell_m: float
    rows: int
    columns: int
    crs: str | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return self.rows, self.columns

    @property
    def cell_km(self) -> float:
        """The side of a grid cell. A cell that holds shrub is a stand."""
        return self.cell_m / 1000

    @property
    def cell_ha(self) -> float:
        """The area of a cell."""
        return self.cell_m**2 / 10_000

    @property
    def transform(self) -> Affine:
        """From (column, row) at a cell's north-west corner to (x, y)."""
        return Affine(self.cell_m, 0, self.west_m, 0, -self.cell_m, self.north_m)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north edges, in metres."""
        return (
            self.west_m,
            self.north_m - self.rows * self.cell_m,
            self.west_m + self.columns * self.cell_m,
            self.north_m,
        )

    @property
    def x_m(self) -> Floats:
        """The centre of each column."""
        return self.west_m + (np.arange(self.columns) + 0.5) * self.cell_m

    @property
    def y_m(self) -> Floats:
        """The centre of each row."""
        return self.north_m - (np.arange(self.rows) + 0.5) * self.cell_m

    def centres_km(self, cells: Ints) -> tuple[Floats, Floats]:
        """Return x and y at the centres of cells, which are counted along the rows."""
        rows, columns = np.divmod(cells, self.columns)
        return self.x_m[columns] / 1000, self.y_m[rows] / 1000

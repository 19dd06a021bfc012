"""One band of a raster, whatever file it came from."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from affine import Affine
from numpy.typing import NDArray
from pyproj import CRS

from landscapes.gis.projection import Bounds, settle_crs
from landscapes.gis.source import Source
from landscapes.gis.values import without_nodata
from landscapes.grid import Flags, Floats

MAX_PIXELS = 100_000_000
# A compressed block is unpacked whole, however little of it is wanted.
MAX_BLOCK_BYTES = 1_000_000_000
_COARSEST_DEGREES = 2.5


@dataclass
class Raster:
    """A band whose values have not been read yet.

    Attributes:
        transform: From (column, row) at a pixel's corner to the map's coordinates.
        stored: Gives the values in some rows and columns as stored, and which are missing.
        fills: The values that the file declares to mean no data.
        is_classed: Whether the file shows its values to be the codes of classes.
        is_ours: Whether guayule wrote it, so that having no CRS means a plane in metres.
    """

    source: Source
    shape: tuple[int, int]
    transform: Affine
    stated_crs: str | None
    stored: Callable[[slice, slice], tuple[NDArray, Flags]]
    fills: list[float]
    unit: str | None = None
    scale: float = 1.0
    offset: float = 0.0
    is_ours: bool = False
    is_classed: bool = False

    def __post_init__(self) -> None:
        if not np.isfinite(self.transform[:6]).all() or self.transform.is_degenerate:
            raise self.source.error("its pixels have no size or no place.")
        fine = max(self.pixel_size) <= _COARSEST_DEGREES and not self.is_ours
        self.crs: CRS | None = settle_crs(self.source, self.stated_crs, self.bounds, fine=fine)

    @property
    def pixel_size(self) -> tuple[float, float]:
        """A pixel's height and width, in the map's units."""
        a, b, _, d, e, _ = self.transform[:6]
        return float(np.hypot(b, e)), float(np.hypot(a, d))

    @property
    def bounds(self) -> Bounds:
        """West, south, east and north, in the map's units."""
        x, y = self.lattice(2)
        return x.min(), y.min(), x.max(), y.max()

    def locate(self, rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
        """Return the map's x and y where each of these rows meets each of these columns."""
        a, b, c, d, e, f = self.transform[:6]
        return a * columns + b * rows[:, None] + c, d * columns + e * rows[:, None] + f

    def lattice(self, points: int) -> tuple[Floats, Floats]:
        """Return x and y for a square of points that spans the raster from edge to edge."""
        return self.locate(*(np.linspace(0, size, points) for size in self.shape))

    def place(self, index: int) -> str:
        """Say where a flat index lies."""
        row, column = divmod(index, self.shape[1])
        return f"row {row + 1}, column {column + 1}"

    def read(self, rows: slice | None = None, columns: slice | None = None) -> Floats:
        """Return the values, scaled, with NaN where there is no data."""
        rows, columns = rows or slice(0, self.shape[0]), columns or slice(0, self.shape[1])
        width = columns.stop - columns.start
        check_pixels(self.source, rows.stop - rows.start, width)
        stored, missing = self.stored(rows, columns)
        if stored.dtype.kind not in "iuf":
            raise self.source.error(f"it holds {stored.dtype} values, not real numbers.")

        def place(index: int) -> str:
            row, column = divmod(index, width)
            return self.place((rows.start + row) * self.shape[1] + columns.start + column)

        values = without_nodata(self.source, stored, missing, self.fills, place)
        if (self.scale, self.offset) != (1, 0):
            self.source.reading.used["scaling"] = f"value x {self.scale:g} + {self.offset:g}"
        values *= self.scale
        if self.offset:
            values += self.offset
            # Packing often keeps scale and offset in single precision, which blurs a true zero.
            values[np.abs(values) < 2e-7 * abs(self.offset)] = 0
        return values


def check_pixels(source: Source, rows: int, columns: int) -> None:
    """Refuse more pixels than can be held."""
    if rows * columns > MAX_PIXELS:
        raise source.error(
            f"{rows:,} x {columns:,} pixels are past the limit of {MAX_PIXELS:,}. "
            "Clip the map to the region, or save it with larger pixels."
        )


def choose_band(source: Source, count: int, detail: str = "") -> int:
    """Return the band to read, counted from 1."""
    band = 1 if source.band is None and count == 1 else source.band
    if band is not None and 1 <= band <= count:
        source.reading.used["band"] = f"{band} of {count}"
        return band
    cause = "" if source.band is None else f"there is no band {source.band}: "
    raise source.error(
        f"{cause}it has {count} band{'s' * (count != 1)}{detail}. "
        f"Choose one with {source.option('band')}, counting from 1."
    )

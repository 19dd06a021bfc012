"""``stock.nc``: the stock of every cell in every year, by the CF conventions."""

import zlib
from importlib.metadata import version
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np
from pyproj import CRS

from landscapes.errors import InputError
from landscapes.grid import Floats, Grid
from landscapes.landscape import Landscape
from scenarios.schema.scenario import Scenario

MAX_CELL_YEARS = 2_000_000_000  # 16 GB to whoever reads it whole
STOCK_ATTRIBUTES = {"long_name": "harvestable shrub in the cell at the year's end", "units": "t"}
_CHUNK_SIDE = 64


def check_size(grid: Grid, years: int) -> None:
    """Refuse a run whose maps would be too large to store."""
    cells = grid.rows * grid.columns
    if cells * years > MAX_CELL_YEARS:
        raise InputError(
            f"stock.nc would hold {cells:,} cells for {years:,} years, past the limit of "
            f"{MAX_CELL_YEARS:,} cell-years. Raise landscape.cell_km or lower end_year."
        )


def coordinates(grid: Grid, years: range | None = None) -> dict[str, tuple[Any, Any, Any]]:
    """Return a map's coordinate variables, each as its dimensions, values and attributes."""
    variables: dict[str, tuple[Any, Any, Any]] = {}
    if years is not None:
        variables["year"] = (("year",), np.array(years, np.int32), {"long_name": "year"})
    for name, centres_m in (("y", grid.y_m), ("x", grid.x_m)):
        meaning = {"standard_name": f"projection_{name}_coordinate", "axis": name.upper()}
        variables[name] = ((name,), centres_m, meaning | {"units": "m"})
    if grid.crs:
        mapping = CRS(grid.crs).to_cf()
        # GDAL reads these two, and needs the second for a map one cell wide.
        mapping["spatial_ref"] = mapping["crs_wkt"]
        mapping["GeoTransform"] = " ".join(str(float(term)) for term in grid.transform.to_gdal())
        variables["crs"] = ((), np.int32(0), mapping)
    return variables


def write_stock(scenario: Scenario, landscape: Landscape, by_year_t: Floats, path: Path) -> None:
    """Write the stock a year at a time. Chunks without a stand are left out and read as 0."""
    grid, years = landscape.grid, scenario.years
    height, width = (min(size, _CHUNK_SIDE) for size in grid.shape)
    with h5netcdf.File(path, "w") as file:
        file.dimensions = {"year": len(years), "y": grid.rows, "x": grid.columns}
        _describe(file, _file_attributes(scenario, landscape))
        for name, (dimensions, values, attributes) in coordinates(grid, years).items():
            _describe(file.create_variable(name, dimensions, data=values), attributes)
        stock = file.create_variable(
            "stock_t", ("year", "y", "x"), "<f8", chunks=(1, height, width), compression="gzip"
        )
        _describe(stock, STOCK_ATTRIBUTES | ({"grid_mapping": "crs"} if grid.crs else {}))

    row, column = np.divmod(landscape.ground.cell, grid.columns)
    corner = (row - row % height) * grid.columns + column - column % width
    corners, chunk = np.unique(corner, return_inverse=True)
    offsets = [divmod(cell, grid.columns) for cell in corners.tolist()]
    place = (chunk * height + row % height) * width + column % width
    with h5py.File(path, "r+") as file:
        dataset = file["stock_t"].id
        for index, stock_t in enumerate(by_year_t):
            chunks = np.bincount(place, stock_t, len(offsets) * height * width).astype("<f8")
            for offset, values in zip(offsets, chunks.reshape(len(offsets), -1), strict=True):
                # Only the runs of zeros can be packed, and looking for nothing else is fastest.
                packer = zlib.compressobj(strategy=zlib.Z_RLE)
                packed = packer.compress(values.data) + packer.flush()
                dataset.write_direct_chunk((index, *offset), packed)


def _file_attributes(scenario: Scenario, landscape: Landscape) -> dict[str, str]:
    attributes = {
        "Conventions": "CF-1.8",
        "title": scenario.title.replace("\0", " "),
        "source": f"guayule {version('guayule')}",
        "comment": "The stands are synthetic." if landscape.synthetic else "",
        "references": landscape.credits,
    }
    return {name: text for name, text in attributes.items() if text}


def _describe(holder: Any, attributes: dict[str, Any]) -> None:
    for name, value in attributes.items():
        # Older readers know only text of fixed length, which is what bytes become.
        plain = isinstance(value, str) and value and value.isascii()
        holder.attrs[name] = np.bytes_(value) if plain else value

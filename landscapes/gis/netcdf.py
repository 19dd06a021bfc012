"""NetCDF variables on a regular grid, by the CF conventions."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import h5py
import numpy as np
import xarray as xr
from affine import Affine
from numpy.typing import NDArray
from pyproj import CRS
from pyproj.exceptions import CRSError

from landscapes.errors import InputError
from landscapes.gis.files import MapFile
from landscapes.gis.projection import unit_m
from landscapes.gis.raster import MAX_BLOCK_BYTES, Raster, choose_band
from landscapes.gis.source import Source
from landscapes.gis.values import is_nodata
from landscapes.grid import Flags

_MAX_AXIS = 10_000_000
_AXES = {
    "x": r"x|r?lon|long(itude?)?|easting|projection_x_coordinate|degrees?_?e(ast)?",
    "y": r"y|r?lat|latitude?|northing|projection_y_coordinate|degrees?_?n(orth)?",
}


@contextmanager
def open_netcdf(file: MapFile) -> Iterator[Raster]:
    """Yield the chosen band of the chosen variable."""
    source = file.source
    try:
        is_hdf5 = h5py.is_hdf5(file.path)
        if is_hdf5:
            _check_hdf5(file)
        dataset = xr.open_dataset(
            file.path, engine="h5netcdf" if is_hdf5 else "scipy", decode_cf=False, cache=False
        )
    except InputError:
        raise
    except (OSError, ValueError, TypeError, KeyError, IndexError, RuntimeError) as error:
        raise source.error("it is damaged, cut short or not NetCDF.") from error
    with dataset:
        try:
            raster = _raster(source, dataset)
        except InputError:
            raise
        except (OSError, ValueError, TypeError) as error:
            raise source.error(f"its axes or attributes cannot be read: {error}.") from error
        yield raster


def _check_hdf5(file: MapFile) -> None:
    """Refuse what xarray would follow or unpack as it opens the file."""
    with h5py.File(file.path) as root:
        names: list[bytes] = []
        root.id.links.visit(names.append)
        elsewhere = file.source.error("it points to other sources, so it is refused.")
        if any(root.id.links.get_info(name).type != h5py.h5l.TYPE_HARD for name in names):
            raise elsewhere
        for name in names:
            item = root[name]
            if not isinstance(item, h5py.Dataset):
                continue
            if item.is_virtual or item.external:
                raise elsewhere
            block_bytes = np.prod(item.chunks or 1, dtype=float) * item.dtype.itemsize
            axis_bytes = item.size * max(8, item.dtype.itemsize) if item.ndim == 1 else 0
            if block_bytes > MAX_BLOCK_BYTES or axis_bytes > 8 * _MAX_AXIS:
                raise file.source.error(
                    f"{item.name} is past the limit of {_MAX_AXIS:,} values on an axis, or of "
                    f"{MAX_BLOCK_BYTES / 1e6:,.0f} MB in a chunk."
                )


def _raster(source: Source, dataset: xr.Dataset) -> Raster:
    maps = [str(name) for name, each in dataset.data_vars.items() if len(_axes(each)) == 2]
    option = "layer" if source.field is None else "field"
    variable = dataset[source.choose(option, maps, "variables with x and y coordinates")]
    axes = _axes(variable)
    variable = _band(source, variable.transpose(..., axes["y"], axes["x"]))
    attributes = variable.attrs
    mapping_name = str(attributes.get("grid_mapping", "")).partition(":")[0]
    names = [name for name in (mapping_name, "spatial_ref", "crs") if name in dataset.variables]
    mapping = dataset[names[0]].attrs if names else {}
    x, y = variable[axes["x"]], variable[axes["y"]]
    crs = _stated_crs(mapping, x)
    fills = [value for key in ("_FillValue", "missing_value") for value in _list(attributes, key)]
    scale, offset = float(attributes.get("scale_factor", 1)), float(attributes.get("add_offset", 0))
    if crs is None and source.crs is None and _has_curved_axes(dataset):
        raise source.error(
            "it gives each pixel a latitude, but its x and y have no CRS. "
            f"Name that with {source.option('crs')}, or put it on a regular grid."
        )

    def stored(rows: slice, columns: slice) -> tuple[NDArray, Flags]:
        try:
            values = variable[rows, columns].to_numpy()
            missing = np.zeros(values.shape, dtype=bool)
            for fill in fills:
                missing |= is_nodata(values, float(fill))
            if str(attributes.get("_Unsigned")).lower() == "true":
                values = values.astype(f"u{values.dtype.itemsize}")
            return values, missing | _out_of_range(values, attributes, scale, offset)
        except (OSError, TypeError, ValueError) as error:
            raise source.error(f"{variable.name} is damaged or does not hold numbers.") from error

    return Raster(
        source,
        (y.size, x.size),
        _transform(source, x, y, crs, mapping),
        crs,
        stored,
        declares_nodata=bool(fills),
        unit=str(attributes.get("units", "")) or None,
        scale=scale,
        offset=offset,
    )


def _list(attributes: dict[Any, Any], key: str) -> list[Any]:
    return list(np.ravel(attributes.get(key, [])))


def _out_of_range(
    values: NDArray, attributes: dict[Any, Any], scale: float, offset: float
) -> Flags:
    limits = _list(attributes, "valid_range") or map(attributes.get, ("valid_min", "valid_max"))
    outside = np.zeros(values.shape, dtype=bool)
    for limit, is_beyond in zip(limits, (np.less, np.greater), strict=True):
        if limit is None:
            continue
        limit = np.asarray(limit)
        if limit.dtype.kind == "f" and values.dtype.kind != "f":  # then it is in unpacked units
            outside |= is_beyond(values * scale + offset, limit)
        else:
            unsigned = "_Unsigned" in attributes and limit.itemsize == values.itemsize
            outside |= is_beyond(values, limit.astype(values.dtype) if unsigned else limit)
    return outside


def _has_curved_axes(dataset: xr.Dataset) -> bool:
    return any(
        each.ndim == 2 and re.fullmatch(r"(nav_|x)?lat(itude)?", str(name).lower())
        for name, each in dataset.variables.items()
    )


def _axes(variable: xr.DataArray) -> dict[str, Any]:
    """Return the dimensions that are x and y, known by their names or attributes."""
    axes = {}
    for dimension in variable.dims:
        if dimension in variable.coords and variable[dimension].dtype.kind in "iuf":
            attributes = variable[dimension].attrs
            clues = [dimension, *(attributes.get(k) for k in ("axis", "standard_name", "units"))]
            for axis, pattern in _AXES.items():
                if any(re.fullmatch(pattern, str(clue).lower()) for clue in clues):
                    axes[axis] = dimension
    return axes


def _band(source: Source, variable: xr.DataArray) -> xr.DataArray:
    """Return one layer of the leading dimensions, by its number or else by its label."""
    leading, sizes = variable.dims[:-2], variable.shape[:-2]
    count, detail = int(np.prod(sizes)), ""
    if len(leading) == 1 and leading[0] in variable.coords and count:
        labels = variable[leading[0]].to_numpy().tolist()
        if source.band in labels and not 1 <= (source.band or 0) <= count:
            return variable[labels.index(source.band)]
        detail = f" ({leading[0]} {labels[0]} to {labels[-1]})"
    index = np.unravel_index(choose_band(source, count, detail) - 1, sizes)
    return variable.isel(dict(zip(leading, index, strict=True)))


def _stated_crs(mapping: dict[Any, Any], x: xr.DataArray) -> str | None:
    for key in ("crs_wkt", "spatial_ref"):
        if mapping.get(key):
            return str(mapping[key])
    if "grid_mapping_name" in mapping:
        try:
            return CRS.from_cf(mapping).to_wkt()
        except (CRSError, KeyError, ValueError):
            return "not understood"
    clues = f"{x.name} {x.attrs.get('units')} {x.attrs.get('standard_name')}".lower()
    return "EPSG:4326" if re.search(r"\blon|degrees?_?e", clues) else None


def _transform(
    source: Source, x: xr.DataArray, y: xr.DataArray, crs: str | None, mapping: dict[Any, Any]
) -> Affine:
    (x_first, width), (y_first, height) = _spacing(source, x, crs), _spacing(source, y, crs)
    if width is None and height is None:
        try:
            width = float(str(mapping.get("GeoTransform")).split()[1])
        except (IndexError, ValueError):
            raise source.error("it has one pixel, and does not say how large that is.") from None
    width, height = width or abs(height or 0), height or -abs(width or 0)
    return Affine(width, 0, x_first - width / 2, 0, height, y_first - height / 2)


def _spacing(source: Source, axis: xr.DataArray, crs: str | None) -> tuple[float, float | None]:
    """Return an axis's first centre and its step, in the units of the CRS."""
    stored = axis.to_numpy()
    if not stored.size:
        raise source.error(f"its axis {axis.name} is empty.")
    centres = stored.astype(np.float64) * axis.attrs.get("scale_factor", 1)
    centres += axis.attrs.get("add_offset", 0)
    unit = str(axis.attrs.get("units", ""))
    if re.fullmatch(r"km|kilomet(er|re)s?", unit):
        centres *= 1000 / _crs_unit_m(source.crs or crs)
    elif re.fullmatch(r"m|met(er|re)s?", unit):
        centres /= _crs_unit_m(source.crs or crs)
    elif np.abs(np.diff(centres)).max(initial=0) > 180 and np.abs(centres).max() <= 360:
        is_longitude = re.search(r"\blon|degree", f"{axis.name} {unit}".lower())
        centres = np.unwrap(centres, period=360) if is_longitude else centres
    if centres.size == 1:
        return centres[0], None
    step = (centres[-1] - centres[0]) / (centres.size - 1)
    rounding = 2 * np.spacing(np.abs(stored).max()) if stored.dtype.kind == "f" else 0
    drift = np.abs(centres - np.linspace(centres[0], centres[-1], centres.size)).max()
    if not drift <= 0.01 * abs(step) + rounding:
        raise source.error(f"its axis {axis.name} is unevenly spaced. Put it on a regular grid.")
    return centres[0], step


def _crs_unit_m(crs: str | None) -> float:
    try:
        parsed = CRS(crs)
    except CRSError:
        return 1.0
    return unit_m(parsed) if parsed.is_projected else 1.0

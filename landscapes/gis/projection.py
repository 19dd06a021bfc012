"""Coordinate systems: the one a map is in, and the way from it to the grid's."""

from functools import lru_cache

import numpy as np
import pyproj
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from landscapes.errors import InputError
from landscapes.gis.source import Source
from landscapes.grid import Floats, Grid

Bounds = tuple[float, float, float, float]

# Towards the far side of the Earth, an azimuthal projection turns shapes inside out.
REACH_M = 10_000_000
_EARTH_RADIUS_M = 6_371_000
_PLANE = ("metres", "meters", "none")
_EQUAL_AREA = ("Lambert Azimuthal Equal Area", "Albers Equal Area")
_MOST_STRETCH = 1.02


def settle_crs(source: Source, stated: str | None, bounds: Bounds, *, fine: bool) -> CRS | None:
    """Return a map's CRS, or None for a plane in metres.

    Args:
        source: Its ``crs`` overrules the file.
        stated: The CRS that the file states.
        bounds: West, south, east and north, in the map's own coordinates.
        fine: Whether the map's detail is small enough for its coordinates to be degrees.
    """
    crs = _parse(stated)
    example = source.option("crs", "EPSG:4326")
    if source.crs is not None:
        is_plane = source.crs.strip().lower() in _PLANE
        own, crs = crs, None if is_plane else _parse(source.crs)
        if not is_plane and (crs is None or not _on_earth(crs)):
            raise source.error(f"'{source.crs}' is not a known CRS. Give one such as {example}.")
        if own is not None and _on_earth(own) and not own.equals(crs, ignore_axis_order=True):
            source.warn(f"{source.option('crs')} overrules the file's own CRS, {own.name}.")
    elif stated and (crs is None or not (_on_earth(crs) or _is_plane(crs))):
        raise source.error(f"its CRS is not understood. Name it with {source.option('crs')}.")

    if crs is None or not _on_earth(crs):
        if fine and source.crs is None and _within_degrees(bounds, 1.0):
            raise source.error(
                f"it has no CRS, and its coordinates look like degrees. Name the CRS, as in "
                f"{example}, or give {source.option('crs', 'metres')} if they are metres."
            )
        return None
    if crs.is_geographic and not _within_degrees(bounds, unit_degrees(crs)):
        raise source.error(
            f"its CRS, {crs.name}, is in degrees, but its coordinates are not longitude and "
            f"latitude: {describe_bounds(bounds)}. Name the true CRS with {source.option('crs')}."
        )
    return crs


def _parse(text: str | None) -> CRS | None:
    # Only PROJ parses a CRS: GDAL would fetch one that is given as an address.
    try:
        return CRS.from_user_input(text).to_2d() if text else None
    except (ProjError, ValueError):
        return None


def _on_earth(crs: CRS) -> bool:
    # A GeoPackage with no CRS holds the stand-in "Undefined geographic SRS".
    return (crs.is_geographic or crs.is_projected) and not crs.name.startswith("Undefined")


def _is_plane(crs: CRS) -> bool:
    return crs.name.startswith("Undefined") or (crs.is_engineering and unit_m(crs) == 1)


def _within_degrees(bounds: Bounds, degrees_per_unit: float) -> bool:
    # The margin is for global rasters whose outer pixels are centred on the poles.
    west, south, east, north = (abs(edge) * degrees_per_unit for edge in bounds)
    return max(west, east) <= 363 and max(south, north) <= 91.5


def unit_degrees(crs: CRS) -> float:
    """Return the degrees in a unit of a geographic CRS, which may be the grad."""
    return round(float(np.degrees(crs.axis_info[0].unit_conversion_factor)), 12)


def unit_m(crs: CRS | None) -> float:
    """Return roughly the most ground that one unit of a CRS spans."""
    if crs is None:
        return 1.0
    return crs.axis_info[0].unit_conversion_factor * (_EARTH_RADIUS_M if crs.is_geographic else 1)


def describe_bounds(bounds: Bounds) -> str:
    """Put bounds into words."""
    west, south, east, north = bounds
    return f"x {west:.8g} to {east:.8g}, y {south:.8g} to {north:.8g}"


def describe_crs(crs: CRS | None) -> str:
    """Name a CRS, with its code if it has one."""
    if crs is None:
        return "none (a plane in metres)"
    known = crs.to_json_dict().get("id")
    return f"{crs.name} ({known['authority']}:{known['code']})" if known else crs.name


def local_crs(source: Source, crs: CRS, x: Floats, y: Floats) -> str:
    """Return the WKT of an equal-area projection that suits these points of a map."""
    longitude, latitude = np.radians(_transformer(source, crs, CRS(4326)).transform(x, y))
    if not np.isfinite([longitude, latitude]).all():
        raise source.error(
            f"part of it lies off the Earth in its CRS, {crs.name}. Clip it to the region, or "
            f"name the true CRS with {source.option('crs')}."
        )
    # The middle in three dimensions is right across the antimeridian and around a pole too.
    ring = np.cos(latitude)
    points = np.array([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
    a, b, c = (points.min(axis=1) + points.max(axis=1)) / 2
    centre = np.degrees([np.arctan2(b, a), np.arctan2(c, np.hypot(a, b))]).round(3) + 0.0
    if _suits_a_grid(crs, *centre):
        return crs.srs if crs.srs.startswith(("PROJCS", "PROJCRS")) else crs.to_wkt()
    local = CRS(proj="laea", lon_0=centre[0], lat_0=centre[1], datum="WGS84", units="m")
    name = f"Lambert equal-area at latitude {centre[1]:g}, longitude {centre[0]:g}"
    return CRS.from_json_dict({**local.to_json_dict(), "name": name}).to_wkt()


def _suits_a_grid(crs: CRS, longitude: float, latitude: float) -> bool:
    method = crs.coordinate_operation.method_name if crs.coordinate_operation else None
    # Areas on a sphere are up to 0.9% from the true ones.
    if method not in _EQUAL_AREA or not (crs.ellipsoid and crs.ellipsoid.inverse_flattening):
        return False
    stretch = pyproj.Proj(crs).get_factors(longitude, latitude).tissot_semimajor
    return unit_m(crs) == 1 and stretch < _MOST_STRETCH


def _transformer(source: Source, start: CRS, end: CRS) -> Transformer:
    # A CRS can name a datum grid by its address, and fetched grids would differ between machines.
    pyproj.network.set_network_enabled(False)
    try:
        return _cached_transformer(start, end)
    except ProjError as error:
        raise source.error(
            f"its CRS, {start.name}, cannot be converted. Name another with {source.option('crs')}."
        ) from error


@lru_cache(maxsize=16)
def _cached_transformer(start: CRS, end: CRS) -> Transformer:
    return Transformer.from_crs(start, end, always_xy=True)


class Projection:
    """The way between a map's coordinates and a grid's."""

    def __init__(self, source: Source, crs: CRS | None, grid_crs: str | None) -> None:
        if crs is None and grid_crs is not None:
            raise source.error(
                f"it has no CRS, so it cannot be placed on the landscape, which has one. "
                f"Name it with {source.option('crs')}."
            )
        if crs is not None and grid_crs is None:
            raise source.error(
                f"it is in {crs.name}, but the landscape has no CRS. Give the landscape's map a "
                f"crs, or give {source.option('crs', 'metres')} if both share one plane in metres."
            )
        self._crs = crs
        self._transformer = None
        if crs is not None and grid_crs is not None and not crs.equals(CRS(grid_crs)):
            self._transformer = _transformer(source, crs, CRS(grid_crs))
            self._origin = _false_origin(CRS(grid_crs))

    @property
    def bends(self) -> bool:
        """Whether a straight line on the map may be a curve on the grid."""
        return self._transformer is not None

    def to_grid(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return the grid's metres for points of the map; NaN for those out of reach."""
        if self._transformer is None:
            return x, y
        if self._crs is not None and self._crs.is_geographic:
            pole = 90 / unit_degrees(self._crs)
            y = np.clip(y, -pole, pole)
        x, y = self._transformer.transform(x, y)
        near = np.hypot(x - self._origin[0], y - self._origin[1]) < REACH_M
        return np.where(near, x, np.nan), np.where(near, y, np.nan)

    def to_map(self, x_m: Floats, y_m: Floats) -> tuple[Floats, Floats]:
        """Return the map's coordinates for points of the grid; NaN where it has none."""
        if self._transformer is None:
            return x_m, y_m
        x, y = self._transformer.transform(x_m, y_m, direction="INVERSE")
        known = np.isfinite(x) & np.isfinite(y)
        return np.where(known, x, np.nan), np.where(known, y, np.nan)


def _false_origin(crs: CRS) -> tuple[float, float]:
    parameters = crs.coordinate_operation.params if crs.coordinate_operation else []
    east, north = (
        sum(float(each.value) for each in parameters if axis in each.name.lower())
        for axis in ("easting", "northing")
    )
    return east, north


def no_overlap(source: Source, crs: CRS | None, bounds: Bounds, grid: Grid) -> InputError:
    """Return the error for a map that lies wholly off the grid, with where each of them lies."""
    west, south, east, north = grid.bounds
    corners = np.array([[west, west, east, east], [south, north, south, north]])
    x, y = Projection(source, crs, grid.crs).to_map(*corners)
    return source.error(
        f"it does not overlap the landscape. It spans {describe_bounds(bounds)}, and in the same "
        f"CRS, {describe_crs(crs)}, the landscape spans "
        f"{describe_bounds((x.min(), y.min(), x.max(), y.max()))}. If that CRS is wrong, name "
        f"the true one with {source.option('crs')}."
    )


def out_of_reach(source: Source) -> InputError:
    """Return the error for a map that one local projection cannot hold."""
    return source.error(
        f"it reaches more than {REACH_M / 1000:,.0f} km from the middle of the landscape. Clip it "
        f"to the region, or name its true CRS with {source.option('crs')}."
    )

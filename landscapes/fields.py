"""Smooth fields over the ground, defined in kilometres so that cell size does not change them."""

from typing import Any

import numpy as np
from scipy import ndimage, sparse, special
from scipy.interpolate import RectBivariateSpline

from landscapes.errors import InputError
from landscapes.grid import MAX_CELLS, Floats, Grid, Ints


def random_field(rng: np.random.Generator, grid: Grid, radius_km: float, scale_km: float) -> Floats:
    """Return a standard normal field on a grid that is centred on the origin.

    It is white noise blurred by a Gaussian whose standard deviation is ``scale_km``.
    """
    nodes_per_scale, margin = 1.5, 8
    step_km = scale_km / nodes_per_scale
    half = int(radius_km / step_km) + margin
    if (2 * half) ** 2 > MAX_CELLS:
        raise InputError(
            "landscape.patch_km or landscape.rough_km is too small for landscape.radius_km. "
            "Raise them, or make the region smaller."
        )
    nodes_m = np.arange(-half, half + 1) * step_km * 1000
    noise = rng.standard_normal((nodes_m.size, nodes_m.size))
    blurred = ndimage.gaussian_filter(noise, nodes_per_scale, mode="wrap")
    spline = RectBivariateSpline(nodes_m, nodes_m, blurred / blurred.std())
    return spline(grid.y_m[::-1], grid.x_m)[::-1]


def sample(values: Floats, grid: Grid, x_km: Floats, y_km: Floats) -> Floats:
    """Return a raster's values at points, interpolated between the centres of its cells."""
    rows = (grid.north_m - 1000 * y_km) / grid.cell_m - 0.5
    columns = (1000 * x_km - grid.west_m) / grid.cell_m - 0.5
    return ndimage.map_coordinates(values, [rows, columns], order=1, mode="nearest")


def ranks(values: Floats) -> Floats:
    """Return each value's place among them all, spread evenly between 0 and 1."""
    places = np.empty(values.size)
    places[np.argsort(values, kind="stable")] = np.arange(values.size)
    return (places + 0.5) / values.size


def lognormal(values: Floats, cv: float) -> Floats:
    """Return log-normal factors with a coefficient of variation, in the order of ``values``."""
    return np.exp(np.sqrt(np.log1p(cv**2)) * special.ndtri(ranks(values)))


def corner_weights(x_km: Floats, y_km: Floats, spacing_km: float) -> sparse.csr_array:
    """Return the weights (points by nodes) that interpolate points from a square lattice."""
    return lattice_corners(x_km, y_km, spacing_km)[0]


def lattice_corners(x: Any, y: Any, spacing: float) -> tuple[sparse.csr_array, Ints, Ints]:
    """Return those weights, with the row and the column of each node."""
    across, up = (x - x.min()) / spacing, (y - y.min()) / spacing
    column, row = across.astype(np.int64), up.astype(np.int64)
    east, north = across - column, up - row
    width = column.max() + 2
    corners = (row * width + column)[:, None] + [0, 1, width, width + 1]
    weights = np.column_stack(
        [(1 - east) * (1 - north), east * (1 - north), (1 - east) * north, east * north]
    )
    places, nodes = np.unique(corners.ravel(), return_inverse=True)
    matrix = sparse.csr_array((weights.ravel(), nodes, np.arange(0, nodes.size + 1, 4)))
    return matrix, places // width, places % width

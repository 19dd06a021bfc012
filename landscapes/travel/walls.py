"""The edges of barriers, filed by the squares of a lattice for quick lines of sight."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from landscapes.compiling import compiled, inner
from landscapes.grid import Flags, Floats, Grid, Ints


class Walls(NamedTuple):
    """Straight pieces of edge. A square lies between four nodes of the lattice.

    Attributes:
        west_km: The place of the first node.
        north_km: The same, north.
        step_km: The side of a square.
        clear_km: For each square, a distance within which it has no wall, or -1 if it holds one.
        first: Where each square's pieces start.
        pieces: The ends of each piece, as x, y, x, y in km.
    """

    west_km: float
    north_km: float
    step_km: float
    clear_km: Floats
    first: Ints
    pieces: Floats


def file_walls(pieces: Floats, lattice: Grid) -> Walls:
    """Return the walls made of some pieces, none of them longer than the lattice's step."""
    west_km, north_km, step_km = lattice.x_m[0] / 1000, lattice.y_m[0] / 1000, lattice.cell_km
    shape = lattice.rows - 1, lattice.columns - 1
    # The slack files a piece that only touches a square under that square too.
    spans = [
        np.floor(np.sort(ends / step_km, axis=1) + np.array([-1e-9, 1e-9])).astype(np.intp)
        for ends in (north_km - pieces[:, 1::2], pieces[:, ::2] - west_km)
    ]
    piece, down, across = np.indices((len(pieces), 3, 3)).reshape(3, -1)
    row, column = spans[0][piece, 0] + down, spans[1][piece, 0] + across
    kept = (row >= 0) & (row <= np.minimum(spans[0][piece, 1], shape[0] - 1))
    kept &= (column >= 0) & (column <= np.minimum(spans[1][piece, 1], shape[1] - 1))
    first, order = by_square((row * shape[1] + column)[kept], math.prod(shape))
    empty = (np.diff(first) == 0).reshape(shape)
    clear_km = np.full(shape, np.inf)
    if not empty.all():
        squares = ndimage.distance_transform_edt(empty) - math.sqrt(2)
        clear_km = np.where(empty, np.maximum(squares, 0) * step_km, -1.0)
    return Walls(west_km, north_km, step_km, clear_km, first, pieces[piece[kept][order]])


def by_square(square: Ints, count: int) -> tuple[Ints, Ints]:
    """Return where each square's items start once they are sorted, and the order that sorts."""
    first = np.concatenate([[0], np.cumsum(np.bincount(square, minlength=count))])
    return first, np.argsort(square, kind="stable")


@inner
def square_at(walls: Walls, x_km: float, y_km: float) -> tuple[int, int]:
    """Return the row and column of the square nearest to a point."""
    rows, columns = walls.clear_km.shape
    row = int(min(max((walls.north_km - y_km) / walls.step_km, 0), rows - 1))
    return row, int(min(max((x_km - walls.west_km) / walls.step_km, 0), columns - 1))


@inner
def in_sight(walls: Walls, x0: float, y0: float, x1: float, y1: float) -> bool:
    """Return whether the straight line between two points touches no wall."""
    dx, dy = x1 - x0, y1 - y0
    length_km, columns = math.hypot(dx, dy), walls.clear_km.shape[1]
    pieces, gone_km = walls.pieces, 0.0
    while gone_km < length_km:
        share = gone_km / length_km
        row, column = square_at(walls, x0 + share * dx, y0 + share * dy)
        clear_km = walls.clear_km[row, column]
        gone_km += max(clear_km, walls.step_km)
        if clear_km >= walls.step_km:
            continue
        share = min(gone_km / length_km, 1.0)
        end_row, end_column = square_at(walls, x0 + share * dx, y0 + share * dy)
        left, right = min(column, end_column), max(column, end_column)
        for r in range(min(row, end_row), max(row, end_row) + 1):
            for i in range(walls.first[r * columns + left], walls.first[r * columns + right + 1]):
                ax, ay = pieces[i, 0] - x0, pieces[i, 1] - y0
                bx, by = pieces[i, 2] - x0, pieces[i, 3] - y0
                if (dx * ay - dy * ax) * (dx * by - dy * bx) <= 0:
                    start = ax * by - ay * bx
                    if start * (start + (bx - ax) * dy - (by - ay) * dx) <= 0:
                        return False
    return True


@compiled
def all_in_sight(walls: Walls, starts_km: Floats, ends_km: Floats) -> Flags:
    """Return ``in_sight`` for pairs of points, each given as a row of x and y."""
    seen = np.empty(len(starts_km), np.bool_)
    for i in range(seen.size):
        seen[i] = in_sight(walls, starts_km[i, 0], starts_km[i, 1], ends_km[i, 0], ends_km[i, 1])
    return seen

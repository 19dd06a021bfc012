"""Short ways, from a camp to the stands around it. They are straight, and cross no barrier."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from landscapes.compiling import inner
from landscapes.grid import Floats
from landscapes.travel.walls import Walls, in_sight, square_at


class Footing(NamedTuple):
    """What hinders a walk.

    Attributes:
        walls: The barriers' edges.
        friction: The cost of a km in each square of their lattice.
        even_km: For each square, a distance within which there is no wall and no other friction.
    """

    walls: Walls
    friction: Floats
    even_km: Floats


def lay_footing(walls: Walls, friction: Floats) -> Footing:
    """Return the footing among some walls, given the friction in each of their squares."""
    even = ndimage.maximum_filter(friction, 3) <= ndimage.minimum_filter(friction, 3) * (1 + 1e-6)
    even_km = walls.clear_km
    if not even.all():
        squares = ndimage.distance_transform_edt(even) - math.sqrt(2)
        even_km = np.minimum(even_km, squares * walls.step_km)
    return Footing(walls, friction, even_km)


OPEN_GROUND = lay_footing(
    Walls(0.0, 0.0, 1.0, np.full((1, 1), np.inf), np.zeros(2, np.intp), np.empty((0, 4))),
    np.ones((1, 1)),
)


@inner
def around(footing: Footing, x_km: float, y_km: float) -> tuple[float, float]:
    """Return the friction at a point, and the distance within which every walk has just that."""
    row, column = square_at(footing.walls, x_km, y_km)
    return footing.friction[row, column], footing.even_km[row, column]


@inner
def friction_along(footing: Footing, x0: float, y0: float, x1: float, y1: float) -> float:
    """Return the mean cost of a km along a line, or inf if it meets a barrier."""
    walls = footing.walls
    if not in_sight(walls, x0, y0, x1, y1):
        return math.inf
    count, total = 1 + int(math.hypot(x1 - x0, y1 - y0) / walls.step_km), 0.0
    for i in range(count):
        share = (i + 0.5) / count
        row, column = square_at(walls, x0 + share * (x1 - x0), y0 + share * (y1 - y0))
        total += footing.friction[row, column]
    return total / count

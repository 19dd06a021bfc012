"""The ways to any points, read from those that a march found to the nodes around them."""

import math

import numpy as np

from landscapes.compiling import lean
from landscapes.grid import Floats
from landscapes.travel.marching import COST, NEAR_STEPS, Network
from landscapes.travel.walls import in_sight, square_at


def read_ways(
    network: Network, ways: Floats, start_km: Floats, x_km: Floats, y_km: Floats
) -> Floats:
    """Return the ways to points, as three rows, from the ways that led from a start to nodes."""
    found = np.full((3, x_km.size), np.inf)
    _read_in_the_open(network, ways, start_km, x_km, y_km, found)
    if len(network.walls.pieces):
        _read_near_walls(network, ways, start_km, x_km, y_km, found)
    return found


@lean
def _read_in_the_open(
    network: Network, ways: Floats, start_km: Floats, x_km: Floats, y_km: Floats, found: Floats
) -> None:
    """Interpolate between the corners of each point's square, if no wall cuts it."""
    walls, places, rates = network.walls, network.places_km, network.rates
    columns, x0, y0 = walls.clear_km.shape[1], start_km[0], start_km[1]
    for i in range(x_km.size):
        x, y = x_km[i], y_km[i]
        row, column = square_at(walls, x, y)
        corner = row * (columns + 1) + column
        if walls.clear_km[row, column] < 0 or not ways[corner, COST] < np.inf:
            continue
        straight_km = math.sqrt((x - x0) ** 2 + (y - y0) ** 2)
        east = min(max((x - places[corner, 0]) / walls.step_km, 0.0), 1.0)
        south = min(max((places[corner, 1] - y) / walls.step_km, 0.0), 1.0)
        for part in range(3):
            found[part, i] = 0.0
        for k in range(4):
            node = corner + (k >> 1) * (columns + 1) + (k & 1)
            weight = (east if k & 1 else 1 - east) * (south if k >> 1 else 1 - south)
            # Ways rise from the start as a cone, whose tip plain interpolation would blunt.
            node_km = math.sqrt((places[node, 0] - x0) ** 2 + (places[node, 1] - y0) ** 2)
            for part in range(3):
                rate = rates[corner, part]
                found[part, i] += weight * (ways[node, part] + rate * (straight_km - node_km))
        for part in range(3):
            found[part, i] = max(found[part, i], 0.0)


@lean
def _read_near_walls(
    network: Network, ways: Floats, start_km: Floats, x_km: Floats, y_km: Floats, found: Floats
) -> None:
    """A cut square's corners may lie on both sides of a barrier, so only nodes in sight count."""
    walls, places, rates = network.walls, network.places_km, network.rates
    (rows, columns), x0, y0 = walls.clear_km.shape, start_km[0], start_km[1]
    row, column = square_at(walls, x0, y0)
    start = row * (columns + 1) + column

    def come_from(node: int, i: int) -> None:
        km = math.sqrt((places[node, 0] - x_km[i]) ** 2 + (places[node, 1] - y_km[i]) ** 2)
        if ways[node, COST] + km * rates[node, COST] < found[COST, i] and in_sight(
            walls, places[node, 0], places[node, 1], x_km[i], y_km[i]
        ):
            for part in range(3):
                found[part, i] = ways[node, part] + km * rates[node, part]

    for i in range(x_km.size):
        x, y = x_km[i], y_km[i]
        row, column = square_at(walls, x, y)
        if walls.clear_km[row, column] >= 0:
            continue
        corner = row * (columns + 1) + column
        straight_km = math.sqrt((x - x0) ** 2 + (y - y0) ** 2)
        if straight_km < NEAR_STEPS * walls.step_km and in_sight(walls, x0, y0, x, y):
            for part in range(3):
                found[part, i] = straight_km * (rates[start, part] + rates[corner, part]) / 2
        left, right = max(column - 1, 0), min(column + 2, columns)
        for r in range(max(row - 1, 0), min(row + 2, rows) + 1):
            for c in range(left, right + 1):
                come_from(r * (columns + 1) + c, i)
        for r in range(max(row - 1, 0), min(row + 2, rows)):
            first = network.first_shore[r * columns + left]
            for node in range(first, network.first_shore[r * columns + right]):
                come_from(node, i)

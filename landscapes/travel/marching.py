"""Least-cost ways from one place to everywhere, by fast marching (Sethian 1996, Tsitsiklis 1995).

A way may cross a square at any angle, so the lattice does not show. Libraries of fast marching
would give the cost alone, on a lattice alone. Here the length and the paid distance ride along,
and links carry the march down roads and round barriers that are finer than the lattice.
"""

import math
from typing import NamedTuple

import numpy as np

from landscapes.compiling import compiled
from landscapes.grid import Floats, Ints
from landscapes.travel.walls import Walls, in_sight, square_at

KM, COST, PAID = range(3)  # the columns of a way
NEAR_STEPS = 4.0  # within this many steps of its start, a way may be one straight line
_UNSEEN, _DONE = -1, -2


class Network(NamedTuple):
    """The nodes of a lattice, row by row, and after them nodes along the barriers' shores.

    Attributes:
        walls: The barriers' edges, and the lattice.
        places_km: Each node's x and y.
        rates: What a km at each node adds to a way.
        first_shore: The first shore node in each square.
        first_link: Where each node's links start.
        link_to: The node at each link's far end.
        link_adds: What each link adds to a way.
    """

    walls: Walls
    places_km: Floats
    rates: Floats
    first_shore: Ints
    first_link: Ints
    link_to: Ints
    link_adds: Floats


@compiled
def march(network: Network, seeds: Ints, seed_ways: Floats) -> Floats:
    """Return the cheapest way to every node, given the ways to a few. It is inf where none is."""
    rates, clear_km, step_km = network.rates, network.walls.clear_km, network.walls.step_km
    first_link, link_to, link_adds = network.first_link, network.link_to, network.link_adds
    rows, columns = clear_km.shape[0] + 1, clear_km.shape[1] + 1
    ways = np.full(rates.shape, np.inf)
    # A binary heap of the nodes on the front, and each node's slot in it.
    heap, keys = np.empty(len(rates), np.intp), np.empty(len(rates))
    slot, size = np.full(len(rates), _UNSEEN), np.zeros(1, np.intp)

    def offer(node: int, km: float, cost_km: float, paid_km: float) -> None:
        if cost_km < ways[node, COST]:
            ways[node, KM], ways[node, COST], ways[node, PAID] = km, cost_km, paid_km
            at = slot[node]
            if at == _UNSEEN:
                at = size[0]
                size[0] += 1
            while at > 0 and keys[(at - 1) >> 1] > cost_km:
                parent = (at - 1) >> 1
                heap[at], keys[at] = heap[parent], keys[parent]
                slot[heap[at]] = at
                at = parent
            heap[at], keys[at], slot[node] = node, cost_km, at

    def take() -> int:
        node = heap[0]
        size[0] -= 1
        count, at = size[0], 0
        last, key = heap[count], keys[count]
        while 2 * at + 1 < count:
            child = 2 * at + 1
            child += keys[child + 1] < keys[child]
            if keys[child] >= key:
                break
            heap[at], keys[at] = heap[child], keys[child]
            slot[heap[at]] = at
            at = child
        heap[at], keys[at], slot[last] = last, key, at
        slot[node] = _DONE
        return node

    def step(node: int, to: int, km: float) -> None:
        cost_km = ways[node, COST] + km * (rates[node, COST] + rates[to, COST]) / 2
        paid_km = ways[node, PAID] + km * (rates[node, PAID] + rates[to, PAID]) / 2
        offer(to, ways[node, KM] + km, cost_km, paid_km)

    def cross(node: int, beside: int, to: int) -> None:
        """Reach a node from the best point between its neighbour and the node beside that."""
        sine = 2 * (ways[node, COST] - ways[beside, COST])
        sine /= step_km * (rates[node, COST] + rates[to, COST])
        if 0 < sine < math.sqrt(0.5):
            cosine = math.sqrt(1 - sine * sine)
            share = sine / cosine
            # The front is curved, so it passes that point sooner than a straight one would.
            bulge = share * (1 - share) * cosine**2 * step_km / (2 * max(ways[node, KM], step_km))
            km = step_km * (1 / cosine - bulge)

            def total(part: int) -> float:
                rate = rates[node, part] + share * (rates[beside, part] - rates[node, part])
                so_far = ways[node, part] + share * (ways[beside, part] - ways[node, part])
                return so_far + km * (rate + rates[to, part]) / 2

            offer(to, total(KM), total(COST), total(PAID))

    for i, seed in enumerate(seeds):
        offer(seed, seed_ways[i, KM], seed_ways[i, COST], seed_ways[i, PAID])
    while size[0]:
        node = take()
        for link in range(first_link[node], first_link[node + 1]):
            if slot[link_to[link]] != _DONE:
                offer(
                    link_to[link],
                    ways[node, KM] + link_adds[link, KM],
                    ways[node, COST] + link_adds[link, COST],
                    ways[node, PAID] + link_adds[link, PAID],
                )
        row, column = divmod(node, columns)
        for square in range(4):
            top, left = row - (square >> 1), column - (square & 1)
            if not (0 <= top < rows - 1 and 0 <= left < columns - 1) or clear_km[top, left] < 0:
                continue
            down, across = columns * (1 - 2 * (square >> 1)), 1 - 2 * (square & 1)
            if slot[node + down + across] != _DONE:
                step(node, node + down + across, math.sqrt(2) * step_km)
            for to, beside in ((node + down, node + across), (node + across, node + down)):
                if slot[to] != _DONE:
                    step(node, to, step_km)
                    if slot[beside] == _DONE:
                        cross(node, beside, to)
    return ways


@compiled
def read_ways(
    network: Network, ways: Floats, start_km: Floats, x_km: Floats, y_km: Floats
) -> Floats:
    """Return the ways to points, as three rows, from the ways that led from a start to nodes."""
    walls, places, rates = network.walls, network.places_km, network.rates
    rows, columns = walls.clear_km.shape
    step_km, x0, y0 = walls.step_km, start_km[0], start_km[1]
    row, column = square_at(walls, x0, y0)
    start = row * (columns + 1) + column
    found = np.full((3, x_km.size), np.inf)

    def away_km(x: float, y: float, node: int) -> float:
        return math.sqrt((places[node, 0] - x) ** 2 + (places[node, 1] - y) ** 2)

    def come_from(node: int, i: int) -> None:
        km = away_km(x_km[i], y_km[i], node)
        if ways[node, COST] + km * rates[node, COST] < found[COST, i] and in_sight(
            walls, places[node, 0], places[node, 1], x_km[i], y_km[i]
        ):
            for part in range(3):
                found[part, i] = ways[node, part] + km * rates[node, part]

    for i in range(x_km.size):
        x, y = x_km[i], y_km[i]
        row, column = square_at(walls, x, y)
        corner = row * (columns + 1) + column
        straight_km = math.sqrt((x - x0) ** 2 + (y - y0) ** 2)
        if walls.clear_km[row, column] < 0:
            # The corners may lie on both sides of a barrier, so only nodes in sight count.
            if straight_km < NEAR_STEPS * step_km and in_sight(walls, x0, y0, x, y):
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
        elif ways[corner, COST] < np.inf:
            east = min(max((x - places[corner, 0]) / step_km, 0.0), 1.0)
            south = min(max((places[corner, 1] - y) / step_km, 0.0), 1.0)
            for part in range(3):
                found[part, i] = 0.0
            for k in range(4):
                node = corner + (k >> 1) * (columns + 1) + (k & 1)
                weight = (east if k & 1 else 1 - east) * (south if k >> 1 else 1 - south)
                # Ways rise from the start as a cone, whose tip plain interpolation would blunt.
                node_km = away_km(x0, y0, node)
                for part in range(3):
                    rate = rates[corner, part]
                    found[part, i] += weight * (ways[node, part] + rate * (straight_km - node_km))
            for part in range(3):
                found[part, i] = max(found[part, i], 0.0)
    return found

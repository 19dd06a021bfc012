"""Laying the network that a march runs on: a lattice, with links along shores and roads."""

from collections.abc import Callable, Iterator

import numpy as np
import shapely
from scipy.spatial import KDTree

from landscapes.grid import Floats, Grid, Ints
from landscapes.travel.barriers import Barriers, Box, padded
from landscapes.travel.marching import NEAR_STEPS, Network
from landscapes.travel.walls import Walls, all_in_sight, by_square, file_walls

Rates = Callable[[Floats], Floats]  # from rows of x and y to what a km there adds to a way
Roads = tuple[tuple[float, shapely.Geometry], ...]  # each cost, and the lines that have it, in km
Links = tuple[Ints, Ints, Floats]

_LINK_STEPS = 2.3  # the longest link near a barrier: a knight's move
_SHORE_NEIGHBOURS = 12
_ROAD_SPANS = (1, 2, 3, 5)  # links that skip nodes straighten the stairs that a road makes of them


def nodes_box(lattice: Grid) -> Box:
    """Return the box that a lattice's nodes span, in km."""
    x_km, y_km = lattice.x_m / 1000, lattice.y_m / 1000
    return x_km[0], y_km[-1], x_km[-1], y_km[0]


def lay_network(lattice: Grid, rates_at: Rates, barriers: Barriers | None, roads: Roads) -> Network:
    """Return the network over a lattice."""
    box, step_km = nodes_box(lattice), lattice.cell_km
    edges, shore = barriers.edges(box, step_km) if barriers else (np.empty((0, 4)),) * 2
    walls = file_walls(edges, lattice)
    shore = shore[((shore > np.tile(box[:2], 2)) & (shore < np.tile(box[2:], 2))).all(axis=1)]
    shore_km, ends = np.unique(shore.reshape(-1, 2), axis=0, return_inverse=True)
    row, column = (np.abs(shore_km - (box[0], box[3])) // step_km).astype(np.intp).T[::-1]
    first_shore, order = by_square(row * (lattice.columns - 1) + column, walls.clear_km.size)
    count = lattice.rows * lattice.columns
    places = np.vstack([np.column_stack(lattice.centres_km(np.arange(count))), shore_km[order]])
    rates = rates_at(places)

    links: list[Links] = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty((0, 3)))]
    if len(edges):
        along_shore = count + np.argsort(order)[ends.reshape(-1, 2)]
        pairs = np.vstack([along_shore, *_pairs_near_walls(walls, places, count)])
        a, b = _seen(walls, places, *pairs.T)
        links.append((a, b, _apart_km(places, a, b)[:, None] * (rates[a] + rates[b]) / 2))
    if roads:
        tree = KDTree(places)
        for cost, lines in roads:
            near = shapely.clip_by_rect(lines, *padded(box, step_km / 2))
            links += _road_links(walls, places, tree, near, cost)
    a, b, adds = map(np.concatenate, zip(*links, strict=True))
    first_link, order = by_square(np.concatenate([a, b]), len(places))
    link_to, link_adds = np.concatenate([b, a])[order], np.vstack([adds, adds])[order]
    return Network(walls, places, rates, count + first_shore, first_link, link_to, link_adds)


def first_ways(network: Network, rates_at: Rates, start_km: Floats) -> tuple[Ints, Floats]:
    """Return the nodes that a march begins with, and the straight ways to them.

    A start beyond the lattice reaches the sides that face it over level open ground.
    """
    walls, places = network.walls, network.places_km
    corners = places[[0, network.first_shore[0] - 1]]  # the lattice's first and last nodes
    low, high = np.sort(corners, axis=0)
    away_km = np.hypot(*(places - start_km).T)
    if ((start_km < low) | (start_km > high)).any():
        facing = ((start_km < low) & (places == low)) | ((start_km > high) & (places == high))
        nodes = np.flatnonzero(facing.any(axis=1))
        return nodes, np.repeat(away_km[nodes, None], 3, axis=1)
    nodes = np.flatnonzero(away_km < NEAR_STEPS * walls.step_km)
    if len(walls.pieces):
        nodes = nodes[all_in_sight(walls, np.tile(start_km, (nodes.size, 1)), places[nodes])]
    shares = (np.arange(8)[:, None, None] + 0.5) / 8
    along = start_km + shares * (places[nodes] - start_km)
    rates = rates_at(along.reshape(-1, 2)).reshape(8, -1, 3).mean(axis=0)
    return nodes, away_km[nodes, None] * rates


def _pairs_near_walls(walls: Walls, places: Floats, count: int) -> Iterator[Ints]:
    """Yield the pairs of nodes that stand in for the squares which walls cut."""
    reach_km = _LINK_STEPS * walls.step_km
    cut = np.pad(walls.clear_km < 0, 1)
    corners = np.flatnonzero(cut[1:, 1:] | cut[1:, :-1] | cut[:-1, 1:] | cut[:-1, :-1])
    near = np.concatenate([corners, np.arange(count, len(places))])
    found = KDTree(places[near]).sparse_distance_matrix(
        KDTree(places[:count], balanced_tree=False), reach_km, output_type="ndarray"
    )
    yield np.column_stack([near[found["i"]], found["j"]])
    shore = places[count:]
    km, other = KDTree(shore).query(shore, _SHORE_NEIGHBOURS, distance_upper_bound=reach_km)
    yield count + np.column_stack([np.nonzero(km < np.inf)[0], other[km < np.inf]])


def _road_links(
    walls: Walls, places: Floats, tree: KDTree, lines: shapely.Geometry, cost: float
) -> Iterator[Links]:
    """Yield links between the nodes that roads pass, never shorter than the road between them."""
    dense = shapely.segmentize(shapely.get_parts(lines), walls.step_km / 4)
    points, line = shapely.get_coordinates(dense, return_index=True)
    if not len(points):
        return
    along_km = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    off_km, node = tree.query(points)
    # Of the points in a row that share a node, the nearest to it speaks for them.
    run = np.cumsum((np.diff(node, prepend=-1) != 0) | (np.diff(line, prepend=-1) != 0))
    kept = np.lexsort((off_km, run))[np.flatnonzero(np.diff(run, prepend=0))]
    node, line, along_km = node[kept], line[kept], along_km[kept]
    for span in _ROAD_SPANS:
        at = np.flatnonzero(line[span:] == line[:-span])
        if len(walls.pieces):
            at = at[all_in_sight(walls, places[node[at]], places[node[at + span]])]
        a, b = node[at], node[at + span]
        km = np.maximum(along_km[at + span] - along_km[at], _apart_km(places, a, b))
        yield a, b, np.outer(km, [1, cost, cost])


def _seen(walls: Walls, places: Floats, a: Ints, b: Ints) -> tuple[Ints, Ints]:
    """Return each pair once, if its nodes are in sight of each other."""
    pairs = np.unique((np.minimum(a, b) * len(places) + np.maximum(a, b))[a != b])
    a, b = np.divmod(pairs, len(places))
    seen = all_in_sight(walls, places[a], places[b])
    return a[seen], b[seen]


def _apart_km(places: Floats, a: Ints, b: Ints) -> Floats:
    return np.hypot(*(places[a] - places[b]).T)

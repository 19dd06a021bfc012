"""The way round barriers between any two stands, cheaply enough for each move of each crew."""

from functools import lru_cache

import numpy as np

from landscapes.grid import Floats
from landscapes.terrain import Terrain, lattice_over
from landscapes.travel.barriers import side_km
from landscapes.travel.network import nodes_box
from landscapes.travel.walls import Walls, all_in_sight

_STEPS_ACROSS, _HUBS_ACROSS = 48, 24


def way_round_km(terrain: Terrain, starts_km: Floats, ends_km: Floats) -> Floats:
    """Return the length of the shortest way between points, each a row of x and y.

    It is inf where there is none. A march from every start would take too long, so marches start
    from hubs nearby and are kept. With A the hub of a and B that of b, the way from a to b is
    close to Ab + Ba - AB, in which the errors of the two shifts cancel.
    """
    km = np.hypot(*(ends_km - starts_km).T)
    if not terrain.barriers:
        return km
    walls, coarse = terrain.footing.walls, _coarse(terrain)
    hidden = np.flatnonzero(~all_in_sight(walls, starts_km, ends_km))
    a, b = starts_km[hidden], ends_km[hidden]
    hub_km = side_km(nodes_box(terrain.grid)) / _HUBS_ACROSS
    hubs_a, hubs_b = _hubs(walls, a, hub_km), _hubs(walls, b, hub_km)
    for i, pair in enumerate(hidden):
        to_b, to_hub = coarse.haul(hubs_a[i], *np.column_stack([b[i], hubs_b[i]])).km
        if to_hub < np.inf:
            to_b += coarse.haul(hubs_b[i], a[i, :1], a[i, 1:]).km[0] - to_hub
        km[pair] = max(km[pair], to_b)
    return km


@lru_cache(maxsize=2)
def _coarse(terrain: Terrain) -> Terrain:
    box = nodes_box(terrain.grid)
    lattice = lattice_over(box, terrain.grid, side_km(box) / _STEPS_ACROSS)
    return Terrain(lattice, barriers=terrain.barriers)


def _hubs(walls: Walls, places_km: Floats, hub_km: float) -> Floats:
    """Return each place's hub: the nearest on the coarsest lattice that has it in sight."""
    corner = np.array([walls.west_km, walls.north_km])
    hubs = places_km.copy()
    for spacing_km in (hub_km / 4, hub_km):
        near = corner + np.round((places_km - corner) / spacing_km) * spacing_km
        seen = all_in_sight(walls, places_km, near)
        hubs[seen] = near[seen]
    return hubs

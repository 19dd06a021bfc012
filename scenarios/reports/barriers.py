"""Warnings about stands and markets that barriers cut off."""

import math
from collections.abc import Mapping

import numpy as np

from landscapes.landscape import Landscape
from landscapes.travel.barriers import side_km
from landscapes.travel.network import nodes_box
from scenarios.results.rounding import count, rounded
from scenarios.results.units import Units

_FAR_INLAND = 0.02  # of the landscape's longer side
_MOST_MARKETS = 5


def barrier_warnings(
    landscape: Landscape, markets: Mapping[str, tuple[float, float]], units: Units
) -> list[str]:
    """Say what no crew can reach, and which markets lie deep in a barrier or reach no stand."""
    terrain, ground, wild = landscape.terrain, landscape.ground, landscape.wild
    if not terrain.barriers:
        return []
    said = []
    for name, place in markets.items():
        inland_km = math.dist(place, terrain.landing(place))
        if np.isinf(terrain.haul(place, ground.x_km, ground.y_km).km).all():
            said.append(f"Barriers cut the market '{name}' off from every stand.")
        elif inland_km > _FAR_INLAND * side_km(nodes_box(terrain.grid)):
            said.append(
                f"The market '{name}' lies {rounded(inland_km)} km inside ground that cannot be "
                "crossed. Hauls go to the nearest free ground, and from there in a straight line."
            )
    if len(said) > _MOST_MARKETS:
        said[_MOST_MARKETS:] = [
            f"The same goes for {count(len(said) - _MOST_MARKETS, 'more market')}."
        ]
    unreachable = landscape.cut_off(markets.values())
    if cut_off_t := ground.capacity_t[wild][unreachable[wild]].sum():
        said.append(
            f"Stands with {units.amount(cut_off_t)} of capacity, "
            f"{100 * cut_off_t / landscape.capacity_t:.3g}% of the whole, have no way to a market. "
            "They are never harvested, but count in the stock and in the aggregate model and its "
            "MSY. Maps show them hatched."
        )
    if unreachable[wild.stop :].any():
        said.append("Some plantations have no way to a market, and are never harvested.")
    return said

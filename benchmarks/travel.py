"""The error of hauls against geometry, and their time.

python benchmarks/travel.py
"""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from landscapes.detours import way_round_km
from landscapes.kinds.cedros import Cedros
from landscapes.terrain import Terrain, travel_grid
from landscapes.travel.barriers import Barriers

RNG = np.random.default_rng(1)
LATTICE = travel_grid((-50_000, -50_000, 50_000, 50_000), None)
X, Y = RNG.uniform(-50, 50, (2, 10_000))


def milliseconds(work: Callable[[], Any]) -> float:
    """Return the CPU time of some work."""
    start = time.process_time()
    work()
    return 1000 * (time.process_time() - start)


def among(shape: shapely.Geometry) -> Terrain:
    """Return level ground, 100 km across, with a barrier."""
    barriers = Barriers.around((-50, -50, 50, 50), np.array([shape]), None)
    return Terrain(LATTICE, barriers=replace(barriers, stands=shapely.points(X, Y)))


def worst(found_km: np.ndarray, exact_km: np.ndarray) -> str:
    """Return the largest error on ways of more than 5 km."""
    return f"{np.abs(found_km / exact_km - 1)[exact_km > 5].max():.2%}"


def errors() -> None:
    """Print errors against geometry."""
    level = Terrain(LATTICE, np.zeros(LATTICE.shape)).haul((3.1, -5.2), X, Y)
    print("Level ground, largest error:", worst(level.km, np.hypot(X - 3.1, Y + 5.2)))
    behind = (X > 0.01) & (Y < 30)
    x, y, wall = X[behind], Y[behind], among(shapely.LineString([(0, -500), (0, 30)]))
    exact_km = np.hypot(5, 30) + np.hypot(x, y - 30)
    print("Round a wall:", worst(wall.haul((-5, 0), x, y).km, exact_km))
    east = np.column_stack([x, y])[:2000]
    west = east[::-1] * (-1, 1)
    exact_km = np.hypot(*(west - (0, 30)).T) + np.hypot(*(east - (0, 30)).T)
    spent = milliseconds(lambda: way_round_km(wall, west, east))
    found = worst(way_round_km(wall, west, east), exact_km)
    print(f"Moving camp round it: {found}, and {spent / len(east):.2f} ms a move")
    costs = []
    for angle in np.radians(np.arange(0, 46, 5)):
        end = 45 * np.array([np.cos(angle), np.sin(angle)])
        road = Terrain(LATTICE, roads=((0.3, shapely.LineString([-end, end])),))
        costs.append(road.haul(-end, end[:1], end[1:]).cost_km[0])
    print("Along a road:", worst(np.array(costs), np.full(len(costs), 27)))


def times() -> None:
    """Print the time for a landscape's first market and for each further one."""
    angle = np.linspace(0, 2 * np.pi, 20_000, endpoint=False)
    radius_km = 25 + sum(np.sin(k * angle + k) * 12 / k for k in (3, 7, 19, 53, 170, 611))
    coast = shapely.Polygon(np.column_stack([np.cos(angle), np.sin(angle)]) * radius_km[:, None])
    for name, terrain in (("Cedros", Cedros().build().terrain), ("A ragged island", among(coast))):
        first, *more = (
            milliseconds(lambda: terrain.haul(market, X, Y))  # noqa: B023
            for market in RNG.uniform(-50, 50, (21, 2))
        )
        print(f"{name}: {first:.0f} ms for the first market, {np.median(more):.0f} for another")


if __name__ == "__main__":
    errors()
    times()

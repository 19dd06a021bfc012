"""The plants that buy the shrub."""

from typing import NamedTuple

from abm.country import Points
from abm.dated import Dated, Demand
from landscapes.landscape import Landscape
from landscapes.places import Place


class Plant(Place, Dated, Demand):
    """A processing plant. Any that are listed take the place of the landscape's own."""

    alternatives = Place.alternatives + Demand.alternatives


class Market(NamedTuple):
    """Open plants that share one demand, and that demand's share of the year's harvest."""

    points: Points
    share: float


class Plants:
    """The plants of one run. Each with a demand of its own is a market; else all are one."""

    def __init__(self, landscape: Landscape, listed: dict[str, Plant]) -> None:
        plants = dict(sorted(listed.items())) or {name: Plant() for name in landscape.plants}
        self.plants = plants
        self.places = {
            name: plant.locate(landscape, f"plants.{name}") if listed else landscape.plants[name]
            for name, plant in plants.items()
        }
        self.separate = any(plant.demand_t is not None for plant in plants.values())

    @property
    def market_count(self) -> int:
        """How many markets there are."""
        return len(self.plants) if self.separate else 1

    def demands_t(self, year: int) -> list[float]:
        """Return each plant's own demand in a year."""
        return [(plant.demand_t or 0.0) * plant.holds_in(year) for plant in self.plants.values()]

    def markets(self, year: int) -> list[Market]:
        """Return a year's markets, always in the same order."""
        if not self.separate:
            open_now = (name for name, plant in self.plants.items() if plant.holds_in(year))
            points = tuple(self.places[name] for name in open_now)
            return [Market(points, float(bool(points)))]
        demands_t = self.demands_t(year)
        return [
            Market((place,), demand_t and demand_t / sum(demands_t))
            for place, demand_t in zip(self.places.values(), demands_t, strict=True)
        ]

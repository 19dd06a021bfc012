"""The markets that buy the shrub."""

from functools import cached_property
from typing import ClassVar, NamedTuple

from abm.crews.access import Points
from abm.schedules import Dated
from landscapes.grid import Floats
from landscapes.landscape import Landscape
from landscapes.parameters import Parameters, parameter
from landscapes.places import Place


class Demand(Parameters):
    """A yearly tonnage, as harvest or as the product made from it."""

    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = (("harvest_t", "product_t"),)

    harvest_t: float | None = parameter(None, "The harvest wanted each year.", "t", ge=0, le=1e15)
    product_t: float | None = parameter(
        None, "Or the product wanted each year.", "t", ge=0, le=1e12
    )
    harvest_per_product: float = parameter(
        20.0, "The harvest that makes a tonne of product.", "t/t", "sourced", gt=0, le=1000
    )

    @property
    def demand_t(self) -> float | None:
        """The shrub wanted, or None if neither figure is given."""
        return (
            self.harvest_t if self.product_t is None else self.product_t * self.harvest_per_product
        )


class Plant(Place, Dated, Demand):
    """A buyer, such as a factory or a port. Any listed replace the landscape's own."""

    alternatives = Place.alternatives + Demand.alternatives


class Market(NamedTuple):
    """Open markets that share one demand, and that demand's share of the year's harvest."""

    points: Points
    share: float


class Markets:
    """The markets of one run. They share one demand, unless each has its own."""

    def __init__(self, landscape: Landscape, listed: dict[str, Plant]) -> None:
        plants = dict(sorted(listed.items())) or {name: Plant() for name in landscape.plants}
        self.landscape, self.plants = landscape, plants
        self.places = {
            name: plant.locate(landscape, f"markets.{name}") if listed else landscape.plants[name]
            for name, plant in plants.items()
        }
        self.separate = any(plant.demand_t is not None for plant in plants.values())

    @property
    def market_count(self) -> int:
        """How many markets there are."""
        return len(self.plants) if self.separate else 1

    @cached_property
    def haul_km(self) -> Floats:
        """The length of each stand's least-cost path to the nearest market."""
        ground = self.landscape.ground
        return self.landscape.haul(list(self.places.values()), ground.x_km, ground.y_km).km

    def demands_t(self, year: int) -> list[float]:
        """Return each market's own demand in a year."""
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

"""What a scenario says of a market: its place, dates, demand and price."""

from typing import ClassVar

from abm.schedules import Dated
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

    def demand_in(self, year: int) -> float | None:
        """Return the most that it buys in a year, or None if it buys whatever comes."""
        return self.demand_t

    def price_in(self, year: int) -> float | None:
        """Return what it pays for a tonne in a year, or None if it pays the general price."""
        return None

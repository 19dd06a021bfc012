"""The resource's name, and its amounts in the unit that its user counts in."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from landscapes.resource import Resource
from landscapes.units import mass_t, singular
from scenarios.results.rounding import rounded
from scenarios.schema.scenario import Scenario


class Scale(NamedTuple):
    """One way to show a stored figure. Call it for text, and use ``of`` and ``unit`` for an axis.

    Attributes:
        unit: As a label gives it, such as "kt" or "thousand individuals".
        size: The stored figure that one of them stands for.
        finer: The scale that text uses for a stored figure below ``least``.
        least: The smallest stored figure that text gives in this unit.
    """

    unit: str
    size: float
    finer: "Scale | None" = None
    least: float = 0.0

    def of(self, stored: Any) -> Any:
        """Return a stored number, array or column in this unit."""
        return stored / self.size

    def __call__(self, stored: float) -> str:
        """Return a stored figure as text, with its unit."""
        if self.finer and abs(stored) < self.least:
            return self.finer(stored)
        return f"{rounded(self.of(stored))} {self.unit}"


class Units(NamedTuple):
    """How one scenario's figures are put to people.

    Attributes:
        name: The resource, as in "sea cucumber".
        amount: For tonnes, in a multiple that suits the landscape, such as "kt".
        plain: For tonnes, in the resource's unit itself.
        take: For kilograms in a worker's day.
        density: For tonnes a hectare.
        price: For money a tonne. Its unit is what follows the currency, as in "per kg".
    """

    name: str
    amount: Scale
    plain: Scale
    take: Scale
    density: Scale
    price: Scale

    @property
    def title(self) -> str:
        """The resource's name at the start of a sentence."""
        return self.name[0].upper() + self.name[1:]

    def aside(self, value: float, unit: str) -> str:
        """Return a key's value in brackets in the resource's unit, if the key has another."""
        scale = {"t": self.plain, "t/ha": self.density, "kg/worker-day": self.take}.get(unit)
        return f" ({scale(value)})" if scale and scale.size != 1 else ""

    @classmethod
    def of(cls, scenario: Scenario, capacity_t: float | None = None) -> Self:
        """Return a scenario's units. Give its capacity, if known, to save building its map."""
        return cls.at(scenario.resource, capacity_t or scenario.landscape.build().capacity_t)

    @classmethod
    def in_summary(cls, summary: Mapping[str, Any]) -> Self:
        """Return the units of a run or an experiment, from its summary."""
        return cls.at(Resource(**summary.get("resource", {})), summary.get("capacity_t", 0))

    @classmethod
    def at(cls, resource: Resource, largest_t: float) -> Self:
        """Return a resource's units for amounts of up to some tonnes."""
        unit_t, in_tonnes = resource.unit_t, mass_t(resource.unit) == 1
        unit = "t" if in_tonnes else resource.unit.replace("m3", "m³")
        amount = plain = Scale(unit, unit_t)
        if in_tonnes and largest_t >= 50_000:
            amount = Scale("kt", 1000, plain, least=1000)
        elif largest_t / unit_t >= 5e6:
            amount = Scale(f"million {unit}", 1e6 * unit_t, plain, least=1e6 * unit_t)
        elif largest_t / unit_t >= 50_000:  # thousands suit an axis, but not a sentence
            amount = Scale(f"thousand {unit}", 1000 * unit_t, plain, least=math.inf)
        take = Scale("kg", 1) if mass_t(unit) and unit_t >= 1 else Scale(unit, 1000 * unit_t)
        price = Scale(f"per {singular(unit)}", 1 / unit_t)
        return cls(resource.name, amount, plain, take, Scale(f"{unit}/ha", unit_t), price)

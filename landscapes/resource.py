"""What is harvested, and the unit in which people count it."""

from typing import Self

from pydantic import model_validator

from landscapes.parameters import Parameters, parameter, refuse
from landscapes.units import mass_t, same_unit


class Resource(Parameters):
    """What is harvested. Reports, figures, messages and controls use its name and unit."""

    name: str = parameter("shrub", "Its name, as it would stand in mid-sentence.", max_length=60)
    unit: str = parameter(
        "t",
        'The unit in which amounts are shown, and may be typed, as in "300 individuals". A bare '
        "number is always in the unit that its key names.",
        max_length=30,
    )
    t_per_unit: float | None = parameter(
        None, "The weight of one unit, unless it is a weight such as kg or lb.", ge=1e-12, le=1e9
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("name", "unit"):
            if not getattr(self, key).strip():
                raise refuse("this cannot be blank.", key)
        weight_t = mass_t(self.unit)
        if weight_t is None and self.t_per_unit is None:
            raise refuse(
                f"the unit '{self.unit}' is not a known weight such as t, kg or lb. Say how many "
                "tonnes one of them weighs.",
                "unit",
                "t_per_unit",
            )
        if weight_t and self.t_per_unit and abs(self.t_per_unit / weight_t - 1) > 0.001:
            cause = f"one {self.unit} is {weight_t:g} t. Name your unit, or leave out t_per_unit."
            raise refuse(cause, "unit", "t_per_unit")
        return self

    @property
    def is_guayule(self) -> bool:
        """Whether the scenario leaves the resource as it is at Cedros."""
        return self.name.casefold() in ("shrub", "guayule")

    @property
    def unit_t(self) -> float:
        """The tonnes in one unit."""
        return mass_t(self.unit) or self.t_per_unit or 1.0

    def tonnes_in(self, unit: str) -> float | None:
        """Return the tonnes in one of a weight or of its own unit, or None for any other word."""
        return mass_t(unit) or (self.unit_t if same_unit(unit, self.unit) else None)

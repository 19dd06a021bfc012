"""A scenario: a model's inputs, with what is needed to name, judge and store its run."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import PrivateAttr

from abm.inputs import Setup
from abm.model import HarvestModel
from landscapes.parameters import parameter
from scenarios.schema.observations import Observation, Observations

SCENARIO_FORMAT = 1


@dataclass(frozen=True)
class Origin:
    """Where a scenario came from.

    Attributes:
        name: The bundled name or the path that was loaded.
        changes: The keys set on top of it.
        checksums: The SHA-256 of each scenario file, table and plug-in that was read.
    """

    name: str = "scenario"
    changes: dict[str, Any] = field(default_factory=dict)
    checksums: dict[Path, str] = field(default_factory=dict)


class Scenario(Setup):
    """A scenario, checked and with every default filled in. ``load`` makes one."""

    format: int = parameter(SCENARIO_FORMAT, "The version of the file format.")
    title: str = parameter("Scenario", "The heading of its report. Without one, the file's name.")
    description: str = parameter("", "The question that the scenario asks, in one line.")
    fitted: tuple[str, ...] = parameter((), "The keys whose values were fitted to observations.")
    observations: Observations = parameter(
        {}, "Recorded figures to compare the run with.", validate_default=True
    )

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @classmethod
    def known_keys(cls, table: Any) -> set[str]:
        return super().known_keys(table) | {"extends"}

    @property
    def origin(self) -> Origin:
        """Where it came from."""
        return self._origin

    @property
    def observed(self) -> list[Observation]:
        """The observations that fall within the run's years."""
        points = self.observations.points
        return [p for p in points if p.years[0] in self.years and p.years[-1] in self.years]

    def build(self) -> HarvestModel:
        """Return the Mesa model at the start of its first year."""
        return HarvestModel(self)

    def to_table(self) -> dict[str, Any]:
        table = super().to_table()
        return {key: table[key] for key in ("format", "title", "description")} | table

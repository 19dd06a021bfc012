"""The processes that a scenario switches on."""

from collections.abc import Mapping
from types import GenericAlias
from typing import Any

from pydantic import ConfigDict, TypeAdapter, model_validator

from abm.stock.ecology.process import Process
from abm.stock.ecology.regrowth import Allee, Browsing, Cutting, Reseeding, Young
from abm.stock.ecology.weather import Weather
from landscapes.parameters import Parameters, parameter


class Ecology(Parameters):
    """Processes that act on growth, in this order. Each is off unless its section is present.

    Those of plug-ins follow, in the order of their names.
    """

    model_config = ConfigDict(extra="allow")

    allee: Allee | None = parameter(None, "Sparse stands dwindle.")
    weather: Weather | None = parameter(None, "Growth varies between years and districts.")
    young: Young | None = parameter(None, "New growth takes years to become harvestable.")
    cutting: Cutting | None = parameter(None, "What is cut resprouts.")
    browsing: Browsing | None = parameter(None, "Animals eat a share.")
    reseeding: Reseeding | None = parameter(None, "Stands are restocked at intervals.")

    @classmethod
    def known_keys(cls, table: Mapping[str, Any]) -> set[str]:
        return set(Process.registry)

    @classmethod
    def advice(cls, key: str, known: set[str]) -> str:
        return f"{super().advice(key, known)} A process of your own needs --plugin."

    @model_validator(mode="before")
    @classmethod
    def _make_plugins(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        names = sorted(table.keys() & Process.registry.keys() - cls.model_fields.keys())
        made = {name: _made(name, table[name]) for name in names}
        return {key: value for key, value in table.items() if key not in made} | made

    def to_table(self) -> dict[str, Any]:
        # A process with no parameters is an empty table, and is on all the same.
        return {process.name: process.to_table() for process in self.processes()}

    def processes(self) -> list[Process]:
        """Return those that are on, in the order in which they act."""
        return [process for _, process in self if process]


def _made(name: str, table: Any) -> Process:
    # Validated as an entry of a table, so that errors name its section.
    by_name: Any = GenericAlias(dict, (str, Process.registry[name]))
    return TypeAdapter(by_name).validate_python({name: table})[name]

"""A scenario's keys as files and reports give them."""

from functools import reduce
from typing import Any

from landscapes.parameters import Part
from landscapes.resource import Resource
from landscapes.spellings import one_spelling
from scenarios.schema.borrowing import unchosen
from scenarios.schema.scenario import Scenario
from scenarios.schema.sections import walk


def written_table(scenario: Scenario, table: dict[str, Any] | None = None) -> dict[str, Any]:
    """Return a scenario's table in the words that suit its resource.

    Guayule keeps its own keys, such as ``rubber_t``. Any other resource has the general ones, and
    no ratio to a product that it does not ask for.
    """
    table = scenario.to_table() if table is None else table
    for path, section in reversed(list(walk(scenario))):  # inner sections before their new names
        keys = reduce(lambda outer, key: outer.get(key, {}), path, table)
        if scenario.resource.is_guayule:
            if isinstance(section, Part):
                keys[section.selector] = written_key(scenario, section.name)
            own = type(section).__module__.startswith(("abm.", "landscapes.", "scenarios."))
            for key in list(keys) if own else ():
                keys[written_key(scenario, key)] = keys.pop(key)
        elif "product_t" not in keys:
            keys.pop("harvest_per_product", None)
    if scenario.resource == Resource():
        del table["resource"]
    return table


def listed_keys(scenario: Scenario) -> list[str]:
    """Return the keys that a file with every value lists as borrowed, lest they pass for chosen."""
    return [written_key(scenario, key) for key in unchosen(scenario)]


def written_key(scenario: Scenario, key: str) -> str:
    """Return a dotted key in the words that suit a scenario's resource."""
    return ".".join(one_spelling(key.split("."))) if scenario.resource.is_guayule else key

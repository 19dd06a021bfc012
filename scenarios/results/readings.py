"""What was read from a scenario's tables and maps, as summaries hold it."""

from dataclasses import asdict
from typing import Any

from landscapes.places import MapFile
from landscapes.reading.record import LATEST
from scenarios.schema.scenario import Scenario
from scenarios.schema.sections import walk


def readings_of(scenario: Scenario, *, build: bool = False) -> list[dict[str, Any]]:
    """Return a record for each file. ``build`` reads any maps that only other processes have."""
    maps = [each.source().identity for _, each in walk(scenario) if isinstance(each, MapFile)]
    maps += [scenario.records.identity] if scenario.records else []
    if build and not LATEST.keys() >= set(maps):
        scenario.build()
    of_maps = [LATEST[identity].announce() for identity in maps if identity in LATEST]
    return [asdict(reading) for reading in (*scenario.origin.readings, *of_maps)]

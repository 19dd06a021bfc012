"""What was read from a scenario's tables and maps, as summaries hold it."""

from dataclasses import asdict
from typing import Any

from landscapes.places import MapFile
from landscapes.reading.record import LATEST, Reading
from scenarios.schema.scenario import Scenario
from scenarios.schema.sections import walk


def readings_of(*scenarios: Scenario, build: bool = False) -> list[dict[str, Any]]:
    """Return a record for each file. ``build`` reads any that only other processes have read."""
    readings: list[Reading] = []
    for scenario in scenarios:
        files = [part.source().identity for _, part in walk(scenario) if isinstance(part, MapFile)]
        files += [scenario.records.identity] if scenario.records else []
        if build and any(file not in LATEST for file in files):
            scenario.build_bare()
        readings += scenario.origin.readings
        readings += [LATEST[file].announce() for file in files if file in LATEST]
    return list({repr(reading): asdict(reading) for reading in readings}.values())

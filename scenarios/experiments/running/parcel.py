"""Scenarios packed with their maps and users' code, for a worker that shares nothing with us."""

import pickle
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import cloudpickle

from landscapes.errors import InputError
from scenarios.experiments.running.inputs import (
    code_digest,
    digest,
    section_at,
)
from scenarios.experiments.running.jobs import Answer, Job, do
from scenarios.results.scenario_file import map_files
from scenarios.schema.plugins import PREFIX, Pluggable, load_plugin, users_parts
from scenarios.schema.scenario import Scenario


@dataclass(frozen=True)
class Parcel:
    """Scenarios as plain data. Files are known by their paths on the machine that packed them."""

    code: str
    tables: list[dict[str, Any]]
    maps: list[list[tuple[str, ...]]]  # for each table, the sections that name a map
    plugins: list[str]
    files: dict[str, tuple[str, bytes]]  # each with its place in the worker's folder
    classes: list[bytes]  # parts from a script or a notebook


def pack(scenarios: Sequence[Scenario]) -> bytes:
    """Return all that ``Unpacked`` needs."""
    maps = [map_files(scenario) for scenario in scenarios]
    parts = dict.fromkeys(part for scenario in scenarios for part in users_parts(scenario))
    from_files = [part for part in parts if part.__module__.startswith(PREFIX)]
    plugins = {Path(str(sys.modules[part.__module__].__file__)) for part in from_files}
    paths = plugins.union(*(files for sections in maps for files in sections.values()))
    parcel = Parcel(
        code_digest(),
        [scenario.to_table() for scenario in scenarios],
        [list(sections) for sections in maps],
        sorted(path.as_posix() for path in plugins),
        # Files of one folder stay together, as a shapefile's must.
        {p.as_posix(): (f"{digest(p.parent)[:12]}/{p.name}", p.read_bytes()) for p in paths},
        [_pickled(part) for part in parts if part not in from_files],
    )
    return pickle.dumps(parcel)


class Unpacked:
    """A parcel's scenarios on a worker. Their files last as long as this object."""

    def __init__(self, packed: bytes) -> None:
        parcel: Parcel = pickle.loads(packed)
        if parcel.code != code_digest():
            raise InputError("A worker has another version of guayule. Install the same on all.")
        self.folder = TemporaryDirectory(prefix="guayule-", ignore_cleanup_errors=True)
        self.copies = {}
        for original, (place, content) in parcel.files.items():
            self.copies[original] = copy = Path(self.folder.name, place)
            copy.parent.mkdir(exist_ok=True)
            copy.write_bytes(content)
        for plugin in parcel.plugins:
            load_plugin(self.copies[plugin])
        for part in map(pickle.loads, parcel.classes):
            part.register()
        for table, maps in zip(parcel.tables, parcel.maps, strict=True):
            for section in (section_at(table, path) for path in maps):
                section["file"] = self.copies[section["file"]]
        self.scenarios = [Scenario.model_validate(table) for table in parcel.tables]

    def do(self, job: Job) -> Answer:
        """Do a job. Its messages name the user's files, not our copies."""
        values, error, warnings = do(job, self.scenarios)
        return Answer(values, self._restored(error), [self._restored(text) for text in warnings])

    def _restored(self, message: str) -> str:
        for original, copy in self.copies.items():
            message = message.replace(str(copy), original)
        return message


def _pickled(part: type[Pluggable]) -> bytes:
    """Return a class with its code, since a worker may not be able to import its module."""
    module = sys.modules.get(part.__module__)
    if module:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(part)
    except Exception as error:
        raise InputError(
            f"The {part.selector} '{part.name}' cannot be sent to workers ({error}). Put it in a "
            "file of its own and load that as a plug-in, or use one worker."
        ) from None
    finally:
        if module:
            cloudpickle.unregister_pickle_by_value(module)

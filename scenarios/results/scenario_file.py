"""A scenario written back to TOML, with every value filled in."""

import filecmp
import re
import shutil
import sys
from collections.abc import Iterator
from functools import lru_cache, reduce
from operator import getitem
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import tomli_w

from landscapes.errors import InputError
from landscapes.parameters import Parameters
from landscapes.places import MapFile
from landscapes.reading.snapshot import held
from scenarios.checksums import checksum
from scenarios.records.settings import RecordsFile
from scenarios.schema.borrowing import is_elsewhere
from scenarios.schema.plugins import users_parts
from scenarios.schema.scenario import Scenario
from scenarios.schema.sections import walk
from scenarios.schema.sources import LISTED
from scenarios.schema.writing import listed_keys, written_table


def scenario_text(scenario: Scenario) -> str:
    """Return a scenario as TOML. Any maps are named where they lie on this machine."""
    return _text(scenario, scenario.to_table())


def write_scenario(scenario: Scenario, folder: Path, name: str = "scenario.toml") -> Path:
    """Write a scenario into a folder with copies of its maps, so that the folder can be moved.

    The folder is meant to be one that ``replacing`` yields. Nothing in it is overwritten.

    Returns:
        The scenario's file.
    """
    table, folder = scenario.to_table(), Path(folder)
    copies: dict[Path, PurePosixPath] = {}
    for keys, files in map_files(scenario).items():
        if files[0] not in copies:
            # A folder for each map keeps apart files of one name, and their side-cars.
            place = PurePosixPath("inputs", re.sub(r"[^a-z0-9]+", "-", " ".join(keys).lower())[:60])
            while place in (copy.parent for copy in copies.values()):
                place = place.with_name(f"{place.name}_")
            for file in files:
                _copy(file, folder / place / file.name)
            copies[files[0]] = place / files[0].name
        reduce(getitem, keys, table)["file"] = str(copies[files[0]])
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / name).open("x", encoding="utf-8", newline="\n") as toml:
        toml.write(_text(scenario, table))
    return folder / name


class NamedFile(NamedTuple):
    """A section with a key ``file``: a map, the records, or a plug-in with data of its own."""

    keys: tuple[str, ...]
    section: Parameters
    path: Path

    @property
    def is_plugins(self) -> bool:
        """Whether a user's own code reads it."""
        return not isinstance(self.section, MapFile | RecordsFile)

    def parts(self) -> list[Path]:
        """Return where it is read from, with any side-cars after it."""
        if not isinstance(self.section, MapFile):
            return [held(self.path)]
        from landscapes.gis import files_of

        return files_of(self.section.source(".".join(self.keys)))


def named_files(scenario: Scenario) -> Iterator[NamedFile]:
    """Yield each file that a scenario's runs read. Its tables have been read already."""
    for keys, section in walk(scenario):
        path = dict(section).get("file")
        # A behaviour's keys are kept as they were given.
        if isinstance(path, Path) or (isinstance(path, str) and section.model_extra):
            named = NamedFile(keys, section, Path(path))
            if not named.is_plugins or held(named.path).is_file():
                yield named


def map_files(scenario: Scenario) -> dict[tuple[str, ...], list[Path]]:
    """Return the parts of those files, by the keys of their sections."""
    return {named.keys: named.parts() for named in named_files(scenario)}


def map_checksums(scenario: Scenario) -> dict[Path, str]:
    """Return the SHA-256 of each file of a scenario's maps, as it is now."""
    stats = {path: path.stat() for files in map_files(scenario).values() for path in files}
    return {path: _checksum(path, stat.st_mtime_ns, stat.st_size) for path, stat in stats.items()}


@lru_cache(maxsize=64)
def _checksum(path: Path, *_stamp: int) -> str:
    """Many runs on one large map read it once."""
    return checksum(path)


def _copy(file: Path, copy: Path) -> None:
    if not copy.exists():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
    elif not filecmp.cmp(file, copy, shallow=False):
        raise InputError(f"{copy} exists and differs from {file}, so it was left as it is.")


def _text(scenario: Scenario, table: dict[str, Any]) -> str:
    comments = "".join(f"# {note}\n" for note in _plugin_notes(scenario))
    table = written_table(scenario, table)
    if is_elsewhere(scenario):
        table[LISTED] = listed_keys(scenario)
    return comments + tomli_w.dumps(table)


def _plugin_notes(scenario: Scenario) -> list[str]:
    notes = set()
    for part in users_parts(scenario):
        file = getattr(sys.modules.get(part.__module__), "__file__", None)
        plugin = Path(file).name if file else "FILE.py"
        note = f"The {part.selector} '{part.name}' is not built in. Run with --plugin {plugin}"
        notes.add("".join(filter(str.isprintable, note)))
    return sorted(notes)

"""Finding and reading scenario files, and the files that they name."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from landscapes.errors import InputError, suggest
from landscapes.spellings import spellings
from scenarios.schema import toml
from scenarios.schema.catalogue import bundled_paths
from scenarios.schema.scenario import SCENARIO_FORMAT
from scenarios.tables import decode

MAX_BYTES = 16_000_000
# Text pasted from a page or a letter brings spaces that look plain, and marks of no width.
_STRING_OR_ODD_SPACE = re.compile(
    rf"({toml.STRING_OR_COMMENT})|[\xa0\u2000-\u200f\u202f\u205f\u2060\u3000\ufeff]",
    re.DOTALL,
)
_BACKSLASH_FIX = 'In a path, write / for each backslash, as in "data/stands.gpkg".'


class Layer(NamedTuple):
    """One file of a chain of ``extends``, or the keys set on top of it."""

    label: str
    table: dict[str, Any]
    path: Path | None = None


def held_part(table: Any, path: Sequence[str]) -> list[str]:
    """Return as much of a path of keys as a table holds, spelt as it is there."""
    held = []
    for key in path:
        typed = [word for word in spellings(key) if isinstance(table, dict) and word in table]
        if not typed:
            break
        held.append(typed[0])
        table = table[typed[0]]
    return held


def read_layers(name: str | Path) -> list[Layer]:
    """Return a scenario's file and those that it extends, the most basic first."""
    layers: list[Layer] = []
    path = _find(name, Path(), "")
    while True:
        label = path.stem if path in bundled_paths().values() else str(path)
        if path.resolve() in (layer.path for layer in layers):
            chain = " -> ".join([*(layer.label for layer in reversed(layers)), label])
            raise InputError(f"{layers[0].label}: extends goes round in a cycle: {chain}.")
        table = _read(path)
        if blanks := list(_blanks(table)):
            raise InputError(f'{label}: give a value in place of "?" for {", ".join(blanks)}.')
        parent = table.pop("extends", None)
        layers.insert(0, Layer(label, with_paths(table, path.parent, label), path.resolve()))
        if parent is None:
            return layers
        if not isinstance(parent, str):
            raise InputError(f"{label}: extends must be one name or path, in quotes.")
        path = _find(parent, path.parent, f"{label}: extends: ")


def with_paths(table: dict[str, Any], folder: Path, label: str, at: str = "") -> dict[str, Any]:
    """Return a table with each ``file`` key as the absolute path of a local file."""
    resolved = type(table)(table)
    for key, value in table.items():
        if isinstance(value, dict):
            resolved[key] = with_paths(value, folder, label, f"{at}{key}.")
        elif key == "file" and isinstance(value, str | Path):
            place = f"{label}: {at}file: "
            path = _local(value, folder, place).absolute()
            resolved[key] = path.parent.resolve() / path.name if ".." in path.parts else path
            if not resolved[key].is_file():
                raise InputError(f"{place}there is no file {resolved[key]}.")
    return resolved


def _blanks(table: dict[str, Any], at: str = "") -> Iterator[str]:
    """Yield the keys of a template that are still to be filled in."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _blanks(value, f"{at}{key}.")
        elif value == "?" and key not in ("title", "description", "currency"):
            yield f"{at}{key}"


def _find(name: str | Path, folder: Path, place: str) -> Path:
    bundled = bundled_paths()
    if isinstance(name, str) and name in bundled:
        return bundled[name]
    path = _local(name, folder, place)
    for candidate in (path, Path(f"{path}.toml"), path / "scenario.toml"):
        if candidate.is_file():
            return candidate
    if path.suffix or len(Path(name).parts) > 1:
        raise InputError(f"{place}there is no scenario file {path}.")
    raise InputError(
        f"{place}'{name}' is neither a bundled scenario nor a file. {suggest(str(name), bundled)} "
        "`guayule scenarios` lists them."
    )


def _local(name: str | Path, folder: Path, place: str) -> Path:
    text = str(name).replace("\\", "/")
    if re.search(r"[\x00-\x1f]", text):
        raise InputError(f"{place}{str(name)!r} holds a control character. {_BACKSLASH_FIX}")
    if re.match(r"//|/vsi|[A-Za-z][\w+.-]+:/", text):
        raise InputError(f"{place}'{name}' is not a local file. Download it and give its path.")
    if re.match(r"[A-Za-z]:/", text) and not Path(text).is_absolute():
        raise InputError(
            f"{place}'{name}' is on a Windows drive. Give the path from the scenario file, "
            'as in "data/stands.gpkg".'
        )
    return folder / text


def _read(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: a scenario file may hold at most {MAX_BYTES:,} bytes.")
    text = re.sub(r"\r\n?", "\n", decode(path.read_bytes(), path))
    text = _STRING_OR_ODD_SPACE.sub(lambda found: found[1] or " " * found[0].isspace(), text)
    try:
        table = toml.parse(text, path)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: this is not valid TOML: {error}.{_hint(text, error)}") from None
    version = table.pop("format", 1)  # a file that does not say has the first format
    if type(version) is not int or version < 1:
        raise InputError(
            f"{path}: format must be a whole number. Write format = {SCENARIO_FORMAT}."
        )
    if version > SCENARIO_FORMAT:
        raise InputError(
            f"{path}: format = {version} is newer than this guayule, which reads format "
            f"{SCENARIO_FORMAT}. Upgrade guayule."
        )
    return table


def _hint(text: str, error: ValueError) -> str:
    found = re.search(r"line (\d+)", str(error))
    line = text.split("\n")[int(found[1]) - 1 if found else -1].strip()[:200]
    fixes = {
        r"\\": _BACKSLASH_FIX,
        r"[“”‘’]": 'Use straight quotes (").',
        r"=\s*\d+[, ]\d": "Write numbers with a decimal point and no separators, as in 1500.5.",
        r"=\s*[A-Za-z]": "Text needs quotes, and true and false are in lower case.",
    }
    fix = next((f"\n{fix}" for pattern, fix in fixes.items() if re.search(pattern, line)), "")
    return f"\n    {line}{fix}" if line else ""

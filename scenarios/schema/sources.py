"""Who set each key of a scenario: its user, or a bundled scenario that it extends."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from landscapes.errors import InputError
from landscapes.spellings import one_spelling
from scenarios.schema.catalogue import FOLDER, bundled_paths
from scenarios.schema.files import Layer

Place = tuple[str, ...]
Sources = dict[Place, str]  # by key, in the order of setting: a bundled name, or OWN

OWN = ""
LISTED = "borrowed"  # the key under which a written file lists what its user never set


def trace(sources: Sources, layers: Sequence[Layer]) -> Sources:
    """Return the sources with some layers laid on them. Each layer loses its ``borrowed`` list."""
    sources = dict(sources)
    for layer in layers:
        listed = layer.table.pop(LISTED, [])
        if not isinstance(listed, list):
            raise InputError(f'{layer.label}: {LISTED} must be a list of keys, as ["stock.a"].')
        never_set = {one_spelling(str(key).split(".")) for key in listed}
        bundled = layer.path is not None and layer.path.parent == FOLDER.resolve()
        for place, value in _entries(layer.table):
            sources.pop(place, None)
            if one_spelling(".".join(place).split(".")) in never_set:
                sources[place] = LISTED
            elif value is not None:
                sources[place] = layer.label if bundled else OWN
    return sources


def source_of(sources: Sources, keys: Sequence[str], by_year: bool = False) -> str | None:
    """Return who set a key, or None if nobody did. A table may have come from a file."""
    places = {one_spelling(keys), *([one_spelling([*keys[:-1], "file"])] if by_year else [])}
    return next((sources[place] for place in reversed(sources) if place in places), None)


def bundled_with(keys: Sequence[str], value: Any) -> str | None:
    """Return a bundled scenario that gives a key this very value, if there is one."""
    return next(
        (name for name, own in _bundled().get(one_spelling(keys), ()) if own == value), None
    )


@cache
def _bundled() -> dict[Place, list[tuple[str, Any]]]:
    values: dict[Place, list[tuple[str, Any]]] = {}
    for name, path in bundled_paths().items():
        for place, value in _entries(tomllib.loads(path.read_text(encoding="utf-8"))):
            values.setdefault(place, []).append((name, value))
    return values


def _entries(table: Mapping[str, Any], at: Place = ()) -> Iterator[tuple[Place, Any]]:
    for key, value in table.items():
        if not key.lstrip("-").isdigit() or isinstance(value, Mapping):  # not a table's year
            place = (*at, *one_spelling([key]))
            yield place, value
            if isinstance(value, Mapping):
                yield from _entries(value, place)

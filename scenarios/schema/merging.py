"""Laying one scenario's keys over another's."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_origin

from abm.crews.settings import CrewKind
from abm.stock.ecology.process import Process
from abm.stock.ecology.settings import Ecology
from landscapes.errors import InputError
from landscapes.parameters import Parameters, Part
from landscapes.spellings import general
from scenarios.schema.sections import part_class, section_class
from scenarios.schema.tables import TableFile

Table = dict[str, Any]


class Patch(dict[str, Any]):
    """A table made from dotted keys. It changes single entries even of a table of years."""


def nest(changes: Mapping[str, Any]) -> Table:
    """Return ``{"a.b": 1}`` as ``{"a": {"b": 1}}``."""
    table: Table = Patch()
    for dotted, value in changes.items():
        *sections, key = str(dotted).split(".")
        inner = table
        for section in sections:
            inner = inner.setdefault(section, Patch())
            if not isinstance(inner, dict):
                raise InputError(f"{dotted} cannot be set, as {section} is also given a value.")
        inner[key] = _plain(value)
    return table


def merge(base: Table, over: Table, cls: type[Parameters], name: str = "") -> Table:
    """Return the section ``base`` with ``over`` laid on it.

    A key displaces its alternatives. Choosing another part drops the keys of the old one. None
    unsets a key, and false switches off a section.
    """
    base, cls = _for_part(base, over, cls, name)
    entries = _respelt(over, cls)
    over = dict(entries)
    for group in cls.alternatives:
        if any(over.get(key) is not None for key in group):
            leaves_file = "file" in group and "file" not in over
            displaced = {*group, *(TableFile.model_fields if leaves_file else ())}
            base = {
                key: value for key, value in base.items() if key not in displaced or key in over
            }
    merged = dict(base)
    for key, value in entries:
        field = cls.model_fields.get(key)
        inner = section_class(field.annotation) if field else None
        if cls is Ecology:
            inner = Process.registry.get(key, Process)
        if field and inner and get_origin(field.annotation) is dict and isinstance(value, dict):
            merged[key] = named = dict(_table(merged.get(key)))
            for label, section in value.items():
                _lay(named, label, section, inner)
        else:
            _lay(merged, key, value, inner)
    return merged


def _respelt(table: Table, cls: type[Parameters]) -> list[tuple[str, Any]]:
    """Return a table's entries under their general keys.

    Of two changes to one key the later holds. A file that has both is left for validation.
    """
    entries = [(general(key, cls.model_fields), value) for key, value in table.items()]
    clash = len(dict(entries)) < len(entries) and not isinstance(table, Patch)
    return list(table.items()) if clash else entries


def _lay(table: Table, key: str, value: Any, cls: type[Parameters] | None) -> None:
    if value is None or (cls and value is False):
        table.pop(key, None)
    elif cls and (value is True or isinstance(value, dict)):
        table[key] = merge(_table(table.get(key)), _table(value), cls, key)
    elif isinstance(value, Patch):
        table[key] = _table(table.get(key)) | value
    else:
        table[key] = value


def _for_part(
    base: Table, over: Table, cls: type[Parameters], name: str
) -> tuple[Table, type[Parameters]]:
    """Return the keys of ``base`` that carry over, and the class of the merged table."""
    if issubclass(cls, CrewKind):
        old_name = base.get("behaviour", cls.model_fields["behaviour"].default)
        if over.get("behaviour", old_name) != old_name:
            base = {key: value for key, value in base.items() if key in cls.model_fields}
    if not issubclass(cls, Part):
        return base, cls
    old = part_class(base, cls, name)
    new = part_class(over, cls) if cls.selector in over else old
    if new is not old:
        # Two parts' keys of one name mean the same only if they inherit them from one class.
        shared = [c for c in new.__mro__ if issubclass(old, c) and issubclass(c, Parameters)]
        base = {key: base[key] for key in base if any(key in c.model_fields for c in shared)}
    return base, new


def _table(value: Any) -> Table:
    return value if isinstance(value, dict) else {}


def _plain(value: Any) -> Any:
    """Return a value from Python as a TOML file would give it."""
    if isinstance(value, Parameters):
        return value.to_table()
    if isinstance(value, Mapping) or hasattr(value, "to_dict"):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Path):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value

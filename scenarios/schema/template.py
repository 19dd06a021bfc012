"""A scenario as a file to edit, with each key explained from its declaration."""

import json
import os
import re
import textwrap
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

from landscapes.parameters import Parameters
from scenarios.schema.files import held_part
from scenarios.schema.scenario import Scenario
from scenarios.schema.sections import Key, keys_of, section_class, walk
from scenarios.schema.sources import LISTED
from scenarios.schema.writing import listed_keys, written_key, written_table

_WIDTH = 100
_LISTED = (
    "The keys whose values you have not chosen. On your own map a run names them, until you "
    "change a value or strike its key from this list."
)


def template(scenario: Scenario, folder: Path) -> str:
    """Return the text of a commented scenario file that is to stand in ``folder``."""
    lines = ["# A guayule scenario. Run it with: guayule run THIS_FILE"]
    table = written_table(scenario)
    for general, section in walk(scenario):
        path = held_part(table, general)
        if len(path) < len(general):
            if general == ("resource",):
                continue
            path, values = list(general), {}
        else:
            values = reduce(getitem, path, table)
        if path:
            lines += ["", "", f"[{'.'.join(map(_key, path))}]"]
        keys = keys_of(section)
        for key in sorted(keys, key=lambda name: _place(name, bool(path))):
            lines += ["", *_comment(_explain(keys[key]))]
            name = key if key in values else written_key(scenario, key)
            if name == "file":
                values[name] = _relative(values[name], folder)
            line = f"{name} = {_value(values[name])}" if name in values else f"# {name} ="
            # A behaviour's defaults stay comments, so that another behaviour can take its place.
            idle = name in (section.model_extra or ()) and values.get(name) == keys[key].default
            lines.append(f"# {line}" if idle and name in values else line)
        if not path:
            lines += ["", *_comment(_LISTED), *_list(LISTED, listed_keys(scenario))]
        if values.get("points"):
            lines += ["points = [", *(f"    {_value(p)}," for p in values["points"]), "]"]
        lines += _absent_sections(general, section)
    return "\n".join(lines) + "\n"


def _list(name: str, keys: list[str]) -> list[str]:
    """Return a list of keys on as few lines as will hold them."""
    lines = [f"{name} = ["]
    for item in map(_value, keys):
        if len(lines) == 1 or len(lines[-1]) + len(item) + 2 > _WIDTH:
            lines.append("   ")
        lines[-1] += f" {item},"
    return [*lines, "]"]


def _place(name: str, in_section: bool) -> int:
    if name in ("format", "title", "description"):
        return -1
    return int(in_section and name in ("start_year", "end_year"))


def _explain(key: Key) -> str:
    unit = f" Unit: {key.unit}." if key.unit else ""
    return f"{key.meaning}{unit}{f' Allowed: {key.allowed}.' if key.allowed else ''}"


def _absent_sections(path: tuple[str, ...], section: Parameters) -> list[str]:
    lines = []
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if section_class(field.annotation) and value in (None, {}):
            header = ".".join([*path, name, *(["NAME"] if value == {} else [])])
            lines += _comment(f"[{header}]: {field.description}")
    return ["", "# Sections that you can add at the end of the file:", *lines] if lines else []


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent="# ", subsequent_indent="# ")


def _relative(file: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return file


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name)


def _value(value: Any) -> str:
    """Return a value on one line, which TOML writers do not do for tables."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(k)} = {_value(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

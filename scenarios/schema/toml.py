"""TOML, parsed only if that will take little time and memory."""

import re
import tomllib
from typing import Any

from landscapes.errors import InputError

MAX_DEPTH = 24
MAX_TABLES = 100_000  # the parser takes a kilobyte for each
MAX_VALUES = 1_000_000
STRING_OR_COMMENT = (
    r"""["]{3}(?:[^\\]|\\.)*?(?:"{3,5}|\Z)|'{3}.*?(?:'{3,5}|\Z)"""
    r"""|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*'?|#[^\n]*"""
)
_QUOTED = re.compile(STRING_OR_COMMENT, re.DOTALL)
_DOTTED = re.compile(r"(?<![\w.-])[\w-]++(?:\.[\w-]*+)++(=?)")
_HEADER = re.compile(r"^\[++([\w.-]++)\]++$", re.MULTILINE)
_TOO_DEEP = f"its keys, lists or tables are nested too deeply. The limit is {MAX_DEPTH} levels."


def parse(text: str, place: object) -> dict[str, Any]:
    """Return the table of some TOML. Bad syntax raises ``tomllib``'s own ValueError."""
    # The parser's memory grows with the square of a dotted key's length, so count beforehand.
    bare = _QUOTED.sub(lambda found: "" if found[0][0] == "#" else str(hash(found[0])), text)
    bare = bare.replace(" ", "").replace("\t", "")
    if bare.count(",") + bare.count("=") + bare.count("\n[") > MAX_VALUES:
        raise InputError(f"{place}: it holds more than {MAX_VALUES:,} values, which is the limit.")
    tables = sum(header.count(".") + 1 for header in set(_HEADER.findall(bare)))
    for found in _DOTTED.finditer(bare):
        dots = found[0].count(".")
        if dots >= MAX_DEPTH:
            raise InputError(f"{place}: {_TOO_DEEP}")
        tables += dots * bool(found[1])
    if tables > MAX_TABLES:
        raise InputError(f"{place}: it holds more than {MAX_TABLES:,} tables, which is the limit.")
    try:
        table = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{place}: {_TOO_DEEP}") from None
    check_depth(table, place)
    return table


def check_depth(table: dict[str, Any], place: object) -> None:
    """Refuse a table that is too deep to be walked by recursion."""
    level: list[Any] = [table]
    for _ in range(MAX_DEPTH):
        inner = (one.values() if isinstance(one, dict) else one for one in level)
        level = [value for values in inner for value in values if isinstance(value, dict | list)]
    if level:
        raise InputError(f"{place}: {_TOO_DEEP}")

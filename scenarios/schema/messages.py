"""Validation errors in words that say which file and key to change."""

from collections.abc import Sequence
from typing import Any

from pydantic import ValidationError

from landscapes.errors import InputError
from scenarios.schema.files import Layer, held_part

_CAUSES = {
    "missing": "this must be given.",
    "finite_number": "{input} is not a finite number.",
    "greater_than": "{input} is too small. It must be above {gt:g}.",
    "greater_than_equal": "{input} is too small. It must be {ge:g} or more.",
    "less_than": "{input} is too large. It must be below {lt:g}.",
    "less_than_equal": "{input} is too large. It must be {le:g} or less.",
    "literal_error": "{input} is not a choice. Choose {expected}.",
    "model_type": "this is a section, so it needs keys of its own, not {input}.",
    "dict_type": "this must be a table, not {input}.",
    "extra_forbidden": "this key has no use here.",
    "float_parsing": "{input} is not a number. Use a decimal point and no separators.",
    "float_type": "{input} is not a number.",
    "int_parsing": "{input} is not a whole number.",
    "int_from_float": "{input} is not a whole number.",
}
_MOST = 8


def explain(
    error: ValidationError, layers: Sequence[Layer], at: tuple[str, ...] = ()
) -> InputError:
    """Return a line for each fault, naming the last layer that set its key."""
    lines = []
    for fault in error.errors(include_url=False)[:_MOST]:
        context = fault.get("ctx", {})
        path = [*at, *(str(part) for part in fault["loc"] if part != "[key]")]
        paths = [[*path, *key.split(".")] for key in context.get("keys", ())] or [path]
        shown = repr(fault["input"])[:80]
        if fault["type"] in _CAUSES:
            cause = _CAUSES[fault["type"]].format(input=shown, **context)
        elif fault["type"] in ("refused", "value_error"):
            cause = fault["msg"].removeprefix("Value error, ")
        else:
            cause = f"{fault['msg']}, not {shown}."
        source = max(reversed(layers), key=lambda layer: max(_depth(layer.table, p) for p in paths))
        typed = ([*(held := held_part(source.table, p)), *p[len(held) :]] for p in paths)
        lines.append(f"{source.label}: {' and '.join(map('.'.join, typed))}: {cause}")
    return InputError("\n".join(lines))


def _depth(table: Any, path: list[str]) -> float:
    """Return the share of a path of keys that a table holds."""
    return len(held_part(table, path)) / len(path) if path else 1.0
